"""A symmetric antenna solved with its feed as one body, so that every reflection is in it."""
