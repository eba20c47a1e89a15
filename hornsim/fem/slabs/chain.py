"""A guide with smooth walls as a row of slabs, each joined to the next across a plane by the mortar method."""

import math
from collections.abc import Callable, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from hornsim.arrays import RealArray
from hornsim.fem.mortar import MortarJoint, join_aperture, join_faces, metal_samples
from hornsim.fem.slabs.slab import Slab
from hornsim.waveguide.basis import Basis


class Shoulder(NamedTuple):
    """A ring of metal in one of the guide's two end faces."""

    side: int  # 0 at the guide's start, 1 at its end
    inner: float
    outer: float
    conductivity: float


class GuideMetal(NamedTuple):
    """The conductivities of a guide's two walls in S/m, infinite for a perfect conductor, and its end faces' metal."""

    inner: float
    outer: float
    shoulders: tuple[Shoulder, ...]


class Link(NamedTuple):
    """A slab with its boundary conditions.

    It has N outer unknowns: those of its start plane, of its stop plane, and the tangential E on its lossy metal.
    """

    slab: Slab
    sizes: tuple[int, int]  # at its start and at its stop
    boundary: RealArray  # (slab's unknowns, N) their values for each outer unknown
    stiffness: RealArray  # (N, N) K and M of what its faces do not resolve
    mass: RealArray
    surface: RealArray | None  # (N, N) ∮ √σ E · E′ over its lossy metal


def link_at(
    number: int, slab: Callable[[int], Slab], count: int, apertures: Sequence[Sequence[Basis]], metal: GuideMetal
) -> Link:
    """Joins one of `count` slabs to its neighbours. `apertures` are the bases at the guide's start and at its end."""
    ends = [side for side, at_end in enumerate((number == 0, number == count - 1)) if at_end]
    joints = [
        _join_end(slab(number), side, apertures[side], metal)
        if side in ends
        else _join_slabs(slab(number + side - 1), slab(number + side), side, metal)
        for side in (0, 1)
    ]
    return _link(slab(number), joints, metal, [ring for ring in metal.shoulders if ring.side in ends])


def _join_slabs(before: Slab, after: Slab, side: int, metal: GuideMetal) -> MortarJoint:
    """The projection for the slab that has the shared plane at its `side`. The finer face has the unknowns."""
    finer = max(before.faces[1], after.faces[0], key=lambda face: face.size)
    fixed = {*_dirichlet_unknowns(before, 1, metal, finer.size), *_dirichlet_unknowns(after, 0, metal, finer.size)}
    free = np.delete(np.arange(finer.size), list(fixed))
    projection, stiffness, mass = join_faces((before if side else after).faces[side], finer, before.order)
    return MortarJoint(projection[:, free], stiffness[np.ix_(free, free)], mass[np.ix_(free, free)])


def _dirichlet_unknowns(slab: Slab, side: int, metal: GuideMetal, size: int) -> list[int]:
    """Which of a face's `size` unknowns are held at 0: the values of v on a perfect wall and on the tip of a rod."""
    fixed = []
    if slab.has_inner_wall and (math.isinf(metal.inner) or not slab.faces[side].radii[0]):
        fixed.append(size // 2)
    if math.isinf(metal.outer):
        fixed.append(size - 1)
    return fixed


def _join_end(slab: Slab, side: int, bases: Sequence[Basis], metal: GuideMetal) -> MortarJoint:
    """The projection of the apertures at one end of the guide onto the face of the slab there."""
    face = slab.faces[side]
    joints = [join_aperture(face, basis, slab.order) for basis in bases]
    projection = np.concatenate([np.empty((face.size, 0)), *(joint.projection for joint in joints)], axis=1)
    projection[_dirichlet_unknowns(slab, side, metal, face.size)] = 0
    return MortarJoint(
        projection, _block_diagonal([j.stiffness for j in joints]), _block_diagonal([j.mass for j in joints])
    )


def _link(slab: Slab, joints: Sequence[MortarJoint], metal: GuideMetal, shoulders: Sequence[Shoulder]) -> Link:
    """Gathers a slab's two joints and its lossy metal into one map from the outer unknowns."""
    walls = [(True, metal.outer), (False, metal.inner)] if slab.has_inner_wall else [(True, metal.outer)]
    walls = [(is_outer, conductivity) for is_outer, conductivity in walls if math.isfinite(conductivity)]
    shoulders = [ring for ring in shoulders if math.isfinite(ring.conductivity)]
    on_rings = [np.concatenate(slab.faces[ring.side].within(ring.inner, ring.outer)) for ring in shoulders]
    on_walls = [slab.wall_unknowns(outer) for outer, _ in walls]
    start, stop = (joint.projection.shape[1] for joint in joints)
    ends = np.cumsum([start + stop, *map(len, on_rings), *map(len, on_walls)])
    columns = [np.arange(*pair) for pair in pairwise(ends)]
    faces = [np.zeros((face.size, ends[-1])) for face in slab.faces]
    faces[0][:, :start], faces[1][:, start : start + stop] = (joint.projection for joint in joints)
    for ring, rows, own in zip(shoulders, on_rings, columns, strict=False):
        faces[ring.side][rows, own] = 1
    boundary = np.zeros((slab.size, ends[-1]))
    for side, values in enumerate(faces):
        unknowns, rows = slab.face_unknowns(side)
        boundary[unknowns] = values[rows]
    for rows, own in zip(on_walls, columns[len(on_rings) :], strict=True):
        boundary[rows, own] = 1
    samples = [slab.wall_samples(outer, boundary) * conductivity**0.25 for outer, conductivity in walls]
    for side, inner, outer, conductivity in shoulders:
        samples.append(metal_samples(slab.faces[side], inner, outer, slab.order) @ faces[side] * conductivity**0.25)
    surface = np.concatenate(samples).T @ np.concatenate(samples) if samples else None
    rest = np.zeros((ends[-1] - start - stop,) * 2)
    stiffness = _block_diagonal([*(joint.stiffness for joint in joints), rest])
    mass = _block_diagonal([*(joint.mass for joint in joints), rest])
    return Link(slab, (start, stop), boundary, stiffness, mass, surface)


def _block_diagonal(blocks: Sequence[RealArray]) -> RealArray:
    """The block-diagonal matrix. Every solve loads this module, and scipy.linalg is slow to load."""
    ends = np.cumsum([0, *map(len, blocks)])
    whole = np.zeros((ends[-1], ends[-1]))
    for block, (start, stop) in zip(blocks, pairwise(ends), strict=True):
        whole[start:stop, start:stop] = block
    return whole
