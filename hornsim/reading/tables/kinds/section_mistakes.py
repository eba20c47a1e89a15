"""Section lists that read cleanly, and whose columns may not mean what their headings say."""

import math
from itertools import groupby, pairwise

from hornsim.errors import InputError, warn
from hornsim.geometry.structure import Section
from hornsim.geometry.walls.parabola import inner_wall, outer_wall
from hornsim.reading.tables.layout.columns import Column
from hornsim.reading.tables.layout.table import Table
from hornsim.reading.tables.layout.values import row_values
from hornsim.wording import shown

# Lengths that only grow look like positions. The fewer there are, the more they must have grown, last over first:
# three often do so by chance, and a transformer's quarter waves grow a little at every step.
_TELLING_GROWTH = {4: 4.0, 5: 2.0, 8: 1.25}
_LEAST_EVEN = 4  # this many in equal strides need only the least of that growth
# A wall that hornsim has cut never passes the ends of a section by both of these.
_BUMP_OF_LENGTH = 0.05
_BUMP_OF_RADIUS = 0.002
_SAME = 1e-3  # of a stride or a wall's thickness, for numbers that were typed to a few digits


def refuse_positions_for_lengths(table: Table) -> None:
    """Refuses lengths that run one way from zero, or through it: they need another cure than one that is mistyped."""
    if not _is_plain(table):
        return
    lengths = [row_values(row, table, signed=("length",))["length"] for row in table.rows]
    if min(lengths) <= 0 and len(set(lengths)) > 1 and _runs_one_way(lengths):
        column = _column(table, "length")
        line = table.rows[lengths.index(min(lengths))].line
        cure = table.cure("if these are positions along the axis", {column: "z"}) or "; correct it, or delete the row"
        raise InputError(f"{table.place}:{line}: {column.heading}: a section's length must be above zero{cure}")


def warn_of_mistaken_columns(table: Table, sections: tuple[Section, ...]) -> None:
    """Warns of each sign that the sections which were read are not those that were meant."""
    _warn_of_blank_fillings(table)
    if any(region.is_smooth for section in sections for region in section.regions):
        _warn_of_edited_middles(table, sections)
        return
    lengths = [section.length for section in sections]
    column = _column(table, "length")
    if _is_plain(table) and not column.heading.lower().startswith("dz") and _look_like_positions(lengths):
        table.doubt(
            f"{table.where}: the values under {shown(column.heading)} run one way, as positions do, and as lengths "
            f"they make the horn {sum(lengths):.6g} mm long{table.cure('if they are positions', {column: 'z'})}. "
            "If they are lengths, head the column dz, with its unit"
        )
    if _ends_in_totals(sections):
        warn(
            f"{table.place}:{table.rows[-1].line}: this row is the sum of those above it, and is read as a section; "
            "if it is their total, delete it or start it with #"
        )
    if _look_like_a_tube(sections):
        inner = _column(table, "inner_radius")
        outer = _column(table, "outer_radius")
        cure = table.cure(
            f"if it is the horn's wall, and {shown(outer.heading)} the outside of the metal",
            {inner: inner.name.replace("inner", "outer"), outer: "skip"},
        )
        table.doubt(
            f"{table.where}: {shown(inner.heading)} is read as a rod, and leaves the same gap all along the flare{cure}"
        )


def _warn_of_blank_fillings(table: Table) -> None:
    """A merged cell that is saved as text leaves blanks under its value. A list that spells out its air means none."""
    values = [row_values(row, table).get("eps_r") for row in table.rows] if table.column("eps_r") else []
    if 1 not in values:
        return
    for row, (above, value) in zip(table.rows[1:], pairwise(values), strict=True):
        if value is None and above not in (None, 1):
            warn(
                f"{table.place}:{row.line}: eps_r is empty, so this section is air, though the row above has "
                f"{above:g}; if that value was a merged cell, repeat it in each row, and otherwise write 1"
            )
            return


def _warn_of_edited_middles(table: Table, sections: tuple[Section, ...]) -> None:
    """Someone who changes a merged list's radius, and not the ends beside it, makes a bump of a smooth wall."""
    smooth = [
        (n, section, region) for n, section in enumerate(sections, 1) for region in section.regions if region.is_smooth
    ]
    for number, section, region in smooth if len(smooth) > 1 else ():
        for side, wall in (("outer", outer_wall(region)), ("inner", inner_wall(region))):
            beyond = abs(wall.bulge) - abs(wall.end - wall.start) / 2
            if beyond > max(_BUMP_OF_LENGTH * section.length, _BUMP_OF_RADIUS * region.outer):
                warn(
                    f"{table.place}: section {number} bulges, since its {side} radius ({wall.middle:g} mm) is not "
                    f"between {side}_start and {side}_end; change those too, or empty them for a plain section"
                )
                return


def _column(table: Table, role: str) -> Column:
    return next(column for column in table.columns if column.role == role)


def _is_plain(table: Table) -> bool:
    """Whether it has no column that a table of points could not have."""
    return all(
        column.role in ("outer_radius", "inner_radius", "length", "section")
        for column in table.columns
        if column.is_read
    )


def _runs_one_way(values: list[float]) -> bool:
    """Two points share a position at a step, but three seldom do."""
    is_sorted = values in (sorted(values), sorted(values, reverse=True))
    return is_sorted and all(len(list(run)) <= 2 for _, run in groupby(values))


def _look_like_positions(lengths: list[float]) -> bool:
    if not _runs_one_way(lengths):
        return False
    places = sorted(set(lengths))
    strides = [b - a for a, b in pairwise(places)]
    if len(places) >= _LEAST_EVEN and max(strides) - min(strides) <= _SAME * max(strides):
        return places[-1] >= min(_TELLING_GROWTH.values()) * places[0]
    return any(len(places) >= count and places[-1] >= growth * places[0] for count, growth in _TELLING_GROWTH.items())


def _ends_in_totals(sections: tuple[Section, ...]) -> bool:
    *above, last = [(section.length, section.regions[-1].outer) for section in sections]
    totals = map(sum, zip(*above, strict=True))
    return len(above) > 2 and all(math.isclose(total, value) for total, value in zip(totals, last, strict=True))


def _look_like_a_tube(sections: tuple[Section, ...]) -> bool:
    regions = [region for section in sections for region in section.regions]
    gaps = [region.outer - region.inner for region in regions]
    is_flared = len(regions) == len(sections) and len({region.inner for region in regions}) > 2
    return is_flared and max(gaps) - min(gaps) <= _SAME * max(gaps) and min(r.inner for r in regions) > max(gaps)
