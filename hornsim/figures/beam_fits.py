"""Where a beam seems to come from: its phase centre, and the Gaussian beam that is most like it.

Positions are along the axis from the plane of the aperture, so those inside the horn are negative. Both fits take
Newton steps from a guess. A poor fit may have stopped on a lesser maximum, so it is made again from the best points of
a scan.
"""

import math
from dataclasses import dataclass

import numpy as np

from hornsim.arrays import Array, ComplexArray, IntArray, RealArray
from hornsim.figures.far_field import FarField, co_and_cross
from hornsim.figures.levels import power, share
from hornsim.numerics.quadrature import panel_rule
from hornsim.waveguide.series import polar_rule

_MOST_STEPS = 60
_SETTLED = 1e-5  # of a maximum's width. Newton's method squares it, and the last step is taken.
# A fit that takes more of the field than this is not made again. A phase efficiency of 0.8 can have a rival of 0.83.
_CERTAIN_FOCUS, _CERTAIN_BEAM = 0.9, 0.8
_RIVAL = 0.85  # of a scan's highest maximum: its coarseness hides no more than this of another
_MOST_RIVALS = 3
_PHASE_STEP = np.pi / 4  # between a scan's points, at the cone's edge: none is then 4% under its maximum's top
_BEAM_STEP = 0.5  # between a scan's beams, in s over its real part: each couples 94% to the next
_DEFINITE = 1.05  # times the rest of a Hessian, the least that its diagonal is let be
_FADED = 20.0  # nepers, past which a beam is nothing, and underflow would slow the scan
_FARTHEST_WAIST = 16  # confocal distances from the aperture


@dataclass(frozen=True)
class ConeSamples:
    """The field within a half-angle, which may differ between frequencies, at the T nodes of a Gauss rule."""

    k: RealArray  # (F,)
    theta: RealArray  # (F, T)
    weights: RealArray  # (F, T)
    planes: ComplexArray  # (F, 2, T)


@dataclass(frozen=True)
class GaussianBeam:
    """A fundamental Gaussian beam at each of F frequencies."""

    waist: RealArray  # mm, the radius at which the field is 1/e
    position: RealArray  # mm
    coupling: RealArray  # of all the radiated power


def sample_cone(field: FarField, half_angles: RealArray) -> ConeSamples:
    """A far field within these half-angles (F,), in radians."""
    half_angles = np.minimum(half_angles, field.reach)
    panels = math.ceil(field.series.shape[-1] * half_angles.max() / 8) + 1
    places, weights = panel_rule(np.linspace(0, 1, panels + 1), 12)
    theta = half_angles[:, None] * places
    planes = field.each_at(theta) if np.ptp(half_angles) else field.planes(theta[0])
    return ConeSamples(field.wavenumbers, theta, half_angles[:, None] * weights, planes)


def phase_centre(within: ConeSamples, values: ComplexArray) -> RealArray:
    """(F,) the point that, put at the focus of a paraboloid which fills the cone, gives the most gain."""
    terms = within.weights * np.tan(within.theta / 2) * (values + 1e-150)
    terms /= np.abs(terms).sum(axis=1, keepdims=True)
    weights = np.abs(terms)
    delay = within.k[:, None] * np.cos(within.theta)
    delay -= (weights * delay).sum(axis=1, keepdims=True)
    phase = np.cumsum(np.angle(values[:, 1:] * values[:, :-1].conj()), axis=1)
    guess = ((weights * delay)[:, 1:] * phase).sum(axis=1) / (weights * delay**2).sum(axis=1)
    position, efficiency = _refine_focus(terms, delay, guess)
    doubtful = np.flatnonzero(efficiency < _CERTAIN_FOCUS)
    if doubtful.size:
        rows, starts = _scan_for_focus(terms[doubtful], delay[doubtful])
        rows = doubtful[rows]
        _keep_higher(position, efficiency, rows, *_refine_focus(terms[rows], delay[rows], starts))
    return position


def _refine_focus(terms: ComplexArray, delay: RealArray, start: RealArray) -> tuple[RealArray, RealArray]:
    """The z of the maximum of |Σ terms exp(−j delay z)|² that is uphill from `start`, and that maximum."""
    longest = 0.5 / np.sqrt((np.abs(terms) * delay**2).sum(axis=1))
    position = start.copy()
    efficiency = np.zeros(len(start))
    rows = np.arange(len(start))  # those that have not settled
    for _ in range(_MOST_STEPS):
        lag = delay[rows]
        turned = terms[rows] * np.exp(-1j * lag * position[rows, None])
        value, first, second = turned.sum(axis=1), (turned * lag).sum(axis=1), (turned * lag**2).sum(axis=1)
        gradient = (value.conj() * first).imag
        curvature = (value.conj() * second).real - power(first)
        step = gradient / np.maximum(curvature, np.abs(gradient) / longest[rows] + 1e-300)
        position[rows] += step
        efficiency[rows] = power(value)
        rows = rows[np.abs(step) > _SETTLED * longest[rows]]
        if not rows.size:
            break
    return position, efficiency


def _scan_for_focus(terms: ComplexArray, delay: RealArray) -> tuple[IntArray, RealArray]:
    """Rows and positions to climb from, out of every position that the cone's nodes can tell apart."""
    half = math.ceil(terms.shape[1] / _PHASE_STEP)  # a cone has over a node to each radian of its field's phase
    step = _PHASE_STEP / np.ptp(delay, axis=1)
    turn = np.exp(-1j * delay * step[:, None])
    turned = terms * turn.conj() ** half
    sums = np.empty((len(terms), 2 * half + 1), complex)
    for place in range(sums.shape[1]):
        sums[:, place] = turned.sum(axis=1)
        turned *= turn
    rows, places = _highest_maxima(power(sums)[:, None])
    return rows, (places - half) * step[rows]


def _highest_maxima(heights: RealArray) -> tuple[IntArray, IntArray]:
    """The row, and the flat place in its grid, of each local maximum of grids (F, A, B) that may be the highest."""
    maxima = heights > _RIVAL * heights.max(axis=(1, 2), keepdims=True)
    for axis in (1, 2):
        marks, values = maxima.swapaxes(1, axis), heights.swapaxes(1, axis)
        rising = values[:, 1:] > values[:, :-1]
        marks[:, 1:] &= rising
        marks[:, :-1] &= ~rising
    rows, places = np.nonzero(maxima.reshape(len(heights), -1))
    by_height = np.lexsort((-heights.reshape(len(heights), -1)[rows, places], rows))
    kept = by_height[np.arange(len(rows)) - np.searchsorted(rows, rows) < _MOST_RIVALS]
    return rows[kept], places[kept]


def _keep_higher(places: Array, heights: RealArray, rows: IntArray, new_places: Array, new_heights: RealArray) -> None:
    """Updates each row of `places` and `heights` with the highest that was found for it."""
    np.maximum.at(heights, rows, new_heights)
    won = new_heights == heights[rows]
    places[rows[won]] = new_places[won]


def gaussian_beam(field: FarField, position: RealArray, ten_db_angle: RealArray) -> GaussianBeam:
    """The beam (1 + cos θ) exp(−su), with u = 2(1 − cos θ) and s = (kw/2)² + jkz/2, that couples best."""
    k = field.wavenumbers
    terms = field.series.shape[-1]
    theta, weights = polar_rule(terms, 0.0, np.pi / 2)
    u = 2 * (1 - np.cos(theta))
    obliquity = 1 + np.cos(theta)
    overlap = co_and_cross(field.planes(theta))[0] * (weights * obliquity)
    own = weights * obliquity**2
    whole = 2 * field.power_within()
    guess = math.log(10) / (4 * (1 - np.cos(ten_db_angle))) + 0.5j * k * position
    s, coupled = _refine_beam(overlap, own, u, guess)
    doubtful = np.flatnonzero(coupled < _CERTAIN_BEAM * whole)
    if doubtful.size:
        rows, starts = _scan_for_beam(overlap[doubtful], own, u, terms)
        rows = doubtful[rows]
        _keep_higher(s, coupled, rows, *_refine_beam(overlap[rows], own, u, starts))
    return GaussianBeam(2 * np.sqrt(s.real) / k, 2 * s.imag / k, share(coupled, whole))


def _refine_beam(
    overlap: ComplexArray, own: RealArray, u: RealArray, start: ComplexArray
) -> tuple[ComplexArray, RealArray]:
    """Newton's method on the logarithm of |Σ overlap exp(−s* u)|² / Σ own exp(−2 Re(s) u), which is never let fall."""
    moments = u[:, None] ** np.arange(3)
    s = start.copy()
    best = np.zeros(len(start))
    step = np.zeros_like(start)
    rows = np.arange(len(start))  # those that have not settled
    for _ in range(_MOST_STEPS):
        tried = s[rows] + step[rows]
        lit = np.count_nonzero(~(tried.real.min() * u > 2 * _FADED))  # the angles past these add less than rounding
        beam = np.exp(-tried.conj()[:, None] * u[:lit])
        shared = np.asarray((overlap[rows, :lit] * beam) @ moments[:lit] + 1e-150, np.complex128)
        alone = (power(beam) * own[:lit]) @ moments[:lit] + 1e-150
        coupled = power(shared[:, 0]) / alone[:, 0]
        higher = coupled >= best[rows]
        s[rows[higher]], best[rows[higher]] = tried[higher], coupled[higher]
        step[rows] = np.where(higher, _step_to_beam(shared, alone, tried.real), step[rows] / 4)
        rows = rows[np.abs(step[rows]) > _SETTLED * s[rows].real]
        if not rows.size:
            break
    return s + step, best


def _step_to_beam(shared: ComplexArray, alone: RealArray, size: RealArray) -> ComplexArray:
    """A Newton step in s, from the first three moments of u (F, 3), over the overlap and over the beam's own power."""
    mean, own_mean = shared[:, 1] / shared[:, 0], alone[:, 1] / alone[:, 0]
    variance, own_variance = shared[:, 2] / shared[:, 0] - mean**2, alone[:, 2] / alone[:, 0] - own_mean**2
    gradient = own_mean - mean
    skew = own_variance - variance
    # Minus half the Hessian takes a step d to own_variance d + skew d*. Where that is not definite, it is made so.
    diagonal = np.maximum(own_variance, _DEFINITE * np.abs(skew)) + 1e-100
    step = (diagonal * gradient - skew * gradient.conj()) / (diagonal**2 - power(skew))
    return step * np.minimum(1, size / (2 * np.abs(step) + 1e-300))


def _scan_for_beam(overlap: ComplexArray, own: RealArray, u: RealArray, terms: int) -> tuple[IntArray, ComplexArray]:
    """Rows and s to climb from, out of beams from a Huygens source to a waist as wide as the series can hold."""
    sizes = np.exp(np.arange(math.log(0.1), 2 * math.log(terms / 2), _BEAM_STEP))
    slants = np.arange(-_FARTHEST_WAIST, _FARTHEST_WAIST + 0.1, _BEAM_STEP)
    grid = sizes[:, None] * (1 + 1j * slants)
    # Single precision is ample for a scan, and its sines are ten times as quick.
    decay = np.outer(u, sizes).astype(np.float32)[..., None]
    size = np.exp(-np.minimum(decay, _FADED))
    phase = decay * slants.astype(np.float32)
    beams = (size * np.cos(phase) + 1j * (size * np.sin(phase))).reshape(len(u), -1)
    scaled = (overlap / (np.abs(overlap).max(axis=1, keepdims=True) + 1e-300)).astype(np.complex64)
    coupled = power(scaled @ beams).reshape(-1, *grid.shape) / (own @ size[..., 0] ** 2)[:, None]
    rows, places = _highest_maxima(coupled)
    return rows, grid.ravel()[places]
