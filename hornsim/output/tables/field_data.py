"""The complex field as CSV, and as TICRA's planar grid."""

import math
from collections.abc import Iterator, Sequence

import numpy as np

from hornsim.arrays import ComplexArray
from hornsim.constants import FREE_SPACE_IMPEDANCE, WAVENUMBER_PER_HZ
from hornsim.figures.fields.grids import CrossSection, FieldPlane
from hornsim.output.tables import cells
from hornsim.output.tables.csv_table import ascii_line, header

_LINEAR, _COMPONENTS, _XY_GRID = 3, 3, 3  # ICOMP, NCOMP and IGRID: E_x, E_y and E_z over x and y
_FREQUENCIES_A_LINE = 4
_LONGEST_NAME = 60  # characters, so that it fits the line that a Fortran reader keeps for a header


def plane_chunks(planes: Sequence[FieldPlane]) -> Iterator[bytes]:
    """The text of a CSV file with a row for each point and frequency, x running fastest."""
    yield header(["freq_hz", "distance_mm", "x_mm", "y_mm", *_parts(["ex", "ey", "ez"])])
    for plane in planes:
        same = [cells.exact(np.array([plane.frequency])), cells.fixed(np.array([plane.distance])), cells.fixed(plane.x)]
        for rows in cells.batches(len(plane.y), len(plane.x)):
            yield cells.lines([*same, cells.fixed(plane.y[rows, None]), *_numbers(plane.e[:, rows])])


def section_chunks(sections: Sequence[CrossSection]) -> Iterator[bytes]:
    """Likewise for the cross-section, r running fastest. A point in metal has empty cells."""
    yield header(["freq_hz", "z_mm", "r_mm", *_parts(["er", "ephi", "ez"])])
    for section in sections:
        field = np.where(np.isnan(section.e), complex(np.nan, np.nan), section.e)
        for rows in cells.batches(len(section.z), len(section.r)):
            places = cells.fixed(section.z[rows, None]), cells.fixed(section.r)
            yield cells.lines([cells.exact(np.array([section.frequency])), *places, *_numbers(field[:, rows])])


def grd_chunks(planes: Sequence[FieldPlane], name: str, mode: str) -> Iterator[bytes]:
    """The text of a .grd file, with a set for each frequency and lengths in metres.

    The field is in TICRA's unit, E/(k √2η), for 4π W incident: far away it is then F exp(−jkr)/kr.
    """
    numbers = [f"  {plane.frequency / 1e9:.12E}" for plane in planes]
    # Readers search the header for the frequencies, so the name comes after them. One takes % for an INI file's.
    title = ascii_line(name).replace("%", r"\x25")[:_LONGEST_NAME].strip()
    lines = [
        "VERSION: TICRA-EM-FIELD-V0.1",
        "Field data in grid",
        f"SOURCE_FIELD_NAME: hornsim, {mode}, on a plane {planes[0].distance / 1000:.10g} m beyond the aperture",
        "FREQUENCIES [GHz]:",
        *("".join(numbers[n : n + _FREQUENCIES_A_LINE]) for n in range(0, len(numbers), _FREQUENCIES_A_LINE)),
        f"DESIGN_NAME: {title}",
        "++++",
        "1",
        f"{len(planes)} {_LINEAR} {_COMPONENTS} {_XY_GRID}",
        *["0 0"] * len(planes),
    ]
    yield "".join(f"{line}\n" for line in lines).encode()
    for plane in planes:
        ends = " ".join(f"{value / 1000:.12g}" for value in (plane.x[0], plane.y[0], plane.x[-1], plane.y[-1]))
        yield f"{ends}\n{len(plane.x)} {len(plane.y)} 0\n".encode()
        scale = math.sqrt(2 * math.pi / FREE_SPACE_IMPEDANCE) / (1000 * WAVENUMBER_PER_HZ * plane.frequency)
        for rows in cells.batches(len(plane.y), len(plane.x)):
            yield cells.lines(_numbers(scale * plane.e[:, rows]), b" ")


def _parts(components: list[str]) -> list[str]:
    return [f"{name}_{part}" for name in components for part in ("re", "im")]


def _numbers(field: ComplexArray) -> list[cells.Cells]:
    return [cells.scientific(part) for component in field for part in (component.real, component.imag)]
