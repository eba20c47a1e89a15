"""What every export is made from: a far field, its drive, and its components in any direction."""

from dataclasses import dataclass

import numpy as np

from hornsim.arrays import ComplexArray, RealArray
from hornsim.figures.far_field import FarField
from hornsim.output.tables import cells
from hornsim.output.tables.grid_header import header_name

_EXACT_DECIMALS = 14  # cos 90° is then 0, and not 6e-17


@dataclass(frozen=True)
class ExportedFeed:
    """A feed as another program sees it."""

    field: FarField
    polarisation: str  # linear, rhcp or lhcp
    accepted: RealArray  # (F,) the fraction of the incident power that the feed does not send back
    radiated: RealArray  # (F,)
    name: str = ""  # the design's
    remark: str = ""  # what is not as usual: the mode, or a scale of directivity

    @property
    def drive(self) -> str:
        """The drive in words, for a header."""
        return f"{self.polarisation} drive" + (self.remark and f" ({self.remark})")

    @property
    def title(self) -> str:
        """The design's name, fit for a header."""
        return header_name(self.name)

    def spherical(self, phi: RealArray) -> ComplexArray:
        """(P, 2, 2) what takes (F_E, F_H) to (E_θ, E_φ) at P azimuths in degrees."""
        turn = np.exp(1j * self.field.order * np.radians(phi))
        if not self.field.order:
            along = [turn, -turn]
        elif self.polarisation == "linear":
            along = [turn.real, -turn.imag]
        elif self.polarisation == "rhcp":  # the mode, less j times itself turned by 90°/m
            along = [turn.conj() / np.sqrt(2), -1j * turn.conj() / np.sqrt(2)]
        else:
            along = [turn / np.sqrt(2), 1j * turn / np.sqrt(2)]
        return np.round(np.transpose(along)[:, None] * np.eye(2, dtype=complex), _EXACT_DECIMALS)

    def polarised(self, phi: RealArray) -> ComplexArray:
        """(P, 2, 2) what takes (F_E, F_H) to Ludwig's third for a linear drive, or else to the two hands."""
        cos, sin = np.cos(np.radians(phi)), np.sin(np.radians(phi))
        basis = np.transpose([[cos, -sin], [sin, cos]], (2, 0, 1))
        if self.polarisation != "linear":
            basis = np.array([[1, 1j], [1, -1j]]) / np.sqrt(2) @ basis
        return np.round(basis @ self.spherical(phi), _EXACT_DECIMALS - 1)


def pair_cells(planes: ComplexArray, weights: ComplexArray) -> list[cells.Cells]:
    """Real and imaginary parts of two components, each (..., P, T), from planes (..., 2, T) and weights (P, 2, 2)."""
    e_plane, h_plane = planes[..., None, 0, :], planes[..., None, 1, :]
    pair = (weights[:, n, :1] * e_plane + weights[:, n, 1:] * h_plane for n in (0, 1))
    return [cells.scientific(part) for value in pair for part in (value.real, value.imag)]
