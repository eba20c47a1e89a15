"""The two walls of a guide whose radii change, and the polynomials that stand for them across a slab."""

import math
from typing import NamedTuple

import numpy as np

from hornsim.arrays import BoolArray, RealArray
from hornsim.fem.polynomials import shapes_at
from hornsim.numerics.quadrature import panel_rule

_EXTRA_NODES = 2  # of a Gauss rule beyond half the degree, for the product with a parabola


class WallProfile(NamedTuple):
    """An inner and an outer wall, each a chain of N parabolas. The inner radius is 0 where the axis is open."""

    lengths: tuple[float, ...]  # (N,)
    inner: tuple[tuple[float, float, float], ...]  # (N,) radii at the start, the middle and the end
    outer: tuple[tuple[float, float, float], ...]


class WallSamples(NamedTuple):
    """The walls between two planes at the Q nodes of a rule that is exact on each parabola. t runs from 0 to 1."""

    t: RealArray  # (Q,)
    weights: RealArray  # (Q,)
    radii: RealArray  # (2, Q) inner, then outer
    rises: RealArray  # (2, Q) the derivatives dr/dt
    ends: RealArray  # (2, 2) each wall's radius at the start and at the stop

    def fitted(self, degree: int) -> RealArray:
        """(2, degree + 1) each wall's coefficients in `LineShapes.h1`, which keep its ends and its low moments.

        To first order a wave feels only those, so kinks too slight to cut the mesh at may be smoothed over.
        """
        bubbles = (self.rises * self.weights) @ shapes_at(self.t, degree).l2[:, 1:]
        return np.concatenate([self.ends[:, :1], bubbles, self.ends[:, 1:]], axis=1)

    def ripples(self, first: int, last: int) -> RealArray:
        """(2,) the part of the mean square of each wall's dr/dt that lies in the degrees from `first` to `last`."""
        return (self.fitted(last)[:, first:-1] ** 2).sum(axis=1)

    def roughness(self, degree: int) -> float:
        """∫ |δr| |δr′| dz, in mm², of what a polynomial misses: the area of field that its ripples disturb."""
        shapes = shapes_at(self.t, degree)
        coefficients = self.fitted(degree)
        missed = (self.radii - coefficients @ shapes.h1.T) * (self.rises - coefficients @ shapes.h1_derivatives.T)
        return float((np.abs(missed) @ self.weights).sum())


class WallCurves:
    """A `WallProfile` that can be evaluated, with z from its start."""

    def __init__(self, profile: WallProfile) -> None:
        lengths = np.array(profile.lengths)
        radii = np.array([profile.inner, profile.outer])
        self.planes = np.concatenate([[0.0], np.cumsum(lengths)])
        self.length = float(self.planes[-1])
        start, middle, end = np.moveaxis(radii, 2, 0)
        self._lengths = lengths
        self._start = start
        self._end = end
        self._bulge = 4 * middle - 2 * (start + end)
        # (2, N) each wall's angle to the axis where a piece starts, and where it ends
        self.leaving, self.arriving = (np.arctan((end - start + sign * self._bulge) / lengths) for sign in (1, -1))

    @property
    def turns(self) -> RealArray:
        """(2, N − 1) the radians by which each wall turns at each joint.

        Above zero the metal's corner points into the field, which is singular there.
        """
        return (self.leaving[:, 1:] - self.arriving[:, :-1]) * np.array([[-1], [1]])

    @property
    def tips(self) -> BoolArray:
        """(N − 1,) whether the inner wall comes to a tip on the axis, at each joint."""
        has_metal = (self._start[0] > 0) | (self._end[0] > 0)
        return (self._start[0, 1:] == 0) & (has_metal[1:] | has_metal[:-1])

    def at(self, z: RealArray) -> tuple[RealArray, RealArray]:
        """The walls' radii and their derivatives dr/dz, each (2, Z)."""
        piece = np.clip(np.searchsorted(self.planes, z, "right") - 1, 0, len(self._lengths) - 1)
        t = np.where(z >= self.length, 1.0, (z - self.planes[piece]) / self._lengths[piece])
        start, end, bulge = self._start[:, piece], self._end[:, piece], self._bulge[:, piece]
        radii = np.where(t == 1, end, start + t * (end - start + (1 - t) * bulge))
        return radii, (end - start + (1 - 2 * t) * bulge) / self._lengths[piece]

    def between(self, start: float, stop: float, degree: int) -> WallSamples:
        """Samples the walls between two planes, finely enough for fits of up to this degree."""
        breaks = np.concatenate([[start], self.planes[(self.planes > start) & (self.planes < stop)], [stop]])
        t, weights = panel_rule((breaks - start) / (stop - start), math.ceil(degree / 2) + _EXTRA_NODES)
        radii, slopes = self.at(np.concatenate([start + t * (stop - start), [start, stop]]))
        return WallSamples(t, weights, radii[:, :-2], slopes[:, :-2] * (stop - start), radii[:, -2:])
