"""The hp mesh of a guide with smooth walls: slabs, each cut into rings, graded geometrically towards the corners.

Rings follow the walls. Where a wall is steep that would shear them flat, so there they run straight, and a fan of rings
fills the wedge under the wall.
"""

import math
from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from hornsim.arrays import RealArray
from hornsim.fem.slabs.walls import WallCurves, WallSamples

_GRADING_RATIO = 6.0  # of the sizes of neighbouring elements at a corner
_LONGEST = 9.0  # radians along a slab; beyond them the dense set-up outweighs the gain of a high degree
_WIDEST = 14.0  # radians across a ring, for the same reason
_DEGREES_PER_RADIAN = 0.55  # a wave needs one for every two radians
_DEGREES_PER_E_FOLD = 0.5  # an element e times smaller holds so much less energy that it needs this many fewer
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
_USUAL_TOLERANCE = 1e-4  # the mesh tolerance at which two corners are compared
_FAINT_TURN = 1e-3  # radians: what rounding leaves between the parabolas of one curve
_RIPPLE_SHARE = 0.01  # of `tolerance`: a corner is one, but slabs are many
_RIPPLE_DEPTH = 1.0  # times the length of a slab's shortest ripple
_THINNEST = 1e-7  # of the guide's radius: no slab is halved below it
_GREATEST_WIDENING = 2.0  # times a slab's narrowest width: more would shear its rings too far
_PHASE_SAMPLES = 33  # along a piece of guide, to share its phase evenly among slabs
_GRADING_SLACK = 0.5  # off the ratio, so that an element cut at just that ratio is not cut again
_NO_STRENGTH = 1e-30  # in place of the strength of a corner that does not turn


class MeshAccuracy(NamedTuple):
    """The polynomial degrees and the mesh tolerance of one level of accuracy."""

    degree: float  # of the polynomials of an element one radian across
    least_degree: int
    tolerance: float  # the share of a wave's energy that one corner, or one slab's unresolved ripples, may misplace


class MetalCorner(NamedTuple):
    """A corner of the metal, in the guide or near it. z is from the guide's start."""

    z: float
    r: float
    turn: float  # radians, as `WallCurves.turns`


class EvanescentSource(NamedTuple):
    """A plane that drives modes with a κ of up to `cutoff`. Each dies out along the axis at about that rate."""

    z: float
    cutoff: float

    def rate_at(self, z: float, tolerance: float) -> float:
        """The highest κ that still holds `tolerance` of its energy at this z."""
        nepers = -math.log(tolerance) / 2
        return self.cutoff if self.cutoff * (z - self.z) <= nepers else nepers / (z - self.z)


NO_SOURCE = EvanescentSource(0.0, 0.0)


class RingZone(NamedTuple):
    """The rings between two curves of a slab: its core, or a fan."""

    shares: tuple[float, ...]  # of the way from the one to the other, from 0 to 1
    degrees: tuple[int, ...]


class SlabSpec(NamedTuple):
    """A slab in pure numbers, which can be laid on walls of slightly other dimensions."""

    start: float  # in pieces of the walls
    stop: float
    degree: int  # along the axis
    zones: tuple[RingZone | None, RingZone, RingZone | None]  # the inner wall's fan, the core, and the outer wall's fan

    @property
    def rows(self) -> int:
        """The number of shape functions across the slab."""
        return sum(sum(zone.degrees) for zone in self.zones if zone)


class _Singularity(NamedTuple):
    """A point where the field is singular, and the size of the elements that touch it."""

    z: float
    r: float
    size: float


def corner_reach(turn: float, tolerance: float) -> float:
    """The distance from a corner, in radians of the wave, within which its singularity holds `tolerance` of the energy.

    By Meixner's edge condition, the potential goes as the distance to the power π over the open angle.
    """
    power = math.pi / (math.pi + max(turn, -math.pi / 2))
    return max(_LEAST_REACH, (tolerance / max(min(abs(turn), 1.0) ** 2, _NO_STRENGTH)) ** (0.5 / power))


def filled_turn(angles: tuple[float, float], fillings: tuple[float, float]) -> float:
    """The turn of an empty corner that is as singular as one whose two open wedges have these angles and ε.

    Even a straight wall is singular where a filling's face meets it aslant. The filling's share is exact for no
    contrast and for an endless one. H feels the metal alone, so the worse of the two counts.
    """
    bare = (angles[0] - math.pi / 2) + (angles[1] - math.pi / 2)
    filled = bare + (angles[0] - angles[1]) * (fillings[0] - fillings[1]) / sum(fillings)
    return min(bare, filled, key=lambda turn: corner_reach(turn, _USUAL_TOLERANCE))


def slice_walls(
    walls: WallCurves,
    corners: Sequence[MetalCorner],
    edges: Sequence[Sequence[float]],
    k: float,
    order: int,
    accuracy: MeshAccuracy,
    source: EvanescentSource = NO_SOURCE,
) -> tuple[SlabSpec, ...]:
    """Meshes a guide for wavenumbers up to `k`.

    `corners` are those that are not joints of the walls. `edges` are the radii at which each end face must be cut.
    """
    return _SlabMesher(walls, k, order, accuracy, source).slices(corners, edges)


def zone_bounds(curves: RealArray, fans: Sequence[bool]) -> RealArray:
    """(4, ...) the curves that bound the three zones, from the two walls' coefficients (2, ...)."""
    bounds = curves[[0, 0, 1, 1]]
    for row, fan, pick in ((1, fans[0], max), (2, fans[1], min)):
        if fan:
            bounds[row, [0, -1]] = pick(bounds[row, 0], bounds[row, -1])
            bounds[row, 1:-1] = 0
    return bounds


class _SlabMesher:
    """Chooses the planes, the rings and the degrees for one guide."""

    def __init__(
        self, walls: WallCurves, k: float, order: int, accuracy: MeshAccuracy, source: EvanescentSource
    ) -> None:
        self._source = source
        self._walls = walls
        self._k = k
        self._order = order
        self._accuracy = accuracy
        self._turns = np.abs(walls.turns).max(axis=0)

    def slices(self, corners: Sequence[MetalCorner], edges: Sequence[Sequence[float]]) -> tuple[SlabSpec, ...]:
        walls = self._walls
        planes = [0.0, *walls.planes[1:-1][(self._turns > SHARP_TURN) | walls.tips].tolist(), walls.length]
        planes = [*(z for pair in pairwise(planes) for z in self._even(*pair)), walls.length]
        planes = [*(z for pair in pairwise(planes) for z in self._near_source(*pair)), walls.length]
        planes = [*(z for pair in pairwise(planes) for z in self._resolved(*pair)), walls.length]
        singularities = self._singularities([*corners, *self._joints(planes)])
        planes = [*(z for pair in pairwise(planes) for z in self._graded(*pair, singularities)), walls.length]
        if len(planes) == 2 and all(edges):  # one slab's rings cannot meet the edges of both faces
            planes.insert(1, walls.length / 2)
        places = np.interp(planes, walls.planes, np.arange(len(walls.planes))).tolist()
        return tuple(
            self._slice(
                span, (low, high), singularities, [() if low else edges[0], () if high < walls.length else edges[1]]
            )
            for span, (low, high) in zip(pairwise(places), pairwise(planes), strict=True)
        )

    def _wavenumber(self, radii: RealArray) -> float:
        """How fast the field varies, in rad/mm, between walls (2, ...)."""
        across = _LEAST_RADIANS / float((radii[1] - radii[0]).min())
        return max(self._k, across, (self._order + 1) / float(radii[1].min()))

    def _degree(self, radians: float) -> int:
        """The polynomial degree for an element of this electrical size."""
        wanted = self._accuracy.degree + _DEGREES_PER_RADIAN * radians + _DEGREES_PER_E_FOLD * math.log(radians)
        return max(self._accuracy.least_degree, round(wanted))

    def _radians(self, samples: WallSamples, length: float) -> float:
        """A slab's electrical length, along its longer wall."""
        rate = self._wavenumber(samples.radii)
        wire = samples.radii[0]
        along = rate * float((np.hypot(length, samples.rises) @ samples.weights).max())
        return math.hypot(along, self._wire_radians(float(wire.min()), float(wire.max()), rate))

    def _wire_radians(self, low: float, high: float, rate: float) -> float:
        """The electrical size that a rod's field adds to an element between two radii.

        Only at order 0 is a thin rod felt far away.
        """
        if not high:
            return 0.0
        felt = min(1.0, high * rate) if self._order else 1.0
        return _WIRE_RADIANS * felt * math.log(high / max(low, high / _GRADING_RATIO))

    def _faintest_wire(self, rate: float) -> float:
        """The radius under which the tip of a rod is left to one element."""
        return corner_reach(POINT_TURN, self._accuracy.tolerance) / rate

    def _even(self, start: float, stop: float) -> list[float]:
        """The starts of slabs of equal electrical length, so that a long guide is not left to halving."""
        z = np.linspace(start, stop, _PHASE_SAMPLES)
        radii = self._walls.at(z)[0]
        steps = np.hypot(np.diff(z), np.abs(np.diff(radii)).max(axis=0))
        phases = np.cumsum([0.0, *(step * self._wavenumber(radii[:, n : n + 2]) for n, step in enumerate(steps))])
        count = math.ceil(phases[-1] / _LONGEST)
        return np.interp(np.arange(count) * phases[-1] / count, phases, z).tolist()

    def _near_source(self, start: float, stop: float) -> list[float]:
        """The starts of slabs that grow as the source's higher modes die out."""
        rate = self._source.rate_at(start, self._accuracy.tolerance)
        if rate * (stop - start) <= _LONGEST or rate <= self._wavenumber(self._walls.at(np.array([start]))[0]):
            return [start]
        return [start, *self._near_source(start + min(_LONGEST / rate, stop - start) / 2, stop)]

    def _resolved(self, start: float, stop: float) -> list[float]:
        """The starts of slabs that are short enough for a polynomial to follow their walls."""
        samples = self._walls.between(start, stop, 2 * self._degree(_LONGEST))
        if stop - start < _THINNEST * samples.ends.max() or self._is_simple(samples, stop - start):
            return [start]
        joints = self._walls.planes[1:-1]
        cut = (start + stop) / 2
        room = np.minimum(joints - start, stop - joints)
        scores = np.where(self._turns > _FAINT_TURN, self._turns, 0) * np.sqrt(np.maximum(room, 0))
        if scores.size and scores.max() > 0:
            cut = float(joints[scores.argmax()])
        return self._resolved(start, cut) + self._resolved(cut, stop)

    def _is_simple(self, samples: WallSamples, length: float) -> bool:
        """Whether one slab of well-shaped rings can fill this length of guide."""
        width = float((samples.radii[1] - samples.radii[0]).min())
        fans = _fans(samples, length)
        for rises, radii, fan in zip(samples.rises, samples.radii, fans, strict=True):
            if fan and not (rises * np.sign(rises[0])).min() * _EVEN_SLOPE > np.abs(rises).max():
                return False
            if all(fans) and np.ptp(radii) > _GREATEST_RISE * width:
                return False
        if any(fans) and samples.radii[0].max() > samples.radii[1].min() - _GREATEST_RISE * width:
            return False
        if not any(fans) and np.ptp(samples.radii[1] - samples.radii[0]) > _GREATEST_WIDENING * width:
            return False
        thinnest, thickest = float(samples.ends[0].min()), float(samples.radii[0].max())
        if thickest > max(
            _WIRE_RATIO * thinnest, 0 if thinnest else self._faintest_wire(self._wavenumber(samples.radii))
        ):
            return False
        degree = self._degree(self._radians(samples, length))
        return (
            samples.roughness(degree - 1) * self._wavenumber(samples.radii) / width
            < self._accuracy.tolerance * _RIPPLE_SHARE
        )

    def _joints(self, planes: list[float]) -> list[MetalCorner]:
        """The corners of the walls themselves that lie on these planes."""
        joints = np.flatnonzero(np.isin(self._walls.planes[1:-1], planes) & (self._turns > _FAINT_TURN))
        z = self._walls.planes[joints + 1]
        pairs = zip(self._walls.at(z)[0], self._walls.turns[:, joints], strict=True)
        corners = (MetalCorner(*row) for radii, turns in pairs for row in zip(z, radii, turns, strict=True) if row[2])
        return [corner if corner.r else corner._replace(turn=POINT_TURN) for corner in corners]

    def _singularities(self, corners: Sequence[MetalCorner]) -> list[_Singularity]:
        """The corners, each with the size of element that meets the mesh tolerance there."""
        singularities = []
        for corner in corners:
            radii = self._walls.at(np.clip([corner.z], 0, self._walls.length))[0]
            size = _CORNER_SIZE * corner_reach(corner.turn, self._accuracy.tolerance) / self._wavenumber(radii)
            singularities.append(_Singularity(corner.z, corner.r, max(size, _THINNEST * float(radii.max()))))
        return singularities

    def _graded(self, start: float, stop: float, singularities: list[_Singularity]) -> list[float]:
        """The starts of slabs that shrink towards the singular points."""
        radii = self._walls.at(np.array([start, stop]))[0]
        low, high = float(radii[0].min()), float(radii[1].max())
        near = [(complex(point.z, max(0.0, low - point.r, point.r - high)), point.size) for point in singularities]
        return _graded(start, stop, near)

    def _slice(
        self,
        span: tuple[float, float],
        planes: tuple[float, float],
        singularities: list[_Singularity],
        edges: Sequence[Sequence[float]],
    ) -> SlabSpec:
        """The rings and degrees of the slab between two planes."""
        samples = self._walls.between(*planes, 2 * self._degree(_LONGEST))
        length = planes[1] - planes[0]
        driven = self._source.rate_at(planes[0], self._accuracy.tolerance)
        degree = self._degree(max(self._radians(samples, length), min(driven * length, _LONGEST)))
        fans = _fans(samples, length)
        rate = max(self._wavenumber(samples.radii), driven)
        for ends, ripples in zip(samples.ends, samples.ripples(degree // 2 + 1, 2 * degree), strict=True):
            # A thin ring along the wall holds the field of its ripples.
            if ripples / length * rate > _RIPPLE_SHARE * self._accuracy.tolerance and not any(fans):
                singularities = [
                    *singularities,
                    _Singularity(planes[0], float(ends[0]), _RIPPLE_DEPTH * length / degree),
                ]
        inner, core, outer = (
            self._zone(bounds, planes, singularities, edges, rate, bool(samples.ends[0].any())) if present else None
            for bounds, present in zip(pairwise(zone_bounds(samples.ends, fans)), (fans[0], True, fans[1]), strict=True)
        )
        assert core is not None
        return SlabSpec(*span, degree, (inner, core, outer))

    def _zone(
        self,
        bounds: tuple[RealArray, RealArray],
        planes: tuple[float, float],
        singularities: list[_Singularity],
        edges: Sequence[Sequence[float]],
        rate: float,
        has_rod: bool,
    ) -> RingZone:
        """Rings that shrink towards the singular points, each seen from the nearer face where the zone has a width."""
        lows = bounds[0].tolist()
        widths = (bounds[1] - bounds[0]).tolist()
        near = []
        for point in singularities:
            sees_stop = point.z > sum(planes) / 2 if all(widths) else widths[1] > 0
            side = 1 if sees_stop else 0
            near.append(
                (complex(point.r - lows[side], point.z - planes[side]) / widths[side], point.size / widths[side])
            )
        forced = {(r - lows[side]) / widths[side] for side in (0, 1) if widths[side] for r in edges[side]}
        radians = rate * max(widths)
        shares = []
        for low, high in pairwise([0.0, *sorted(share for share in forced if 0 < share < 1), 1.0]):
            even = np.linspace(low, high, math.ceil(radians * (high - low) / _WIDEST) + 1).tolist()
            shares += [share for pair in pairwise(even) for share in _graded(*pair, near)]
        if not has_rod:
            return RingZone((*shares, 1.0), tuple(self._degree(radians * step) for step in np.diff([*shares, 1.0])))
        return self._graded_towards_rod([*shares, 1.0], lows, widths, rate)

    def _graded_towards_rod(self, shares: list[float], lows: list[float], widths: list[float], rate: float) -> RingZone:
        """Divides rings geometrically in r. The zone starts at `lows` on its two faces, and has these `widths`."""
        radians = rate * max(widths)
        # In the plane where the rod is thinnest for the zone, unless it comes to a point there.
        first, width = min(
            ((b, w) for b, w in zip(lows, widths, strict=True) if b and w),
            key=lambda pair: pair[0] / pair[1],
            default=(max(lows), max(widths)),
        )
        cuts, degrees = [], []
        for low, high in pairwise(shares):
            inner, outer = first + low * width, first + high * width
            count = math.ceil(math.log(outer / inner, _WIRE_RATIO))
            radii = np.geomspace(inner, outer, count + 1)
            cuts += [low, *((radii[1:-1] - first) / width).tolist()]
            for a, b in pairwise(radii.tolist()):
                degrees.append(self._degree(math.hypot(radians * (b - a) / width, self._wire_radians(a, b, rate))))
        return RingZone((*cuts, 1.0), tuple(degrees))


def _fans(samples: WallSamples, length: float) -> list[bool]:
    """Whether the inner and the outer wall are each steep enough to need a fan."""
    steep: list[bool] = (np.abs(samples.rises).max(axis=1) > _STEEP * length).tolist()
    return steep


def _graded(low: float, high: float, near: list[tuple[complex, float]]) -> list[float]:
    """The starts of the pieces of an interval of the real axis, graded towards complex points that each have a least
    size.
    """
    size = high - low
    felt = []
    for point, least in near:
        place = min(max(point.real, low), high)
        allowed = max(least, (_GRADING_RATIO - _GRADING_SLACK) * abs(point - place))
        if allowed < size:
            felt.append((allowed, place, point, least))
    if not felt:
        return [low]
    cut = min(max(min(felt, key=lambda entry: entry[0])[1], low + size / _GRADING_RATIO), high - size / _GRADING_RATIO)
    near = [(point, least) for _, _, point, least in felt]
    return _graded(low, cut, near) + _graded(cut, high, near)
