"""A table of a corrugated horn's slots: each row is a slot, and then its tooth."""

from itertools import pairwise
from typing import NamedTuple

from hornsim.errors import InputError
from hornsim.geometry.structure import Region, Section
from hornsim.limits import MAX_SECTIONS
from hornsim.reading.tables.layout.spellings import AXES, LENGTHS, SLOT_WIDTHS
from hornsim.reading.tables.layout.table import Table
from hornsim.reading.tables.layout.unread import warn_of_unused
from hornsim.reading.tables.layout.values import check_hollow, missing_column, row_values
from hornsim.wording import shown

_AGREE = 0.02  # of a depth or a pitch that the table gives twice: what rounding to three digits leaves
_DECIMALS = 9  # of a millimetre, so that a sum is the number that someone would have typed


class Slot(NamedTuple):
    """A slot and its tooth, in mm. `radius` is the tooth's. A slot of no depth is plain guide, `pitch` long."""

    radius: float
    depth: float
    width: float
    pitch: float


def read_slots(table: Table) -> tuple[Slot, ...]:
    """The slots of a table that is ready to read, in order from the input."""
    if 2 * len(table.rows) >= MAX_SECTIONS:
        raise InputError(f"{table.place}: {len(table.rows):,} slots is over the limit of {MAX_SECTIONS:,} sections")
    tooth_role, floor_role = _radius_roles(table)
    axis = next((role for role in AXES if table.column(role)), None)
    if (depth := table.column("depth")) and not axis and not any(map(table.column, SLOT_WIDTHS)):
        cure = table.cure(f"or if {shown(depth.heading)} runs along the axis", {depth: "from_mouth"})
        raise InputError(f"{table.where}: slots need two of slot_width_mm, tooth_width_mm and pitch_mm; add them{cure}")
    widths = (table.column("slot_width"), table.column("tooth_width"), axis or table.column("pitch"))
    if widths.count(None) > 1:
        raise missing_column(table, "pitch_mm" if table.column("slot_width") else "slot_width_mm")
    used = (tooth_role, floor_role, "depth", axis, *SLOT_WIDTHS)
    warn_of_unused(table, [column for column in table.columns if column.role in LENGTHS and column.role not in used])
    rows = [row_values(row, table, signed=(*AXES, *SLOT_WIDTHS), optional=SLOT_WIDTHS) for row in table.rows]
    check_hollow(table, rows)
    lines = [row.line for row in table.rows]
    if axis:
        if rows[0][axis] > rows[-1][axis]:
            rows = rows[::-1]
            lines = lines[::-1]
        _add_pitches(rows, axis)
    slots = []
    for values, line in zip(rows, lines, strict=True):
        try:
            slots.append(_slot(values, tooth_role, floor_role))
        except InputError as error:
            raise InputError(f"{table.place}:{line}: {error}") from None
    _warn_if_depths_are_radii(slots, table)
    return tuple(slots)


def with_input(slots: tuple[Slot, ...]) -> tuple[Slot, ...]:
    """The slots behind an input guide. If the table has none, it is one pitch long and as wide as the first tooth."""
    return (slots[0]._replace(depth=0.0), *slots) if slots[0].depth else slots


def slot_sections(slots: tuple[Slot, ...]) -> tuple[Section, ...]:
    """A section for each slot and each tooth, after the input guide."""
    steps = []
    for radius, depth, width, pitch in with_input(slots):
        steps += [(radius + depth, width), (radius, pitch - width)] if depth else [(radius, pitch)]
    return tuple(Section(round(length, _DECIMALS), (Region(0.0, round(r, _DECIMALS)),)) for r, length in steps)


def _radius_roles(table: Table) -> tuple[str, str]:
    """The roles of the teeth's radius and the floors'. Beside an inner radius, the outer one is the floor's."""
    tooth = "inner_radius" if table.column("inner_radius") else "outer_radius"
    floor = "outer_radius" if tooth == "inner_radius" and not table.column("floor_radius") else "floor_radius"
    if sum(bool(table.column(role)) for role in (tooth, floor, "depth")) < 2:
        raise missing_column(table, "depth_mm" if table.column(tooth) else "radius_mm")
    return tooth, floor


def _add_pitches(rows: list[dict[str, float]], axis: str) -> None:
    """Gives each row the distance to the next slot. The last has that of the one before, unless it gives its own."""
    for values, following in pairwise(rows):
        values["stride"] = following[axis] - values[axis]
    if len(rows) > 1 and sum(role in rows[-1] for role in SLOT_WIDTHS) < 2:
        rows[-1]["stride"] = rows[-2]["stride"]


def _slot(values: dict[str, float], tooth_role: str, floor_role: str) -> Slot:
    radius, depth, floor = (values.get(role) for role in (tooth_role, "depth", floor_role))
    radius, depth = _two_of(radius, depth, floor, ("radius", "depth", "slot's radius"))
    if radius <= 0 or depth < 0:
        raise InputError(f"the teeth's radius comes to {radius:g} mm and the depth to {depth:g} mm; check the columns")
    width, tooth, pitch = (values.get(role) for role in SLOT_WIDTHS)
    pitch = values.get("stride") if pitch is None else pitch
    if depth == 0 and (length := pitch or (width or 0) + (tooth or 0)) > 0:
        return Slot(radius, 0.0, length, length)
    width, tooth = _two_of(width, tooth, pitch, ("slot's width", "tooth's width", "pitch"))
    if min(width, tooth) <= 0:
        raise InputError(
            f"the slot comes to {width:g} mm wide and its tooth to {tooth:g} mm; both must be above zero, "
            "and the pitch is their sum"
        )
    if abs(values.get("stride", width + tooth) - width - tooth) > _AGREE * (width + tooth) and "pitch" in values:
        fault = f"the next slot is {values['stride']:g} mm on, but the pitch is {width + tooth:g} mm"
        raise InputError(f"{fault}; correct one, or leave out a column with --columns and skip")
    return Slot(radius, depth, width, round(width + tooth, _DECIMALS))


def _two_of(
    first: float | None, second: float | None, total: float | None, names: tuple[str, ...]
) -> tuple[float, float]:
    """The two terms of a sum, from any two of the three."""
    if first is not None and second is not None:
        if total is not None and abs(first + second - total) > _AGREE * abs(total):
            raise InputError(
                f"the {names[0]} ({first:g} mm) and the {names[1]} ({second:g} mm) do not add up to the {names[2]} "
                f"({total:g} mm); correct one, or leave out a column with --columns and skip"
            )
        return first, second
    if total is not None and first is not None:
        return first, round(total - first, _DECIMALS)
    if total is not None and second is not None:
        return round(total - second, _DECIMALS), second
    raise InputError(f"a value is missing; give two of the {names[0]}, the {names[1]} and the {names[2]}")


def _warn_if_depths_are_radii(slots: list[Slot], table: Table) -> None:
    """A slot is a quarter wave deep, which is less than the radius of any guide in which TE11 travels."""
    column = table.column("depth")
    deep = [slot for slot in slots if slot.depth]
    if column and len(deep) > 2 and all(slot.depth > slot.radius for slot in deep):
        cure = table.cure("if they are measured from the axis", {column: "floor_radius"})
        table.doubt(f"{table.where}: every value under {shown(column.heading)} is greater than the radius{cure}")
