"""One azimuthal order as a multiport, whose terminals are its ports, its mouth and some internal probes.

Each terminal has a free variable and a dependent one: a current and a voltage, or at the mouth the other way round.
The matrix X between them is real without loss. The probes are there so that a trapped wave is among the fields that
the terminals can drive, however little of it reaches a port.
"""

from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, NamedTuple, cast

import numpy as np

from hornsim.arrays import Array, ComplexArray, IntArray, RealArray
from hornsim.chain.deviations.strained_blocks import OrderFields
from hornsim.chain.orders import with_terms
from hornsim.exterior.response import ExteriorResponse
from hornsim.numerics.elimination import side_by_side
from hornsim.solver.system.network import Network
from hornsim.solver.system.port_modes import CLOSING_SUSCEPTANCE
from hornsim.solver.system.probes import InternalProbes, spread_probes
from hornsim.solver.system.responses import Responses

if TYPE_CHECKING:
    from hornsim.chain.deviations.mesh_sampling import MeshSampler
    from hornsim.solver.blocks.parts.block import MeshedExterior


class Rotation(NamedTuple):
    """What turns a first-order change of a multiport's X into a rotation of its waves. Each is (F, S, S)."""

    matrix: Array  # N = X/(1 + X²). With loss too it tends to 1/X at a pole of X, and has none of its own
    resolvent: ComplexArray  # (X − j)⁻¹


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

    def driven(self, terminations: ComplexArray, sources: IntArray) -> ComplexArray:
        """(F, S, C) the free variables for a unit current source on each of these terminals, which are no mouth's."""
        unit = np.broadcast_to(np.eye(self.matrix.shape[1]), self.matrix.shape)
        return np.asarray(
            np.linalg.solve(self.conditions(terminations, unit, self.matrix), 1j * unit[..., sources]), complex
        )

    def transfer(self, terminations: ComplexArray) -> ComplexArray:
        """(F, S, S) the free variables for a unit added to each dependent one, with no other source."""
        unit = np.broadcast_to(np.eye(self.matrix.shape[1]), self.matrix.shape)
        added = self.conditions(terminations, 0 * unit, unit)
        return np.asarray(np.linalg.solve(self.conditions(terminations, unit, self.matrix), -added), complex)

    def rotation(self) -> Rotation:
        """N, with the resolvent that it is made from."""
        resolvent = np.linalg.inv(self.matrix - 1j * np.eye(self.matrix.shape[1]))
        if np.isrealobj(self.matrix):
            return Rotation(np.ascontiguousarray(resolvent.real), resolvent)
        return Rotation(resolvent - 1j * (resolvent @ resolvent.conj()).real, resolvent)

    def responses(self, free: ComplexArray, dependent: ComplexArray) -> Responses:
        """What leaves it, and the field at its probes."""
        found = self.network.responses(dependent[:, self.ports], free[:, self.mouth], self.exterior)
        return found._replace(probes=dependent[:, self.probes])


def multiport(
    network: Network,
    k: RealArray,
    probes: InternalProbes,
    outside: Callable[[float], ExteriorResponse] | None = None,
    strained_outside: "MeshSampler | None" = None,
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


def terminal_count(network: Network) -> int:
    """About how many terminals a network has."""
    mouth = sum(network.setup.sizes[n] for n in network.layout.radiating)
    return len(network.modes.names) + mouth + len(spread_probes_of(network).places)


def stacked(parts: list[Responses]) -> Responses:
    """The responses of all the harmonics to the same sources."""
    rows = max(part.far_field.shape[1] for part in parts)
    first, *rest = (part._replace(far_field=with_terms(part.far_field, 1, rows)) for part in parts)
    return first.apply(lambda *blocks: np.concatenate(blocks, axis=1), *rest)


def spread_probes_of(network: Network) -> InternalProbes:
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
