"""Loads and tabulated networks on the input ports. They are put on after a sweep's fit, since a table is not smooth."""

from collections.abc import Sequence

import numpy as np

from hornsim.arrays import ComplexArray, RealArray
from hornsim.errors import InputError, warn
from hornsim.geometry.structure import Structure
from hornsim.geometry.transition.blocks import coaxial_impedance
from hornsim.geometry.transition.circuits import PortCircuit, TabulatedNetwork, Termination
from hornsim.geometry.transition_air.ports import input_ports
from hornsim.waveguide.names import TEM

_SAME_FREQUENCY = 1e-9  # as a share: a table's ends are rounded
_USUAL_OHMS = 50
_LIKE_OHMS = 0.5  # a line that is this far from a file's impedance reflects 46 dB down


def two_port(circuit: PortCircuit, hertz: RealArray, gamma: ComplexArray) -> ComplexArray:
    """(F, 2, 2) with its second port facing the feed, whose mode there has the propagation constants `gamma`.

    A load is a lossless two-port with its reflection, so the power that it takes is the wave at its port.
    """
    if isinstance(circuit, Termination):
        reflection = circuit.reflection * np.exp(-2 * gamma * circuit.distance)
    else:
        table = _interpolated(circuit, hertz)
        if table.shape[1] > 1:
            return table.reshape(-1, 2, 2).swapaxes(1, 2)
        reflection = table[:, 0] / np.maximum(np.abs(table[:, 0]), 1)
    passing = np.sqrt(np.maximum(1 - np.abs(reflection) ** 2, 0))
    return np.moveaxis(np.array([[-reflection.conj(), passing], [passing, reflection]]), 2, 0)


def connected(
    s: ComplexArray, driven: Sequence[int], networks: dict[int, ComplexArray]
) -> tuple[ComplexArray, ComplexArray]:
    """The waves (F, W, D) seen through a `two_port` on some of the `driven` ones, and (F, D, D) those that enter."""
    count = len(driven)
    outer = np.tile(np.array([[0, 1], [1, 0]], complex), (len(s), count, 1, 1))
    for wave, network in networks.items():
        outer[:, driven.index(wave)] = network
    unit = np.eye(count)
    rows = list(driven)
    entering = np.linalg.solve(unit - outer[:, :, 1, 1, None] * s[:, rows], unit * outer[:, :, 1, 0, None])
    leaving = s @ entering
    leaving[:, rows] = outer[:, :, 0, 1, None] * leaving[:, rows] + unit * outer[:, :, 0, 0, None]
    return leaving, entering


def check_coverage(circuit: PortCircuit, hertz: RealArray) -> None:
    """Refuses frequencies outside a table, which is never extrapolated."""
    if not isinstance(circuit, TabulatedNetwork):
        return
    low, high = circuit.frequencies[0], circuit.frequencies[-1]
    outside = hertz[(hertz < low * (1 - _SAME_FREQUENCY)) | (hertz > high * (1 + _SAME_FREQUENCY))]
    if outside.size:
        raise InputError(
            f"the Touchstone file on port {circuit.port} runs from {low / 1e9:.7g} to {high / 1e9:.7g} GHz, and lacks "
            f"{outside[0] / 1e9:.7g} GHz; solve within its band, or give a file that covers yours"
        )


def warn_of_unlike_line(structure: Structure, drives: Sequence[str]) -> None:
    """Warns of a table on a coaxial section that is driven in TEM, unless that line has a table's usual impedance."""
    ports = input_ports(structure.transition, structure.inlet)
    for circuit in structure.circuits:
        block, place = ports[circuit.port - 1]
        if block or not isinstance(circuit, TabulatedNetwork) or drives[circuit.port - 1] != TEM:
            continue
        line = structure.inlet[place]
        if (
            line.inner
            and abs((ohms := coaxial_impedance(line.inner, line.outer, line.eps_r)) - _USUAL_OHMS) > _LIKE_OHMS
        ):
            warn(
                f"port {circuit.port} is a line of {ohms:.1f} ohms, and the waves of its Touchstone file are taken as "
                f"that line's own; if the file is referred to {_USUAL_OHMS} ohms, renormalise it to {ohms:.1f} first"
            )


def _interpolated(circuit: TabulatedNetwork, hertz: RealArray) -> ComplexArray:
    values = np.array(circuit.s)
    if len(values) == 1:
        return np.repeat(values, len(hertz), axis=0)
    from scipy.interpolate import CubicSpline

    known = np.array(circuit.frequencies)
    # Each entry's mean delay is taken out, or a cable's phase would turn too far between the table's points.
    turns = np.angle((values[1:] * values[:-1].conj()).sum(axis=0))
    delays = turns / np.median(np.diff(known))
    spline = CubicSpline(known, values * np.exp(-1j * np.outer(known - known[0], delays)))
    within = np.clip(hertz, known[0], known[-1])
    return np.asarray(spline(within) * np.exp(1j * np.outer(within - known[0], delays)))
