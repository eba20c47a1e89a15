"""Where the power goes that enters as the driven mode at the driven port."""

from typing import NamedTuple

import numpy as np

from hornsim.arrays import ComplexArray, IntArray, RealArray
from hornsim.figures.levels import power
from hornsim.numerics.sorted_values import distinct
from hornsim.solver.scattering import Scattering


class Budget(NamedTuple):
    """Fractions of the incident power, at F frequencies."""

    by_port: RealArray  # (F, P) leaving by each port, in all its modes
    reflected: RealArray  # (F,) by all the input ports
    transmitted: RealArray  # (F,) by all the output ports, or radiated


def driven_mode(scattering: Scattering) -> str:
    """The name of the driven mode, or those of the ports that take turns."""
    return " and ".join(dict.fromkeys(scattering.port_drives[port - 1] for port in distinct(scattering.port)))


def dominant_waves(scattering: Scattering) -> IntArray:
    """(P,) the index in `waves` of each port's driven mode."""
    drives = scattering.port_drives
    return np.array([index for index, wave in enumerate(scattering.waves) if wave.mode == drives[wave.port - 1]])


def dominant_drives(scattering: Scattering) -> IntArray:
    """(P,) the index in `driven` of each port's driven mode."""
    return np.array([scattering.driven.index(index) for index in dominant_waves(scattering)])


def outgoing(scattering: Scattering, rows: slice | IntArray = slice(None)) -> ComplexArray:
    """(F, W) every wave that the driven one gives rise to, at the frequencies in `rows`."""
    drive = dominant_drives(scattering)[scattering.port[rows] - 1]
    return scattering.s[np.arange(len(scattering.frequencies))[rows], :, drive]


def power_budget(scattering: Scattering) -> Budget:
    """Sum the waves by port."""
    ports = np.array([wave.port for wave in scattering.waves])
    by_port = power(outgoing(scattering)) @ (ports[:, None] == np.arange(1, ports.max() + 1)).astype(float)
    inputs = scattering.inputs
    reflected = by_port[:, :inputs].sum(axis=1)
    if scattering.structure.outside is None:
        return Budget(by_port, reflected, by_port[:, inputs:].sum(axis=1))
    return Budget(by_port, reflected, np.maximum(1 - reflected - scattering.dissipated, 0))
