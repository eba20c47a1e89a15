"""The feed as data: sections, walls, outlines and merging. It knows nothing of files."""
