"""The ports' loads during a fit.

Only the ports bring branch points, at their cutoffs. So a mode whose cutoff is near is solved with a fixed load, and
given its true one after the interpolation.
"""

from typing import NamedTuple

import numpy as np

from hornsim.arrays import BoolArray, ComplexArray, IntArray, RealArray
from hornsim.solver.system.network import PortModes

_FIXED_BETA = 0.4  # over √ε k: the fixed load is that of a mode a little above its cutoff
_NEAR_MARGIN = 0.15  # of a window's width: a branch point further off than this does not slow its fit


class Loads(NamedTuple):
    """For responses (F, rows, C) whose first W rows are the port modes' voltages."""

    modes: PortModes
    near: BoolArray  # (W,) the modes that are solved with a fixed load
    sources: IntArray  # (C,) rising, with the near modes among them

    def terminations(self, k: RealArray) -> ComplexArray:
        """(F, W) the true admittances, but for the near modes."""
        return np.where(self.near, self._fixed(), self.modes.lines(k)[1])

    def feedback(self, k: RealArray, responses: ComplexArray) -> ComplexArray:
        """(F, near, near) the currents that the true loads draw from the near modes, for unit voltage without them."""
        between = responses[:, np.flatnonzero(self.near)][:, :, self.near[self.sources]]
        change = (self.modes.lines(k)[1] - self._fixed())[:, self.near, None]
        unit = np.eye(between.shape[1])
        return np.asarray(np.linalg.solve(unit + change * between, change * unit), complex)

    def matched(self, k: RealArray, responses: ComplexArray) -> ComplexArray:
        """With every port matched, and in terms of power waves: rows and columns of port modes are scaled by √Y."""
        if self.near.any():
            currents = self.feedback(k, responses) @ responses[:, np.flatnonzero(self.near)]
            responses = responses - responses[:, :, self.near[self.sources]] @ currents
        roots = np.sqrt(self.modes.lines(k)[1].real)
        scaled = 2 * responses * roots[:, None, self.sources]
        scaled[:, : roots.shape[1]] *= roots[:, :, None]
        return scaled

    def among_sources(self) -> "Loads":
        """For responses cut down to the rows in `sources`."""
        kept = self.sources
        fields = ([field[n] for n in kept] if isinstance(field, list) else field[kept] for field in self.modes)
        return Loads(PortModes._make(fields), self.near[kept], np.arange(len(kept)))

    def _fixed(self) -> RealArray:
        return np.sqrt(self.modes.eps_r) * np.where(self.modes.is_te, _FIXED_BETA, 1 / _FIXED_BETA)


def near_modes(modes: PortModes, low: float, high: float) -> BoolArray:
    """The modes with a cutoff among these wavenumbers, or close enough to slow a fit."""
    cutoffs, margin = modes.cutoffs / np.sqrt(modes.eps_r), _NEAR_MARGIN * (high - low)
    return (cutoffs > low - margin) & (cutoffs < high + margin)
