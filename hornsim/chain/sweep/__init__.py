"""Sweeps a chain: each component has its own rational fits and its own level, and they are cascaded at each point."""
