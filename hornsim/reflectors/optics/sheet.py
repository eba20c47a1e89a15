"""The currents on a lit reflector, at as many points as the directions or the places that they radiate to need."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from hornsim.arrays import ComplexArray, RealArray
from hornsim.geometry.antenna.surfaces import ReflectorSurface
from hornsim.numerics.quadrature import gauss_rule
from hornsim.reflectors.directions import unit
from hornsim.reflectors.optics.fringe import fringe_current
from hornsim.reflectors.optics.incident import IncidentWave
from hornsim.reflectors.optics.sums import PointSources

# Given points (..., 3) and unit tangents there, the least and the greatest cosine between a tangent and a direction
# in which the current is to radiate.
Outlook = Callable[[RealArray, RealArray], tuple[RealArray, RealArray]]

_STEP = 1e-5  # of t and alpha, for tangents by central differences: their error is then 1e-10
_PROBE_T = np.linspace(0.01, 1, 12)
_PROBE_ALPHA = np.arange(24) * (np.pi / 12)
_ZONES = 6  # groups of rings, each with as many meridians as its outermost needs
_EXCESS_POINTS = 4.0  # past the least that a phase needs, in units of its cube root, and as many again: for 1e-5
_FRINGE_WAVELENGTHS = 4.0  # from the rim, over which the fringe current is tapered to nothing


class SurfaceSamples(NamedTuple):
    """Points of a reflector on T rings and A meridians. Each array is (T, A, 3)."""

    points: RealArray
    outward: RealArray  # the derivative by t
    round_: RealArray  # the derivative by alpha
    normals: RealArray  # of the lit side, and as long as the area for unit steps of t and alpha


@dataclass(frozen=True)
class LitSheet:
    """A reflector and the waves that light it. The first of them is the one that it is meant to reflect."""

    surface: ReflectorSurface
    waves: tuple[IncidentWave, ...]
    has_fringe: bool = True

    def currents(self, outlook: Outlook) -> PointSources:
        """2 n × H by Gauss's rule in t and the trapezoidal rule in alpha, and the fringe current near the rim."""
        radial_rate, azimuthal_rates = self._phase_rates(outlook)
        terms = np.max([wave.series.shape[2:] for wave in self.waves], axis=0)
        t, weights = gauss_rule(math.ceil((_points_for(radial_rate / 2) + terms[0]) / 2))
        parts = []
        for zone in np.array_split(np.arange(len(t)), min(_ZONES, len(t))):
            spokes = _points_for(float(np.interp(t[zone[-1]], _PROBE_T, azimuthal_rates))) + terms[1] // 2
            parts.append(self._physical_optics(t[zone], weights[zone], spokes))
        if self.has_fringe:
            parts.append(self._fringe(spokes))
        points = np.concatenate([part.points for part in parts])
        return PointSources(points, np.concatenate([part.strengths for part in parts], axis=2))

    def patch(self, t: RealArray, alpha: RealArray) -> SurfaceSamples:
        """The reflector's points and tangents, for parameters that broadcast together."""
        points = self.surface.points
        outward = (points(t + _STEP, alpha) - points(t - _STEP, alpha)) / (2 * _STEP)
        round_ = (points(t, alpha + _STEP) - points(t, alpha - _STEP)) / (2 * _STEP)
        return SurfaceSamples(points(t, alpha), outward, round_, self._handedness * np.cross(outward, round_))

    @cached_property
    def probe_points(self) -> RealArray:
        """(T, A, 3) a few points all over the reflector."""
        return self.surface.points(_PROBE_T[:, None], _PROBE_ALPHA)

    @cached_property
    def _handedness(self) -> float:
        """1 if the derivatives by t and alpha and the lit side's normal are right-handed, and else −1."""
        points = self.probe_points
        normal = np.cross(points[-1, 0] - points[-2, 0], points[-1, 1] - points[-1, -1])
        return -float(np.sign(normal @ self.waves[0].rays(points[-1, 0])))

    def _phase_rates(self, outlook: Outlook) -> tuple[float, RealArray]:
        """The fastest that the integrand's phase turns with t, and with alpha out to each of the probe's rings."""
        patch = self.patch(_PROBE_T[:, None], _PROBE_ALPHA)
        rates = []
        for tangents in (patch.outward, patch.round_):
            bounds = np.array(outlook(patch.points, unit(tangents)))
            arriving = np.array([(wave.rays(patch.points) * unit(tangents)).sum(axis=-1) for wave in self.waves])
            turning = np.abs(bounds[:, None] - arriving).max(axis=(0, 1))
            rates.append((self.waves[0].k * turning * np.linalg.norm(tangents, axis=-1)).max(axis=1))
        return float(rates[0].max()), np.maximum.accumulate(rates[1])

    def _physical_optics(self, t: RealArray, weights: RealArray, spokes: int) -> PointSources:
        alpha = np.arange(spokes) * (2 * np.pi / spokes)
        patch = self.patch(t[:, None], alpha)
        magnetic = sum(_on_lit_side(wave, t, alpha, patch) for wave in self.waves)
        areas = patch.normals * (weights * 2 * np.pi / spokes)[:, None, None]
        currents = 2 * np.cross(areas, magnetic, axisa=2, axisb=1, axisc=1)
        return PointSources(patch.points.reshape(-1, 3), currents.reshape(len(currents), 3, -1))

    def _fringe(self, spokes: int) -> PointSources:
        """Each meridian carries the current of the half-plane that touches the reflector where it meets the rim."""
        k = self.waves[0].k
        alpha = np.arange(spokes) * (2 * np.pi / spokes)
        rim = self.patch(np.ones((1, 1)), alpha)
        speed = float(np.linalg.norm(rim.outward, axis=-1).mean())
        span = min(1.0, _FRINGE_WAVELENGTHS * 2 * np.pi / (k * speed))
        roots, weights = gauss_rule(_points_for(0.7 * k * speed * span))  # in √x, since the current goes as 1/√x
        weights = weights * 2 * span * roots * np.cos(np.pi / 2 * roots**4) ** 2 * (2 * np.pi / spokes)
        strip = self.patch(1 - span * roots[:, None] ** 2, alpha)
        at_rim, in_strip = _edge_axes(rim), _edge_axes(strip)
        x, y, z = np.moveaxis(np.einsum("aij,taj->tai", at_rim[0], strip.points - rim.points), -1, 0)
        currents = np.zeros((len(self.waves[0].series), 3, *x.shape), complex)
        for wave in self.waves:
            rays = np.einsum("taij,taj->tai", at_rim, wave.rays(rim.points))
            h_x, h_y, h_z = np.einsum("taij,kjta->ikta", at_rim, _on_lit_side(wave, np.ones(1), alpha, rim))
            e_z = h_x * rays[..., 1] - h_y * rays[..., 0]
            scale = np.exp(-1j * k * rays[..., 2] * z) * weights[:, None] * np.linalg.norm(strip.normals, axis=-1)
            across, along = fringe_current(k, rays, e_z, h_z, np.hypot(x, y))
            for part, axis in ((across, 0), (along, 2)):
                currents += (part * scale)[:, None] * np.moveaxis(in_strip[:, :, axis], -1, 0)
        return PointSources(strip.points.reshape(-1, 3), currents.reshape(len(currents), 3, -1))


def within_cone(half_angle: float) -> Outlook:
    """The outlook to the far field, within so many radians of +z."""

    def outlook(points: RealArray, tangents: RealArray) -> tuple[RealArray, RealArray]:
        from_axis = np.arccos(np.clip(tangents[..., 2], -1, 1))
        return np.cos(np.minimum(from_axis + half_angle, np.pi)), np.cos(np.maximum(from_axis - half_angle, 0))

    return outlook


def towards(targets: RealArray) -> Outlook:
    """The outlook to a surface, of which these are some points (N, 3)."""

    def outlook(points: RealArray, tangents: RealArray) -> tuple[RealArray, RealArray]:
        cosines = (unit(targets - points[..., None, :]) * tangents[..., None, :]).sum(axis=-1)
        return cosines.min(axis=-1), cosines.max(axis=-1)

    return outlook


def _points_for(rate: float) -> int:
    """The degree of the polynomial, or the count of harmonics, that holds exp(j rate x) for x from −1 to 1."""
    return math.ceil(rate + _EXCESS_POINTS * (rate ** (1 / 3) + 1))


def _on_lit_side(wave: IncidentWave, t: RealArray, alpha: RealArray, patch: SurfaceSamples) -> ComplexArray:
    """(K, 3, T, A) the wave's H, or nothing where it would come from behind."""
    return wave.on_rings(t, alpha, patch.points) * ((wave.rays(patch.points) * patch.normals).sum(axis=-1) < 0)


def _edge_axes(patch: SurfaceSamples) -> RealArray:
    """(T, A, 3, 3) as rows: away from the rim along the surface, the lit side's normal, and along the rim."""
    normals = unit(patch.normals)
    along = unit(patch.round_)
    inward = unit((patch.outward * along).sum(axis=-1, keepdims=True) * along - patch.outward)
    return np.stack([inward, normals, np.cross(inward, normals)], axis=-2)
