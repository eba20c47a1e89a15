"""Moves a mesh onto a nearby shape, so that its S-matrix varies smoothly with every dimension.

The displacement is harmonic, and a penalty holds each face on its new surface, along which it may slide. Where two
faces lie flush and only one of them moves, the step is spread over their elements, which is right to first order.
"""

import math

import ngsolve as ngs
import numpy as np

from hornsim.cad.primitives import body_surfaces
from hornsim.chain.solid.elements.mesher import Mesh, mesh_faces
from hornsim.chain.solid.model import Model
from hornsim.chain.solid.reduced import CoarseMesh, Distorted

_ORDER = 3  # it follows an arc of 60° to a part in 10⁴ of the move
_STIFFENING = 0.5  # an element's stiffness goes as its volume to minus this power, so the small ones move rigidly
_PENALTY = 1e4  # of a face, over its element's stiffness: it misses its surface by about the inverse of this
_ITERATIONS = 4  # each gains the ratio of a face's radius to the move. A fixed count keeps the result smooth
_MOST_STRAIN = 0.5  # beyond it the mesh is no longer as good as a new one
_MOST_MISFIT = 2e-3  # wavelengths: the error of spreading such a step, (kδ)², is about 1e-4


def deform(mesh: Mesh, coarse: CoarseMesh, model: Model) -> None:
    """Moves a mesh of `coarse.bodies` onto the model's. Raises Distorted if that is too far."""
    space = ngs.VectorH1(mesh, order=_ORDER)
    trial, test = space.TnT()
    moves = ngs.GridFunction(space)
    normal, misfit = _constraints(mesh, coarse, model, moves)
    volumes = ngs.GridFunction(ngs.L2(mesh, order=0))
    volumes.vec.FV().NumPy()[:] = ngs.Integrate(ngs.CF(1), mesh, element_wise=True).NumPy()
    penalty = _PENALTY * ngs.BoundaryFromVolumeCF(volumes ** (-_STIFFENING - 1 / 3))
    on_faces = ngs.ds(bonus_intorder=_ORDER)
    form = ngs.BilinearForm(space, symmetric=True)
    form += volumes**-_STIFFENING * ngs.InnerProduct(ngs.Grad(trial), ngs.Grad(test)) * ngs.dx
    form += penalty * (normal * trial) * (normal * test) * on_faces
    inverse = form.Assemble().mat.Inverse(inverse="sparsecholesky")
    pull = ngs.LinearForm(penalty * (normal * moves - misfit) * (normal * test) * on_faces)
    for _ in range(_ITERATIONS):
        moves.vec.data = inverse * pull.Assemble().vec
    strain = np.asarray(ngs.Grad(moves)(_points(mesh, ngs.VOL))).reshape(-1, 3, 3)
    worst_misfit = np.abs(misfit(_points(mesh, ngs.BND))).max()
    if not (
        np.abs(np.linalg.eigvalsh(strain + strain.mT)).max() / 2 < _MOST_STRAIN
        and worst_misfit < _MOST_MISFIT * 2 * math.pi / model.high
    ):
        raise Distorted("the transition's mesh could not be moved onto its shape")
    mesh.SetDeformation(moves)


def _constraints(mesh: Mesh, coarse: CoarseMesh, model: Model, moves: ngs.CF) -> tuple[ngs.CF, ngs.CF]:
    """On each face, its normal, and how far along that its moved points are from their new surface."""
    old, new = body_surfaces(coarse.bodies), body_surfaces(model.bodies)
    point = ngs.x, ngs.y, ngs.z
    moved = [coordinate + moves[axis] for axis, coordinate in enumerate(point)]
    normals, misfits = [], []
    for face in mesh_faces(mesh):
        if face.name in old:
            distance = old[face.name](*point)
            normals.append(ngs.CF(tuple(distance.Diff(coordinate) for coordinate in point)))
            misfits.append(new[face.name](*moved) - distance)
        else:  # a mirror, or a face from a STEP file
            normals.append(ngs.specialcf.normal(3))
            misfits.append(normals[-1] * moves)
    return ngs.CF(normals), ngs.CF(misfits)


def _points(mesh: Mesh, kind: ngs.comp.VorB) -> np.ndarray:
    shapes = {element.type for element in mesh.Elements(kind)}
    return mesh.MapToAllElements({shape: ngs.IntegrationRule(shape, _ORDER) for shape in shapes}, kind)
