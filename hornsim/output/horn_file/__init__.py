"""Writes a structure as a short horn file."""
