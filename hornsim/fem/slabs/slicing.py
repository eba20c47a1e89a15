"""Cuts a guide with smooth walls into slabs, and each slab into rings that shrink towards the corners near it.

Rings follow the walls. Where a wall is steep that would shear them flat, so there they run straight, and a fan of
rings fills the wedge under the wall.
"""

import math
from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from hornsim.arrays import RealArray
from hornsim.fem.slabs.walls import Stretch, WallCurves

_RATIO = 6.0  # of the sizes of neighbouring elements at a corner
_LONGEST, _WIDEST = 9.0, 14.0  # radians of a slab and of a ring; beyond them the dense set-up outweighs the gain
_DEGREES_PER_RADIAN = 0.55  # a wave needs one for every two radians
_DEGREES_PER_FOLD = 0.5  # an element e times smaller holds so much less energy that it needs this many fewer
_CORNER_SIZE = 5.0  # times a corner's reach: a polynomial resolves a small share of its element at either end
_LEAST_REACH = 4e-5  # radians: a ring this thin beside a long slab loses as much to rounding as it gains
_WIRE_RATIO = 3.0  # of the radii across one element beside a rod, round which the field goes as a power of r
_WIRE_RADIANS = 2.5  # such an element counts as so many for each e-fold of its radii
_LEAST_RADIANS = 3.0  # across a guide: its field varies so much even far below cutoff
_STEEP = 1.5  # the slope from which a wall gets a fan
_EVEN_SLOPE = 4.0  # the most that a fan's slope changes by, so that its polynomial cannot dip under its foot
_GREATEST_RISE = 0.45  # of a slab's narrowest width, so that the fans of its two walls leave room between them
SHARP_TURN = 0.15  # radians: always a plane of the mesh
POINT_TURN = 0.7  # radians: a corner that is about as singular as the point of a rod
_USUAL_FLAW = 1e-4  # at which two corners are compared
_FAINT_TURN = 1e-3  # radians: what rounding leaves between the parabolas of one curve
_RIPPLE_SHARE = 0.01  # of `tolerance`: a corner is one, but slabs are many
_RIPPLE_DEPTH = 1.0  # times the length of a slab's shortest ripple
_THINNEST = 1e-7  # of the guide's radius: no slab is halved below it


class MeshAccuracy(NamedTuple):
    """The settings of one level of accuracy."""

    degree: float  # of an element one radian across
    least_degree: int
    tolerance: float  # the share of a wave's energy that one corner, or one slab's unresolved ripples, may misplace


class MetalCorner(NamedTuple):
    """A corner of the metal, in the guide or near it. z is from the guide's start."""

    z: float
    r: float
    turn: float  # radians, as `WallCurves.turns`


class Zone(NamedTuple):
    """Rings between two curves."""

    shares: tuple[float, ...]  # of the way from the one to the other, from 0 to 1
    degrees: tuple[int, ...]


class SlabSpec(NamedTuple):
    """A slab in pure numbers, which can be laid on walls of slightly other dimensions."""

    start: float  # in pieces of the walls
    stop: float
    degree: int  # along the axis
    zones: tuple[Zone | None, Zone, Zone | None]  # the inner wall's fan, the core, and the outer wall's fan

    @property
    def rows(self) -> int:
        """The number of functions across it."""
        return sum(sum(zone.degrees) for zone in self.zones if zone)


class _Spot(NamedTuple):
    """Where the field is singular, and the size of the elements that touch it."""

    z: float
    r: float
    size: float


def corner_reach(turn: float, tolerance: float) -> float:
    """The distance from a corner, in radians of the wave, within which its singularity holds the share `tolerance`."""
    power = math.pi / (math.pi + max(turn, -math.pi / 2))
    return max(_LEAST_REACH, (tolerance / max(min(abs(turn), 1.0) ** 2, 1e-30)) ** (0.5 / power))


def filled_turn(angles: tuple[float, float], fillings: tuple[float, float]) -> float:
    """The turn of an empty corner that is as singular as one whose two open wedges have these angles and ε.

    Even a straight wall is singular where a filling's face meets it aslant. The filling's share is exact for no
    contrast and for an endless one. H feels the metal alone, so the worse of the two counts.
    """
    bare = (angles[0] - math.pi / 2) + (angles[1] - math.pi / 2)
    filled = bare + (angles[0] - angles[1]) * (fillings[0] - fillings[1]) / sum(fillings)
    return min(bare, filled, key=lambda turn: corner_reach(turn, _USUAL_FLAW))


def slice_walls(
    walls: WallCurves,
    corners: Sequence[MetalCorner],
    edges: Sequence[Sequence[float]],
    k: float,
    order: int,
    fine: MeshAccuracy,
) -> tuple[SlabSpec, ...]:
    """`corners` are those that are not joints of the walls. `edges` are the radii at which each face must be cut."""
    return _Slicer(walls, k, order, fine).slices(corners, edges)


def zone_bounds(curves: RealArray, fans: Sequence[bool]) -> RealArray:
    """(4, ...) the curves that bound the three zones, from the two walls' coefficients (2, ...)."""
    bounds = curves[[0, 0, 1, 1]]
    for row, fan, pick in ((1, fans[0], max), (2, fans[1], min)):
        if fan:
            bounds[row, [0, -1]], bounds[row, 1:-1] = pick(bounds[row, 0], bounds[row, -1]), 0
    return bounds


class _Slicer:
    def __init__(self, walls: WallCurves, k: float, order: int, fine: MeshAccuracy) -> None:
        self._walls, self._k, self._order, self._fine = walls, k, order, fine
        self._turns = np.abs(walls.turns).max(axis=0)

    def slices(self, corners: Sequence[MetalCorner], edges: Sequence[Sequence[float]]) -> tuple[SlabSpec, ...]:
        walls = self._walls
        planes = [0.0, *walls.planes[1:-1][(self._turns > SHARP_TURN) | walls.points].tolist(), walls.length]
        planes = [*(z for pair in pairwise(planes) for z in self._even(*pair)), walls.length]
        planes = [*(z for pair in pairwise(planes) for z in self._resolved(*pair)), walls.length]
        spots = self._spots([*corners, *self._joints(planes)])
        planes = [*(z for pair in pairwise(planes) for z in self._graded(*pair, spots)), walls.length]
        if len(planes) == 2 and all(edges):  # one slab's rings cannot meet the edges of both faces
            planes.insert(1, walls.length / 2)
        places = np.interp(planes, walls.planes, np.arange(len(walls.planes))).tolist()
        return tuple(
            self._slice(span, (low, high), spots, [() if low else edges[0], () if high < walls.length else edges[1]])
            for span, (low, high) in zip(pairwise(places), pairwise(planes), strict=True)
        )

    def _rate(self, radii: RealArray) -> float:
        """How fast the field varies, in rad/mm, between walls (2, ...)."""
        across = _LEAST_RADIANS / float((radii[1] - radii[0]).min())
        return max(self._k, across, (self._order + 1) / float(radii[1].min()))

    def _degree(self, radians: float) -> int:
        wanted = self._fine.degree + _DEGREES_PER_RADIAN * radians + _DEGREES_PER_FOLD * math.log(radians)
        return max(self._fine.least_degree, round(wanted))

    def _radians(self, stretch: Stretch, length: float) -> float:
        """Along the longer wall."""
        rate, wire = self._rate(stretch.radii), stretch.radii[0]
        along = rate * float((np.hypot(length, stretch.rises) @ stretch.weights).max())
        return math.hypot(along, self._wire_radians(float(wire.min()), float(wire.max()), rate))

    def _wire_radians(self, low: float, high: float, rate: float) -> float:
        """Of an element that spans these radii beside a rod. Only for order 0 is a thin one felt far away."""
        if not high:
            return 0.0
        felt = min(1.0, high * rate) ** min(self._order, 1)
        return _WIRE_RADIANS * felt * math.log(high / max(low, high / _RATIO))

    def _faintest_wire(self, rate: float) -> float:
        """The radius under which the point of a rod is left to one element."""
        return corner_reach(POINT_TURN, self._fine.tolerance) / rate

    def _even(self, start: float, stop: float) -> list[float]:
        """Slabs of equal phase, so that a long guide is not left to halving."""
        z = np.linspace(start, stop, 33)
        radii = self._walls.at(z)[0]
        steps = np.hypot(np.diff(z), np.abs(np.diff(radii)).max(axis=0))
        phases = np.cumsum([0.0, *(step * self._rate(radii[:, n : n + 2]) for n, step in enumerate(steps))])
        count = math.ceil(phases[-1] / _LONGEST)
        return np.interp(np.arange(count) * phases[-1] / count, phases, z).tolist()

    def _resolved(self, start: float, stop: float) -> list[float]:
        """Cuts until a polynomial follows the walls."""
        stretch = self._walls.between(start, stop, 2 * self._degree(_LONGEST))
        if stop - start < _THINNEST * stretch.ends.max() or self._is_simple(stretch, stop - start):
            return [start]
        joints, cut = self._walls.planes[1:-1], (start + stop) / 2
        room = np.minimum(joints - start, stop - joints)
        scores = np.where(self._turns > _FAINT_TURN, self._turns, 0) * np.sqrt(np.maximum(room, 0))
        if scores.size and scores.max() > 0:
            cut = float(joints[scores.argmax()])
        return self._resolved(start, cut) + self._resolved(cut, stop)

    def _is_simple(self, stretch: Stretch, length: float) -> bool:
        width, fans = float((stretch.radii[1] - stretch.radii[0]).min()), _fans(stretch, length)
        for rises, radii, fan in zip(stretch.rises, stretch.radii, fans, strict=True):
            if fan and not (rises * np.sign(rises[0])).min() * _EVEN_SLOPE > np.abs(rises).max():
                return False
            if all(fans) and np.ptp(radii) > _GREATEST_RISE * width:
                return False
        if any(fans) and stretch.radii[0].max() > stretch.radii[1].min() - _GREATEST_RISE * width:
            return False
        if not any(fans) and np.ptp(stretch.radii[1] - stretch.radii[0]) > 2 * width:
            return False
        thinnest, thickest = float(stretch.ends[0].min()), float(stretch.radii[0].max())
        if thickest > max(_WIRE_RATIO * thinnest, 0 if thinnest else self._faintest_wire(self._rate(stretch.radii))):
            return False
        degree = self._degree(self._radians(stretch, length))
        return stretch.roughness(degree - 1) * self._rate(stretch.radii) / width < self._fine.tolerance * _RIPPLE_SHARE

    def _joints(self, planes: list[float]) -> list[MetalCorner]:
        """The walls' own corners on these planes."""
        joints = np.flatnonzero(np.isin(self._walls.planes[1:-1], planes) & (self._turns > _FAINT_TURN))
        z = self._walls.planes[joints + 1]
        pairs = zip(self._walls.at(z)[0], self._walls.turns[:, joints], strict=True)
        corners = (MetalCorner(*row) for radii, turns in pairs for row in zip(z, radii, turns, strict=True) if row[2])
        return [corner if corner.r else corner._replace(turn=POINT_TURN) for corner in corners]

    def _spots(self, corners: Sequence[MetalCorner]) -> list[_Spot]:
        spots = []
        for corner in corners:
            radii = self._walls.at(np.clip([corner.z], 0, self._walls.length))[0]
            size = _CORNER_SIZE * corner_reach(corner.turn, self._fine.tolerance) / self._rate(radii)
            spots.append(_Spot(corner.z, corner.r, max(size, _THINNEST * float(radii.max()))))
        return spots

    def _graded(self, start: float, stop: float, spots: list[_Spot]) -> list[float]:
        radii = self._walls.at(np.array([start, stop]))[0]
        low, high = float(radii[0].min()), float(radii[1].max())
        near = [(complex(spot.z, max(0.0, low - spot.r, spot.r - high)), spot.size) for spot in spots]
        return _graded(start, stop, near)

    def _slice(
        self,
        span: tuple[float, float],
        planes: tuple[float, float],
        spots: list[_Spot],
        edges: Sequence[Sequence[float]],
    ) -> SlabSpec:
        stretch, length = self._walls.between(*planes, 2 * self._degree(_LONGEST)), planes[1] - planes[0]
        degree = self._degree(self._radians(stretch, length))
        fans, rate = _fans(stretch, length), self._rate(stretch.radii)
        for ends, ripples in zip(stretch.ends, stretch.ripples(degree // 2 + 1, 2 * degree), strict=True):
            if ripples / length * rate > _RIPPLE_SHARE * self._fine.tolerance and not any(
                fans
            ):  # a thin ring holds them
                spots = [*spots, _Spot(planes[0], float(ends[0]), _RIPPLE_DEPTH * length / degree)]
        inner, core, outer = (
            self._zone(bounds, planes, spots, edges, rate, bool(stretch.ends[0].any())) if present else None
            for bounds, present in zip(pairwise(zone_bounds(stretch.ends, fans)), (fans[0], True, fans[1]), strict=True)
        )
        assert core is not None
        return SlabSpec(*span, degree, (inner, core, outer))

    def _zone(
        self,
        bounds: tuple[RealArray, RealArray],
        planes: tuple[float, float],
        spots: list[_Spot],
        edges: Sequence[Sequence[float]],
        rate: float,
        has_rod: bool,
    ) -> Zone:
        """Each spot is seen from the nearer face on which the zone has a width."""
        lows, widths = bounds[0].tolist(), (bounds[1] - bounds[0]).tolist()
        near = []
        for spot in spots:
            side = int(spot.z > sum(planes) / 2) if all(widths) else int(widths[1] > 0)
            near.append((complex(spot.r - lows[side], spot.z - planes[side]) / widths[side], spot.size / widths[side]))
        forced = {(r - lows[side]) / widths[side] for side in (0, 1) if widths[side] for r in edges[side]}
        radians, shares = rate * max(widths), []
        for low, high in pairwise([0.0, *sorted(share for share in forced if 0 < share < 1), 1.0]):
            even = np.linspace(low, high, math.ceil(radians * (high - low) / _WIDEST) + 1).tolist()
            shares += [share for pair in pairwise(even) for share in _graded(*pair, near)]
        if not has_rod:
            return Zone((*shares, 1.0), tuple(self._degree(radians * step) for step in np.diff([*shares, 1.0])))
        # In the plane where the rod is thinnest for the zone, unless it comes to a point there.
        first, width = min(
            ((b, w) for b, w in zip(lows, widths, strict=True) if b and w),
            key=lambda pair: pair[0] / pair[1],
            default=(max(lows), max(widths)),
        )
        cuts, degrees = [], []
        for low, high in pairwise([*shares, 1.0]):
            inner, outer = first + low * width, first + high * width
            count = math.ceil(math.log(outer / inner, _WIRE_RATIO))
            radii = np.geomspace(inner, outer, count + 1)
            cuts += [low, *((radii[1:-1] - first) / width).tolist()]
            for a, b in pairwise(radii.tolist()):
                degrees.append(self._degree(math.hypot(radians * (b - a) / width, self._wire_radians(a, b, rate))))
        return Zone((*cuts, 1.0), tuple(degrees))


def _fans(stretch: Stretch, length: float) -> list[bool]:
    steep: list[bool] = (np.abs(stretch.rises).max(axis=1) > _STEEP * length).tolist()
    return steep


def _graded(low: float, high: float, near: list[tuple[complex, float]]) -> list[float]:
    """The starts of the pieces of a stretch of the real axis, none too long for any of the points near it."""
    size, felt = high - low, []
    for point, least in near:
        place = min(max(point.real, low), high)
        allowed = max(least, (_RATIO - 0.5) * abs(point - place))
        if allowed < size:
            felt.append((allowed, place, point, least))
    if not felt:
        return [low]
    cut = min(max(min(felt, key=lambda entry: entry[0])[1], low + size / _RATIO), high - size / _RATIO)
    near = [(point, least) for _, _, point, least in felt]
    return _graded(low, cut, near) + _graded(cut, high, near)
