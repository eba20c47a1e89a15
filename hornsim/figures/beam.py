"""Where a beam seems to come from: its phase centre, and the Gaussian beam that is most like it.

Positions are along the axis from the plane of the aperture, so those inside the horn are negative. Both fits climb from
a guess. A poor fit may have stopped on a lesser hill, so it is made again from the best points of a scan.
"""

import math
from dataclasses import dataclass

import numpy as np

from hornsim.arrays import ComplexArray, IntArray, RealArray
from hornsim.constants import WAVENUMBER_PER_HZ
from hornsim.figures.far_field import FarField, co_and_cross
from hornsim.figures.levels import power, share
from hornsim.waveguide.quadrature import panel_rule
from hornsim.waveguide.series import polar_rule

_MOST_STEPS = 60
_SETTLED = 1e-5  # of a hill's width. Newton's method squares it, and the last step is taken.
# Two fits that each take over 80% of one field are too alike to stand on different hills.
_CERTAIN = 0.8
_STARTS = 3  # of a scan's hills, whose order its coarseness may have changed
_PHASE_STEP = np.pi / 4  # between a scan's points, at the cone's edge: none is then 4% under its hill's top
_BEAM_STEP = 0.5  # between a scan's beams, in s over its real part: each couples 94% to the next
_FARTHEST_WAIST = 16  # confocal distances from the aperture


@dataclass(frozen=True)
class Cone:
    """The field within a half-angle, which may differ between frequencies, at the T nodes of a Gauss rule."""

    k: RealArray  # (F,)
    theta: RealArray  # (F, T)
    weights: RealArray  # (F, T)
    planes: ComplexArray  # (F, 2, T)


@dataclass(frozen=True)
class GaussianBeam:
    """Each (F,)."""

    waist: RealArray  # mm, the radius at which the field is 1/e
    position: RealArray  # mm
    coupling: RealArray  # of all the radiated power


def cone(field: FarField, half_angles: RealArray) -> Cone:
    """Samples a far field."""
    half_angles = np.minimum(half_angles, field.reach)
    panels = math.ceil(field.series.shape[-1] * half_angles.max() / 8) + 1
    places, weights = panel_rule(np.linspace(0, 1, panels + 1), 12)
    theta = half_angles[:, None] * places
    planes = field.each_at(theta) if np.ptp(half_angles) else field.planes(theta[0])
    return Cone(field.frequencies * WAVENUMBER_PER_HZ, theta, half_angles[:, None] * weights, planes)


def phase_centre(within: Cone, values: ComplexArray) -> RealArray:
    """(F,) the point that, put at the focus of a paraboloid which fills the cone, gives the most gain."""
    terms = within.weights * np.tan(within.theta / 2) * (values + 1e-150)
    terms /= np.abs(terms).sum(axis=1, keepdims=True)
    weights, delay = np.abs(terms), within.k[:, None] * np.cos(within.theta)
    delay -= (weights * delay).sum(axis=1, keepdims=True)
    phase = np.cumsum(np.angle(values[:, 1:] * values[:, :-1].conj()), axis=1)
    guess = ((weights * delay)[:, 1:] * phase).sum(axis=1) / (weights * delay**2).sum(axis=1)
    position, efficiency = _climb_to_focus(terms, delay, guess)
    doubtful = np.flatnonzero(efficiency < _CERTAIN)
    if doubtful.size:
        starts = np.column_stack([position[doubtful], _scan_for_focus(terms[doubtful], delay[doubtful])])
        rows = np.repeat(doubtful, starts.shape[1])
        position[doubtful] = _best_of(*_climb_to_focus(terms[rows], delay[rows], starts.ravel()), len(doubtful))
    return position


def _climb_to_focus(terms: ComplexArray, delay: RealArray, start: RealArray) -> tuple[RealArray, RealArray]:
    """The z of the maximum of |Σ terms exp(−j delay z)|² that is uphill from `start`, and that maximum."""
    longest = 0.5 / np.sqrt((np.abs(terms) * delay**2).sum(axis=1))
    position, efficiency, rows = start.copy(), np.zeros(len(start)), np.arange(len(start))
    for _ in range(_MOST_STEPS):
        lag = delay[rows]
        turned = terms[rows] * np.exp(-1j * lag * position[rows, None])
        value, first, second = turned.sum(axis=1), (turned * lag).sum(axis=1), (turned * lag**2).sum(axis=1)
        slope, bend = (value.conj() * first).imag, (value.conj() * second).real - power(first)
        step = slope / np.maximum(bend, np.abs(slope) / longest[rows] + 1e-300)
        position[rows] += step
        efficiency[rows] = power(value)
        rows = rows[np.abs(step) > _SETTLED * longest[rows]]
        if not rows.size:
            break
    return position, efficiency


def _scan_for_focus(terms: ComplexArray, delay: RealArray) -> RealArray:
    """(F, _STARTS) the highest hills, over every position that the cone's nodes can tell apart."""
    half = math.ceil(terms.shape[1] / _PHASE_STEP)  # a cone has over a node to each radian of its field's phase
    step = _PHASE_STEP / np.ptp(delay, axis=1)
    turn = np.exp(-1j * delay * step[:, None])
    turned, sums = terms * turn.conj() ** half, np.empty((len(terms), 2 * half + 1), complex)
    for place in range(sums.shape[1]):
        sums[:, place] = turned.sum(axis=1)
        turned *= turn
    return (_highest_hills(power(sums)[:, None]) - half) * step[:, None]


def _highest_hills(heights: RealArray) -> IntArray:
    """(F, _STARTS) flat indices of the highest local maxima of grids (F, A, B)."""
    padded = np.pad(heights, ((0, 0), (1, 1), (1, 1)))
    around = [padded[:, :-2, 1:-1], padded[:, 2:, 1:-1], padded[:, 1:-1, :-2], padded[:, 1:-1, 2:]]
    hills = heights * (heights >= np.maximum.reduce(around))
    return np.argsort(hills.reshape(len(heights), -1), axis=1)[:, -_STARTS:]


def _best_of(places: np.ndarray, heights: RealArray, count: int) -> np.ndarray:
    """The place of the highest, in each of `count` runs of equal length."""
    return places.reshape(count, -1)[np.arange(count), heights.reshape(count, -1).argmax(axis=1)]


def gaussian_beam(field: FarField, position: RealArray, ten_db_angle: RealArray) -> GaussianBeam:
    """The beam (1 + cos θ) exp(−su), with u = 2(1 − cos θ) and s = (kw/2)² + jkz/2, that couples best."""
    k, terms = field.frequencies * WAVENUMBER_PER_HZ, field.series.shape[-1]
    theta, weights = polar_rule(terms, 0.0, np.pi / 2)
    u, leaning = 2 * (1 - np.cos(theta)), 1 + np.cos(theta)
    overlap, own = co_and_cross(field.planes(theta))[0] * (weights * leaning), weights * leaning**2
    whole = 2 * field.power_within()
    guess = math.log(10) / (4 * (1 - np.cos(ten_db_angle))) + 0.5j * k * position
    s, coupled = _climb_to_beam(overlap, own, u, guess)
    doubtful = np.flatnonzero(coupled < _CERTAIN * whole)
    if doubtful.size:
        starts = np.column_stack([s[doubtful], _scan_for_beam(overlap[doubtful], own, u, terms)])
        places, heights = _climb_to_beam(np.repeat(overlap[doubtful], starts.shape[1], axis=0), own, u, starts.ravel())
        s[doubtful], coupled[doubtful] = (_best_of(part, heights, len(doubtful)) for part in (places, heights))
    return GaussianBeam(2 * np.sqrt(s.real) / k, 2 * s.imag / k, share(coupled, whole))


def _climb_to_beam(
    overlap: ComplexArray, own: RealArray, u: RealArray, start: ComplexArray
) -> tuple[ComplexArray, RealArray]:
    """Newton's method on the logarithm of |Σ overlap exp(−s* u)|² / Σ own exp(−2 Re(s) u), which is never let fall."""
    moments = u[:, None] ** np.arange(3)
    s, best, step, rows = start.copy(), np.zeros(len(start)), np.zeros_like(start), np.arange(len(start))
    for _ in range(_MOST_STEPS):
        tried = s[rows] + step[rows]
        beam = np.exp(-tried.conj()[:, None] * u)
        shared = np.asarray((overlap[rows] * beam) @ moments + 1e-150, np.complex128)
        alone = (power(beam) * own) @ moments + 1e-150
        coupled = power(shared[:, 0]) / alone[:, 0]
        higher = coupled >= best[rows]
        s[rows[higher]], best[rows[higher]] = tried[higher], coupled[higher]
        step[rows] = np.where(higher, _step_to_beam(shared, alone, tried.real), step[rows] / 4)
        rows = rows[np.abs(step[rows]) > _SETTLED * s[rows].real]
        if not rows.size:
            break
    return s + step, best


def _step_to_beam(shared: ComplexArray, alone: RealArray, size: RealArray) -> ComplexArray:
    """From the first three moments of u (F, 3), over the overlap and over the beam's own power."""
    mean, own_mean = shared[:, 1] / shared[:, 0], alone[:, 1] / alone[:, 0]
    spread, own_spread = shared[:, 2] / shared[:, 0] - mean**2, alone[:, 2] / alone[:, 0] - own_mean**2
    slope, skew = own_mean - mean, own_spread - spread
    # Minus half the Hessian takes a step d to own_spread d + skew d*. Where that is not definite, it is made so.
    stiffness = np.maximum(own_spread, 1.05 * np.abs(skew)) + 1e-100
    step = (stiffness * slope - skew * slope.conj()) / (stiffness**2 - power(skew))
    return step * np.minimum(1, size / (2 * np.abs(step) + 1e-300))


def _scan_for_beam(overlap: ComplexArray, own: RealArray, u: RealArray, terms: int) -> ComplexArray:
    """(F, _STARTS) the best of beams that range from a Huygens source to a waist as wide as the series can hold."""
    sizes = np.exp(np.arange(math.log(0.1), 2 * math.log(terms / 2), _BEAM_STEP))
    slants = np.arange(-_FARTHEST_WAIST, _FARTHEST_WAIST + 0.1, _BEAM_STEP)
    grid = sizes[:, None] * (1 + 1j * slants)
    beams = np.exp(-np.outer(u, grid.conj()))
    coupled = power(overlap @ beams) / (own @ power(beams))
    return grid.ravel()[_highest_hills(coupled.reshape(-1, *grid.shape))]
