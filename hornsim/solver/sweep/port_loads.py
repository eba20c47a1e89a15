"""The ports' loads during a fit.

Only the ports bring branch points, at their cutoffs. So a mode whose cutoff is near is solved with a fixed load, and
given its true one after the interpolation.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from hornsim.arrays import BoolArray, ComplexArray, IntArray, RealArray
from hornsim.solver.system.port_modes import PortModes
from hornsim.solver.system.responses import Responses

_FIXED_BETA = 0.4  # over √ε k: the fixed load is that of a mode a little above its cutoff
_NEAR_MARGIN = 0.15  # of a sub-band's width: a branch point further off than this does not slow its fit


class PortLoads(NamedTuple):
    """The loads with which the port modes are solved, and how the true ones are put on afterwards."""

    modes: PortModes
    near: BoolArray  # (W,) the modes that are solved with a fixed load
    sources: IntArray  # (C,) rising, with the near modes among them
    evanescent: Sequence[int] = ()  # the modes that count below their cutoff too, since something stands behind them

    @classmethod
    def true(cls, modes: PortModes, sources: IntArray, evanescent: Sequence[int] = ()) -> "PortLoads":
        """The loads for a true solve with no fit, in which every mode is matched from the start."""
        return cls(modes, np.zeros(len(modes.names), bool), sources, evanescent)

    def terminations(self, k: RealArray) -> ComplexArray:
        """(F, W) the true admittances, but for the near modes."""
        return np.where(self.near, self._fixed(), self.modes.lines(k)[1])

    def feedback(self, k: RealArray, port_voltages: ComplexArray) -> ComplexArray:
        """(F, near, near) the currents that the true loads draw from the near modes, for unit voltage without them."""
        between = port_voltages[:, np.flatnonzero(self.near)][:, :, self.near[self.sources]]
        change = (self.modes.lines(k)[1] - self._fixed())[:, self.near, None]
        unit = np.eye(between.shape[1])
        return np.asarray(np.linalg.solve(unit + change * between, change * unit), complex)

    def terminated(self, k: RealArray, responses: Responses) -> Responses:
        """The responses to unit currents, as if they had been solved with the true loads."""
        if not self.near.any():
            return responses
        drawn = self.feedback(k, responses.ports) @ responses.ports[:, np.flatnonzero(self.near)]
        columns = self.near[self.sources]
        return responses.apply(lambda values: values - values[:, :, columns] @ drawn if values.size else values)

    def matched(self, k: RealArray, responses: Responses) -> Responses:
        """The responses with every port matched, in power waves: the port modes' rows and columns are scaled."""
        scales = self.wave_scales(k)
        source_currents = 2 * scales[:, None, self.sources]
        matched = self.terminated(k, responses).apply(lambda values: values * source_currents)
        matched.ports[...] *= scales[:, :, None]
        return matched

    def wave_scales(self, k: RealArray) -> RealArray:
        """(F, W) a mode's wave over its voltage: √Y. An evanescent one that counts is taken at its reference plane."""
        gammas, admittances = self.modes.lines(k)
        scales = np.sqrt(admittances.real)
        if own := list(self.evanescent):
            passing = np.exp(-gammas[:, own].real * self.modes.lengths[own])
            scales[:, own] = np.sqrt(np.abs(admittances[:, own])) * passing
        return scales

    def among_sources(self) -> "PortLoads":
        """The same loads, for port voltages that are cut down to the modes in `sources`."""
        return PortLoads(self.modes.subset(self.sources), self.near[self.sources], np.arange(len(self.sources)))

    def _fixed(self) -> RealArray:
        return np.sqrt(self.modes.eps_r) * np.where(self.modes.is_te, _FIXED_BETA, 1 / _FIXED_BETA)


def near_modes(modes: PortModes, low: float, high: float) -> BoolArray:
    """The modes with a cutoff among these wavenumbers, or close enough to slow a fit."""
    cutoffs, margin = modes.cutoffs / np.sqrt(modes.eps_r), _NEAR_MARGIN * (high - low)
    return (cutoffs > low - margin) & (cutoffs < high + margin)
