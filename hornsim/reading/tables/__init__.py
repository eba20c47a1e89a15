"""Designs that are tables."""
