"""Junctions of any shape, by finite elements in three dimensions. They need the extra `hornsim[solid]`."""
