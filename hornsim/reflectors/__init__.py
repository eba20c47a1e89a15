"""Reflector antennas: their geometry, their patterns, and the sky and the standards that they are judged by."""
