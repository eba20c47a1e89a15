"""Horn and rod files."""
