"""The accuracy settings. They rise together, so that the difference between two levels sees every source of error."""

from typing import NamedTuple


class Level(NamedTuple):
    """One step of the edge method's accuracy. κ₀ is the highest cutoff among an aperture's own modes."""

    number: int
    own: float  # an aperture's own modes reach this many times the wavenumber in its filling
    extra: int  # and this many more of each type
    rungs: int  # layers at an edge
    top: float  # the thinnest layer's rate, over κ₀
    near: float  # how far the edges of neighbours are felt, in units of 1/κ₀
    listed: float  # a guide's modes are listed up to this many times κ₀
    reach: float  # the tail follows exp(jκd) up to this κd
    terms: int  # Chebyshev terms in k² that hold a guide's high modes across a band


LEVELS = (
    Level(1, 1.3, 2, 4, 60, 1.0, 10, 12, 3),
    Level(2, 1.5, 2, 5, 200, 1.5, 14, 16, 4),
    Level(3, 1.7, 3, 6, 600, 2.0, 20, 22, 4),
    Level(4, 2.0, 3, 8, 2000, 2.5, 28, 28, 5),
    Level(5, 2.3, 4, 10, 6000, 3.0, 38, 36, 5),
    Level(6, 2.7, 5, 12, 20000, 4.0, 50, 46, 6),
    Level(7, 3.2, 6, 15, 60000, 5.0, 64, 58, 7),
)


class Modal(NamedTuple):
    """The paper's method: the apertures' own modes alone, and every guide's count in proportion to its width."""

    modes: int  # in the widest guide
    number: int = 3  # the level at which the outside is solved
    terms: int = 6


def first_level(tol: float) -> int:
    """The coarser of the first two levels that are likely to agree within `tol`."""
    return 1 + sum(tol < reached for reached in (3e-4, 3e-5, 3e-6))
