"""The sub-bands of a sweep, each of which has a fit of its own, and where their first true solves stand."""

import math
from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from hornsim.arrays import RealArray
from hornsim.geometry.structure import Structure
from hornsim.numerics.sorted_values import closest, distinct
from hornsim.solver.scattering import SweepEnds

_WIDEST_RADIANS = 70.0  # of a sub-band: a wider one needs so many samples that its fit costs more than they do
# The samples that a fit starts with are the first number, and the second for each radian.
_FIRST_SAMPLES = 16, 0.55
_FIRST_PROBED_SAMPLES = 8, 0.2  # with internal probes each sample tells more
_FIRST_SEARCHED_SAMPLES = 9, 2.0  # at most, which spares the search of a narrow band some
_CROWDING = 0.3  # how far the samples go from even spacing towards Chebyshev's, since a fit is worst at its ends
_SNAP_SHARE = 0.45  # of their spacing: samples of a search move so far to stand on a point, and so never meet


class SubBand(NamedTuple):
    """A stretch of a sweep, in wavenumbers."""

    k: RealArray  # rising: the points at which results are wanted
    span: SweepEnds  # holds them
    radians: float | None  # that a wave's `round_trip` gains across the span, or None to solve every point
    is_searched: bool = False  # whether the fit must hold between the points too; there may then be no points
    halvings: int = 0  # of a searched sub-band, that led to this one

    @classmethod
    def of_points(cls, k: RealArray, radians: float | None = None) -> "SubBand":
        """The sub-band from the first of some rising wavenumbers to the last, which is not searched."""
        return cls(k, SweepEnds(k[0], k[-1]), radians)

    def first_count(self, has_probes: bool) -> int:
        """How many samples its fit starts with."""
        rules = [_FIRST_PROBED_SAMPLES if has_probes else _FIRST_SAMPLES]
        if self.is_searched:
            rules.append(_FIRST_SEARCHED_SAMPLES)
        return math.ceil(min(least + per_radian * (self.radians or 0.0) for least, per_radian in rules))

    def first_samples(self, has_probes: bool) -> RealArray:
        """Both ends, and wavenumbers between that crowd a little towards them. They are points where they can be."""
        k = self.k
        count = self.first_count(has_probes)
        low, high = self.span
        even = np.linspace(-1, 1, count)
        crowded = (1 - _CROWDING) * even + _CROWDING * np.sin(even * np.pi / 2)
        places = (low + high) / 2 + (high - low) / 2 * crowded
        places[[0, -1]] = low, high
        if not k.size:
            return places
        points = closest(places, k)
        if self.is_searched:
            reach = _SNAP_SHARE * np.gradient(places)
            reach[[0, -1]] = 0
            return distinct(np.where(np.abs(points - places) <= reach, points, places))
        # Where the sweep has gaps several places share a point; those that are lost go evenly by index.
        filling = np.rint(np.linspace(0, len(k) - 1, count - len(distinct(points)) + 2)).astype(int)
        return distinct(np.concatenate([points, k[filling]]))

    def halves(self, solved: RealArray) -> list["SubBand"]:
        """Two sub-bands in its place. A searched one is cut so that each has half of the wavenumbers `solved`."""
        k = self.k
        radians = self.radians or 0.0
        if not self.is_searched:
            return [SubBand.of_points(part, radians / 2) for part in np.array_split(k, 2)]
        low, high = self.span
        middle = float(np.median(solved))
        return [
            SubBand(part, span, radians * (span.high - span.low) / (high - low), True, self.halvings + 1)
            for part, span in ((k[k < middle], SweepEnds(low, middle)), (k[k >= middle], SweepEnds(middle, high)))
        ]


def sub_bands(k: RealArray, span: SweepEnds, path: float, is_searched: bool) -> Iterator[SubBand]:
    """Cuts a span with the points `k` evenly, for a structure whose `round_trip` is `path`."""
    count = max(1, math.ceil(path * (span.high - span.low) / _WIDEST_RADIANS))
    ends = np.linspace(*span, (count if is_searched else min(count, len(k))) + 1)
    for part, (low, high) in zip(np.split(k, np.searchsorted(k, ends[1:-1])), pairwise(ends), strict=True):
        if is_searched:
            yield SubBand(part, SweepEnds(low, high), path * (high - low), is_searched=True)
        elif part.size:
            yield SubBand.of_points(part, path * (part[-1] - part[0]))


def round_trip(structure: Structure) -> float:
    """The longest way, in mm of free space, that a wave goes to the aperture and back. It sets the fastest ripple."""
    # The end sections of a lossless structure are ports, whose phase is put in exactly.
    has_ports = structure.is_round and not structure.lossy and not structure.parts
    inner = structure.sections[1 : None if structure.outside else -1] if has_ports else structure.sections
    path = 2.0 * sum(section.length * max(region.eps_r for region in section.regions) ** 0.5 for section in inner)
    path += 2.0 * sum(block.length for block in structure.transition)
    if structure.circuits:
        from hornsim.geometry.transition.circuits import Termination

        path += 2.0 * max((each.distance for each in structure.circuits if isinstance(each, Termination)), default=0.0)
    across = structure.widest
    for part in structure.parts:
        from hornsim.geometry.parts.curves import part_sides, sampled

        points = sampled(part_sides(part))  # z + jr
        path += 2 * (part.eps_r**0.5 - 1) * float(np.ptp(points.real))
        if structure.outside is not None and points.real.max() > structure.length:
            across = max(across, float(np.abs(points - structure.length).max()))
    for reflector in structure.reflectors:
        across = max(across, math.hypot(reflector.outer, reflector.heights[-1]), abs(reflector.heights[0]))
    return path + 2 * across
