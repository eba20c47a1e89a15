"""Modal Green's functions: the integrals round a ring of G = exp(−jkR)/4πR, and of P = G′/R, against cos nψ.

A field of azimuthal order m needs the three orders n = m − 1, m and m + 1. The midpoint rule in the angle ψ between two
points fails only by the odd powers of R in G's Taylor series, and their integrals are elliptic ones. Points are z + jr.
"""

import math
from functools import lru_cache

import numpy as np

from hornsim.arrays import Array, BoolArray, ComplexArray, RealArray

_AT_ONCE = 30_000  # values of the integrand: few enough to stay in the processor's cache
_FAR_FROM_AXIS = 1e4  # beyond this ratio of distance to radius, the recurrence in n is noise and its terms are nothing
_MOST_E_FOLDS = 3.0  # a term that has fallen by more than e to this power is found by Miller's downward recurrence
_LEAD_IN = 4  # which starts so many times its order above it: the start's error is then gone
_MIDPOINT_REACH = 9.0  # the rule's error falls as exp(−2 count d/r), and is nothing beyond this count d/r
_CLOSEST = 1e-12  # over the radius
_MEAN_STEPS = 8  # bring the arithmetic-geometric mean to rounding, for rings as close as that
_STEPS = 4096  # in a turn: between two of them, two terms of the sine and of the cosine are exact to 1e-14
_STEP = 2 * math.pi / _STEPS
_TURN = np.exp(-1j * _STEP * np.arange(_STEPS))


def phasors(radians: RealArray, sizes: RealArray | float = 1.0) -> ComplexArray:
    """`sizes` times exp(−jx), from a table: that takes a sixth of the time of numpy's sine and cosine."""
    steps = radians * (1 / _STEP)
    whole = np.rint(steps)
    rest = np.subtract(whole, steps, out=steps)
    cosine = rest * rest
    sine = cosine * (-(_STEP**3) / 6)
    sine += _STEP
    sine *= rest
    cosine *= -(_STEP**2) / 2
    cosine += 1
    result = np.empty(radians.shape, complex)
    places = whole.astype(np.intp)
    np.multiply(cosine, sizes, out=result.real)
    np.multiply(sine, sizes, out=result.imag)
    places &= _STEPS - 1
    result *= _TURN.take(places, mode="clip")
    return result


def midpoint_kernels(
    k: float, first: ComplexArray, second: ComplexArray, count: int, gradient: bool, order: int
) -> ComplexArray:
    """(3, P) the ring integrals of G, or with `gradient` of P, for P pairs of points, by `count` angles from 0 to π."""
    halves, cosines = _angles(count, order)
    squares = np.abs(first - second) ** 2
    products = 4 * first.imag * second.imag
    result = np.empty((3, len(squares)), complex)
    step = max(1, _AT_ONCE // count)
    for start in range(0, len(squares), step):
        part = slice(start, start + step)
        square = squares[part] + halves[:, None] * products[part]
        distance = np.sqrt(square)
        radians = k * distance
        values = phasors(radians, -1 / (square * distance) if gradient else 1 / distance)
        if gradient:
            factors = np.ones_like(values)
            factors.imag = radians
            values *= factors
        result[:, part] = (cosines.T @ values.view(float)).view(complex)
    return result


def midpoint_counts(k: float, first: ComplexArray, second: ComplexArray, e_folds: float, order: int) -> RealArray:
    """How many angles bring the midpoint rule's error down by e to the power `e_folds`, for each pair of points.

    With R from a − b to a + b, harmonic n of G goes as J_n(kb) H_n(ka). It dies away past kb, but no faster than
    (b/a)ⁿ past ka. The rule is exact under twice its count.
    """
    nearest = np.abs(first - second)
    farthest = np.abs(first - second.conj())
    ka, kb = k * (farthest + nearest) / 2, k * (farthest - nearest) / 2
    harmonics = kb + (3 * e_folds) ** (2 / 3) / 2 * np.cbrt(kb) + 1
    slow = np.hypot(ka, e_folds / np.maximum(np.log(ka / np.maximum(kb, _CLOSEST * ka)), _CLOSEST))
    return (np.where(harmonics < ka, harmonics, np.maximum(harmonics, slow)) + order + 1) / 2


def midpoint_fails(first: ComplexArray, second: ComplexArray, count: int) -> BoolArray:
    """Whether each pair is too close for the midpoint rule alone."""
    return count * np.abs(first - second) < _MIDPOINT_REACH * np.sqrt(first.imag * second.imag)


def midpoint_powers(first: ComplexArray, second: ComplexArray, count: int, terms: int, order: int) -> RealArray:
    """(terms, 3, P) the ring integrals of R⁻³, R⁻¹, R, ..., as the midpoint rule gives them."""
    halves, cosines = _angles(count, order)
    squares = np.abs(first - second) ** 2
    products = 4 * first.imag * second.imag
    result = np.empty((terms, len(squares), 3))
    step = max(1, _AT_ONCE // count)
    for start in range(0, len(squares), step):
        part = slice(start, start + step)
        square = squares[part, None] + products[part, None] * halves
        power = 1 / (square * np.sqrt(square))
        for n in range(terms):
            result[n, part] = power @ cosines
            power *= square
    return result.transpose(0, 2, 1)


def exact_powers(first: ComplexArray, second: ComplexArray, terms: int, order: int) -> RealArray:
    """(terms, 3, ...) the integrals of R⁻³, R⁻¹, R, ... times cos nψ/4π round the ring, for `terms` of two or more."""
    cross = 2 * first.imag * second.imag
    square = np.maximum(np.abs(first - second) ** 2, _CLOSEST**2 * cross)
    mean = square + cross  # R² = mean − cross cos ψ
    farthest = square + 2 * cross
    ratio = mean / cross
    zeroth, following = _elliptic(square, farthest, cross)
    lowest = max(0, order - max(terms - 1, 2))
    wanted = [abs(order - 1), order, order + 1]
    values = _inverse_distances(zeroth, following, ratio, lowest, order + terms - 1, order < 2)
    scale = 1 / (square * farthest)
    cubes = [(1 - 2 * n) * (mean * values[n] - cross * values[abs(n - 1)]) * scale for n in wanted]
    powers = [cubes, [values[n] for n in wanted]]
    for _ in range(terms - 2):
        inside = [n for n in values if abs(n - 1) in values and n + 1 in values]
        values = {n: mean * values[n] - cross / 2 * (values[abs(n - 1)] + values[n + 1]) for n in inside}
        powers.append([values[n] for n in wanted])
    return np.array(powers)


def _elliptic(nearest: RealArray, farthest: RealArray, cross: RealArray) -> tuple[RealArray, RealArray]:
    """The integrals of R⁻¹ of orders 0 and 1, from the least and greatest R², by the arithmetic-geometric mean."""
    high, low, total = np.sqrt(farthest), np.sqrt(nearest), np.zeros_like(nearest)
    for step in range(_MEAN_STEPS):
        total += 2.0 ** (step - 2) * (high - low) ** 2
        high, low = (high + low) / 2, np.sqrt(high * low)
    zeroth = 0.5 / high
    return zeroth, zeroth * total / cross


def _inverse_distances(
    below: RealArray, value: RealArray, ratio: RealArray, lowest: int, highest: int, few: bool
) -> dict[int, RealArray]:
    """The integrals of R⁻¹ by their order, from those of orders 0 and 1. Each order is exp(−η) of the last, or so.

    Upward, the recurrence's noise grows as fast. With `few` orders it is enough to cut that off.
    """
    is_stable = ratio < (_FAR_FROM_AXIS if few else math.cosh(_MOST_E_FOLDS / highest))  # the ratio is cosh η
    found = {0: below, 1: value}
    zeroth = below
    for n in range(1, highest):
        below, value = value, np.where(is_stable, (4 * n * ratio * value - (2 * n - 1) * below) / (2 * n + 1), 0)
        if n + 1 >= lowest:
            found[n + 1] = value
    if not few and not is_stable.all():
        apart = ratio[~is_stable]
        quotient = 1 / (apart + np.sqrt(apart * apart - 1))
        quotients = []
        for n in range((_LEAD_IN + 1) * highest, 0, -1):
            quotient = (2 * n - 1) / (4 * n * apart - (2 * n + 1) * quotient)
            if n <= highest:
                quotients.append(quotient)
        term = zeroth[~is_stable]
        for n, quotient in enumerate(reversed(quotients), 1):
            term = term * quotient
            if n in found:
                found[n][~is_stable] = term
    return found


def taylor_factors(k: float, terms: int, gradient: bool) -> RealArray:
    """The Taylor coefficients of R⁻¹, R, R³, ... in 4πG, or with `gradient` of R⁻³, R⁻¹, R, ... in 4πP."""
    return np.array([(-k * k) ** n / math.factorial(2 * n) * (2 * n - 1 if gradient else 1) for n in range(terms)])


def curl_kernels(gradients: Array, first: ComplexArray, second: ComplexArray) -> Array:
    """(4, ...) from P's three orders: the field at `first` of an aperture field at `second`.

    They take its even part to the even part, odd to odd, and each of the two to E_z.
    """
    rise = (second - first).real
    axial = second.imag * gradients[1]
    parts = (
        rise * gradients[0],
        rise * gradients[2],
        first.imag * gradients[0] - axial,
        first.imag * gradients[2] - axial,
    )
    return np.array(parts) / 2


@lru_cache(maxsize=64)
def _angles(count: int, order: int) -> tuple[RealArray, RealArray]:
    """sin²(ψ/2) at the midpoint rule's angles, and the weights (count, 3) of the three orders."""
    angles = (np.arange(count) + 0.5) * np.pi / count
    return np.sin(angles / 2) ** 2, np.cos(np.outer(angles, range(order - 1, order + 2))) / (2 * count)
