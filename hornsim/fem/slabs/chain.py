"""A guide with smooth walls as a row of slabs, each joined to the next across a plane."""

import math
from collections.abc import Callable, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from hornsim.arrays import RealArray
from hornsim.fem.mortar import Joint, join_aperture, join_faces, metal_samples
from hornsim.fem.slabs.slab import Slab
from hornsim.waveguide.basis import Basis


class Shoulder(NamedTuple):
    """A ring of metal in one of the guide's two end faces."""

    side: int
    inner: float
    outer: float
    conductivity: float


class GuideMetal(NamedTuple):
    """Conductivities in S/m, infinite for a perfect conductor."""

    inner: float
    outer: float
    shoulders: tuple[Shoulder, ...]


class Link(NamedTuple):
    """A slab's place in the row. Its N outer unknowns are those of its start, of its stop, and of its lossy metal."""

    slab: Slab
    sizes: tuple[int, int]  # at its start and at its stop
    boundary: RealArray  # (slab's unknowns, N)
    stiffness: RealArray  # (N, N) K and M of what its faces do not resolve
    mass: RealArray
    surface: RealArray | None  # (N, N) ∮ √σ E · E′ over its lossy metal


def link_at(
    number: int, slab: Callable[[int], Slab], count: int, apertures: Sequence[Sequence[Basis]], metal: GuideMetal
) -> Link:
    """Of one of `count` slabs. `apertures` are those at the guide's start and at its end."""
    ends = (0,) * (not number) + (1,) * (number == count - 1)
    joints = [
        _join_end(slab(number), side, apertures[side], metal)
        if side in ends
        else _join_slabs(slab(number + side - 1), slab(number + side), side, metal)
        for side in (0, 1)
    ]
    return _link(slab(number), joints, metal, [ring for ring in metal.shoulders if ring.side in ends])


def _join_slabs(before: Slab, after: Slab, side: int, metal: GuideMetal) -> Joint:
    """For the one whose `side` their plane is. The finer face has the unknowns."""
    finer = max(before.faces[1], after.faces[0], key=lambda face: face.size)
    pinned = {*_pinned(before, 1, metal, finer.size), *_pinned(after, 0, metal, finer.size)}
    free = np.delete(np.arange(finer.size), list(pinned))
    projection, stiffness, mass = join_faces((before if side else after).faces[side], finer, before.order)
    return Joint(projection[:, free], stiffness[np.ix_(free, free)], mass[np.ix_(free, free)])


def _pinned(slab: Slab, side: int, metal: GuideMetal, size: int) -> list[int]:
    """Of a face with `size` unknowns, the values of v on perfect walls and on the point of a rod."""
    on_metal = slab.curves[0].any() and (math.isinf(metal.inner) or not slab.faces[side].radii[0])
    return [size // 2] * bool(on_metal) + [size - 1] * math.isinf(metal.outer)


def _join_end(slab: Slab, side: int, bases: Sequence[Basis], metal: GuideMetal) -> Joint:
    face = slab.faces[side]
    joints = [join_aperture(face, basis, slab.order) for basis in bases]
    projection = np.concatenate([np.empty((face.size, 0)), *(joint.projection for joint in joints)], axis=1)
    projection[_pinned(slab, side, metal, face.size)] = 0
    return Joint(projection, _diagonal([j.stiffness for j in joints]), _diagonal([j.mass for j in joints]))


def _link(slab: Slab, joints: Sequence[Joint], metal: GuideMetal, shoulders: Sequence[Shoulder]) -> Link:
    walls = [(True, metal.outer), *[(False, metal.inner)] * bool(slab.curves[0].any())]
    walls = [wall for wall in walls if math.isfinite(wall[1])]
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
    stiffness, mass = (_diagonal([joints[0][part], joints[1][part], rest]) for part in (1, 2))
    return Link(slab, (start, stop), boundary, stiffness, mass, surface)


def _diagonal(blocks: Sequence[RealArray]) -> RealArray:
    ends = np.cumsum([0, *map(len, blocks)])
    whole = np.zeros((ends[-1], ends[-1]))
    for block, (start, stop) in zip(blocks, pairwise(ends), strict=True):
        whole[start:stop, start:stop] = block
    return whole
