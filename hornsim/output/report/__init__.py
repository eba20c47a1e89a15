"""A design's data sheet, as one HTML page."""
