"""The coupling integrals of mode matching: ∫ e · f dA between a guide's modes e and those f of its aperture."""

from typing import NamedTuple

import numpy as np

from hornsim.arrays import RealArray
from hornsim.chain.prisms.plane.eigenmodes import ModeFamily
from hornsim.chain.prisms.plane.elements import Space, dot_products

_PARTED = 1e-11  # mm: two guides' meshes that differ by less are one
_ROUNDING = 1e-11  # of an entry of a matrix of gradients, whose greatest are about 1

Families = tuple[ModeFamily, ModeFamily]  # the TE and the TM modes of one parity


class CouplingMatrix(NamedTuple):
    """The matrix from the amplitudes of an aperture's modes to the voltages of a guide's. Each has its TE modes first.

    An aperture's TM modes are gradients across the whole guide, so they drive no TE mode.
    """

    te: RealArray  # (the guide's TE modes, the aperture's TE modes)
    tm: RealArray  # (the guide's TM modes, all the aperture's)

    def voltages(self, amplitudes: RealArray) -> RealArray:
        """The matrix times some columns of amplitudes."""
        return np.concatenate([self.te @ amplitudes[: self.te.shape[1]], self.tm @ amplitudes])

    def whole(self) -> RealArray:
        """The matrix itself."""
        return np.concatenate([np.pad(self.te, ((0, 0), (0, self.tm.shape[1] - self.te.shape[1]))), self.tm])


class CouplingIntegrals:
    """Those of the shape functions of a guide and of an aperture, on one mesh.

    Where two walls have parted, the guide's copy of the mesh lies a small d from the aperture's. Then f is the same
    1-form on the guide's copy, plus its Lie derivative ∇(d · f) + (ẑ × d) curl f. The gradient's overlap with a TM
    mode ∇v is κ² ∫ v d · f, and the curl of a TE mode ẑ × ∇ψ is −κ²ψ.
    """

    def __init__(self, guide: Space, aperture: Space) -> None:
        places, weights = guide.rule()
        shapes = guide.shapes(places)
        own, drawn = (space.samples(places, aperture.elements) for space in (guide, aperture))
        areas = weights * np.abs(own.jacobians)
        gradients = own.gradients(shapes)
        moves = own.points - drawn.points

        def assembled(local: RealArray) -> RealArray:
            return aperture.numbering.assembled(local, guide.numbering)

        self._tm = self._te = assembled(dot_products(gradients, gradients, areas))
        carried = 1j * gradients
        self._moved = []
        if np.abs(moves).max() > _PARTED:
            as_drawn = drawn.gradients(shapes)
            self._te = assembled(dot_products(as_drawn, as_drawn, weights * np.abs(drawn.jacobians)))
            carried = own.gradients((drawn.axes.conj()[..., None] * 1j * as_drawn).real)
            along = (moves.conj() * areas)[..., None] * gradients
            for local in (shapes[2].T @ along.real, shapes[2].T @ (1j * along).real):
                self._moved += [assembled(local), assembled(local.mT)]
        # Unless walls have parted, this is an integral round the aperture's edge, which few of the functions reach.
        mixed = assembled(dot_products(gradients, carried, areas))
        self._reached = [np.abs(mixed).max(axis=axis) > _ROUNDING for axis in (1, 0)]
        self._mixed = mixed[np.ix_(*self._reached)]

    def between(self, guide: Families, aperture: Families) -> CouplingMatrix:
        """Those of the modes of one parity."""
        (te, tm), (aperture_te, aperture_tm) = guide, aperture
        to_te = self._te @ aperture_te.potentials
        to_tm = tm.potentials.T @ self._tm
        mixed = tm.potentials[self._reached[0]].T @ self._mixed @ aperture_te.potentials[self._reached[1]]
        if self._moved:
            along, along_transposed, across, across_transposed = self._moved
            curls = -aperture_te.potentials * aperture_te.cutoffs**2
            charges = tm.potentials * tm.cutoffs**2
            to_te += along_transposed @ curls
            to_tm += charges.T @ along
            mixed += charges.T @ across @ aperture_te.potentials - tm.potentials.T @ across_transposed @ curls
        return CouplingMatrix(te.potentials.T @ to_te, np.concatenate([mixed, to_tm @ aperture_tm.potentials], axis=1))
