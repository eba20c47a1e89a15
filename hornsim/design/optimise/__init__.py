"""The optimiser: a search for the parameters that meet a design's goals."""
