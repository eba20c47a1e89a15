"""Dielectric and metal parts of any outline, and the open space that is left round them."""
