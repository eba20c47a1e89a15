"""Physical constants. Lengths are in millimetres and frequencies in hertz everywhere inside hornsim."""

import math

LIGHT_SPEED = 299_792_458e3  # mm/s
WAVENUMBER_PER_HZ = 2 * math.pi / LIGHT_SPEED  # rad/mm
FREE_SPACE_IMPEDANCE = 376.730313412  # ohm
