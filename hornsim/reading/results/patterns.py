"""E- and H-plane patterns, from a result folder, a table or TICRA's cuts."""

import math
import re
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import NamedTuple

import numpy as np

from hornsim.arrays import RealArray
from hornsim.errors import InputError
from hornsim.reading.quantities import FREQUENCY_UNITS
from hornsim.reading.results.numbers import number, numbers_in
from hornsim.reading.results.tables import read_columns
from hornsim.reading.tables.lines import MAX_PREAMBLE, Line, cells_of, text_sheet
from hornsim.reading.text import read_text

MAX_PATTERN_FREQUENCIES = 2_000

_PLANES = {0.0: "E-plane", 90.0: "H-plane"}  # by φ in degrees
_HEADINGS = {  # of a heading's letters alone
    "theta": re.compile(r"(?:theta|θ|angle)(?:deg|degrees)?"),
    "E-plane": re.compile(r"eplane(?:gain)?(?:dbi?)?"),
    "H-plane": re.compile(r"hplane(?:gain)?(?:dbi?)?"),
    "frequency": re.compile(r"f(?:req|requency)?([kmgt]?hz)?"),
}
_STATED_FREQUENCY = re.compile(r"(?<![\d.,])(\d++(?:[.,]\d*+)?(?:e[+-]?\d{1,2})?) *+([kmgt]?hz)\b", re.IGNORECASE)
_POLAR = 1  # ICUT
_FIELD_COMPONENTS = (1, 2, 3, 4)  # ICOMP, where the squares of the first two add up to the whole power


class Cut(NamedTuple):
    """Levels in dB at angles in degrees. `hertz` is None if the file does not give it."""

    hertz: float | None
    plane: str
    theta: RealArray
    levels: RealArray


def read_saved_cuts(path: Path) -> list[Cut]:
    """From a result folder's pattern.csv, which may be far larger than any other input."""
    columns = read_columns(path)
    names = {"frequency": "freq_hz", "theta": "theta_deg", "E-plane": "e_plane_dbi", "H-plane": "h_plane_dbi"}
    if not all(name in columns and columns[name].dtype == float for name in names.values()):
        raise InputError(f"{path}: the table is not as hornsim wrote it; name the file itself, not its folder")
    return _cuts(path, {role: columns[name] for role, name in names.items()})


def read_table_cuts(path: Path) -> list[Cut]:
    """From a table with θ, one plane or both, and perhaps the frequency. Other columns are passed over."""
    texts = read_text(path).split("\n")
    delimiter = text_sheet("\n".join(texts[: 2 * MAX_PREAMBLE]), str(path)).delimiter
    header, places, unit = _header(path, texts[:MAX_PREAMBLE], delimiter)
    width, rows = len(cells_of(texts[header].lstrip("#!% "), delimiter)), []
    for line in (Line(*entry) for entry in enumerate(texts[header + 1 :], header + 2)):
        if line.is_comment or not any(cells := cells_of(line.text, delimiter)):
            continue
        if len(cells) <= max(places.values()) or any(cells[width:]):
            raise InputError(f"{path}:{line.number}: the row does not have a value for each heading; correct it")
        rows.append([_cell(path, line, cells[place], role) for role, place in places.items()])
    if not rows:
        raise InputError(f"{path}: the table has no rows; export it again")
    columns = dict(zip(places, np.transpose(rows), strict=True))
    return _cuts(path, columns | ({"frequency": columns["frequency"] * unit} if unit else {}))


def read_ticra_cuts(path: Path) -> list[Cut]:
    """The whole power in the polar cuts at φ = 0 and 90°. A cut's line of text may give the frequency."""
    cuts: dict[tuple[float | None, str], Cut] = {}
    hertz = None
    for title, phi, theta, levels in _polar_cuts(path):
        if stated := _STATED_FREQUENCY.search(title.text):
            hertz = number(path, title.number, stated[1].replace(",", ".")) * FREQUENCY_UNITS[stated[2].lower()]
        if (plane := _PLANES.get(round(phi, 3))) is None:
            continue
        if (hertz, plane) in cuts:
            raise InputError(
                f"{path}:{title.number}: a second {plane} starts here, with no frequency of its own; "
                "put one, such as 12 GHz, in the line of text above each set of cuts"
            )
        cuts[hertz, plane] = Cut(hertz, plane, theta, levels)
    if not cuts:
        raise InputError(f"{path}: there is no polar cut at phi = 0 or 90 degrees; export those")
    _check_count(path, len({cut.hertz for cut in cuts.values()}))
    return list(cuts.values())


def _polar_cuts(path: Path) -> Iterator[tuple[Line, float, RealArray, RealArray]]:
    lines = [Line(*entry) for entry in enumerate(read_text(path).rstrip().split("\n"), 1)]
    start = 0
    while start + 1 < len(lines):
        if not lines[start + 1].text.strip() or not lines[start].text.strip() and _is_text(lines[start + 1]):
            start += 1  # a blank line before the text
            continue
        head = numbers_in(path, lines[start + 1])
        if len(head) != 7 or not np.isfinite(head).all() or head[2] < 1 or head[2] % 1 or head[6] not in (2, 3):
            raise InputError(f"{path}:{start + 2}: a cut starts with a line of text, then one of its seven numbers")
        first, step, count, phi, components, kind, width = head
        if kind != _POLAR or abs(components) not in _FIELD_COMPONENTS:
            raise InputError(f"{path}:{start + 2}: this kind of cut is not read; export polar cuts of the field itself")
        rows = [numbers_in(path, line) for line in lines[start + 2 : start + 2 + int(count)]]
        if len(rows) < count or any(len(row) != 2 * width for row in rows) or not np.isfinite(rows).all():
            raise InputError(
                f"{path}:{start + 2}: this cut does not have its {count:g} lines of {2 * width:g} numbers; "
                "export the file again"
            )
        with np.errstate(divide="ignore"):
            levels = 10 * np.log10(np.square(rows)[:, :4].sum(axis=1))
        yield lines[start], phi, first + step * np.arange(len(rows)), levels
        start += 2 + len(rows)


def _is_text(line: Line) -> bool:
    return not re.match(r"\s*[-+.\d]+[\s,Ee]", line.text)


def _header(path: Path, texts: list[str], delimiter: str) -> tuple[int, dict[str, int], float | None]:
    """Its index, the place of each column that is read, and the Hz in the frequencies' unit."""
    for index, text in enumerate(texts):
        words = [re.sub(r"[\W_]", "", cell.lower()) for cell in cells_of(text.lstrip("#!% "), delimiter)]
        found = [(role, i) for i, word in enumerate(words) for role, form in _HEADINGS.items() if form.fullmatch(word)]
        places = dict(found)
        if "theta" not in places or places.keys().isdisjoint(_PLANES.values()):
            continue
        if len(places) < len(found):
            raise InputError(f"{path}:{index + 1}: two columns have the same meaning; delete one")
        if "frequency" not in places:
            return index, places, None
        if unit := re.search(r"[kmgt]?hz$", words[places["frequency"]]):
            return index, places, FREQUENCY_UNITS[unit[0]]
        raise InputError(f"{path}:{index + 1}: the frequencies have no unit; head them freq_ghz, or the like")
    raise InputError(
        f"{path}: no pattern was found; head the columns theta_deg, and e_plane_db or h_plane_db. "
        "A Touchstone file's name ends in .s1p, .s2p or the like"
    )


def _cell(path: Path, line: Line, text: str, role: str) -> float:
    if role in _PLANES.values() and text.lower() in ("", "nan"):
        return math.nan
    return number(path, line.number, text.replace(",", "."))


def _cuts(path: Path, columns: Mapping[str, RealArray]) -> list[Cut]:
    theta = columns["theta"]
    frequencies = columns.get("frequency", np.zeros_like(theta))
    distinct = np.unique(frequencies)
    _check_count(path, len(distinct))
    cuts = []
    for hertz in distinct.tolist():
        rows = np.flatnonzero(frequencies == hertz)
        cuts += [
            Cut(hertz or None, name, theta[rows], columns[name][rows]) for name in _PLANES.values() if name in columns
        ]
    return cuts


def _check_count(path: Path, frequencies: int) -> None:
    if frequencies > MAX_PATTERN_FREQUENCIES:
        raise InputError(f"{path}: the pattern is over the limit of {MAX_PATTERN_FREQUENCIES:,} frequencies")
