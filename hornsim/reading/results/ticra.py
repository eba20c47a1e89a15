"""Patterns from TICRA's polar cuts."""

import itertools
import re
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import NamedTuple

import numpy as np

from hornsim.arrays import ComplexArray, RealArray
from hornsim.errors import InputError
from hornsim.reading.results.numbers import numbers_in, read_lines, stated_frequency
from hornsim.reading.results.patterns import CROSS, E_PLANE, H_PLANE, Cut, check_count
from hornsim.reading.tables.lines import Line

MAX_CUTS = 20_000

_POLAR = 1  # ICUT
_SPHERICAL, _CIRCULAR, _LUDWIG = 1, 2, 3  # ICOMP
_HANDS = np.array([[1, 1j], [1, -1j]]) / np.sqrt(2)  # from Ludwig's third to the right hand and the left
_DOMINANT = 10.0  # of one component's power over the other's, in a principal plane of a linear drive
_NUMBERS = re.compile(r"\s*+(?:[-+.\d\N{MINUS SIGN}][-+.\dEeDd]*+[\s,]++){3}")
_DECIMALS = 3  # of φ in degrees


class _Field(NamedTuple):
    theta: RealArray
    parts: ComplexArray  # (2, T) along θ and φ


def read_ticra_cuts(path: Path, order: int = 1) -> list[Cut]:
    """For a feed of this azimuthal order, with any drive. A cut's line of text may give the frequency."""
    sets: dict[tuple[float | None, int], dict[float, _Field]] = {}  # by frequency, or else by place
    key: tuple[float | None, int] | None = None
    places = itertools.count()
    for title, phi, field in _polar_cuts(path):
        if hertz := stated_frequency(path, title):
            key = hertz, 0
        elif key is None or phi in sets[key]:
            key = None, next(places)
        if phi in sets.setdefault(key, {}):
            raise InputError(f"{path}:{title.number}: an earlier cut has this frequency and phi; delete one")
        sets[key][phi] = field
        check_count(path, len(sets))
    with np.errstate(divide="ignore"):
        cuts = [
            Cut(hertz, plane, theta, 10 * np.log10(power), place)
            for (hertz, place), fields in sets.items()
            for plane, theta, power in _powers(fields, order)
        ]
    if not cuts:
        raise InputError(f"{path}: no E- or H-plane was found; export polar cuts at phi = 0 and {90 / (order or 1):g}")
    return cuts


def _powers(fields: Mapping[float, _Field], order: int) -> Iterator[tuple[str, RealArray, RealArray]]:
    """Over two cuts 90°/m apart, the power along θ adds up to the E-plane's, and that along φ to the H-plane's."""
    pair = [fields[phi] for phi in ((0.0, round(90 / order, _DECIMALS)) if order else (0.0,)) if phi in fields]
    if pair and (not order or (len(pair) == 2 and np.array_equal(pair[0].theta, pair[1].theta))):
        along_theta, along_phi = np.sum([np.abs(field.parts) ** 2 for field in pair], axis=0)
        yield from ((E_PLANE, pair[0].theta, along_theta), (H_PLANE, pair[0].theta, along_phi))
    else:
        for theta, parts in pair:
            along_theta, along_phi = np.abs(parts) ** 2
            for name, own, other in ((E_PLANE, along_theta, along_phi), (H_PLANE, along_phi, along_theta)):
                if own.max() > _DOMINANT * other.max():
                    yield name, theta, own
    if order == 1 and (diagonal := fields.get(45.0)):
        linear = _turned(diagonal.parts, -45.0)
        powers = np.abs([linear, _HANDS @ linear]) ** 2
        basis, wanted, _ = np.unravel_index(powers.argmax(), powers.shape)
        yield CROSS, diagonal.theta, powers[basis, 1 - wanted]


def _turned(parts: ComplexArray, degrees: float) -> ComplexArray:
    """From Ludwig's third to θ and φ at this azimuth, or back with its negative."""
    cos, sin = np.cos(np.radians(degrees)), np.sin(np.radians(degrees))
    return np.array([[cos, sin], [-sin, cos]]) @ parts


def _polar_cuts(path: Path) -> Iterator[tuple[Line, float, _Field]]:
    lines = read_lines(path)
    start = found = 0
    while start < len(lines):
        title = lines[start]
        while start + 1 < len(lines) and _is_text(lines[start]) and _is_text(lines[start + 1]):
            start += 1  # blank lines, or more than the one line of text
            title = lines[start] if "hz" in lines[start].text.lower() else title
        head = numbers_in(path, lines[start + 1]) if start + 1 < len(lines) else []
        where = f"{path}:{min(start + 2, len(lines))}"
        if len(head) != 7 or not np.isfinite(head).all() or head[2] < 1 or head[2] % 1 or head[6] not in (2, 3):
            raise InputError(f"{where}: a cut starts with a line of text, then one of its seven numbers")
        first, step, count, phi, components, kind, width = head
        if kind != _POLAR or components not in (_SPHERICAL, _CIRCULAR, _LUDWIG):
            raise InputError(f"{where}: this kind of cut is not read; export polar cuts, with ICOMP 1, 2 or 3")
        if (found := found + 1) > MAX_CUTS:
            raise InputError(f"{path}: the file is over the limit of {MAX_CUTS:,} cuts")
        rows = [numbers_in(path, line) for line in lines[start + 2 : start + 2 + int(count)]]
        if len(rows) < count or any(len(row) != 2 * width for row in rows) or not np.isfinite(rows).all():
            raise InputError(
                f"{where}: this cut does not have its {count:g} lines of {2 * width:g} numbers; export the file again"
            )
        parts = np.array(rows).view(complex).T[:2]
        if components != _SPHERICAL:
            parts = _turned(_HANDS.conj().T @ parts if components == _CIRCULAR else parts, phi)
        yield title, round(phi, _DECIMALS), _Field(first + step * np.arange(len(rows)), parts)
        start += 2 + len(rows)


def _is_text(line: Line) -> bool:
    return not _NUMBERS.match(line.text)
