"""When two faces are one. Every module that compares places takes its distance from here. Lengths are in mm.

Two planes or radii coincide if they differ by no more than rounding. That is the rounding of arithmetic for those that
the sections give, and of typed figures for a point that is drawn onto them. Anything further apart is a feature that
was meant, however thin, and is solved as one.
"""

from hornsim.geometry.structure import Structure

DECIMALS = 9  # to which dimensions are kept, so that two ways of working out one of them give equal numbers
SAME_PLACE = 1e-7  # far above the rounding of a sum of lengths, and far below any sliver that someone means
TYPED_PLACE = 1e-6  # a figure typed to six decimals may miss the face that it names by this
_CONTACT = 2e-5  # of the widest radius: a point typed onto a slope misses it by less, and a mesh can resolve more
_NEAR_MISS = 2.3e-3  # of the widest radius: about what a figure rounded to a twentieth of a millimetre misses by


def coincide(first: float, second: float) -> bool:
    """Whether two planes, or two radii, are one."""
    return abs(first - second) <= SAME_PLACE


def contact_distance(structure: Structure) -> float:
    """The distance within which a part is taken to touch a wall or another part."""
    return _CONTACT * structure.widest


def near_miss_distance(structure: Structure) -> float:
    """The distance within which two faces may have been meant to coincide. Where that matters, there is a warning."""
    return _NEAR_MISS * structure.widest
