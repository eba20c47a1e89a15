"""Far fields from TICRA's polar cuts (.cut) and θ–φ grids (.grd)."""

import itertools
import re
from collections.abc import Iterable, Iterator
from pathlib import Path

import numpy as np

from hornsim.arrays import RealArray
from hornsim.errors import InputError
from hornsim.reading.quantities import FREQUENCY_UNITS
from hornsim.reading.results.contents import (
    PHI_DECIMALS,
    Contents,
    FieldComponent,
    PolarCuts,
    Scale,
    Trace,
    check_pattern_count,
)
from hornsim.reading.results.numbers import number_block, numbers_in, read_lines, stated_frequency
from hornsim.reading.results.planes import HANDS, from_ludwig, spherical_cut
from hornsim.reading.tables.lines import TextLine

_POLAR = 1  # ICUT
_THETA_PHI_GRID = 7  # IGRID
_SPHERICAL, _CIRCULAR, _LUDWIG = 1, 2, 3  # ICOMP
_FAR, _NEAR = 2, 3  # NCOMP: a near field has a radial component too
_NUMBERS = re.compile(r"\s*+(?:[-+.\d\N{MINUS SIGN}][-+.\dEeDd]*+[\s,]++){3}")
_GRID_FREQUENCIES = re.compile(r"FREQUENCIES \[([kmgt]?hz)\]:([-+.\de\s]*)\n", re.IGNORECASE)
_OWN_HEADER = re.compile(r"hornsim.*? drive(?P<directivity> \([^)]*directivity\))?")


def read_cut(path: Path) -> Contents:
    """A cut's line of text may give its frequency. Where none does, a φ that comes again starts the next pattern."""
    patterns: list[PolarCuts] = []
    by_frequency: dict[float, PolarCuts] = {}
    places = itertools.count()
    pattern = None
    for count, (title, phi, components) in enumerate(_polar_cuts(path), 1):
        hertz = stated_frequency(f"{path}:{title.number}", title.text)
        if hertz in by_frequency:
            pattern = by_frequency[hertz]
        elif hertz or pattern is None or phi in pattern.by_phi:
            pattern = PolarCuts(hertz, {}, _scale(title.text), 0 if hertz else next(places))
            patterns.append(pattern)
            if hertz:
                by_frequency[hertz] = pattern
        if phi in pattern.by_phi:
            raise InputError(f"{path}:{title.number}: an earlier cut has this frequency and phi; delete one")
        pattern.by_phi[phi] = components
        check_pattern_count(path, len(patterns), count)
    return Contents(polar=patterns)


def read_grid(path: Path) -> Contents:
    """A grid with IGRID 7 has a set for each frequency, in which φ runs fastest."""
    lines = read_lines(path)
    end = next((line.number for line in lines if line.text.startswith("++++")), None)
    if end is None:
        raise InputError(f"{path}: a grid's header ends in a line of ++++, and there is none; export the file again")
    header = "".join(f"{line.text}\n" for line in lines[: end - 1])
    body = iter([line for line in lines[end:] if line.text.strip()])
    _, (sets, basis, width, kind) = _record(path, body, 1), _record(path, body, 4)
    _check_far_field(str(path), basis, width)
    if kind != _THETA_PHI_GRID:
        raise InputError(f"{path}: this kind of grid is not read; export a theta-phi grid (IGRID 7), or polar cuts")
    check_pattern_count(path, int(sets))
    centres = [_record(path, body, 2) for _ in range(int(sets))]
    frequencies = _grid_frequencies(path, header, len(centres))
    patterns = []
    for place, (hertz, centre) in enumerate(zip(frequencies, centres, strict=True)):
        first_phi, first_theta, last_phi, last_theta = _record(path, body, 4)
        columns, rows, is_ragged = _record(path, body, 3)
        if is_ragged or any(centre) or min(columns, rows) < 1 or columns % 1 or rows % 1:
            raise InputError(f"{path}: this kind of grid is not read; export a full, centred grid, or polar cuts")
        data = list(itertools.islice(body, min(int(columns * rows), len(lines))))
        grid = number_block(path, data, (data or lines)[0], columns * rows, 2 * _FAR).reshape(
            int(rows), int(columns), -1
        )
        theta = np.linspace(first_theta, last_theta, int(rows))
        azimuths = np.linspace(first_phi, last_phi, int(columns)).round(PHI_DECIMALS).tolist()
        by_phi = {phi: _components(theta, phi, grid[:, column], basis) for column, phi in enumerate(azimuths)}
        patterns.append(PolarCuts(hertz, by_phi, _scale(header), 0 if hertz else place))
    if extra := next(body, None):
        raise InputError(f"{path}:{extra.number}: the file goes on after its last set; export it again")
    return Contents(polar=patterns)


def _record(path: Path, body: Iterator[TextLine], count: int) -> list[float]:
    """The numbers of a grid's next line."""
    if (line := next(body, None)) is None:
        raise InputError(f"{path}: the grid is cut short; export the file again")
    return list(number_block(path, [line], line, 1, count)[0])


def _grid_frequencies(path: Path, header: str, sets: int) -> Iterable[float | None]:
    if stated := _GRID_FREQUENCIES.search(header):
        values = numbers_in(path, TextLine(header.count("\n", 0, stated.start()) + 1, stated[2]))
        if len(values) == sets and all(value > 0 for value in values):
            return [value * FREQUENCY_UNITS[stated[1].lower()] for value in values]
    return [stated_frequency(str(path), header) if sets == 1 else None] * sets


def _scale(text: str) -> Scale:
    """The format does not say what its levels are of, but hornsim's own header does."""
    if (own := _OWN_HEADER.search(text)) is None:
        return Scale.UNSTATED
    return Scale.DIRECTIVITY if own["directivity"] else Scale.REALISED


def _check_far_field(where: str, basis: float, width: float) -> None:
    if width == _NEAR:
        raise InputError(f"{where}: this is a near field, with three components (NCOMP 3); export the far field")
    if width != _FAR or basis not in (_SPHERICAL, _CIRCULAR, _LUDWIG):
        raise InputError(f"{where}: these components are not read; export two, with ICOMP 1, 2 or 3")


def _components(theta: RealArray, phi: float, block: RealArray, basis: float) -> dict[FieldComponent, Trace]:
    """E_θ and E_φ, from (T, 4) real and imaginary parts in any of the three bases."""
    parts = np.ascontiguousarray(block).view(complex).T
    if basis == _CIRCULAR:
        parts = HANDS.conj().T @ parts
    return spherical_cut(theta, parts if basis == _SPHERICAL else from_ludwig(parts, phi))


def _polar_cuts(path: Path) -> Iterator[tuple[TextLine, float, dict[FieldComponent, Trace]]]:
    """Each cut's line of text, its φ and its field."""
    lines = read_lines(path)
    start = 0
    while start < len(lines):
        title = lines[start]
        while start + 1 < len(lines) and _is_text(lines[start]) and _is_text(lines[start + 1]):
            start += 1  # blank lines, or more than the one line of text
            title = lines[start] if "hz" in lines[start].text.lower() else title
        head = numbers_in(path, lines[start + 1]) if start + 1 < len(lines) else []
        where = f"{path}:{min(start + 2, len(lines))}"
        if len(head) != 7 or not np.isfinite(head).all() or head[2] < 1 or head[2] % 1:
            raise InputError(f"{where}: a cut starts with a line of text, then one of its seven numbers")
        first, step, count, phi, basis, kind, width = head
        _check_far_field(where, basis, width)
        if kind != _POLAR or (count > 1 and not step):
            raise InputError(f"{where}: this kind of cut is not read; export polar cuts (ICUT 1)")
        end = start + 2 + int(count)
        block = number_block(path, lines[start + 2 : end], lines[start + 1], count, 2 * _FAR)
        yield title, round(phi, PHI_DECIMALS), _components(first + step * np.arange(len(block)), phi, block, basis)
        start = end


def _is_text(line: TextLine) -> bool:
    return not _NUMBERS.match(line.text)
