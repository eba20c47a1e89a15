"""Ties the functions in one of a mesh's planes to those of an aperture."""

import numpy as np

from hornsim.fem.mortar import Face, join_aperture
from hornsim.fem.triangles.mesh import TriangleMesh
from hornsim.fem.triangles.system import Tie
from hornsim.geometry.parts.space import Kind
from hornsim.waveguide.basis import Basis


def tie_to(mesh: TriangleMesh, kind: Kind, basis: Basis) -> Tie:
    """For an aperture in the first plane (Kind.START) or in the last."""
    rows = mesh.rim_of(kind)
    middles = mesh.points[mesh.rim[rows]].imag.mean(axis=1)
    rows = rows[np.argsort(middles)][(basis.inner < np.sort(middles)) & (np.sort(middles) < basis.outer)]
    outward = mesh.rim[rows, ::-1] if kind == Kind.START else mesh.rim[rows]
    w: list[tuple[int, int]] = []  # the number and the sign of each of the face's unknowns
    v = [(outward[0, 0], 1)]
    for (low, high), own in zip(outward.tolist(), mesh.numbers_along(rows), strict=True):
        # The mesh's edges run from the lower number to the higher, and a face's rings run outward.
        degree = (len(own) + 1) // 2
        signs = (1 if low < high else -1) ** np.arange(1, degree + 1)
        w += zip(own[:degree], signs, strict=True)
        v += [*zip(own[degree:], signs[1:], strict=True), (high, 1)]
    degrees = tuple((len(own) + 1) // 2 for own in mesh.numbers_along(rows))
    face = Face(np.array([basis.inner, *mesh.points[outward[1:, 0]].imag, basis.outer]), degrees)
    joint, free = join_aperture(face, basis, basis.spec.order), np.concatenate(face.within(basis.inner, basis.outer))
    numbers, signs = np.array(w + v)[free].T
    eps_r = mesh.fillings[mesh.rim_elements[rows[0]], 0]
    return Tie(numbers, signs[:, None] * joint.projection[free], joint.stiffness, eps_r * joint.mass)
