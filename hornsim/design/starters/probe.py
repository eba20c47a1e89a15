"""A first coaxial probe for a circular guide, by rule."""

import math
from dataclasses import replace

import numpy as np

from hornsim.constants import LIGHT_SPEED
from hornsim.geometry.structure import Region
from hornsim.geometry.transition.blocks import Probe

_PIN_RADIUS = 0.01  # wavelengths: a wire of 4.6 mm at 1296 MHz, and a connector's own pin at 5 GHz
_OHMS = 50.0  # of a connector
# For that pin on such a line, the best match into an endless guide of air, as `chain.solid` finds it.
# Past ka = 2.405 the probe also excites TM01, and no length matches it well.
_KA = (2.0, 2.1, 2.2, 2.3, 2.5, 2.8)
_DEPTHS = (0.206, 0.216, 0.223, 0.231, 0.237, 0.220)  # wavelengths
_BACKS = (0.354, 0.341, 0.349, 0.377, 0.408, 0.360)


def first_probe(region: Region, hertz: float) -> Probe:
    """A probe for a circular guide, on an air line. It stands one radius before z = 0, so its mesh ends before that.

    In air, and for ka from 2.0 to 2.3, its return loss at that frequency is over 25 dB.
    """
    wavelength = LIGHT_SPEED / (hertz * math.sqrt(region.eps_r))
    ka = 2 * math.pi * region.outer / wavelength
    depth, back = (wavelength * float(np.interp(ka, _KA, lengths)) for lengths in (_DEPTHS, _BACKS))
    pin = Probe(back=back, front=region.outer, radius=_PIN_RADIUS * wavelength, depth=depth, hole=0.0)
    return replace(pin, hole=pin.hole_for(_OHMS))
