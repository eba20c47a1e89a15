"""The radiation boundary: a spherical-wave expansion beyond a sphere, which is an exact Dirichlet-to-Neumann map."""

import math
from typing import NamedTuple

import numpy as np

from hornsim.arrays import Array, BoolArray, ComplexArray, IntArray, RealArray
from hornsim.fem.triangles.elements import traces_on
from hornsim.fem.triangles.mesh import TriangleMesh
from hornsim.fem.triangles.system import ModalPort
from hornsim.geometry.parts.domain import SideKind
from hornsim.waveguide.series import cosine_series, series_angles

_SPARE_NODES = 6  # on each edge, for the waves that vary fastest
_COMPLEX_STEP = 1e-30  # complex-step differentiation gives a derivative to rounding
_EXCESS, _EXCESS_PER_LEVEL = 1.5, 0.5  # degrees past ka, in units of its cube root: the excess-bandwidth rule


class Sphere(NamedTuple):
    """W outgoing spherical waves of one azimuthal order.

    Before a flange it is a hemisphere, and has only the waves whose E along the flange is 0.
    """

    centre: float  # z on the mesh
    radius: float
    order: int
    degrees: IntArray  # (W,)
    is_te: BoolArray  # (W,)
    is_half: bool

    def admittances(self, k: float) -> ComplexArray:
        """(W,) the waves' admittances on the sphere, looking outward."""
        log_derivatives = _riccati_hankels(np.array(k * self.radius), self.degrees)[1]
        return np.where(self.is_te, 1j * log_derivatives, -1j / log_derivatives)

    def waves(self, mesh: TriangleMesh) -> ModalPort:
        """The port that closes the mesh on the sphere."""
        rows = mesh.boundary_of(SideKind.SPHERE)
        traces = list(traces_on(mesh, rows, self.order, _SPARE_NODES))
        dofs = mesh.dofs_on(rows)
        angles = np.concatenate([np.angle(trace.points - self.centre).ravel() for trace in traces])
        fields = np.split(self.harmonics(angles)[1:].mT, np.cumsum([trace.points.size for trace in traces]), axis=1)
        overlaps = np.zeros((len(dofs) + 1, len(self.degrees)))  # the last is for the functions that edges lack
        for trace, field in zip(traces, fields, strict=False):
            polar, azimuthal = field.reshape(2, *trace.points.shape, -1) * trace.weights[..., None] / self.radius
            each = trace.along.mT @ polar + trace.around.mT @ azimuthal
            np.add.at(overlaps, np.searchsorted(dofs, trace.dofs), each)
        return ModalPort(dofs, overlaps[:-1], self.admittances)

    def harmonics(self, theta: RealArray) -> RealArray:
        """(3, W, T) the scalar harmonic, and the θ and φ parts of the vector spherical harmonic of unit norm."""
        stepped = _legendre(theta + 1j * _COMPLEX_STEP, self.order, int(self.degrees.max()))[self.degrees - self.order]
        stepped *= np.sqrt((2 if self.is_half else 1) / (self.degrees * (self.degrees + 1.0)))[:, None]
        by_theta = stepped.imag / _COMPLEX_STEP
        by_phi = self.order * stepped.real / np.sin(theta)
        te = self.is_te[:, None]
        return np.stack([stepped.real, np.where(te, by_phi, by_theta), -np.where(te, by_theta, by_phi)])

    def field(self, k: float, voltages: ComplexArray, points: ComplexArray) -> ComplexArray:
        """(3, P) e_r, e_φ and e_z at points beyond the sphere, for the waves' voltages (W,) on it."""
        theta, distance = np.angle(points - self.centre), np.abs(points - self.centre)
        (logs, log_derivatives), (surface_logs, surface_derivatives) = (
            _riccati_hankels(k * x, self.degrees) for x in (distance, np.array([self.radius]))
        )
        sizes = voltages[:, None] * np.exp(logs - surface_logs) / distance
        potential, polar, azimuthal = self.harmonics(theta)
        across = sizes * np.where(self.is_te[:, None], 1, log_derivatives / surface_derivatives)
        outward = (
            (~self.is_te * self.degrees * (self.degrees + 1))[:, None] * sizes / (k * distance * surface_derivatives)
        )
        e_out = (outward * potential).sum(0)
        e_theta = (across * polar).sum(0)
        e_phi = (across * azimuthal).sum(0)
        cosine, sine = np.cos(theta), np.sin(theta)
        return np.stack([e_out * sine + e_theta * cosine, e_phi, e_out * cosine - e_theta * sine])


class FarWaves:
    """Turns the voltages of a sphere's waves into far fields about the point `origin` on the axis."""

    def __init__(self, sphere: Sphere, origin: float, k_top: float) -> None:
        self._sphere = sphere
        self._offset = sphere.centre - origin
        self._angles = series_angles(k_top * (sphere.radius + abs(self._offset)))
        self.terms = len(self._angles)
        # |F|² is the gain, and F_H is −E_φ.
        scale = 2 if sphere.order else math.sqrt(2)
        self._patterns = scale * sphere.harmonics(self._angles)[1:].mT * np.array([1, -1])[:, None, None]

    def series(self, k: float, voltages: ComplexArray) -> ComplexArray:
        """(2, terms, F) the cosine series of the E- and H-plane far fields, for voltages (W, F)."""
        sphere = self._sphere
        logs, log_derivatives = _riccati_hankels(np.array(k * sphere.radius), sphere.degrees)
        reaching = 1j ** (sphere.degrees % 4) * np.exp(-logs) * np.where(sphere.is_te, 1j, 1 / log_derivatives)
        samples = self._patterns @ (reaching[:, None] * voltages)
        samples *= np.exp(1j * k * self._offset * np.cos(self._angles))[:, None]
        return cosine_series(samples.mT, sphere.order).mT


def make_sphere(centre: float, radius: float, is_half: bool, order: int, k_top: float, level: int) -> Sphere:
    """A sphere with the waves that radiate, and the evanescent ones that decay too slowly to be left out."""
    ka = k_top * radius
    excess = (_EXCESS + _EXCESS_PER_LEVEL * level) * ka ** (1 / 3)
    degrees = np.tile(np.arange(max(order, 1), order + math.ceil(ka + excess) + level), 2)
    is_te = np.arange(len(degrees)) < len(degrees) // 2
    if is_half:
        meets_flange = ((degrees + order) % 2 == 0) == is_te
        degrees, is_te = degrees[meets_flange], is_te[meets_flange]
    return Sphere(centre, radius, order, degrees, is_te, is_half)


def _legendre(theta: Array, order: int, top: int) -> Array:
    """Associated Legendre functions of cos θ with unit norm, for each degree from `order` to `top`."""
    lowest = math.sqrt(math.prod((2 * n + 1) / (2 * n) for n in range(1, order + 1)) / 2) * np.sin(theta) ** order
    values = [0 * lowest, lowest]
    cosine = np.cos(theta)
    before = math.inf
    for degree in range(order + 1, top + 1):
        factor = math.sqrt((4 * degree**2 - 1) / (degree**2 - order**2))
        values.append(factor * (cosine * values[-1] - values[-2] / before))
        before = factor
    return np.array(values[1:])


def _riccati_hankels(x: RealArray, degrees: IntArray) -> tuple[Array, Array]:
    """log ĥ and ĥ′/ĥ, each (W, ...), where ĥ is the outgoing Riccati–Hankel function. Neither overflows."""
    ratios: list[Array] = [1 / x + 1j]  # of each degree's function to the one before
    for degree in range(1, int(degrees.max())):
        ratios.append((2 * degree + 1) / x - 1 / ratios[-1])
    logs = 1j * (math.pi / 2 - x) + np.cumsum(np.log(ratios), axis=0)
    return logs[degrees - 1], 1 / np.array(ratios)[degrees - 1] - np.multiply.outer(degrees, 1 / x)
