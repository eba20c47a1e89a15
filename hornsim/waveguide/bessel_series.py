"""Bessel functions of orders 0 and 1 from their series and integrals, for the tables of `special`.

All come from I and K, since Hₙ(x) = (2/π) (−j)ⁿ⁺¹ Kₙ(−jx). The formulas are those of the DLMF, chapter 10.
"""

import numpy as np

from hornsim.arrays import Array, RealArray

SMALL = 1.0  # the power series of K serves under this
_LARGE = 32.0  # and the asymptotic series from this
_SMALL_TERMS, _MIDDLE_TERMS, _LARGE_TERMS = 10, 56, 16  # that bring the series to rounding in each range
_STEP, _REACH = 0.15, 6.5  # of the trapezoid rule, whose error is under rounding from |z| = 1
_ORDERS = np.arange(2)


def envelopes(x: RealArray) -> RealArray:
    """(N, 4) J₀, Y₀, J₁ and Y₁ where x is under `SMALL`. From there, the same parts of H exp(−jx), which is smooth."""
    small = x < SMALL
    values = np.empty((len(x), 2), complex)
    values[small] = _small_k(-1j * x[small])
    values[~small] = _scaled_k(-1j * x[~small])
    return (values * [-2j / np.pi, -2 / np.pi]).view(float)


def scaled_modified(x: RealArray) -> RealArray:
    """(N, 4) I₀ and I₁ times exp(−x), then K₀ and K₁ times exp(x)."""
    small = x < SMALL
    large = x >= _LARGE
    values = np.empty((len(x), 4))
    for part, terms in ((small, _SMALL_TERMS), (~small & ~large, _MIDDLE_TERMS)):
        values[part, :2] = _ascending(x[part], np.ones((terms, 2))) * np.exp(-x[part, None])
    values[large, :2] = _asymptotic(-x[large]) / np.sqrt(2 * np.pi * x[large, None])
    values[small, 2:] = _small_k(x[small]) * np.exp(x[small, None])
    values[~small, 2:] = _scaled_k(x[~small])
    return values


def _ascending(z: Array, weights: RealArray) -> Array:
    """(N, 2) the power series of I₀ and I₁, with each term times its weight."""
    k = np.arange(len(weights), dtype=float)[:, None]
    sums = _polynomials(weights / np.cumprod(np.maximum(k * (k + _ORDERS), 1), axis=0), (z * z).real / 4)
    return np.stack([sums[0], sums[1] * z / 2], axis=1)


def _small_k(z: Array) -> Array:
    """(N, 2) K₀ and K₁, for z real or imaginary."""
    digamma = np.cumsum([-np.euler_gamma, *1 / np.arange(1, _SMALL_TERMS + 1)])
    weights = np.stack([digamma[:-1], (digamma[:-1] + digamma[1:]) / 2], axis=1)
    log = np.log(np.abs(z) / 2) + (1j * np.angle(z) if np.iscomplexobj(z) else 0)
    values = _ascending(z, weights) - log[:, None] * _ascending(z, np.ones_like(weights))
    values[:, 1] = 1 / z - values[:, 1]
    return values


def _scaled_k(z: Array) -> Array:
    """(N, 2) K₀ and K₁ times exp(z)."""
    large = np.abs(z) >= _LARGE
    sums = np.empty((len(z), 2), z.dtype)
    sums[large] = _asymptotic(z[large])
    squares = np.arange(_STEP / 2, _REACH, _STEP) ** 2
    weights = 2 * _STEP / np.sqrt(np.pi) * np.exp(-squares)
    roots = np.sqrt(1 + squares * (0.5 / z[~large, None]))
    sums[~large] = np.stack([(1 / roots) @ weights, roots @ (2 * squares * weights)], axis=1)
    return sums * np.sqrt(np.pi / 2 / z)[:, None]


def _asymptotic(z: Array) -> Array:
    """(N, 2) Hankel's series, by which K differs from √(π/2z) exp(−z)."""
    k = np.arange(1, _LARGE_TERMS)[:, None]
    terms = np.cumprod([[1.0, 1.0], *(4 * _ORDERS**2 - (2 * k - 1) ** 2) / (8 * k)], axis=0)
    square = 1 / (z * z).real
    return (_polynomials(terms[::2], square) + _polynomials(terms[1::2], square) / z).T


def _polynomials(terms: RealArray, x: RealArray) -> RealArray:
    """(2, N) two polynomials by Horner's rule, from their coefficients (K, 2), the constant's first."""
    sums = np.zeros((2, len(x)))
    for term in terms[::-1]:
        sums *= x
        sums += term[:, None]
    return sums
