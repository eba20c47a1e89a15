"""Where a feed's deviations put its surfaces."""
