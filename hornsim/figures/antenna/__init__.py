"""The figures of a dish file's antenna, read off its true pattern, whichever model has solved it."""
