"""All the modes that a cross-section has on its mesh, from the Dirichlet and Neumann eigenproblems of its Laplacian.

A TM mode is ∇v, where v is 0 on the electric walls. A TE mode is ẑ × ∇ψ, where ψ is 0 on the magnetic ones. The
problems are solved for 1/(κ² + shift), since the thinnest layers give cutoffs whose rounding would swamp the lowest.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from hornsim.arrays import BoolArray, IntArray, RealArray
from hornsim.chain.junction import Parity
from hornsim.chain.prisms.plane.elements import Space
from hornsim.numerics.sorted_values import distinct
from hornsim.progress import check_time

_LEAST_RECIPROCAL = 1e-15  # of shift/(κ² + shift): anything less is rounding
_LEAST_HALF = 16  # rows: a smaller matrix is inverted whole


class ModeFamily(NamedTuple):
    """The M modes of one type and parity, by opening and then by rising cutoff. Each has unit norm in the sector."""

    parity: Parity
    is_te: bool
    cutoffs: RealArray  # (M,)
    radii: RealArray  # (M,) of some point of each one's opening
    potentials: RealArray  # (unknowns, M) ψ or v


def mode_families(space: Space, parities: Sequence[Parity]) -> list[tuple[ModeFamily, ModeFamily]]:
    """The TE and the TM modes of each parity. A parity of 0 goes with a mirror that the mesh does not have."""
    numbering = space.numbering
    matrices = space.matrices()
    openings = [_Opening(space, numbering.openings == label, *matrices) for label in distinct(numbering.openings)]

    def family(parity: Parity, is_te: bool) -> ModeFamily:
        check_time()
        is_magnetic = numbering.magnetic_walls(parity)
        found = [opening.te(is_magnetic) if is_te else opening.tm(~is_magnetic) for opening in openings]
        cutoffs, potentials = zip(*found, strict=True)
        radii = np.repeat([opening.radius for opening in openings], [len(own) for own in cutoffs])
        return ModeFamily(parity, is_te, np.concatenate(cutoffs), radii, np.concatenate(potentials, axis=1))

    return [(family(parity, True), family(parity, False)) for parity in parities]


class _Opening:
    """One connected part of a cross-section. Its boundary's unknowns are last, so one factor serves all its walls."""

    def __init__(self, space: Space, is_own: BoolArray, stiffness: RealArray, mass: RealArray) -> None:
        self._numbering = numbering = space.numbering
        self._stiffness = stiffness
        self._boundary = numbering.boundary & is_own[:, None]
        points = space.samples(np.array([(1 + 1j) / 3]), space.elements[is_own]).points
        self.radius = float(np.abs(points).mean())
        self._shift = (np.abs(points - points.mean()).max() + self.radius) ** -2
        on_boundary = numbering.has_trace(self._boundary)
        is_inner = np.bincount(numbering.dofs[is_own].ravel(), minlength=numbering.size + 1)[:-1] > 0
        is_inner &= ~on_boundary
        self._outer = np.flatnonzero(on_boundary)
        self._inner_count = int(is_inner.sum())
        dofs = np.concatenate([np.flatnonzero(is_inner), self._outer])
        factor = np.linalg.cholesky((stiffness + self._shift * mass)[dofs][:, dofs])
        self._outer_factor = factor[self._inner_count :, self._inner_count :]
        self._orthonormal = np.zeros((numbering.size, len(dofs)))
        self._orthonormal[dofs] = _inverse_of_lower(factor).T
        self._mass = self._orthonormal.T @ (self._shift * mass) @ self._orthonormal

    def te(self, is_magnetic: BoolArray) -> tuple[RealArray, RealArray]:
        """The cutoffs and the potentials, where these edges (E, 3) of the boundary are magnetic walls."""
        return self._modes(self._boundary & is_magnetic)

    def tm(self, is_electric: BoolArray) -> tuple[RealArray, RealArray]:
        """The cutoffs and the potentials, with these electric walls. Each conductor after the first has a TEM mode."""
        walls = self._boundary & is_electric
        cutoffs, potentials = self._modes(walls)
        harmonic = self._harmonic(self._numbering.conductors(walls)[1:], potentials)
        return np.pad(cutoffs, (harmonic.shape[1], 0)), np.concatenate([harmonic, potentials], axis=1)

    def _modes(self, walls: BoolArray) -> tuple[RealArray, RealArray]:
        """Those whose potential is 0 on some edges (E, 3)."""
        inner = self._inner_count
        is_free = ~self._numbering.has_trace(walls)[self._outer]
        outer = np.linalg.qr(self._outer_factor[is_free].T).Q

        def restricted(matrix: RealArray) -> RealArray:
            return np.concatenate([matrix[:, :inner], matrix[:, inner:] @ outer], axis=1)

        reciprocals, vectors = np.linalg.eigh(restricted(restricted(self._mass).T))
        order = np.arange(len(reciprocals))[::-1][0 if walls.any() else 1 :]  # a constant ψ has no field
        reciprocals = np.maximum(reciprocals[order], _LEAST_RECIPROCAL)
        potentials = restricted(self._orthonormal) @ (vectors[:, order] / np.sqrt(1 - reciprocals))
        return np.sqrt(self._shift * (1 / reciprocals - 1)), potentials

    def _harmonic(self, conductors: list[IntArray], modes: RealArray) -> RealArray:
        """Orthonormal potentials that are constant on each conductor, and have no share of any of the TM modes."""
        lifts = np.zeros((self._numbering.size, len(conductors)))
        for column, dofs in enumerate(conductors):
            lifts[dofs, column] = 1
        lifts -= modes @ (modes.T @ (self._stiffness @ lifts))
        return lifts @ np.linalg.inv(np.linalg.cholesky(lifts.T @ self._stiffness @ lifts)).T


def _inverse_of_lower(factor: RealArray) -> RealArray:
    """By halves, which takes an eighth of a general inverse's work; scipy's would cost more to import than it saves."""
    half = len(factor) // 2
    if half < _LEAST_HALF:
        return np.tril(np.linalg.inv(factor))
    inverse = np.zeros_like(factor)
    first = inverse[:half, :half] = _inverse_of_lower(factor[:half, :half])
    second = inverse[half:, half:] = _inverse_of_lower(factor[half:, half:])
    inverse[half:, :half] = -second @ (factor[half:, :half] @ first)
    return inverse
