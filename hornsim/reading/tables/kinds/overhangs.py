"""Wall points whose z turns back: an axial groove, a choke or a ring-loaded slot, or else rows out of order."""

import cmath
import math
from itertools import pairwise

from hornsim.errors import InputError
from hornsim.geometry.coincidence import SAME_PLACE
from hornsim.reading.tables.kinds.point_mistakes import ListedPoint, PointTable, could_swap
from hornsim.reading.tables.layout.table import NamedBy

# Degrees. Two rows that change places in a smooth wall, or one wrong z, make a corner sharper than any that is cut.
_SHARPEST_CORNER = 20


def check_overhangs(points: list[ListedPoint], source: PointTable) -> None:
    """Refuses points that turn back and are no wall from input to mouth. They are in the order of the file."""
    table = source.table
    direction = math.copysign(1, points[-1].z - points[0].z)
    backward = [(a, b) for a, b in _moves(points) if direction * (b.z - a.z) < 0]
    if not _turns(points):
        return
    if not _ends_are_outermost(points):
        raise _refusal(points, source, _turns(points)[0])
    if spikes := _spikes(points):
        raise _refusal(points, source, next((side for side in backward if spikes.intersection(side)), backward[0]))
    if not _is_simple(points):
        raise _refusal(points, source, backward[0], "and the wall crosses or touches itself")
    # A level side is the wall of an axial groove, which no slip of the pen makes. A slanted one may be a slip,
    # and a lone one most likely is.
    slanted = next((side for side in backward if side[0].r != side[1].r), None)
    if slanted and table.named_by == NamedBy.HEADER and (len(backward) == 1 or source.cure_if_lengths()):
        raise _refusal(points, source, slanted, f"which is an undercut only if you give {source.cure_if_meant()}")
    if slanted:
        table.doubt(
            f"{_turn(source, slanted)}, and is read as an undercut; if it is none, correct that value or put the rows "
            "in their order along the wall"
        )


def _turn(source: PointTable, side: tuple[ListedPoint, ListedPoint]) -> str:
    before, turn = side
    return f"{source.table.place}:{turn.line}: z turns back here, from {before.z:g} to {turn.z:g} mm"


def _refusal(
    points: list[ListedPoint], source: PointTable, side: tuple[ListedPoint, ListedPoint], remark: str = ""
) -> InputError:
    fault = f"{_turn(source, side)}, {remark}" if remark else _turn(source, side)
    is_wider_than_long = abs(points[-1].r - points[0].r) > max(point.z for point in points)
    if could_swap(points) and is_wider_than_long and (cure := source.cure_if_swapped()):
        return InputError(fault + cure)
    if _is_shell(points):
        return InputError(
            f"{fault}; if the table goes on round the outside of the metal, keep only the rows of the inside, "
            "and give the wall's thickness as in --outside 2mm"
        )
    cure = "correct that value, or put the rows in their order along the wall, from the input to the mouth"
    if not _ends_are_outermost(points):
        cure += ". A choke that is set back from the mouth needs a horn file, or a DXF of the metal"
    return InputError(f"{fault}{source.cure_if_lengths() or f'; {cure}'}")


def _moves(points: list[ListedPoint]) -> list[tuple[ListedPoint, ListedPoint]]:
    """The sides that are not faces across the axis."""
    return [(a, b) for a, b in pairwise(points) if abs(b.z - a.z) > SAME_PLACE]


def _turns(points: list[ListedPoint]) -> list[tuple[ListedPoint, ListedPoint]]:
    """Each side that runs the other way along the axis than the one before it."""
    return [(c, d) for (a, b), (c, d) in pairwise(_moves(points)) if (b.z > a.z) != (d.z > c.z)]


def _ends_are_outermost(points: list[ListedPoint]) -> bool:
    """Whether no point lies behind the first or ahead of the last."""
    places = [point.z for point in points]
    return max(places) - min(places) - abs(places[-1] - places[0]) <= SAME_PLACE


def _is_shell(points: list[ListedPoint]) -> bool:
    """Whether the points go out to their farthest, and then straight back for over half of the way."""
    farthest = max(range(len(points)), key=lambda i: abs(points[i].z - points[0].z))
    out = abs(points[farthest].z - points[0].z)
    back = abs(points[farthest].z - points[-1].z)
    return len(_moves(points)) > 2 and not _turns(points[farthest:]) and 2 * back > out


def _spikes(points: list[ListedPoint]) -> set[ListedPoint]:
    """The corners at which the wall doubles back along the axis more sharply than metal is cut."""
    spikes = set()
    for a, b, c in zip(points, points[1:], points[2:], strict=False):
        angle = abs(cmath.phase(complex(a.z - b.z, a.r - b.r) / complex(c.z - b.z, c.r - b.r)))
        if (b.z - a.z) * (c.z - b.z) < 0 and math.degrees(angle) < _SHARPEST_CORNER:
            spikes.add(b)
    return spikes


def _is_simple(points: list[ListedPoint]) -> bool:
    import shapely

    return bool(shapely.LineString([(point.z, point.r) for point in points]).is_simple)
