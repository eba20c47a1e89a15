"""A horn on a detector, which takes every mode at once: their powers add, and their phases do not count."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from hornsim.arrays import IntArray, RealArray
from hornsim.figures.far_field import FarField, even_angles, mean_power, peaks_behind
from hornsim.figures.lobes import PowerCut


class ModeBeam(NamedTuple):
    """What one mode of one input port radiates, at the frequencies at which it propagates."""

    terms: tuple[FarField, ...]  # one for each harmonic
    radiated: RealArray  # the fraction of its power
    error: RealArray
    polarisations: int = 1  # 2 if it stands for its twin too, which a round feed only turns by 90°/m

    @classmethod
    def of_round_feed(cls, field: FarField, radiated: RealArray, error: RealArray) -> "ModeBeam":
        """Every mode but those of order 0 has a twin."""
        return cls((field,), radiated, error, 2 if field.order else 1)


def summed_gain(beams: Sequence[ModeBeam], frequencies: RealArray, theta: RealArray) -> RealArray:
    """(F, T) the sum of all the modes' realised gains, averaged over φ. A round feed's is the same at every φ."""
    total = np.zeros((len(frequencies), len(theta)))
    for beam in beams:
        rows, own = _shared_rows(frequencies, beam)
        for term in beam.terms if rows.size else ():
            total[rows] += beam.polarisations * mean_power(term.part(own).planes(theta), term.order)
    return total


class SummedBeam:
    """The summed power of every mode, seen along its own beam. Each array is (F,)."""

    def __init__(self, beams: Sequence[ModeBeam], frequencies: RealArray) -> None:
        self.count, self.effective, self.error = np.zeros((3, len(frequencies)))
        for beam in beams:
            rows, own = _shared_rows(frequencies, beam)
            self.count[rows] += beam.polarisations
            self.effective[rows] += beam.polarisations * beam.radiated[own]
            self.error[rows] = np.maximum(self.error[rows], beam.error[own])
        theta = max((even_angles(term) for beam in beams for term in beam.terms), key=len)
        pattern = summed_gain(beams, frequencies, theta)
        is_backward = peaks_behind(pattern) & (beams[0].terms[0].model == "wall")
        self.cut = PowerCut(np.where(is_backward[:, None], pattern[:, ::-1], pattern), float(theta[1]))
        self.peak_angle = np.degrees(np.where(is_backward, np.pi - self.cut.peak.angle, self.cut.peak.angle))


def _shared_rows(frequencies: RealArray, beam: ModeBeam) -> tuple[IntArray, IntArray]:
    """The frequencies that the beam has: their rows in `frequencies`, and in the beam."""
    _, rows, own = np.intersect1d(frequencies, beam.terms[0].frequencies, return_indices=True)
    return rows, own
