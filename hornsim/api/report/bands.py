"""The bands that a report shows."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from hornsim.arrays import RealArray
from hornsim.design.goals.goal import GoalBand
from hornsim.design.optimise.check import dense_band
from hornsim.geometry.structure import Structure
from hornsim.reading.quantities import parse_frequencies
from hornsim.solver.scattering import SweepEnds

_APART = 1.4  # the ratio of two lone frequencies from which they are in two bands, as no one guide's band is wider


class ShownBand(NamedTuple):
    """Frequencies with a port and a mode to drive. A sweep stands for all that lies between its ends."""

    band: GoalBand
    is_sweep: bool

    @property
    def sweeps(self) -> list[SweepEnds]:
        """Its ends, if it is a sweep."""
        return [SweepEnds(*self.band.frequencies[[0, -1]].tolist())] if self.is_sweep else []


def bands_of(entries: Sequence[float | str], port: int | None, mode: str) -> list[ShownBand]:
    """A band for each sweep, which takes in what overlaps it, and for each cluster of the other frequencies."""
    sweeps: list[RealArray] = []
    given = sorted((parse_frequencies([entry]) for entry in entries), key=lambda hertz: hertz[0])
    for hertz in (each for each in given if len(each) > 1):
        if sweeps and hertz[0] <= sweeps[-1][-1]:
            hertz = np.union1d(sweeps.pop(), hertz)
        sweeps.append(hertz)
    lone = np.unique([hertz[0] for hertz in given if len(hertz) == 1])
    for place, sweep in enumerate(sweeps):
        is_within = (sweep[0] <= lone) & (lone <= sweep[-1])
        sweeps[place] = np.union1d(sweep, lone[is_within])
        lone = lone[~is_within]
    clusters = np.split(lone, np.flatnonzero(lone[1:] > _APART * lone[:-1]) + 1) if lone.size else []
    bands = [ShownBand(GoalBand("", hertz, port, mode), is_sweep=True) for hertz in sweeps]
    bands += [ShownBand(GoalBand("", hertz, port, mode), is_sweep=False) for hertz in clusters]
    return sorted(bands, key=lambda shown: shown.band.frequencies[0])


def goal_bands(bands: Sequence[GoalBand], structure: Structure) -> list[ShownBand]:
    """A goal file's, as they are checked. One that lies within another of the same drive is shown as a part of that."""
    kept: list[GoalBand] = []
    for band in sorted(bands, key=lambda band: -np.ptp(band.frequencies)):
        if not any(_holds(wider, band) for wider in kept):
            kept.append(band)
    names = {band.name for band in kept}
    return [ShownBand(dense_band(band, structure), len(band.frequencies) > 1) for band in bands if band.name in names]


def _holds(wider: GoalBand, band: GoalBand) -> bool:
    is_within = wider.frequencies[0] <= band.frequencies[0] and band.frequencies[-1] <= wider.frequencies[-1]
    return bool(is_within) and (wider.port, wider.mode) == (band.port, band.mode)


def spread_evenly(values: RealArray, most: int) -> RealArray:
    """No more than so many of some values, with both ends."""
    return values[np.rint(np.linspace(0, len(values) - 1, min(len(values), most))).astype(int)]
