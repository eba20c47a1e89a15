"""The peak, widths, sidelobes and cross-polar level of a beam of several harmonics, over every plane through its axis.

A level "in every plane" is read off the envelope: the greatest over φ, at each θ.
"""

import math
from functools import cached_property
from typing import NamedTuple

import numpy as np

from hornsim.arrays import ComplexArray, IntArray, RealArray
from hornsim.figures.harmonics.polarised import Polarisation
from hornsim.figures.levels import power
from hornsim.figures.lobes import BeamCuts, BoundingWaves, PowerCut, WholeCut, parabola_top

_LEAST_PER_OCTANT = 6  # azimuths in 45°: the top of a cross-polar lobe is then found to 0.005 dB
_AZIMUTHS_A_SAMPLE = 16  # smaller batches would lose more in calls than they gain in the cache
_EIGHTHS = {"e": (0,), "h": (2,), "co": (1, 3)}  # each cut's planes, in eighths of the nominal harmonic's period
_NODES = np.arange(-3, 4)  # samples in θ, whose polynomial holds the field between them to about 1e-7
_TO_POWERS = np.linalg.inv(np.vander(_NODES, increasing=True)).T
_DIFFERENCE = 0.1  # of a step in θ, for the derivatives of the gain
_STENCIL = _DIFFERENCE * np.array([0, 1, -1, 1j, -1j, 1 + 1j, -1 - 1j])
_NEWTON_STEPS = 4  # from the nearest sample, which reach rounding
_FLATTEST = 1e-6  # of the greatest curvature: along a ring of equal peaks there is none
_ROUNDING = 1e-8  # of a step in θ, or of a gain


class Extremum(NamedTuple):
    """A peak or a null of the gain, at F frequencies."""

    gain: RealArray
    direction: ComplexArray  # θ exp(jφ)


def azimuth_count(polarisation: Polarisation) -> int:
    """How many even azimuths resolve the field. They include those of every cut."""
    turns = max(polarisation.order, 1)
    highest = max(harmonic.order for harmonic in polarisation.harmonics)
    return 8 * turns * math.ceil(max(_LEAST_PER_OCTANT, (highest + turns) / turns))


def batch_samples(angles: int, polarisation: Polarisation) -> int:
    """How many samples a frequency with so many polar angles counts as, in the size of a batch."""
    return angles * azimuth_count(polarisation) // _AZIMUTHS_A_SAMPLE


def envelope(levels: RealArray) -> RealArray:
    """The greatest value round each circle, from even samples along the last axis."""
    best = levels.argmax(axis=-1)[..., None]
    neighbours = np.take_along_axis(levels, (best + [-1, 0, 1]) % levels.shape[-1], axis=-1)
    return parabola_top(*np.moveaxis(neighbours, -1, 0))[0]


class AzimuthalCuts(BeamCuts):
    """A beam in the half-planes at P even azimuths, which start at its E-plane."""

    def __init__(self, planes: ComplexArray, step: float, polarisation: Polarisation) -> None:
        """Takes F_E and F_H of each harmonic (F, 2H, T), at even steps from the beam's axis."""
        self.polarisation = polarisation
        self._planes = planes
        self._step = step
        self._count = azimuth_count(polarisation)
        self.azimuths = polarisation.angle[:, None] + 2 * np.pi * np.arange(self._count) / self._count
        self._weights = polarisation.weights(self.azimuths).swapaxes(2, 3)
        self._co = self._gains(0)
        self._envelope = PowerCut(envelope(self._co), step)
        self._whole_cuts: dict[str, list[WholeCut]] = {}
        self.gain = self._peak.gain

    def co_field(self, planes: ComplexArray) -> ComplexArray:
        """(F, T, P) the co-polar field round the axis, from planes (F, 2H, T) at any angles."""
        return planes.swapaxes(1, 2) @ self._weights[:, 0]

    def cross_field(self, planes: ComplexArray) -> ComplexArray:
        """(F, T, P) the cross-polar field round the axis, from planes (F, 2H, T) at any angles."""
        return planes.swapaxes(1, 2) @ self._weights[:, 1]

    def halves(self, cut: str) -> IntArray:
        """(planes, 2) the places among the P azimuths of the opposite halves of the cut "e", "h" or "co"."""
        eighth = self._count // (8 * max(self.polarisation.order, 1))
        return np.add.outer(eighth * np.array(_EIGHTHS[cut]), [0, self._count // 2])

    def edges(self, cut: str, down: float) -> RealArray:
        """(2, F) as `WholeCut.edges`, of the cut "e" or "h", or for "co" the mean of the two planes at 45°."""
        return np.mean([plane.edges(down) for plane in self._whole(cut)], axis=0)

    def bounding_waves(self, planes: ComplexArray) -> BoundingWaves:
        """The field in the halves of the principal planes, or for the cross-polar those at 45°; then the envelope."""
        waves = []
        for field, cuts in ((self.co_field(planes), ("e", "h")), (self.cross_field(planes), ("co",))):
            places = np.concatenate([self.halves(cut).ravel() for cut in cuts])
            waves.append(np.dstack([field[..., places], np.sqrt(envelope(power(field)))]).swapaxes(1, 2))
        return BoundingWaves(*waves)

    @cached_property
    def cross(self) -> PowerCut:
        """The envelope of the cross-polar gain."""
        return PowerCut(envelope(self._gains(1)), self._step)

    @property
    def principal_cuts(self) -> list[PowerCut]:
        """The halves of the E- and H-planes."""
        return [half for cut in ("e", "h") for half in self._whole(cut)[0].halves]

    @property
    def lobe_cuts(self) -> list[PowerCut]:
        """The halves of the E- and H-planes, and the envelope."""
        return [*self.principal_cuts, self._envelope]

    @property
    def peak_angle(self) -> RealArray:
        """How far from the axis the co-polar peak is."""
        return np.abs(self._peak.direction)

    @cached_property
    def on_axis(self) -> tuple[ComplexArray, ComplexArray]:
        """(F,) the co- and the cross-polar field on the axis, by Ludwig's third definition or as two hands."""
        return self._on_axis_as(self.polarisation.by_ludwig)

    @cached_property
    def hands_on_axis(self) -> tuple[ComplexArray, ComplexArray]:
        """(F,) the right- and the left-hand field on the axis."""
        return self._on_axis_as(self.polarisation.by_ludwig.as_circular)

    @property
    def boresight_gain(self) -> RealArray:
        """The co-polar gain on the axis. In the null of a difference beam, both polarisations count."""
        co, cross = map(power, self.on_axis)
        return co if self.polarisation.order == 1 else co + cross

    @property
    def last_gain(self) -> RealArray:
        """The gain at the last angle in the E-plane, in both polarisations."""
        return self._co[:, -1, 0] + power(self.cross_field(self._planes[..., -1:])[:, 0, 0])

    @cached_property
    def squint(self) -> ComplexArray:
        """(F,) θ exp(jφ) of the co-polar peak; or of the null of a tracking beam, whose order is 0 or 2."""
        if self.polarisation.order == 1:
            return self._peak.direction
        if self.polarisation.order > 2:  # a deviation splits a null of higher order into several
            return np.full(len(self.gain), complex(np.nan, np.nan))
        total = self._co + self._gains(1)
        # Downhill from the axis: a null between two lobes may be deeper.
        ring = (np.diff(total.min(axis=2), axis=1) >= 0).argmax(axis=1)
        return self._refined(ring, total[np.arange(len(ring)), ring].argmin(axis=1), is_null=True).direction

    @cached_property
    def _peak(self) -> Extremum:
        level, angle = self._envelope.peak
        ring = np.rint(np.nan_to_num(angle) / self._step).astype(int)
        rows = np.arange(len(ring))
        place = self._co[rows, ring].argmax(axis=1)
        if self.polarisation.order != 1:
            return Extremum(level, angle * np.exp(1j * self.azimuths[rows, place]))
        return self._refined(ring, place, is_null=False)

    def _gains(self, component: int) -> RealArray:
        """(F, T, P) the co-polar gain for 0, or the cross-polar for 1. Each frequency's field stays in the cache."""
        gains = np.empty((len(self._planes), self._planes.shape[2], self._count))
        for planes, weights, own in zip(self._planes, self._weights[:, component], gains, strict=True):
            parts = (planes.T @ weights).view(float)
            parts *= parts
            np.add(parts[:, 0::2], parts[:, 1::2], out=own)
        return gains

    def _on_axis_as(self, polarisation: Polarisation) -> tuple[ComplexArray, ComplexArray]:
        co, cross = polarisation.co_and_cross(self._planes[..., :1], self.azimuths).mean(axis=(2, 3)).T
        return co, cross

    def _whole(self, cut: str) -> list[WholeCut]:
        if cut not in self._whole_cuts:
            sides = self.halves(cut)
            self._whole_cuts[cut] = [WholeCut(self._co[..., a], self._co[..., b], self._step) for a, b in sides]
        return self._whole_cuts[cut]

    def _refined(self, ring: IntArray, place: IntArray, *, is_null: bool) -> Extremum:
        """Newton's method from one sample of each frequency, on a polynomial in θ through its neighbours."""
        centre = np.minimum(ring, self._planes.shape[2] - 1 - _NODES[-1])[:, None]
        nodes = (centre + _NODES)[:, None]
        parity = np.repeat([(-1) ** (harmonic.order + 1) for harmonic in self.polarisation.harmonics], 2)
        samples = np.take_along_axis(self._planes, np.abs(nodes), axis=2) * np.where(nodes < 0, parity[:, None], 1)
        coefficients = samples @ _TO_POWERS

        def height(points: ComplexArray) -> RealArray:
            offsets = np.clip(np.abs(points) - centre, _NODES[0], _NODES[-1])
            planes = coefficients @ offsets[:, None] ** np.arange(len(_NODES))[:, None]
            gains = power(np.einsum("fcsk,fks->fcs", self.polarisation.weights(np.angle(points)), planes))
            return -gains.sum(axis=1) if is_null else gains[:, 0]

        start = ring * np.exp(1j * self.azimuths[np.arange(len(ring)), place])
        longest = np.maximum(1, ring * 2 * np.pi / self._count)
        point = start
        for _ in range(_NEWTON_STEPS):
            step = _step_uphill(height(point[:, None] + _STENCIL))
            point = point + step * longest / np.maximum(np.abs(step), longest)
        before, after = height(np.column_stack([start, point])).T
        has_risen = after >= before - _ROUNDING * np.abs(before)
        parts = np.where(has_risen, point, start).view(float)
        direction = np.where(np.abs(parts) > _ROUNDING, parts, 0.0).view(complex) * self._step
        return Extremum(np.abs(np.where(has_risen, after, before)), direction)


def _step_uphill(heights: RealArray) -> ComplexArray:
    """(F,) Newton's step as x + jy, from the heights (F, 7) at the stencil. Each curvature counts as downward."""
    here, right, left, up, down, ahead, behind = heights.T
    gradient = np.column_stack([right - left, up - down]) / 2
    xx, yy = right + left - 2 * here, up + down - 2 * here
    xy = (ahead + behind - 2 * here - xx - yy) / 2
    curvatures, axes = np.linalg.eigh(np.nan_to_num(np.transpose([[xx, xy], [xy, yy]])))
    sizes = np.abs(curvatures)
    sizes = np.maximum(sizes, _FLATTEST * sizes.max(axis=1, keepdims=True) + 1e-300)
    step: ComplexArray = np.einsum("fak,fbk,fk,fb->fa", axes, axes, 1 / sizes, gradient) @ [1, 1j]
    return _DIFFERENCE * step
