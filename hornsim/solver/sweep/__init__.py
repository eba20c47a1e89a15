"""Adaptive frequency sampling: a whole sweep from rational fits through a few true solves."""
