"""Bessel functions of a whole order m, by recurrence from orders 0 and 1: scipy's general ones are far slower."""

import math

import numpy as np

from hornsim.arrays import Array, ComplexArray, RealArray
from hornsim.waveguide.special import hankels, modified

_LOG_HUGE = 140.0  # Y is held at about e to this power, so that its square cannot overflow; J is nothing there
_MILLER_E_FOLDS = 40  # by which the downward recurrence has shrunk the error of its start
_MILLER_SPARE_ORDERS = 10
_AIRY_ORDERS = 8  # times the cube root of x: so many orders above x, J has fallen by half of those e-folds


def bessel_j(order: int, x: RealArray) -> tuple[RealArray, RealArray]:
    """J and its derivative, for x above 0."""
    if order < 2:
        zeroth, first = hankels(x)
        return _raised(order, x, zeroth.real, first.real)
    clear = np.maximum(x, order)  # under its order, the recurrence loses J
    value, derivative = _raised(order, clear, *(wave.real for wave in hankels(clear)))
    under = x < order
    if under.any():
        value[under], derivative[under] = _j_under_order(order, x[under])
    return value, derivative


def _j_under_order(order: int, x: RealArray) -> tuple[RealArray, RealArray]:
    """J′/J comes from Miller's downward recurrence, and then J from its Wronskian with Y."""
    step = 2 / x
    falling = np.zeros_like(x)  # J of one order over J of the order below
    for n in range(order + math.ceil(_AIRY_ORDERS * order ** (1 / 3)) + _MILLER_SPARE_ORDERS, order, -1):
        falling = 1 / (n * step - falling)
    rate = order / x - falling
    y, dy = bessel_y(order, x)
    value = step / (np.pi * (dy - y * rate))
    return value, value * rate


def bessel_y(order: int, x: RealArray) -> tuple[RealArray, RealArray]:
    """Y and its derivative, for x above 0. Both are held constant where they would be past all use."""
    if order > 1:
        x = np.maximum(x, 2 * math.exp((math.lgamma(order) - _LOG_HUGE) / order))
    zeroth, first = hankels(x)
    return _raised(order, x, zeroth.imag, first.imag)


def hankel(order: int, x: RealArray) -> tuple[ComplexArray, ComplexArray]:
    """The Hankel function J + jY and its derivative, for x above 0."""
    if order < 2:
        return _raised(order, x, *hankels(x))
    (j, dj), (y, dy) = bessel_j(order, x), bessel_y(order, x)
    return j + 1j * y, dj + 1j * dy


def cylinder_function(
    order: int, x: RealArray, j_weights: RealArray, y_weights: RealArray
) -> tuple[RealArray, RealArray]:
    """A combination of J and Y, and its derivative, for x above 0. The weights broadcast with x."""
    parts = hankels(x) if order < 2 else hankel(order, x)
    first, second = (j_weights * wave.real + y_weights * wave.imag for wave in parts)
    return _raised(order, x, first, second) if order < 2 else (first, second)


def ray_phase(order: int, x: Array | float) -> RealArray:
    """The phase that a wave gains from its turning point, x = m, out to x; 0 inside it. It is Debye's form."""
    root = np.sqrt(np.maximum(np.square(x) - order**2, 0))
    return root - order * np.arctan2(root, order)


def unwrapped(wave: ComplexArray, rough: RealArray) -> RealArray:
    """The phase of `wave` that is nearest to `rough`."""
    angle = np.angle(wave)
    return angle + 2 * np.pi * np.rint((rough - angle) / (2 * np.pi))


def modified_logs(order: int, x: RealArray) -> tuple[RealArray, RealArray, RealArray, RealArray]:
    """log I − x, I′/I, log K + x and K′/K, for x above 0. The functions themselves can overflow at a high order."""
    k0, k1 = modified(x)[2:]
    log_k = np.log(k0)
    k_ratio = k1 / k0
    for n in range(1, order + 1):
        log_k += np.log(k_ratio)
        k_ratio = 2 * n / x + 1 / k_ratio
    i_ratio = _i_ratio(order, x)
    log_i = -log_k - np.log(x * (i_ratio + k_ratio))  # by the Wronskian
    return log_i, order / x + i_ratio, log_k, order / x - k_ratio


def _i_ratio(order: int, x: RealArray) -> RealArray:
    """I of the next order over I of this. Between orders m and n a recurrence scales errors by exp((m² − n²)/x)."""
    divide = order**2 / 2 + 1
    large = np.maximum(x, divide)
    i0, i1 = modified(large)[:2]
    ratio = i1 / i0
    for n in range(1, order + 1):
        ratio = 1 / ratio - 2 * n / large
    under = x < divide
    if under.any():
        small = x[under]
        start = math.ceil(math.sqrt(order**2 + _MILLER_E_FOLDS * small.max())) + _MILLER_SPARE_ORDERS
        falling = np.zeros_like(small)
        step = 2 / small
        for n in range(start, order, -1):
            falling = 1 / (n * step + falling)
        ratio[under] = falling
    return ratio


def _raised(order: int, x: RealArray, below: Array, value: Array) -> tuple[Array, Array]:
    """A cylinder function and its derivative, from those of orders 0 and 1."""
    if order < 2:
        return (value.copy(), below - value * (1 / x)) if order else (below.copy(), -value)  # matmul is slow on views
    inverse = 1 / x
    for n in range(1, order):
        below, value = value, 2 * n * inverse * value - below
    return value, below - order * inverse * value
