"""Constrains the dofs in one of a mesh's end planes to follow an aperture's basis, by the mortar method."""

import numpy as np

from hornsim.fem.mortar import MeshFace, join_aperture
from hornsim.fem.triangles.mesh import TriangleMesh
from hornsim.fem.triangles.system import ApertureConstraint
from hornsim.geometry.parts.domain import SideKind
from hornsim.waveguide.basis import Basis


def tie_to(mesh: TriangleMesh, kind: SideKind, basis: Basis) -> ApertureConstraint:
    """The constraint for an aperture in the mesh's first plane (SideKind.START) or in its last (Kind.END)."""
    rows = mesh.boundary_of(kind)
    middles = mesh.points[mesh.boundary_edges[rows]].imag.mean(axis=1)
    rows = rows[np.argsort(middles)][(basis.inner < np.sort(middles)) & (np.sort(middles) < basis.outer)]
    outward = mesh.boundary_edges[rows, ::-1] if kind == SideKind.START else mesh.boundary_edges[rows]
    w: list[tuple[int, int]] = []  # the dof and the sign of each of the face's unknowns
    v = [(outward[0, 0], 1)]
    for (low, high), edge_dofs in zip(outward.tolist(), mesh.edge_dofs(rows), strict=True):
        # The mesh's edges run from the lower number to the higher, and a face's rings run outward.
        degree = (len(edge_dofs) + 1) // 2
        signs = (1 if low < high else -1) ** np.arange(1, degree + 1)
        w += zip(edge_dofs[:degree], signs, strict=True)
        v += [*zip(edge_dofs[degree:], signs[1:], strict=True), (high, 1)]
    degrees = tuple((len(edge_dofs) + 1) // 2 for edge_dofs in mesh.edge_dofs(rows))
    face = MeshFace(np.array([basis.inner, *mesh.points[outward[1:, 0]].imag, basis.outer]), degrees)
    joint = join_aperture(face, basis, basis.spec.order)
    free = np.concatenate(face.within(basis.inner, basis.outer))
    dofs, signs = np.array(w + v)[free].T
    eps_r = mesh.eps_r[mesh.boundary_elements[rows[0]]]
    return ApertureConstraint(dofs, signs[:, None] * joint.projection[free], joint.stiffness, eps_r * joint.mass)
