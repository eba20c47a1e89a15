"""The high modes of a guide, as an integral over the cutoff κ.

A high mode is a cylindrical wave and its images in the two walls. The product of its values at two radii is a sum of
terms exp(jκd), where d is the path between them, direct or by a wall. Terms with a large κd cancel between
neighbouring modes, so a window takes them out, and what is left is smooth in log κ.
"""

import math
from typing import NamedTuple

import numpy as np

from hornsim.arrays import RealArray
from hornsim.waveguide.modes import hankel

BLEND_SPAN = 4.0  # the integral takes over from the list between K/4 and K; a shorter blend rings in exp(jκd)
_ALIAS_MARGIN = 6.0  # radians per unit of log κ that the nodes resolve beyond the window's end


class TailSpec(NamedTuple):
    """Where the list ends and how the integral is taken."""

    listed: float  # K: no mode above it is listed
    top: float  # the integral ends here
    flat: float  # the window is 1 up to this κd
    reach: float  # and 0 from this one


def _smooth_step(t: RealArray) -> RealArray:
    t = np.minimum(np.maximum(t, 0), 1)
    square = t * t
    return square * square * (35 + t * (-84 + t * (70 - 20 * t)))


def blend(cutoffs: RealArray, listed: float) -> RealArray:
    """The share of a mode that the integral carries: 0 up to K/4, and 1 from K."""
    return _smooth_step(1 + np.log(cutoffs / listed) / math.log(BLEND_SPAN))


def tail_nodes(spec: TailSpec) -> tuple[RealArray, RealArray]:
    """Nodes κ and weights, blend included: the trapezoidal rule in log κ."""
    step, start = 2 * math.pi / (spec.reach + _ALIAS_MARGIN), spec.listed / BLEND_SPAN
    nodes = start * np.exp(step * np.arange(1, math.ceil(math.log(spec.top / start) / step) + 1))
    return nodes, step * nodes * blend(nodes, spec.listed)


def covariance(
    nodes: RealArray, inner: float, outer: float, first: RealArray, second: RealArray, spec: TailSpec
) -> RealArray:
    """(2, N, 2P, 2Q) the sum of products over modes, per unit of κ, for TE and TM at N nodes.

    The products are of (Z at the P `first` radii, then Z′ at them) with the same at the Q `second` radii.
    `outer` may be infinite.
    """
    count, bounded = len(first), math.isfinite(outer)
    x = nodes[:, None] * np.concatenate([first, second, [inner or first[0], outer if bounded else first[0]]])
    value, slope = hankel(x)
    walls = np.stack([slope[:, -2:], value[:, -2:]])
    walls = 1j * walls.conj() / np.abs(walls)  # turns H so that its real part meets the wall's condition
    if not inner:
        walls[..., 0] = 1
    waves = np.concatenate([value[:, :count], slope[:, :count], value[:, count:-2], slope[:, count:-2]], axis=1)
    # Paths are counted in phase, which grows as x² near the axis. That keeps the huge Y₁ of a thin wire out.
    phase = np.hypot(x, 1)
    floor = phase[:, -2, None, None] if inner else 1.0
    left, right = phase[:, :count, None], phase[:, None, count:-2]
    paths = np.stack([np.abs(left - right), left + right - 2 * floor, 2 * phase[:, -1, None, None] - left - right])
    windows = np.tile(_smooth_step((spec.reach - paths) / (spec.reach - spec.flat)), (2, 2))
    direct, by_inner, by_outer = windows * (nodes[:, None, None] / 2)

    def products(part: RealArray) -> RealArray:
        return part[..., : 2 * count, None] * part[..., None, 2 * count :]

    turned = waves * walls[..., :1]
    total = products(turned.real) * (direct + by_inner) + products(turned.imag) * (direct - by_inner)
    if bounded:
        turned = waves * walls[..., 1:]
        total += (products(turned.real) - products(turned.imag)) * by_outer
    return total
