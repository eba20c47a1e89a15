"""The cutoff wavenumbers of a circular or coaxial guide, found by their phase.

Between the walls, a Hankel function (TM) or its derivative (TE) gains exactly a whole number of half turns at each
cutoff, and one more at the next. So no root can be missed or found twice.
"""

import numpy as np

from hornsim.arrays import BoolArray, RealArray
from hornsim.waveguide.bessel import hankel, ray_phase, unwrapped

# Newton's method squares the error, so a step this small (relative to the spacing of the roots) ends at rounding.
_LAST_STEP = 1e-7
_MOST_STEPS = 80  # enough for bisection alone to reach rounding
_CIRCULAR_TE11 = 1.8411837813406593  # the first zero of J₁′, which no coaxial TE11 passes by much
_RAY_STEPS = 4  # of Newton's method on the rays' phase, which is convex and needs no Bessel function
_OLVER = 0.81  # the first zero of J′ of a high order m is near m plus this times the cube root of m


def find_cutoffs(inner: float, outer: float, te_count: int, tm_count: int, order: int) -> RealArray:
    """The lowest κ above 0 of the TE type, then of the TM type."""
    is_te = np.arange(te_count + tm_count) < te_count
    # At order 0, the TE function that gains no phase is a constant, and has no field.
    first_te = 0 if order else 1
    phases = np.pi * np.concatenate([first_te + np.arange(te_count), np.arange(1, tm_count + 1)])
    width = outer - inner
    if order > 1:
        return _bracketed(inner, outer, order, is_te, phases)
    # A first guess: the phase beyond x is known on the axis, and falls as `decay`/x in Hankel's expansion.
    on_axis = np.where(is_te, 0.75 * np.pi, 0.25 * np.pi)
    decay = np.where(is_te, 7 / 8, 3 / 8)
    if not order:
        on_axis = np.where(is_te, 0.25 * np.pi, -0.25 * np.pi)
        decay = np.where(is_te, 3 / 8, -1 / 8)

    def rough_excess(x: RealArray) -> RealArray:
        return decay / np.hypot(x, decay / on_axis)

    rough = np.maximum(phases, 1) / width
    cutoffs = (phases + rough_excess(rough * inner) - rough_excess(rough * outer)) / width
    if te_count and order:
        cutoffs[0] = min(2 / (outer + inner), _CIRCULAR_TE11 / outer)
    spacing = np.minimum(cutoffs, 1 / width)
    active = np.arange(len(cutoffs))
    for _ in range(_MOST_STEPS):
        kappa = cutoffs[active]
        gain, rate = _phase_gain(inner, outer, order, kappa, is_te[active])
        step = (gain - phases[active]) / rate
        cutoffs[active] = kappa - step
        active = active[np.abs(step) > _LAST_STEP * spacing[active]]
        if not active.size:
            return cutoffs
    raise _failure(inner, outer, order)


def _bracketed(inner: float, outer: float, order: int, is_te: BoolArray, phases: RealArray) -> RealArray:
    """The cutoffs by Newton's method with bisection: from order 2 the phase bends too sharply for Newton's alone."""
    middle = max(inner, outer / 2)
    low = np.full(len(phases), order / outer)
    high = np.hypot(order / middle, (phases + np.pi) / (outer - middle))
    cutoffs = high
    circular = (order + _OLVER * order ** (1 / 3)) / outer  # about a circular guide's first
    for _ in range(_RAY_STEPS):
        x = np.array([[outer], [inner]]) * cutoffs
        gains = ray_phase(order, x)
        rates = np.sqrt(np.maximum(x * x - order**2, 0)) / cutoffs
        turning = np.where(is_te, 0.25 * np.pi, -0.25 * np.pi) * (x[1] < order)
        cutoffs = np.maximum(cutoffs - (gains[0] - gains[1] - phases - turning) / (rates[0] - rates[1]), circular)
    cutoffs = np.minimum(cutoffs, high)
    if is_te.any():
        cutoffs[0] = min(2 * order / (outer + inner), circular)
    spacing = np.minimum(cutoffs / order, 1 / (outer - inner))
    active = np.arange(len(cutoffs))
    for _ in range(_MOST_STEPS):
        kappa = cutoffs[active]
        gain, rate = _phase_gain(inner, outer, order, kappa, is_te[active])
        miss = gain - phases[active]
        low[active] = np.where(miss < 0, kappa, low[active])
        high[active] = np.where(miss > 0, kappa, high[active])
        step = miss / rate
        strays = (kappa - step < low[active]) | (kappa - step > high[active])
        step = np.where(strays, kappa - (low[active] + high[active]) / 2, step)
        cutoffs[active] = kappa - step
        active = active[np.abs(step) > _LAST_STEP * spacing[active] * np.where(strays, _LAST_STEP, 1)]
        if not active.size:
            return cutoffs
    raise _failure(inner, outer, order)


def _phase_gain(
    inner: float, outer: float, order: int, kappa: RealArray, is_te: BoolArray
) -> tuple[RealArray, RealArray]:
    """The phase gained from the inner wall, or the axis, to the outer wall; and its derivative in κ."""
    x = kappa * np.array([[outer], [inner]] if inner else [[outer]])
    value, derivative = hankel(order, x)
    vanishing = np.where(is_te, derivative, value)
    on_axis = np.where(is_te, np.pi / 2, -np.pi / 2)
    phase = unwrapped(vanishing, on_axis + (ray_phase(order, x) if order > 1 else x - order * np.pi / 2))
    rate = (1 - is_te * (order / x) ** 2) * (2 / np.pi) / (kappa * (vanishing.real**2 + vanishing.imag**2))
    return (phase[0] - phase[1], rate[0] - rate[1]) if inner else (phase[0] - on_axis, rate[0])


def _failure(inner: float, outer: float, order: int) -> ArithmeticError:
    return ArithmeticError(f"the cutoffs of order {order} between radii {inner} and {outer} mm did not converge")
