"""The near field: in the feed and round it, on planes and cross-sections."""
