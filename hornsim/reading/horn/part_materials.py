"""What a part is made of."""

from collections.abc import Sequence

from hornsim.geometry.structure import Corner, Part
from hornsim.reading.materials import FILLING_KEYS, read_filling
from hornsim.reading.yamlfile.mapping import MappingReader


def has_material(fields: MappingReader) -> bool:
    """Whether the keys give a dielectric, by its name or by its permittivity."""
    return "material" in fields or "eps_r" in fields


def dielectric(fields: MappingReader, outline: Sequence[Corner]) -> Part:
    """A part with this outline, of the dielectric that the keys give."""
    if not has_material(fields):
        fields.fail(f"{fields.what} has no material; add material: ptfe, or eps_r: 2.53")
    return Part(tuple(outline), *read_filling(fields))


def of_any_material(fields: MappingReader, outline: Sequence[Corner]) -> Part:
    """A part with this outline: of metal if the keys say so, and otherwise of their dielectric."""
    if fields.flag("metal"):
        fields.refuse(FILLING_KEYS, "in a part that is metal")
        return metal(outline)
    if not has_material(fields):
        fields.fail("the part has no material; add material: ptfe, eps_r: 2.53, or metal: true")
    return dielectric(fields, outline)


def metal(outline: Sequence[Corner]) -> Part:
    """A part with this outline, of the horn's metal."""
    return Part(tuple(outline), is_metal=True)
