"""The H(curl) system of a graded mesh, and its projection on a reduced basis."""

import math
from functools import cached_property
from typing import Any

import ngsolve as ngs
import numpy as np
from scipy.sparse import csr_array

from hornsim.arrays import ComplexArray, RealArray
from hornsim.chain.junction import Parity
from hornsim.chain.solid.elements.mesher import MIRRORS, Mesh, boundary, mesh_faces
from hornsim.chain.solid.krylov import krylov_basis
from hornsim.chain.solid.model import Lead, Model
from hornsim.chain.solid.reduced import ReducedSystem

_FACE_RULE_BONUS = 2  # orders beyond the elements', for the products of modes with them


def element_space(mesh: Mesh, order: int) -> Any:
    """Nédélec's elements, with no boundary condition."""
    return ngs.HCurl(mesh, order=order, low_order_space=False)


class SymmetricMatrix:
    """An assembled form, of which the lower triangle is stored."""

    def __init__(self, space: Any, integrals: Any) -> None:
        form = ngs.BilinearForm(space, symmetric=True, symmetric_storage=True, check_unused=False)
        form += integrals
        self.assembled = form.Assemble().mat
        self._lower = _as_scipy(self.assembled)
        self._diagonal = self._lower.diagonal()[:, None]

    def times(self, fields: RealArray) -> RealArray:
        return self._lower @ fields + self._lower.T @ fields - self._diagonal * fields

    def projected(self, basis: RealArray) -> RealArray:
        half = basis.T @ (self._lower @ basis - self._diagonal / 2 * basis)
        return half + half.T


class FieldSystem:
    """(K − k²M) u = jk Σ I w, where w holds the overlaps with the elements of a mode that carries the current I."""

    def __init__(self, model: Model, mesh: Mesh) -> None:
        self._model = model
        self._mesh = mesh
        self._faces = mesh_faces(mesh)
        self._space = element_space(mesh, model.level.order)
        self._trial, self._test = self._space.TnT()
        self._bodies = [model.bodies[int(name)] for name in mesh.GetMaterials()]
        product = ngs.CF([body.eps_r for body in self._bodies]) * self._trial * self._test
        curls = ngs.curl(self._trial) * ngs.curl(self._test)
        self._mass = SymmetricMatrix(self._space, product * ngs.dx)
        self._shifted = SymmetricMatrix(self._space, (curls - model.shift * product) * ngs.dx)

    def basis(self, parity: Parity) -> RealArray:
        """A reduced basis for the fields of one symmetry, across the band."""
        model = self._model
        # A mirror in which E is odd is an electric wall, and one in which it is even is the natural boundary.
        electric = [name for name, sign in zip(MIRRORS, parity, strict=True) if sign < 0]
        fixed = boundary(self._mesh, [face.is_metal(model) or face.name in electric for face in self._faces])
        free = self._space.FreeDofs() & ~self._space.GetDofs(fixed)
        inverse = self._shifted.assembled.Inverse(free, inverse="sparsecholesky")
        source, field = (self._shifted.assembled.CreateColVector() for _ in range(2))

        def solve(sources: RealArray) -> RealArray:
            fields = np.empty_like(sources)
            for column in range(sources.shape[1]):
                source.FV().NumPy()[:] = sources[:, column]
                field.data = inverse * source
                fields[:, column] = field.FV().NumPy()
            return fields

        # A lossy filling moves εk² off the real axis, by as much as a band would along it.
        width = model.high**2 - model.shift + model.high**2 * max(body.loss_tangent for body in self._bodies)
        return krylov_basis(solve, self._mass.times, self._overlaps(parity), width, model.level.truncation)

    def reduced(self, parity: Parity, basis: RealArray) -> ReducedSystem:
        """The system of one symmetry, projected on a basis."""
        shifted, mass, filling_loss, wall_loss = (
            np.zeros((basis.shape[1],) * 2) if matrix is None else matrix.projected(basis)
            for matrix in (self._shifted, self._mass, self._filling_loss, self._wall_loss)
        )
        return ReducedSystem(
            self._model.shift, shifted, mass, filling_loss, wall_loss, basis.T @ self._overlaps(parity)
        )

    @cached_property
    def _filling_loss(self) -> SymmetricMatrix | None:
        losses = [body.eps_r * body.loss_tangent for body in self._bodies]
        if not any(losses):
            return None
        return SymmetricMatrix(self._space, ngs.CF(losses) * self._trial * self._test * ngs.dx)

    @cached_property
    def _wall_loss(self) -> SymmetricMatrix | None:
        model = self._model
        weights = [model.wall_weight(face.name) if face.is_metal(model) else 0.0 for face in self._faces]
        curls = ngs.curl(self._trial) * ngs.curl(self._test)
        integrals = [
            weight * curls * ngs.ds(skeleton=True, definedon=boundary(self._mesh, [each == weight for each in weights]))
            for weight in sorted(set(weights))
            if weight
        ]
        return SymmetricMatrix(self._space, sum(integrals[1:], integrals[0])) if integrals else None

    def _overlaps(self, parity: Parity) -> RealArray:
        """(N, W) of the modes of one symmetry, lead by lead. The mesh holds only a part of each mode's power."""
        columns = []
        for lead, (points, weights) in zip(self._model.leads, self._face_rules, strict=True):
            modes = [mode for mode in lead.modes if mode.parity == parity]
            if modes:
                u, v, _ = lead.frame.local(*points)
                across = lead.guide.fields(modes, u, v)
                vectors = np.einsum("ac,map->cpm", [lead.frame.u, lead.frame.v], across)
                columns.append(weights @ vectors.reshape(-1, len(modes)))
        return np.hstack(columns) * math.sqrt(2 ** len(self._model.mirrors))

    @cached_property
    def _face_rules(self) -> list[tuple[RealArray, csr_array]]:
        return [self._face_rule(lead) for lead in self._model.leads]

    def _face_rule(self, lead: Lead) -> tuple[RealArray, csr_array]:
        """Quadrature points (3, P) on a lead's face, and the matrix (N, 3P) from a field's values there to overlaps."""
        region = boundary(self._mesh, [face.carries(lead) for face in self._faces])
        assert region.Mask().NumSet(), f"the mesh has no face {lead.face}"
        order = self._model.level.order + _FACE_RULE_BONUS
        samples = ngs.comp.IntegrationRuleSpaceSurface(self._mesh, order=order, definedon=region)
        on_face = ngs.ds(definedon=region, intrules=samples.GetIntegrationRules())
        areas, *moments = (
            ngs.LinearForm(factor * samples.TestFunction() * on_face).Assemble().vec.FV().NumPy().copy()
            for factor in (1, ngs.x, ngs.y, ngs.z)
        )
        vectors = samples**3
        form = ngs.BilinearForm(trialspace=vectors, testspace=self._space, check_unused=False)
        form += vectors.TrialFunction() * self._test.Trace() * on_face
        used = np.flatnonzero(areas)
        weights = _as_scipy(form.Assemble().mat)[:, np.add.outer(len(areas) * np.arange(3), used).ravel()]
        return np.array(moments)[:, used] / areas[used], weights


def sampled(mesh: Mesh, order: int, fields: ComplexArray, points: RealArray) -> ComplexArray:
    """(F, 3, P) values of fields (F, N) at points (3, P). They are NaN outside the mesh."""
    found = mesh(*points)
    is_inside = found["nr"] >= 0
    function = ngs.GridFunction(element_space(mesh, order))

    def at_points(coefficients: RealArray) -> RealArray:
        function.vec.FV().NumPy()[:] = coefficients
        return np.asarray(function(found[is_inside])).T

    values = np.full((len(fields), *points.shape), np.nan, complex)
    if is_inside.any():
        values[..., is_inside] = [at_points(field.real) + 1j * at_points(field.imag) for field in fields]
    return values


def _as_scipy(matrix: Any) -> csr_array:
    """It shares the values of NGSolve's matrix, which must outlive it."""
    values, columns, starts = (np.asarray(part) for part in matrix.CSR())
    return csr_array((values, columns, starts.astype(columns.dtype)), shape=(matrix.height, matrix.width))
