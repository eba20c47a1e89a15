"""The complex field as CSV, and as TICRA's planar grid."""

import math
from collections.abc import Iterator, Sequence

import numpy as np

from hornsim.arrays import ComplexArray
from hornsim.constants import FREE_SPACE_IMPEDANCE, WAVENUMBER_PER_HZ
from hornsim.figures.fields.grids import CrossSection, FieldPlane
from hornsim.output.tables import cells
from hornsim.output.tables.csv_table import header
from hornsim.output.tables.grid_header import grid_header

_LINEAR = 3  # ICOMP: along x and y
_COMPONENTS = 3  # NCOMP: with E_z
_XY_GRID = 3  # IGRID


def plane_chunks(planes: Sequence[FieldPlane]) -> Iterator[bytes]:
    """The text of a CSV file with a row for each point and frequency, x running fastest."""
    yield header(["freq_hz", "distance_mm", "x_mm", "y_mm", *_parts(["ex", "ey", "ez"])])
    for plane in planes:
        same = [cells.exact(np.array([plane.frequency])), cells.fixed(np.array([plane.distance])), cells.fixed(plane.x)]
        for rows in cells.batches(len(plane.y), len(plane.x)):
            yield cells.lines([*same, cells.fixed(plane.y[rows, None]), *_numbers(plane.e[:, rows])])


def section_chunks(sections: Sequence[CrossSection]) -> Iterator[bytes]:
    """The text of a CSV file of the field in the cross-section, r running fastest. A point in metal has empty cells."""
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
    source = f"{mode}, on a plane {planes[0].distance / 1000:.10g} m beyond the aperture"
    frequencies = [plane.frequency for plane in planes]
    yield grid_header(frequencies, source, name, icomp=_LINEAR, ncomp=_COMPONENTS, igrid=_XY_GRID)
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
