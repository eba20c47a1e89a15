"""What the finite elements hand back: a mesh that can be used again, and a small system for each symmetry."""

from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np

from hornsim.arrays import ComplexArray, RealArray
from hornsim.cad.primitives import Body
from hornsim.chain.solid.model import Model, Symmetry
from hornsim.waveguide.skin import surface_impedance


class CoarseMesh(NamedTuple):
    """Tetrahedra that fill some bodies, before they are graded and curved."""

    bodies: tuple[Body, ...]
    pickled: bytes  # Netgen's mesh, with its geometry and its sharp edges
    vertices: dict[str, RealArray]  # (3, P) of each face, by its name
    shortest_edge: float


class ReducedSystem(NamedTuple):
    """The Galerkin projection of one symmetry's system on B fields, with the W modes of all leads that have it."""

    shift: float  # σ
    shifted: RealArray  # (B, B) K − σM
    mass: RealArray  # ∫ ε E·E
    filling_loss: RealArray  # ∫ ε tan δ E·E
    wall_loss: RealArray  # ∮ σ^−½ curl E·curl E over the metal
    overlaps: RealArray  # (B, W) each mode's voltage

    def fields(self, k: float, loads: ComplexArray) -> ComplexArray:
        """(B, W) weights of the basis for a unit wave into each mode, whose source has the admittance in `loads`."""
        matrix = self.shifted + (self.shift - k**2) * self.mass + 1j * k**2 * self.filling_loss
        matrix -= surface_impedance(k, 1.0) / (1j * k) * self.wall_loss
        matrix += 1j * k * (self.overlaps * loads) @ self.overlaps.T
        return np.linalg.solve(matrix, 2j * k * self.overlaps)

    def plus(self, share: float, first: "ReducedSystem", second: "ReducedSystem") -> "ReducedSystem":
        """This with a share of the difference between two others, all in one basis."""
        triples: Iterable[tuple[Any, Any, Any]] = zip(self, first, second, strict=True)
        return ReducedSystem(*(own + share * (a - b) for own, a, b in triples))


class Discretisation(NamedTuple):
    """A solved model."""

    mesh: CoarseMesh
    systems: dict[Symmetry, ReducedSystem]
    basis_model: Model | None = None  # the nearby one whose reduced bases it has taken, if it has none of its own


Bases = dict[Symmetry, RealArray]  # (N, B) on the graded mesh


class Distorted(Exception):
    """A mesh would be spoilt by curving it, or by moving it as far as it is asked to be."""
