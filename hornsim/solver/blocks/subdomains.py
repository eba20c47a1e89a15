"""Which subdomains of a feed are meshed: each holds some parts, and ends in planes where the field is smooth."""

import bisect
import math
from collections.abc import Sequence
from dataclasses import replace
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from hornsim.geometry.coincidence import DECIMALS, SAME_PLACE
from hornsim.geometry.parts.domain import (
    BoundingSphere,
    DomainGeometry,
    Extent,
    SideKind,
    Zone,
    bounding_sphere,
    domain_near_parts,
    open_domain,
)
from hornsim.geometry.parts.shapes import back_thickness, body_corners, runs_between
from hornsim.geometry.structure import Section, Structure
from hornsim.geometry.walls.parabola import inner_wall, outer_wall, region_between

_MARGIN = 1 / 3  # wavelengths from a part or a corner to a plane, where there is room
_CLEARANCE = 0.4  # wavelengths from everything outside to the sphere
_OF_BACK = 0.8  # how far the input's guide may be meshed into the metal behind it
# A plane is chosen by its distance from the part, in margins, plus these.
_COST_OF_CROWDING = 0.7  # for each factor e by which a corner is nearer than the margin
_COST_OF_SLOT = 3.0  # where corners stand before its opening, and not only at its ends
# The two ways to solve an outside, in the cost of one corner. Fitted to timings of rods with 3 to 40 disks.
_FEWEST_CORNERS, _EVEN_CORNERS = 24, 30.0  # a mesh gains little under the first, and they tie at the second
_CORNERS_PER_WAVELENGTH, _RADIANS_PER_DOUBLING = 0.5, 20.0  # of currents: along the outline, and round its widest ring
_CORNERS_PER_AREA = 0.8  # of a mesh: for each square wavelength
_MOST_AREA = 500.0  # square wavelengths: the finer levels of a larger mesh would not fit in memory


class Subdomain(NamedTuple):
    """A part of the feed that is meshed as one block. With a sphere, it takes in the aperture and the outside."""

    extent: Extent
    geometry: DomainGeometry

    @property
    def corners(self) -> list[tuple[float, float]]:
        """The corners (z, r) that are near enough to affect the guides beside the subdomain, in order of z."""
        sides = self.geometry.sides
        within = {end for side in sides if side.left.zone == Zone.INSIDE for end in side.edge[:2]}
        within -= {
            end for side in sides if side.kind in (SideKind.START, SideKind.END, SideKind.AXIS) for end in side.edge[:2]
        }
        return sorted((point.real, point.imag) for point in self.geometry.vertices[sorted(within)].tolist())


class _Held(NamedTuple):
    """A range of z that a mesh must hold. It is endless if it takes in the outside."""

    low: float
    high: float


def find_subdomains(
    structure: Structure,
    k: float,
    whole: bool,
    model: Structure | None,
    overhang: float = math.inf,
    with_outside: bool = False,
) -> tuple[Subdomain, ...]:
    """The meshed subdomains, in order, for wavenumbers up to `k`. Their planes follow a nearby `model` if they can.

    None runs on into the input ports by more than `overhang`. `with_outside` meshes the outside in any case.
    """
    is_busy = with_outside or (bool(structure.drawn_outline) and is_cheaper_meshed(model or structure, k))
    return _subdomains(structure, k, whole, model, is_busy, overhang) if structure.parts or whole or is_busy else ()


def is_cheaper_meshed(structure: Structure, k: float) -> bool:
    """Whether an outline has so many corners that a mesh of the space round it costs less than currents on it.

    The currents' cost grows as the square of the corners, and the mesh's only in proportion, and with its area.
    """
    if structure.outside is None or structure.reflectors or len(structure.outside.points) < _FEWEST_CORNERS:
        return False
    corners = np.array([complex(*corner) for corner in body_corners(structure)])
    wavelength = 2 * math.pi / k
    area = math.pi / 2 * (bounding_sphere(structure, _CLEARANCE * wavelength).radius / wavelength) ** 2
    nodes = len(corners) + _CORNERS_PER_WAVELENGTH * float(np.abs(np.diff(corners)).sum()) / wavelength
    angles = 1 + k * float(corners.imag.max()) / _RADIANS_PER_DOUBLING
    return area < _MOST_AREA and angles * nodes**2 > _EVEN_CORNERS * (len(corners) + _CORNERS_PER_AREA * area)


@lru_cache(maxsize=8)
def _subdomains(
    structure: Structure, k: float, whole: bool, model: Structure | None, is_busy: bool, overhang: float
) -> tuple[Subdomain, ...]:
    if whole:
        held = [_Held(0.0, math.inf if structure.outside else structure.length)]
    else:
        held = sorted({*_held_by_parts(structure), *[_Held(structure.length, math.inf)] * is_busy})
    extents = None
    if model is not None and len(model.sections) == len(structure.sections):
        extents = [
            _carried(each.extent, model, structure, k)
            for each in find_subdomains(model, k, whole, None, overhang, is_busy)
        ]
        spans = [(extent.start, math.inf if extent.sphere else extent.stop) for extent in extents]
        extents = extents if all(any(a < low and high <= b for a, b in spans) for low, high in held) else None
    extents = [each._replace(start=max(each.start, -overhang)) for each in extents or _extents(structure, held, k)]
    return tuple(Subdomain(extent, open_domain(structure, extent)) for extent in extents)


def unmeshed_sections(structure: Structure, subdomains: Sequence[Subdomain]) -> list[list[tuple[int, Section]]]:
    """The sections, with their numbers, before each subdomain and after the last unless that takes in the outside.

    There must be a subdomain. Where it runs into a port, they are one of the port's section, with a length under zero.
    """
    planes = structure.planes
    ends = [0.0, *(z for subdomain in subdomains for z in subdomain.extent[:2]), structure.length]
    runs: list[list[tuple[int, Section]]] = []
    for start, stop in zip(ends[::2], ends[1 : None if subdomains[-1].extent.sphere is None else -1 : 2], strict=False):
        if stop - start < SAME_PLACE:
            number, regions = (len(planes) - 2, structure.mouth) if runs else (0, structure.inlet)
            lossless = tuple(replace(region, loss_tangent=0.0) for region in regions)
            runs.append([(number, Section(min(stop - start, 0.0), lossless))])
            continue
        numbers = range(
            bisect.bisect_right(planes, start + SAME_PLACE / 2) - 1, bisect.bisect_left(planes, stop - SAME_PLACE / 2)
        )
        runs.append([(n, section_part(structure.sections[n], start - planes[n], stop - planes[n])) for n in numbers])
    return runs


def section_part(section: Section, start: float, stop: float) -> Section:
    """What lies between two distances from its start."""
    if start <= 0 and stop >= section.length:
        return section
    span = max(start, 0.0) / section.length, min(stop / section.length, 1.0)
    regions = (
        region_between(
            inner_wall(region).part(*span), outer_wall(region).part(*span), region.eps_r, region.loss_tangent
        )
        for region in section.regions
    )
    return Section((span[1] - span[0]) * section.length, tuple(regions))


def _held_by_parts(structure: Structure) -> set[_Held]:
    """A range to mesh for each side of the space that a part has taken."""
    if not structure.parts:
        return set()
    geometry = domain_near_parts(structure)
    held = set()
    for side in geometry.sides:
        zones = {place.zone for place in (side.left, side.right) if place.part is not None}
        if Zone.INSIDE in zones:
            z = side.edge.at(geometry.vertices, np.linspace(0, 1, 17)).real
            held.add(_Held(float(z.min()), float(z.max())))
        if Zone.OUTSIDE in zones:
            held.add(_Held(structure.length, math.inf))
    return held


def _extents(structure: Structure, held: list[_Held], k: float) -> list[Extent]:
    planes = _Planes(structure, k)
    extents = list[Extent]()
    for low, high in held:
        start, stop = planes.choose(low, -1), planes.choose(high, 1)
        while extents and start < extents[-1].stop + planes.margin:
            start = min(start, extents[-1].start)
            stop = max(stop, extents.pop().stop)
        extents.append(Extent(start, stop))
    if extents and math.isinf(extents[-1].stop):
        start = extents[-1].start
        if structure.has_body:
            start = max(start, -_OF_BACK * back_thickness(structure))
        extents[-1] = Extent(start, structure.length, bounding_sphere(structure, _CLEARANCE * 2 * math.pi / k))
    return extents


def _carried(extent: Extent, model: Structure, structure: Structure, k: float) -> Extent:
    """Each plane keeps its place in its section, or its distance from the end that it lies beyond."""
    old, new = model.planes, structure.planes
    start, stop = (float(np.interp(z, old, new)) + min(z, 0) + max(z - old[-1], 0) for z in extent[:2])
    if extent.sphere is None or not _can_share_sphere(model, structure):
        return Extent(start, stop)
    centre = structure.length + (extent.sphere.centre - model.length)
    least = bounding_sphere(structure, _CLEARANCE * math.pi / k)
    if structure.has_body:
        start = max(start, -(1 + _OF_BACK) / 2 * back_thickness(structure))
    return Extent(
        start,
        structure.length,
        BoundingSphere(centre, max(extent.sphere.radius, least.radius + abs(least.centre - centre))),
    )


def _can_share_sphere(model: Structure, structure: Structure) -> bool:
    """Whether two structures radiate into the same share of a sphere, and both or neither have a drawn outline."""
    return (
        structure.outside is not None
        and model.in_half_space == structure.in_half_space
        and bool(model.drawn_outline) == bool(structure.drawn_outline)
    )


class _Planes:
    """The gaps along the axis between the planes in which the walls have corners. The ports are the first and last."""

    def __init__(self, structure: Structure, k: float) -> None:
        self._structure = structure
        runs = runs_between(structure, 0.0, structure.length)
        self.margin = min(_MARGIN * 2 * math.pi / k, structure.widest)
        corners = {round(z, DECIMALS) for run in runs for z in (run.planes[0], run.planes[-1])}
        self._ends = [-math.inf, *sorted(corners), math.inf]
        self._section_starts = structure.planes[:-1]

    def choose(self, z: float, way: int) -> float:
        """A plane before z (−1) or after it (1). Infinite if that would be beyond a mouth that radiates."""
        if math.isinf(z):
            return z
        best, least = math.inf, math.inf
        first = bisect.bisect_right(self._ends, z + way * self.margin / 2) - 1
        last = len(self._ends) - 1 - (self._structure.outside is not None)
        for gap in range(first, last) if way > 0 else range(first, -1, -1):
            low, high = self._ends[gap : gap + 2]
            low, high = (max(low, z), high) if way > 0 else (low, min(high, z))
            room = min(self.margin, (high - low) / 2)
            plane = low + room if way > 0 else high - room
            cost = abs(plane - z) / self.margin
            if cost > least:
                break
            if 2 * abs(plane - z) >= self.margin and room > 0:
                is_slot = room < self.margin and self._width(plane) > min(
                    map(self._width, (low - SAME_PLACE, high + SAME_PLACE))
                )
                cost += _COST_OF_CROWDING * math.log(self.margin / room) + _COST_OF_SLOT * is_slot
                best, least = (plane, cost) if cost < least else (best, least)
        return best

    def _width(self, z: float) -> float:
        section = self._structure.sections[max(bisect.bisect_right(self._section_starts, z) - 1, 0)]
        return sum(region.outer - region.inner for region in section.regions)
