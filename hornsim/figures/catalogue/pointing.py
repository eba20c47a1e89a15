"""The figures of pointing and polarisation that a feed which is not round shares with its antenna."""

from collections.abc import Callable
from typing import Protocol, TypeVar

import numpy as np

from hornsim.arrays import ComplexArray, RealArray
from hornsim.figures.catalogue import quantities as q
from hornsim.figures.catalogue.entry import Needs
from hornsim.figures.harmonics.azimuths import AzimuthalCuts
from hornsim.figures.levels import axial_ratio_db, power

Figure = TypeVar("Figure")
ASYMMETRIC = Needs.RADIATION | Needs.ASYMMETRY


class PointedBeam(Protocol):
    """A beam of several harmonics."""

    @property
    def cuts(self) -> AzimuthalCuts:
        """The beam in every plane."""

    @property
    def squint(self) -> ComplexArray:
        """(F,) θ exp(jφ), in radians."""


def pointing_figures(
    figure: Callable[[str, str, q.FigureQuantity, Callable[[PointedBeam], RealArray], Needs], Figure],
) -> list[Figure]:
    """The entries, each made by an owner's class of figure."""
    on_axis = ASYMMETRIC | Needs.AXIAL_PEAK
    return [
        figure("squint_deg", "squint", q.SQUINT, lambda beam: np.degrees(np.abs(beam.squint)), ASYMMETRIC),
        figure(
            "squint_phi_deg",
            "azimuth of the squint",
            q.AZIMUTH,
            lambda beam: np.where(beam.squint == 0, np.nan, np.angle(beam.squint, deg=True)),
            ASYMMETRIC,
        ),
        figure(
            "squint_x_deg", "squint towards x", q.SIGNED_SQUINT, lambda beam: np.degrees(beam.squint.real), ASYMMETRIC
        ),
        figure(
            "squint_y_deg", "squint towards y", q.SIGNED_SQUINT, lambda beam: np.degrees(beam.squint.imag), ASYMMETRIC
        ),
        figure(
            "boresight_cross_pol_db",
            "cross-polar, on the axis",
            q.LEVEL,
            lambda beam: beam.cuts.level_db(power(beam.cuts.on_axis[1])),
            on_axis,
        ),
        figure(
            "boresight_axial_ratio_db",
            "axial ratio, on the axis",
            q.AXIAL_RATIO,
            lambda beam: axial_ratio_db(*beam.cuts.hands_on_axis),
            on_axis,
        ),
        figure("hand", "hand", q.HAND, lambda beam: beam.cuts.polarisation.hand + 0.0, ASYMMETRIC),
    ]
