"""Plots and drawings, made with matplotlib."""
