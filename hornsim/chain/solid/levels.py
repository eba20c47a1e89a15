"""The levels of accuracy. All share one coarse mesh, and raise its order and its grading towards sharp edges."""

from typing import NamedTuple


class Level(NamedTuple):
    """How finely a junction is solved."""

    order: int  # of the H(curl) elements
    layers: int  # of geometric refinement towards each sharp edge
    decay: float  # nepers: a mode that falls by more along a lead is left out of the lead's boundary condition
    truncation: float  # the share of a field that the reduced basis may leave out; it enters S squared


LEVELS = (
    Level(order=3, layers=1, decay=3.5, truncation=1e-3),
    Level(order=4, layers=2, decay=4.3, truncation=3e-4),
    Level(order=5, layers=3, decay=5.0, truncation=1e-4),
    Level(order=6, layers=4, decay=6.0, truncation=3e-5),
)
