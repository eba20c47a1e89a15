"""Loads and tabulated networks on the input ports. They are put on after a sweep's fit, since a table is not smooth."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from hornsim.arrays import ComplexArray, IntArray, RealArray
from hornsim.constants import WAVENUMBER_PER_HZ
from hornsim.errors import InputError, warn
from hornsim.geometry.structure import Structure
from hornsim.geometry.transition.blocks import coaxial_impedance
from hornsim.geometry.transition.circuits import PortCircuit, TabulatedNetwork, Termination
from hornsim.geometry.transition_air.ports import input_ports
from hornsim.solver.system.port_modes import PortModes
from hornsim.waveguide.names import TEM

_SAME_FREQUENCY = 1e-9  # as a share: a table's ends are rounded
_USUAL_OHMS = 50
_LIKE_OHMS = 0.5  # a line that is this far from a file's impedance reflects 46 dB down


class Connected(NamedTuple):
    """A feed with its circuits, for a unit wave on each of D modes outside them."""

    leaving: ComplexArray  # (F, W, D)
    entering: ComplexArray  # (F, D, D) the feed's own ports
    echoes: ComplexArray  # (F, D) what its trips between the feed and a circuit add to a unit wave into each


def port_networks(
    structure: Structure, drives: Sequence[str], modes: PortModes, k: RealArray
) -> dict[int, ComplexArray]:
    """(F, 2, 2) each circuit but a short, by the mode that it is on. Each port's is its drive, if that propagates."""
    places = {pair: n for n, pair in enumerate(zip(modes.port.tolist(), modes.names, strict=True))}
    networks = {}
    for circuit in structure.circuits:
        mode = places.get((circuit.port, drives[circuit.port - 1]))
        if mode is not None and not circuit.is_short:
            gamma = modes.lines(k)[0][:, mode]
            networks[mode] = _two_port(circuit, k / WAVENUMBER_PER_HZ, gamma) * (gamma.imag > 0)[:, None, None]
    return networks


def through_circuits(
    structure: Structure, drives: Sequence[str], modes: PortModes, sources: IntArray, k: RealArray, ports: ComplexArray
) -> Connected:
    """At the reference planes, from the ports' responses (F, W, D) to the `sources`, in power waves."""
    gammas = modes.lines(k)[0]
    shifts = np.exp(-gammas * modes.lengths) * (gammas.imag > 0)
    s = (ports - np.eye(len(modes.names))[:, sources]) * shifts[:, :, None] * shifts[:, None, sources]
    networks = port_networks(structure, drives, modes, k)
    return connected(s, sources.tolist(), {mode: each for mode, each in networks.items() if mode in sources})


def _two_port(circuit: PortCircuit, hertz: RealArray, gamma: ComplexArray) -> ComplexArray:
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


def connected(s: ComplexArray, driven: Sequence[int], networks: dict[int, ComplexArray]) -> Connected:
    """The waves (F, W, D) with two-ports on some of the `driven` ones, whose second ports face the feed."""
    count = len(driven)
    outer = np.tile(np.array([[0, 1], [1, 0]], complex), (len(s), count, 1, 1))
    for wave, network in networks.items():
        outer[:, driven.index(wave)] = network
    unit = np.eye(count)
    rows = list(driven)
    build_up = np.linalg.inv(unit - outer[:, :, 1, 1, None] * s[:, rows])
    entering = build_up * outer[:, None, :, 1, 0]
    leaving = s @ entering
    leaving[:, rows] = outer[:, :, 0, 1, None] * leaving[:, rows] + unit * outer[:, :, 0, 0, None]
    return Connected(leaving, entering, np.einsum("fnn->fn", build_up) - 1)


def table_round_trip(structure: Structure) -> float:
    """The longest way, in mm of free space, that a wave goes through a tabulated network and back."""
    tables = [each for each in structure.circuits if isinstance(each, TabulatedNetwork) and len(each.s) > 1]
    ways = [_delays(each)[0] if each.is_load else _delays(each)[1:3].sum() for each in tables]
    return float(max(np.abs(ways), default=0.0)) / WAVENUMBER_PER_HZ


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


def _delays(circuit: TabulatedNetwork) -> RealArray:
    """The mean slope of each entry's phase, in radians per hertz."""
    values = np.array(circuit.s)
    return np.asarray(np.angle((values[1:] * values[:-1].conj()).sum(axis=0)) / np.median(np.diff(circuit.frequencies)))


def _interpolated(circuit: TabulatedNetwork, hertz: RealArray) -> ComplexArray:
    values = np.array(circuit.s)
    if len(values) == 1:
        return np.repeat(values, len(hertz), axis=0)
    from scipy.interpolate import CubicSpline

    known = np.array(circuit.frequencies)
    # Each entry's mean delay is taken out, or a cable's phase would turn too far between the table's points.
    delays = _delays(circuit)
    spline = CubicSpline(known, values * np.exp(-1j * np.outer(known - known[0], delays)))
    within = np.clip(hertz, known[0], known[-1])
    return np.asarray(spline(within) * np.exp(1j * np.outer(within - known[0], delays)))
