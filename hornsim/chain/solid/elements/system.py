"""The H(curl) system of a graded mesh, and its projection on a reduced basis."""

import math
from collections.abc import Hashable, Sequence
from functools import cached_property
from typing import Any

import ngsolve as ngs
import numpy as np
from scipy import sparse

from hornsim.arrays import ComplexArray, RealArray
from hornsim.chain.junction import GuideMode
from hornsim.chain.solid.elements.matrices import ElementMatrices
from hornsim.chain.solid.elements.mesher import MIRRORS, Mesh, boundary, mesh_faces
from hornsim.chain.solid.krylov import krylov_basis
from hornsim.chain.solid.model import Lead, Model, Symmetry
from hornsim.chain.solid.ports import z_signs
from hornsim.chain.solid.reduced import Bases, ReducedSystem

_MISPLACED = 1e-5  # of the furthest point's distance: Netgen finds a point in an element far closer than this
_AREAS_PER_SQUARE = 4.0  # of a triangle, in the square on its longest side
_RADIANS_PER_ORDER = 5.0  # of a mode across an element, for each order of its face's rule beyond the elements' own


def element_space(mesh: Mesh, order: int) -> Any:
    """Nédélec's elements, with no boundary condition."""
    space = ngs.HCurl(mesh, order=order, low_order_space=False)
    # The graded layers are tensor products, which one order less leaves about as accurate as the tetrahedra.
    for shape in (ngs.ET.QUAD, ngs.ET.PRISM, ngs.ET.HEX):
        space.SetOrder(shape, order - 1)
    space.Update()
    return space


class FieldSystem:
    """(K − k²M) u = jk Σ I w, where w holds the overlaps with the elements of a mode that carries the current I."""

    def __init__(self, model: Model, mesh: Mesh) -> None:
        self._model = model
        self._mesh = mesh
        self._faces = mesh_faces(mesh)
        self._space = element_space(mesh, model.level.order)
        self._trial, self._test = self._space.TnT()
        self._bodies = [model.bodies[int(name)] for name in mesh.GetMaterials()]
        self._curls = ngs.curl(self._trial) * ngs.curl(self._test)
        self._face_overlaps: dict[Hashable, sparse.csr_array] = {}
        self._mass = self._weighted_mass([body.eps_r for body in self._bodies])
        self._shifted = ElementMatrices(self._space, self._curls * ngs.dx)
        self._shifted.add(-model.shift, self._mass)

    def basis(self, symmetry: Symmetry) -> RealArray:
        """A reduced basis for the fields of one symmetry, across the band."""
        model = self._model
        # A mirror in which E is odd is an electric wall, and one in which it is even is the natural boundary.
        electric = [name for name, sign in zip(MIRRORS, symmetry.signs, strict=True) if sign < 0]
        fixed = boundary(self._mesh, [face.is_metal(model) or face.name in electric for face in self._faces])
        solve = self._shifted.inverse(np.array(self._space.GetDofs(fixed) | ~self._space.FreeDofs()))
        # A lossy filling moves εk² off the real axis, by as much as a band would along it.
        width = model.high**2 - model.shift + model.high**2 * max(body.loss_tangent for body in self._bodies)
        # A lead beyond the mirror has the sources of its image.
        own = [self._overlaps(lead, symmetry) for lead in model.leads if not model.is_image(lead)]
        sources = sparse.hstack(own, "csc")
        sources = sources[:, np.diff(sources.indptr) > 0]
        return krylov_basis(solve, self._mass.times, sources, width, model.level.truncation)

    def reduced(self, bases: Bases) -> dict[Symmetry, ReducedSystem]:
        """The system of each symmetry, projected on its basis."""
        return {symmetry: self._projected(symmetry, basis) for symmetry, basis in bases.items()}

    def _projected(self, symmetry: Symmetry, basis: RealArray) -> ReducedSystem:
        shifted, mass, filling_loss, wall_loss = (
            np.zeros((basis.shape[1],) * 2) if matrix is None else matrix.projected(basis)
            for matrix in (self._shifted, self._mass, self._filling_loss, self._wall_loss)
        )
        overlaps = sparse.hstack([self._overlaps(lead, symmetry) for lead in self._model.leads])
        return ReducedSystem(self._model.shift, shifted, mass, filling_loss, wall_loss, (overlaps.T @ basis).T)

    def _weighted_mass(self, weights: list[float]) -> ElementMatrices:
        """∫ E·E, with a weight for each body."""
        return ElementMatrices(self._space, ngs.CF(weights) * self._trial * self._test * ngs.dx)

    @cached_property
    def _filling_loss(self) -> ElementMatrices | None:
        losses = [body.eps_r * body.loss_tangent for body in self._bodies]
        return self._weighted_mass(losses) if any(losses) else None

    @cached_property
    def _wall_loss(self) -> ElementMatrices | None:
        model, mesh = self._model, self._mesh
        weights = [model.wall_weight(face.name) if face.is_metal(model) else 0.0 for face in self._faces]
        on_facets = ngs.GridFunction(ngs.FacetFESpace(mesh, order=0))
        lossy = set()
        for element in mesh.Elements(ngs.BND):
            if weights[element.index]:
                (facet,) = element.faces
                on_facets.vec[on_facets.space.GetDofNrs(facet)[0]] = weights[element.index]
                lossy.add(mesh[facet].elements[0].nr)
        integral = on_facets * self._curls * ngs.dx(element_boundary=True)
        return ElementMatrices(self._space, integral, sorted(lossy)) if lossy else None

    def _overlaps(self, lead: Lead, symmetry: Symmetry) -> sparse.csr_array:
        """(N, W) of a lead's modes that have this parity in x and y, with the fields of the whole symmetry.

        The mesh holds only a part of a field's power, and of a lead's face if a mirror cuts it.
        """
        model = self._model
        modes = tuple(mode for mode in lead.modes if mode.parity == symmetry.parity)
        factors = np.full(len(modes), math.sqrt(2 ** len(model.mirrors)))
        if symmetry.z and lead.frame.origin[2]:  # it and its image are two leads, which share the field
            factors *= (symmetry.z if model.is_image(lead) else 1) / 2
        elif symmetry.z:
            factors *= np.equal(z_signs(lead, modes), symmetry.z)
        key = lead.face, lead.body, modes
        if key not in self._face_overlaps:
            self._face_overlaps[key] = self._on_face(lead, modes)
        overlaps = self._face_overlaps[key] @ sparse.diags_array(factors)
        overlaps.eliminate_zeros()
        return overlaps

    def _on_face(self, lead: Lead, modes: Sequence[GuideMode]) -> sparse.csr_array:
        """(N, W) the integrals of the modes times the elements' functions, over the meshed part of a lead's face."""
        if not modes:
            return sparse.csr_array((self._space.ndof, 0))
        points, weights = self._face_rule(lead)
        u, v, _ = lead.frame.local(*points)
        vectors = np.einsum("ac,map->cpm", [lead.frame.u, lead.frame.v], lead.guide.fields(modes, u, v))
        return weights @ sparse.csr_array(vectors.reshape(-1, len(modes)))

    def _face_rule(self, lead: Lead) -> tuple[RealArray, sparse.csr_array]:
        """Quadrature points (3, P) on a lead's face, and the matrix (N, 3P) from a field's values there to overlaps."""
        region = boundary(self._mesh, [face.carries(lead) for face in self._faces])
        assert region.Mask().NumSet(), f"the mesh has no face {lead.face}"
        longest = math.sqrt(
            _AREAS_PER_SQUARE * max(ngs.Integrate(1, self._mesh, ngs.BND, definedon=region, element_wise=True))
        )
        radians = longest * max(mode.cutoff for mode in lead.modes)
        order = self._model.level.order + math.ceil(radians / _RADIANS_PER_ORDER)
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
    # In the metal between a curved face and its chord, Netgen gives a place in the straight element instead.
    located = np.asarray(ngs.CF((ngs.x, ngs.y, ngs.z))(found[is_inside])).reshape(-1, 3)
    is_inside[is_inside] = np.linalg.norm(located - points.T[is_inside], axis=1) < _MISPLACED * np.abs(points).max()
    function = ngs.GridFunction(element_space(mesh, order))

    def at_points(coefficients: RealArray) -> RealArray:
        function.vec.FV().NumPy()[:] = coefficients
        return np.asarray(function(found[is_inside])).T

    values = np.full((len(fields), *points.shape), np.nan, complex)
    if is_inside.any():
        values[..., is_inside] = [at_points(field.real) + 1j * at_points(field.imag) for field in fields]
    return values


def _as_scipy(matrix: Any) -> sparse.csr_array:
    """It shares the values of NGSolve's matrix, which must outlive it."""
    values, columns, starts = (np.asarray(part) for part in matrix.CSR())
    return sparse.csr_array((values, columns, starts.astype(columns.dtype)), shape=(matrix.height, matrix.width))
