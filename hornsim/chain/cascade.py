"""Joins the junctions to the round part of a feed, in one small linear system at each frequency."""

from typing import NamedTuple

import numpy as np

from hornsim.arrays import ComplexArray, IntArray, RealArray
from hornsim.solver.system.network import Excitation
from hornsim.solver.system.port_modes import PortModes
from hornsim.solver.system.responses import ProbedResponses


class JunctionSide(NamedTuple):
    """All that lies before z = 0, at F wavenumbers, with P modes in its ports and A accessible ones."""

    scattering: ComplexArray  # (F, P + A, P + A) as `Junction.scattering`
    modes: PortModes  # (P,)
    short_distances: RealArray  # (P,) NaN in a port that is not shorted
    line_reflections: ComplexArray  # (F, A) of any round guide from a junction's end to z = 0, which only loss causes
    line_transmissions: ComplexArray  # (F, A)

    def towards(self, other: "JunctionSide", share: float) -> "JunctionSide":
        """A share of the way to one that differs a little, and has the same modes."""
        if other is self:
            return self
        modes = self.modes._replace(
            cutoffs=self.modes.cutoffs + share * (other.modes.cutoffs - self.modes.cutoffs),
            eps_r=self.modes.eps_r + share * (other.modes.eps_r - self.modes.eps_r),
        )
        names = [name for name in self._fields if name != "modes"]
        arrays = {name: getattr(self, name) + share * (getattr(other, name) - getattr(self, name)) for name in names}
        return JunctionSide(modes=modes, **arrays)


class Cascade(NamedTuple):
    """The solution for C sources: those of the excitation, and then any internal probes that are driven."""

    responses: ProbedResponses
    entering: ComplexArray  # (F, P + A, C) the waves into the junctions
    currents: ComplexArray  # (F, S, C) on the round part's sources, which give its field with its ports matched


def cascade(
    excitation: Excitation,
    side: JunctionSide,
    round_modes: PortModes,
    accessible: IntArray,
    outputs: IntArray,
    round_sources: IntArray,
    behind: ProbedResponses,
) -> Cascade:
    """The excitation is of the ports of `side` that are not shorted, and then of the `outputs` of `round_modes`.

    `behind` has the round part's responses to `round_sources`, with the `accessible` modes matched.
    """
    k = excitation.k
    is_shorted = ~np.isnan(side.short_distances)
    inputs = np.flatnonzero(~is_shorted)
    ports = len(is_shorted)
    probes = behind.to_probes.ports.shape[2]
    both = behind.to_ports.apply(lambda *parts: np.concatenate(parts, axis=2), behind.to_probes)

    # Each source of the excitation is a current on a port of a junction, or else on the round part.
    count = len(excitation.sources) + probes
    is_input = excitation.sources < len(inputs)
    on_ports = np.zeros((ports, count))
    on_ports[inputs[excitation.sources[is_input]], np.flatnonzero(is_input)] = 1
    direct = np.zeros((len(round_sources) + probes, count))
    driven_outputs = outputs[excitation.sources[~is_input] - len(inputs)]
    direct[np.searchsorted(round_sources, driven_outputs), np.flatnonzero(~is_input)] = 1
    direct[len(round_sources) :, len(excitation.sources) :] = np.eye(probes)

    # The unknown of an accessible mode is the voltage x of its wave as that leaves the junction.
    # For a wave y at z = 0, the sections send back Γy + c.
    line = round_modes.subset(accessible)
    gamma, admittances = line.lines(k)
    passing = np.exp(-gamma * line.lengths)
    feeding = 2 * admittances * passing  # the current source that stands for a wave of unit voltage
    columns = np.searchsorted(round_sources, accessible)
    at_face = both.ports[:, accessible]
    unit = np.eye(len(accessible))
    reflection = passing[:, :, None] * (at_face[:, :, columns] * feeding[:, None] - unit * passing[:, None])
    returning = passing[:, :, None] * (at_face @ direct)

    # From here on, each quantity is a matrix that multiplies the unknowns, with its constant in further columns.
    leaving = np.eye(len(accessible), len(accessible) + count)
    constant = np.concatenate([np.zeros_like(reflection), returning], axis=2)
    echo, through = side.line_reflections[:, :, None], side.line_transmissions[:, :, None]
    forward = through * leaving + echo * constant
    if echo.any():
        forward = np.linalg.solve(unit - echo * reflection, forward)
    backward = echo * leaving + through * (reflection @ forward + constant)
    port_voltages, port_currents = _port_conditions(side, k, excitation.terminations[:, : len(inputs)])
    size = ports + len(accessible)
    voltages, currents = np.zeros((2, len(k), size, size + count), complex)
    voltages[:, range(ports), range(ports)] = port_voltages
    currents[:, range(ports), range(ports)] = port_currents
    currents[:, :ports, size:] = on_ports
    voltages[:, ports:, ports:] = backward + leaving
    currents[:, ports:, ports:] = admittances[:, :, None] * (backward - leaving)
    entering = (voltages + currents) / 2
    mismatch = (voltages - currents) / 2 - side.scattering @ entering
    unknowns = np.linalg.solve(mismatch[:, :, :size], -mismatch[:, :, size:])

    sources = np.broadcast_to(direct, (len(k), *direct.shape)).astype(complex)
    sources[:, columns] += feeding[:, :, None] * (forward[:, :, :-count] @ unknowns[:, ports:] + forward[:, :, -count:])
    found = both.apply(lambda values: values @ sources)
    found = found._replace(ports=np.concatenate([unknowns[:, inputs], found.ports[:, outputs]], axis=1))
    own = len(excitation.sources)
    return Cascade(
        ProbedResponses(found.take(sources=slice(own)), found.take(sources=slice(own, None))),
        entering[:, :, :size] @ unknowns + entering[:, :, size:],
        sources[:, : len(round_sources)],
    )


def _port_conditions(side: JunctionSide, k: RealArray, terminations: ComplexArray) -> tuple[ComplexArray, ComplexArray]:
    """(F, P) each port mode's voltage and current for a unit unknown, which is the voltage unless it is shorted."""
    is_shorted = ~np.isnan(side.short_distances)
    gamma, admittances = side.modes.lines(k)
    echo = np.exp(-2 * gamma * np.nan_to_num(side.short_distances))
    voltages = np.where(is_shorted, 1 - echo, 1)
    currents = -admittances * (1 + echo)
    currents[:, ~is_shorted] = -terminations
    return voltages, currents
