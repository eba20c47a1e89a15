"""The noise that an antenna's true pattern gathers from the sky, the ground and the sun. +x is up."""

import math
from functools import cached_property

import numpy as np

from hornsim.arrays import ComplexArray, RealArray
from hornsim.figures.antenna.sampling import SPHERE_PLANES, SampledAntenna
from hornsim.figures.antenna.station import Station
from hornsim.figures.dish.noise import Noise
from hornsim.numerics.quadrature import gauss_rule

_OVERSAMPLING = 3  # of the field: its power has twice its bandwidth
_SUB_PLANES = 4  # over which each plane's brightness is averaged, so that the horizon may fall between two
_SINES = np.linspace(0, 1, 201) ** 2  # of the elevations at which the sky is worked out: it changes fastest low down
_SUN_RADIUS = math.radians(0.27)  # of an evenly bright disc
_SUN_MERIDIANS = 24
_BOLTZMANN = 1.380649e-23  # J/K
_SOLAR_FLUX_UNIT = 1e-22  # W/m²/Hz


class NoiseIntegrals:
    """The integrals of each pair of an antenna's K patterns, from which any mixture's noise follows."""

    def __init__(self, sampled: SampledAntenna, station: Station) -> None:
        self._sampled = sampled
        self._station = station
        self._sky = station.sky(np.array([sampled.antenna.hertz]))
        self._beam_sine = np.array(math.sin(math.radians(station.site.elevation)))

    def noise(self, rows: slice) -> Noise:
        """The parts of the antenna temperature. What the pattern lacks of the radiated power sees the beam's sky.

        That is what the shadows stop, which the reflectors then scatter forward.
        """
        antenna = self._sampled.antenna
        whole, near_sky, far_sky, ground = (_of(antenna.mixtures[rows], gram) for gram in self._sphere)
        beam = near_sky + (antenna.powers.radiated[rows] - whole) * self._sky.brightness(self._beam_sine)
        return Noise(beam, far_sky, ground, antenna.powers.dissipated[rows] * self._station.site.feed)

    def sun_temperature(self, rows: slice) -> RealArray:
        """What the sun adds in the middle of the beam, through the air, in kelvin."""
        assert self._station.solar_flux is not None
        area = np.pi / (1e3 * self._sampled.k) ** 2  # λ²/4π, in m²
        passed = 10 ** (-self._sky.attenuation_db(self._beam_sine) / 10)
        flux = self._station.solar_flux * _SOLAR_FLUX_UNIT * passed / 2  # in one polarisation
        return flux * area * _of(self._sampled.antenna.mixtures[rows], self._sun) / _BOLTZMANN

    @cached_property
    def _sun(self) -> ComplexArray:
        """For the mean gain over the sun's disc."""
        nodes, weights = gauss_rule(math.ceil(self._sampled.electrical_radius * _SUN_RADIUS) + 4)
        return _gram(self._sampled.on_grid(_SUN_RADIUS * nodes, _SUN_MERIDIANS), 2 * nodes * weights / _SUN_MERIDIANS)

    @cached_property
    def _sphere(self) -> list[ComplexArray]:
        """For the power, the sky near the beam, the rest of the sky, and the ground."""
        site = self._station.site
        angles, field = self._sampled.great_circles(np.arange(SPHERE_PLANES), _OVERSAMPLING)
        step = angles[1] - angles[0]
        shares = np.abs(np.sin(angles)) * step
        shares[[0, len(angles) // 2, -1]] = step**2 * np.array([1, 2, 1]) / 12  # Euler and Maclaurin's, at the poles
        shares /= 4 * SPHERE_PLANES
        places = np.arange(SPHERE_PLANES)[:, None] + (np.arange(_SUB_PLANES) + 0.5) / _SUB_PLANES - 0.5
        azimuths = places * (np.pi / SPHERE_PLANES)
        upward = math.cos(math.radians(site.elevation)) * np.cos(azimuths)[..., None]
        sines = self._beam_sine * np.cos(angles) + upward * np.sin(angles)
        sky = np.interp(sines, _SINES, self._sky.brightness(_SINES)[0], left=0).mean(axis=1)
        ground = (sines < 0).mean(axis=1) * site.ground
        is_near = np.abs(angles) <= self._sampled.near_reach
        return [_gram(field, shares * kelvin) for kelvin in (1, sky * is_near, sky * ~is_near, ground)]


def _gram(field: ComplexArray, weights: RealArray) -> ComplexArray:
    """(K, K) the weighted sums of the products of fields (K, 2, A, T)."""
    return (field * weights).reshape(len(field), -1) @ field.reshape(len(field), -1).conj().T


def _of(mixtures: ComplexArray, gram: ComplexArray) -> RealArray:
    return ((mixtures @ gram) * mixtures.conj()).sum(axis=1).real
