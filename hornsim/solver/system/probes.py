"""Internal probes: places along a structure where a sweep also reads the field, and at some of which it drives one.

Seen from the ports, trapped waves all come by one way, and a fit needs a true solve for each of them. Seen from within
they differ, so that one solve pins down many, and even one that hardly reaches a port is plain.
"""

from collections.abc import Sequence
from itertools import cycle
from typing import NamedTuple

import numpy as np

from hornsim.arrays import BoolArray, IntArray
from hornsim.waveguide.basis import BasisSpec

_COUNT = 24  # enough rows for a fit with a matrix for its denominator to tell its sources apart
_DRIVEN = 8  # the time of that fit grows as the cube of its sources


class InternalProbes(NamedTuple):
    """Some internal probes, each of which reads the unknown of one function of one aperture."""

    places: tuple[tuple[int, int], ...] = ()  # apertures, rising, each with one of its functions

    @property
    def driven(self) -> IntArray:
        """Which of `places` are also sources."""
        step = _COUNT // _DRIVEN
        return np.arange(step // 2, len(self.places), step)


def spread_probes(bases: Sequence[BasisSpec], is_te: BoolArray) -> InternalProbes:
    """Probes spread evenly over these apertures, on their lowest mode of each type in `is_te` in turn.

    There are none if the apertures are too few.
    """
    if len(bases) < _COUNT:
        return InternalProbes()
    apertures = ((np.arange(_COUNT) + 0.5) * len(bases) / _COUNT).astype(int).tolist()
    # An aperture's own TE modes are its first functions, and its own TM modes its last.
    functions = (0 if te else -bases[n].mode_counts.tm for n, te in zip(apertures, cycle(is_te)))
    return InternalProbes(tuple(zip(apertures, functions, strict=True)))
