"""What a table's column is, from its heading, and so what kind of table it is."""

import difflib
import re
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Literal

from hornsim.reading.quantities import find_length_unit
from hornsim.reading.tables.layout.spellings import (
    AXES,
    IGNORED,
    LENGTHS,
    NOTE_WORDS,
    POINT_SPELLINGS,
    SECTION_SPELLINGS,
    SEGMENT_ENDS,
    SLOT_SIZES,
    SLOT_SPELLINGS,
    UNKNOWN,
    WALL_ENDS,
)

TableKind = Literal["sections", "points", "slots"]

_BARE_IN = re.compile(r"[rd][_ ]?in", re.IGNORECASE)
_UNGUESSED = (IGNORED, *WALL_ENDS)
_WORD = re.compile(r'[^\W_]+|"')
_LIKENESS = 0.75  # difflib's ratio for one slip in a word of four letters
_LONGEST_HEADING = 80


@dataclass(frozen=True)
class Column:
    """A column and its meaning. `role` is one of LENGTHS, `section`, `eps_r`, `loss_tangent`, IGNORED or UNKNOWN."""

    heading: str
    role: str
    unit: str | None = None
    is_diameter: bool = False

    @property
    def is_read(self) -> bool:
        return self.role not in (IGNORED, UNKNOWN)

    @property
    def name(self) -> str:
        """The column's meaning, as --columns takes it."""
        return self.role.replace("radius", "diameter") if self.is_diameter else self.role


Identify = Callable[[list[str]], list[Column]]


def identify_sections(headings: list[str]) -> list[Column]:
    """The column under each heading, if the table is a section list."""
    return _identified(headings, SECTION_SPELLINGS)


def identify_points(headings: list[str]) -> list[Column]:
    """The column under each heading, if the table is of the wall's points."""
    return _identified(headings, POINT_SPELLINGS)


def identify(headings: list[str]) -> list[Column]:
    """The column under each heading. The others settle what one means: `d` is a depth beside a pitch."""
    sections = identify_sections(headings)
    if is_section_list(sections):
        return sections
    slots = _identified(headings, SLOT_SPELLINGS)
    points = identify_points(headings)
    if any(slot.role in SLOT_SIZES and not point.is_read for slot, point in zip(slots, points, strict=True)):
        is_deep = any(column.role in ("depth", "floor_radius", "inner_radius") for column in slots)
        if is_deep or kind_of(points) != "points":
            return slots
    return points if kind_of(points) == "points" or is_section_list(points) else sections


def is_section_list(columns: list[Column]) -> bool:
    """Whether the columns hold all that a section list needs."""
    return {"outer_radius", "length"} <= {column.role for column in columns}


def kind_of(columns: list[Column]) -> TableKind:
    """What each row of a table with these columns stands for."""
    roles = {column.role for column in columns}
    if roles.intersection(SLOT_SIZES):
        return "slots"
    return "points" if roles.intersection(AXES + SEGMENT_ENDS) else "sections"


def likely_meaning(heading: str) -> str | None:
    """The known heading that an unknown one resembles, if any."""
    words = [word for word in _words(heading) if not find_length_unit(word)]
    telling = [spelling for spelling, name in SECTION_SPELLINGS.items() if len(spelling) > 3 and name not in _UNGUESSED]
    match = difflib.get_close_matches("".join(words), telling, n=1, cutoff=_LIKENESS)
    return SECTION_SPELLINGS[match[0]] if match else None


def unit_in(heading: str) -> str | None:
    """The unit that ends a heading, known or not."""
    return find_length_unit("".join(_words(heading)[-1:]))


def is_note_heading(heading: str) -> bool:
    """Whether a heading says that its column holds words, or is to be skipped."""
    return "".join(_words(heading)) in NOTE_WORDS.split()


def mentions_filling(heading: str) -> bool:
    """Whether an unknown heading has a word of a dielectric's in it, as `foam eps` has."""
    return any(SECTION_SPELLINGS.get(word) in ("eps_r", "loss_tangent") for word in _words(heading))


def group_words(line: str, identify: Identify) -> list[str]:
    """Cut a header whose headings have spaces in them and between them: each takes as many words as it can."""
    spellings = SECTION_SPELLINGS if identify is identify_sections else SLOT_SPELLINGS
    words = line.split()
    headings = []
    while words:
        sizes = [n for n in range(1, 6) if _words(words[0]) and _column(" ".join(words[:n]), spellings).role != UNKNOWN]
        size = max(sizes, default=1)
        headings.append(" ".join(words[:size]))
        del words[:size]
    return headings


def _words(heading: str) -> list[str]:
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", heading[:_LONGEST_HEADING])
    # A radius is often headed as a function of z, and a drawing has dots in I.D. and O.D.
    spaced = re.sub(r"(?<=\w)\(z\)", " ", spaced.casefold())
    return _WORD.findall(re.sub(r"\bi\.d\b", "inner diameter", re.sub(r"\bo\.d\b", "od", spaced)))


def _identified(headings: list[str], spellings: dict[str, str]) -> list[Column]:
    headings = [heading.strip() for heading in headings]
    is_list = spellings is SECTION_SPELLINGS
    if any(_words(heading)[:1] == ["od"] for heading in headings):
        spellings = spellings | {"id": "inner_diameter"}
    if is_list:
        return [_column(heading, spellings) for heading in headings]
    if any(
        len(words := _words(heading)) == 2 and words[0] == "id" and find_length_unit(words[1]) for heading in headings
    ):
        spellings = spellings | {"id": "inner_diameter"}
    # "r_in" is an inner radius, but beside "z_in" it is in inches.
    in_inches = any(
        heading.lower().endswith(("_in", " in")) and not _BARE_IN.fullmatch(heading) for heading in headings
    )
    columns = [_column(heading, spellings, in_inches) for heading in headings]
    return [_without_symbol(column, spellings) if column.role == UNKNOWN else column for column in columns]


def _column(heading: str, spellings: dict[str, str], in_inches: bool = False) -> Column:
    words = _words(heading)
    if not words or words[0] == "unnamed":
        return Column(heading, IGNORED)
    # "r_in" is an inner radius, but "r (in)" and "radius_in" are in inches.
    is_inner = _BARE_IN.fullmatch(heading) and not in_inches
    unit = find_length_unit(words[-1]) if len(words) > 1 and not is_inner else None
    if unit:
        words.pop()
        if len(words) > 1 and words[-1] == "in" and re.search(r"\sin\s", heading):  # "length in mm"
            words.pop()
    name = spellings.get("".join(words), UNKNOWN)
    role = name.replace("diameter", "radius")
    if unit and role not in LENGTHS:
        return Column(heading, UNKNOWN)
    return Column(heading, role, unit, is_diameter=role != name)


def _without_symbol(column: Column, spellings: dict[str, str]) -> Column:
    """Papers put a symbol after the name, as in `Slot depth d (mm)`, and an index after a symbol, as in `a_j`."""
    bare = re.sub(r"(?<=[^\W\d])[ _,]+[A-Za-z](?=\s*(?:[(\[/]|$))", "", column.heading[:_LONGEST_HEADING], count=1)
    return replace(_column(bare, spellings), heading=column.heading)
