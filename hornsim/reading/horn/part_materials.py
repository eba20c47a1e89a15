"""What a part is made of."""

from collections.abc import Sequence

from hornsim.geometry.parts import Corner, Part
from hornsim.reading.materials import read_filling
from hornsim.reading.yamlfile.fields import Fields


def has_material(fields: Fields) -> bool:
    """By name or by number."""
    return "material" in fields or "eps_r" in fields


def dielectric(fields: Fields, outline: Sequence[Corner]) -> Part:
    """Of the material that the keys give."""
    if not has_material(fields):
        fields.fail(f"{fields.what} has no material; add material: ptfe, or eps_r: 2.53")
    return Part(tuple(outline), *read_filling(fields))


def metal(outline: Sequence[Corner]) -> Part:
    """Of the horn's metal."""
    return Part(tuple(outline), is_metal=True)
