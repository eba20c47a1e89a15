"""The keys of a horn file beside its sections."""

import re

from hornsim.errors import InputError
from hornsim.geometry.outside.kinds import Flange, Outline, Wall
from hornsim.geometry.outside.outline import MAX_OUTLINE_POINTS
from hornsim.geometry.structure import Outside
from hornsim.reading.horn.radii import either, spelling
from hornsim.reading.quantities import find_length_unit, parse_conductivity, parse_frequencies, split_quantity
from hornsim.reading.yamlfile.kinds import FREQUENCY, NUMBER
from hornsim.reading.yamlfile.mapping import MappingReader, plain_word
from hornsim.reading.yamlfile.scope import Scope
from hornsim.reading.yamlfile.tree import Node
from hornsim.wording import shown

_OUTSIDE_FORMS = "write flange, guide, {wall: 2mm} or {outline: [[z, r], ...]}"


def read_frequencies(node: Node | None, scope: Scope) -> tuple[str, ...]:
    """The file's frequencies and sweeps, each spelt as for --freq, with its parameters put in."""
    if node is None or node.items == []:
        return ()
    entries = []
    for item in node.items or [node]:
        if not item.text:
            item.fail(
                "each frequency must be a value such as 8.45GHz, or a sweep such as 8GHz:9GHz:101, with no spaces"
            )
        parts = [part.strip() for part in item.text.split(":")]
        for n, part in enumerate(parts):
            quantity = split_quantity(part)
            if quantity is None or not (quantity[1].isalpha() or not quantity[1]):
                parts[n] = f"{scope.number(Node(item.path, item.line, part), 'frequencies', FREQUENCY):.15g}"
        entries.append(":".join(parts))
    try:
        parse_frequencies(entries)
    except InputError as error:
        node.fail(f"frequencies: {error}")
    return tuple(entries)


def read_conductivity(fields: MappingReader) -> float | None:
    """The metal's conductivity in S/m, from a number, a metal's name or arithmetic. None is a perfect conductor."""
    if "conductivity" not in fields:
        return None
    text = fields.text("conductivity")
    is_arithmetic = any(fields.scope.knows(word) for word in re.findall(r"[^\W\d]\w*", text)) or "*" in text
    value = fields.scope.number(fields["conductivity"], "conductivity", NUMBER) if is_arithmetic else text
    try:
        return parse_conductivity(value)
    except InputError as error:
        fields.fail(str(error), "conductivity")


def read_unit(fields: MappingReader) -> str:
    """The unit in which to show the design. One that is written in wavelengths is shown in mm."""
    return (find_length_unit(fields.text("units").strip()) if "units" in fields else None) or "mm"


def ends_in_guide(fields: MappingReader) -> bool:
    """Whether the file says that a matched guide is meant."""
    return "outside" in fields and plain_word(fields["outside"].text or "") == "guide"


def read_outside(fields: MappingReader) -> Outside | None:
    """The horn's outside. None stands for a matched guide, which radiates by the aperture model."""
    if "outside" not in fields or ends_in_guide(fields):
        return None
    node = fields["outside"]
    if node.entries is None:
        if plain_word(node.text or "") != "flange":
            node.fail(
                f"outside cannot be {shown(node.text or '')}; {_OUTSIDE_FORMS}, or leave it out for the aperture model"
            )
        return Flange()
    outside = fields.inside("outside", ("wall", *either("outline")[::-1]))
    if len(outside.entries) != 1:
        node.fail(f"outside takes one form; {_OUTSIDE_FORMS}")
    if "wall" in outside:
        return Wall(outside.length("wall"))
    key, scale = spelling(outside, "outline")
    items = outside.items(key, "[z, r]")
    points = []
    if len(items) > MAX_OUTLINE_POINTS:
        node.fail(f"the outline is over the limit of {MAX_OUTLINE_POINTS:,} outline points")
    for item in items:
        point = fields.scope.value(item, "outline")
        if not isinstance(point, list) or len(point) != 2:
            item.fail("each point of an outline must be [z, r], with points for decimal marks")
        points.append((point[0] * fields.scope.unit, scale * point[1] * fields.scope.unit))
    return Outline(tuple(points))
