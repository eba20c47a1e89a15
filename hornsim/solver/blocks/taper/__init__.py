"""The block of a guide with smooth walls, by spectral elements."""
