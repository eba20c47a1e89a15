"""Finite elements on curved triangles, for open space of any shape."""
