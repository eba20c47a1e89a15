"""Physical constants. Lengths are in millimetres and frequencies in hertz everywhere inside hornsim."""

import math

LIGHT_SPEED = 299_792_458e3  # mm/s
WAVENUMBER_PER_HZ = 2 * math.pi / LIGHT_SPEED  # rad/mm
FREE_SPACE_IMPEDANCE = 376.730313412  # ohm
AIR_TEMPERATURE = 275.0  # K, the mean of the air that absorbs; no sky is brighter
COSMIC_BACKGROUND = 2.725  # K
