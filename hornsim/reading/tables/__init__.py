"""Reads a design from a table, saved as text or as a workbook."""
