"""The overlaps of a round aperture's functions, with each type of mode kept apart.

A TE mode meets only the TE functions. A TM mode meets the TM functions, and every TE function in proportion to its own
potential at the rim. So half as many places hold all the overlaps.
"""

import numpy as np

from hornsim.arrays import RealArray


class ByType:
    """The compact overlaps of a basis of unit radius, whose first `te_size` functions are TE and the rest TM."""

    def __init__(
        self, squares: RealArray, brackets: RealArray, mixing: RealArray, rim: RealArray, te_size: int
    ) -> None:
        """Takes κ² (2, 1, P), the closed form's brackets (2, 2, P), the potentials' weights (2, P, size) in each
        function, and the TE functions' mψ at the rim."""
        tm_size = mixing.shape[2] - te_size
        self.te_size = te_size
        self._squares = squares.mT
        self._brackets = np.ascontiguousarray(brackets.mT)
        self._mixing = np.zeros((2, max(te_size, tm_size + 1), mixing.shape[1]))
        self._mixing[0, :te_size] = mixing[0, :, :te_size].T
        self._mixing[1, 1 : tm_size + 1] = mixing[1, :, te_size:].T
        # For a TM mode, each function's overlap is its share of what stands in its place.
        self.places = np.maximum(np.arange(mixing.shape[2]) - te_size + 1, 0)
        self.shares = np.concatenate([rim, np.ones(tm_size)])

    def overlaps(self, cutoffs: RealArray, psi: RealArray, dpsi: RealArray) -> RealArray:
        """(G, 2, places, M) the compact overlaps with modes that have these κ, and ψ and ψ′ at the rim: (G, 2, M)."""
        squares = cutoffs * cutoffs
        same = self._brackets @ np.stack([squares * psi, dpsi], axis=2)
        same /= squares[:, :, None] - self._squares
        result = self._mixing @ same
        result[:, 1, 0] = psi[:, 1]
        return np.asarray(result)

    def whole(self, compact: RealArray) -> RealArray:
        """(G, size, 2M) the full overlaps with the TE and then the TM modes, from the compact ones."""
        result = np.zeros((len(compact), len(self.places), 2, compact.shape[3]))
        result[:, : self.te_size, 0] = compact[:, 0, : self.te_size]
        np.multiply(compact[:, 1].take(self.places, 1), self.shares[:, None], out=result[:, :, 1])
        return result.reshape(len(compact), len(self.places), -1)
