"""An antenna's beam, noise and far sidelobes, from which the figures of dish.csv are read."""

import math
from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from hornsim.arrays import BoolArray, ComplexArray, IntArray, RealArray
from hornsim.figures.antenna.cuts import AntennaCuts
from hornsim.figures.antenna.efficiency import ApertureFactors, aperture_factors
from hornsim.figures.antenna.noise import NoiseIntegrals
from hornsim.figures.antenna.sampling import SPHERE_PLANES, SampledAntenna
from hornsim.figures.antenna.station import Station
from hornsim.figures.beam import NO_SUM_BEAM, SumBeam, tracking_slope
from hornsim.figures.dish.beam import FeedPlacing
from hornsim.figures.dish.noise import Noise
from hornsim.figures.levels import decibels, power, share
from hornsim.geometry.antenna.surfaces import rim_of
from hornsim.reflectors.directions import unit
from hornsim.reflectors.envelopes import ENVELOPES, Envelope
from hornsim.reflectors.solved import FeedPowers, SolvedAntenna

EVERY_PLANE = np.arange(0, SPHERE_PLANES, 4)  # 15° apart
PLANE_OF_ORBIT = np.array([SPHERE_PLANES // 2])  # the level one, since +x is up
_IN_EVERY_PLANE = ("itu_465",)  # the other envelopes apply along the geostationary orbit
_SPILLOVER_ANGLE = math.radians(15)  # to either side of the main reflector's rim, as its focus sees that
_OVERSAMPLING = 12  # past the Nyquist rate: the top of the narrowest lobe is then within 0.08 dB of a sample
_BESIDE = 1e-6  # degrees
_ROWS_AT_ONCE = 16
_SECTORS = np.geomspace(1, 180, 20)[:-1]  # degrees from the beam, at which each of a cut's sectors starts
_UNBOUNDED_DB = 100.0  # the margin of a sector that nothing limits


class Radiation(NamedTuple):
    """What the catalogue asks of any beam's field."""

    frequencies: RealArray
    order: int


class PatternBeam:
    """Some of a solved antenna's feeds. Each array is (R,), and each part is computed when a figure first asks.

    Roughness takes its share from the beam and its cuts. The envelopes see the perfect surface, which is the safe side.
    """

    def __init__(
        self, sampled: SampledAntenna, station: Station, noise: NoiseIntegrals, rows: slice, sum_beam: SumBeam
    ) -> None:
        antenna = sampled.antenna
        self.sampled = sampled
        self.feed = FeedPowers(*(values[rows] for values in antenna.powers))
        ones = np.ones(len(self.feed.radiated))
        self.field = Radiation(antenna.hertz * ones, antenna.order)
        self.placing = FeedPlacing(1.0, (antenna.system.feed.focus or 0.0) * ones)
        self.electrical_radius = sampled.electrical_radius * ones
        self.roughness = math.exp(-((2 * sampled.k * antenna.system.roughness) ** 2)) * ones  # Ruze's
        self.radiates: BoolArray = self.feed.radiated > 0
        self.has_axial_peak: BoolArray = np.full(len(ones), antenna.order == 1)
        self.mixtures = antenna.mixtures[rows] * np.sqrt(self.roughness)[:, None]
        self._station = station
        self._noise = noise
        self._rows = rows
        self._sum_beam = sum_beam

    @cached_property
    def cuts(self) -> AntennaCuts:
        """The beam and its near sidelobes."""
        return AntennaCuts(self.sampled, self.mixtures)

    def degrees(self, u: RealArray) -> RealArray:
        """The angle from the beam."""
        return np.degrees(u / self.electrical_radius)

    def width(self, cut: str, down: float) -> RealArray:
        """The beamwidth in degrees, so many dB under the peak of the cut "e", "h" or "co"."""
        return self.degrees(np.ptp(self.cuts.edges(cut, down), axis=0))

    @property
    def squint(self) -> ComplexArray:
        """The direction of the peak: θ exp(jφ), in radians."""
        return self.cuts.direction / self.electrical_radius

    @property
    def null_slope(self) -> RealArray:
        """How fast |F| grows out of the null on the axis, per degree. Only orders 0 and 2 have such a slope."""
        return np.radians(self.cuts.null_slope * self.electrical_radius) * (1 if self.field.order in (0, 2) else np.nan)

    @property
    def tracking_slope(self) -> RealArray:
        """The slope of the null, over the sum beam's field on the axis."""
        return tracking_slope(self.null_slope, self._sum_beam.dish_boresight_gain_dbi)

    @cached_property
    def factors(self) -> ApertureFactors:
        """Those of the efficiency that the aperture's field tells."""
        return aperture_factors(self.sampled, self._rows)

    @property
    def spillover(self) -> RealArray:
        """The fraction of the radiated power that the main reflector sends on."""
        return self.factors.spillover

    @property
    def aperture_taper_db(self) -> RealArray:
        """How much weaker the rim is lit than the middle."""
        return self.factors.taper_db

    @property
    def blockage(self) -> RealArray:
        """The gain over what the other factors give: the shadows' share, with that of all that the aperture lacks."""
        unblocked = np.prod(self.factors[:4], axis=0) * self.feed.radiated * self.roughness
        return share(self.cuts.boresight_gain / self.electrical_radius**2, unblocked)

    @cached_property
    def noise(self) -> Noise:
        """The parts of the antenna temperature."""
        return self._noise.noise(self._rows)

    @property
    def system_temperature(self) -> RealArray:
        """The antenna's and the receiver's, at the feed's port."""
        return self.noise.antenna + self._station.site.receiver

    @property
    def sun_noise_db(self) -> RealArray:
        """The noise with the sun in the beam, over that of the cold sky at the same elevation: the Y-factor."""
        return decibels(1 + share(self._noise.sun_temperature(self._rows) * self.roughness, self.system_temperature))

    def envelope(self, name: str) -> Envelope:
        """One of the `ENVELOPES`, for this frequency and this size."""
        return ENVELOPES[name](self.sampled.antenna.hertz, self.sampled.electrical_radius / np.pi)

    def envelope_margins(self, name: str) -> RealArray:
        """(R, N) by how many dB each sector of each cut is under an envelope; NaN if the envelope does not apply."""
        envelope = self.envelope(name)
        planes = EVERY_PLANE if name in _IN_EVERY_PLANE else PLANE_OF_ORBIT
        corners = [min(envelope.start, 180), *(piece.stop for piece in envelope.pieces)]
        degrees, gains = self.great_circles(planes, corners, is_cross=envelope.is_cross)
        spillover = self._is_spillover(degrees) if envelope.allowance else None
        margins = least_by_sector(degrees, envelope.ceiling(degrees, gains, spillover) - gains)
        return margins * (np.nan if np.isinf(envelope.levels(degrees)).all() else 1)

    def great_circles(
        self, planes: IntArray, corners: Sequence[float] = (), *, is_cross: bool
    ) -> tuple[RealArray, RealArray]:
        """Angles (T,) from −180° to 180° about the beam, and the whole or the cross-polar gain there (R, P, T), in dBi.

        They include both sides of a ceiling's `corners`, since one on the main beam's skirt decides the margin. Far
        from the beam, what is co-polar is a convention: the spillover of a circular drive has the other hand.
        """
        angles, field = self.sampled.great_circles(planes, _OVERSAMPLING)
        beside = np.outer([1, -1], np.minimum(np.add.outer(corners, [-_BESIDE, _BESIDE]), 180)).ravel()
        field = np.concatenate([field, self.sampled.on_great_circles(planes, np.radians(beside))], axis=3)
        degrees, order = np.unique(np.append(np.degrees(angles), beside), return_index=True)
        gains = power(np.tensordot(self.sampled.antenna.mixtures[self._rows], field[:, int(is_cross) :, :, order], 1))
        return degrees, decibels(gains.sum(axis=1))

    def _is_spillover(self, degrees: RealArray) -> BoolArray:
        """Which angles of the plane of the orbit lie near the edge of the main reflector's shadow."""
        _, level, beam = self.sampled.axes
        directions = np.outer(np.sin(np.radians(degrees)), level) + np.outer(np.cos(np.radians(degrees)), beam)
        rim = unit(rim_of(self.sampled.antenna.system.main)[::5])
        return (directions @ rim.T).max(axis=1) > math.cos(_SPILLOVER_ANGLE)


def least_by_sector(degrees: RealArray, margins: RealArray) -> RealArray:
    """(R, N) the least of margins (R, P, T) in each of a few sectors of angle, so that a search sees every lobe."""
    starts = np.searchsorted(degrees, [-np.inf, *-_SECTORS[::-1], *_SECTORS])
    return np.minimum(np.minimum.reduceat(margins, starts, axis=2), _UNBOUNDED_DB).reshape(len(margins), -1)


def pattern_beams(
    antennas: Iterable[SolvedAntenna], station: Station, sum_beam: SumBeam = NO_SUM_BEAM
) -> Iterator[PatternBeam]:
    """The beams of the antennas' feeds in turn, a few at a time. `sum_beam` has a row for each of them all."""
    done = 0
    for antenna in antennas:
        sampled = SampledAntenna(antenna)
        noise = NoiseIntegrals(sampled, station)
        count = len(antenna.mixtures)
        own = sum_beam.part(slice(done, done + count))
        for start in range(0, count, _ROWS_AT_ONCE):
            rows = slice(start, start + _ROWS_AT_ONCE)
            yield PatternBeam(sampled, station, noise, rows, own.part(rows))
        done += count
