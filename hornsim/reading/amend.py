"""What the user adds to a table or a drawing, which may have no place for it: its direction, outside and metal."""

from dataclasses import dataclass, replace

from hornsim.errors import InputError
from hornsim.geometry.outside.outline import check_outline
from hornsim.geometry.structure import Ends, Region, Section, Structure
from hornsim.reading.quantities import parse_conductivity, split_quantity
from hornsim.reading.tables.settings.flow import read_flow
from hornsim.reading.tables.settings.read import outside_of
from hornsim.wording import shown


@dataclass(frozen=True)
class Amendments:
    """The options --reverse, --outside and --metal. The last two take the place of the file's own settings."""

    reverse: bool = False
    outside: str | None = None
    metal: str | float | None = None

    def applied(self, structure: Structure, parts_at: str) -> Structure:
        """The finished structure. Its parts, written at `parts_at`, are checked last: some need an outside."""
        if self.reverse:
            if structure.drawn_outline and self.outside is None:
                raise InputError(
                    "--reverse: the file's outside is drawn round its present mouth; give another, as in --outside 2mm"
                )
            structure = _turned(structure)
        if self.outside is not None:
            structure = _with_outside(structure, self.outside.strip())
        if self.metal is not None:
            try:
                structure = replace(structure, conductivity=parse_conductivity(self.metal))
            except InputError as error:
                raise InputError(f"--metal: {error}") from None
        if structure.parts:
            from hornsim.geometry.parts.checks import check_parts

            check_parts(structure, parts_at)
        return structure


def _with_outside(structure: Structure, text: str) -> Structure:
    if text.lower() not in ("flange", "guide") and not text.startswith("{") and not split_quantity(text):
        raise InputError(
            f"--outside: {shown(text)} is not understood; write flange, guide, or a wall's thickness such as 2mm"
        )
    try:
        value = read_flow(text) if text.startswith("{") else {"wall": text} if split_quantity(text) else text
        outside = outside_of(value, "mm" if structure.unit == "mm" else None)
    except InputError as error:
        raise InputError(f"--outside: {error}") from None
    if isinstance(outside, str):
        return replace(structure, outside=None, ends_in_guide=True)
    structure = replace(structure, outside=outside, ends_in_guide=False)
    check_outline(structure, "--outside")
    return structure


def _turned(structure: Structure) -> Structure:
    def swapped(ends: Ends | None) -> Ends | None:
        return ends and (ends[1], ends[0])

    def turned(region: Region) -> Region:
        return replace(region, inner_ends=swapped(region.inner_ends), outer_ends=swapped(region.outer_ends))

    length = structure.length
    sections = (Section(section.length, tuple(map(turned, section.regions))) for section in structure.sections[::-1])
    parts = (
        replace(
            part,
            outline=tuple(
                c._replace(z=length - c.z, via=c.via and (length - c.via[0], c.via[1])) for c in part.outline
            ),
        )
        for part in structure.parts
    )
    return replace(structure, sections=tuple(sections), parts=tuple(parts))
