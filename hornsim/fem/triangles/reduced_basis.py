"""The reduced-basis method: a mesh's system across a band, projected on a few snapshots.

The fields solved at some frequencies, the snapshots, span nearly all those between. Their real and imaginary parts make
a real basis, so the Galerkin projection is symmetric and conserves power, as the full system does.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from hornsim.arrays import ComplexArray, RealArray
from hornsim.errors import OutOfReach
from hornsim.fem.triangles.mesh import MAX_MESH_BYTES
from hornsim.fem.triangles.system import Admittances, MatrixTerms, System
from hornsim.numerics.leja import leja_points


class _Truncation(NamedTuple):
    """The truncation tolerance of a basis: the share of a field that it may leave out, in the energy norm."""

    first: float  # at the first level
    ratio: float  # from each level to the next
    validation: float  # times the tolerance: the basis is complete once it holds new snapshots this well


# What is left out enters an admittance squared, but a far field as it is.
_CLOSED = _Truncation(first=3e-3, ratio=0.4, validation=30.0)
_RADIATING = _Truncation(first=1.5e-4, ratio=0.1, validation=4.0)
_LEAST_TOLERANCE = 5e-6  # its square is near the rounding of the energies
_MOST_ROUNDING = 2e-4  # a snapshot that adds less than this share may be adding only rounding
_STALLED = 5  # and so many of them in a row are taken to
# A mesh that has taken many solves has many resonances, and one frequency may miss by chance those that are unknown.
_SOLVES_PER_EXTRA_CHECK = 4
_MOST_EXTRA_CHECKS = 2
_CANDIDATES = 513  # frequencies across a band, among which the snapshots are chosen
_WORKING_COPIES = 6  # of a snapshot, while the basis takes it in
_SECONDS_PER_CALL = 2e-4  # a rough cost of one reduced solve, whatever its size
_SECONDS_PER_CUBE = 2e-10  # and for the cube of its size


class PortResponse(NamedTuple):
    """What a mesh gives for a unit voltage on each of its N inputs in turn."""

    admittance: ComplexArray  # (N, N)
    outgoing: ComplexArray  # (W − N, N) the voltages of the other port modes


class ReducedSystem(NamedTuple):
    """A system projected on M basis fields, with W port modes."""

    terms: MatrixTerms  # each (M, M)
    overlaps: RealArray  # (M, W)
    admittances: Sequence[Admittances]
    inputs: int

    @property
    def nbytes(self) -> int:
        return self.overlaps.nbytes + sum(term.nbytes for term in self.terms if term is not None)

    @property
    def seconds_each(self) -> float:
        """A rough time for `respond`."""
        return _SECONDS_PER_CALL + _SECONDS_PER_CUBE * len(self.overlaps) ** 3

    @property
    def is_lossy(self) -> bool:
        return self.terms.filling_loss is not None or self.terms.wall_loss is not None

    def respond(self, k: float) -> PortResponse:
        """Solves the reduced system at one wavenumber."""
        loads = 1j * k * np.concatenate([admittances(k) for admittances in self.admittances])
        loaded = np.ascontiguousarray(loads[:, None] * self.overlaps.T)
        matrix = self.terms.at(k) + (self.overlaps @ loaded.view(float)).view(complex)
        fields = 1j * k * np.linalg.solve(matrix, self.overlaps[:, : self.inputs])
        return _unloaded((self.overlaps.T @ fields.view(float)).view(complex))


class DirectSolves(NamedTuple):
    """The responses of a full system at a few wavenumbers, and at no others."""

    responses: dict[float, PortResponse]
    is_lossy: bool
    seconds_each: float = 0.0

    @property
    def nbytes(self) -> int:
        return sum(array.nbytes for response in self.responses.values() for array in response)

    def respond(self, k: float) -> PortResponse:
        return self.responses[k]


def solve_at(system: System, k: Sequence[float]) -> DirectSolves:
    """Solves at each wavenumber. For a few, that is far cheaper than a basis that holds their fields."""
    return DirectSolves({each: _unloaded(system.solve_voltages(each)) for each in k}, system.is_lossy)


def _unloaded(voltages: ComplexArray) -> PortResponse:
    """The response, from every mode's voltage (W, N) for a unit current into each input with its load on."""
    inputs = voltages.shape[1]
    currents: ComplexArray = np.linalg.inv(voltages[:inputs])
    return PortResponse((currents + currents.T) / 2 - np.eye(inputs, dtype=complex), voltages[inputs:] @ currents)


def reduce_across(system: System, low: float, high: float, level: int) -> ReducedSystem:
    """A reduced system that is good for all wavenumbers from `low` to `high`, from snapshots at Leja points."""
    basis = _ReducedBasis(system, high)
    truncation = _RADIATING if len(system.ports) > 1 else _CLOSED
    tolerance = max(truncation.first * truncation.ratio ** (level - 1), _LEAST_TOLERANCE)
    residuals = []
    for number, k in enumerate(leja_points(np.linspace(low, high, _CANDIDATES))):
        residuals.append(basis.extend(system.solve(k), tolerance))
        latest = residuals[-1 - min(number // _SOLVES_PER_EXTRA_CHECK, _MOST_EXTRA_CHECKS) :]
        if (number > 1 and max(latest) < truncation.validation * tolerance) or max(
            residuals[-_STALLED:]
        ) < _MOST_ROUNDING:
            break
    return basis.reduced()


class _ReducedBasis:
    """A real basis, orthonormal in the energy norm at wavenumber `k`, with the projected terms of the system."""

    def __init__(self, system: System, k: float) -> None:
        self._system = system
        self._k = k
        self._fields: list[RealArray] = []  # each (size, some)
        self._terms: list[RealArray | None] = [np.empty((0, 0))] * len(MatrixTerms._fields)
        self._overlaps = np.empty((0, sum(port.overlaps.shape[1] for port in system.ports)))

    def extend(self, snapshot: ComplexArray, tolerance: float) -> float:
        """Adds what the basis lacks of a snapshot, and gives the size of that residual as a share of the snapshot."""
        fields = snapshot.view(float)
        system = self._system
        if fields.itemsize * system.size * (len(self._overlaps) + _WORKING_COPIES * fields.shape[1]) > MAX_MESH_BYTES:
            raise OutOfReach(f"the band is too wide to mesh in {MAX_MESH_BYTES / 1e9:g} GB; sweep it in several parts")
        terms, voltages = system.times(fields), system.voltages(fields)
        energy = self._energy(terms)
        driven = voltages[: system.inputs]
        gram = fields.T @ energy + self._k * driven.T @ driven
        projected = self._against(energy) + self._k * self._overlaps[:, : system.inputs] @ driven
        scale = np.repeat(gram.diagonal().reshape(-1, 2).sum(axis=1), 2) ** -0.5
        squares, directions = np.linalg.eigh((gram - projected.T @ projected) * scale * scale[:, None])
        kept = squares > tolerance**2
        if kept.any():
            mixing = scale[:, None] * directions[:, kept] / np.sqrt(squares[kept])
            self._append(fields @ mixing - self._combined(projected @ mixing))
        return float(np.sqrt(max(squares[-1], 0)))

    def reduced(self) -> ReducedSystem:
        stiffness, mass, *losses = self._terms
        assert stiffness is not None and mass is not None
        admittances = [port.admittances for port in self._system.ports]
        return ReducedSystem(MatrixTerms(stiffness, mass, *losses), self._overlaps, admittances, self._system.inputs)

    def _energy(self, terms: MatrixTerms) -> RealArray:
        """The energy norm's matrix times some fields, from each term times them."""
        energy = terms.stiffness + self._k**2 * terms.mass
        return energy if terms.wall_loss is None else energy + self._k**0.5 * terms.wall_loss

    def _against(self, values: RealArray) -> RealArray:
        """The transpose of the basis times `values`."""
        return np.concatenate([np.empty((0, values.shape[1])), *(some.T @ values for some in self._fields)])

    def _combined(self, weights: RealArray) -> RealArray:
        """The basis times `weights`."""
        total = np.zeros((self._system.size, weights.shape[1]))
        first = 0
        for some in self._fields:
            total += some @ weights[first : first + some.shape[1]]
            first += some.shape[1]
        return total

    def _append(self, fields: RealArray) -> None:
        """Adds orthonormal fields, and borders each projected term with them."""
        self._fields.append(fields)
        self._overlaps = np.concatenate([self._overlaps, self._system.voltages(fields).T])
        for number, (old, product) in enumerate(zip(self._terms, self._system.times(fields), strict=True)):
            if old is None or product is None:
                self._terms[number] = None
                continue
            beside, corner = np.split(self._against(product), [len(old)])
            self._terms[number] = np.block([[old, beside], [beside.T, (corner + corner.T) / 2]])
