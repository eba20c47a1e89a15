"""Tables of wall points whose columns or order may not be what was meant."""

import math
from itertools import groupby, pairwise
from typing import NamedTuple

from hornsim.errors import InputError, warn
from hornsim.geometry.coincidence import SAME_PLACE
from hornsim.reading.tables.layout.columns import Column
from hornsim.reading.tables.layout.cures import listed
from hornsim.reading.tables.layout.table import NamedBy, Table

_STEEPEST_HORN = 60  # degrees of flare from end to end: past this, z and r are more likely swapped
# So many teeth in a row, each this share of the radius deep, are no scatter of a traced curve.
_SAW_TEETH = 3
_SAW_DEPTH = 0.05
_IDLE_SHARE = 0.25  # of the rows: a drawn wall has a stray point on a face now and then, and not this often


class ListedPoint(NamedTuple):
    """A point of the wall in mm, and the line of the file that gives it."""

    z: float
    r: float
    line: int


class PointTable(NamedTuple):
    """A table of wall points, with its column of positions and its column of radii."""

    table: Table
    axis: Column
    radius: Column

    def cure_if_swapped(self) -> str:
        """The clause that offers to swap the two columns, if that works."""
        changes = {self.axis: self._size, self.radius: "z"}
        return self.table.cure("if the columns are the other way round", changes)

    def cure_if_lengths(self) -> str:
        """The clause that offers to read the positions as lengths, if that works."""
        changes = {self.axis: "length", self.radius: self._size}
        return self.table.cure("if that column is the length of each step", changes)

    def cure_if_starts(self) -> str:
        """The clause that offers to read each row as the start of a cylinder, if that works."""
        cure = self.table.cure("if each row starts a plain section", {self.axis: "z_start", self.radius: self._size})
        return cure and f"{cure} (z_end if it ends one)"

    def cure_if_meant(self) -> str:
        """The option that confirms the columns as they are read."""
        return f"--columns {listed(self.table.columns, {self.radius: self._size})}"

    @property
    def _size(self) -> str:
        return "diameter" if self.radius.is_diameter else "radius"


def refuse_lengths_for_positions(points: list[ListedPoint], source: PointTable) -> None:
    """Refuses positions that are the lengths of steps: as points, most rows would lie in a plane or two.

    A wall that is traced at close points has many on its faces too, but it also has level sides.
    """
    table = source.table
    if table.named_by == NamedBy.USER:
        return
    planes = [list(run) for _, run in groupby(points, key=lambda point: point.z)]
    inside_faces = sum(max(len(plane) - 2, 0) for plane in planes)
    at_ends = [len(plane) - 1 for plane in (planes[0], planes[-1])]
    idle = inside_faces + sum(rows > 0 for rows in at_ends)
    level_sides = sum(before[-1].r == after[0].r for before, after in pairwise(planes))
    is_traced = 2 * level_sides >= len(planes) - 1
    sign = -1 if source.axis.role == "from_mouth" else 1
    may_be_lengths = all(sign * point.z > 0 for point in points) and not is_traced
    is_mostly_end_faces = 2 * sum(at_ends) > len(points)
    # One stray point beside an end face is left to the warning about that face.
    has_strays = inside_faces > 1 or (inside_faces == 1 and not any(at_ends))
    if not has_strays or idle < _IDLE_SHARE * len(points) or not (may_be_lengths or is_mostly_end_faces):
        return
    fullest = max(planes, key=len)
    raise InputError(
        f"{table.place}:{fullest[0].line}: {len(fullest)} rows in a run have z = {sign * fullest[0].z:g} mm, "
        f"so as points {idle} of the {len(points)} would have no effect{source.cure_if_lengths()}; "
        f"if they are points, give {source.cure_if_meant()}"
    )


def could_swap(points: list[ListedPoint]) -> bool:
    """Whether the radii would do for positions, and the positions for radii."""
    radii = [point.r for point in points]
    return all(point.z > 0 for point in points) and radii in (sorted(radii), sorted(radii, reverse=True))


def warn_of_mistaken_points(points: list[ListedPoint], source: PointTable) -> None:
    """Warns of each sign that the wall through these points is not the one that was meant."""
    _doubt_if_swapped(points, source)
    _doubt_if_saw(points, source)
    _warn_if_sorted(points, source.table)


def _doubt_if_swapped(points: list[ListedPoint], source: PointTable) -> None:
    length = points[-1].z - points[0].z
    rise = abs(points[-1].r - points[0].r)
    if could_swap(points) and math.degrees(math.atan2(rise, length)) > _STEEPEST_HORN:
        cure = source.cure_if_swapped() + source.cure_if_lengths()
        source.table.doubt(
            f"{source.table.where}: the radius changes by {rise:.6g} mm in a length of {length:.6g} mm"
            f"{cure or '; check the unit of each column'}"
        )


def _doubt_if_saw(points: list[ListedPoint], source: PointTable) -> None:
    """A saw comes of a corrugated horn that is listed with one row for each slot and tooth, and not for each corner."""
    turns = [
        (b.r - a.r) * (c.r - b.r) < 0 and abs(b.r - a.r) > _SAW_DEPTH * b.r and min(b.z - a.z, c.z - b.z) > SAME_PLACE
        for a, b, c in zip(points, points[1:], points[2:], strict=False)
    ]
    if any(is_turn and len(list(run)) >= 2 * _SAW_TEETH for is_turn, run in groupby(turns)):
        source.table.doubt(
            f"{source.table.where}: straight lines through these points make slots in the shape of a V"
            f"{source.cure_if_starts()}; if a V is meant, give {source.cure_if_meant()}"
        )


def _warn_if_sorted(points: list[ListedPoint], table: Table) -> None:
    """Sorting by z and then by r swaps the two corners of every step down, and makes a saw of the slots."""
    crossed = [
        b
        for a, b, c, d in zip(points, points[1:], points[2:], points[3:], strict=False)
        if abs(c.z - b.z) <= SAME_PLACE and a.r == c.r != b.r == d.r and a.z < b.z and c.z < d.z
    ]
    if crossed:
        warn(
            f"{table.place}:{crossed[0].line}: the wall slopes to this step and away from it, and would be level if "
            "the step's two rows changed places; put the rows in their order along the wall, not sorted by radius"
        )
