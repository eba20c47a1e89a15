"""Physical optics, with the fringe currents of the physical theory of diffraction (PTD) at the rims.

Fields go as exp(jωt), and the impedance of free space is 1. Everything is linear in the feed's field, and is found for
K feeds at once: a field at N points is (K, 3, N).
"""
