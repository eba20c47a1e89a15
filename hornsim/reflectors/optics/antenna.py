"""A reflector antenna's far field: that of every sheet of current, and the feed's own, less what the shadows take."""

import math
from functools import cached_property, partial

import numpy as np

from hornsim.arrays import ComplexArray, RealArray
from hornsim.geometry.antenna.shadows import shadow_cells
from hornsim.geometry.antenna.system import ReflectorSystem
from hornsim.numerics.quadrature import gauss_rule
from hornsim.progress import check_time
from hornsim.reflectors.directions import spherical_axes
from hornsim.reflectors.optics.feed_waves import FeedRadiation, feed_waves
from hornsim.reflectors.optics.incident import RayOrigins, sampled_wave
from hornsim.reflectors.optics.sheet import LitSheet, towards, within_cone
from hornsim.reflectors.optics.sums import PointSources, far_sums, near_magnetic
from hornsim.reflectors.solved import ReflectedWave

_SHARE_OF_TOL = 0.1  # for each series of each wave, of which there are up to six
_CELLS_PER_WAVELENGTH = 4  # in a shadow: the midpoint rule is then within 1 dB at right angles to the beam
_NARROWEST_CONE = 2.0**-10  # radians. Cones double from this, so that directions that are much alike share currents
_NEAR_MIDDLE = 1e-3  # of t: the middle itself has no tangents
_APERTURE_OVERSAMPLING = 2  # since the magnitude of a field is less smooth than the field


class PhysicalOptics:
    """The antenna with each of K feeds, at one frequency. `error` is what its sampling leaves, over the field."""

    def __init__(
        self, system: ReflectorSystem, radiation: FeedRadiation, k: float, tol: float, *, has_fringe: bool = True
    ) -> None:
        self._system = system
        self._k = k
        self._feed = feed = feed_waves(radiation, k, system.feed_frame, system.feed.sources)
        sampled = partial(sampled_wave, k=k, tol=_SHARE_OF_TOL * tol)
        first = sampled(feed.magnetic, system.first, origins=_from_point(system.beam_frame.origin))
        self._sheets = [LitSheet(system.first, (first,), has_fringe)]
        if system.sub:
            targets = system.main.points(np.linspace(0, 1, 5)[:, None], np.arange(24) * (np.pi / 12)).reshape(-1, 3)
            by_sub = partial(near_magnetic, self._sheets[0].currents(towards(targets)), k)
            reflected = sampled(by_sub, system.main, origins=system.main.foci)
            direct = sampled(feed.magnetic, system.main, origins=_from_point(feed.centre), beside=reflected.size)
            self._sheets.append(LitSheet(system.main, (reflected, direct), has_fringe))
        errors = [sum(wave.error for wave in sheet.waves) / (sheet.waves[0].size or 1) for sheet in self._sheets]
        self.error: float = sum(errors)
        self._currents: dict[float, list[PointSources]] = {}

    def at(self, theta: RealArray, phi: RealArray) -> ComplexArray:
        """(K, 2, T) F_θ and F_φ in T directions, in radians."""
        check_time()
        directions, along_theta, along_phi = spherical_axes(theta, phi)
        scale = -1j * self._k / (4 * np.pi)
        vectors = self._feed.far(directions)
        for currents in self._currents_within(float(np.arccos(directions[:, 2].min()))):
            vectors += scale * far_sums(currents, self._k, directions)
        field = np.stack([np.einsum("kct,tc->kt", vectors, axis) for axis in (along_theta, along_phi)], axis=1)
        cos, sin = np.cos(phi), np.sin(phi)
        for screen in self._screens:  # each is a Huygens source that cancels the wave which meets it
            x, y = scale * (1 + directions[:, 2]) * far_sums(screen, self._k, directions).swapaxes(0, 1)
            field += np.stack([x * cos + y * sin, y * cos - x * sin], axis=1)
        return field

    @cached_property
    def aperture(self) -> ReflectedWave:
        """The wave that leaves the main reflector."""
        main = self._sheets[-1]
        rings, spokes = (_APERTURE_OVERSAMPLING * count for count in main.waves[0].series.shape[2:])
        nodes, weights = gauss_rule(rings)
        t = np.array([_NEAR_MIDDLE, *nodes, 1])
        alpha = np.arange(spokes) * (2 * np.pi / spokes)
        patch = main.patch(t[:, None], alpha)
        magnetic = main.waves[0].on_rings(t, alpha, patch.points)
        field = _reflected(magnetic.reshape(len(magnetic), 3, -1), patch.normals.reshape(-1, 3))
        areas = patch.normals[..., 2] * np.pad(weights, 1)[:, None] * (2 * np.pi / spokes)
        return ReflectedWave(patch.points, areas, field.reshape(-1, 2, *areas.shape))

    def _currents_within(self, half_angle: float) -> list[PointSources]:
        cone = min(2.0 ** math.ceil(math.log2(max(half_angle, _NARROWEST_CONE))), np.pi)
        if cone not in self._currents:
            self._currents[cone] = [sheet.currents(within_cone(cone)) for sheet in self._sheets]
        return self._currents[cone]

    @cached_property
    def _screens(self) -> list[PointSources]:
        """The field that each shadow takes, carried along z from the main reflector to where it is stopped."""
        main = self._sheets[-1]
        screens = []
        for points, areas in shadow_cells(self._system, 2 * np.pi / self._k / _CELLS_PER_WAVELENGTH):
            t, alpha = self._system.main.parameters(points[:, 0], points[:, 1])
            t = np.clip(t, _NEAR_MIDDLE, 1)
            patch = main.patch(t, alpha)
            field = _reflected(main.waves[0].at(t, alpha, patch.points), patch.normals)
            rise = points[:, 2] - patch.points[:, 2]
            screens.append(PointSources(points, field * (areas * np.exp(-1j * self._k * rise))))
        return screens


def _from_point(origin: RealArray) -> RayOrigins:
    return lambda points: origin


def _reflected(magnetic: ComplexArray, normals: RealArray) -> ComplexArray:
    """(K, 2, N) E_x and E_y of the wave that leaves along z, from the incident H (K, 3, N): minus half the current."""
    return -np.cross(normals / normals[:, 2:], magnetic, axisa=1, axisb=1, axisc=1)[:, :2]
