"""Raises the accuracy of a design's derivatives until they settle, and keeps what their error is estimated from."""

from collections.abc import Mapping
from dataclasses import replace
from functools import cache
from typing import NamedTuple

import numpy as np

from hornsim.arrays import RealArray
from hornsim.chain.solve import cheapest_level
from hornsim.design.sensitivity.perturbation import Build, Remark
from hornsim.design.sensitivity.waves import WaveDerivatives, wave_derivatives
from hornsim.geometry.structure import Structure
from hornsim.solver.blocks.levels import LEVELS, Level
from hornsim.solver.scattering import Scattering
from hornsim.solver.splicing import padded
from hornsim.workers.base import Workers

# Of the greatest derivative of the waves, between two levels. The finer is five to ten times as near to the truth.
_AGREEMENT = 0.02
_NO_CHANGE = 1e-10  # of the incident wave, over one step: rounding
_MOST_LEVELS = 4
_WIDENING = 4.0  # of the offsets, for a second look at each one-sided derivative
# A derivative nears its limit in proportion to the offset, or as its cube root where a face leaves a square edge.
# It is extrapolated by the first law, and its error is taken from the second. Both are in changes by the widening.
# The second counts nearly twice, since a change by the first law may hide part of one by the second.
_TO_LIMIT, _TO_SLOW_LIMIT = -1 / (_WIDENING - 1), -1.75 / (_WIDENING ** (1 / 3) - 1)
_LEAST_DIVERGENCE = 1.4  # the growth, from the wide offset to the narrow one, of a derivative that has no limit
_LEAST_DIVERGENT = 1e-7  # of the incident wave, over one step: a smaller derivative may grow so by its own error


class Converged(NamedTuple):
    """The best derivatives, and others that differ from them by about their error."""

    best: WaveDerivatives
    coarser: WaveDerivatives  # at the level before
    slower: WaveDerivatives  # if one-sided ones near their limits as slowly as they can. With none, it is `best` itself
    agreed: bool  # whether the two levels do


def converged(
    make: Build, values: RealArray, steps: RealArray, found: Scattering, workers: Workers, is_of_loss: bool
) -> Converged:
    """About a finished solve, whose tolerance sets the first level.

    The lowest level only ever gives an error. So it freezes the wall loss, unless a figure `is_of_loss`.
    """
    built = cache(lambda x: make(np.frombuffer(x)))

    def build(x: RealArray) -> Structure:
        return built(x.tobytes())

    def at(
        level: Level, steps: RealArray, offsets: Mapping[int, float], solved: Scattering | None = None
    ) -> WaveDerivatives:
        given = found.frequencies, found.options, level, workers
        is_rough = level == LEVELS[0] and not is_of_loss
        return wave_derivatives(
            build, values, steps, *given, one_sided=True, offsets=offsets, solved=solved, freezes_loss=is_rough
        )

    first = min(LEVELS.index(cheapest_level(found, found.options.tol)), len(LEVELS) - 2)
    coarser = at(LEVELS[first], steps, {})
    near = wide = best = at(LEVELS[first + 1], steps * coarser.known, coarser.offsets)
    remarks = {**coarser.remarks, **near.remarks}
    if one_sided := list(near.offsets):
        wider = {n: _WIDENING * offset for n, offset in near.offsets.items()}
        wide = at(LEVELS[first + 1], steps * np.isin(np.arange(len(steps)), one_sided), wider, near.scattering)
        remarks |= {n: wide.remarks[n] for n in one_sided if not wide.known[n]}
        remarks |= {n: Remark.UNBOUNDED for n in one_sided if wide.known[n] and _diverges(near, wide, n, steps[n])}
    best = replace(best, remarks=remarks)
    for level in LEVELS[first + 2 : first + _MOST_LEVELS]:
        if _agree(coarser, best, steps):
            break
        coarser, best = best, at(level, steps * best.known, near.offsets)
        best = replace(best, remarks={**coarser.remarks, **best.remarks})
    agreed = _agree(coarser, best, steps)
    if not one_sided:
        return Converged(best, coarser, best, agreed)
    shifts = (best, _TO_LIMIT), (coarser, _TO_LIMIT), (best, _TO_SLOW_LIMIT)
    best, coarser, slower = (_shifted(each, near, wide, one_sided, share) for each, share in shifts)
    return Converged(best, coarser, slower, agreed)


def _agree(coarser: WaveDerivatives, finer: WaveDerivatives, steps: RealArray) -> bool:
    old, new = (each.s.T * steps * finer.known for each in (coarser, finer))
    return bool(np.abs(new - old).max() <= _AGREEMENT * np.abs(new).max() + _NO_CHANGE)


def _diverges(near: WaveDerivatives, wide: WaveDerivatives, number: int, step: float) -> bool:
    size, size_wide = (float(np.abs(each.s[number]).max()) for each in (near, wide))
    return size > _LEAST_DIVERGENCE * size_wide and size * step > _LEAST_DIVERGENT


def _shifted(
    best: WaveDerivatives, near: WaveDerivatives, wide: WaveDerivatives, rows: list[int], share: float
) -> WaveDerivatives:
    """`best`, with a share of the change from `near` to `wide` added to the derivatives by some parameters."""
    terms = max(each.radiation.shape[-1] for each in (best, near, wide))
    s, dissipated, radiation = best.s.copy(), best.dissipated.copy(), padded(best.radiation, terms).copy()
    s[rows] += share * (wide.s - near.s)[rows]
    dissipated[rows] += share * (wide.dissipated - near.dissipated)[rows]
    radiation[rows] += share * (padded(wide.radiation, terms) - padded(near.radiation, terms))[rows]
    return replace(best, s=s, dissipated=dissipated, radiation=radiation).about(best.scattering)
