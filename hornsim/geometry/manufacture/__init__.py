"""A feed as a workshop sees it: components with exact contours, numbered features, and plates."""
