"""Finds the table in a sheet: its header, what each column means, its rows, and the numbers in its cells."""
