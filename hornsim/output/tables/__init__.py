"""Results as text: the CSV and Touchstone files, and the short tables that commands print."""
