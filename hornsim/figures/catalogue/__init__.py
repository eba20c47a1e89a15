"""The catalogue of figures of merit. Tables, plots, goals, sensitivities and tolerances take all their facts from it.

To add a figure, append one entry to the list of its owner: in `ports`, `feed`, `antenna` or `workshop`. A list's order
is that of its CSV file, whose columns scripts read by their place.
"""
