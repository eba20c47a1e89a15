"""A junction as a component that can be swept."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from hornsim.arrays import ComplexArray, IntArray
from hornsim.chain.junctions import BranchJunction
from hornsim.chain.sweep.component import SweptComponent
from hornsim.solver.setup import Problem
from hornsim.solver.sweep.sweeper import Sweeper
from hornsim.solver.system.network import Excitation, Network, Respond
from hornsim.solver.system.port_modes import PortModes
from hornsim.solver.system.probes import InternalProbes
from hornsim.solver.system.responses import ProbedResponses, Responses
from hornsim.workers.base import Workers


def swept_junction(junction: BranchJunction, problem: Problem, sweeper: Sweeper) -> SweptComponent:
    """Sets it up, and raises OutOfReach if memory is short. Its `scattering` follows from its responses."""
    network = _JunctionNetwork(problem, junction)
    junction.built()
    return SweptComponent(lambda: network, sweeper, np.arange(len(network.modes.names)), (), is_provisional=False)


def scattering(responses: Responses) -> ComplexArray:
    """(F, N, N) the scattering matrix of a swept junction."""
    return 2 * responses.ports - np.eye(responses.ports.shape[1])


@dataclass(frozen=True)
class _JunctionNetwork:
    """A junction as a `SweptNetwork`. Its waves are referred to free space, as if each mode were TEM."""

    problem: Problem
    junction: BranchJunction
    orders: Sequence[Network] = ()

    @property
    def modes(self) -> PortModes:
        names = [mode.name for mode in self.junction.spec.port_modes + self.junction.spec.round_modes]
        zeros = np.zeros(len(names))
        return PortModes(np.ones(len(names), int), names, zeros, zeros > 0, zeros + 1, zeros)

    def prepare(self, workers: Workers, progress: Callable[[float], None]) -> None:
        self.junction.built()

    def internal_probes(self, driven: IntArray) -> InternalProbes:
        return InternalProbes()

    def compose(self, excitation: Excitation, respond: Respond) -> ProbedResponses:
        s = self.junction.built().scattering(excitation.k)
        responses = Responses.at_ports((s + np.eye(s.shape[1])) / 2)
        return ProbedResponses(responses, responses.take(sources=slice(0)))
