"""Patterns from a table: by their planes, or by φ as other solvers export them."""

import math
import re
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import numpy as np

from hornsim.arrays import RealArray
from hornsim.errors import InputError
from hornsim.reading.quantities import FREQUENCY_UNITS, plain_characters
from hornsim.reading.results.numbers import number, read_lines, stated_frequency
from hornsim.reading.results.patterns import AZIMUTHS, CROSS, E_PLANE, H_PLANE, Cut, check_count, cuts_by_frequency
from hornsim.reading.tables.lines import MAX_CELLS, MAX_PREAMBLE, Line, cells_of, text_sheet

_DEGREES = "(?:deg|degrees?)?"
_GAIN = "(?:reali[sz]ed|rlzd)?(?:gain|dir|directivity)"
_HEADINGS = {  # of a heading's letters and digits alone
    "theta": re.compile(f"(?:theta|θ|angle){_DEGREES}"),
    "phi": re.compile(f"(?:phi|φ|ϕ){_DEGREES}"),
    "frequency": re.compile("f(?:req|requency)?([kmgt]?hz)?"),
    E_PLANE: re.compile("e(?:plane(?:gain)?(?:dbi?)?|dbi?)"),
    H_PLANE: re.compile("h(?:plane(?:gain)?(?:dbi?)?|dbi?)"),
    CROSS: re.compile("(?:cross|x)(?:pol|polar)?(?:at)?45(?:deg)?(?:dbi?)?"),
    "level": re.compile(
        f"(?:db|abs|total)?(?:{_GAIN}|grlz|level|amplitude|magnitude|copol|copolar)(?:total)?(?:dbi?)?"
    ),
}
_ANGLES = ("theta", "phi")
_AXES = (*_ANGLES, "frequency")
_SETTING = re.compile(r"\b(?:phi|freq)\w{0,6} ?=", re.IGNORECASE)  # what follows is the curve's, as in Phi='90deg'
_STATED_PHI = re.compile(r"\bphi ?= ?'?([-+]?\d{1,3}(?:\.\d*+)?) ?(?:deg|°|'|$)", re.IGNORECASE)
_INNER_BLANKS = re.compile(r"\s++(?=[\[(]|[^\[(]{0,12}[\])]|plane)", re.IGNORECASE)  # as in E plane (dB)
_RULE = re.compile(r"[-=_|:+\s]++")  # a line under the headings
_MOST_REPEATS = 2  # of an angle with another level: the halves of a cut meet at both poles
_LONGEST_HEADER = 100 * MAX_CELLS


class _Column(NamedTuple):
    role: str
    place: int
    heading: str


def read_table_cuts(path: Path) -> list[Cut]:
    """Columns that are not known by their headings are passed over."""
    lines = read_lines(path)
    delimiter = text_sheet("\n".join(line.text for line in lines[: 2 * MAX_PREAMBLE]), str(path)).delimiter
    header, columns = _header(path, lines[:MAX_PREAMBLE], delimiter)
    rows = list(_rows(path, lines[header.number :], delimiter, columns, _headings(header, delimiter)))
    if not rows:
        raise InputError(f"{path}: the table has no rows; export it again")
    values = dict(zip(columns, np.transpose(rows), strict=True))
    theta, phi, hertz = (next((each for column, each in values.items() if column.role == role), None) for role in _AXES)
    assert theta is not None
    if hertz is not None:
        hertz = hertz * _frequency_unit(path, header, columns)
        if not (hertz > 0).all():
            raise InputError(f"{path}: a frequency is not above zero; correct it")
    cuts = []
    for column, levels in values.items():
        if column.role not in _AXES:
            _check_decibels(path, header, column, levels)
            own = stated_frequency(path, Line(header.number, column.heading)) or 0.0
            frequencies = np.full_like(theta, own) if hertz is None else hertz
            for plane, kept, sign in _planes(column, phi):
                cuts += cuts_by_frequency(path, frequencies[kept], (sign * theta)[kept], {plane: levels[kept]})
    if not cuts:
        raise InputError(f"{path}: there is no cut at phi = 0 or 90 degrees; export those")
    check_count(path, len({cut.hertz for cut in cuts}))
    if len({cut[:2] for cut in cuts}) < len(cuts):
        raise InputError(f"{path}:{header.number}: two columns have the same meaning; delete one")
    return [_one_curve(path, cut) for cut in cuts]


def _planes(column: _Column, phi: RealArray | None) -> Iterator[tuple[str, slice | RealArray, float | RealArray]]:
    """Each plane that the column has, with its rows and the sign of their θ: the far half is at φ + 180°."""
    if column.role != "level":
        yield column.role, slice(None), 1.0
    elif stated := _STATED_PHI.search(column.heading):
        if float(stated[1]) in AZIMUTHS:
            yield AZIMUTHS[float(stated[1])], slice(None), 1.0
    elif phi is not None:
        for azimuth, name in AZIMUTHS.items():
            turn = np.round(phi - azimuth, 3) % 360
            yield name, turn % 180 == 0, np.where(turn == 180, -1.0, 1.0)


def _one_curve(path: Path, cut: Cut) -> Cut:
    """A second sweep, of a setting that has no known column, would otherwise be dropped in silence."""
    points = np.unique(np.column_stack([cut.theta, cut.levels])[~np.isnan(cut.levels)], axis=0)
    if np.count_nonzero(np.diff(points[:, 0]) == 0) > _MOST_REPEATS:
        raise InputError(
            f"{path}: the angles of the {cut.plane} cut come twice, with other levels; "
            "keep one sweep, or add a column freq_ghz"
        )
    return cut


def _headings(line: Line, delimiter: str) -> list[str]:
    text = line.text[:_LONGEST_HEADER].lstrip("#!% ")
    return cells_of(_INNER_BLANKS.sub("", text) if delimiter == " " else text, delimiter)


def _letters(heading: str) -> str:
    return re.sub(r"[\W_]", "", _SETTING.split(plain_characters(heading))[0].lower())


def _header(path: Path, lines: list[Line], delimiter: str) -> tuple[Line, list[_Column]]:
    for line in lines:
        columns = [
            _Column(role, place, heading)
            for place, heading in enumerate(_headings(line, delimiter))
            for role, form in _HEADINGS.items()
            if form.fullmatch(_letters(heading))
        ]
        roles = [column.role for column in columns]
        if "phi" not in roles:
            columns = [column for column in columns if column.role != "level" or _STATED_PHI.search(column.heading)]
        if "theta" in roles and any(column.role not in _AXES for column in columns):
            if any(roles.count(role) > 1 for role in _AXES):
                raise InputError(f"{path}:{line.number}: two columns have the same meaning; delete one")
            return line, columns
    raise InputError(
        f"{path}: no pattern was found; head the columns theta_deg, and e_plane_db or h_plane_db, "
        "or else theta_deg, phi_deg and gain_db. A Touchstone file's name ends in .s1p, .s2p or the like"
    )


def _rows(
    path: Path, lines: list[Line], delimiter: str, columns: list[_Column], headings: list[str]
) -> Iterator[list[float]]:
    for line in lines:
        if line.is_comment or _RULE.fullmatch(line.text) or not any(cells := cells_of(line.text, delimiter)):
            continue
        if cells == headings:  # where two tables were joined
            continue
        if len(cells) <= columns[-1].place or any(cells[len(headings) :]):
            raise InputError(f"{path}:{line.number}: the row does not have a value for each heading; correct it")
        yield [_cell(path, line, cells[column.place], column.role) for column in columns]


def _cell(path: Path, line: Line, text: str, role: str) -> float:
    is_level = role not in _AXES
    if is_level and text.lower() in ("", "nan"):
        return math.nan
    value = number(path, line.number, text.replace(",", "."))
    if not (is_level or math.isfinite(value)) or (role in _ANGLES and abs(value) > 360):
        raise InputError(f"{path}:{line.number}: the {role} is out of range; correct it")
    return value


def _frequency_unit(path: Path, header: Line, columns: list[_Column]) -> float:
    heading = next(column.heading for column in columns if column.role == "frequency")
    if unit := re.search(r"[kmgt]?hz$", _letters(heading)):
        return FREQUENCY_UNITS[unit[0]]
    raise InputError(f"{path}:{header.number}: the frequencies have no unit; head them freq_ghz, or the like")


def _check_decibels(path: Path, header: Line, column: _Column, levels: RealArray) -> None:
    if "db" not in _letters(column.heading) and not (levels < 0).any():
        raise InputError(
            f"{path}:{header.number}: column {column.place + 1} may not be in dB; "
            "put dB in its heading if it is, or else export it in dB"
        )
