"""A beam as a share of its peak, and a mask: a ceiling on it that changes with the angle from the beam's axis."""

import math
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from hornsim.arrays import ComplexArray, RealArray
from hornsim.figures.far_field import FarField, co_and_cross, even_angles, facing_beam
from hornsim.figures.levels import decibels, power
from hornsim.figures.lobes import PrincipalCuts

_FINER = 4  # than the even angles, for a verdict: the top of the narrowest lobe is then within 0.01 dB of a sample


class NormalisedBeam:
    """A far field along its own beam. `planes` (F, 2, T) is over its peak, and without the phase of its main beam.

    That phase turns with the length of the feed. Left in, it would pass for a change of every lobe.
    """

    def __init__(self, field: FarField, theta: RealArray) -> None:
        self._field, planes, _ = facing_beam(field, theta)
        self.theta = theta
        self.cuts = PrincipalCuts(planes, float(theta[1]))
        phase = np.angle((planes * power(planes)).sum(axis=(1, 2)))
        self._scale = (np.exp(-1j * phase) / np.sqrt(self.cuts.gain + 1e-300))[:, None, None]
        self.planes = planes * self._scale

    def at(self, theta: RealArray) -> ComplexArray:
        """(F, 2, T) the normalised F_E and F_H at other angles from the beam's axis."""
        return self._field.planes(theta) * self._scale


@dataclass(frozen=True)
class Mask:
    """Straight lines between corners, each of degrees and of dB from the peak. Two at one angle are a step."""

    corners: tuple[tuple[float, float], ...]
    is_cross: bool  # or else it bounds the E and H planes, between which every other co-polar cut lies

    def waves(self, beam: NormalisedBeam, finer: int = 1) -> ComplexArray:
        """(F, R) the field over the mask, along all of it."""
        step = math.degrees(beam.theta[1]) / finer
        lines = [np.linspace(a, b, math.ceil((b[0] - a[0]) / step) + 1) for a, b in pairwise(self.corners)]
        degrees, levels = np.concatenate(lines).T
        planes = beam.at(np.radians(degrees)) / 10 ** (levels / 20)
        return co_and_cross(planes)[1] if self.is_cross else planes.reshape(len(planes), -1)

    def excess(self, field: FarField) -> RealArray:
        """(F,) by how many dB the pattern is over the mask, where it is most so."""
        return decibels(power(self.waves(NormalisedBeam(field, even_angles(field)), _FINER)).max(axis=1))
