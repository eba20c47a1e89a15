"""Write a structure as a section list."""

import re
import unicodedata

from hornsim.geometry.structure import Part, Point, Structure
from hornsim.wording import exact_number

_CLEAN_DECIMALS = 8  # of a millimetre
_DUST = 1e-11  # mm: what sums and differences of lengths leave on a number with few decimals
_PLAIN_NAME = re.compile(r"[^\W\d_][\w ./()+-]*(?<! )")
_YAML_WORDS = ("true", "false", "yes", "no", "on", "off", "null")


def section_list_text(structure: Structure) -> str:
    """The text of `sections.csv`, with only the settings and columns that this structure needs."""
    rows = [
        (number, section, region) for number, section in enumerate(structure.sections, 1) for region in section.regions
    ]
    columns = {
        "outer_radius_mm": [_length(region.outer) for _, _, region in rows],
        "inner_radius_mm": [_length(region.inner) for _, _, region in rows],
        "length_mm": [_length(section.length) for _, section, _ in rows],
    }
    if len(rows) > len(structure.sections):
        columns["section"] = [str(number) for number, _, _ in rows]
    if any(region.eps_r != 1 for _, _, region in rows):
        columns["eps_r"] = [exact_number(region.eps_r) for _, _, region in rows]
    if any(region.loss_tangent for _, _, region in rows):
        columns["loss_tangent"] = [exact_number(region.loss_tangent) for _, _, region in rows]
    walls = {"outer": [row[2].outer_ends for row in rows], "inner": [row[2].inner_ends for row in rows]}
    for side, wall in walls.items():
        if any(wall):
            columns[f"{side}_start_mm"] = [_length(ends[0]) if ends else "" for ends in wall]
            columns[f"{side}_end_mm"] = [_length(ends[1]) if ends else "" for ends in wall]
    lines = [f"# {key}: {value}" for key, value in _settings(structure).items()]
    lines += [",".join(cells) for cells in (columns, *zip(*columns.values(), strict=True))]
    return "\n".join(lines) + "\n"


def _settings(structure: Structure) -> dict[str, str]:
    settings = {}
    if name := structure.name:
        settings["name"] = name if _PLAIN_NAME.fullmatch(name) and name.lower() not in _YAML_WORDS else _quoted(name)
    if structure.frequencies:
        # In quotes, or a spreadsheet would take those between commas for numbers and round them.
        settings["frequencies"] = "[" + ", ".join(f"'{entry}'" for entry in structure.frequencies) + "]"
    if structure.conductivity is not None:
        settings["conductivity"] = exact_number(structure.conductivity)
    if structure.rod_conductivity is not None:
        settings["rod_conductivity"] = exact_number(structure.rod_conductivity)
    if structure.outside:
        settings["outside"] = structure.outside.as_yaml(_length, _point)
    elif structure.ends_in_guide:
        settings["outside"] = "guide"
    if structure.parts:
        settings["parts"] = "[" + ", ".join(map(_part, structure.parts)) + "]"
    if structure.unit != "mm":
        settings["design_unit"] = structure.unit
    if structure.is_round:
        return settings
    from hornsim.output.non_axisymmetric import non_axisymmetric_lines

    return settings | non_axisymmetric_lines(structure)


def _part(part: Part) -> str:
    entries = ["metal: true" if part.is_metal else f"eps_r: {exact_number(part.eps_r)}"]
    if part.loss_tangent and not part.is_metal:
        entries.append(f"loss_tangent: {exact_number(part.loss_tangent)}")
    corners = (_point((z, r)) + (f", {{via: {_point(via)}}}" if via else "") for z, r, via in part.outline)
    return "{" + ", ".join(entries) + ", outline: [" + ", ".join(corners) + "]}"


def _point(point: Point) -> str:
    return f"[{_length(point[0])}, {_length(point[1])}]"


def _quoted(name: str) -> str:
    """A YAML string on one line, with no delimiter at which a spreadsheet could start a cell, and so a formula."""

    def escaped(character: str) -> str:
        # An accent would join the last letter of an escape before it, when the file is read.
        if character.isprintable() and not unicodedata.combining(character) and character not in ',;|"\\':
            return character
        code = ord(character)
        return f"\\x{code:02x}" if code <= 0xFF else f"\\U{code:08x}"

    return '"' + "".join(map(escaped, name)) + '"'


def _length(value: float) -> str:
    clean = round(value, _CLEAN_DECIMALS)
    return exact_number(clean if abs(clean - value) <= _DUST else value)
