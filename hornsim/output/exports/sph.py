"""TICRA's spherical waves, for GRASP and Feko.

With P the Legendre function of unit norm, u = mP/sin θ and d = dP/dθ, the file's field is the sum over m and n of
c (Q₁u + Q₂d) along θ and −jc (Q₁d + Q₂u) along φ, where c = σ jⁿ exp(−jmφ)/√(4πn(n + 1)).
"""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np
from scipy.special import erfc

from hornsim.arrays import ComplexArray, RealArray
from hornsim.figures.far_field import FarField
from hornsim.figures.harmonics.summed_field import SummedField, spherical_weights
from hornsim.figures.levels import power
from hornsim.output.exports.source import ExportedFeed
from hornsim.output.tables import cells
from hornsim.waveguide.series import polar_rule

# No series can follow the jump at a flange, and one that tries rings all the way to the axis. So the jump is spread
# over a few of these widths, in a way that keeps the power, and takes so many more terms.
_EDGE_WIDTH = math.radians(1.5)
_EDGE_TERMS = 330
_NEGLIGIBLE = 1e-13  # of the power, in the degrees that are left off


def sph_chunks(source: ExportedFeed) -> Iterator[bytes]:
    """The text of pattern.sph: a block for each frequency."""
    orders = sorted({harmonic.order for harmonic in source.field.harmonics})
    top = max(orders[-1], 1)
    most = max(top, source.field.terms[0].series.shape[-1] + 1 + (_EDGE_TERMS if source.field.model == "flange" else 0))
    by_order = zip(*(_coefficients(source.field, order, most) for order in orders), strict=True)
    for hertz, present in zip(source.field.frequencies, by_order, strict=True):
        waves = np.zeros((top + 1, *present[0].shape), complex)
        waves[orders] = present
        left = np.cumsum(power(waves).sum(axis=(0, 1, 2))[::-1])
        degrees = max(top, int((left > _NEGLIGIBLE * left[-1]).sum()) - 1)
        unused = " ".join(["0.0"] * 5)
        header = [
            f"hornsim spherical wave expansion, {source.drive}, Freq [GHz]: {hertz / 1e9:.12g}",
            f"Design: {source.title}",
            f"{2 * degrees + 2} {2 * top + 2} {degrees} {top}",
            f"Frequency = {hertz:.12E} Hz",
            *(unused, unused, "Origin at the centre of the aperture", "Coefficients follow"),
        ]
        yield "".join(f"{line}\n" for line in header).encode()
        for m in range(top + 1):
            block = waves[m, : 2 if m else 1, :, max(m, 1) : degrees + 1]
            yield f"{m} {power(block).sum() / 2:.12E}\n".encode()
            parts = [part.T for kind in (0, 1) for part in (block[:, kind].real, block[:, kind].imag)]
            yield cells.lines([cells.scientific(part, 3) for part in parts], b" ")


def _coefficients(whole: SummedField, m: int, most: int) -> Iterator[ComplexArray]:
    """For each frequency, (2, 2, most + 1) the file's Q′ of one order: for −m and +m, for TE and TM, and by degree."""
    field = SummedField(tuple(term for term in whole.terms if term.order == m))
    theta, weights = polar_rule(most, 0.0, np.pi)
    over_sine, derivative = (part * weights for part in _legendre(m, most, theta))
    n = np.maximum(np.arange(most + 1), 1)
    scale = (-1j) ** (n % 4) / np.sqrt(2 * n * (n + 1))  # the file holds Q′, the conjugate of Q/√(8π)
    # The field goes as exp(±jmφ), so two azimuths a quarter of that period apart tell the two parts.
    at_zero, at_quarter = spherical_weights(field.harmonics, np.radians([0, 90 / max(m, 1)]))
    shares = {sign: (at_zero + 1j * sign * at_quarter) / 2 if m else at_zero for sign in (-1, 1)}
    for row in range(len(field.frequencies)):
        planes = np.concatenate([_whole_sphere(term.part(slice(row, row + 1)), theta) for term in field.terms])
        waves = []
        for sign, share in shares.items():
            along = share @ planes * [[1], [1j]]  # E_θ and jE_φ
            with_u, with_d = sign * m * along @ over_sine.T, along @ derivative.T
            waves.append((with_u + with_d[::-1]) * scale * (-1 if sign > 0 and m % 2 else 1))
        yield np.array(waves, np.complex128).conj()


def _whole_sphere(field: FarField, theta: RealArray) -> ComplexArray:
    """(2, T) both planes of one frequency, with a flange's jump at 90° spread out."""
    if field.model != "flange":
        return field.planes(theta)[0]
    edge = np.sin(np.pi / 4 * erfc((theta - np.pi / 2) / _EDGE_WIDTH))
    return replace(field, model="wall").planes(theta)[0] * edge


def _legendre(m: int, most: int, theta: RealArray) -> tuple[RealArray, RealArray]:
    """P/sin θ and dP/dθ, each (most + 1, T) by degree, with no Condon–Shortley sign. Those under m are 0."""
    cos, sin = np.cos(theta), np.sin(theta)
    n = np.arange(most + 1)
    rise = np.sqrt(np.maximum(n**2 - m**2, 0) / np.abs(4.0 * n**2 - 1))
    values = np.zeros((most + 2, len(theta)))  # the last row stands for degree −1
    values[m] = math.sqrt(math.prod(1 + 0.5 / i for i in range(1, m + 1)) / 2) * sin ** (m - 1.0)
    for degree in range(m + 1, most + 1):
        values[degree] = (cos * values[degree - 1] - rise[degree - 1] * values[degree - 2]) / rise[degree]
    return values[:-1], n[:, None] * cos * values[:-1] - ((2 * n + 1) * rise)[:, None] * values[n - 1]
