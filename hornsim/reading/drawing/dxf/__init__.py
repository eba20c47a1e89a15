"""The DXF file itself: opens it, and sorts its entities into curves, notes and stored settings."""
