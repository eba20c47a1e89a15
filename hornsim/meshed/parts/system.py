"""The linear system of a mesh whose openings are closed by waves.

It is K − k²M + jk (W/Z_s + C Y Cᵀ), where C holds the waves' overlaps with the functions and Y their admittances.
A field is a vector of the shared functions, then the unknowns of any apertures, then each element's own functions.
"""

from collections.abc import Callable, Sequence
from functools import partial
from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import splu

from hornsim.arrays import Array, ComplexArray, IntArray, RealArray
from hornsim.geometry.part_space import Kind
from hornsim.meshed.parts.elements import make_groups, trace_on
from hornsim.meshed.parts.mesh import Mesh
from hornsim.waveguide.skin import surface_impedance

_PIVOT_SHARE = 1e-4  # a diagonal under this share of its column is passed over; any more would spoil the ordering

Admittances = Callable[[float], ComplexArray]  # of some waves at a wavenumber; it pickles


class Waves(NamedTuple):
    """The waves of one opening."""

    numbers: IntArray  # (U,) the unknowns that they touch
    overlaps: RealArray  # (U, W)
    admittances: Admittances


class Tie(NamedTuple):
    """Shared functions that follow the N unknowns of an aperture."""

    numbers: IntArray  # (U,)
    projection: RealArray  # (U, N)
    stiffness: RealArray  # (N, N) K and M of what the mesh cannot resolve
    mass: RealArray


class Terms(NamedTuple):
    """The parts of the matrix that are not the waves', or those parts times some fields."""

    stiffness: Array
    mass: Array
    filling_loss: Array | None  # M weighted by the loss tangent
    wall_loss: Array | None  # W over the surface resistance at k = 1

    def at(self, k: float) -> Array:
        total: Array = self.stiffness - k**2 * self.mass
        if self.filling_loss is not None:
            total = total + 1j * k**2 * self.filling_loss
        return total if self.wall_loss is None else total + (1 + 1j) / 2 * k**0.5 * self.wall_loss


class System:
    """Its first waves, the `inputs`, are the apertures' unknowns. Those of the `outside` follow.

    The inputs are loaded with the admittance of free space, so that the system has no sharp resonance.
    """

    def __init__(self, mesh: Mesh, order: int, ties: Sequence[Tie], outside: Waves | None) -> None:
        self.groups = make_groups(mesh, order)
        self.inputs = tied = sum(tie.projection.shape[1] for tie in ties)
        self._shared = mesh.size + tied
        self.waves = [Waves(mesh.size + np.arange(tied), np.eye(tied), partial(_unit_loads, tied))] + (
            [outside] if outside else []
        )
        counts = [group.mass.shape[0] * (group.mass.shape[1] - group.numbers.shape[1]) for group in self.groups]
        self._ends = np.cumsum([self._shared, *counts])
        self.size = int(self._ends[-1])
        is_lossy = np.isfinite(mesh.domain.conductivities)[mesh.rim_sides]
        walls = mesh.rim_of(Kind.METAL, Kind.PERFECT)
        # Where a plane meets a lossy wall, E_φ is still 0, since no aperture's function has any there.
        held = np.concatenate([walls[~is_lossy[walls]], mesh.rim_of(Kind.START, Kind.END)])
        self._spread = _spread(mesh, ties, mesh.numbers_on(held))
        nothing = sparse.csr_array((mesh.size, mesh.size))
        self._beside = Terms(
            sparse.block_diag([nothing, *(tie.stiffness for tie in ties)], format="csr"),
            sparse.block_diag([nothing, *(tie.mass for tie in ties)], format="csr"),
            None,
            _wall_loss(mesh, np.flatnonzero(is_lossy), order, self._shared) if is_lossy.any() else None,
        )
        self._has_lossy_filling = any(group.loss_tangents.any() for group in self.groups)
        self._gathers = [_gather(group.numbers, self._shared) for group in self.groups]
        self._is_ordered = False

    def voltages(self, fields: Array) -> Array:
        """(W, F) of every wave, in fields (size, F)."""
        return np.concatenate([waves.overlaps.T @ fields[waves.numbers] for waves in self.waves])

    def in_elements(self, fields: Array, number: int) -> Array:
        """(E, D, F) the coefficients of each element of a group, in fields (size, F)."""
        group = self.groups[number]
        return np.concatenate([fields[group.numbers], self._own(fields, number)], axis=1)

    def times(self, fields: RealArray) -> Terms:
        """Each term times fields (size, F)."""
        shared = fields[: self._shared]
        stiffness, mass = np.zeros((2, *fields.shape))
        filling = np.zeros(fields.shape) if self._has_lossy_filling else None
        stiffness[: self._shared], mass[: self._shared] = self._beside.stiffness @ shared, self._beside.mass @ shared
        for number, group in enumerate(self.groups):
            local = self.in_elements(fields, number)
            self._add(stiffness, number, group.stiffness @ local)
            self._add(mass, number, pushed := group.mass @ local)
            if filling is not None:
                self._add(filling, number, group.loss_tangents[:, None, None] * pushed)
        walls = None if self._beside.wall_loss is None else self._beside.wall_loss @ shared
        return Terms(
            stiffness, mass, filling, None if walls is None else np.pad(walls, ((0, self.size - len(walls)), (0, 0)))
        )

    def solve(self, k: float) -> ComplexArray:
        """(size, inputs) the fields for a unit current into each input. Each element's own functions go first."""
        gains, blocks = [], []
        for group in self.groups:
            count, loss = group.numbers.shape[1], group.loss_tangents[:, None, None]
            matrix = group.stiffness - (k**2 * (1 - 1j * loss) if loss.any() else k**2) * group.mass
            gains.append(-np.linalg.solve(matrix[:, count:, count:], matrix[:, count:, :count]))
            blocks.append((group.numbers, matrix[:, :count, :count] + matrix[:, :count, count:] @ gains[-1]))
        for waves in self.waves:
            loads = 1j * k * waves.admittances(k)
            blocks.append((waves.numbers[None], ((waves.overlaps * loads) @ waves.overlaps.T)[None]))
        currents = 1j * k * np.eye(self._shared, self.inputs, self.inputs - self._shared)
        fields = np.empty((self.size, self.inputs), complex)
        fields[: self._shared] = self._solve_shared(_assembled(blocks, self._shared) + self._beside.at(k), currents)
        for number, (group, gain) in enumerate(zip(self.groups, gains, strict=True)):
            rim = fields[group.numbers]
            self._own(fields, number)[:] = (
                gain @ rim if np.iscomplexobj(gain) else (gain @ rim.view(float)).view(complex)
            )
        return fields

    def _solve_shared(self, whole: sparse.csr_array, currents: ComplexArray) -> ComplexArray:
        spread = self._spread
        matrix = sparse.csr_array(spread.T.tocsr() @ whole @ spread)
        scale = np.abs(matrix.diagonal()) ** -0.5
        matrix.data *= scale[matrix.indices] * np.repeat(scale, np.diff(matrix.indptr))
        ordering = "NATURAL" if self._is_ordered else "MMD_AT_PLUS_A"
        factors = splu(matrix.T, ordering, diag_pivot_thresh=_PIVOT_SHARE, options={"SymmetricMode": True})
        if not self._is_ordered:  # the next frequency has the same pattern
            self._spread, self._is_ordered = spread[:, np.argsort(factors.perm_c)], True
        return spread @ (scale[:, None] * factors.solve(scale[:, None] * (spread.T @ currents)))

    def _own(self, fields: Array, number: int) -> Array:
        rows = fields[self._ends[number] : self._ends[number + 1]]
        return rows.reshape(len(self.groups[number].elements), -1, fields.shape[1])

    def _add(self, total: RealArray, number: int, local: RealArray) -> None:
        count = self.groups[number].numbers.shape[1]
        total[: self._shared] += self._gathers[number] @ local[:, :count].reshape(-1, local.shape[2])
        self._own(total, number)[:] = local[:, count:]


def _unit_loads(count: int, k: float) -> ComplexArray:
    return np.ones(count, complex)


def _spread(mesh: Mesh, ties: Sequence[Tie], held: IntArray) -> sparse.csr_array:
    """From the unknowns that are solved for to the shared functions and the apertures' unknowns."""
    free = np.setdiff1d(np.arange(mesh.size), np.concatenate([held, mesh.unused, *(tie.numbers for tie in ties)]))
    columns = [
        _gather(free, mesh.size),
        *(_gather(t.numbers, mesh.size) @ sparse.csr_array(t.projection) for t in ties),
    ]
    functions = sparse.hstack(columns, format="csr")
    unknowns = sparse.eye_array(functions.shape[1], format="csr")[len(free) :]
    return sparse.vstack([functions, unknowns], format="csr")


def _gather(numbers: IntArray, size: int) -> sparse.csr_array:
    """Adds each entry to the unknown that it has the number of."""
    return sparse.csr_array((np.ones(numbers.size), (numbers.ravel(), np.arange(numbers.size))), (size, numbers.size))


def _assembled(blocks: list[tuple[IntArray, Array]], size: int) -> sparse.csr_array:
    """The sum of matrices (E, S, S), each among the unknowns that have some numbers (E, S)."""
    numbers = np.concatenate([some.ravel() for some, _ in blocks])
    columns = np.concatenate([np.repeat(some, some.shape[1], axis=0).ravel() for some, _ in blocks])
    widths = np.concatenate([[0], *(np.full(some.size, some.shape[1]) for some, _ in blocks)])
    values = np.concatenate([block.ravel() for _, block in blocks])
    return _gather(numbers, size) @ sparse.csr_array((values, columns, np.cumsum(widths)), (len(numbers), size))


def _wall_loss(mesh: Mesh, rows: IntArray, order: int, size: int) -> sparse.csr_array:
    trace = trace_on(mesh, rows, order)
    resistances = surface_impedance(1.0, np.array(mesh.domain.conductivities)[mesh.rim_sides[trace.rows]]).real
    weights = sparse.diags_array(trace.weights / resistances)
    matrix = sparse.csr_array(trace.along.T @ weights @ trace.along + trace.around.T @ weights @ trace.around)
    matrix.resize((size, size))
    return matrix
