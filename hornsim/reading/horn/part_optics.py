"""The short forms of parts that shape a beam: lenses, splash plates and dishes. A point is z + jr in mm."""

import math

import numpy as np

from hornsim.arrays import ComplexArray, RealArray
from hornsim.geometry.parts.bore import Bore
from hornsim.geometry.parts.fitting import arc, arcs_along, corners
from hornsim.geometry.structure import Corner, Part
from hornsim.reading.horn.part_fittings import extent
from hornsim.reading.horn.part_materials import dielectric, has_material, metal
from hornsim.reading.horn.radii import read_radius
from hornsim.reading.yamlfile.mapping import MappingReader

_LEAST_INDEX = 1.01  # a weaker lens would be a hundred times as thick as the path that it makes up
_SHEET = 0.02  # of its radius: the thickness of a dish or a plate, unless given


def lens(fields: MappingReader, bore: Bore) -> list[Part]:
    """A lens that turns a spherical wave from its focus into a plane one."""
    rim = fields.position("at", bore.length)
    radius = read_radius(fields, "radius", bore.at(rim)[0])
    edge = fields.length("edge", 0.0, zero=True)
    index = math.sqrt(dielectric(fields, []).eps_r)
    if index < _LEAST_INDEX:
        fields.fail("a lens of this material would hardly bend a wave; use a denser one, as in material: ptfe")
    is_hyperbolic = fields.choice("kind", ("hyperbolic", "elliptical"), "hyperbolic") == "hyperbolic"
    distance = _focus_to_rim(fields, bore, complex(rim, radius), index if is_hyperbolic else None)
    if is_hyperbolic:
        return [dielectric(fields, _hyperbolic(complex(rim, radius), distance, index, edge))]
    if (distance + edge) * index <= math.hypot(distance + edge, radius):
        fields.fail("the focus is too near for an elliptical lens; move it back, or write kind: hyperbolic")
    return [dielectric(fields, _elliptical(complex(rim, radius), distance, index, edge))]


def _focus_to_rim(fields: MappingReader, bore: Bore, rim: complex, index: float | None) -> float:
    """The axial distance from a lens's focus to its rim. `index` is given for a hyperbolic face, not for a sphere."""
    if "focal_length" in fields:
        fields.refuse(("focus",), "beside focal_length")
        focal = fields.length("focal_length")
        if index is not None:
            return focal + (math.sqrt(focal**2 + rim.imag**2 * (index + 1) / (index - 1)) - focal) / (index + 1)
        if focal <= rim.imag:
            fields.fail(f"focal_length must be over the lens's radius of {rim.imag:g} mm", "focal_length")
        return math.sqrt(focal**2 - rim.imag**2)
    if "focus" in fields:
        distance = rim.real - fields.position("focus")
    else:
        radius, angle = bore.at(rim.real)
        if angle <= 0:
            fields.fail("the wall does not flare at this lens, so has no apex to focus on; add focal_length or focus")
        distance = radius / math.tan(angle)
    if distance <= 0 or (index is not None and index * distance <= math.hypot(distance, rim.imag)):
        fields.fail("the focus would lie within or beyond the lens; move focus back, or use a denser material", "focus")
    return distance


def _hyperbolic(rim: complex, distance: float, index: float, edge: float) -> list[Corner]:
    """The outline of a lens with a hyperbolic inner face and a flat outer one."""
    focal = (index * distance - math.hypot(distance, rim.imag)) / (index - 1)

    def face(r: RealArray) -> ComplexArray:
        depth = (np.sqrt(focal**2 + r**2 * (index + 1) / (index - 1)) - focal) / (index + 1)
        return rim.real - distance + focal + depth + 1j * r

    side = [rim, rim + edge] if edge > 0 else [rim]
    return [*arcs_along(face, 0, rim.imag)[:-1], *corners(*side, rim.real + edge)]


def _elliptical(rim: complex, distance: float, index: float, edge: float) -> list[Corner]:
    """The outline of a lens with an elliptical outer face. Its inner one is a sphere about the focus."""
    focus = rim.real - distance
    spoke = complex(distance, rim.imag)
    last = complex(distance + edge, rim.imag)

    def face(angle: RealArray) -> ComplexArray:
        return focus + (index * abs(last) - last.real) / (index - np.cos(angle)) * np.exp(1j * angle)

    inner = arc(focus + abs(spoke), focus + (spoke * abs(spoke)) ** 0.5)
    outer = arcs_along(face, math.atan2(last.imag, last.real), 0)
    side = corners(rim) if edge > 0 else []
    return [inner, *side, outer[0]._replace(z=rim.real + edge, r=rim.imag), *outer[1:]]


def splash_plate(fields: MappingReader, bore: Bore) -> list[Part]:
    """A disc before the mouth, with a cone that points at it. A material holds it, and plugs the guide."""
    radius = read_radius(fields, "radius")
    face = bore.length + fields.length("distance")
    point = face - fields.length("cone", 0.0, zero=True)
    back = face + fields.length("thickness", _SHEET * radius)
    foot = fields.length("cone_radius", radius)
    if foot > radius:
        fields.fail(f"the cone is wider than the plate, whose radius is {radius:g} mm; narrow it", "cone_radius")
    rim = [complex(face, foot), complex(face, radius)] if foot < radius else [complex(face, radius)]
    plate = metal(corners(point, *rim, complex(back, radius), back))
    if not has_material(fields):
        fields.refuse(("plug", "point"), "without a material for the support")
        return [plate]
    start = bore.length - extent(fields, "plug", bore.mouth)
    tip = start - fields.length("point", 0.0, zero=True)
    if tip < 0:
        fields.fail("the support reaches back past the input; shorten plug or point", "plug")
    plug = bore.seat(start, bore.length)
    return [dielectric(fields, corners(tip, *plug, complex(face, radius), face)), plate]


def paraboloid(fields: MappingReader, bore: Bore) -> list[Part]:
    """A paraboloidal dish. One that faces forward stands round the horn, which passes through it."""
    radius = read_radius(fields, "radius")
    focus = fields.position("focus", bore.length)
    if "focal_length" in fields:
        fields.refuse(("f_over_d",), "beside focal_length")
    elif "f_over_d" not in fields:
        fields.fail("the dish has no depth; add f_over_d: 0.35, or focal_length")
    focal = (
        fields.length("focal_length") if "focal_length" in fields else 2 * radius * fields.number("f_over_d", 0.1, 10)
    )
    if "facing" not in fields:
        fields.fail(
            "say which way the dish looks; add facing: back if the horn points at it, or facing: forward if the horn "
            "comes through it to a splash plate or a subreflector"
        )
    way = 1 if fields.choice("facing", ("back", "forward")) == "forward" else -1
    thickness = fields.length("thickness", _SHEET * radius)
    shroud = fields.length("shroud", 0.0, zero=True)
    vertex = focus - way * focal

    def face(r: RealArray) -> ComplexArray:
        return vertex + way * r**2 / (4 * focal) + 1j * r

    hole = fields.length("hole", _hole_for_horn(bore, vertex, way / (4 * focal), -way * thickness), zero=True)
    if hole >= radius:
        fields.fail(f"the dish is {2 * radius:g} mm across, and no wider than its hole; widen it, or give its unit")
    rim = complex(face(np.array(radius)))
    lip = [rim + way * shroud, rim + way * shroud + 1j * thickness, rim + (1j - way) * thickness] if shroud else []
    back = arcs_along(lambda r: face(r) - way * thickness, radius, hole)
    return [metal([*arcs_along(face, hole, radius), *corners(*lip), *back])]


def _hole_for_horn(bore: Bore, vertex: float, curvature: float, behind: float) -> float:
    """The radius from which on the dish z = vertex + curvature r² stays out of the inside of the horn."""
    hole = 0.0
    for start, stop, wall in bore.spans(0, bore.length):
        reach = [vertex + depth + curvature * r**2 for depth in (0, behind) for r in (0, wall.greatest)]
        if min(reach) < stop and max(reach) > start:
            hole = max(hole, *(span.wall.greatest + bore.bite for span in bore.spans(start, min(stop, max(reach)))), 0)
    return hole
