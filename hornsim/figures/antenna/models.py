"""From a feed's far field to its antenna's, a frequency at a time: by physical optics, or as it was solved whole."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from hornsim.arrays import ComplexArray, IntArray, RealArray
from hornsim.constants import WAVENUMBER_PER_HZ
from hornsim.figures.aperture import polarised_field
from hornsim.figures.budget import power_budget
from hornsim.figures.far_field import FarField
from hornsim.figures.harmonics.drives import round_feed_field
from hornsim.figures.harmonics.summed_field import SummedField, spherical_weights
from hornsim.geometry.antenna.system import ReflectorSystem
from hornsim.reflectors.solved import FeedPowers, SolvedAntenna
from hornsim.solver.scattering import Scattering
from hornsim.waveguide.names import Harmonic

# Of the ways in which feeds differ, those are kept that are over both shares: of the field, and of the greatest way.
_LEAST_SHARE, _LEAST_SHARE_OF_CHANGE = 1e-9, 1e-4
_ANGLES_AT_ONCE = 4_000
_ANGLE_DECIMALS = 12  # of a radian


class DrivenFeed(NamedTuple):
    """A feed with its drive, at F frequencies, of which neighbours may be the same."""

    field: SummedField
    powers: FeedPowers
    order: int = 1  # the azimuthal order that it is meant to radiate
    has_reflectors: bool = False  # whether they were solved with it, and so are in its field

    def part(self, rows: slice | IntArray) -> "DrivenFeed":
        """The same feed at some of its frequencies."""
        return self._replace(field=self.field.part(rows), powers=FeedPowers(*(values[rows] for values in self.powers)))


def driven_feed(scattering: Scattering, drive: str) -> DrivenFeed:
    """A solved feed with a drive. The waves of a feed that is not round must be those for that drive already."""
    radiated = power_budget(scattering).transmitted
    powers = FeedPowers(radiated, scattering.dissipated, scattering.port.astype(float), scattering.error)
    own = polarised_field(scattering)
    field = round_feed_field(own.summed, "linear" if scattering.chain else drive)
    return DrivenFeed(field, powers, own.polarisation.order, bool(scattering.structure.reflectors))


def stacked(feeds: Sequence[DrivenFeed]) -> DrivenFeed:
    """Feeds that share their frequencies, as one that has each frequency once for each of them in turn."""
    first = feeds[0]
    count = len(first.field.frequencies)
    hertz = np.repeat(first.field.frequencies, len(feeds))
    terms = max(feed.field.terms[0].series.shape[-1] for feed in feeds)
    series: dict[Harmonic, ComplexArray] = {}
    for place, feed in enumerate(feeds):
        for term in feed.field.terms:
            if term.harmonic not in series:
                series[term.harmonic] = np.zeros((count, len(feeds), 2, terms), complex)
            series[term.harmonic][:, place, :, : term.series.shape[-1]] = term.series
    field = [FarField(hertz, each.reshape(-1, 2, terms), first.field.model, *key) for key, each in series.items()]
    powers = np.transpose([feed.powers for feed in feeds], (1, 2, 0)).reshape(len(FeedPowers._fields), -1)
    return first._replace(field=SummedField(tuple(field)), powers=FeedPowers(*powers))


def lossless_feed(field: SummedField) -> DrivenFeed:
    """A feed of which only the far field is known. What that lacks of the incident power counts as reflected."""
    zeros = np.zeros(len(field.frequencies))
    strongest = max(field.terms, key=lambda term: term.power_within().sum())
    return DrivenFeed(field, FeedPowers(field.power_within(), zeros, zeros + 1, zeros), strongest.order)


def solved_antennas(system: ReflectorSystem, feed: DrivenFeed, tol: float) -> Iterator[SolvedAntenna]:
    """The antenna at each run of equal frequencies. `tol` is that of physical optics."""
    hertz = feed.field.frequencies
    for rows in np.split(np.arange(len(hertz)), np.flatnonzero(np.diff(hertz)) + 1):
        field, powers = feed.part(rows)[:2]
        mixtures, basis = _reduced_basis(field)
        frequency = float(hertz[rows[0]])
        k = frequency * WAVENUMBER_PER_HZ
        if feed.has_reflectors:
            origin, axes = system.feed_frame
            pattern = _AxialField(basis if axes[2, 2] > 0 else _turned_about_y(basis), k * origin[2])
            yield SolvedAntenna(system, frequency, pattern, mixtures, powers, feed.order)
            continue
        from hornsim.reflectors.optics.antenna import PhysicalOptics
        from hornsim.reflectors.optics.feed_waves import FeedRadiation

        all_round = SummedField(tuple(replace(term, model="wall") for term in basis.terms))
        sizes = basis.terms[0].series.shape[-1], max(term.order for term in basis.terms)
        optics = PhysicalOptics(system, FeedRadiation(all_round, *sizes, basis.model == "flange"), k, tol)
        powers = powers._replace(error=np.maximum(powers.error, optics.error))
        yield SolvedAntenna(system, frequency, optics, mixtures, powers, feed.order, optics.aperture)


def _reduced_basis(field: SummedField) -> tuple[ComplexArray, SummedField]:
    """R fields as mixtures (R, K) of the fewest that span them. Each of those is as strong as its part in them."""
    series = np.stack([term.series for term in field.terms], axis=1)
    if len(series) == 1:
        return np.ones((1, 1), complex), field
    mixtures, sizes, basis = np.linalg.svd(series.reshape(len(series), -1), full_matrices=False)
    count = max(1, int((sizes > max(_LEAST_SHARE * sizes[0], _LEAST_SHARE_OF_CHANGE * sizes[1])).sum()))
    scale = np.sqrt(len(series))
    basis = (basis[:count] * sizes[:count, None] / scale).reshape(count, *series.shape[1:])
    hertz = field.frequencies[:count]
    terms = [replace(term, frequencies=hertz, series=basis[:, n]) for n, term in enumerate(field.terms)]
    return mixtures[:, :count] * scale, SummedField(tuple(terms))


def _turned_about_y(field: SummedField) -> SummedField:
    """A half turn about y is one about x, and then one about z."""
    return SummedField(tuple(replace(term, series=term.series * (-1) ** term.order) for term in field.turned().terms))


@dataclass(frozen=True)
class _AxialField:
    """The far field of a body of revolution about z, with its phase moved from the feed's aperture to the origin."""

    field: SummedField  # in the antenna's axes
    lead: float  # k times the aperture's z

    def at(self, theta: RealArray, phi: RealArray) -> ComplexArray:
        """(K, 2, T) F_θ and F_φ in T directions, in radians. Grids repeat their θ, and each is summed once."""
        angles, places = np.unique(theta.round(_ANGLE_DECIMALS), return_inverse=True)
        batches = np.array_split(angles, math.ceil(len(angles) / _ANGLES_AT_ONCE))
        planes = np.concatenate(
            [self.field.planes(each) * np.exp(1j * self.lead * np.cos(each)) for each in batches], axis=2
        )
        return np.einsum("tch,kht->kct", spherical_weights(self.field.harmonics, phi), planes[..., places])
