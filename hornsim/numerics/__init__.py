"""Numerical methods that know nothing of horns."""
