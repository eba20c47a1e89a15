"""The overlaps of a round aperture's functions, with each type of mode kept apart.

A TE mode meets only the TE functions. A TM mode meets the TM functions, and every TE function in proportion to its own
potential at the rim. So half as many places hold all the overlaps.
"""

import numpy as np

from hornsim.arrays import RealArray


class ByType:
    """From a basis of unit radius whose first `te_size` functions are TE, and the rest TM. It has P potentials."""

    def __init__(
        self, squares: RealArray, brackets: RealArray, mixing: RealArray, rim: RealArray, te_size: int
    ) -> None:
        """κ² (2, 1, P), the closed form's brackets (2, 2, P), (2, P, size), and the TE functions' mψ at the rim."""
        tm_size = mixing.shape[2] - te_size
        self.te_size, self._squares, self._brackets = te_size, squares.mT, np.ascontiguousarray(brackets.mT)
        self._mixing = np.zeros((2, max(te_size, tm_size + 1), mixing.shape[1]))
        self._mixing[0, :te_size], self._mixing[1, 1 : tm_size + 1] = mixing[0, :, :te_size].T, mixing[1, :, te_size:].T
        # For a TM mode, each function's overlap is its share of what stands in its place.
        self.places = np.maximum(np.arange(mixing.shape[2]) - te_size + 1, 0)
        self.shares = np.concatenate([rim, np.ones(tm_size)])

    def overlaps(self, cutoffs: RealArray, psi: RealArray, slope: RealArray) -> RealArray:
        """(2, places, M) for modes with these κ, and ψ and ψ′ at the rim, each (2, M)."""
        squares, values = cutoffs * cutoffs, np.empty((2, 2, cutoffs.shape[1]))
        values[:, 0], values[:, 1] = squares * psi, slope
        same = self._brackets @ values
        same /= squares[:, None] - self._squares
        result = self._mixing @ same
        result[1, 0] = psi[1]
        return np.asarray(result)

    def whole(self, te: RealArray, tm: RealArray) -> RealArray:
        """(modes, size) from the places (places, modes) of some TE modes, then of some TM ones."""
        result = np.zeros((len(self.places), te.shape[1] + tm.shape[1]))
        result[: self.te_size, : te.shape[1]] = te[: self.te_size]
        result[:, te.shape[1] :] = tm.take(self.places, 0) * self.shares[:, None]
        return result.T
