"""Modes, basis functions and their overlaps: mathematics with no idea of horns or files."""
