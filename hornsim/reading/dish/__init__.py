"""The dish file."""
