"""Tolerance analysis: what machining errors do to the figures, and the yield."""
