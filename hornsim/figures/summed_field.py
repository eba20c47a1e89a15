"""The far field of a feed that is not round: a sum over azimuthal orders and their twins."""

from dataclasses import dataclass

import numpy as np

from hornsim.arrays import ComplexArray, RealArray
from hornsim.figures.far_field import FarField


@dataclass(frozen=True)
class SummedField:
    """Far fields at the same frequencies, each of one order and plain or a twin, whose sum is the feed's."""

    terms: tuple[FarField, ...]

    def at(self, theta: RealArray, phi: RealArray) -> ComplexArray:
        """(F, 2, T) F_θ and F_φ in T directions, in radians. The sum of their squares is the realised gain."""
        total = np.zeros((len(self.terms[0].frequencies), 2, len(theta)), complex)
        for term in self.terms:
            phase = term.order * phi - (np.pi / 2 if term.is_twin else 0.0)
            total += term.planes(theta) * np.array([np.cos(phase), -np.sin(phase) if term.order else -np.cos(phase)])
        return total
