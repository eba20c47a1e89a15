"""A feed as machined, with an error in each dimension."""
