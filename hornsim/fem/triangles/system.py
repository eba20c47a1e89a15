"""The finite-element system of a mesh whose openings are closed by modal ports.

It is K − k²M + jk (W/Z_s + C Y Cᵀ). W is the mass matrix of the lossy walls, C holds the overlaps of the ports' modes
with the shape functions, and Y their admittances. A field is a vector of the shared dofs, then the unknowns of any
apertures, then each element's interior dofs.
"""

from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.linalg import block_diag

from hornsim.arrays import Array, ComplexArray, IntArray, RealArray
from hornsim.fem.triangles.elements import make_groups, traces_on
from hornsim.fem.triangles.mesh import TriangleMesh
from hornsim.geometry.parts.domain import SideKind
from hornsim.numerics.dissection import Connectivity, Dissection, times_complex
from hornsim.waveguide.skin import surface_impedance

Admittances = Callable[[float], ComplexArray]  # of a port's modes at a wavenumber; it must pickle


class ModalPort(NamedTuple):
    """The W modes that close one opening of a mesh."""

    dofs: IntArray  # (U,) the dofs that they touch
    overlaps: RealArray  # (U, W)
    admittances: Admittances


class ApertureConstraint(NamedTuple):
    """A constraint by which U dofs follow the N unknowns of an aperture."""

    dofs: IntArray  # (U,)
    projection: RealArray  # (U, N)
    stiffness: RealArray  # (N, N) K and M of what the mesh cannot resolve
    mass: RealArray


class MatrixTerms(NamedTuple):
    """The terms of the system's matrix that are not the ports', or those terms times some fields."""

    stiffness: Array
    mass: Array
    filling_loss: Array | None  # M weighted by the loss tangent
    wall_loss: Array | None  # W over the surface resistance at k = 1 rad/mm

    def at(self, k: float) -> Array:
        """The terms' sum at one wavenumber."""
        total: Array = self.stiffness - k**2 * self.mass
        if self.filling_loss is not None:
            total = total + 1j * k**2 * self.filling_loss
        return total if self.wall_loss is None else total + _wall_factor(k) * self.wall_loss


class System:
    """The assembled system. Its first port modes, the `inputs`, are the apertures' unknowns; the `outside`'s follow.

    The inputs are loaded with the admittance of free space, so that the system has no sharp resonance.
    """

    def __init__(
        self, mesh: TriangleMesh, order: int, constraints: Sequence[ApertureConstraint], outside: ModalPort | None
    ) -> None:
        self.groups = make_groups(mesh, order)
        self.inputs = inputs = sum(each.projection.shape[1] for each in constraints)
        self._shared = mesh.size + inputs
        self.ports = [ModalPort(mesh.size + np.arange(inputs), np.eye(inputs), partial(_unit_loads, inputs))]
        if outside:
            self.ports.append(outside)
        counts = [group.mass.shape[0] * (group.mass.shape[1] - group.dofs.shape[1]) for group in self.groups]
        self._ends = np.cumsum([self._shared, *counts])
        self.size = int(self._ends[-1])
        self._apertures = MatrixTerms(
            block_diag(*(each.stiffness for each in constraints)),
            block_diag(*(each.mass for each in constraints)),
            None,
            None,
        )
        is_lossy = np.isfinite(mesh.domain.conductivities)[mesh.boundary_sides]
        self._walls = list(_wall_losses(mesh, np.flatnonzero(is_lossy), order))
        self._has_lossy_filling = any(group.loss_tangents.any() for group in self.groups)
        kinds = [Connectivity(group.elements, group.dofs) for group in self.groups] + [each for each, _ in self._walls]
        self._assemblies = [_assembly(dofs, self._shared) for _, dofs in kinds]
        is_fixed, is_kept = np.zeros((2, mesh.size), bool)
        walls = mesh.boundary_of(SideKind.METAL, SideKind.PERFECT)
        # Where a plane meets a lossy wall, E_φ is still 0, since no aperture's function has any there.
        is_fixed[
            mesh.dofs_on(np.concatenate([walls[~is_lossy[walls]], mesh.boundary_of(SideKind.START, SideKind.END)]))
        ] = True
        is_fixed[mesh.unused] = True
        self._on_sphere = outside.dofs[~is_fixed[outside.dofs]] if outside else np.empty(0, int)
        self._constrained = np.concatenate([each.dofs for each in constraints])
        self._projection = block_diag(*(each.projection for each in constraints))
        is_fixed[self._constrained] = False
        is_kept[self._constrained] = True
        is_kept[self._on_sphere] = True
        centres = mesh.nodes.mean(axis=1)
        centres = np.column_stack([centres.real, centres.imag])
        self._dissection = Dissection(centres, mesh.neighbours, kinds, is_fixed, is_kept)

    @property
    def is_lossy(self) -> bool:
        """Whether a filling or a wall takes power."""
        return self._has_lossy_filling or bool(self._walls)

    def voltages(self, fields: Array) -> Array:
        """(W, F) the voltage of every port mode, in fields (size, F)."""
        return np.concatenate([port.overlaps.T @ fields[port.dofs] for port in self.ports])

    def in_elements(self, fields: Array, number: int, rows: IntArray | slice = slice(None)) -> Array:
        """(E, D, F) the coefficients of each element of a group, or of some of them, in fields (size, F)."""
        group = self.groups[number]
        return np.concatenate([fields[group.dofs[rows]], self._interior(fields, number)[rows]], axis=1)

    def times(self, fields: RealArray) -> MatrixTerms:
        """Each term of the matrix times fields (size, F)."""
        stiffness, mass = np.zeros((2, *fields.shape))
        filling = np.zeros(fields.shape) if self._has_lossy_filling else None
        walls = np.zeros(fields.shape) if self._walls else None
        inputs = self.ports[0].dofs
        stiffness[inputs] = self._apertures.stiffness @ fields[inputs]
        mass[inputs] = self._apertures.mass @ fields[inputs]
        for number, group in enumerate(self.groups):
            local = self.in_elements(fields, number)
            self._add(stiffness, number, group.stiffness @ local)
            mass_fields = group.mass @ local
            self._add(mass, number, mass_fields)
            if filling is not None:
                self._add(filling, number, group.loss_tangents[:, None, None] * mass_fields)
        for (connectivity, matrices), assembly in zip(self._walls, self._assemblies[len(self.groups) :], strict=True):
            assert walls is not None
            walls[: self._shared] += assembly @ (matrices @ fields[connectivity.dofs]).reshape(-1, fields.shape[1])
        return MatrixTerms(stiffness, mass, filling, walls)

    def solve(self, k: float, with_outside: bool = False) -> ComplexArray:
        """(size, inputs) the fields for a unit current into each input, and `with_outside` into its modes too."""
        schur, patch_multipliers, multipliers = self._eliminated(k)
        count = sum(port.overlaps.shape[1] for port in self.ports) if with_outside else self.inputs
        fields = np.zeros((self.size, count), complex)
        self._solve_openings(k, schur, fields)
        self._dissection.fill_in(patch_multipliers, fields)
        for number, (group, multiplier) in enumerate(zip(self.groups, multipliers, strict=True)):
            self._interior(fields, number)[:] = times_complex(multiplier, fields[group.dofs])
        return fields

    def solve_voltages(self, k: float) -> ComplexArray:
        """(W, inputs) the port modes' voltages for a unit current into each input, with no back substitution."""
        fields = np.zeros((self._shared, self.inputs), complex)
        self._solve_openings(k, self._eliminated(k)[0], fields)
        return self.voltages(fields)

    def _eliminated(self, k: float) -> tuple[Array, list[Array], list[Array]]:
        """The Schur complement on the openings, the dissection's multipliers, and those of static condensation."""
        multipliers, matrices = [], []
        for group in self.groups:
            count = group.dofs.shape[1]
            loss = group.loss_tangents[:, None, None]
            mass_factor = -(k**2) * (1 - 1j * loss) if loss.any() else -(k**2)  # real if it can be
            matrix = mass_factor * group.mass
            matrix += group.stiffness
            multipliers.append(-np.linalg.solve(matrix[:, count:, count:], matrix[:, count:, :count]))
            matrices.append(matrix[:, :count, :count] + matrix[:, :count, count:] @ multipliers[-1])
        matrices += [_wall_factor(k) * each for _, each in self._walls]
        schur, patch_multipliers = self._dissection.eliminate(matrices)
        return schur, patch_multipliers, multipliers

    def _solve_openings(self, k: float, schur: Array, fields: ComplexArray) -> None:
        """Writes the fields in the end planes and on the sphere, from the Schur complement on their dofs."""
        dofs = self._dissection.kept
        count = self.inputs
        constrained, free = (np.searchsorted(dofs, each) for each in (self._constrained, self._on_sphere))
        columns = np.concatenate([schur[:, constrained] @ self._projection, schur[:, free]], axis=1)
        matrix = np.concatenate([self._projection.T @ columns[constrained], columns[free]], dtype=complex)
        matrix[:count, :count] += self._apertures.at(k) + 1j * k * np.eye(count)
        sources = np.eye(len(matrix), fields.shape[1])
        for port in self.ports[1:]:
            overlaps = port.overlaps[np.searchsorted(port.dofs, self._on_sphere)]
            loaded = np.ascontiguousarray(1j * k * port.admittances(k)[:, None] * overlaps.T)
            sources[count:, count:] = overlaps[:, : fields.shape[1] - count]
            matrix[count:, count:] += times_complex(overlaps, loaded)
        scale = np.abs(matrix.diagonal()[:, None]) ** -0.5
        matrix *= scale
        solved = np.linalg.solve(matrix, 1j * k * scale * sources)
        fields[self.ports[0].dofs] = solved[:count]
        fields[self._on_sphere] = solved[count:]
        fields[self._constrained] = self._projection @ solved[:count]

    def _interior(self, fields: Array, number: int) -> Array:
        """(E, interior, F) a view of the interior dofs of one group's elements."""
        rows = fields[self._ends[number] : self._ends[number + 1]]
        return rows.reshape(len(self.groups[number].elements), -1, fields.shape[1])

    def _add(self, total: RealArray, number: int, local: RealArray) -> None:
        """Assembles one group's element vectors into `total`."""
        count = self.groups[number].dofs.shape[1]
        total[: self._shared] += self._assemblies[number] @ local[:, :count].reshape(-1, local.shape[2])
        self._interior(total, number)[:] = local[:, count:]


def _unit_loads(count: int, k: float) -> ComplexArray:
    return np.ones(count, complex)


def _wall_factor(k: float) -> complex:
    """jk/Z_s, times the surface resistance at k = 1 rad/mm."""
    return complex((1 + 1j) / 2 * k**0.5)


def _assembly(dofs: IntArray, size: int) -> sparse.csr_array:
    """The assembly matrix, which adds each local entry to its dof."""
    return sparse.csr_array((np.ones(dofs.size), (dofs.ravel(), np.arange(dofs.size))), (size, dofs.size))


def _wall_losses(mesh: TriangleMesh, rows: IntArray, order: int) -> Iterator[tuple[Connectivity, RealArray]]:
    """The local matrices of `MatrixTerms.wall_loss`, for these rows of the mesh's `boundary_edges`."""
    for trace in traces_on(mesh, rows, order):
        resistances = surface_impedance(1.0, np.array(mesh.domain.conductivities)[mesh.boundary_sides[trace.rows]]).real
        weights = (trace.weights / resistances[:, None])[..., None]
        matrices = trace.along.mT @ (weights * trace.along) + trace.around.mT @ (weights * trace.around)
        yield Connectivity(mesh.boundary_elements[trace.rows], trace.dofs), matrices
