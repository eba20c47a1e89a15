"""Named columns as a CSV file."""

from collections.abc import Container, Iterable, Iterator, Mapping

from hornsim.arrays import RealArray
from hornsim.figures.catalogue.lookup import meanings
from hornsim.figures.catalogue.quantities import Notation
from hornsim.output.tables import cells

WAVE_GROUPS = 3  # of four decimals: enough for a user to check conservation of power and symmetry from the files


def header(names: Iterable[str]) -> bytes:
    """The first line."""
    return ",".join(names).encode() + b"\n"


def table_chunks(columns: Mapping[str, RealArray], plain: Container[str] = ()) -> Iterator[bytes]:
    """The text of a table with one row a frequency. NaN is an empty cell. The `plain` columns are no figures."""
    yield header(columns)
    notations = {name: Notation.FIXED if name in plain else _notation(name) for name in columns}
    for batch in cells.batches(len(columns["freq_hz"])):
        yield cells.lines([_cells(values[batch], notations[name]) for name, values in columns.items()])


def _notation(name: str) -> Notation:
    """The catalogue's. A column that is no figure of merit has a fixed point."""
    return next((figure.quantity.notation for figure in meanings(name)), Notation.FIXED)


def _cells(values: RealArray, notation: Notation) -> cells.Cells:
    if notation is Notation.SCIENTIFIC:
        return cells.scientific(values, WAVE_GROUPS)
    return cells.exact(values) if notation is Notation.EXACT else cells.fixed(values)


def ascii_line(text: str) -> str:
    """A user's text for a header that holds one line of ASCII."""
    return text.encode("unicode_escape").decode()
