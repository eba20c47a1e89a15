"""Free space beyond a sphere, as outgoing spherical waves of one azimuthal order."""

import math
from typing import NamedTuple

import numpy as np

from hornsim.arrays import Array, BoolArray, ComplexArray, IntArray, RealArray
from hornsim.fem.triangles.elements import traces_on
from hornsim.fem.triangles.mesh import TriangleMesh
from hornsim.fem.triangles.system import Waves
from hornsim.geometry.parts.space import Kind
from hornsim.waveguide.series import cosine_series, series_angles

_SPARE_NODES = 6  # on each edge, for the waves that vary fastest
_STEP = 1e-30  # an imaginary step gives a slope to rounding


class Sphere(NamedTuple):
    """W waves. Before a flange it is a hemisphere, and has only those whose E along the flange is 0."""

    centre: float  # z on the mesh
    radius: float
    order: int
    degrees: IntArray  # (W,)
    is_te: BoolArray  # (W,)
    is_half: bool

    def admittances(self, k: float) -> ComplexArray:
        """(W,) looking outward."""
        slopes = _hankels(np.array(k * self.radius), self.degrees)[1]
        return np.where(self.is_te, 1j * slopes, -1j / slopes)

    def waves(self, mesh: TriangleMesh) -> Waves:
        rows = mesh.rim_of(Kind.SPHERE)
        traces, numbers = list(traces_on(mesh, rows, self.order, _SPARE_NODES)), mesh.numbers_on(rows)
        angles = np.concatenate([np.angle(trace.points - self.centre).ravel() for trace in traces])
        fields = np.split(self.harmonics(angles)[1:].mT, np.cumsum([trace.points.size for trace in traces]), axis=1)
        overlaps = np.zeros((len(numbers) + 1, len(self.degrees)))  # the last is for the functions that edges lack
        for trace, field in zip(traces, fields, strict=False):
            polar, azimuthal = field.reshape(2, *trace.points.shape, -1) * trace.weights[..., None] / self.radius
            each = trace.along.mT @ polar + trace.around.mT @ azimuthal
            np.add.at(overlaps, np.searchsorted(numbers, trace.numbers), each)
        return Waves(numbers, overlaps[:-1], self.admittances)

    def harmonics(self, theta: RealArray) -> RealArray:
        """(3, W, T) the potential, and the θ and φ parts of the field, whose square has the integral 1."""
        stepped = _legendre(theta + 1j * _STEP, self.order, int(self.degrees.max()))[self.degrees - self.order]
        stepped *= np.sqrt((1 + self.is_half) / (self.degrees * (self.degrees + 1.0)))[:, None]
        slope, turning, te = stepped.imag / _STEP, self.order * stepped.real / np.sin(theta), self.is_te[:, None]
        return np.stack([stepped.real, np.where(te, turning, slope), -np.where(te, slope, turning)])

    def field(self, k: float, voltages: ComplexArray, points: ComplexArray) -> ComplexArray:
        """(3, P) e_r, e_φ and e_z at points beyond it, for the waves' voltages (W,) on it."""
        theta, distance = np.angle(points - self.centre), np.abs(points - self.centre)
        (logs, slopes), (own_logs, own_slopes) = (
            _hankels(k * x, self.degrees) for x in (distance, np.array([self.radius]))
        )
        sizes = voltages[:, None] * np.exp(logs - own_logs) / distance
        potential, polar, azimuthal = self.harmonics(theta)
        across = sizes * np.where(self.is_te[:, None], 1, slopes / own_slopes)
        outward = (~self.is_te * self.degrees * (self.degrees + 1))[:, None] * sizes / (k * distance * own_slopes)
        e_out, e_theta, e_phi = (outward * potential).sum(0), (across * polar).sum(0), (across * azimuthal).sum(0)
        cosine, sine = np.cos(theta), np.sin(theta)
        return np.stack([e_out * sine + e_theta * cosine, e_phi, e_out * cosine - e_theta * sine])


class FarWaves:
    """Turns the voltages of a sphere's waves into far fields about the point `origin` on the axis."""

    def __init__(self, sphere: Sphere, origin: float, k_top: float) -> None:
        self._sphere, self._offset = sphere, sphere.centre - origin
        self._angles = series_angles(k_top * (sphere.radius + abs(self._offset)))
        self.terms = len(self._angles)
        # |F|² is the gain, and F_H is −E_φ.
        scale = 2 if sphere.order else math.sqrt(2)
        self._patterns = scale * sphere.harmonics(self._angles)[1:].mT * np.array([1, -1])[:, None, None]

    def series(self, k: float, voltages: ComplexArray) -> ComplexArray:
        """(2, terms, F) for voltages (W, F)."""
        sphere = self._sphere
        logs, slopes = _hankels(np.array(k * sphere.radius), sphere.degrees)
        reaching = 1j ** (sphere.degrees % 4) * np.exp(-logs) * np.where(sphere.is_te, 1j, 1 / slopes)
        samples = self._patterns @ (reaching[:, None] * voltages)
        samples *= np.exp(1j * k * self._offset * np.cos(self._angles))[:, None]
        return cosine_series(samples.mT, sphere.order).mT


def make_sphere(centre: float, radius: float, is_half: bool, order: int, k_top: float, level: int) -> Sphere:
    """With the waves that radiate, and those that die away too slowly to be left out at this level."""
    size = k_top * radius
    degrees = np.tile(
        np.arange(max(order, 1), order + math.ceil(size + (1.5 + level / 2) * size ** (1 / 3)) + level), 2
    )
    is_te = np.arange(len(degrees)) < len(degrees) // 2
    kept = ((degrees + order) % 2 != is_te) | (not is_half)
    return Sphere(centre, radius, order, degrees[kept], is_te[kept], is_half)


def _legendre(theta: Array, order: int, top: int) -> Array:
    """Associated Legendre functions of cos θ with unit norm, for each degree from `order` to `top`."""
    lowest = math.sqrt(math.prod((2 * n + 1) / (2 * n) for n in range(1, order + 1)) / 2) * np.sin(theta) ** order
    values, cosine, before = [0 * lowest, lowest], np.cos(theta), math.inf
    for degree in range(order + 1, top + 1):
        factor = math.sqrt((4 * degree**2 - 1) / (degree**2 - order**2))
        values.append(factor * (cosine * values[-1] - values[-2] / before))
        before = factor
    return np.array(values[1:])


def _hankels(x: RealArray, degrees: IntArray) -> tuple[Array, Array]:
    """log ĥ and ĥ′/ĥ, each (W, ...), where ĥ is x times the outgoing spherical Hankel function. Neither overflows."""
    ratios: list[Array] = [1 / x + 1j]  # of each degree's function to the one before
    for degree in range(1, int(degrees.max())):
        ratios.append((2 * degree + 1) / x - 1 / ratios[-1])
    logs = 1j * (math.pi / 2 - x) + np.cumsum(np.log(ratios), axis=0)
    return logs[degrees - 1], 1 / np.array(ratios)[degrees - 1] - np.multiply.outer(degrees, 1 / x)
