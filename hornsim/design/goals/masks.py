"""A beam as a share of its peak, and a ceiling on it that changes with the angle."""

import math
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from hornsim.arrays import ComplexArray, RealArray
from hornsim.figures.far_field import FarField, co_and_cross
from hornsim.figures.levels import decibels, power
from hornsim.figures.lobes import Cut

_SAMPLES_PER_TERM = 10  # from 0 to 180°: the top of the narrowest lobe is then within 0.1 dB of a sample
_FINER = 4  # for a verdict, which that brings to 0.01 dB


def even_angles(field: FarField) -> RealArray:
    """From the axis to as far as the model knows the field."""
    quadrants = 2 if field.model == "wall" else 1
    return np.linspace(0, quadrants * np.pi / 2, quadrants * _SAMPLES_PER_TERM // 2 * field.series.shape[-1] + 1)


class Beam:
    """A far field at even angles. `planes` (F, 2, T) is over its peak, and without the phase of its main beam.

    That phase turns with the length of the feed. Left in, it would pass for a change of every lobe.
    """

    def __init__(self, field: FarField, theta: RealArray) -> None:
        self.field, self.theta, planes = field, theta, field.planes(theta)
        powers = power(planes)
        self.cuts = [Cut(powers[:, plane], float(theta[1])) for plane in (0, 1)]
        self.gain = np.maximum(*(cut.peak.level for cut in self.cuts))
        phase = np.angle((planes * powers).sum(axis=(1, 2)))
        self._scale = (np.exp(-1j * phase) / np.sqrt(self.gain + 1e-300))[:, None, None]
        self.planes = planes * self._scale

    def at(self, theta: RealArray) -> ComplexArray:
        """As `planes`, at other angles."""
        return self.field.planes(theta) * self._scale


@dataclass(frozen=True)
class Mask:
    """Straight lines between corners, each of degrees and of dB from the peak. Two at one angle are a step."""

    corners: tuple[tuple[float, float], ...]
    is_cross: bool  # or else it bounds the E and H planes, between which every other co-polar cut lies

    def waves(self, beam: Beam, finer: int = 1) -> ComplexArray:
        """(F, R) the field over the mask, along all of it."""
        step = math.degrees(beam.theta[1]) / finer
        lines = [np.linspace(a, b, math.ceil((b[0] - a[0]) / step) + 1) for a, b in pairwise(self.corners)]
        degrees, levels = np.concatenate(lines).T
        planes = beam.at(np.radians(degrees)) / 10 ** (levels / 20)
        return co_and_cross(planes)[1] if self.is_cross else planes.reshape(len(planes), -1)

    def excess(self, field: FarField) -> RealArray:
        """(F,) by how many dB the pattern is over the mask, where it is most so."""
        return decibels(power(self.waves(Beam(field, even_angles(field)), _FINER)).max(axis=1))
