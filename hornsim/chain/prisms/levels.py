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
    treads: float  # in a bored cone's staircases, over their number at the first level


LEVELS = (
    PrismLevel(Fineness(3, 0.03, 2.4), 4.0, 1e-4, 2, 3, 1.0),
    PrismLevel(Fineness(4, 0.01, 3.4), 5.5, 1e-5, 2, 3, 2.0),
    PrismLevel(Fineness(5, 4e-3, 4.2), 7.0, 1e-6, 3, 4, 3.2),
    PrismLevel(Fineness(6, 1.5e-3, 5.0), 8.5, 1e-7, 3, 4, 5.0),
    PrismLevel(Fineness(7, 5e-4, 5.8), 10.0, 1e-8, 3, 5, 8.0),
    PrismLevel(Fineness(8, 2e-4, 6.6), 11.5, 1e-9, 4, 5, 12.0),
)


def with_nodes(band: Band, count: int) -> Band:
    """The same band with so many Chebyshev nodes, or with one if it has no width."""
    return make_band(distinct(np.linspace(band.low, band.high, count + 1)), count)
