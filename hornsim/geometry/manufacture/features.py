"""The grooves, teeth, disks and steps of a feed, numbered from the input, as drawings and tolerances name them."""

import cmath
import math
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from enum import StrEnum
from itertools import compress, groupby, pairwise

import numpy as np

from hornsim.geometry.manufacture.contours import Contour, TrueWalls
from hornsim.geometry.metal import metal
from hornsim.geometry.polygons import rounded
from hornsim.geometry.structure import Structure

HORN = "horn"
_FLANK = math.radians(60)  # a wall that turns by less at the end of a cylinder only tapers, and makes no groove or disk
_LEAST_DISK = 0.5  # of its thickness: a rod on which no cylinder stands higher than this is only stepped


class FeatureKind(StrEnum):
    """What a stretch of turned surface is called."""

    STEP = "step"  # any other cylinder of the horn's inside, such as the input guide
    GROOVE = "groove"
    TOOTH = "tooth"  # it follows the groove of its number
    AXIAL_GROOVE = "axial groove"  # a choke too
    UNDERCUT = "undercut"  # the wide part of a ring-loaded slot, behind its lip
    SMOOTH_WALL = "smooth wall"
    DISK = "disk"
    NECK = "neck"  # the bare rod after the disk of its number
    ROD_STEP = "rod step"  # any other cylinder of the outside of a rod or a tube
    BORE = "bore"  # any other cylinder of a tube's inside


@dataclass(frozen=True)
class Feature:
    """A surface of revolution from z = `start` to `stop`, in mm. `radius` is that at its start.

    An axial groove and an undercut are the space between `inner_radius` and `radius`. A groove's `depth` is from the
    tooth after it, and a disk's from the neck after it.
    """

    kind: FeatureKind
    component: str  # "horn", "rod 1", "rod 2" and so on
    start: float
    stop: float
    radius: float
    faces_axis: bool
    number: int = 0
    depth: float | None = None
    inner_radius: float | None = None
    sides: Contour = ()  # of a smooth wall, in order of z

    @property
    def name(self) -> str:
        """Such as "groove 12"."""
        return f"{self.kind} {self.number}"

    @property
    def end_radius(self) -> float:
        """The radius at its stop."""
        return self.sides[-1].end[1] if self.sides else self.radius


def features(structure: Structure) -> list[Feature]:
    """The features of the horn and then of each rod, in order of z, with those that stand out of the aperture.

    Each kind is numbered from 1 through the whole feed. Of the horn's outside, only choke rings are features.
    """
    walls = TrueWalls(structure)
    body = metal(structure)
    inside, outside = inside_and_outside(structure, walls.contour(body.horn))
    chokes = [feature for feature in _horn_features(outside) if feature.kind is FeatureKind.AXIAL_GROOVE]
    found = _in_order([*_horn_features(inside), *chokes])
    for number, rod in enumerate(body.rods, 1):
        found += _in_order(_rod_features(walls.contour(rod), rod_name(number)))
    return list(_numbered(found))


def changed_dimensions(drawn: Sequence[Feature], machined: Sequence[Feature], error: float) -> list[str]:
    """The sizes that one small machining error of so many mm has changed, each named as "groove 12, diameter" is.

    An error may divide a feature that was two blocks of one radius, so features are paired by place and not by name.
    """
    starts, stops, radii = np.array([(each.start, each.stop, each.radius) for each in machined]).T
    near = 2 * error
    found = []
    for feature in drawn:
        is_along = (starts > feature.start - near) & (stops < feature.stop + near)
        pieces = list(compress(machined, is_along & (np.abs(radii - feature.radius) < near)))
        pieces = [each for each in pieces if (each.inner_radius is None) == (feature.inner_radius is None)]
        if not pieces:
            continue
        length = max(each.stop for each in pieces) - min(each.start for each in pieces)
        changes = {
            "diameter": max(abs(each.end_radius - feature.end_radius) for each in pieces),
            "inner diameter": abs((pieces[0].inner_radius or 0.0) - (feature.inner_radius or 0.0)),
            "length": abs(length - (feature.stop - feature.start)),
        }
        found += [f"{feature.name}, {size}" for size, change in changes.items() if error / 2 < change < near]
    return found


def rod_name(number: int) -> str:
    """The name of a rod, a tube or a ring. They are numbered by where they start, and then from the axis."""
    return f"rod {number}"


def inside_and_outside(structure: Structure, horn: Contour) -> tuple[Contour, Contour]:
    """The horn's contour from the input to the aperture's outer edge, and from there back round the outside."""
    corners = [side.start for side in horn]
    first = corners.index(rounded((0.0, structure.inlet[-1].outer)))
    count = (corners.index(rounded((structure.length, structure.mouth[-1].outer))) - first) % len(horn)
    turned = horn[first:] + horn[:first]
    return turned[:count], turned[count:]


@dataclass(frozen=True)
class _Surface:
    """A cylinder, or a row of sloping sides, of a contour. The turns at its two ends are positive if convex."""

    sides: Contour
    turns: tuple[float, float]

    @property
    def is_cylinder(self) -> bool:
        return self.sides[0].is_cylinder

    @property
    def faces_axis(self) -> bool:
        return self.sides[0].start < self.sides[0].end

    @property
    def is_sunk(self) -> bool:
        return self.is_cylinder and max(self.turns) < -_FLANK

    @property
    def is_raised(self) -> bool:
        return self.is_cylinder and min(self.turns) > _FLANK

    def feature(self, kind: FeatureKind, component: str) -> Feature:
        """Itself as a feature of this kind, unless it is a smooth wall."""
        rising = self.sides if self.faces_axis else tuple(side.reversed for side in self.sides[::-1])
        (start, radius), (stop, _) = rising[0].start, rising[-1].end
        if self.is_cylinder:
            return Feature(kind, component, start, stop, radius, self.faces_axis)
        return Feature(FeatureKind.SMOOTH_WALL, component, start, stop, radius, self.faces_axis, sides=rising)


def _surfaces(path: Contour, is_closed: bool) -> Iterator[_Surface]:
    """The surfaces along a path that are neither faces nor the axis."""
    chords = [complex(*side.end) - complex(*side.start) for side in path]
    turns = [cmath.phase(after / before) for before, after in pairwise([chords[-1], *chords, chords[0]])]
    if not is_closed:
        turns[0] = turns[-1] = 0.0

    def shape(number: int) -> tuple[bool, bool, bool]:
        side = path[number]
        return side.is_face, side.is_cylinder, side.start < side.end

    for (is_face, is_cylinder, _), group in groupby(range(len(path)), shape):
        numbers = list(group)
        first, after = numbers[0], numbers[-1] + 1
        if not is_face and not (is_cylinder and path[first].start[1] == 0):
            yield _Surface(path[first:after], (turns[first], turns[after]))


def _horn_features(path: Contour) -> list[Feature]:
    surfaces = list(_surfaces(path, is_closed=False))
    axial = [groove for pair in pairwise(surfaces) if (groove := _axial_groove(*pair))]
    covered = {(each.start, each.stop, radius) for each in axial for radius in (each.inner_radius, each.radius)}
    bores = _with_followers(
        [
            surface.feature(FeatureKind.GROOVE if surface.is_sunk else FeatureKind.STEP, HORN)
            for surface in surfaces
            if surface.faces_axis
        ]
    )
    lips = [surface.feature(FeatureKind.STEP, HORN) for surface in surfaces if not surface.faces_axis]
    return [*axial, *(each for each in (*bores, *lips) if (each.start, each.stop, each.radius) not in covered)]


def _axial_groove(before: _Surface, after: _Surface) -> Feature | None:
    """The groove whose floor is the face between two surfaces that follow each other, if there is one."""
    is_floor = max(before.turns[1], after.turns[0]) < -_FLANK and before.faces_axis != after.faces_axis
    if not (is_floor and before.is_cylinder and after.is_cylinder):
        return None
    wall, lip = (before, after) if before.faces_axis else (after, before)
    outer = wall.feature(FeatureKind.UNDERCUT if wall.is_sunk else FeatureKind.AXIAL_GROOVE, HORN)
    inner = lip.feature(outer.kind, HORN)
    return replace(
        outer, start=max(outer.start, inner.start), stop=min(outer.stop, inner.stop), inner_radius=inner.radius
    )


def _rod_features(contour: Contour, name: str) -> list[Feature]:
    surfaces = list(_surfaces(contour, is_closed=True))
    outer = _with_followers(
        [
            surface.feature(FeatureKind.DISK if surface.is_raised else FeatureKind.ROD_STEP, name)
            for surface in surfaces[::-1]
            if not surface.faces_axis
        ]
    )
    if not any(each.depth and each.depth > _LEAST_DISK * (each.stop - each.start) for each in outer):
        outer = [each if each.sides else replace(each, kind=FeatureKind.ROD_STEP, depth=None) for each in outer]
    bores = [surface.feature(FeatureKind.BORE, name) for surface in surfaces if surface.faces_axis]
    return [*outer, *bores]


def _with_followers(row: Sequence[Feature]) -> list[Feature]:
    """The features along one wall, with the tooth after each groove, the neck after each disk, and their depths."""
    found = list(row)
    for number, (feature, after) in enumerate(pairwise(row)):
        if feature.kind in _FOLLOWERS:
            found[number] = replace(feature, depth=feature.radius - after.radius)
            if after.kind in (FeatureKind.STEP, FeatureKind.ROD_STEP):
                found[number + 1] = replace(after, kind=_FOLLOWERS[feature.kind])
    return found


_FOLLOWERS = {FeatureKind.GROOVE: FeatureKind.TOOTH, FeatureKind.DISK: FeatureKind.NECK}


def _in_order(found: Sequence[Feature]) -> list[Feature]:
    return sorted(found, key=lambda each: (each.start, each.kind not in _FOLLOWERS, each.radius))


def _numbered(found: Sequence[Feature]) -> Iterator[Feature]:
    leaders = {follower: leader for leader, follower in _FOLLOWERS.items()}
    counts: Counter[FeatureKind] = Counter()
    for feature in found:
        counts[feature.kind] += 1
        yield replace(feature, number=counts[leaders.get(feature.kind, feature.kind)])
