"""The feed's near field, from its far field, by spherical waves.

Each Cartesian component of H obeys the scalar wave equation, so each is a sum of scalar spherical harmonics.
"""

import math
from dataclasses import dataclass
from functools import cached_property

import finufft
import numpy as np
from scipy.special import sph_legendre_p_all

from hornsim.arrays import ComplexArray, RealArray
from hornsim.geometry.antenna.system import Frame, SourceSphere
from hornsim.numerics.quadrature import gauss_rule
from hornsim.reflectors.directions import polar_angles, spherical_axes
from hornsim.reflectors.solved import FarPattern

_EXCESS_DEGREES = 3.0  # past kr, in units of its cube root, and as many again: the rest holds under 1e-8 of the power
# A wave is damped where it is this many times stronger than its far field tells. It is then deep in its cutoff, where
# it is the far field's rounding that would grow.
_MOST_GROWTH = 30.0
_OVERFLOW = 1e30
_FADE_RADIUS, _FADE_POWER = 0.75, 24  # inside its sphere the sum means nothing, so it fades; on it 0.1% is lost
_FLANGE_EDGE = 0.06  # radians, over which a flange's shadow sets in on a reflector: no series could follow a jump
_FAR_PRECISION = 1e-7
_ENTRIES_AT_ONCE = 2_000_000


@dataclass(frozen=True)
class FeedRadiation:
    """The far fields of K feeds, in their own frame and with the phase referred to their aperture."""

    pattern: FarPattern
    degree: int  # the highest in θ that it can have
    order: int  # the highest in φ
    in_half_space: bool = False  # `pattern` runs on behind a flange, where there is no field


@dataclass(frozen=True)
class FeedWaves:
    """The outgoing waves about the centre of a feed's sphere. Points and fields are in the antenna's frame."""

    k: float
    coefficients: ComplexArray  # (K, 3, N + 1, 2M + 1) of H, by degree, and by order as an FFT has them
    frame: Frame  # the feed's
    sphere: SourceSphere
    in_half_space: bool

    @property
    def centre(self) -> RealArray:
        """(3,) of the sphere."""
        return self.frame.origin + self.sphere.centre * self.frame.axes[2]

    def magnetic(self, points: RealArray) -> ComplexArray:
        """(K, 3, N) H at points (N, 3)."""
        step = max(1, _ENTRIES_AT_ONCE // self.coefficients[0, 0].size)
        return np.concatenate([self._magnetic(points[n : n + step]) for n in range(0, len(points), step)], axis=2)

    def far(self, directions: RealArray) -> ComplexArray:
        """(K, 3, T) the far E in directions (T, 3), with its phase referred to the antenna's origin."""
        local = directions @ self.frame.axes.T
        modes = self._fourier_modes
        sums = finufft.nufft2d2(*polar_angles(local), modes, isign=1, eps=_FAR_PRECISION, modeord=1, nthreads=1)
        phase = np.exp(1j * self.k * directions @ self.centre)
        if self.in_half_space:
            phase *= local[:, 2] >= 0
        return np.cross(sums.reshape(-1, 3, len(directions)), directions.T * phase, axisa=1, axisb=0, axisc=1)

    def _magnetic(self, points: RealArray) -> ComplexArray:
        local = self.frame.local(points)
        local[:, 2] -= self.sphere.centre
        distances = np.maximum(np.linalg.norm(local, axis=1), 1 / self.k)
        theta, phi = polar_angles(local)
        degrees, orders = self.coefficients.shape[2:]
        fade = 1 / (1 + (_FADE_RADIUS * self.sphere.radius / distances) ** _FADE_POWER)
        if self.in_half_space:  # whose sphere is about the aperture
            fade *= (1 + np.tanh(np.cos(theta) / _FLANGE_EDGE)) / 2
        radial = _growth(degrees, self.k * distances) * (fade * np.exp(-1j * self.k * distances) / distances)
        waves = _legendre(degrees, orders, theta) * radial[:, None] * np.exp(1j * np.outer(_orders(orders), phi))
        return np.tensordot(self.coefficients, waves, 2)

    @cached_property
    def _fourier_modes(self) -> ComplexArray:
        """(3K, ., .) the far H as a double Fourier series, in which θ runs on through the pole to 2π."""
        degrees, orders = self.coefficients.shape[2:]
        half = np.einsum(
            "kcnm,nmt->kctm",
            self.coefficients,
            _legendre(degrees, orders, np.linspace(0, np.pi, degrees + 1)),
            optimize=True,
        )
        beyond = half[:, :, -2:0:-1] * (-1.0) ** _orders(orders)
        modes = np.fft.fft(np.concatenate([half, beyond], axis=2), axis=2, norm="forward")
        return np.ascontiguousarray(modes.reshape(-1, 2 * degrees, orders))


def feed_waves(radiation: FeedRadiation, k: float, frame: Frame, sphere: SourceSphere) -> FeedWaves:
    """Projects the far field on the spherical harmonics about the sphere's centre, to the degree that it can hold."""
    size = k * sphere.radius
    degree = math.ceil(size + _EXCESS_DEGREES * (size ** (1 / 3) + 1)) if size else radiation.degree
    degrees, orders = max(degree, radiation.order) + 2, 2 * radiation.order + 3  # a Cartesian component has one more
    nodes, weights = gauss_rule(2 * degrees)
    theta = np.arccos(2 * nodes - 1)
    angles = [each.ravel() for each in np.meshgrid(theta, np.arange(orders) * (2 * np.pi / orders), indexing="ij")]
    _, along_theta, along_phi = (axis @ frame.axes for axis in spherical_axes(*angles))
    e_theta, e_phi = radiation.pattern.at(*angles).swapaxes(0, 1)
    magnetic = (e_theta[:, None] * along_phi.T - e_phi[:, None] * along_theta.T).reshape(-1, 3, len(theta), orders)
    harmonics = np.fft.fft(magnetic, norm="forward")
    tests = _legendre(degrees, orders, theta) * (4 * np.pi * weights * np.exp(-1j * k * sphere.centre * np.cos(theta)))
    coefficients = np.einsum("kctm,nmt->kcnm", harmonics, tests, optimize=True)
    return FeedWaves(k, coefficients, frame, sphere, radiation.in_half_space)


def _orders(count: int) -> RealArray:
    return np.fft.fftfreq(count, 1 / count).round()


def _legendre(degrees: int, orders: int, theta: RealArray) -> RealArray:
    """(degrees, orders, T) the spherical harmonics at φ = 0."""
    return np.asarray(sph_legendre_p_all(degrees - 1, orders // 2, theta)[0])


def _growth(degrees: int, x: RealArray) -> ComplexArray:
    """(degrees, N) each outgoing spherical Hankel function at kr = x, over its form at infinity."""
    ratios = np.ones((degrees + 1, len(x)), complex)  # the last row stands for degree −1
    for n in range(degrees - 1):
        following = ratios[n - 1] - 1j * (2 * n + 1) / x * ratios[n]
        ratios[n + 1] = np.where(np.abs(following) < _OVERFLOW, following, _OVERFLOW)
    ratios /= 1 + (np.abs(ratios) / _MOST_GROWTH) ** 4
    return ratios[:-1]
