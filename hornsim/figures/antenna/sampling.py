"""An antenna's K patterns on the grids that its figures read, each sampled once for all the feeds that they span.

Both grids are polar, about the beam, and their meridians start from +x.
"""

import math
from dataclasses import replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from hornsim.arrays import ComplexArray, IntArray, RealArray
from hornsim.constants import WAVENUMBER_PER_HZ
from hornsim.figures.antenna.harmonics import harmonic_planes, polar_samples
from hornsim.figures.far_field import FarField
from hornsim.figures.harmonics.polarised import Polarisation, with_polarisation
from hornsim.figures.harmonics.summed_field import SummedField
from hornsim.figures.levels import power
from hornsim.reflectors.directions import polar_angles, spherical_axes
from hornsim.reflectors.solved import SolvedAntenna
from hornsim.waveguide.names import Harmonic
from hornsim.waveguide.series import cosine_series

SPHERE_PLANES = 48  # through the beam: the noise of a spillover lobe is then within 0.4%
_NEAR_MERIDIANS = 48
# Angles from the beam are also counted in u, which is ka times the angle. A sidelobe is π wide in it.
U_STEP = 0.1
_U_REACH = 36.0  # ten sidelobes
_U_SEARCH = 10.0  # round the axis, beyond the scan that the feed's shift would give
_WIDEST_SEARCH = 0.65  # in each direction cosine, so that the corners are directions too
_TOP_POWER = 4  # of the gain, as a weight that leaves only the top of the beam
_NEGLIGIBLE = 1e-9  # of a pattern's power near the beam, in a harmonic that is left off
_MOST_ROTATION = math.radians(10)  # from x or y: a linear beam that is turned by more is meant to be
_EXCESS_TERMS = 4.0  # past kr, in units of its cube root, and as many again


class NearBeam(NamedTuple):
    """The beam and its near sidelobes."""

    harmonics: tuple[Harmonic, ...]
    planes: ComplexArray  # (K, 2H, U) F_E and F_H of each, at steps of `U_STEP` from the beam


def even_azimuths(count: int) -> RealArray:
    """So many angles round a circle from 0, in radians."""
    return np.arange(count) * (2 * np.pi / count)


class SampledAntenna:
    """A solved antenna, with the direction and the polarisation of its feeds' mean beam."""

    def __init__(self, antenna: SolvedAntenna) -> None:
        self.antenna = antenna
        self.k = antenna.hertz * WAVENUMBER_PER_HZ
        self.electrical_radius = self.k * antenna.system.main.diameter / 2  # ka
        self._mean = antenna.mixtures.mean(axis=0)
        self._centre, radius = antenna.system.enclosing_sphere()
        self._electrical_size = self.k * radius

    @cached_property
    def direction(self) -> complex:
        """θ exp(jφ), in radians, of the middle of a pencil beam's top, or of a difference beam's ring."""
        system = self.antenna.system
        if not system.asymmetry and self.antenna.order != 1:
            return 0j
        scan = math.hypot(*system.feed.shift) / system.main.focal_length
        reach = min(scan + _U_SEARCH / self.electrical_radius, _WIDEST_SEARCH)
        steps = math.ceil(reach * self.electrical_radius)
        side = np.arange(-steps, steps + 1) * (reach / steps)
        cosines = np.add.outer(side, 1j * side).ravel()
        theta, phi = np.arcsin(np.abs(cosines)), np.angle(cosines)
        gains = power(np.tensordot(self._mean, self.antenna.pattern.at(theta, phi), 1)).sum(axis=0)
        weights = gains ** (_TOP_POWER if self.antenna.order == 1 else 1)
        middle = weights @ (theta * np.exp(1j * phi)) / (weights.sum() or 1) * self.electrical_radius
        return complex(np.round(middle, 6)) / self.electrical_radius  # rounding is no squint

    @property
    def axes(self) -> RealArray:
        """(3, 3) as rows, the antenna's x, y and z after the least turn that takes z to the beam."""
        phi = np.array(np.angle(self.direction))
        beam, along_theta, along_phi = spherical_axes(np.array(abs(self.direction)), phi)
        cos, sin = np.cos(phi), np.sin(phi)
        return np.array([cos * along_theta - sin * along_phi, sin * along_theta + cos * along_phi, beam])

    def on_grid(self, angles: RealArray, meridians: int) -> ComplexArray:
        """(K, 2, A, T) F_θ and F_φ at these angles from the beam, with the phase referred to the antenna's middle."""
        radial, azimuths = (each.ravel() for each in np.meshgrid(angles, even_azimuths(meridians)))
        directions, *own_axes = spherical_axes(radial, azimuths) @ self.axes
        theta, phi = polar_angles(directions)
        turn = np.einsum("atc,btc->abt", own_axes, spherical_axes(theta, phi)[1:])
        field = np.einsum("abt,kbt->kat", turn, self.antenna.pattern.at(theta, phi))
        return (field * np.exp(-1j * self.k * directions @ self._centre)).reshape(-1, 2, meridians, len(angles))

    @property
    def near_reach(self) -> float:
        """The angle of the near grid's edge, in radians."""
        return min(_U_REACH / self.electrical_radius, np.pi / 2)

    @cached_property
    def near(self) -> NearBeam:
        """Struts and an elliptical rim give harmonics as high as u, and so need more meridians."""
        system = self.antenna.system
        meridians = _NEAR_MERIDIANS * (2 if system.struts or system.main.height != system.main.width else 1)
        field = self._interpolated(np.arange(0, self.near_reach, U_STEP / self.electrical_radius), meridians)
        least = _NEGLIGIBLE * power(field).mean(axis=2).sum(axis=(1, 2))
        planes = harmonic_planes(field.swapaxes(2, 3))
        kept = {key: each for key, each in planes.items() if (power(each).sum(axis=(1, 2)) >= least).any()}
        return NearBeam(tuple(kept), np.concatenate(list(kept.values()), axis=1))

    def _interpolated(self, angles: RealArray, meridians: int) -> ComplexArray:
        """As `on_grid` within `near_reach`, from Chebyshev's points across each plane, which are far fewer."""
        count = math.ceil(terms_for(self._electrical_size * self.near_reach) / 2)
        nodes = polar_samples(2 * count)
        field = self.on_grid(self.near_reach * np.cos(nodes[:count]), meridians)
        across = np.concatenate([field, -np.roll(field, meridians // 2, axis=2)[..., ::-1]], axis=3)
        terms = np.cos(np.outer(np.arange(2 * count), np.arccos(angles / self.near_reach)))
        return cosine_series(across) @ terms

    @cached_property
    def polarisation(self) -> Polarisation:
        """The nominal one, for a single frequency."""
        planes = np.tensordot(self._mean, self.near.planes, 1).reshape(-1, 1, 2, self.near.planes.shape[2])
        terms = [FarField(np.ones(1), each, "", *key) for each, key in zip(planes, self.near.harmonics, strict=True)]
        nominal = with_polarisation(SummedField(tuple(terms)), self.antenna.order, ()).polarisation
        if nominal.order != 1 or nominal.hand[0]:
            return nominal
        co, cross = nominal.co_and_cross(planes.reshape(1, -1, planes.shape[3])[..., :1], np.zeros(1)).ravel()
        rotation = math.atan2(2 * (co.conjugate() * cross).real, abs(co) ** 2 - abs(cross) ** 2) / 2
        return replace(nominal, angle=nominal.angle + rotation) if abs(rotation) > _MOST_ROTATION else nominal

    def co_and_cross(self, field: ComplexArray, phi: RealArray | float) -> ComplexArray:
        """(K, 2, ...) by Ludwig's third definition or as two hands, from F_θ and F_φ (K, 2, ...) at azimuths."""
        turn = phi - self.polarisation.angle[0]
        hand = self.polarisation.hand[0]
        x = np.cos(turn) * field[:, 0] - np.sin(turn) * field[:, 1]
        y = np.sin(turn) * field[:, 0] + np.cos(turn) * field[:, 1]
        return np.stack([x + 1j * hand * y, y + 1j * hand * x], axis=1) / math.hypot(1, hand)

    def great_circles(self, planes: IntArray, oversampling: int) -> tuple[RealArray, ComplexArray]:
        """Even angles (T,) from −π to π about the beam, and the co- and cross-polar field (K, 2, P, T) there.

        `planes` counts among the `SPHERE_PLANES`. Round a great circle the field is band-limited, so it is sampled
        at the Nyquist rate, and an FFT makes it so many times finer.
        """
        from scipy.fft import ifft

        spectrum = self._sphere_spectrum[:, :, planes]
        count = spectrum.shape[3] // 2
        half = count * oversampling
        padded = np.zeros((*spectrum.shape[:3], 2 * half), complex)
        padded[..., :count], padded[..., -count:] = np.split(spectrum, 2, axis=3)
        steps = np.arange(-half, half + 1)
        return steps * (np.pi / half), ifft(padded, norm="forward", overwrite_x=True)[..., steps]

    def on_great_circles(self, planes: IntArray, angles: RealArray) -> ComplexArray:
        """(K, 2, P, T) as `great_circles`, at any angles."""
        spectrum = self._sphere_spectrum[:, :, planes]
        return spectrum @ np.exp(1j * np.outer(np.fft.fftfreq(spectrum.shape[3], 1 / spectrum.shape[3]), angles))

    @cached_property
    def _sphere_spectrum(self) -> ComplexArray:
        from scipy.fft import fft, next_fast_len

        angles = np.linspace(0, np.pi, next_fast_len(terms_for(self._electrical_size)) + 1)
        field = self.co_and_cross(self.on_grid(angles, 2 * SPHERE_PLANES), even_azimuths(2 * SPHERE_PLANES)[:, None])
        near_side, far_side = np.split(field, 2, axis=2)
        return np.asarray(fft(np.concatenate([near_side[..., :-1], far_side[..., :0:-1]], axis=3), norm="forward"))

    def cuts(self, theta: RealArray, phi: RealArray) -> ComplexArray:
        """(K, 2, P, T) co- and cross-polar in P planes through z, at angles to either side of it, all in radians."""
        signed, azimuths = np.meshgrid(theta, phi)
        azimuths = azimuths + np.pi * (signed < 0)
        field = self.antenna.pattern.at(np.abs(signed).ravel(), azimuths.ravel())
        return self.co_and_cross(field.reshape(-1, 2, *signed.shape), azimuths)


def terms_for(size: float) -> int:
    """How many harmonics hold the far field of sources that are within this many radians of a point."""
    return math.ceil(size + _EXCESS_TERMS * (size ** (1 / 3) + 1))
