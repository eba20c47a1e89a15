"""The beam of a feed that radiates several harmonics, from which the figures of metrics.csv are read."""

from collections.abc import Iterator
from functools import cached_property

import numpy as np

from hornsim.arrays import ComplexArray, RealArray
from hornsim.figures.aperture import Radiator
from hornsim.figures.beam import NO_SUM_BEAM, FeedBeam, SumBeam, batches
from hornsim.figures.beam_fits import GaussianBeam, phase_centre
from hornsim.figures.far_field import even_angles
from hornsim.figures.harmonics.azimuths import AzimuthalCuts, batch_samples, envelope
from hornsim.figures.harmonics.polarised import PolarisedField
from hornsim.figures.levels import axial_ratio_db, decibels, power, share
from hornsim.figures.reflector import Reflector

_LEAST_LINEAR = 1e-9  # of the power on the axis: a field that is less linear than this is a circle, and has no tilt


class AsymmetricBeam(FeedBeam):
    """A beam that may squint, and have any polarisation. `field` is its principal part, which the fits take."""

    def __init__(self, feed: Radiator, reflector: Reflector, sum_beam: SumBeam = NO_SUM_BEAM) -> None:
        super().__init__(feed, reflector, sum_beam)
        assert feed.polarised is not None
        self.polarised: PolarisedField = feed.polarised.turned(self.is_backward)
        self._summed = self.polarised.summed
        self._sense = np.where(self.is_backward, -1, 1)  # of φ about the beam, in the feed's axes

    @cached_property
    def cuts(self) -> AzimuthalCuts:
        """The beam in every plane through its axis."""
        theta = even_angles(self.field)
        return AzimuthalCuts(self._summed.planes(theta), float(theta[1]), self.polarised.polarisation)

    @property
    def e_plane_azimuth(self) -> RealArray:
        """φ of the E-plane, in the feed's axes."""
        return self._sense * self.cuts.polarisation.angle

    @property
    def squint(self) -> ComplexArray:
        """The direction of the peak, or of a tracking beam's null: θ exp(jφ), with φ in the feed's axes."""
        squint = self.cuts.squint
        return np.where(self.is_backward & (squint.imag != 0), squint.conj(), squint)

    @property
    def tilt(self) -> RealArray:
        """φ of the major axis of the polarisation ellipse on the axis, within 90° of the E-plane."""
        right, left = self.cuts.hands_on_axis
        linear = 1j * right * left.conj()
        exists = np.abs(linear) > _LEAST_LINEAR * (power(right) + power(left))
        return np.where(exists, self.e_plane_azimuth + self._sense * np.angle(linear) / 2, np.nan)

    def asymmetry_db(self, cut: str) -> RealArray:
        """On the cone's edge, the co-polar level at the azimuth of the cut "e" or "h", over that opposite to it."""
        near, far = self._co_on_edge[:, self.cuts.halves(cut)[0]].T
        sense = self._sense if cut == "h" else 1
        return sense * decibels(share(near, far))

    @property
    def worst_asymmetry_db(self) -> RealArray:
        """On the cone's edge, the greatest difference between the co-polar levels on opposite sides."""
        levels = decibels(self._co_on_edge)
        return envelope(levels - np.roll(levels, levels.shape[1] // 2, axis=1))

    @property
    def cone_cross_polar(self) -> RealArray:
        """The highest cross-polar gain within `cone_angle`."""
        on_edge = envelope(power(self.cuts.cross_field(self._on_edge)))[:, 0]
        return np.fmax(on_edge, self.cuts.cross.highest_within(self.cone_angle))

    @property
    def cone_axial_ratio_db(self) -> RealArray:
        """The worst axial ratio within `cone_angle`. A linear beam has that of a circular drive, as a round feed's."""
        nominal = self.cuts.polarisation
        if not nominal.has_own_axial_ratio.any():
            return super().cone_axial_ratio_db
        planes = np.dstack([self._summed.planes(np.zeros(1)), self._summed.each_at(self._cone.theta), self._on_edge])
        right, left = power(nominal.as_circular.co_and_cross(planes, self.cuts.azimuths)).swapaxes(0, 1)
        ratios = np.minimum(right, left) / (np.maximum(right, left) + 1e-300)
        worst = np.sqrt(np.minimum(envelope(ratios.swapaxes(1, 2)).max(axis=1), 1))
        # Between directions of opposite hands lies one that is linear.
        worst[(right > left).any(axis=(1, 2)) & (right < left).any(axis=(1, 2))] = 1
        own = axial_ratio_db(np.ones(len(worst), complex), worst + 0j)
        return np.where(nominal.has_own_axial_ratio, own, super().cone_axial_ratio_db)

    def phase_centre_in(self, cut: str) -> RealArray:
        """The phase centre of the cut "e" or "h", with both its halves; or for "co", of the whole beam."""
        if cut == "co":
            return super().phase_centre_in(cut)
        co = self.cuts.co_field(self._summed.each_at(self._phase_cone.theta))
        return phase_centre(self._phase_cone, co[..., self.cuts.halves(cut)[0]].mean(axis=2))

    @cached_property
    def gaussian(self) -> GaussianBeam:
        """The fundamental Gaussian beam on the axis that couples best."""
        found = super().gaussian
        principal_share = share(self.field.power_within(), self._summed.power_within())
        return GaussianBeam(found.waist, found.position, found.coupling * principal_share)

    def edge_taper(self, cut: str) -> RealArray:
        """The edge taper in dB, from the mean power at the rim in the halves of the cut "e", "h" or "co"."""
        return -decibels(
            share(self._co_on_edge[:, self.cuts.halves(cut).ravel()].mean(axis=1), self.cuts.boresight_gain)
        )

    @cached_property
    def spillover(self) -> RealArray:
        """The share of the radiated power that meets the reflector."""
        return share(self._power_in_cone, self._summed.power_within())

    @cached_property
    def bor1_efficiency(self) -> RealArray:
        """The share of the power on the reflector that is of the beam's own azimuthal order."""
        terms = (term for term in self._summed.terms if term.order == self.field.order)
        return share(np.sum([term.power_within(self.cone_angle[0]) for term in terms], axis=0), self._power_in_cone)

    @cached_property
    def polarisation_efficiency(self) -> RealArray:
        """The share of that order's power on the reflector that is co-polar, and the same at every φ."""
        principal_share = share(self.field.power_within(self.cone_angle[0]), self._power_in_cone * self.bor1_efficiency)
        return self.lighting.polarisation * principal_share

    @property
    def linear_polarisation_efficiency(self) -> RealArray:
        """The co-polar share of the power on the reflector. A circular beam has none."""
        planes = self._summed.planes(self._cone.theta[0])
        solid_angles = self._cone.weights * np.sin(self._cone.theta)
        fields = self.cuts.co_field(planes), self.cuts.cross_field(planes)
        co, cross = ((solid_angles * power(field).sum(axis=2)).sum(axis=1) for field in fields)
        return np.where(self.cuts.polarisation.hand, np.nan, share(co, co + cross))

    @cached_property
    def _power_in_cone(self) -> RealArray:
        return self._summed.power_within(self.cone_angle[0])

    @cached_property
    def _on_edge(self) -> ComplexArray:
        return self._summed.each_at(self.cone_angle[:, None])

    @cached_property
    def _co_on_edge(self) -> RealArray:
        """(F, P) the co-polar gain round the cone's edge."""
        return power(self.cuts.co_field(self._on_edge))[:, 0]


def feed_beams(feed: Radiator, reflector: Reflector, sum_beam: SumBeam = NO_SUM_BEAM) -> Iterator[FeedBeam]:
    """The feed's beam, a batch of frequencies at a time."""
    samples = len(even_angles(feed.field))
    if feed.polarised is not None:
        samples = batch_samples(samples, feed.polarised.polarisation)
    kind = FeedBeam if feed.polarised is None else AsymmetricBeam
    for rows in batches(len(feed.radiated), samples):
        yield kind(feed.part(rows), reflector, sum_beam.part(rows))
