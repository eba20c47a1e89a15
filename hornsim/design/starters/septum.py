"""A first septum polariser for a frequency, by scaling one that was optimised."""

import math

from hornsim.constants import WAVENUMBER_PER_HZ
from hornsim.geometry.transition.blocks import Prism
from hornsim.geometry.transition.shapes import Rectangle, Septum

# In wavelengths. The search began from Chen and Tsandoulas's septum of four steps, which needs a dielectric slab for
# its phase; this one needs none. Within 1% of the frequency, and into a matched guide of the radius below, it has a
# return loss and an isolation of 30 dB and an axial ratio of 0.2 dB.
_SIDE = 0.6364
_THICKNESS = 0.0346
_PORT_LENGTH = 0.1
_STEPS = ((0.4496, 0.0944), (0.3607, 0.3265), (0.2739, 0.2220), (0.1287, 0.2417))  # the height and length of each
_SQUARE_LENGTH = 0.2044  # beyond the septum
MATCHED_RADIUS = 0.3666  # TM01 is cut off under 0.383


def first_septum(hertz: float) -> tuple[Prism, ...]:
    """The blocks from a square guide's two ports, past the septum's steps, to a round guide of `MATCHED_RADIUS`."""
    wavelength = 2 * math.pi / (WAVENUMBER_PER_HZ * hertz)
    side = _SIDE * wavelength
    square = Rectangle(side, side)
    blocks = [
        Prism(square, length * wavelength, Septum(_THICKNESS * wavelength, height * wavelength))
        for height, length in ((_SIDE, _PORT_LENGTH), *_STEPS)
    ]
    blocks.append(Prism(square, _SQUARE_LENGTH * wavelength))
    return tuple(blocks)
