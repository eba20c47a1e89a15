"""How finely a junction is solved: the mesher's settings, and the levels that raise the mesh's order and grading."""

from typing import NamedTuple


class Level(NamedTuple):
    """One level of accuracy."""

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
