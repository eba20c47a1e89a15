"""What every export is made from: a far field, its drive, and its components in any direction."""

from dataclasses import dataclass

import numpy as np

from hornsim.arrays import ComplexArray, RealArray
from hornsim.figures.harmonics.summed_field import SummedField, spherical_weights
from hornsim.output.tables import cells
from hornsim.output.tables.grid_header import header_name

_EXACT_DECIMALS = 14  # cos 90° is then 0, and not 6e-17


@dataclass(frozen=True)
class ExportedFeed:
    """A feed as another program sees it. Its field has H harmonics."""

    field: SummedField
    polarisation: str  # of the drive, or of the beam that a polariser makes: linear, x, y, rhcp or lhcp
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

    @property
    def is_circular(self) -> bool:
        """Whether the field's components are the two hands."""
        return self.polarisation in ("rhcp", "lhcp")

    def spherical(self, phi: RealArray) -> ComplexArray:
        """(P, 2, 2H) what takes the field's planes to (E_θ, E_φ) at P azimuths in degrees."""
        return np.round(spherical_weights(self.field.harmonics, np.radians(phi)) + 0j, _EXACT_DECIMALS)

    def polarised(self, phi: RealArray) -> ComplexArray:
        """(P, 2, 2H) what takes the field's planes to Ludwig's third along x and y, or to the two hands."""
        cos, sin = np.cos(np.radians(phi)), np.sin(np.radians(phi))
        basis = np.transpose([[cos, -sin], [sin, cos]], (2, 0, 1))
        if self.is_circular:
            basis = np.array([[1, 1j], [1, -1j]]) / np.sqrt(2) @ basis
        return np.round(basis @ self.spherical(phi), _EXACT_DECIMALS - 1)


def pair_cells(planes: ComplexArray, weights: ComplexArray) -> list[cells.Cells]:
    """Real and imaginary parts of two components, each (P, T), from planes (2H, T) and weights (P, 2, 2H)."""
    return [cells.scientific(part) for value in weights.swapaxes(0, 1) @ planes for part in (value.real, value.imag)]
