"""The linear system of a mesh whose openings are closed by waves.

It is K − k²M + jk (W/Z_s + C Y Cᵀ), where C holds the waves' overlaps with the functions and Y their admittances.
A field is a vector of the shared functions, then the unknowns of any apertures, then each element's own functions.
"""

from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.linalg import block_diag

from hornsim.arrays import Array, ComplexArray, IntArray, RealArray
from hornsim.fem.triangles.dissection import Dissection, Pieces, times_complex
from hornsim.fem.triangles.elements import make_groups, traces_on
from hornsim.fem.triangles.mesh import TriangleMesh
from hornsim.geometry.parts.space import Kind
from hornsim.waveguide.skin import surface_impedance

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
        return total if self.wall_loss is None else total + _wall_factor(k) * self.wall_loss


class System:
    """Its first waves, the `inputs`, are the apertures' unknowns. Those of the `outside` follow.

    The inputs are loaded with the admittance of free space, so that the system has no sharp resonance.
    """

    def __init__(self, mesh: TriangleMesh, order: int, ties: Sequence[Tie], outside: Waves | None) -> None:
        self.groups = make_groups(mesh, order)
        self.inputs = tied = sum(tie.projection.shape[1] for tie in ties)
        self._shared = mesh.size + tied
        self.waves = [Waves(mesh.size + np.arange(tied), np.eye(tied), partial(_unit_loads, tied))] + (
            [outside] if outside else []
        )
        counts = [group.mass.shape[0] * (group.mass.shape[1] - group.numbers.shape[1]) for group in self.groups]
        self._ends = np.cumsum([self._shared, *counts])
        self.size = int(self._ends[-1])
        self._apertures = Terms(
            block_diag(*(t.stiffness for t in ties)), block_diag(*(t.mass for t in ties)), None, None
        )
        is_lossy = np.isfinite(mesh.domain.conductivities)[mesh.rim_sides]
        self._walls = list(_wall_losses(mesh, np.flatnonzero(is_lossy), order))
        self._has_lossy_filling = any(group.loss_tangents.any() for group in self.groups)
        kinds = [Pieces(group.elements, group.numbers) for group in self.groups] + [each for each, _ in self._walls]
        self._gathers = [_gather(numbers, self._shared) for _, numbers in kinds]
        is_held, is_kept = np.zeros((2, mesh.size), bool)
        walls = mesh.rim_of(Kind.METAL, Kind.PERFECT)
        # Where a plane meets a lossy wall, E_φ is still 0, since no aperture's function has any there.
        is_held[mesh.numbers_on(np.concatenate([walls[~is_lossy[walls]], mesh.rim_of(Kind.START, Kind.END)]))] = True
        is_held[mesh.unused] = True
        self._on_sphere = outside.numbers[~is_held[outside.numbers]] if outside else np.empty(0, int)
        self._tied, self._projection = (
            np.concatenate([t.numbers for t in ties]),
            block_diag(*(t.projection for t in ties)),
        )
        is_held[self._tied], is_kept[self._tied], is_kept[self._on_sphere] = False, True, True
        self._dissection = Dissection(mesh.lattices.mean(axis=1), mesh.neighbours, kinds, is_held, is_kept)

    @property
    def is_lossy(self) -> bool:
        return self._has_lossy_filling or bool(self._walls)

    def voltages(self, fields: Array) -> Array:
        """(W, F) of every wave, in fields (size, F)."""
        return np.concatenate([waves.overlaps.T @ fields[waves.numbers] for waves in self.waves])

    def in_elements(self, fields: Array, number: int) -> Array:
        """(E, D, F) the coefficients of each element of a group, in fields (size, F)."""
        group = self.groups[number]
        return np.concatenate([fields[group.numbers], self._own(fields, number)], axis=1)

    def times(self, fields: RealArray) -> Terms:
        """Each term times fields (size, F)."""
        stiffness, mass = np.zeros((2, *fields.shape))
        filling = np.zeros(fields.shape) if self._has_lossy_filling else None
        walls = np.zeros(fields.shape) if self._walls else None
        inputs = self.waves[0].numbers
        stiffness[inputs], mass[inputs] = (
            self._apertures.stiffness @ fields[inputs],
            self._apertures.mass @ fields[inputs],
        )
        for number, group in enumerate(self.groups):
            local = self.in_elements(fields, number)
            self._add(stiffness, number, group.stiffness @ local)
            self._add(mass, number, pushed := group.mass @ local)
            if filling is not None:
                self._add(filling, number, group.loss_tangents[:, None, None] * pushed)
        for (pieces, matrices), gather in zip(self._walls, self._gathers[len(self.groups) :], strict=True):
            assert walls is not None
            walls[: self._shared] += gather @ (matrices @ fields[pieces.numbers]).reshape(-1, fields.shape[1])
        return Terms(stiffness, mass, filling, walls)

    def solve(self, k: float) -> ComplexArray:
        """(size, inputs) the fields for a unit current into each input."""
        left, patch_gains, gains = self._eliminated(k)
        fields = np.zeros((self.size, self.inputs), complex)
        self._solve_openings(k, left, fields)
        self._dissection.fill_in(patch_gains, fields)
        for number, (group, gain) in enumerate(zip(self.groups, gains, strict=True)):
            self._own(fields, number)[:] = times_complex(gain, fields[group.numbers])
        return fields

    def solve_voltages(self, k: float) -> ComplexArray:
        """(W, inputs) of those fields, without working them out inside."""
        fields = np.zeros((self._shared, self.inputs), complex)
        self._solve_openings(k, self._eliminated(k)[0], fields)
        return self.voltages(fields)

    def _eliminated(self, k: float) -> tuple[Array, list[Array], list[Array]]:
        """The matrix left in the openings, the patches' gains, and those of each element's own functions."""
        gains, matrices = [], []
        for group in self.groups:
            count, loss = group.numbers.shape[1], group.loss_tangents[:, None, None]
            matrix = (-(k**2) * (1 - 1j * loss) if loss.any() else -(k**2)) * group.mass
            matrix += group.stiffness
            gains.append(-np.linalg.solve(matrix[:, count:, count:], matrix[:, count:, :count]))
            matrices.append(matrix[:, :count, :count] + matrix[:, :count, count:] @ gains[-1])
        return *self._dissection.eliminate(matrices + [_wall_factor(k) * each for _, each in self._walls]), gains

    def _solve_openings(self, k: float, left: Array, fields: ComplexArray) -> None:
        """Writes the fields in the planes and on the sphere, from the matrix that is left among their functions."""
        numbers, count = self._dissection.left, self.inputs
        tied, free = (np.searchsorted(numbers, each) for each in (self._tied, self._on_sphere))
        columns = np.concatenate([left[:, tied] @ self._projection, left[:, free]], axis=1)
        matrix = np.concatenate([self._projection.T @ columns[tied], columns[free]], dtype=complex)
        matrix[:count, :count] += self._apertures.at(k) + 1j * k * np.eye(count)
        for waves in self.waves[1:]:
            overlaps = waves.overlaps[np.searchsorted(waves.numbers, self._on_sphere)]
            loaded = np.ascontiguousarray(1j * k * waves.admittances(k)[:, None] * overlaps.T)
            matrix[count:, count:] += times_complex(overlaps, loaded)
        scale = np.abs(matrix.diagonal()[:, None]) ** -0.5
        matrix *= scale
        solved = np.linalg.solve(matrix, 1j * k * scale * np.eye(len(matrix), count))
        fields[self.waves[0].numbers], fields[self._on_sphere] = solved[:count], solved[count:]
        fields[self._tied] = self._projection @ solved[:count]

    def _own(self, fields: Array, number: int) -> Array:
        rows = fields[self._ends[number] : self._ends[number + 1]]
        return rows.reshape(len(self.groups[number].elements), -1, fields.shape[1])

    def _add(self, total: RealArray, number: int, local: RealArray) -> None:
        count = self.groups[number].numbers.shape[1]
        total[: self._shared] += self._gathers[number] @ local[:, :count].reshape(-1, local.shape[2])
        self._own(total, number)[:] = local[:, count:]


def _unit_loads(count: int, k: float) -> ComplexArray:
    return np.ones(count, complex)


def _wall_factor(k: float) -> complex:
    return complex((1 + 1j) / 2 * k**0.5)


def _gather(numbers: IntArray, size: int) -> sparse.csr_array:
    """Adds each entry to the unknown that it has the number of."""
    return sparse.csr_array((np.ones(numbers.size), (numbers.ravel(), np.arange(numbers.size))), (size, numbers.size))


def _wall_losses(mesh: TriangleMesh, rows: IntArray, order: int) -> Iterator[tuple[Pieces, RealArray]]:
    """As `Terms.wall_loss`, edge by edge."""
    for trace in traces_on(mesh, rows, order):
        resistances = surface_impedance(1.0, np.array(mesh.domain.conductivities)[mesh.rim_sides[trace.rows]]).real
        weights = (trace.weights / resistances[:, None])[..., None]
        matrices = trace.along.mT @ (weights * trace.along) + trace.around.mT @ (weights * trace.around)
        yield Pieces(mesh.rim_elements[trace.rows], trace.numbers), matrices
