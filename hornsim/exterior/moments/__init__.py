"""The body-of-revolution method of moments, for closed metal bodies."""
