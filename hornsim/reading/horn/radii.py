"""A radius, which a file may give as a diameter instead, or by the name of a standard guide."""

import re
from typing import NamedTuple

from hornsim.errors import InputError
from hornsim.reading.standard_guides import circular_diameter
from hornsim.reading.yamlfile.mapping import MappingReader
from hornsim.reading.yamlfile.scope import RESERVED_NAMES

_DIAMETER_KEYS = {"radius": "diameter", "through": "through_diameters", "outline": "outline_diameters"} | {
    key: f"{key}_diameter"
    for key in ("from", "to", "inner", "outer", "bore", "rod", "tip", "hole", "cone_from", "cone_to")
}
CIRCULAR_KEYS = ("radius", "diameter", "circular")
_CIRCULAR_NAME = re.compile(r"(?:[Ww][CcRr]|C)[ -]?\d")  # c8 or r2 is more likely a parameter that is misspelt


class Spelling(NamedTuple):
    """The key under which a radius stands, and the radius for each unit of its value."""

    key: str
    scale: float


def either(*keys: str) -> tuple[str, ...]:
    """The keys of these radii, and of their diameters."""
    return tuple(word for key in keys for word in (key, _DIAMETER_KEYS[key]))


def spelling(fields: MappingReader, key: str, scale: float = 1.0) -> Spelling:
    """The key under which the file gives a radius. `scale` is that of the plain key: a half in a taper of diameters."""
    diameter = _DIAMETER_KEYS[key]
    if diameter not in fields:
        return Spelling(key, scale)
    if key in fields:
        fields.fail(f"{key} and {diameter} say the same thing; keep one", diameter)
    return Spelling(diameter, 0.5)


def has_radius(fields: MappingReader, key: str) -> bool:
    """Whether the file gives this radius, as a radius or as a diameter."""
    return spelling(fields, key).key in fields


def read_radius(
    fields: MappingReader, key: str, default: float | None = None, *, zero: bool = False, scale: float = 1.0
) -> float:
    """A radius in mm, whether the file gives it as one or as a diameter. `default` is a radius."""
    key, scale = spelling(fields, key, scale)
    if key not in fields and default is not None:
        return default
    if names_circular_guide(fields, key):
        return _standard_radius(fields, key)
    return scale * fields.length(key, zero=zero)


def read_circular(fields: MappingReader) -> float:
    """The radius in mm of the circular guide that one of `CIRCULAR_KEYS` gives."""
    if "circular" not in fields:
        return read_radius(fields, "radius")
    fields.refuse(either("radius"), "beside circular")
    if fields["circular"].entries is not None:
        return read_radius(fields.inside("circular", either("radius")), "radius")
    if not is_guide_name(fields, "circular"):
        fields.fail(
            "circular takes a name such as WC109; for a size, write radius or diameter in its place", "circular"
        )
    return _standard_radius(fields, "circular")


def names_circular_guide(fields: MappingReader, key: str) -> bool:
    """Whether a radius or a diameter is given by the name of a standard guide."""
    return _CIRCULAR_NAME.match(fields[key].text or "") is not None and is_guide_name(fields, key)


def is_guide_name(fields: MappingReader, key: str) -> bool:
    """Whether a key's value is a name, known or not, that is no parameter and no arithmetic."""
    match = re.fullmatch(r"([^\W\d]\w*)(?:[ -]?[\d.]+[aA]?)?", (fields[key].text or "").strip())
    return match is not None and not fields.scope.knows(match[1]) and match[1] not in RESERVED_NAMES


def _standard_radius(fields: MappingReader, key: str) -> float:
    try:
        return circular_diameter(fields.text(key)) / 2
    except InputError as error:
        fields.fail(str(error), key)
