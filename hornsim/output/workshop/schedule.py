"""The tables of a feed's dimensions, with the labels that its drawing shows. Lengths are in mm."""

import cmath
import math
from collections.abc import Iterable, Iterator, Sequence
from enum import Enum
from itertools import groupby, pairwise
from typing import NamedTuple

from hornsim.geometry.manufacture.components import Component
from hornsim.geometry.manufacture.contours import Contour, ContourSide
from hornsim.geometry.manufacture.features import HORN, Feature, FeatureKind, inside_and_outside
from hornsim.geometry.manufacture.housing import TRANSITION
from hornsim.geometry.metal import metal
from hornsim.geometry.polygons import area
from hornsim.geometry.structure import Point, Structure
from hornsim.geometry.transition.blocks import BoredCone, CadJunction, Prism, Probe, SideArm, TransitionBlock
from hornsim.geometry.transition.shapes import Circle, CrossSection, DrawnShape, Rectangle
from hornsim.geometry.transition_air.cuts import block_starts
from hornsim.output.workshop.measure import Measure, round_below

LETTERS = {
    FeatureKind.STEP: "S",
    FeatureKind.GROOVE: "G",
    FeatureKind.TOOTH: "T",
    FeatureKind.AXIAL_GROOVE: "A",
    FeatureKind.UNDERCUT: "U",
    FeatureKind.SMOOTH_WALL: "W",
    FeatureKind.DISK: "D",
    FeatureKind.NECK: "N",
    FeatureKind.ROD_STEP: "R",
    FeatureKind.BORE: "B",
}
OUTSIDE = "outside"
BLOCK_LETTER = "X"
_LEAST_POINTS = 10  # on a curve; more are added where it bends
_CHORD_MISFIT = 1e-3  # of the narrowest radius, which is about a third of a wavelength


class Dimension(Enum):
    """A kind of dimension, with its heading on a drawing. Brackets mark one that follows from the others."""

    Z = "z"
    Z_END = "(z end)"
    LENGTH = "Length"
    THICKNESS = "Thickness"
    DIAMETER = "Ø"
    END_DIAMETER = "End Ø"
    INNER_DIAMETER = "Inner Ø"
    DEPTH = "(Depth)"
    ARC_RADIUS = "Arc R"
    BROAD = "Broad"
    NARROW = "Narrow"
    CORNER_RADIUS = "Corner R"
    FLATS = "Flats"
    SEPTUM_THICKNESS = "Septum t"
    SEPTUM_HEIGHT = "Septum h"
    CONE_DIAMETER = "Cone Ø"
    CONE_END_DIAMETER = "Cone end Ø"
    BACK = "Back"
    FRONT = "Front"
    PROBE_DIAMETER = "Probe Ø"
    PROBE_LENGTH = "Probe l"
    HOLE_DIAMETER = "Hole Ø"
    ANGLE = "Angle °"  # in degrees
    X = "x"
    Y = "y"
    VIA_X = "Arc via x"
    VIA_Y = "Arc via y"


Values = dict[Dimension, float]


class ScheduleRow(NamedTuple):
    """A feature or a point. `label` is as on the views, such as G12, and `name` is in words."""

    label: str
    name: str
    values: Values


class Schedule(NamedTuple):
    """One table."""

    component: str
    title: str
    rows: list[ScheduleRow]


def columns_of(schedules: Iterable[Schedule]) -> list[Dimension]:
    """The columns in which any row has a value."""
    used = {column for schedule in schedules for row in schedule.rows for column in row.values}
    return [column for column in Dimension if column in used]


def label_of(feature: Feature) -> str:
    """Such as G12."""
    return f"{LETTERS[feature.kind]}{feature.number}"


def feed_schedules(
    structure: Structure, components: Sequence[Component], features: Sequence[Feature], measure: Measure
) -> list[Schedule]:
    """All the dimensions of a transition, of these features, and of the other sides of these components."""
    points = _PointLister(measure, _CHORD_MISFIT * structure.narrowest)
    found = list(transition_schedules(structure.transition))
    for name, group in groupby(features, lambda feature: feature.component):
        own = list(group)
        found.append(Schedule(name, f"{name}, inside" if name == HORN else name, [*map(_feature_row, own)]))
        for wall in own:
            if len(wall.sides) > 1 or any(side.spans for side in wall.sides):
                rows = points.rows(f"{label_of(wall)}.", wall.name, wall.sides, is_closed=False)
                found.append(Schedule(name, f"{wall.kind} {label_of(wall)}", rows))
    turned = {feature.component for feature in features}
    for component in components:
        name = component.name
        if name == HORN:
            corners = inside_and_outside(structure, component.contours[0])[1][1:-1]
            title = OUTSIDE if metal(structure).nominal_wall is None else f"{OUTSIDE}, nominal"
            found.append(Schedule(OUTSIDE, title, points.rows("O", OUTSIDE, corners, is_closed=False)))
        listed = component.contours[1:] if name in turned else component.contours
        for number, contour in enumerate(listed):
            is_hole = area(tuple(side.start for side in contour)) < 0
            letter = _loop_letter(number) if len(component.contours) > 1 else ""
            prefix = f"{name[0].upper()}{name.partition(' ')[2]}{letter}"
            title = f"{'cavity in ' if is_hole else ''}{name}{f' ({prefix})' if letter else ''}"
            found.append(Schedule(name, title, points.rows(f"{prefix}.", title, contour, is_closed=True)))
    return found


def transition_schedules(blocks: Sequence[TransitionBlock]) -> Iterator[Schedule]:
    """The blocks, and then the corners of each outline before it is turned and shifted."""
    if not blocks:
        return
    labels = [f"{BLOCK_LETTER}{number}" for number in range(1, len(blocks) + 1)]
    rows = [
        ScheduleRow(
            label,
            f"transition block {number}",
            {Dimension.Z: start, Dimension.LENGTH: block.length} | _block_values(block),
        )
        for number, (label, block, start) in enumerate(zip(labels, blocks, block_starts(blocks), strict=True), 1)
    ]
    yield Schedule(TRANSITION, TRANSITION, rows)
    for row, block in zip(rows, blocks, strict=True):
        prism = block.guide if isinstance(block, BoredCone) else block
        if isinstance(prism, Prism):
            yield from outline_schedule(row, prism.shape)


def outline_schedule(row: ScheduleRow, shape: CrossSection) -> Iterator[Schedule]:
    """The corners of the opening that a row is about, if it is drawn."""
    if isinstance(shape, DrawnShape):
        corners = [
            ScheduleRow(
                f"{row.label}.{number}",
                f"{row.name}, point {number}",
                {Dimension.X: x, Dimension.Y: y} | ({Dimension.VIA_X: via[0], Dimension.VIA_Y: via[1]} if via else {}),
            )
            for number, (x, y, via) in enumerate(shape.loop, 1)
        ]
        yield Schedule(TRANSITION, f"outline of {row.label}", corners)


def prism_values(prism: Prism) -> Values:
    """The dimensions of a prism's opening."""
    values = _shape_values(prism.shape)
    if prism.septum:
        values |= {Dimension.SEPTUM_THICKNESS: prism.septum.thickness, Dimension.SEPTUM_HEIGHT: prism.septum.height}
    if prism.angle:
        values[Dimension.ANGLE] = math.degrees(prism.angle)
    if any(prism.offset):
        values[Dimension.X], values[Dimension.Y] = prism.offset
    return values


def _block_values(block: TransitionBlock) -> Values:
    match block:
        case Prism():
            return prism_values(block)
        case BoredCone():
            cone = {Dimension.CONE_DIAMETER: 2 * block.start_radius, Dimension.CONE_END_DIAMETER: 2 * block.end_radius}
            return prism_values(block.guide) | cone
        case Probe():
            probe = {Dimension.PROBE_DIAMETER: 2 * block.radius, Dimension.PROBE_LENGTH: block.depth}
            return probe | {
                Dimension.HOLE_DIAMETER: 2 * block.hole,
                Dimension.BACK: block.back,
                Dimension.FRONT: block.front,
            }
        case SideArm():
            return _shape_values(block.shape) | {Dimension.BACK: block.back, Dimension.FRONT: block.front}
        case CadJunction():
            return {}


def _shape_values(shape: CrossSection) -> Values:
    match shape:
        case Rectangle():
            corner = {Dimension.CORNER_RADIUS: shape.corner} if shape.corner else {}
            return {Dimension.BROAD: shape.broad, Dimension.NARROW: shape.narrow} | corner
        case Circle():
            return {Dimension.DIAMETER: 2 * shape.radius} | ({Dimension.FLATS: shape.flats} if shape.flats else {})
        case DrawnShape():
            return {}


def _feature_row(feature: Feature) -> ScheduleRow:
    values = {
        Dimension.Z: feature.start,
        Dimension.Z_END: feature.stop,
        Dimension.LENGTH: feature.stop - feature.start,
        Dimension.DIAMETER: 2 * feature.radius,
    }
    if feature.sides:
        values[Dimension.END_DIAMETER] = 2 * feature.end_radius
    if feature.inner_radius is not None:
        values[Dimension.INNER_DIAMETER] = 2 * feature.inner_radius
    if feature.depth is not None:
        values[Dimension.DEPTH] = feature.depth
    return ScheduleRow(label_of(feature), feature.name, values)


def _loop_letter(number: int) -> str:
    """a to z, and then aa, ab and so on."""
    high, low = divmod(number, 26)
    return (_loop_letter(high - 1) if high else "") + chr(ord("a") + low)


class _PointLister(NamedTuple):
    """Lists the points of contours. The chords between those of a smooth wall stay `within` mm of it."""

    measure: Measure
    within: float

    def rows(self, prefix: str, name: str, sides: Contour, is_closed: bool) -> list[ScheduleRow]:
        listed = [values for side in sides for values in self._along(side)]
        if not is_closed:
            listed.append(_point_values(sides[-1].end))
        return [ScheduleRow(f"{prefix}{n}", f"{name}, point {n}", values) for n, values in enumerate(listed, 1)]

    def _along(self, side: ContourSide) -> Iterator[Values]:
        """A side's points, without its end."""
        if abs(side.bulge) > 1:  # over half a circle, which a radius alone would not tell from the rest of it
            start, end = complex(*side.start), complex(*side.end)
            middle = (start + end) / 2 - 0.5j * side.bulge * (end - start)
            bulge = math.tan(cmath.phase(1 + 1j * side.bulge) / 2)
            for ends in pairwise([side.start, (middle.real, middle.imag), side.end]):
                yield from self._along(ContourSide(*ends, bulge))
            return
        yield _point_values(side.start) | ({Dimension.ARC_RADIUS: side.arc_radius} if side.bulge else {})
        if side.spans:
            planes = self._planes(side)[:: 1 if side.start < side.end else -1]
            yield from (_point_values((z, side.radius_at(z))) for z in planes)

    def _planes(self, side: ContourSide) -> list[float]:
        """Round values of z within a smooth wall, which a table shows exactly."""
        first, last = sorted((side.start[0], side.end[0]))
        unit = self.measure.size
        pitch = max(unit * round_below((last - first) / unit / _LEAST_POINTS), self.measure.resolution)
        grid = [pitch * n for n in range(math.floor(first / pitch), math.ceil(last / pitch) + 1)]
        inner = [z for z in grid if min(z - first, last - z) > self.measure.resolution]
        return [z for ends in pairwise([first, *inner, last]) for z in self._halved(side, *ends)][1:]

    def _halved(self, side: ContourSide, first: float, last: float) -> Iterator[float]:
        """`first`, and the planes that must be added before `last`."""
        chord = ContourSide((first, side.radius_at(first)), (last, side.radius_at(last)))
        probes = (first + share * (last - first) for share in (0.25, 0.5, 0.75))
        misfit = max(abs(side.radius_at(z) - chord.radius_at(z)) for z in probes)
        step = self.measure.resolution
        if misfit <= self.within or last - first < 3 * step:
            yield first
            return
        middle = step * round((first + last) / 2 / step)
        yield from self._halved(side, first, middle)
        yield from self._halved(side, middle, last)


def _point_values(point: Point) -> Values:
    return {Dimension.Z: point[0], Dimension.DIAMETER: 2 * point[1]}
