"""The `# key: value` lines of a section list."""

import difflib
import re
import warnings
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from hornsim.errors import HornsimWarning, InputError
from hornsim.geometry.outline import MAX_OUTLINE_POINTS
from hornsim.geometry.structure import Flange, Outline, Wall
from hornsim.limits import MAX_FREQUENCIES
from hornsim.reading.quantities import length_unit, parse_conductivity, parse_frequencies, parse_length
from hornsim.reading.tables.table import Line, is_number, split_line
from hornsim.wording import shown

_KEYS = ("name", "units", "frequencies", "conductivity", "rod_conductivity", "outside")
# Words that are not settings, but that someone might expect to be, and what does the job.
_NOT_SETTINGS = {
    **dict.fromkeys(("freq", "freqs", "frequency", "band"), "the setting frequencies"),
    **dict.fromkeys(("sigma", "metal", "material"), "the setting conductivity"),
    **dict.fromkeys(("wall", "outline", "flange"), "the setting outside"),
    **dict.fromkeys(("eps_r", "loss_tangent"), "a column of that name"),
}
_SETTING = re.compile(r"(#?)\s*+([A-Za-z][\w -]{0,30}?)\s*+[:=]\s*+(.*)", re.DOTALL)
_NO_COLON = re.compile(r"#\s*+(frequencies|(?:rod_)?conductivity|outside)\b", re.IGNORECASE)
_LIKENESS = 0.75  # difflib's ratio for one slip in a word of four letters
_MAX_NESTING = 3  # {outline: [[z, r]]}
_OUTSIDE_FORMS = "write flange, {wall: 2} or {outline: [[z, r], ...]}, with points for decimal marks"


@dataclass(frozen=True)
class Settings:
    """`outside_at` is the file and line of `outside`, which can be checked only once the sections are read."""

    name: str = ""
    units: str | None = None
    frequencies: tuple[str, ...] = ()
    conductivity: float | None = None
    rod_conductivity: float | None = None
    outside: Flange | Wall | Outline | None = None
    outside_at: str = ""


def read_settings(remarks: list[Line], delimiter: str, path: Path) -> Settings:
    """The settings among a section list's comments and titles."""
    written: dict[str, tuple[str, str]] = {}
    for line in remarks:
        where = f"{path}:{line.number}"
        if setting := _setting(_rejoined(line.text, delimiter), where):
            key, text = setting
            if key in written:
                raise InputError(f"{where}: {key} is set twice, here and at {written[key][0]}; keep one")
            written[key] = where, text
    values: dict[str, Any] = {}
    for key in (key for key in _KEYS if key in written):
        where, text = written[key]
        try:
            values[key] = _value(key, text, values.get("units", "mm"))
        except InputError as error:
            raise InputError(f"{where}: {key}: {error}") from None
    return Settings(**values, outside_at=written.get("outside", ("", ""))[0])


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
        return None
    key = re.sub(r"[ -]+", "_", match[2].lower())
    key = "units" if key == "unit" else key
    if key in _KEYS:
        return key, match[3]
    if key in _NOT_SETTINGS:
        _warn(f"{where}: {match[2]} is not a setting, so this line has no effect; use {_NOT_SETTINGS[key]}")
    elif near := difflib.get_close_matches(key, _KEYS, n=1, cutoff=_LIKENESS):
        fault = f"{where}: {match[2]} is not a setting; did you mean {near[0]}? For a comment, start the line with ##"
        if match[1] and near[0] != "name":
            raise InputError(fault)
        _warn(fault)
    return None


def _warn(message: str) -> None:
    warnings.warn(message, HornsimWarning, stacklevel=2)


def _value(key: str, text: str, units: str) -> object:
    if key == "name":
        return _name(text)
    value = _flow(text) if text.startswith(tuple("[{\"'")) else text.partition(" #")[0].strip()
    if not value:
        raise InputError("the value is missing; give one, or delete the line")
    if key == "outside":
        # Settings are in mm, which a file that declares another unit would not lead anyone to expect.
        return _outside(value, "mm" if units == "mm" else None)
    if key == "frequencies":
        entries = [entry.strip() for entry in value.split(",")] if isinstance(value, str) else value
        if not isinstance(entries, list):
            raise InputError("write a list, as in [8.45e9, 33GHz:34GHz:11]")
        parse_frequencies(entries)
        return tuple(entries)
    return length_unit(str(value)) if key == "units" else parse_conductivity(str(value))


def _name(text: str) -> str:
    """A name in quotes is YAML. Any other is taken as it stands."""
    if text.startswith(("'", '"')):
        try:
            return str(_flow(text))
        except InputError:
            pass
    return text


def _outside(value: object, unit: str | None) -> Flange | Wall | Outline:
    match value:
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


def _flow(text: str) -> Any:
    """A YAML value with every scalar left as text, so that `010` and `1:30` stay what they look like."""
    import yaml

    stack: list[list[Any]] = [[]]
    try:
        for count, event in enumerate(yaml.parse(text, getattr(yaml, "CBaseLoader", yaml.BaseLoader))):
            if isinstance(event, yaml.AliasEvent) or len(stack) > _MAX_NESTING + 1:
                raise InputError(f"the value is over the limits of {_MAX_NESTING} levels of nesting and no aliases")
            if count > 2 * MAX_FREQUENCIES:
                raise InputError(f"the value is over the limit of {MAX_FREQUENCIES:,} entries")
            if isinstance(event, yaml.ScalarEvent):
                stack[-1].append(event.value)
            elif isinstance(event, yaml.CollectionStartEvent):
                stack.append([])
            elif isinstance(event, yaml.CollectionEndEvent):
                items = stack.pop()
                stack[-1].append(_mapping(items) if isinstance(event, yaml.MappingEndEvent) else items)
    except yaml.YAMLError:
        raise InputError(f"{shown(text)} is not a YAML value; check its brackets, commas and quotes") from None
    return stack[0][0]


def _mapping(items: list[Any]) -> dict[str, Any]:
    mapping = {str(key): value for key, value in zip(items[::2], items[1::2], strict=True)}
    if 2 * len(mapping) != len(items):
        raise InputError("a key is given twice; keep one")
    return mapping
