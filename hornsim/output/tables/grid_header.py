"""The header of a TICRA grid, which the far field's .grd and the near field's share."""

from collections.abc import Iterable

from hornsim.output.tables.csv_table import ascii_line

_FREQUENCIES_A_LINE = 4
_LONGEST_NAME = 60  # characters, so that a header fits the line that a Fortran reader keeps for it


def header_name(name: str) -> str:
    """A design's name as one short line of ASCII. A reader that takes headers for an INI file stops at %."""
    return ascii_line(name).replace("%", r"\x25")[:_LONGEST_NAME].strip()


def grid_header(frequencies: Iterable[float], source: str, name: str, *, icomp: int, ncomp: int, igrid: int) -> bytes:
    """All that comes before the first set, for a set at each frequency in Hz. The three codes are the format's."""
    numbers = [f"  {hertz / 1e9:.12E}" for hertz in frequencies]
    # Readers search the header for the frequencies, so the design's name comes after them.
    lines = [
        "VERSION: TICRA-EM-FIELD-V0.1",
        "Field data in grid",
        f"SOURCE_FIELD_NAME: hornsim, {source}",
        "FREQUENCIES [GHz]:",
        *("".join(numbers[n : n + _FREQUENCIES_A_LINE]) for n in range(0, len(numbers), _FREQUENCIES_A_LINE)),
        f"DESIGN_NAME: {header_name(name)}",
        "++++",
        "1",
        f"{len(numbers)} {icomp} {ncomp} {igrid}",
        *["0 0"] * len(numbers),
    ]
    return "".join(f"{line}\n" for line in lines).encode()
