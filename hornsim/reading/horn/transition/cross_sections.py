"""The cross-section of a transition's block. Its lengths are rounded, so that faces which should coincide do."""

from hornsim.errors import InputError
from hornsim.geometry.coincidence import DECIMALS
from hornsim.geometry.parts.curves import enclosed_area
from hornsim.geometry.transition.shapes import XY, Circle, CrossSection, DrawnShape, Loop, Rectangle, Vertex
from hornsim.geometry.transition_air.checks import outline_fault
from hornsim.geometry.transition_air.openings import loop_sides
from hornsim.limits import MAX_LENGTH, MAX_PRISM_POINTS
from hornsim.reading.horn.radii import CIRCULAR_KEYS, is_guide_name, read_circular
from hornsim.reading.standard_guides import rectangular_sides
from hornsim.reading.yamlfile.mapping import MappingReader
from hornsim.reading.yamlfile.tree import Node

RECTANGULAR_KEYS = ("rectangular", "square")
SHAPE_KEYS = (*RECTANGULAR_KEYS, *CIRCULAR_KEYS, "outline")


def kept(length: float) -> float:
    """A length to the decimals that every dimension is kept to."""
    return round(length, DECIMALS) + 0.0


def read_cross_section(fields: MappingReader) -> CrossSection:
    """The shape that one of `SHAPE_KEYS` gives, with its `corner` or its `flats`."""
    key = _one_of(fields, SHAPE_KEYS)
    if key not in RECTANGULAR_KEYS:
        fields.refuse(("corner",), "on a guide that is not rectangular")
    if key not in CIRCULAR_KEYS:
        fields.refuse(("flats",), "on a guide that is not circular")
    if key in RECTANGULAR_KEYS:
        return read_rectangle(fields)
    if key in CIRCULAR_KEYS:
        return Circle(kept(read_circular(fields)), kept(fields.length("flats", 0.0, zero=True)))
    return DrawnShape(_outline(fields))


def read_rectangle(fields: MappingReader) -> Rectangle:
    """A rectangular or square guide, by its standard name or its size. A square by name has that guide's broad side."""
    key = _one_of(fields, RECTANGULAR_KEYS)
    corner = kept(fields.length("corner", 0.0, zero=True))
    if is_guide_name(fields, key):
        try:
            broad, narrow = rectangular_sides(fields.text(key))
        except InputError as error:
            fields.fail(str(error), key)
        return Rectangle(broad, broad if key == "square" else narrow, corner)
    if key == "square":
        side = kept(fields.length(key))
        return Rectangle(side, side, corner)
    sides = fields.scope.value(fields[key], key)
    if not isinstance(sides, list) or len(sides) != 2:
        fields.fail("rectangular takes a name such as WR75, or [broad, narrow] with points for decimal marks", key)
    broad, narrow = (kept(fields.in_mm(side, key)) for side in sides)
    return Rectangle(broad, narrow, corner)


def read_point(fields: MappingReader, node: Node, label: str) -> XY:
    """A place [x, y] across the axis."""
    point = fields.scope.value(node, label)
    if not isinstance(point, list) or len(point) != 2:
        node.fail(f"{label} takes [x, y], with points for decimal marks")
    x, y = (kept(value * fields.scope.unit) for value in point)
    if max(abs(x), abs(y)) > MAX_LENGTH:
        node.fail(f"{label} is over the limit of {MAX_LENGTH:g} mm; check its exponent and unit")
    return x, y


def _one_of(fields: MappingReader, keys: tuple[str, ...]) -> str:
    given = [key for key in keys if key in fields]
    if not given:
        fields.fail(f"{fields.what} has no cross-section; add one of {', '.join(keys)}, as in rectangular: WR75")
    if len(given) > 1:
        fields.fail(f"{given[0]} and {given[1]} each give a cross-section; keep one", given[1])
    return given[0]


def _outline(fields: MappingReader) -> Loop:
    items = fields.items("outline", "[x, y]")
    if sum(item.entries is None for item in items) > MAX_PRISM_POINTS:
        fields.fail(f"the outline is over the limit of {MAX_PRISM_POINTS} points; draw its curves as arcs", "outline")
    vertices: list[Vertex] = []
    for item in items:
        if item.entries is None:
            vertices.append(Vertex(*read_point(fields, item, "outline")))
            continue
        via = MappingReader(item, fields.scope, ("via",), "an arc")["via"]
        if not vertices or vertices[-1].via is not None:
            item.fail("this via is out of place; an arc is one {via: [x, y]} after the point at which it starts")
        vertices[-1] = vertices[-1]._replace(via=read_point(fields, via, "via"))
    following = [*vertices[1:], vertices[0]]
    loop = tuple(each for each, after in zip(vertices, following, strict=True) if each.via or each[:2] != after[:2])
    if fault := outline_fault(loop):
        fields.fail(fault, "outline")
    return loop if enclosed_area(loop_sides(loop)) > 0 else _reversed(loop)


def _reversed(loop: Loop) -> Loop:
    """The same outline the other way round, in which each arc belongs to the vertex at its other end."""
    return tuple(loop[n]._replace(via=loop[n - 1].via) for n in reversed(range(len(loop))))
