"""The value of a table's `# parts:` line."""

from hornsim.errors import InputError
from hornsim.geometry.structure import Corner, Part, Point
from hornsim.reading.quantities import parse_length, parse_number
from hornsim.wording import nearest, shown

_KEYS = ("outline", "eps_r", "loss_tangent", "metal", "name")
_EXAMPLE = "{eps_r: 2.53, outline: [[z, r], [z, r], {via: [z, r]}, [z, r]]}"


def read_parts(value: object, unit: str | None) -> tuple[Part, ...]:
    """The parts that `value` lists, as text. `unit` is that of a bare number; with None, each carries its own."""
    parts = []
    for number, entry in enumerate(value if isinstance(value, list) else [value], 1):
        try:
            parts.append(_part(entry, unit))
        except InputError as error:
            raise InputError(f"part {number}: {error}") from None
    return tuple(parts)


def _part(entry: object, unit: str | None) -> Part:
    if not isinstance(entry, dict):
        raise InputError(f"{shown(entry)} is not a part; write {_EXAMPLE}")
    for key in entry:
        if key not in _KEYS:
            raise InputError(f"unknown key {shown(key)}; {nearest(key, _KEYS)}")
    if not isinstance(entry.get("outline"), list):
        raise InputError(f"there is no list of points; write {_EXAMPLE}")
    metal = str(entry.get("metal", "false")).lower()
    if metal not in ("true", "false"):
        raise InputError(f"metal is {shown(entry['metal'])}; write true or false")
    if metal == "true" and ("eps_r" in entry or "loss_tangent" in entry):
        raise InputError("it is both metal and a dielectric; keep either metal: true or eps_r")
    if metal == "false" and "eps_r" not in entry:
        raise InputError("it has no material; add eps_r: 2.53, or metal: true")
    eps_r, loss_tangent = parse_number(entry.get("eps_r", 1)), parse_number(entry.get("loss_tangent", 0))
    if eps_r < 1:
        raise InputError(f"eps_r is {eps_r:g}; it must be 1 (air) or more")
    if not 0 <= loss_tangent <= 1:
        raise InputError(f"loss_tangent is {loss_tangent:g}; it must be from 0 to 1")
    return Part(_corners(entry["outline"], unit), eps_r, loss_tangent, metal == "true")


def _corners(items: list[object], unit: str | None) -> tuple[Corner, ...]:
    corners: list[Corner] = []
    for item in items:
        if not isinstance(item, dict):
            corners.append(Corner(*_point(item, unit)))
        elif list(item) == ["via"] and corners and corners[-1].via is None:
            corners[-1] = corners[-1]._replace(via=_point(item["via"], unit))
        else:
            raise InputError(f"{shown(item)} is out of place; an arc is one {{via: [z, r]}} after a point")
    return tuple(corners)


def _point(item: object, unit: str | None) -> Point:
    if not isinstance(item, list) or len(item) != 2:
        raise InputError(f"{shown(item)} is not a point; write [z, r], with points for decimal marks")
    return parse_length(item[0], unit), parse_length(item[1], unit)
