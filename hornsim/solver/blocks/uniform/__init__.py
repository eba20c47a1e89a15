"""The block of a uniform guide: a sum over its modes, each a transmission line."""
