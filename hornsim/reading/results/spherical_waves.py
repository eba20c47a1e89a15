"""Far fields from TICRA's spherical waves (.sph), in the convention that `output/exports/sph.py` states."""

import re
from pathlib import Path

import numpy as np
from scipy.special import sph_legendre_p_all

from hornsim.arrays import ComplexArray
from hornsim.errors import InputError
from hornsim.reading.results.contents import Contents, PolarCuts, Scale, check_pattern_count
from hornsim.reading.results.numbers import number, number_block, read_lines, stated_frequency
from hornsim.reading.results.planes import spherical_cut
from hornsim.reading.tables.lines import TextLine

MAX_DEGREE = 600
_MOST_TERMS = 40_000  # degrees times orders
_HEADER_LINES = 8
_GIGAHERTZ = re.compile(r"Freq \[GHz\]:\s*([-+.\dEe]+)")
_SAMPLES_PER_DEGREE = 8  # in θ, through which a cubic spline holds the highest wave to 1e-4


def read_spherical_waves(path: Path) -> Contents:
    """Each frequency's block: eight lines of header, then for each |m| its power and its coefficients."""
    lines = read_lines(path)
    patterns: list[PolarCuts] = []
    start = 0
    while start < len(lines):
        header = lines[start : start + _HEADER_LINES]
        if len(header) < _HEADER_LINES:
            raise InputError(f"{path}:{start + 1}: a block of spherical waves is cut short; export the file again")
        waves, start = _coefficients(path, lines, start)
        where, text = f"{path}:{header[0].number}", "\n".join(line.text for line in header)
        stated = _GIGAHERTZ.search(text)
        hertz = number(where, stated[1]) * 1e9 if stated else stated_frequency(where, text)
        is_realised = text.startswith("hornsim") and "directivity" not in header[0].text
        patterns.append(_polar_cuts(waves, hertz, Scale.REALISED if is_realised else Scale.UNSTATED))
        check_pattern_count(path, len(patterns))
    return Contents(polar=patterns)


def _coefficients(path: Path, lines: list[TextLine], start: int) -> tuple[ComplexArray, int]:
    """(2, N + 1, 2M + 1) the block's conjugated Q′, for TE and TM, by degree and by order; and the line after it."""
    sizes = lines[start + 2]
    degree, order = number_block(path, [sizes._replace(text=" ".join(sizes.text.split()[:4]))], sizes, 1, 4)[0, 2:]
    if not (0 <= order <= degree and degree >= 1) or degree % 1 or order % 1:
        raise InputError(f"{path}:{sizes.number}: this line must hold NTHE, NPHI, NMAX and MMAX; export the file again")
    if degree > MAX_DEGREE or degree * order > _MOST_TERMS:
        raise InputError(
            f"{path}:{sizes.number}: the waves are over the limit of degree {MAX_DEGREE}, or of {_MOST_TERMS:,} "
            "degrees times orders; export fewer"
        )
    waves = np.zeros((2, int(degree) + 1, 2 * int(order) + 1), complex)
    start += _HEADER_LINES
    for m in range(int(order) + 1):
        signs = [-m, m] if m else [0]
        count = (int(degree) + 1 - max(m, 1)) * len(signs)
        block = number_block(path, lines[start + 1 : start + 1 + count], lines[min(start, len(lines) - 1)], count, 4)
        waves[:, max(m, 1) :, signs] = np.moveaxis(block.view(complex).conj().reshape(-1, len(signs), 2), 2, 0)
        start += count + 1
    return waves, start


def _polar_cuts(waves: ComplexArray, hertz: float | None, scale: Scale) -> PolarCuts:
    degrees, orders = waves.shape[1:]
    m = np.fft.fftfreq(orders, 1 / orders).round()
    n = np.maximum(np.arange(degrees), 1)
    weighted = waves * (1j ** (n % 4) * np.sqrt(4 * np.pi / (n * (n + 1))))[:, None]
    angles = np.linspace(0, 180, _SAMPLES_PER_DEGREE * degrees + 1)
    harmonics = []
    for theta in np.radians(np.clip(angles, 1e-6, 180 - 1e-6)):  # one at a time, or the table would fill the memory
        values, derivatives = sph_legendre_p_all(degrees - 1, orders // 2, theta, diff_n=1)
        with_u, with_d = ((weighted * part).sum(axis=1) for part in (m * values / np.sin(theta), derivatives))
        harmonics.append((with_u + with_d[::-1]) * [[1], [-1j]])
    count = max(orders, 3)
    phi = np.arange(count) * 360 / count
    fields = np.array(harmonics) @ np.exp(-1j * np.outer(m, np.radians(phi)))
    return PolarCuts(hertz, {at: spherical_cut(angles, fields[..., j].T) for j, at in enumerate(phi.tolist())}, scale)
