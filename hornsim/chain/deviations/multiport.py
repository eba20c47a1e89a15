"""One azimuthal order as a multiport, whose terminals are its ports, its mouth and some internal probes.

Each terminal has a free variable and a dependent one: a current and a voltage, or at the mouth the other way round.
The matrix X between them is real without loss. The probes are there so that a trapped wave is among the fields that
the terminals can drive, however little of it reaches a port.
"""

from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, NamedTuple, cast

import numpy as np

from hornsim.arrays import Array, ComplexArray, RealArray
from hornsim.chain.deviations.coupling import OrderFields
from hornsim.exterior.response import ExteriorResponse
from hornsim.numerics.elimination import side_by_side
from hornsim.solver.system.network import Network
from hornsim.solver.system.port_modes import CLOSING_SUSCEPTANCE
from hornsim.solver.system.probes import InternalProbes, spread_probes
from hornsim.solver.system.responses import Responses

if TYPE_CHECKING:
    from hornsim.chain.deviations.mesh_sampling import MeshSampler
    from hornsim.solver.blocks.parts.block import MeshedExterior


class Multiport(NamedTuple):
    """A network at F wavenumbers, with S terminals."""

    network: Network
    matrix: Array  # (F, S, S) X
    fields: OrderFields  # for a unit free variable at each terminal in turn
    ports: slice
    mouth: Array  # the terminals that the `exterior` loads
    probes: slice
    exterior: Sequence[ExteriorResponse]

    def conditions(self, terminations: ComplexArray, free: Array, dependent: Array) -> ComplexArray:
        """(F, S, C) the source that each terminal needs for these variables (F, S, C), with its load on."""
        needed = free.astype(complex)
        needed[:, self.ports] += (1j * terminations + CLOSING_SUSCEPTANCE)[:, :, None] * dependent[:, self.ports]
        if self.exterior:
            admittances = np.array([each.admittance for each in self.exterior])
            needed[:, self.mouth] = dependent[:, self.mouth] - 1j * admittances @ free[:, self.mouth]
        return needed

    def responses(self, free: ComplexArray, dependent: ComplexArray) -> Responses:
        """What leaves it, and the field at its probes."""
        found = self.network.responses(dependent[:, self.ports], free[:, self.mouth], self.exterior)
        return found._replace(probes=dependent[:, self.probes])


def multiport(
    network: Network,
    k: RealArray,
    probes: InternalProbes,
    outside: Callable[[float], ExteriorResponse] | None,
    strained_outside: "MeshSampler | None",
) -> Multiport:
    """`outside` stands in for the exterior's own response. One that is strained has its sphere's waves as terminals."""
    matrix, apertures = network.unit_solution(k, probes)
    count = len(network.modes.names)
    ports, mouth, inside = side_by_side([count, matrix.shape[1] - count - len(probes.places), len(probes.places)])
    loaded = np.r_[mouth]
    if strained_outside is None:
        exterior = [*map(outside or network.exterior_response, k.tolist())] if network.exterior else []
    else:
        beyond = strained_outside.susceptances(k)
        waves = beyond.shape[1] - len(loaded)
        loaded = np.r_[mouth, inside.stop : inside.stop + waves]
        matrix = np.pad(matrix.astype(np.result_type(matrix, beyond)), [(0, 0), (0, waves), (0, waves)])
        matrix[:, loaded[:, None], loaded] += beyond
        apertures = [np.pad(values, [(0, 0), (0, 0), (0, waves)]) for values in apertures]
        apertures.append(np.broadcast_to(np.eye(waves, matrix.shape[1], inside.stop), (len(k), waves, matrix.shape[1])))
        exterior = [_free_space(cast("MeshedExterior", network.exterior), each, len(loaded)) for each in k.tolist()]
    return Multiport(network, matrix, OrderFields(network.problem.order, apertures), ports, loaded, inside, exterior)


def spread_everywhere(network: Network) -> InternalProbes:
    """The probes of a sweep, or where the apertures are too few for those, two on each: for TE and for TM."""
    closed = network.setup.plan.bases[: len(network.layout.apertures) - len(network.layout.radiating)]
    probes = spread_probes(closed, np.array([True, False]))
    if probes.places:
        return probes
    return InternalProbes(tuple((n, first) for n, basis in enumerate(closed) for first in (0, -basis.mode_counts.tm)))


def _free_space(exterior: "MeshedExterior", k: float, count: int) -> ExteriorResponse:
    """What lies beyond the sphere, for so many terminals. Its waves are the last, and the rest have no load."""
    admittances = exterior.sphere.admittances(k)
    unloaded = count - len(admittances)
    series = exterior.far_waves.series(k, np.eye(len(admittances), count, unloaded, dtype=complex))
    return ExteriorResponse(np.diag(np.pad(admittances, (unloaded, 0))), series, np.zeros((count, count), complex))
