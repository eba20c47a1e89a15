"""Cuts the open space into sections. Lengths are in mm, with z from the input."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import groupby, pairwise
from typing import NamedTuple

import shapely
from shapely import Geometry, Polygon

from hornsim.errors import InputError
from hornsim.geometry.coincidence import DECIMALS, SAME_PLACE
from hornsim.geometry.structure import Region, Section
from hornsim.geometry.walls.parabola import inner_wall, outer_wall, region_between
from hornsim.geometry.walls.smooth import Span
from hornsim.limits import MAX_ROWS, MAX_SECTIONS
from hornsim.reading.drawing.areas import polygons, union
from hornsim.reading.drawing.materials import Material
from hornsim.reading.drawing.sides import Sides

_NO_WIDTH = 1e-6  # mm


class PlacedSection(NamedTuple):
    """A section's regions, and the z of its two ends."""

    start: float
    stop: float
    regions: tuple[Region, ...]


def slices(space: Geometry, sides: Sides, planes: Iterable[float] = ()) -> list[PlacedSection]:
    """Cuts the open space at `planes`, and wherever a wall has a corner or starts a new parabola."""
    walls = [wall for piece in polygons(space) for wall in sides.walls(piece)]
    cuts, place = _planes([*planes, *(z for wall in walls for z in wall[:2])])
    starting: defaultdict[int, list[Span]] = defaultdict(list)
    for wall in walls:
        starting[place[wall.start]].append(wall)
    found: list[PlacedSection] = []
    active: list[Span] = []
    rows = 0
    for index, (start, stop) in enumerate(pairwise(cuts)):
        active = [wall for wall in active + starting[index] if place[wall.stop] > index]
        rows += len(active) // 2
        if index >= MAX_SECTIONS or rows > MAX_ROWS:
            raise InputError(f"the drawing is over the limit of {MAX_SECTIONS:,} sections with {MAX_ROWS:,} regions")
        ends = [(cuts[place[wall.start]], cuts[place[wall.stop]]) for wall in active]
        here = [
            span.wall.part((start - first) / (last - first), (stop - first) / (last - first)).rounded()
            for span, (first, last) in zip(active, ends, strict=True)
        ]
        here.sort(key=sum)
        if len(here) % 2:
            raise InputError(f"the outline has a sliver {start:.6g} mm from the input; draw its corner again")
        found.append(PlacedSection(start, stop, tuple(map(region_between, here[::2], here[1::2]))))
    return found


def with_undercuts_opened(space: Geometry, sides: Sides) -> tuple[Geometry, Geometry]:
    """The open space, widened round each undercut that sections cannot hold, and the metal that it so takes in."""
    boxes = list(_undercuts(slices(space, sides)))
    # The metal is cut from the boxes: cut from the wider space, it would keep hairlines along each slanted wall.
    return union([space, *boxes]), union(boxes).difference(space)


def _undercuts(found: Sequence[PlacedSection]) -> Iterator[Polygon]:
    """A box round each stretch in which an opening narrows to nothing, which sections cannot hold."""
    for _, group in groupby(found, lambda s: len(s.regions) > 1 and any(region.is_smooth for region in s.regions)):
        run = list(group)
        regions = [region for piece in run for region in piece.regions]
        if any(outer_wall(region).minus(inner_wall(region)).least < _NO_WIDTH for region in regions):
            low = min(inner_wall(r).least for r in regions)
            high = max(outer_wall(r).greatest for r in regions)
            yield shapely.box(run[0].start, low, run[-1].stop, high)


def filled(found: Sequence[PlacedSection], fillings: Sequence[tuple[Material, Geometry]]) -> tuple[Section, ...]:
    """The sections, each region with the last filling that holds its middle. Equal plain neighbours become one."""
    runs: list[PlacedSection] = []
    shapely.prepare([shape for _, shape in fillings])
    for start, stop, regions in found:
        for material, shape in fillings:
            regions = tuple(
                replace(region, eps_r=material.eps_r, loss_tangent=material.loss_tangent)
                if shapely.intersects_xy(shape, (start + stop) / 2, (region.inner + region.outer) / 2)
                else region
                for region in regions
            )
        carries_on = runs and runs[-1].regions == regions and not any(region.is_smooth for region in regions)
        runs.append(PlacedSection(runs.pop().start if carries_on else start, stop, regions))
    # The planes are rounded before the lengths, so that the rounding does not add up along the horn.
    return tuple(
        Section(round(round(stop, DECIMALS) - round(start, DECIMALS), DECIMALS), regions)
        for start, stop, regions in runs
    )


def _planes(places: Iterable[float]) -> tuple[list[float], dict[float, int]]:
    cuts: list[float] = []
    place = {}
    for z in sorted(set(places)):
        if not cuts or z - cuts[-1] > SAME_PLACE:
            cuts.append(float(z))
        place[z] = len(cuts) - 1
    return cuts, place
