"""Far fields in volts over a sphere: HFSS's .ffd and CST's .ffs."""

import math
from pathlib import Path

import numpy as np

from hornsim.arrays import RealArray
from hornsim.constants import FREE_SPACE_IMPEDANCE
from hornsim.errors import InputError
from hornsim.reading.results.contents import PHI_DECIMALS, Contents, PolarCuts, Scale, Trace, check_pattern_count
from hornsim.reading.results.numbers import number, number_block, read_lines
from hornsim.reading.results.planes import spherical_cut
from hornsim.reading.tables.lines import TextLine

HFSS_WATTS = 1.0  # the incident power that a .ffd supposes

_AGAIN = "export the file again"


def volts_per_root_gain(watts: float) -> float:
    """The peak volts of rE where the realised gain is 1, for this incident power."""
    return math.sqrt(FREE_SPACE_IMPEDANCE * watts / (2 * math.pi))


def read_ffd(path: Path) -> Contents:
    """The ranges of θ and φ, then a grid with φ running fastest: for each frequency, or one for any."""
    lines = [line for line in read_lines(path) if line.text.strip()] or [TextLine(1, "")]
    ranges = number_block(path, lines, lines[0], 2, 3)
    counts = ranges[:, 2]
    if counts.min() < 1 or (counts % 1).any() or counts.prod() > len(lines):
        raise InputError(f"{path}: the file does not have the directions that its first two lines state; {_AGAIN}")
    theta, phi = (np.linspace(first, last, int(count)) for first, last, count in ranges)
    size = len(theta) * len(phi)
    stated = _keyword_value(path, lines[2], "frequencies")
    check_pattern_count(path, int(stated or 1))
    patterns = []
    start = 2 if stated is None else 3
    while start < len(lines):
        heading = lines[start]
        hertz = _keyword_value(path, heading, "frequency")
        if hertz is not None:
            start += 1
        block = number_block(path, lines[start : start + size], heading, size, 4)
        patterns.append(_pattern(hertz, np.repeat(theta, len(phi)), np.tile(phi, len(theta)), block, HFSS_WATTS))
        start += size
    if len({pattern.hertz for pattern in patterns}) != len(patterns) or len(patterns) != (stated or 1):
        raise InputError(f"{path}: the file does not have the {stated or 1:g} frequencies that it states; {_AGAIN}")
    return Contents(polar=patterns, notes=[f"Its volts are taken to be for {HFSS_WATTS:g} W incident, as in HFSS."])


def read_ffs(path: Path) -> Contents:
    """Sections under comment lines: each frequency's three powers, then each one's grid, in rows of φ, θ and rE."""
    sections: list[tuple[TextLine, list[TextLine]]] = []
    for line in read_lines(path):
        if line.text.lstrip().startswith("//"):
            sections.append((line, []))
        elif line.text.strip() and sections:
            sections[-1][1].append(line)
    stated, sizes, grids = (
        [(heading, body) for heading, body in sections if words in heading.text.lower()]
        for words in ("stimulated power", "#phi samples", "re(e_theta)")
    )
    if len(stated) != 1 or not grids or len(sizes) != len(grids) or len(stated[0][1]) != 4 * len(grids):
        raise InputError(f"{path}: a farfield source has three powers and a grid for each frequency; {_AGAIN}")
    check_pattern_count(path, len(grids))
    radiated, accepted, incident, hertz = (
        number_block(path, stated[0][1], stated[0][0], 4 * len(grids), 1).reshape(-1, 4).T
    )
    if not (hertz > 0).all() or len(set(hertz)) < len(hertz):
        raise InputError(f"{path}:{stated[0][0].number}: a frequency is not above zero, or comes twice; {_AGAIN}")
    has_powers = bool((np.array([radiated, accepted, incident]) > 0).all())  # CST writes -1 for one that it lacks
    contents = Contents()
    for row, ((size_heading, size), (heading, body)) in enumerate(zip(sizes, grids, strict=True)):
        count = number_block(path, size, size_heading, 1, 2).prod()
        if len(body) > count:
            raise InputError(f"{path}:{heading.number}: this grid has more than its {count:.0f} rows; {_AGAIN}")
        block = number_block(path, body, heading, count, 6)
        pattern = _pattern(
            float(hertz[row]), block[:, 1], block[:, 0], block[:, 2:], incident[row] if has_powers else 1
        )
        contents.polar.append(pattern if has_powers else pattern._replace(scale=Scale.RELATIVE))
    if has_powers:
        rising = np.argsort(hertz)
        for scale, power in ((Scale.IEEE, accepted), (Scale.DIRECTIVITY, radiated)):
            contents.above_realised[scale] = Trace(hertz[rising], 10 * (np.log10(incident) - np.log10(power))[rising])
    return contents


def _keyword_value(path: Path, line: TextLine, keyword: str) -> float | None:
    """The number of a line such as "Frequency 9e9", or None if the line does not start with that word."""
    word, *rest = line.text.lower().split()
    if word != keyword:
        return None
    if (value := number(f"{path}:{line.number}", " ".join(rest))) <= 0:
        raise InputError(f"{path}:{line.number}: this number is not above zero; {_AGAIN}")
    return value


def _pattern(hertz: float | None, theta: RealArray, phi: RealArray, volts: RealArray, watts: float) -> PolarCuts:
    """The cuts of a row for each direction: θ, φ, and (N, 4) the real and imaginary parts of rE along θ and φ."""
    parts = np.ascontiguousarray(volts).view(complex).T / volts_per_root_gain(watts)
    order = np.argsort(phi, kind="stable")
    azimuths, starts = np.unique(phi[order].round(PHI_DECIMALS), return_index=True)
    cuts = zip(azimuths.tolist(), np.split(order, starts[1:]), strict=True)
    return PolarCuts(
        hertz, {azimuth: spherical_cut(theta[rows], parts[:, rows]) for azimuth, rows in cuts}, Scale.REALISED
    )
