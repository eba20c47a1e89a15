"""The linear system of a whole structure: its assembly, its ports and its responses."""
