"""A system on the few fields that it can have in a band.

The fields solved at some frequencies span nearly all those between. Their real and imaginary parts make a real basis,
so the small system is symmetric and conserves power, as the large one does.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from hornsim.arrays import ComplexArray, RealArray
from hornsim.errors import OutOfReach
from hornsim.fem.triangles.mesh import MAX_MESH_BYTES
from hornsim.fem.triangles.system import Admittances, System, Terms
from hornsim.numerics.leja import leja_points


class _Care(NamedTuple):
    """What a basis may leave out of a field, in its energy norm."""

    first: float  # at the first level
    ratio: float  # from each level to the next
    foretold: float  # times that: a new frequency whose fields were this well known already adds nothing


# What is left out enters an admittance squared, but a far field as it is.
_CLOSED, _RADIATING = _Care(3e-3, 0.4, 30.0), _Care(1.5e-4, 0.1, 4.0)
_LEAST_NEGLECT = 5e-6  # its square is near the rounding of the energies
_STALLED, _MOST_ROUNDING = 5, 2e-4  # so many frequencies in a row that each add less than this add only rounding
# A mesh that has taken many solves has many resonances, and one frequency may miss by chance those that are unknown.
_SOLVES_PER_DOUBT, _MOST_DOUBTS = 4, 2
_CANDIDATES = 513  # frequencies across a band


class Response(NamedTuple):
    """To a unit voltage on each of the N inputs in turn."""

    admittance: ComplexArray  # (N, N)
    outgoing: ComplexArray  # (W − N, N) the voltages of the other waves


class ReducedSystem(NamedTuple):
    """A system among M fields, with W waves."""

    terms: Terms  # each (M, M)
    overlaps: RealArray  # (M, W)
    admittances: Sequence[Admittances]
    inputs: int

    @property
    def nbytes(self) -> int:
        return self.overlaps.nbytes + sum(term.nbytes for term in self.terms if term is not None)

    @property
    def seconds_each(self) -> float:
        """A rough time for `respond`."""
        return 2e-4 + 2e-10 * len(self.overlaps) ** 3

    @property
    def is_lossy(self) -> bool:
        return self.terms.filling_loss is not None or self.terms.wall_loss is not None

    def respond(self, k: float) -> Response:
        loads = 1j * k * np.concatenate([admittances(k) for admittances in self.admittances])
        loaded = np.ascontiguousarray(loads[:, None] * self.overlaps.T)
        matrix = self.terms.at(k) + (self.overlaps @ loaded.view(float)).view(complex)
        fields = 1j * k * np.linalg.solve(matrix, self.overlaps[:, : self.inputs])
        return _unloaded((self.overlaps.T @ fields.view(float)).view(complex))


class DirectSolves(NamedTuple):
    """A system at a few wavenumbers, and at no others."""

    responses: dict[float, Response]
    is_lossy: bool
    seconds_each: float = 0.0

    @property
    def nbytes(self) -> int:
        return sum(array.nbytes for response in self.responses.values() for array in response)

    def respond(self, k: float) -> Response:
        return self.responses[k]


def solve_at(system: System, k: Sequence[float]) -> DirectSolves:
    """Far cheaper than a basis that holds their fields."""
    return DirectSolves({each: _unloaded(system.solve_voltages(each)) for each in k}, system.is_lossy)


def _unloaded(voltages: ComplexArray) -> Response:
    """From every wave's voltage (W, N) for a unit current into each input, with the inputs' loads taken off again."""
    inputs = voltages.shape[1]
    currents: ComplexArray = np.linalg.inv(voltages[:inputs])
    return Response((currents + currents.T) / 2 - np.eye(inputs, dtype=complex), voltages[inputs:] @ currents)


def reduce_across(system: System, low: float, high: float, level: int) -> ReducedSystem:
    """Good for all wavenumbers from `low` to `high`."""
    basis, care = _Basis(system, high), _RADIATING if len(system.waves) > 1 else _CLOSED
    neglect = max(care.first * care.ratio ** (level - 1), _LEAST_NEGLECT)
    news = []
    for number, k in enumerate(leja_points(np.linspace(low, high, _CANDIDATES))):
        news.append(basis.extend(system.solve(k), neglect))
        latest = news[-1 - min(number // _SOLVES_PER_DOUBT, _MOST_DOUBTS) :]
        if (number > 1 and max(latest) < care.foretold * neglect) or max(news[-_STALLED:]) < _MOST_ROUNDING:
            break
    return basis.reduced()


class _Basis:
    """Orthonormal in the energy at wavenumber `k`, with that of the inputs' loads."""

    def __init__(self, system: System, k: float) -> None:
        self._system, self._k = system, k
        self._fields: list[RealArray] = []  # each (size, some)
        self._terms: list[RealArray | None] = [np.empty((0, 0))] * len(Terms._fields)
        self._overlaps = np.empty((0, sum(waves.overlaps.shape[1] for waves in system.waves)))

    def extend(self, solved: ComplexArray, neglect: float) -> float:
        """Takes in what is new in some fields, and gives its size as a share of them."""
        fields, system = solved.view(float), self._system
        if 8 * system.size * (len(self._overlaps) + 6 * fields.shape[1]) > MAX_MESH_BYTES:
            raise OutOfReach(f"the band is too wide to mesh in {MAX_MESH_BYTES / 1e9:g} GB; sweep it in several parts")
        terms, voltages = system.times(fields), system.voltages(fields)
        energy = self._energy(terms)
        driven = voltages[: system.inputs]
        own = fields.T @ energy + self._k * driven.T @ driven
        known = self._against(energy) + self._k * self._overlaps[:, : system.inputs] @ driven
        scale = np.repeat(own.diagonal().reshape(-1, 2).sum(axis=1), 2) ** -0.5
        sizes, turn = np.linalg.eigh((own - known.T @ known) * scale * scale[:, None])
        kept = sizes > neglect**2
        if kept.any():
            mixing = scale[:, None] * turn[:, kept] / np.sqrt(sizes[kept])
            self._append(fields @ mixing - self._combined(known @ mixing))
        return float(np.sqrt(max(sizes[-1], 0)))

    def reduced(self) -> ReducedSystem:
        stiffness, mass, *losses = self._terms
        assert stiffness is not None and mass is not None
        admittances = [waves.admittances for waves in self._system.waves]
        return ReducedSystem(Terms(stiffness, mass, *losses), self._overlaps, admittances, self._system.inputs)

    def _energy(self, terms: Terms) -> RealArray:
        energy = terms.stiffness + self._k**2 * terms.mass
        return energy if terms.wall_loss is None else energy + self._k**0.5 * terms.wall_loss

    def _against(self, values: RealArray) -> RealArray:
        return np.concatenate([np.empty((0, values.shape[1])), *(some.T @ values for some in self._fields)])

    def _combined(self, weights: RealArray) -> RealArray:
        total, first = np.zeros((self._system.size, weights.shape[1])), 0
        for some in self._fields:
            total += some @ weights[first : first + some.shape[1]]
            first += some.shape[1]
        return total

    def _append(self, fields: RealArray) -> None:
        self._fields.append(fields)
        self._overlaps = np.concatenate([self._overlaps, self._system.voltages(fields).T])
        for number, (old, product) in enumerate(zip(self._terms, self._system.times(fields), strict=True)):
            if old is None or product is None:
                self._terms[number] = None
                continue
            beside, corner = np.split(self._against(product), [len(old)])
            self._terms[number] = np.block([[old, beside], [beside.T, (corner + corner.T) / 2]])
