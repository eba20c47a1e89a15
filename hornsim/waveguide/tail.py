"""The high modes of a guide, as an integral over the cutoff κ.

A high mode is a cylindrical wave and its images in the two walls. The product of its values at two radii is a sum of
terms exp(jκd), where d is the path between them, direct or by a wall. Terms with a large κd cancel between
neighbouring modes, so a window takes them out, and what is left is smooth in log κ.

Whatever multiplies such a product, as an overlap or an admittance does, is smooth in log κ too. So it can be
interpolated between the integral's nodes, and any term of a sum can be shared out among them (product integration).
"""

import math
from functools import cache
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from hornsim.arrays import ComplexArray, RealArray
from hornsim.numerics.quadrature import lagrange_weights
from hornsim.waveguide.bessel import hankel, ray_phase, unwrapped
from hornsim.waveguide.special import erf, i0

BLEND_SPAN = 4.0  # the integral takes over from the list between K/4 and K; a shorter blend rings in exp(jκd)
_BLEND_SHARPNESS, _WINDOW_SHARPNESS = 0.42, 0.52  # for each radian of the window: the least error on corrugations
_TABLE_STEPS = 1 << 12  # of the smooth step, between which it is taken as straight
_WIDENING = 2.4  # of the step in log κ, where nothing oscillates any more
_WIDENING_NODES = 2.0  # over about so many nodes
_UNTHINNED = 2.0  # in log κ: a rule that thins out only so far past its end does not at all
_ALIAS_MARGIN = 9.0  # radians per unit of log κ that the nodes resolve beyond the window's end
_PAST_TURNING = 2.5  # κr over the order: from here a wave's phase grows nearly as κr does
_AIRY_FACTOR = 12  # under the cube root in a wave's rate of phase just past its turning point
_FIRST_FOLDED = 1.6  # steps of the rule above K/4: from here a listed mode lies well among the nodes
_NODES_PAST_LIST = 3  # above K, that help to interpolate under it
_STENCIL = 6  # nodes, for a finer rule's terms


class TailSpec(NamedTuple):
    """Where a guide's list of modes ends, and how the integral over the rest is taken."""

    listed: float  # K: no mode above it is listed
    top: float  # the integral ends here
    flat: float  # the window is 1 up to this κd
    reach: float  # and 0 from this one
    least_eigenvalue: float = 1e-11  # of a Gram matrix of unit diagonal, that such sums resolve; less is rounding


@cache
def _step_table(sharpness: float) -> tuple[RealArray, RealArray]:
    """The values and the increments of the integral of Kaiser's window, from 0 to 1."""
    t = np.linspace(-1, 1, 2 * _TABLE_STEPS + 1)[1::2]
    increments = i0(sharpness * np.sqrt(1 - t * t)) - 1
    increments /= increments.sum()
    return np.concatenate([[0.0], np.cumsum(increments)]), np.append(increments, 0.0)


def _smooth_step(t: RealArray, sharpness: float) -> RealArray:
    """A step from 0 at t = 0 to 1 at t = 1.

    Its derivative is Kaiser's window, which rings least past twice `sharpness`.
    """
    values, increments = _step_table(sharpness)
    place = np.minimum(np.maximum(t, 0), 1) * _TABLE_STEPS
    index = place.astype(np.intp)
    return values[index] + (place - index) * increments[index]


def blend(cutoffs: RealArray, spec: TailSpec) -> RealArray:
    """The share of a mode that the integral carries: 0 up to K/4, and 1 from K."""
    ratios = np.maximum(cutoffs / spec.listed, 0.5 / BLEND_SPAN)  # TEM has no logarithm
    return _smooth_step(1 + np.log(ratios) / math.log(BLEND_SPAN), _BLEND_SHARPNESS * spec.reach)


class TailRule(NamedTuple):
    """The trapezoidal rule in log κ from `start`, which is K/4. Its nodes thin out where nothing oscillates."""

    start: float
    reach: float  # as in `TailSpec`
    step: float  # in log κ, until the nodes thin out
    dense: float  # log(κ/start) from which they do
    whole: float  # and at which they end

    @property
    def nodes(self) -> RealArray:
        """(N,) κ."""
        return self.start * _unit_rule(*self[1:])[0]

    @property
    def weights(self) -> RealArray:
        """(N,) with the blend in them."""
        return self.start * _unit_rule(*self[1:])[1]

    @property
    def least_folded(self) -> float:
        """The κ from which a listed mode can be shared out among the first nodes."""
        return self.start * math.exp(_FIRST_FOLDED * self.step)

    @property
    def folding_nodes(self) -> RealArray:
        """The first nodes, among which listed modes are shared out."""
        return self.nodes[: math.ceil(math.log(BLEND_SPAN) / self.step) + _NODES_PAST_LIST]

    def refined(self) -> tuple["TailRule", RealArray]:
        """The rule that never thins out, for radii however close; and (its nodes, these) the interpolation to it."""
        return self._replace(dense=self.whole + _UNTHINNED), _refining(*self[1:])


def tail_rule(spec: TailSpec, radii: list[float], order: int) -> TailRule:
    """The rule for a guide's walls and the radii between them, in rising order."""
    start = spec.listed / BLEND_SPAN
    closest = min((high - low for low, high in pairwise(radii) if high > low), default=math.inf)
    last = spec.reach / closest
    margin = _ALIAS_MARGIN
    least = min(radius for radius in radii if radius)
    if not order and start * least < spec.reach / 2:
        margin += spec.reach  # a field of order 0 is strongest by the axis, and so is its image there
    if order > 1:
        last = math.hypot(last, _PAST_TURNING * order / least)
        if start * least < _PAST_TURNING * order + spec.reach / 2:
            # Just past its turning point a wave has gained little phase, but gains it fast in log κ.
            margin += math.ceil(min((order - 1) * math.pi, (_AIRY_FACTOR * order**2 * spec.reach) ** (1 / 3)))
    dense = math.log(max(BLEND_SPAN, last / start))
    whole = math.log(spec.top / start)
    # Rounded up to halves, so that many guides share one set of nodes.
    dense = math.ceil(2 * min(dense, whole + _UNTHINNED)) / 2
    return TailRule(start, spec.reach, 2 * math.pi / (spec.reach + margin), dense, math.ceil(2 * whole) / 2)


@cache
def _refining(reach: float, step: float, dense: float, whole: float) -> RealArray:
    coarse, fine = (np.log(_unit_rule(reach, step, each, whole)[0]) for each in (dense, whole + _UNTHINNED))
    size = min(_STENCIL, len(coarse))
    stencils = np.clip(np.searchsorted(coarse, fine) - size // 2, 0, len(coarse) - size)[:, None] + np.arange(size)
    matrix = np.zeros((len(fine), len(coarse)))
    np.put_along_axis(matrix, stencils, lagrange_weights(coarse[stencils], fine[:, None])[..., 0], axis=1)
    return matrix


@cache
def _unit_rule(reach: float, step: float, dense: float, whole: float) -> tuple[RealArray, RealArray]:
    """The nodes and the weights of a `TailRule` that starts at κ = 1."""
    index = np.arange(1, math.ceil(whole / step) + 1)
    # The step widens along an error function, so that the rule keeps its exponential accuracy.
    turned = (index - dense / step) / _WIDENING_NODES
    widening = _WIDENING_NODES * (turned * (1 + erf(turned)) + np.exp(-(turned**2)) / math.sqrt(math.pi)) / 2
    logs = step * (index + (_WIDENING - 1) * widening)
    weights = step * (1 + (_WIDENING - 1) * (1 + erf(turned)) / 2) * np.exp(logs)
    weights *= _smooth_step(logs / math.log(BLEND_SPAN), _BLEND_SHARPNESS * reach)
    count = int(np.searchsorted(logs, whole)) + 1
    return np.exp(logs[:count]), weights[:count]


def covariance(
    rule: TailRule, inner: float, outer: float, first: RealArray, second: RealArray, spec: TailSpec, order: int
) -> RealArray:
    """(2, 2P, 2Q, N) the sum of products over the TE and the TM modes that each of a rule's nodes stands for.

    The products are of (Z at the P `first` radii, then Z′ at them) with the same at the Q `second` radii.
    `outer` may be infinite.
    """
    nodes = rule.nodes
    lowest = float(nodes[0])
    widest = float(max(first.max(), second.max()))
    has_image = 2 * (math.hypot(lowest * outer, 1) - math.hypot(lowest * widest, 1)) < spec.reach  # in the outer wall
    if order > 1 and outer < math.inf:
        has_image = bool(2 * (ray_phase(order, lowest * outer) - ray_phase(order, lowest * widest) - 1) < spec.reach)
    walls = [wall for wall, seen in ((inner, inner > 0), (outer, has_image)) if seen]
    place = {radius: n for n, radius in enumerate({*first.tolist(), *second.tolist(), *walls})}
    rows, columns = ([place[radius] for radius in some.tolist()] for some in (first, second))
    x = np.array(list(place))[:, None] * nodes
    images = (place.get(inner), place[outer] if has_image else None)
    total = _products(x, rule.weights * nodes / 2, rows, columns, *images, spec, order)
    return total.reshape(2, 2 * len(rows), 2 * len(columns), -1)


def circular_covariances(
    nodes: RealArray,
    weights: RealArray,
    outer: RealArray,
    first: RealArray,
    second: RealArray,
    spec: TailSpec,
    order: int,
) -> RealArray:
    """The `covariance` of G circular guides at once, with nodes (G, N), and radii (G, 1), (G, P) and (G, Q).

    It is (G, type, Z or Z′, Q, P, Z or Z′, N).
    """
    radii = np.concatenate([first, second, outer], axis=1)
    places = list(range(radii.shape[1] - 1))
    x = (radii.T[..., None] * nodes).reshape(radii.shape[1], -1)
    rows, columns = places[: first.shape[1]], places[first.shape[1] :]
    total = _products(x, (weights * nodes / 2).ravel(), rows, columns, None, len(places), spec, order)
    return np.ascontiguousarray(total.reshape(*total.shape[:-1], *nodes.shape).transpose(5, 0, 3, 4, 2, 1, 6))


def _products(
    x: RealArray,
    weights: RealArray,
    rows: list[int],
    columns: list[int],
    inner: int | None,
    outer: int | None,
    spec: TailSpec,
    order: int,
) -> RealArray:
    """(2, 2, rows, 2, columns, N) the windowed products of a wave and its images, from κr (places, N).

    The walls that have an image are given by their places.
    """
    # The nodes run along the last axis until the end: numpy is slow where that axis is short.
    waves = np.array(hankel(order, x))
    # Paths are counted in a phase that stands still where Y is huge, near the axis. That keeps Y out of the sums.
    phase = unwrapped(1j * waves[0], ray_phase(order, x)) if order > 1 else np.sqrt(x * x + 1)
    on_axis = 0.0 if order > 1 else 1.0
    left = phase[rows, None]
    right = phase[columns]
    paths = [np.abs(left - right), left + right - 2 * (on_axis if inner is None else phase[inner])]
    if outer is not None:
        paths.append(2 * phase[outer] - left - right)
    span = spec.reach - spec.flat
    windows = _smooth_step((spec.reach - np.array(paths)) / span, _WINDOW_SHARPNESS * span)
    windows *= weights

    def turn(wall: int) -> ComplexArray:
        """For TE and TM, the phase that makes the waves' real parts meet the wall's condition."""
        vanishing = waves[::-1, wall]
        return np.asarray(1j * vanishing.conj() / np.abs(vanishing))[:, None, None]

    own = waves[None] if inner is None else waves * turn(inner)
    at_rows = own.take(rows, 2)[:, :, :, None]
    # What multiplies the real and the imaginary part of the wave at each column. Near the axis the second is huge,
    # and must meet an exact zero.
    with_real = at_rows.real * (windows[0] + windows[1])
    with_imaginary = at_rows.imag * (windows[0] - windows[1])
    if outer is not None:
        between = turn(outer) if inner is None else turn(outer) * turn(inner).conj()
        image = at_rows * (between * between)[:, :, :, None]
        with_real = with_real + image.real * windows[2]
        with_imaginary = with_imaginary - image.imag * windows[2]
    at_columns = own.take(columns, 2)[:, None, None]
    total = with_real[:, :, :, None] * np.ascontiguousarray(at_columns.real)
    total += with_imaginary[:, :, :, None] * np.ascontiguousarray(at_columns.imag)
    return np.asarray(total if len(total) == 2 else total.repeat(2, 0))
