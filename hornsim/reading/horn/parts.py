"""The `parts` of a horn file."""

from typing import NamedTuple

from hornsim.geometry.parts import Corner, Part
from hornsim.geometry.structure import Point
from hornsim.reading.yamlfile.fields import Fields
from hornsim.reading.yamlfile.tree import Node

_KEYS = ("eps_r", "loss_tangent", "metal", "name", "outline")
_EXAMPLE = "{eps_r: 2.53, outline: [[10, 0], [20, 0], [20, 5], [10, 5]]}"
_MOST_EPS_R = 1000  # as for a section's filling


class PlacedParts(NamedTuple):
    parts: tuple[Part, ...]
    places: list[str]  # the file and line of each


def read_parts(top: Fields) -> PlacedParts:
    """Their form and their materials are checked here, and the rest by `check_parts`."""
    nodes = top.items("parts", _EXAMPLE) if "parts" in top and top["parts"].items != [] else []
    parts = tuple(_part(Fields(node, top.scope, _KEYS, "a part")) for node in nodes)
    return PlacedParts(parts, [node.where for node in nodes])


def _part(fields: Fields) -> Part:
    if fields.choice("metal", ("true", "false", "yes", "no"), "false") in ("true", "yes"):
        fields.refuse(("eps_r", "loss_tangent"), "in a part that is metal")
        return Part(_outline(fields), is_metal=True)
    if "eps_r" not in fields:
        fields.fail("the part has no material; add eps_r: 2.53, or metal: true")
    return Part(_outline(fields), fields.number("eps_r", 1, _MOST_EPS_R), fields.number("loss_tangent", 0, 1, 0.0))


def _outline(fields: Fields) -> tuple[Corner, ...]:
    corners: list[Corner] = []
    for item in fields.items("outline", "[z, r]"):
        if item.entries is None:
            corners.append(Corner(*_point(fields, item)))
            continue
        via = Fields(item, fields.scope, ("via",), "an arc")["via"]
        if not corners or corners[-1].via is not None:
            item.fail("this via is out of place; an arc is one {via: [z, r]} after the point at which it starts")
        corners[-1] = corners[-1]._replace(via=_point(fields, via))
    return tuple(corners)


def _point(fields: Fields, node: Node) -> Point:
    point = fields.scope.value(node, "outline")
    if not isinstance(point, list) or len(point) != 2:
        node.fail("each point of an outline must be [z, r], with points for decimal marks")
    return point[0] * fields.scope.unit, point[1] * fields.scope.unit
