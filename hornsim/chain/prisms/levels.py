"""What each level of accuracy asks of a transition's prisms."""

from typing import NamedTuple

import numpy as np

from hornsim.chain.prisms.plane.grading import Fineness
from hornsim.numerics.sorted_values import distinct
from hornsim.solver.blocks.band import Band, make_band


class PrismLevel(NamedTuple):
    """Each is chosen to leave several times less error than the one before."""

    fineness: Fineness
    nepers: float  # that a mode may lose along a prism, and still join its two ends
    least_energy: float  # of an aperture field in a reduced basis, over that of a unit wave
    snapshots: int  # wavenumbers whose fields make that basis
    terms: int  # of the polynomial in k² that stands for all the high modes
    treads: int  # in a bored cone's coarser staircase, for each at the first level


LEVELS = (
    PrismLevel(Fineness(3, 0.022, 2.2), 4.0, 2e-4, 1, 3, 1),
    PrismLevel(Fineness(4, 4e-3, 3.0), 5.5, 3e-5, 1, 3, 2),
    PrismLevel(Fineness(5, 1.8e-3, 3.8), 7.0, 5e-6, 1, 4, 4),
    PrismLevel(Fineness(6, 8e-4, 4.8), 8.5, 8e-7, 2, 4, 7),
    PrismLevel(Fineness(7, 3e-4, 5.8), 10.0, 1e-7, 3, 5, 12),
    PrismLevel(Fineness(8, 1.2e-4, 6.8), 11.5, 2e-8, 3, 5, 20),
)


def with_nodes(band: Band, count: int) -> Band:
    """The same band with so many Chebyshev nodes, or with one if it has no width."""
    return make_band(distinct(np.linspace(band.low, band.high, count + 1)), count)
