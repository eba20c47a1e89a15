"""A radius, which a file may give as a diameter instead."""

from typing import NamedTuple

from hornsim.reading.yamlfile.mapping import MappingReader

_DIAMETER_KEYS = {"radius": "diameter", "through": "through_diameters", "outline": "outline_diameters"} | {
    key: f"{key}_diameter" for key in ("from", "to", "inner", "outer", "bore", "rod", "tip")
}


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
    return default if key not in fields and default is not None else scale * fields.length(key, zero=zero)
