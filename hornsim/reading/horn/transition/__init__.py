"""A horn file's `transition` and `ports`."""
