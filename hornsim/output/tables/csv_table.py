"""Named columns as a CSV file."""

from collections.abc import Iterable, Iterator, Mapping

from hornsim.arrays import RealArray
from hornsim.output.tables import cells

WAVE_GROUPS = 3  # of four decimals: enough for a user to check conservation of power and symmetry from the files

_EXACT = ("freq_hz", "port", "to_port")
_SCIENTIFIC = ("error", "reflected", "transmitted", "dissipated", "insertion_loss_db", "ohmic_loss_db")


def header(names: Iterable[str]) -> bytes:
    """The first line."""
    return ",".join(names).encode() + b"\n"


def table_chunks(columns: Mapping[str, RealArray]) -> Iterator[bytes]:
    """The text of a table with one row a frequency. NaN is an empty cell."""
    yield header(columns)
    for batch in cells.batches(len(columns["freq_hz"])):
        yield cells.lines([_cells(name, values[batch]) for name, values in columns.items()])


def _cells(name: str, values: RealArray) -> cells.Cells:
    if name in _EXACT:
        return cells.exact(values)
    if name in _SCIENTIFIC or name.endswith(("_re", "_im")):
        return cells.scientific(values, WAVE_GROUPS)
    return cells.fixed(values)


def ascii_line(text: str) -> str:
    """A user's text for a header that holds one line of ASCII."""
    return text.encode("unicode_escape").decode()
