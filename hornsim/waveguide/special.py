"""Bessel functions of orders 0 and 1 for real x, from tables: scipy.special takes a tenth of a short run to load.

Each octave of x is cut into equal cells, with a polynomial in each. The four functions of a table are found together,
to 1e-14. The tables are made on first use, and scipy gives what lies outside them.
"""

import math
from collections.abc import Callable
from functools import cache

import numpy as np

from hornsim.arrays import ComplexArray, RealArray
from hornsim.waveguide import bessel_series
from hornsim.waveguide.bessel_series import SMALL

_LEAST, _MOST = 2.0**-36, 2.0**32  # the range of the tables
_CELL_BITS, _TERMS = 4, 8  # 16 cells to an octave, in which 8 terms hold even 1/x to 1e-14
_SHIFT = 52 - _CELL_BITS  # a double's bits above these count the cells
_FIRST_CELL, _END_CELL = (np.array([_LEAST, _MOST]).view(np.int64) >> _SHIFT).tolist()
_AT_ONCE = 4096  # values, whose coefficients then stay in the processor's cache

Four = Callable[[RealArray], RealArray]  # four functions (N, 4) of x (N,)


def hankels(x: RealArray) -> tuple[ComplexArray, ComplexArray]:
    """The Hankel functions J₀ + jY₀ and J₁ + jY₁."""
    waves = _anywhere(x, _waves, _scipy_waves).view(complex)
    return waves[:, 0].reshape(x.shape), waves[:, 1].reshape(x.shape)


def modified(x: RealArray) -> RealArray:
    """(4, ...) I₀ and I₁ times exp(−x), then K₀ and K₁ times exp(x)."""
    return _anywhere(x, _modified, _scipy_modified).T.reshape(4, *x.shape)


def i0(x: RealArray) -> RealArray:
    """The modified Bessel function I₀."""
    return modified(x)[0] * np.exp(x)


def erf(x: RealArray) -> RealArray:
    """The error function, for a short list."""
    return np.array([math.erf(each) for each in x.tolist()])


def _anywhere(x: RealArray, tabled: Four, elsewhere: Four) -> RealArray:
    """(N, 4) from the table where it reaches. Each value takes the same route, whatever others come with it."""
    x = np.asarray(x, float).ravel()
    inside = (x >= _LEAST) & (x < _MOST)
    within = np.count_nonzero(inside) == len(x)
    if within and len(x) <= _AT_ONCE:
        return tabled(x)
    values = np.empty((len(x), 4))
    if within:
        for start in range(0, len(x), _AT_ONCE):
            values[start : start + _AT_ONCE] = tabled(x[start : start + _AT_ONCE])
    else:
        values[inside] = _anywhere(x[inside], tabled, elsewhere)
        values[~inside] = elsewhere(x[~inside])
    return values


def _waves(x: RealArray) -> RealArray:
    values = _looked_up(bessel_series.envelopes, x)
    angle = x * (x >= SMALL)
    turn = np.empty(len(x), complex)
    np.cos(angle, out=turn.real)
    np.sin(angle, out=turn.imag)
    for envelope in values.view(complex).T:
        envelope *= turn
    return values


def _modified(x: RealArray) -> RealArray:
    return _looked_up(bessel_series.scaled_modified, x)


def _looked_up(functions: Four, x: RealArray) -> RealArray:
    """(N, 4) by Horner's rule in each x's cell, which its exponent and leading bits give."""
    bits = x.view(np.int64)
    cells = (bits >> _SHIFT) - _FIRST_CELL
    place = ((bits & (2**_SHIFT - 1)) * 2.0**-_SHIFT - 0.5).repeat(4).reshape(-1, 4)
    terms = _table(functions)
    values: RealArray = terms[-1].take(cells, 0)
    for term in terms[-2::-1]:
        values *= place
        values += term.take(cells, 0)
    return values


@cache
def _table(functions: Four) -> RealArray:
    """(terms, cells, 4) the coefficients of the powers of the place in a cell, which runs from −½ to ½."""
    edges = (np.arange(_FIRST_CELL, _END_CELL + 1, dtype=np.int64) << _SHIFT).view(float)
    places = np.cos((np.arange(_TERMS) + 0.5) * np.pi / _TERMS) / 2
    values = functions((edges[:-1] + np.diff(edges) * (places[:, None] + 0.5)).ravel()).reshape(_TERMS, -1)
    # Less one of its values, a cell's are small, and so is the rounding of the fit.
    terms = np.linalg.inv(np.vander(places, increasing=True)) @ (values - values[0])
    terms[0] += values[0]
    return terms.reshape(_TERMS, -1, 4)


def _scipy_waves(x: RealArray) -> RealArray:
    from scipy import special

    return np.stack([special.j0(x), special.y0(x), special.j1(x), special.y1(x)], axis=1)


def _scipy_modified(x: RealArray) -> RealArray:
    from scipy import special

    return np.stack([special.i0e(x), special.i1e(x), special.k0e(x), special.k1e(x)], axis=1)
