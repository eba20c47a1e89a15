"""The bodies of revolution that a workshop makes: the horn, its rods, its fillings and parts, or its mandrel."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace

import shapely

from hornsim.geometry.coincidence import contact_distance
from hornsim.geometry.manufacture.contours import Contour, ContourSide, TrueWalls, contour_of_arcs, polygon_of
from hornsim.geometry.manufacture.features import HORN, inside_and_outside, rod_name
from hornsim.geometry.metal import dielectrics, metal
from hornsim.geometry.parts.trimmed import cut_parts
from hornsim.geometry.pieces import Filling
from hornsim.geometry.polygons import Polygon, area, rounded, sides
from hornsim.geometry.structure import Structure

MANDREL = "mandrel"
_COLLAR = 0.1  # of the aperture's radius: thick enough to carry the rings that form chokes


@dataclass(frozen=True)
class Component:
    """One body of one material, which is metal unless it has a `filling`. Its contours lie in (z, r), in mm."""

    name: str
    contours: tuple[Contour, ...]
    filling: Filling | None = None
    conductivity: float | None = None  # S/m, if the design gives it

    def region(self, within: float) -> shapely.Geometry:
        """Its half-section, with chords that stay `within` mm of its curves."""
        return region_of(polygon_of(contour, within) for contour in self.contours)


def components(structure: Structure) -> list[Component]:
    """The horn from z = 0 on, its rods, its fillings and its parts. No two overlap."""
    walls = TrueWalls(structure)
    body = metal(structure)
    metals = [(HORN, body.horn, structure.conductivity)]
    rod_conductivity = structure.rod_conductivity or structure.conductivity
    metals += [(rod_name(number), rod, rod_conductivity) for number, rod in enumerate(body.rods, 1)]
    found = []
    for name, polygon, conductivity in metals:
        cavities = [hole for hole in body.holes if shapely.Polygon(polygon).covers(shapely.Polygon(hole))]
        found.append(Component(name, tuple(map(walls.contour, (polygon, *cavities))), conductivity=conductivity))
    parts = list(_parts(structure))
    for number, dielectric in enumerate(dielectrics(structure), 1):
        filling = Filling(dielectric.eps_r, dielectric.loss_tangent)
        whole = Component(f"filling {number}", tuple(map(walls.contour, dielectric.polygons)), filling)
        found.append(_without_parts(whole, parts, contact_distance(structure)))
    return [each for each in (*found, *parts) if each.contours and each.filling != Filling()]


def mandrel(structure: Structure) -> Component:
    """The former on which the horn is electroformed: all that lies within its wall, with no rod and no dielectric.

    Chokes that open in the aperture's plane would be loose rings, so a collar beyond that plane joins them on.
    """
    inside, _ = inside_and_outside(structure, TrueWalls(structure).contour(metal(structure).horn))
    length, rim = inside[-1].end
    has_chokes = any(side.end[0] == length for side in inside[:-1])
    front = length + float(f"{_COLLAR * rim:.1g}") if has_chokes else length
    corners = list(dict.fromkeys([inside[0].start, (0.0, 0.0), (front, 0.0), (front, rim), (length, rim)]))
    ends = [ContourSide(*side) for side in sides(corners)][:-1]
    wall = [side.reversed for side in inside[::-1]]
    if has_chokes and wall[0].is_cylinder:
        wall[0] = wall[0]._replace(start=ends.pop().start)
    return Component(MANDREL, ((*ends, *wall),))


def region_of(polygons: Iterable[Polygon]) -> shapely.Geometry:
    """The area within polygons that run anticlockwise round material, and clockwise round holes."""
    region = shapely.Polygon()
    for polygon in sorted(polygons, key=lambda each: -abs(area(each))):
        shape = shapely.make_valid(shapely.Polygon(polygon)).buffer(0)
        region = region.union(shape) if area(polygon) > 0 else region.difference(shape)
    return region


def rings_of(region: shapely.Geometry) -> list[Polygon]:
    """The polygons round an area: anticlockwise round material, and clockwise round holes."""
    pieces = (shapely.geometry.polygon.orient(each) for each in shapely.get_parts(region) if each.area)
    return [tuple(ring.coords[:-1]) for piece in pieces for ring in (piece.exterior, *piece.interiors)]


def _parts(structure: Structure) -> Iterator[Component]:
    """The parts, each with its number in the design. One of air is among them, since it hollows a filling."""
    numbers = {part: number for number, part in enumerate(structure.parts, 1)}
    for part, loops in cut_parts(structure):
        component = Component(f"part {numbers[part]}", tuple(map(contour_of_arcs, loops)))
        if part.is_metal:
            yield replace(component, conductivity=structure.conductivity)
        else:
            yield replace(component, filling=Filling(part.eps_r, part.loss_tangent))


def _without_parts(filling: Component, parts: list[Component], contact: float) -> Component:
    """A filling without the space that parts take from it. If they take any, its curves become chords."""
    whole = filling.region(contact)
    taken = [region for part in parts if whole.buffer(-2 * contact).intersects(region := part.region(contact))]
    if not taken:
        return filling
    # Where a part lies on a curved wall, its chords and the wall's leave slivers between them.
    left = whole.difference(shapely.union_all(taken))
    left = left.buffer(-2 * contact, join_style="mitre").buffer(2 * contact, join_style="mitre")
    contours = (tuple(ContourSide(*side) for side in sides([*map(rounded, ring)])) for ring in rings_of(left))
    return replace(filling, contours=tuple(contours))
