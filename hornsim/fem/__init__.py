"""Finite elements in the (z, r) half-plane, for the stretches of a feed that are not uniform guide."""
