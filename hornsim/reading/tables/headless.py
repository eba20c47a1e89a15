"""What to tell someone whose table has no header: a guess at its columns, from how their numbers run."""

import re
from itertools import pairwise

from hornsim.reading.quantities import split_quantity
from hornsim.reading.tables.columns import identify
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


def headless_fault(rows: list[list[str]], above: list[str]) -> str:
    """The fault and its cure. `above` is the line before the first row, which may be headings that are not known."""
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
    if len(headings) >= max(len(columns), 2):
        guesses = guesses if len(columns) == 2 else []  # three unknown headings may mean much else
        fault = f"the headings {shown(','.join(headings))} are not understood, so there is no header"
    else:
        fault = "there is no header that names the columns, so their order and unit are unknown"
    if not guesses:
        return (
            f"{fault}; put a heading such as z_mm, radius_mm, length_mm or depth_mm over each column, or list them "
            "all with --columns (skip leaves one out) and give --units mm"
        )

    def option(guess: str) -> str:
        names = dict(zip(columns, guess.split(","), strict=True))
        return "--columns " + ",".join(names.get(i, "skip") for i in range(width))

    cure = f"if they are {_MEANINGS.get(guesses[0], 'sections')} in mm, give {option(guesses[0])} --units mm"
    others = "".join(f"; for {_MEANINGS[guess]}, {option(guess)}" for guess in guesses[1:])
    return f"{fault}; {cure} (with diameter for radius if that is what they are{others})"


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
