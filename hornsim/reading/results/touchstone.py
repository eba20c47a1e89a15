"""S-parameters from a Touchstone file, of version 1 or 2."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

import numpy as np

from hornsim.arrays import ComplexArray, RealArray
from hornsim.errors import InputError
from hornsim.limits import MAX_MAGNITUDE
from hornsim.reading.quantities import FREQUENCY_UNITS
from hornsim.reading.results.contents import Ports, Trace
from hornsim.reading.results.notes import some_of
from hornsim.reading.results.numbers import numbers_in, read_lines
from hornsim.reading.tables.lines import TextLine
from hornsim.wording import shown

MAX_PORTS = 99
SUFFIX = re.compile(r"\.(?:s(\d{1,4})p|ts)", re.IGNORECASE | re.ASCII)

_KEYWORD = re.compile(r"\[([^\]]*)\](.*)")
_REFERENCE = re.compile(r"\br[\s\d.,e+\-j()]+(?=\s|$)")
NOMINAL_OHMS = 50
_FORMS = ("ri", "ma", "db")
_NOISE_NUMBERS = 5  # on each line of noise data
_AGAIN = "export the file again"


class Touchstone(NamedTuple):
    """Rising frequencies (F,) in Hz, and S (F, to port, from port)."""

    frequencies: RealArray
    s: ComplexArray
    notes: list[str]  # sentences on what the file holds besides
    ohms: list[float]  # the reference impedance of each port

    def waves(self) -> dict[Ports, Trace]:
        """Each entry of the matrix against frequency, column by column."""
        return {
            (to + 1, source + 1): Trace(self.frequencies, self.s[:, to, source])
            for source, to in np.ndindex(self.s.shape[1:])
        }


@dataclass
class _Sections:
    options: TextLine | None = None
    keywords: dict[str, str] = field(default_factory=dict)
    data: list[TextLine] = field(default_factory=list)
    has_noise: bool = False


def read_touchstone(path: Path) -> Touchstone:
    """The waves stay as written, whatever the reference impedance. Of a repeated frequency the first is kept."""
    sections = _sections(path)
    if sections.options is None or not sections.data:
        lacking = "data" if sections.options else "option line, such as # GHz S RI R 50"
        raise InputError(f"{path}: this Touchstone file has no {lacking}; {_AGAIN}")
    unit, form = _options(path, sections.options)
    ports = _ports(path, sections.keywords)
    triangle = sections.keywords.get("matrix format", "full")
    if triangle not in ("full", "lower", "upper") or "mixed-mode order" in sections.keywords:
        raise InputError(f"{path}: this kind of matrix is not read; export the full matrix, single-ended")
    pairs = ports**2 if triangle == "full" else ports * (ports + 1) // 2
    rows = _records(path, sections, ports, 1 + 2 * pairs)
    stated = sections.keywords.get("number of frequencies")
    if stated and stated.lstrip("0") != str(len(rows)):
        raise InputError(f"{path}: there are {len(rows)} frequencies, not the {shown(stated)} that it states; {_AGAIN}")
    values = _waves(rows[:, 1::2], rows[:, 2::2], form)
    if not ((np.abs(values) < MAX_MAGNITUDE).all() and (rows[:, 0] >= 0).all()):
        raise InputError(f"{path}: a frequency is negative or a value is out of range; check the option line")
    frequencies, first = np.unique(rows[:, 0] * unit, return_index=True)
    s = _matrices(values[first], ports, triangle)
    by_columns = ports == 2 and sections.keywords.get("two-port data order") != "12_21"
    ohms = _impedances(sections)
    notes = list(_impedance_note(ohms))
    if sections.has_noise:
        notes.append("Not read: its noise data.")
    if repeats := len(rows) - len(frequencies):
        notes.append(f"Not read: {repeats:,} of its rows, whose frequency came earlier.")
    return Touchstone(
        frequencies, s.transpose(0, 2, 1) if by_columns else s, notes, ohms if len(ohms) == ports else ohms[:1] * ports
    )


def _impedances(sections: _Sections) -> list[float]:
    """The reference impedances that the file states, or else the format's default."""
    assert sections.options is not None
    stated = _REFERENCE.search(sections.options.text)
    text = sections.keywords.get("reference") or (stated[0] if stated else "")
    ohms = [float(word.replace(",", ".")) for word in re.findall(r"\d+(?:[.,]\d+)?(?:e[+-]?\d+)?", text)]
    return [value for value in ohms if value] or ohms or [NOMINAL_OHMS]  # 50+0j is one impedance


def _impedance_note(ohms: list[float]) -> Iterator[str]:
    """50 Ω is what a program writes when it has not renormalised. Another value suggests that it has."""
    if any(value not in (0, NOMINAL_OHMS) for value in ohms):
        yield (
            f"Its reference impedance is {some_of(ohms)} ohms, not the nominal {NOMINAL_OHMS}. Its waves are compared "
            "as they stand, which is right only if they are each guide's own; if they were renormalised, export them "
            "without that."
        )


def _sections(path: Path) -> _Sections:
    sections = _Sections()
    section = "network data"
    for number, whole in read_lines(path):
        text = whole.partition("!")[0].strip().lower()
        if keyword := _KEYWORD.fullmatch(text):
            name = " ".join(keyword[1].split())
            if section != "begin information" or name == "end information":
                section = name
                sections.keywords[name] = keyword[2].strip()
        elif text.startswith("#"):
            sections.options = sections.options or TextLine(number, text[1:])  # the format ignores any later one
        elif text and section == "network data":
            sections.data.append(TextLine(number, text))
        elif section == "reference":  # its values may run over several lines
            sections.keywords[section] += f" {text}"
        elif section == "noise data":
            sections.has_noise = True
        elif text and section not in ("begin information", "end"):
            raise InputError(f"{path}:{number}: this line follows [{section}], not [Network Data]; {_AGAIN}")
    return sections


def _options(path: Path, line: TextLine) -> tuple[float, str]:
    unit, form = FREQUENCY_UNITS["ghz"], "ma"  # the format's defaults
    for word in _REFERENCE.sub(" ", line.text).split():
        if word in FREQUENCY_UNITS:
            unit = FREQUENCY_UNITS[word]
        elif word in _FORMS:
            form = word
        elif word in ("y", "z", "g", "h"):
            raise InputError(f"{path}:{line.number}: these are {word.upper()}-parameters; export S-parameters")
        elif word not in ("s", "r"):
            raise InputError(f"{path}:{line.number}: {shown(word)} is no option; write such as # GHz S RI R 50")
    return unit, form


def _ports(path: Path, keywords: dict[str, str]) -> int:
    suffix = SUFFIX.fullmatch(path.suffix)
    count = keywords.get("number of ports") or (suffix and suffix[1]) or ""
    if not re.fullmatch(r"0{0,3}[1-9][0-9]{0,3}", count):
        raise InputError(f"{path}: the number of ports is not known; end the name in .s1p, .s2p or the like")
    if int(count) > MAX_PORTS:
        raise InputError(f"{path}: {int(count):,} ports is over the limit of {MAX_PORTS}; export fewer")
    return int(count)


def _records(path: Path, sections: _Sections, ports: int, width: int) -> RealArray:
    """A row for each frequency. It may wrap anywhere, but starts a line."""
    values: list[float] = []
    decimal_comma = not any("." in line.text for line in sections.data)
    may_end_in_noise = ports == 2 and "version" not in sections.keywords
    start = sections.data[0]
    for index, line in enumerate(sections.data):
        found = numbers_in(path, line, decimal_comma=decimal_comma)
        filled = len(values) % width
        if not filled:
            start = line
            if may_end_in_noise and values and len(found) == _NOISE_NUMBERS and found[0] <= values[-width]:
                if all(len(later.text.split()) == _NOISE_NUMBERS for later in sections.data[index:]):
                    sections.has_noise = True
                    break
                may_end_in_noise = False
        if filled + len(found) > width:
            raise _wrong_count(path, start, ports, width)
        values += found
    if len(values) % width or not values:
        raise _wrong_count(path, start, ports, width)
    return np.reshape(values, (-1, width))


def _wrong_count(path: Path, line: TextLine, ports: int, width: int) -> InputError:
    return InputError(
        f"{path}:{line.number}: this frequency does not have the {width} numbers of a {ports}-port; "
        f"check the number of ports in the file's name, or {_AGAIN}"
    )


def _waves(first: RealArray, second: RealArray, form: str) -> ComplexArray:
    with np.errstate(all="ignore"):
        size = 10 ** (first / 20) if form == "db" else first
        return np.asarray(first + 1j * second if form == "ri" else size * np.exp(1j * np.radians(second)), complex)


def _matrices(values: ComplexArray, ports: int, triangle: str) -> ComplexArray:
    if triangle == "full":
        return values.reshape(-1, ports, ports)
    rows, columns = np.tril_indices(ports) if triangle == "lower" else np.triu_indices(ports)
    s = np.empty((len(values), ports, ports), complex)
    s[:, rows, columns] = s[:, columns, rows] = values
    return s
