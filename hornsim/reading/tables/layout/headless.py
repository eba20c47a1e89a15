"""What to tell someone whose table has no header: a guess at its columns, from how their numbers run."""

import re
from itertools import pairwise, zip_longest

from hornsim.reading.quantities import find_length_unit, split_quantity
from hornsim.reading.tables.layout.columns import Column, identify, identify_points, unit_in
from hornsim.wording import shown

_SAMPLE_ROWS = 1000
_MOST_COLUMNS = 8  # of any table that is likely to be written on its side
_IN_WAVELENGTHS = re.compile(r"[/(\[_] ?(?:λ|lambda|wavelengths?)", re.IGNORECASE)
_MEANINGS = {
    "z,radius": "points of the wall",
    "radius,z": "points of the wall",
    "length,radius": "sections",
    "radius,length": "sections",
}


def headless_fault(rows: list[list[str]], titles: list[list[str]]) -> str:
    """The fault and its cure. `titles` are up to two lines before the first row: perhaps unknown headings."""
    before, last = (titles[-n] if len(titles) >= n else [] for n in (2, 1))
    has_units_row = any(last) and all(find_length_unit(cell.strip("()[]")) for cell in last if cell)
    above = [f"{a} {b}".strip() for a, b in zip_longest(before, last, fillvalue="")] if has_units_row else last
    rows = rows[:_SAMPLE_ROWS]
    if (
        len(rows) <= _MOST_COLUMNS
        and len({c.role for c in identify([row[0] for row in rows]) if c.is_read}) == len(rows) > 1
    ):
        return "each row starts with a heading, so there is no header; transpose the table, to have them over columns"
    if any(_IN_WAVELENGTHS.search(cell) for cell in above):
        return (
            "the headings are in wavelengths, so there is no header with a unit; "
            "multiply the values by the wavelength, and head them as in z_mm,r_mm"
        )
    width = max((i + 1 for i, cell in enumerate(rows[0]) if cell), default=0)
    columns = {i: values for i in range(width) if (values := _numbers(rows, i))}
    if len(columns) > 2 and _is_count(columns[min(columns)]):
        del columns[min(columns)]
    # A CAD program's curve has a third coordinate, which is zero.
    for i in (min(columns), max(columns)) if len(columns) == 3 else ():
        if len(columns) == 3 and not any(columns[i]) and "z" in _guesses([columns[k] for k in columns if k != i])[0]:
            del columns[i]
    headings = [cell for cell in above if cell]
    guesses = _guesses(list(columns.values()))
    known: dict[int, Column] = {}
    units: dict[int, str] = {}
    if len(headings) >= max(len(columns), 2):
        known = {i: column for i, column in enumerate(identify_points(above)) if i in columns and column.is_read}
        units = {i: unit for i, cell in enumerate(above) if i in columns and (unit := unit_in(cell))}
        # Three unknown headings may mean much else. One that is known is worth more than how the numbers run.
        possible = dict.fromkeys([*guesses, *reversed(_MEANINGS)]) if len(columns) == 2 else {}
        guesses = [guess for guess in possible if _suits(dict(zip(columns, guess.split(","), strict=True)), known)][:2]
        fault = f"the headings {shown(','.join(headings))} are not understood, so there is no header"
    else:
        fault = "there is no header that names the columns, so their order and unit are unknown"
    unit = next(iter(units.values()), "mm")
    if not guesses:
        return (
            f"{fault}; put a heading such as z_{unit}, radius_{unit}, length_{unit} or depth_{unit} over each column, "
            f"or list them all with --columns (skip leaves one out) and give --units {unit}"
        )

    def option(guess: str) -> str:
        names = dict(zip(columns, guess.split(","), strict=True))
        names |= {i: "diameter" for i, column in known.items() if column.is_diameter}
        names |= {i: f"{names[i]}_{own}" for i, own in units.items() if own != unit}
        return "--columns " + ",".join(names.get(i, "skip") for i in range(width))

    cure = f"if they are {_MEANINGS.get(guesses[0], 'sections')} in {unit}, give {option(guesses[0])} --units {unit}"
    others = [f"for {_MEANINGS[guess]}, {option(guess)}" for guess in guesses[1:]]
    if not any("radius" in column.role for column in known.values()):
        others.insert(0, "with diameter for radius if that is what they are")
    return f"{fault}; {cure}" + f" ({'; '.join(others)})" * bool(others)


def _suits(names: dict[int, str], known: dict[int, Column]) -> bool:
    return all(names[i] == ("radius" if "radius" in column.role else column.role) for i, column in known.items())


def _numbers(rows: list[list[str]], i: int) -> list[float]:
    """None of them, unless most cells of the column are numbers."""
    quantities = [split_quantity(row[i].replace(",", ".")) for row in rows if i < len(row)]
    values = [quantity[0] for quantity in quantities if quantity]
    return values if 2 * len(values) > len(rows) else []


def _is_count(values: list[float]) -> bool:
    return len(values) > 2 and values[0] in (0, 1) and all(b == a + 1 for a, b in pairwise(values))


def _guesses(columns: list[list[float]]) -> list[str]:
    """The likeliest first."""
    if len(columns) == 3:
        # The inner radius is the column with the least in it, and the outer is the first that clears it.
        inner = min(range(3), key=lambda i: (min(columns[i]), sum(columns[i])))
        clear = [i for i in range(3) if all(a > b for a, b in zip(columns[i], columns[inner], strict=False))]
        if not clear or any(min(columns[i]) <= 0 for i in range(3) if i != inner):
            return []
        return [",".join({inner: "inner_radius", clear[0]: "outer_radius"}.get(i, "length") for i in range(3))]
    if len(columns) != 2:
        return []
    first, second = columns
    if _is_position(first, second):
        return ["z,radius", "length,radius"]
    if _is_position(second, first):
        return ["radius,z", "radius,length"]
    # Lengths repeat, and are mostly shorter than the radii.
    if (len(set(first)), sum(first)) < (len(set(second)), sum(second)):
        return ["length,radius", "z,radius"]
    return ["radius,length", "radius,z"]


def _is_position(values: list[float], other: list[float]) -> bool:
    if min(values) <= 0:
        return True
    runs_one_way = values in (sorted(values), sorted(values, reverse=True))
    return runs_one_way and min(other) > 0 and max(values) - min(values) > max(other) - min(other) > 0
