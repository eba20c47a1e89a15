"""Necks: the places where two surfaces face each other, across metal or across a slot, and come closest.

A point is z + jr. Each surface is a path of straight sides, with what is to be measured on its left. The least distance
between two such paths is from a corner of one to a side of the other, so only those pairs are tried.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from hornsim.arrays import BoolArray, ComplexArray, IntArray, RealArray

_SQUARE = 1e-6  # the cosine between a neck and a surface that is rounding, and so still a right angle
_NEARLY_SQUARE = 0.6  # under that of 45°, so that the corner of a tooth is never the end of a neck
_INWARD = 0.1  # the least cosine between a neck and the surface's normal
_LEAST_DETOUR = 2.0  # the way round by the surface, over the way across: a bump with less is lower than half its width
_STATIONS = 32  # along the axis, at each of which a search sees the nearest neck


class _PathSides(NamedTuple):
    """The N sides of some paths. A path's last point is a side of no length, so that each corner starts a side."""

    start: ComplexArray
    step: ComplexArray  # to its end
    arriving: ComplexArray  # the direction of the side before, or 0 at a loose end
    leaving: ComplexArray  # its own direction, or 0
    following: IntArray  # the side that starts at its end
    path: IntArray
    travelled: RealArray  # along its path, to its start
    loop_length: RealArray  # of its path, or infinite if that is not closed


def neck_widths(paths: Sequence[ComplexArray], within: float, *, across_paths: bool) -> RealArray:
    """The width of the narrowest neck near each of a fixed number of stations, or `within` if none is narrower.

    The least of them is exact. The others are for a search, which needs as many terms after a small move as before it,
    and no jumps: so a neck counts at every station, as wider by its distance from it, and so does one that is only
    nearly square to its surfaces.
    """
    import shapely

    sides = _sides(paths)
    ends = np.stack([sides.start, sides.start + sides.step], axis=1)
    coordinates = np.stack([ends.real, ends.imag], axis=2)
    tree = shapely.STRtree(shapely.linestrings(coordinates))
    corner, side = tree.query(shapely.points(coordinates[:, 0]), "dwithin", within)
    along = np.clip(
        ((sides.start[corner] - sides.start[side]) * sides.leaving[side].conj()).real, 0, abs(sides.step[side])
    )
    chord = sides.start[side] + along * sides.leaving[side] - sides.start[corner]
    width = np.abs(chord)

    detour = np.abs(sides.travelled[side] + along - sides.travelled[corner])
    detour = np.minimum(detour, sides.loop_length[corner] - detour)
    is_apart = np.where(sides.path[corner] == sides.path[side], detour > _LEAST_DETOUR * width, across_paths)
    slant = _slant(sides, corner, side, along, chord)
    least = width[is_apart & (slant <= _SQUARE)].min(initial=within)
    is_near = is_apart & (slant <= _NEARLY_SQUARE) & (least < within)

    places = (sides.start[corner] + chord / 2).real[is_near]
    borders = np.linspace(sides.start.real.min(), sides.start.real.max(), _STATIONS + 1)[:, None]
    away = np.maximum(np.maximum(borders[:-1] - places, places - borders[1:]), 0)
    return np.asarray((np.maximum(width[is_near], least) + away).min(axis=1, initial=within))


def _sides(paths: Sequence[ComplexArray]) -> _PathSides:
    each = []
    count = 0
    for number, points in enumerate(paths):
        step = np.diff(points, append=points[-1])
        leaving = np.sign(step)
        arriving = np.roll(leaving, 1)
        travelled = np.cumsum(np.abs(step)) - np.abs(step)
        is_closed = points[0] == points[-1]
        if is_closed:
            arriving[0] = arriving[-1]
            leaving[-1] = leaving[0]
        following = count + np.minimum(np.arange(1, len(points) + 1), len(points) - 1)
        loop_length = np.full(len(points), travelled[-1] if is_closed else np.inf)
        each.append((points, step, arriving, leaving, following, np.full(len(points), number), travelled, loop_length))
        count += len(points)
    return _PathSides(*map(np.concatenate, zip(*each, strict=True)))


def _slant(sides: _PathSides, corner: IntArray, side: IntArray, along: RealArray, chord: ComplexArray) -> RealArray:
    """How fast each chord would shorten if either end slid along its surface; infinite if it leaves on the right."""
    direction = np.sign(chord)
    is_at_start: BoolArray = along <= 0
    is_at_end: BoolArray = (along >= np.abs(sides.step[side])) & ~is_at_start
    arriving = np.where(is_at_start, sides.arriving[side], sides.leaving[side])
    leaving = np.where(is_at_end, sides.leaving[sides.following[side]], sides.leaving[side])
    return np.maximum(
        _slant_at(direction, sides.arriving[corner], sides.leaving[corner]), _slant_at(-direction, arriving, leaving)
    )


def _slant_at(direction: ComplexArray, arriving: ComplexArray, leaving: ComplexArray) -> RealArray:
    """The slant at one end of each chord, which points away from there."""
    shortening = np.maximum((direction * leaving.conj()).real, -(direction * arriving.conj()).real)
    normal = 1j * np.sign(arriving + leaving)
    return np.where((direction * normal.conj()).real > _INWARD, shortening, np.inf)
