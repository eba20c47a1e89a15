"""Spectral elements on slabs between planes, for a guide with smooth walls."""
