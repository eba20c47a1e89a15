"""The `# key: value` lines of a table."""

import difflib
import re
from dataclasses import dataclass
from typing import Any

from hornsim.errors import InputError, warn
from hornsim.geometry.outside.kinds import Flange, Outline, Wall
from hornsim.geometry.outside.outline import MAX_OUTLINE_POINTS
from hornsim.geometry.structure import Outside, Part
from hornsim.reading.quantities import (
    find_length_unit,
    length_unit,
    parse_conductivity,
    parse_frequencies,
    parse_length,
)
from hornsim.reading.setting_lines import NON_AXISYMMETRIC_KEYS, SettingLine
from hornsim.reading.tables.lines import TextLine, is_number, split_line
from hornsim.reading.tables.settings.flow import read_flow
from hornsim.reading.tables.settings.parts import read_parts
from hornsim.wording import shown

_KEYS = ("name", "units", "frequencies", "conductivity", "rod_conductivity", "outside")
_LIST_KEYS = ("parts", *NON_AXISYMMETRIC_KEYS)
_MAPPINGS = re.compile(r"\[\s*+[{\]]|\{")  # any other "# parts: ..." is a comment, such as a list of part numbers
# Words that are not settings, but that someone might expect to be, and what does the job.
_NOT_SETTINGS = {
    **dict.fromkeys(("freq", "freqs", "frequency", "band"), "the setting frequencies"),
    **dict.fromkeys(("sigma", "metal", "material"), "the setting conductivity"),
    **dict.fromkeys(("wall", "outline", "flange"), "the setting outside"),
    **dict.fromkeys(("eps_r", "loss_tangent"), "a column of that name"),
}
_SETTING = re.compile(r"(#?)\s*+([A-Za-z][\w -]{0,30}?)\s*+[:=]\s*+(.*)", re.DOTALL)
_NO_COLON = re.compile(r"#\s*+(frequencies|(?:rod_)?conductivity|outside)\b", re.IGNORECASE)
_TWO_CELLS = re.compile(r"(frequencies|(?:rod[_ ])?conductivity|outside), ", re.IGNORECASE)
_LIKENESS = 0.75  # difflib's ratio for one slip in a word of four letters
_OUTSIDE_FORMS = "write flange, guide, {wall: 2mm} or {outline: [[z, r], ...]}, with points for decimal marks"


@dataclass(frozen=True)
class Settings:
    """A table's settings. `outside_at` and `parts_at` are the file and line of those that are checked later."""

    name: str = ""
    units: str | None = None
    frequencies: tuple[str, ...] = ()
    conductivity: float | None = None
    rod_conductivity: float | None = None
    outside: Outside | None = None
    ends_in_guide: bool = False
    parts: tuple[Part, ...] = ()
    design_unit: str | None = None
    outside_at: str = ""
    parts_at: str = ""
    non_axisymmetric: tuple[SettingLine, ...] = ()


def read_settings(remarks: list[TextLine], delimiter: str, place: str) -> Settings:
    """The settings among a table's comments and titles."""
    written: dict[str, tuple[str, str]] = {}
    numbers: dict[str, int] = {}
    for line in remarks:
        where = f"{place}:{line.number}"
        if setting := _setting(_rejoined(line.text, delimiter), where):
            key, text = setting
            if key in written:
                raise InputError(f"{where}: {key} is set twice, here and at {written[key][0]}; keep one")
            written[key] = where, text
            numbers[key] = line.number
    values: dict[str, Any] = {}
    for key in (key for key in (*_KEYS, "parts", "design_unit") if key in written):
        where, text = written[key]
        try:
            values[key] = _value(key, text, values.get("units", "mm"))
        except InputError as error:
            raise InputError(f"{where}: {key}: {error}") from None
    if values.get("outside") == "guide":
        values |= {"outside": None, "ends_in_guide": True}
    outside_at, parts_at = (written.get(key, ("", ""))[0] for key in ("outside", "parts"))
    is_in_mm = values.get("units", "mm") == "mm"
    lines = (
        SettingLine(key, written[key][1], place, numbers[key], is_in_mm)
        for key in NON_AXISYMMETRIC_KEYS
        if key in written
    )
    return Settings(**values, outside_at=outside_at, parts_at=parts_at, non_axisymmetric=tuple(lines))


def _rejoined(text: str, delimiter: str) -> str:
    """The line as it was before a spreadsheet cut it at its commas, quoted it and padded it."""
    if delimiter == " " and not text.lstrip().startswith('"'):
        return text.strip()
    cells = [cell.strip() for cell in split_line(text.strip(), delimiter)]
    # A cell that is only a number has been given the spreadsheet's decimal mark.
    joined = ", ".join(cell.replace(",", ".") if is_number(cell) else cell for cell in cells if cell)
    # A key and its value may stand in two cells.
    return re.sub(r"^([^:,]*+:),", r"\1", joined)


def _setting(text: str, where: str) -> tuple[str, str] | None:
    match = _SETTING.fullmatch(text)
    if match is None:
        if word := _NO_COLON.match(text):
            _warn(f"{where}: this line is read as a comment; to make it a setting, write # {word[1].lower()}: VALUE")
        elif word := _TWO_CELLS.match(text):
            _warn(f"{where}: this line is read as a title; to make it a setting, write {word[1]}: with a colon")
        return None
    key = re.sub(r"[ -]+", "_", match[2].lower())
    key = "units" if key == "unit" else key
    if key in _KEYS or (key in _LIST_KEYS and _MAPPINGS.match(match[3])):
        return key, match[3]
    if key == "design_unit" and find_length_unit(match[3]):
        return key, match[3]
    if key.startswith("p") and "outline:" in match[3]:
        _warn(f"{where}: {match[2]} is not a setting, so this line has no effect; write # parts: [{{...}}]")
    elif re.search(r"\{[\w ]+:", match[3]) and (meant := difflib.get_close_matches(key, _LIST_KEYS, 1, _LIKENESS)):
        _warn(f"{where}: this line is read as a comment; to make it a setting, write # {meant[0]}: [{{...}}, {{...}}]")
    elif key in _NOT_SETTINGS:
        _warn(f"{where}: {match[2]} is not a setting, so this line has no effect; use {_NOT_SETTINGS[key]}")
    elif near := difflib.get_close_matches(key, _KEYS, n=1, cutoff=_LIKENESS):
        fault = f"{where}: {match[2]} is not a setting; did you mean {near[0]}? For a comment, start the line with ##"
        if match[1] and near[0] != "name":
            raise InputError(fault)
        _warn(fault)
    return None


def _warn(message: str) -> None:
    warn(message)


def _value(key: str, text: str, units: str) -> object:
    if key == "name":
        return _name(text)
    value = read_flow(text) if text.startswith(tuple("[{\"'")) else text.partition(" #")[0].strip()
    if not value:
        raise InputError("the value is missing; give one, or delete the line")
    if key in ("outside", "parts"):
        # Settings are in mm, which a file that declares another unit would not lead anyone to expect.
        return (outside_of if key == "outside" else read_parts)(value, "mm" if units == "mm" else None)
    if key == "frequencies":
        entries = [entry.strip() for entry in value.split(",")] if isinstance(value, str) else value
        if not isinstance(entries, list):
            raise InputError("write a list, as in [8.45e9, 33GHz:34GHz:11]")
        parse_frequencies(entries)
        return tuple(entries)
    return length_unit(str(value)) if "unit" in key else parse_conductivity(str(value))


def _name(text: str) -> str:
    """A name in quotes is YAML. Any other is taken as it stands."""
    if text.startswith(("'", '"')):
        try:
            return str(read_flow(text))
        except InputError:
            pass
    return text


def outside_of(value: object, unit: str | None) -> Outside | str:
    """The outside that a YAML value of text describes. A matched guide is "guide"."""
    match value:
        case str() if value.lower() == "guide":
            return "guide"
        case str() if value.lower() == "flange":
            return Flange()
        case {"wall": str(thickness), **rest} if not rest:
            return Wall(parse_length(thickness, unit))
        case {"outline": list(points), **rest} if not rest:
            if len(points) > MAX_OUTLINE_POINTS:
                raise InputError(f"the outline is over the limit of {MAX_OUTLINE_POINTS:,} outline points")
            for point in points:
                if not isinstance(point, list) or len(point) != 2:
                    raise InputError(f"{shown(point)} is not a point [z, r]; {_OUTSIDE_FORMS}")
            return Outline(tuple((parse_length(z, unit), parse_length(r, unit)) for z, r in points))
    raise InputError(f"{shown(value)} is not understood; {_OUTSIDE_FORMS}")
