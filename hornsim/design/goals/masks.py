"""A beam as a share of its peak, and a mask: a ceiling on it that changes with the angle from the beam's axis."""

import math
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import TYPE_CHECKING

import numpy as np

from hornsim.arrays import ComplexArray, RealArray
from hornsim.figures.aperture import Radiator
from hornsim.figures.catalogue.antenna import PatternFigure
from hornsim.figures.catalogue.entry import AnyFigure, Needs
from hornsim.figures.catalogue.quantities import MASK_EXCESS
from hornsim.figures.far_field import even_angles, facing_beam
from hornsim.figures.harmonics.azimuths import AzimuthalCuts
from hornsim.figures.levels import decibels, power
from hornsim.figures.lobes import BeamCuts, BoundingWaves, PrincipalCuts

if TYPE_CHECKING:
    from hornsim.figures.antenna.beam import PatternBeam

_FINER = 4  # than the even angles, for a verdict: the top of the narrowest lobe is then within 0.01 dB of a sample


class NormalisedBeam:
    """A far field along its own beam. Its `waves` are over its peak, and without the phase of its main beam.

    That phase turns with the length of the feed. Left in, it would pass for a change of every lobe.
    """

    def __init__(self, feed: Radiator, theta: RealArray) -> None:
        field, planes, is_backward = facing_beam(feed.field, theta)
        phase = np.angle((planes * power(planes)).sum(axis=(1, 2)))
        self.theta = theta
        self.cuts: BeamCuts
        if feed.polarised is None:
            self._planes_at = field.planes
            self.cuts = PrincipalCuts(planes, float(theta[1]))
        else:
            facing = feed.polarised.turned(is_backward)
            self._planes_at = facing.summed.planes
            planes = self._planes_at(theta)
            self.cuts = AzimuthalCuts(planes, float(theta[1]), facing.polarisation)
        self._scale = (np.exp(-1j * phase) / np.sqrt(self.cuts.gain + 1e-300))[:, None, None]
        self._planes = planes * self._scale

    @cached_property
    def waves(self) -> BoundingWaves:
        """The normalised fields at `theta`."""
        return self.cuts.bounding_waves(self._planes)

    def at(self, theta: RealArray) -> BoundingWaves:
        """The normalised fields at other angles from the beam's axis."""
        return self.cuts.bounding_waves(self._planes_at(theta) * self._scale)


@dataclass(frozen=True)
class Mask:
    """Straight lines between corners, each in degrees and in dBi or dB from the peak. Two at one angle are a step."""

    corners: tuple[tuple[float, float], ...]
    is_cross: bool  # or else it bounds the co-polar field; either in every plane
    is_in_dbi: bool = False
    is_on_antenna: bool = False  # of a dish file, and not on the feed

    def waves(self, beam: NormalisedBeam, finer: int = 1) -> ComplexArray:
        """(F, R) the field over the mask, along all of it."""
        step = math.degrees(beam.theta[1]) / finer
        lines = [np.linspace(a, b, math.ceil((b[0] - a[0]) / step) + 1) for a, b in pairwise(self.corners)]
        degrees, levels = np.concatenate(lines).T
        waves = beam.at(np.radians(degrees))
        over_mask: ComplexArray = (waves.cross if self.is_cross else waves.co) / 10 ** (levels / 20)
        return over_mask.reshape(len(over_mask), -1) * (np.sqrt(beam.cuts.gain)[:, None] if self.is_in_dbi else 1)

    def excess(self, feed: Radiator) -> RealArray:
        """(F,) by how many dB the pattern is over the mask, where it is most so."""
        return decibels(power(self.waves(NormalisedBeam(feed, even_angles(feed.field)), _FINER)).max(axis=1))

    def antenna_figure(self, name: str) -> AnyFigure:
        """The `excess` of a dish file's antenna, as a figure of merit."""
        terms = self._antenna_excesses
        return PatternFigure(
            name, "over the mask", MASK_EXCESS, lambda beam: terms(beam).max(axis=1), Needs.DISH_FILE, terms=terms
        )

    def _antenna_excesses(self, beam: "PatternBeam") -> RealArray:
        """(R, N) in each sector of each plane."""
        from hornsim.figures.antenna.beam import EVERY_PLANE, least_by_sector

        angles, levels = np.transpose(self.corners)
        degrees, gains = beam.great_circles(EVERY_PLANE, angles, is_cross=self.is_cross)
        peak = 0.0 if self.is_in_dbi else decibels(beam.cuts.gain / beam.roughness)[:, None, None]
        return -least_by_sector(degrees, np.interp(np.abs(degrees), angles, levels, np.inf, np.inf) + peak - gains)
