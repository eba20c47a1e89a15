"""An antenna's beam in every plane through it, and its cross-polar discrimination (XPD)."""

import numpy as np

from hornsim.arrays import ComplexArray, RealArray
from hornsim.figures.antenna.sampling import U_STEP, SampledAntenna
from hornsim.figures.harmonics.azimuths import AzimuthalCuts
from hornsim.figures.levels import decibels, power

_CONTOUR_DB = 1.0  # under the peak, within which the XPD is taken
_U_CONTOUR = 10.0  # which even a badly focused beam's contour lies within
_SECTORS = 8  # round the beam


class AntennaCuts(AzimuthalCuts):
    """R beams about the middle of their mean's top, which is their boresight. Angles are in u."""

    def __init__(self, sampled: SampledAntenna, mixtures: ComplexArray) -> None:
        self._near_planes = np.tensordot(mixtures, sampled.near.planes, 1)
        super().__init__(self._near_planes, U_STEP, sampled.polarisation.part(np.zeros(len(mixtures), int)))
        self._middle = sampled.direction * sampled.electrical_radius

    @property
    def direction(self) -> ComplexArray:
        """That of the peak, or of a tracking beam's null, from z: its angle times exp(jφ)."""
        return self._middle + self.squint

    @property
    def peak_angle(self) -> RealArray:
        """How far a pencil beam's peak is from z, or a difference beam's from its own axis."""
        return np.abs(self.direction) if self.polarisation.order == 1 else super().peak_angle

    @property
    def discriminations_db(self) -> RealArray:
        """(R, N) the least ratio of co- to cross-polar gain within the −1 dB contour, in each of a few sectors."""
        planes = self._near_planes[..., : round(_U_CONTOUR / U_STEP)]
        co, cross = np.abs(self.co_field(planes)), np.abs(self.cross_field(planes))
        over = co - np.sqrt(self.gain * 10 ** (-_CONTOUR_DB / 10))[:, None, None]
        ratios = cross / (co + 1e-300)
        is_crossed = (over[:, :-1] >= 0) != (over[:, 1:] >= 0)
        shares = over[:, :-1] / np.where(is_crossed, -np.diff(over, axis=1), 1)
        on_contour = np.where(is_crossed, ratios[:, :-1] + shares * np.diff(ratios, axis=1), 0).max(axis=1)
        worst = np.maximum(on_contour, np.where(over >= 0, ratios, 0).max(axis=1))
        return -decibels(worst.reshape(len(worst), _SECTORS, -1).max(axis=2) ** 2)

    @property
    def null_slope(self) -> RealArray:
        """How fast |F| grows out of the null on the axis, for each unit of u, in the steepest plane."""
        first = self._near_planes[..., 1:2]
        sides = [np.split(field(first)[:, 0], 2, axis=1) for field in (self.co_field, self.cross_field)]
        sign = (-1) ** (self.polarisation.order - 1)  # the reference direction's, on the far side of the axis
        changes = np.sum([power(near - sign * far) for near, far in sides], axis=0)
        return np.sqrt(changes.max(axis=1)) / (2 * U_STEP)
