"""Results, from this program or another: Touchstone files, patterns and tables."""
