"""A DXF of the metal's half-section, read as a structure."""
