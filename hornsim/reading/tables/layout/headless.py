"""What to tell someone whose table has no header: the readings of its columns that give a plausible feed."""

import re
from itertools import pairwise, zip_longest
from typing import NamedTuple

from hornsim.reading.quantities import find_length_unit, noted_units, split_quantity
from hornsim.reading.tables.layout.columns import Column, identify, identify_points, unit_in
from hornsim.reading.tables.layout.cures import Trial, Verdict, as_typed
from hornsim.reading.tables.layout.rows import Row
from hornsim.reading.tables.lines import LONGEST_TITLE, Worksheet, cells_of
from hornsim.wording import shown

_SAMPLE_ROWS = 1000
_MOST_COLUMNS = 8  # of any table that is likely to be written on its side
_IN_WAVELENGTHS = re.compile(r"[/(\[_] ?(?:λ|lambda|wavelengths?)", re.IGNORECASE)
_TWO_COLUMNS = ("radius,length", "length,radius", "radius,z", "z,radius")


class _ColumnGuess(NamedTuple):
    """A guess at the columns, as --columns takes it, and what came of trying it."""

    columns: str
    verdict: Verdict

    @property
    def rows_are(self) -> str:
        return "sections" if "length" in self.columns else "points of the wall"


def headless_fault(rows: list[Row], titles: Worksheet, trial: Trial, given_unit: str | None) -> str:
    """The fault and its cure. `titles` holds the lines above the rows, the last of which may be unknown headings."""
    sample = [row.cells for row in rows[:_SAMPLE_ROWS]]
    above = _last_title(titles)
    if _is_transposed(sample):
        return "each row starts with a heading, so there is no header; transpose the table, to have them over columns"
    if any(_IN_WAVELENGTHS.search(cell) for cell in above):
        return (
            "the headings are in wavelengths, so there is no header with a unit; "
            "multiply the values by the wavelength, and head them as in z_mm,r_mm"
        )
    width = max((i + 1 for i, cell in enumerate(sample[0]) if cell), default=0)
    sizes = _size_columns(sample, width)
    guesses = _guesses(list(sizes.values()))
    headings = [cell for cell in above if cell]
    known: dict[int, Column] = {}
    units: dict[int, str] = {}
    if len(headings) >= max(len(sizes), 2):
        known = {i: column for i, column in enumerate(identify_points(above)) if i in sizes and column.is_read}
        units = {i: unit for i, cell in enumerate(above) if i in sizes and (unit := unit_in(cell))}
        guesses = guesses if len(sizes) == 2 else []  # three unknown headings may mean much else
        fault = f"the headings {shown(','.join(headings))} are not understood, so there is no header"
    else:
        fault = "there is no header that names the columns, so their order and unit are unknown"
    noted = noted_units(line.text[:LONGEST_TITLE] for line in titles.lines)
    unit = next(iter(units.values()), None) or find_length_unit(given_unit or "") or min(noted, default="mm")
    readings = []
    for guess in guesses:
        names = dict(zip(sizes, guess.split(","), strict=True))
        if _suits(names, known):
            names |= {i: "diameter" for i, column in known.items() if column.is_diameter}
            names |= {i: f"{names[i]}_{own}" for i, own in units.items() if own != unit}
            columns = ",".join(names.get(i, "skip") for i in range(width))
            readings.append(_ColumnGuess(columns, trial(columns, unit)))
    has_radius = any("radius" in column.role for column in known.values())
    return f"{fault}; {_cure(readings, unit, may_be_diameters=not has_radius)}"


def _cure(readings: list[_ColumnGuess], unit: str, *, may_be_diameters: bool) -> str:
    """Offers the likeliest reading that passed its trial, and beside it one of the other kind that did as well."""
    passed = [reading for reading in readings if reading.verdict != Verdict.FAILED]
    if not passed:
        return (
            f"put a heading such as z_{unit}, radius_{unit}, length_{unit} or depth_{unit} over each column, "
            f"or list them all with --columns (skip leaves one out) and give --units {unit}"
        )
    first = passed[0]
    options = as_typed(f"--columns {first.columns} --units {unit}", first.verdict)
    asides = ["with diameter for radius if that is what they are"] if may_be_diameters else []
    for other in readings[1:2]:
        if other.rows_are != first.rows_are and other.verdict <= first.verdict:
            asides.append(f"for {other.rows_are}, --columns {other.columns}")
    cure = f"if they are {first.rows_are} in {'inches' if unit == 'in' else unit}, give {options}"
    return f"{cure} ({'; '.join(asides)})" if asides else cure


def _last_title(titles: Worksheet) -> list[str]:
    """The cells of the last line. If that is a row of units, each is joined to the heading over it."""
    lines = [[] if line.is_comment else cells_of(line.text, titles.delimiter) for line in titles.lines[-2:]]
    before, last = [[], [], *lines][-2:]
    if any(last) and all(find_length_unit(cell.strip("()[]")) for cell in last if cell):
        return [f"{heading} {unit}".strip() for heading, unit in zip_longest(before, last, fillvalue="")]
    return last


def _is_transposed(rows: list[list[str]]) -> bool:
    """Whether each row starts with a known heading of its own."""
    if not 1 < len(rows) <= _MOST_COLUMNS:
        return False
    return len({column.role for column in identify([row[0] for row in rows]) if column.is_read}) == len(rows)


def _size_columns(rows: list[list[str]], width: int) -> dict[int, list[float]]:
    """The columns of numbers by their index, without a count of the rows or a CAD program's third coordinate."""
    columns = {i: values for i in range(width) if (values := _numbers(rows, i))}
    for i in (min(columns), max(columns)) if len(columns) > 2 else ():
        if _is_count(columns[i]):
            del columns[i]
            break
    for i in (min(columns), max(columns)) if len(columns) == 3 else ():
        if not any(columns[i]) and "z" in _guesses([columns[k] for k in columns if k != i])[0]:
            del columns[i]
            break
    return columns


def _suits(names: dict[int, str], known: dict[int, Column]) -> bool:
    """Whether a guess agrees with the headings that are understood."""
    return all(names[i] == ("radius" if "radius" in column.role else column.role) for i, column in known.items())


def _numbers(rows: list[list[str]], i: int) -> list[float]:
    """The numbers in one column, or none unless most of its cells are numbers."""
    quantities = [split_quantity(row[i].replace(",", ".")) for row in rows if i < len(row)]
    values = [quantity[0] for quantity in quantities if quantity]
    return values if 2 * len(values) > len(rows) else []


def _is_count(values: list[float]) -> bool:
    return len(values) > 2 and values[0] in (0, 1) and all(b == a + 1 for a, b in pairwise(values))


def _guesses(columns: list[list[float]]) -> list[str]:
    """What the columns may be, from how their numbers run, with the likeliest first."""
    if len(columns) == 2:
        return list(dict.fromkeys([*_likeliest_of_two(*columns), *_TWO_COLUMNS]))
    if len(columns) != 3:
        return []
    # The inner radius is the column with the least in it, and the outer is one that clears it.
    inner = min(range(3), key=lambda i: (min(columns[i]), sum(columns[i])))
    clear = [i for i in range(3) if all(a > b for a, b in zip(columns[i], columns[inner], strict=False))]
    clear.sort(key=lambda i: _mostly_repeats(columns[i]) and not any(columns[inner]))
    return [
        ",".join({inner: "inner_radius", outer: "outer_radius"}.get(i, "length") for i in range(3)) for outer in clear
    ]


def _likeliest_of_two(first: list[float], second: list[float]) -> list[str]:
    if _is_position(first, second):
        return ["z,radius", "length,radius"]
    if _is_position(second, first):
        return ["radius,z", "radius,length"]
    # Lengths repeat, and are mostly shorter than the radii.
    if (len(set(first)), sum(first)) < (len(set(second)), sum(second)):
        return ["length,radius", "z,radius"]
    return ["radius,length", "radius,z"]


def _mostly_repeats(values: list[float]) -> bool:
    """Whether each value stands three times or more on average, as the lengths of a staircase's steps do."""
    return len(values) >= 3 * len(set(values))


def _is_position(values: list[float], other: list[float]) -> bool:
    """Whether `values` look like places along the axis, beside the radii `other`."""
    if min(values) <= 0:
        return True
    runs_one_way = values in (sorted(values), sorted(values, reverse=True))
    is_wider = max(values) - min(values) > max(other) - min(other) > 0
    return runs_one_way and is_wider and min(other) > 0 and not _mostly_repeats(other)
