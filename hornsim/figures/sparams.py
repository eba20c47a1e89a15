"""The waves at the ports, from which the figures of sparams.csv are read, and the matrix between the ports."""

from functools import cached_property

import numpy as np

from hornsim.arrays import ComplexArray, RealArray
from hornsim.figures.budget import dominant_drives, dominant_waves, power_budget
from hornsim.solver.scattering import Scattering

ROOM_TEMPERATURE = 290.0  # K, the reference of noise figures
_NO_WAVE = complex(np.nan, np.nan)


class PortWaves:
    """What the driven mode at the driven port gives rise to. Each array is (F,), with NaN where there is no value."""

    def __init__(self, scattering: Scattering, temperature: float = ROOM_TEMPERATURE) -> None:
        self.scattering = scattering
        self.temperature = temperature  # of the feed's metal and fillings
        self.budget = power_budget(scattering)
        self._rows = np.arange(len(scattering.frequencies))
        self._inputs = scattering.inputs
        self._driven = scattering.port - 1
        self._waves = dominant_waves(scattering)
        self._drives = dominant_drives(scattering)[self._driven]
        self._cutoffs = np.array([scattering.waves[index].cutoff_hz for index in self._waves])

    @cached_property
    def s11(self) -> ComplexArray:
        """The driven mode, back into the driven port."""
        return self.scattering.s[self._rows, self._waves[self._driven], self._drives]

    @cached_property
    def output_port(self) -> RealArray:
        """The number of the output port that takes most power. A feed with an outside has none."""
        if self.scattering.structure.outside is not None:
            return np.full(len(self._rows), np.nan)
        return self._inputs + 1.0 + self.budget.by_port[:, self._inputs :].argmax(axis=1)

    @cached_property
    def s21(self) -> ComplexArray:
        """The driven mode at `output_port`, if that guide has such a mode."""
        if self.scattering.structure.outside is not None:
            return np.full(len(self._rows), _NO_WAVE)
        output = self.output_port.astype(int) - 1
        wave = self.scattering.s[self._rows, self._waves[output], self._drives]
        return np.where(np.isinf(self._cutoffs[output]), _NO_WAVE, wave)

    @property
    def leakage(self) -> RealArray:
        """The greatest fraction of the power that leaves by another input port which propagates."""
        propagates = self.scattering.frequencies[:, None] > self._cutoffs[: self._inputs]
        is_idle = np.arange(self._inputs) != self._driven[:, None]
        return np.fmax.reduce(np.where(propagates & is_idle, self.budget.by_port[:, : self._inputs], np.nan), axis=1)

    @property
    def accepted(self) -> RealArray:
        """The fraction of the incident power that is not reflected."""
        return self.budget.transmitted + self.scattering.dissipated


def vswr(reflection: ComplexArray) -> RealArray:
    """The voltage standing wave ratio, which is infinite for a total reflection."""
    with np.errstate(divide="ignore"):
        return (1 + np.abs(reflection)) / np.maximum(1 - np.abs(reflection), 0)


def port_matrix(scattering: Scattering, rows: slice = slice(None)) -> ComplexArray:
    """(F, P, P) the scattering matrix in the driven mode, from the last axis's port to the middle axis's."""
    return scattering.s[rows, dominant_waves(scattering)[:, None], dominant_drives(scattering)]
