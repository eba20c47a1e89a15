"""Shares out a solve's frequencies, and the stretches between the points of its sweeps, among set-ups."""

import math
from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from hornsim.arrays import IntArray, RealArray
from hornsim.constants import WAVENUMBER_PER_HZ
from hornsim.numerics.sorted_values import distinct
from hornsim.solver.blocks.band import Band, make_band, split_bands
from hornsim.solver.scattering import SweepEnds

_FILLING_RATIO = 1.02  # a sweep is shared out as if its points were at least this close
_NARROWEST = 1e-9  # over k: there is nothing to look for between points so close
_FEW_FOR_MESH = 24  # frequencies: a whole feed's mesh is solved at so many sooner than it is reduced for their band


class BandShare(NamedTuple):
    """What one set-up serves at each level."""

    rows: IntArray  # of the frequencies; there may be none
    reach: SweepEnds  # in wavenumbers
    searched: tuple[SweepEnds, ...]


def searched_spans(sweeps: Iterable[SweepEnds], lowest: float) -> list[SweepEnds]:
    """The wavenumbers of some sweeps in hertz, from the wavenumber `lowest` upwards, rising and with no overlap."""
    spans = ((low * WAVENUMBER_PER_HZ, high * WAVENUMBER_PER_HZ) for low, high in sweeps)
    merged: list[SweepEnds] = []
    for low, high in sorted(SweepEnds(max(low, lowest), high) for low, high in spans):
        if merged and low <= merged[-1].high:
            merged[-1] = SweepEnds(merged[-1].low, max(high, merged[-1].high))
        elif high - low > _NARROWEST * high:
            merged.append(SweepEnds(low, high))
    return merged


def share_out(k: RealArray, spans: Sequence[SweepEnds]) -> list[BandShare]:
    """Cuts into bands some rising wavenumbers, and the `searched_spans`."""
    fillings = [np.geomspace(*span, math.ceil(math.log(span.high / span.low, _FILLING_RATIO)) + 1) for span in spans]
    grid = distinct(np.concatenate([k, *fillings]))
    shares = []
    for part in split_bands(grid):
        low, high = float(grid[part.start]), float(grid[part.stop - 1])
        rows = np.arange(np.searchsorted(k, low), np.searchsorted(k, high, "right"))
        if any(span.low <= high < span.high for span in spans):
            high = float(grid[part.stop])
        inside = (SweepEnds(max(span.low, low), min(span.high, high)) for span in spans)
        shares.append(BandShare(rows, SweepEnds(low, high), tuple(span for span in inside if span.low < span.high)))
    return shares


def band_across(span: SweepEnds, terms: int) -> Band:
    """A band that holds at every wavenumber of the span."""
    return make_band(np.linspace(*span, terms + 1), terms)


def band_for(k: RealArray, reach: SweepEnds | None, terms: int, all_meshed: bool) -> Band:
    """A band that holds at every wavenumber of `reach`, or without one at the rising wavenumbers `k`."""
    if reach:
        return band_across(reach, terms)
    return make_band(k, len(k) if all_meshed and len(k) <= _FEW_FOR_MESH else terms)
