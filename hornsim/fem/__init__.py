"""Finite elements in the (z, r) half-plane, for the subdomains of a feed that are not uniform guide."""
