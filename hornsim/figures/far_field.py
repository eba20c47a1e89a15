"""The far field of a feed, in a form that can be evaluated at any angle."""

from dataclasses import dataclass, replace
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from hornsim.arrays import BoolArray, ComplexArray, IntArray, RealArray
from hornsim.constants import WAVENUMBER_PER_HZ
from hornsim.figures.levels import power
from hornsim.waveguide.names import Harmonic
from hornsim.waveguide.series import radiated_power, series_factor

_MOST_KEPT = 1_000_000  # cosines
_SAMPLES_PER_QUADRANT = (
    5  # for each term of the series: the top of the narrowest lobe is then within 0.1 dB of a sample
)
_TIE = 1e-9  # of the peak: a back lobe that is higher by no more is the equal of the front one


def _cosines(count: int, angles: bytes) -> RealArray:
    return np.cos(np.outer(np.arange(count), np.frombuffer(angles)))


_last_cosines = lru_cache(maxsize=1)(_cosines)  # a file is written a few frequencies at a time, at the same angles


def cosine_sums(series: ComplexArray, theta: RealArray) -> ComplexArray:
    """(F, R, T) the sums of series (F, R, N), where each frequency has its own angles (F, T)."""
    cosines = np.empty((series.shape[-1], *theta.shape))
    cosines[0], cosines[1] = 1, np.cos(theta)
    twice = 2 * cosines[1]
    for n in range(2, len(cosines)):
        cosines[n] = twice * cosines[n - 1] - cosines[n - 2]
    terms = cosines.transpose(1, 0, 2)
    return series.real @ terms + 1j * (series.imag @ terms)


@dataclass(frozen=True)
class FarField:
    """(F_E cos mφ θ̂ − F_H sin mφ φ̂) exp(−jkr)/r, with r from the aperture's centre and |F|² the realised gain.

    For m = 0 it is F_E θ̂ − F_H φ̂. Both planes are band-limited in θ, so a short series holds them to rounding.
    """

    frequencies: RealArray  # (F,) Hz
    series: ComplexArray  # (F, 2, N): F_E and F_H are `series_factor` times the sums over n of series[f, ., n] cos nθ
    model: str  # "aperture", "flange" or "wall"; only "wall" knows the field behind the aperture
    order: int = 1  # m
    is_twin: bool = False  # whether the whole field is turned by 90°/m towards y

    def planes(self, theta: RealArray) -> ComplexArray:
        """(F, 2, T) F_E and F_H at T angles in radians. Nothing passes a flange."""
        count = self.series.shape[-1]
        cosines = _last_cosines if count * len(theta) < _MOST_KEPT else _cosines
        terms = cosines(count, np.asarray(theta, float).tobytes()) * self.factor(theta)
        flat = self.series.reshape(-1, len(terms))
        parts = np.stack([flat.real.copy() @ terms, flat.imag.copy() @ terms], axis=-1)  # half a complex product's work
        return parts.reshape(-1, 2, 2 * len(theta)).view(np.complex128)

    def each_at(self, theta: RealArray) -> ComplexArray:
        """(F, 2, T) as `planes`, where each frequency has its own angles (F, T)."""
        sums = cosine_sums(self.series, theta)
        sums *= self.factor(theta)[:, None]
        return sums

    def factor(self, theta: RealArray) -> RealArray:
        """What multiplies the series at these angles."""
        present = np.abs(theta) <= self.reach + 1e-12
        if self.order != 1:  # the null on the axis is exact, where a sum would leave its rounding
            present &= np.abs(np.sin(theta)) > 1e-12
        return series_factor(theta, self.order) * present

    def part(self, rows: slice | IntArray) -> "FarField":
        """The same field at some of its frequencies."""
        return replace(self, frequencies=self.frequencies[rows], series=self.series[rows])

    def scaled(self, factors: RealArray) -> "FarField":
        """The field at each frequency times its factor."""
        return replace(self, series=self.series * factors[:, None, None])

    def turned(self, where: BoolArray | bool = True) -> "FarField":
        """The field with its back lobe in front, at these frequencies: the axes are turned half round about x."""
        of_planes = (1, -1) if self.is_twin else (-1, 1) if self.order else (-1, -1)
        signs = np.outer(of_planes, (-1) ** np.arange(self.series.shape[-1]))
        return replace(self, series=np.where(np.reshape(where, (-1, 1, 1)), self.series * signs, self.series))

    def power_within(self, half_angle: float = np.pi) -> RealArray:
        """(F,) the fraction of the incident power that leaves within this angle of the axis."""
        return radiated_power(self.series, min(half_angle, self.reach), self.order)

    @property
    def harmonic(self) -> Harmonic:
        """How the field goes round the axis."""
        return Harmonic(self.order, self.is_twin)

    @property
    def wavenumbers(self) -> RealArray:
        """(F,) k, in radians per mm."""
        return self.frequencies * WAVENUMBER_PER_HZ

    @property
    def reach(self) -> float:
        """The angle out to which power flows."""
        return np.pi / 2 if self.model == "flange" else np.pi


class FacingField(NamedTuple):
    """A far field whose axis is that of its beam."""

    field: FarField
    planes: ComplexArray  # (F, 2, T) at even angles from that axis
    is_backward: BoolArray  # (F,) whether it is the feed's axis turned round


def even_angles(field: FarField) -> RealArray:
    """Radians that resolve every lobe, from the axis to as far as the model knows the field. One of them is 90°."""
    quadrants = 2 if field.model == "wall" else 1
    return np.linspace(0, quadrants * np.pi / 2, quadrants * _SAMPLES_PER_QUADRANT * field.series.shape[-1] + 1)


def facing_beam(field: FarField, theta: RealArray) -> FacingField:
    """Turns the field round wherever its peak lies behind the aperture. `theta` is as `even_angles` gives it."""
    planes = field.planes(theta)
    if field.model != "wall":
        return FacingField(field, planes, np.zeros(len(planes), bool))
    is_backward = peaks_behind(power(planes).max(axis=1))
    if not is_backward.any():
        return FacingField(field, planes, is_backward)
    planes[is_backward] = planes[is_backward, :, ::-1] * [[-1], [1]]
    return FacingField(field.turned(is_backward), planes, is_backward)


def peaks_behind(pattern: RealArray) -> BoolArray:
    """(F,) whether a power pattern (F, T), at even angles from 0 to 180°, is highest beyond 90°."""
    side = pattern.shape[1] // 2
    return pattern[:, side:].max(axis=1) > (1 + _TIE) * pattern[:, : side + 1].max(axis=1)


def in_plane(planes: ComplexArray, cut: str) -> ComplexArray:
    """(F, T) one cut of F_E and F_H (F, 2, T): "e", "h", or at 45° "co" or "cross"."""
    if cut in ("e", "h"):
        return planes[:, ("e", "h").index(cut)]
    return co_and_cross(planes)[("co", "cross").index(cut)]


def co_and_cross(planes: ComplexArray) -> tuple[ComplexArray, ComplexArray]:
    """The wanted and the opposite hand of a circular drive. For m = 1 they are also Ludwig's third at φ = 45°."""
    return (planes[:, 0] + planes[:, 1]) / 2, (planes[:, 0] - planes[:, 1]) / 2


def mean_power(planes: ComplexArray, order: int) -> RealArray:
    """(F, T) the realised gain, averaged over φ."""
    return (planes.real**2 + planes.imag**2).sum(axis=1) * (0.5 if order else 1.0)


def axis_slope(field: FarField) -> RealArray:
    """(F,) how fast |F| grows out of the null on the axis, per radian. Only orders 0 and 2 have such a slope."""
    if field.order not in (0, 2):
        return np.full(len(field.frequencies), np.nan)
    return np.abs(field.series.sum(axis=2)).max(axis=1)
