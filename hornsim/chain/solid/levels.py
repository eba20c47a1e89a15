"""How finely a junction is solved: the mesher's settings, and the levels that raise the mesh's order and grading."""

from typing import NamedTuple


class Level(NamedTuple):
    """One level of accuracy."""

    number: int
    order: int  # of the H(curl) elements
    layers: int  # of geometric refinement towards each sharp edge
    ratio: float  # of each layer's thickness to the last. A higher order spans a wider one
    decay: float  # nepers: a mode that falls by more along a lead is left out of the lead's boundary condition
    truncation: float  # the share of a field that the reduced basis may leave out; it enters S squared


# Every setting tightens at each level, so that the difference between two levels sees every source of error.
LEVELS = (
    Level(1, order=4, layers=1, ratio=0.1, decay=2.5, truncation=3e-3),
    Level(2, order=5, layers=1, ratio=0.06, decay=3.0, truncation=1e-3),
    Level(3, order=6, layers=2, ratio=0.12, decay=3.8, truncation=3e-4),
    Level(4, order=7, layers=3, ratio=0.12, decay=4.6, truncation=1e-4),
)

# A guide of more radians to its radius takes one order more. Its waves gather their error over many elements, and a
# higher order mends that for less work than smaller elements would.
_WIDE_GUIDE = 5.0


def level_for(number: int, radians: float) -> Level:
    """A level's settings, for a junction whose widest guide has so many radians to its radius."""
    level = LEVELS[number - 1]
    return level._replace(order=level.order + 1) if radians > _WIDE_GUIDE else level


class MesherSettings(NamedTuple):
    """Settings for Netgen. Each `per_` is the least number of elements to a length of that kind."""

    strips: int  # round a slender cylinder
    grading: float
    per_radius: float
    per_edge: float
    per_gap: float | None = None  # between two edges of a face
    is_delaunay: bool = True  # or else an advancing front, which fails in other places, and makes more elements


# From the coarsest. The next is tried if Netgen fails, or if curving turns an element inside out.
_WITH_STRIPS = (
    MesherSettings(8, 0.5, 0.6, 0.3),
    MesherSettings(8, 0.4, 0.5, 0.3),
    MesherSettings(8, 0.45, 0.45, 0.3, is_delaunay=False),
    MesherSettings(12, 0.5, 0.5, 0.4, is_delaunay=False),
)
# The cylinders of a STEP file are not cut into strips, and need an element to a radius.
SETTINGS_FOR_CAD = (
    MesherSettings(12, 0.5, 1.0, 0.5),
    MesherSettings(12, 0.55, 1.2, 0.5),
    MesherSettings(12, 0.5, 1.2, 0.5, 0.2, is_delaunay=False),
    MesherSettings(16, 0.6, 1.5, 0.5),
    MesherSettings(16, 0.5, 1.5, 0.7, 0.2),
    MesherSettings(16, 0.5, 2.0, 1.0, 0.3, is_delaunay=False),
    MesherSettings(24, 0.3, 3.0, 1.0, 1.0),
)
SETTINGS_FOR_BLOCKS = _WITH_STRIPS + SETTINGS_FOR_CAD
