"""Cross-sections in the plane (x, y): their meshes and their modes. A point is x + jy in mm."""
