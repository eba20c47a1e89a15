"""Sheets of an engineering drawing, described once and rendered as PDF, SVG or DXF. It knows nothing of horns."""
