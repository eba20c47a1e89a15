"""The block of a stretch that holds parts, by finite elements on triangles."""
