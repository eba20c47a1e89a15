"""The sides of a polygon, each straight or smooth, as walls and as the outline of a part. Points are z + jr in mm."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import groupby, pairwise

import numpy as np
from shapely import LinearRing, Polygon

from hornsim.arrays import Array
from hornsim.geometry.coincidence import SAME_PLACE
from hornsim.geometry.structure import Corner
from hornsim.geometry.walls.parabola import Parabola
from hornsim.geometry.walls.smooth import Curve, Span, cut, spans
from hornsim.reading.drawing.polylines import Polyline, points_of

_STRAIGHT = 1e-9  # mm: a corner this near the line through its neighbours is only where another line met this one
_KINK = 0.5  # radians: the chords of a sampled curve turn by far less
_HALF_CIRCLE = 1.6  # an arc's length over its chord's: just over π/2
_ARC_MISFIT = 2e-6  # of a part's greatest radius


@dataclass(frozen=True)
class Sides:
    """Splits a polygon into its sides. `on_curves` are points part way along smooth curves, which are no corners."""

    on_curves: frozenset[complex]
    wavelength: float

    def of(self, ring: LinearRing) -> list[Polyline]:
        """The ring's sides, each a polyline from one corner to the next."""
        points = points_of(ring)[:-1]
        points = points[points != np.roll(points, 1)]
        is_corner = np.array([point not in self.on_curves for point in points.tolist()])
        before = points - np.roll(points, 1)
        after = np.roll(points, -1) - points
        turns = after * before.conj()
        is_flat = (np.abs(turns.imag) <= _STRAIGHT * np.abs(before + after)) & (turns.real > 0)
        kept = ~(is_flat & is_corner & np.roll(is_corner, 1) & np.roll(is_corner, -1))
        # A curve that was cut at one of its own points has a corner there.
        is_corner |= (np.abs(np.angle(turns)) > _KINK) | (np.sign(before.real) != np.sign(after.real))
        points = points[kept]
        corners = np.flatnonzero(is_corner[kept])
        twice = np.concatenate([points, points])
        return [twice[first : last + 1] for first, last in pairwise([*corners, *(corners[:1] + len(points))])]

    def walls(self, space: Polygon) -> Iterator[Span]:
        """Every side that is not upright, in pieces that are parabolas."""
        for ring in (space.exterior, *space.interiors):
            for kind, group in groupby(self.of(ring), _kind):
                sides = list(group)
                sides = sides if sides[0][0].real < sides[0][-1].real else [side[::-1] for side in sides[::-1]]
                if kind in ("level forward", "level back"):
                    yield from (Span(s[0].real, s[-1].real, Parabola.of(float(s[0].imag))) for s in sides)
                elif kind != "upright":
                    yield from self._smooth_wall(sides)

    def _smooth_wall(self, sides: list[Polyline]) -> list[Span]:
        points = np.concatenate([sides[0][:1], *(side[1:] for side in sides)])
        planes = np.array([sides[0][0].real, *(side[-1].real for side in sides)])
        length = float(planes[-1] - planes[0])
        curve = Curve(
            (planes - planes[0]) / length,
            lambda n, u: np.interp((1 - u) * planes[n] + u * planes[n + 1], points.real, points.imag),
        )
        return spans(curve, cut(curve, length, self.wavelength), float(planes[0]), length)

    def corners(self, ring: LinearRing) -> tuple[Corner, ...]:
        """The ring as the outline of a part, with circular arcs fitted to its curves."""
        within = _ARC_MISFIT * ring.bounds[3]
        whole: list[Polyline] = []
        for side in self.of(ring):  # an arc is one side, though it turns back in z
            carries_on = whole and side[0] in self.on_curves and _is_arc(np.concatenate([whole[-1], side]), within)
            whole.append(np.concatenate([whole.pop(), side[1:]]) if carries_on else side)
        return tuple(corner for side in whole for corner in _arcs(side, within))


def _kind(side: Polyline) -> str:
    run = side[-1].real - side[0].real
    if abs(run) <= SAME_PLACE:
        return "upright"
    return ("level " if np.ptp(side.imag) == 0 else "") + ("forward" if run > 0 else "back")


def _is_arc(points: Array, within: float) -> bool:
    """Whether they lie on the circle through the first, the middle and the last, and go at most half way round it."""
    start = points[0]
    via = points[len(points) // 2]
    end = points[-1]
    if np.abs(np.diff(points)).sum() > _HALF_CIRCLE * abs(end - start) or via in (start, end):
        return False
    # Inverted about its start, a circle is a straight line.
    offsets = points[points != start] - start
    first = 1 / (via - start)
    last = 1 / (end - start)
    return bool(
        np.all(
            np.abs(((1 / offsets - first) / (last - first)).imag) * abs(last - first) * np.abs(offsets) ** 2 <= within
        )
    )


def _arcs(side: Polyline, within: float) -> Iterator[Corner]:
    start = complex(side[0])
    via = complex(side[len(side) // 2])
    chord = side[-1] - side[0]
    if len(side) == 2 or np.abs(((side - start) * chord.conjugate()).imag).max() < within * abs(chord):
        yield Corner(start.real, max(start.imag, 0.0))
    elif _is_arc(side, within):
        yield Corner(start.real, max(start.imag, 0.0), (via.real, via.imag))
    else:
        yield from _arcs(side[: len(side) // 2 + 1], within)
        yield from _arcs(side[len(side) // 2 :], within)
