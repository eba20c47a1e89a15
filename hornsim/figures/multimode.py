"""A horn on a detector, which takes every mode at once: their powers add, and their phases do not count."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from hornsim.arrays import IntArray, RealArray
from hornsim.figures.far_field import FarField, mean_power
from hornsim.figures.levels import decibels, share
from hornsim.figures.lobes import Cut

_SAMPLES_PER_TERM = 5  # from 0 to 90°, as for one mode's figures


class ModeBeam(NamedTuple):
    """What one mode of one input port radiates, at the frequencies at which it propagates."""

    field: FarField
    radiated: RealArray  # the fraction of its power
    error: RealArray

    @property
    def polarisations(self) -> int:
        """Every mode but those of order 0 has a twin, turned by 90°/m."""
        return 2 if self.field.order else 1


def summed_gain(beams: Sequence[ModeBeam], frequencies: RealArray, theta: RealArray) -> RealArray:
    """(F, T) the sum of all the modes' realised gains. With each twin it is the same at every φ."""
    total = np.zeros((len(frequencies), len(theta)))
    for beam in beams:
        rows, own = _shared_rows(frequencies, beam)
        if rows.size:
            total[rows] += beam.polarisations * mean_power(beam.field.part(own).planes(theta), beam.field.order)
    return total


def multimode_columns(beams: Sequence[ModeBeam], frequencies: RealArray) -> dict[str, RealArray]:
    """Each (F,)."""
    count, effective, error = np.zeros((3, len(frequencies)))
    for beam in beams:
        rows, own = _shared_rows(frequencies, beam)
        count[rows] += beam.polarisations
        effective[rows] += beam.polarisations * beam.radiated[own]
        error[rows] = np.maximum(error[rows], beam.error[own])
    theta = np.linspace(0, np.pi / 2, _SAMPLES_PER_TERM * max(beam.field.series.shape[-1] for beam in beams) + 1)
    cut = Cut(summed_gain(beams, frequencies, theta), float(theta[1]))
    return {
        "propagating_modes": count,
        "effective_modes": effective,
        "multimode_directivity_dbi": decibels(share(cut.peak.level, effective)),
        "multimode_peak_theta_deg": np.degrees(cut.peak.angle),
        **{f"multimode_beamwidth_{db}db_deg": 2 * np.degrees(cut.falls_to(10 ** (-db / 10))) for db in (3, 10, 20)},
        "multimode_error": error,
    }


def _shared_rows(frequencies: RealArray, beam: ModeBeam) -> tuple[IntArray, IntArray]:
    """The frequencies that the beam has: their rows in `frequencies`, and in the beam."""
    _, rows, own = np.intersect1d(frequencies, beam.field.frequencies, return_indices=True)
    return rows, own
