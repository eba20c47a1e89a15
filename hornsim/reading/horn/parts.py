"""The `parts` of a horn file."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

from hornsim.errors import InputError, muted_warnings
from hornsim.geometry.areas import mean_distance
from hornsim.geometry.parts.bore import Bore
from hornsim.geometry.structure import Corner, Part, Point, Structure
from hornsim.reading.horn import part_fittings, part_optics
from hornsim.reading.horn.part_materials import of_any_material
from hornsim.reading.horn.radii import either
from hornsim.reading.materials import FILLING_KEYS
from hornsim.reading.yamlfile.mapping import MappingReader, plain_word
from hornsim.reading.yamlfile.tree import Node

_EXAMPLE = "{eps_r: 2.53, outline: [[10, 0], [20, 0], [20, 5], [10, 5]]}"
_RADIUS = either("radius")


class _ShortForm(NamedTuple):
    """A kind of part that is given by a few keys, and fitted to the horn."""

    draw: Callable[[MappingReader, Bore], list[Part]]
    keys: Sequence[str]


_WASHER = _ShortForm(
    part_fittings.washer, (*FILLING_KEYS, "metal", "start", "region", *either("radius", "bore"), "centre", "thickness")
)
_FORMS = {
    "washer": _WASHER,
    "bead": _WASHER,
    "window": _ShortForm(part_fittings.window, (*FILLING_KEYS, "start", *_RADIUS, "sag", "centre", "thickness")),
    "lens": _ShortForm(part_optics.lens, (*FILLING_KEYS, "kind", "at", *_RADIUS, "edge", "focus", "focal_length")),
    "dielectric_rod": _ShortForm(
        part_fittings.dielectric_rod, (*FILLING_KEYS, *_RADIUS, "plug", "point", *either("tip"), "taper", "length")
    ),
    "core": _ShortForm(part_fittings.core, (*FILLING_KEYS, "stop", "gap", "point", "start")),
    "teeth": _ShortForm(part_fittings.teeth, ("count", "start", "pitch", "slot", "slant", "depth")),
    "rim": _ShortForm(part_fittings.rim, _RADIUS),
    "splash_plate": _ShortForm(
        part_optics.splash_plate,
        (*_RADIUS, *FILLING_KEYS, "thickness", "cone", "cone_radius", "plug", "point", "distance"),
    ),
    "paraboloid": _ShortForm(
        part_optics.paraboloid,
        (*_RADIUS[::-1], "focal_length", "focus", "facing", "thickness", "shroud", "hole", "f_over_d"),
    ),
}


class PlacedParts(NamedTuple):
    """A file's parts, and where each is written."""

    parts: tuple[Part, ...]
    places: list[str]  # the file and line of each
    names: list[str]  # empty for one that has none


def read_parts(top: MappingReader, horn: Structure) -> PlacedParts:
    """The parts of a horn file, with short forms fitted to `horn`. `check_parts` is left to check their geometry."""
    if "parts" not in top or top["parts"].items == []:
        return PlacedParts((), [], [])
    bore = Bore(horn)
    found = [(part, node) for node in top.items("parts", _EXAMPLE) for part in _entry(node, top, bore)]
    return PlacedParts(
        tuple(part for part, _ in found), [node.where for _, node in found], [_name(n) for _, n in found]
    )


def _name(node: Node) -> str:
    """An entry's name, which a short form has among its own keys."""
    mappings = [node, *(node.entries or {}).values()]
    keys = (pair for mapping in mappings for pair in (mapping.entries or {}).items())
    return next((value.text or "" for key, value in keys if plain_word(key) == "name"), "")


def _entry(node: Node, top: MappingReader, bore: Bore) -> list[Part]:
    words = {plain_word(key): value for key, value in (node.entries or {node.text or "": node}).items()}
    name = next((word for word in words if word in _FORMS), None)
    if name is None:
        fields = MappingReader(node, top.scope, (*FILLING_KEYS, "metal", "name", *_FORMS, "outline"), "a part")
        return [of_any_material(fields, _outline(fields))]
    if len(node.entries or ()) > 1:
        node.fail(f"the keys of {name} must stand under it; indent them further, or write {name}: {{...}}")
    (draw, keys) = _FORMS[name]
    given = words[name]
    if given is node or given.text == "":  # the word alone, as a rim needs no keys
        given = Node(node.path, node.line, entries={}, key_lines={})
    fields = MappingReader(given, top.scope, (*keys[:-1], "name", keys[-1]), name)
    bore.near_misses.clear()
    parts = draw(fields, bore)
    if bore.near_misses and _depends_on_near_miss(parts, draw, fields, bore):
        z, face = bore.near_misses[0]
        node.warn(
            f"the {name} takes another shape, since it misses the face at z = {face:.9g} mm by {abs(z - face):.2g} mm; "
            "move it onto that face or well clear of it, or give its outline, and look at hornsim draw"
        )
    return parts


def _depends_on_near_miss(
    parts: list[Part], draw: Callable[[MappingReader, Bore], list[Part]], fields: MappingReader, bore: Bore
) -> bool:
    """Whether a short form would be fitted otherwise if it ended on the faces that it just misses."""
    try:
        with muted_warnings():
            on_faces = draw(fields, Bore(bore.structure, ends_on_faces=True))
    except InputError:
        return True
    allowed = bore.bite + max(abs(z - face) for z, face in bore.near_misses)
    return any(mean_distance(first, second) > allowed for first, second in zip(parts, on_faces, strict=True))


def _outline(fields: MappingReader) -> tuple[Corner, ...]:
    corners: list[Corner] = []
    for item in fields.items("outline", "[z, r]"):
        if item.entries is None:
            corners.append(Corner(*_point(fields, item)))
            continue
        via = MappingReader(item, fields.scope, ("via",), "an arc")["via"]
        if not corners or corners[-1].via is not None:
            item.fail("this via is out of place; an arc is one {via: [z, r]} after the point at which it starts")
        corners[-1] = corners[-1]._replace(via=_point(fields, via))
    return tuple(corners)


def _point(fields: MappingReader, node: Node) -> Point:
    point = fields.scope.value(node, "outline")
    if not isinstance(point, list) or len(point) != 2:
        node.fail("each point of an outline must be [z, r], with points for decimal marks")
    return point[0] * fields.scope.unit, point[1] * fields.scope.unit
