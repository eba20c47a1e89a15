"""A step between two guides, or several that stand close together, on one mesh.

The unknowns are the Nédélec coefficients of E across each aperture. Each guide's modal voltages are linear in them.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from hornsim.arrays import IntArray, RealArray
from hornsim.chain.junction import Parity
from hornsim.chain.prisms.plane.elements import ElementMatrices, GuideSpace, Numbering
from hornsim.chain.prisms.plane.grading import Fineness, graded
from hornsim.chain.prisms.plane.modes import ModeFamily, mode_families
from hornsim.chain.prisms.plane.outlines import Mirrors, Outlines, narrowest, width_of
from hornsim.chain.prisms.plane.triangles import Triangles
from hornsim.chain.prisms.plane.triangulation import triangulate
from hornsim.errors import OutOfReach
from hornsim.geometry.coincidence import SAME_PLACE
from hornsim.progress import check_time
from hornsim.solver.blocks.cache import SETUPS

MAX_BYTES = 3e9  # most of what a small machine can spare; the eigenproblems then take minutes
_BYTES_PER_ENTRY = 40  # for each pair of a guide's vector unknowns, while its modes are found
_KEPT_BYTES_PER_ENTRY = 14  # and afterwards, for each parity
_CONTACT = 2e-4  # of the widest guide. Walls nearer than this share an edge, which errs by about its square
_CONTACT_OF_GAP = 0.1  # and no more than this of a thin septum or slot
_PARTED = 1e-11  # mm: two guides' meshes that differ by less are one


class MeshSpec(NamedTuple):
    """All that decides a mesh."""

    guides: tuple[Outlines, ...]
    mirrors: Mirrors
    size: float  # mm, of the largest triangles
    fineness: Fineness


class StepSpec(NamedTuple):
    """All that decides a step. Its guides may differ a little from the mesh's, and may have fewer mirrors."""

    mesh: MeshSpec
    guides: tuple[Outlines, ...]
    mirrors: Mirrors
    parities: tuple[Parity, ...]


class StepGuide(NamedTuple):
    """The modes of one parity in one of a step's guides."""

    families: list[ModeFamily]
    voltages: dict[int, RealArray]  # (modes, unknowns) for each aperture that it has; aperture n follows guide n


@dataclass(frozen=True, eq=False)
class Step:
    """The guides of a `StepSpec`."""

    spaces: list[GuideSpace]
    by_parity: list[list[StepGuide]]


def check_memory(specs: Sequence[StepSpec]) -> None:
    """Raises OutOfReach if these steps would not fit together. Only their meshes are made."""
    kept = working = 0.0
    for spec in dict.fromkeys(specs):
        check_time()
        own_kept, own_working = _bytes(spec)
        kept += own_kept
        working = max(working, own_working)
        if kept + working > MAX_BYTES:
            raise OutOfReach(
                f"the modes of the transition would take over {MAX_BYTES / 1e9:g} GB; check its units, or give it "
                "fewer blocks, outlines of fewer sides, or a plane of symmetry"
            )


def step_for(spec: StepSpec, owner: object) -> Step:
    """The step of a spec, which is kept for later. Raises OutOfReach before it takes too much memory."""
    step = SETUPS.get(spec, owner)
    if step is None:
        check_memory([spec])
        step = _solved(spec, numbering_for(spec.mesh, spec.mirrors))
        SETUPS.put(spec, step, _bytes(spec)[0], owner)
    return step


@lru_cache(maxsize=256)
def _bytes(spec: StepSpec) -> tuple[int, int]:
    """About how much memory a step keeps, and how much more it takes while it is solved."""
    numbering = numbering_for(spec.mesh, spec.mirrors)
    entries = [len(numbering.free(numbering.elements_of(n), Parity(1, 1))[0]) ** 2 for n in range(len(spec.guides))]
    return _KEPT_BYTES_PER_ENTRY * sum(entries) * len(spec.parities), _BYTES_PER_ENTRY * max(entries)


@lru_cache(maxsize=128)
def numbering_for(spec: MeshSpec, mirrors: Mirrors) -> Numbering:
    """The mesh of a spec over the sector of these mirrors, with its unknowns."""
    mesh = graded(_triangles_for(spec.guides, spec.mirrors, spec.size), spec.guides, spec.size, spec.fineness)
    return Numbering(mesh.unfolded(mirrors))


@lru_cache(maxsize=128)
def _triangles_for(guides: tuple[Outlines, ...], mirrors: Mirrors, size: float) -> Triangles:
    """They serve every level."""
    contact = min(_CONTACT * max(map(width_of, guides)), _CONTACT_OF_GAP * min(map(narrowest, guides)))
    return triangulate(guides, mirrors, size, max(contact, SAME_PLACE))


def _solved(spec: StepSpec, numbering: Numbering) -> Step:
    count = len(spec.guides)
    spaces = [GuideSpace(numbering, numbering.mesh.triangles.fitted(spec.guides, n), n) for n in range(count)]
    by_parity: list[list[StepGuide]] = [[] for _ in spec.parities]
    for number, space in enumerate(spaces):
        matrices = space.matrices()
        for guides, parity in zip(by_parity, spec.parities, strict=True):
            check_time()
            families = list(mode_families(space, matrices, parity))
            voltages = {}
            for aperture in range(max(number - 1, 0), min(number + 1, count - 1)):
                dofs = numbering.free(numbering.elements_of(aperture, aperture + 1), parity)[0]
                voltages[aperture] = _voltages(space, matrices, families, dofs, spaces[aperture])
            guides.append(StepGuide(families, voltages))
    return Step(spaces, by_parity)


def _voltages(
    space: GuideSpace, matrices: ElementMatrices, families: list[ModeFamily], dofs: IntArray, drawn_on: GuideSpace
) -> RealArray:
    """(modes, unknowns) ∫ e · f dA, where the aperture's functions f are those of the space that they are drawn on.

    Where two walls have parted, this guide's mesh lies a small d from that one. Then f is this mesh's own function
    plus its Lie derivative, ∇(d · f) + (ẑ × d) curl f, and the gradient's overlap with a TM mode ∇v is κ² ∫ v d · f.
    """
    products, potentials = matrices.vectors, None
    if np.abs(space.triangles.points - drawn_on.triangles.points).max() > _PARTED or not np.allclose(
        space.triangles.turns, drawn_on.triangles.turns, rtol=0, atol=_PARTED
    ):
        places, weights = space.rule()
        samples = space.samples(places, space.elements)
        shapes = space.shapes(places)
        vectors = space.vectors(samples, shapes)
        areas = weights * np.abs(samples.jacobians)
        moves = ((samples.points - drawn_on.samples(places, space.elements).points) * areas)[..., None]
        turned = moves.real * vectors[1] - moves.imag * vectors[0]
        products = products + turned.mT @ (shapes[2] / samples.jacobians[..., None])
        potentials = shapes[3].T @ (moves.real * vectors[0] + moves.imag * vectors[1])
    rows = []
    for family in families:
        voltages = family.coefficients.T @ space.assembled(products, family.dofs, dofs)
        if potentials is not None and not family.is_te:
            gradients = family.coefficients.T @ space.assembled(potentials, family.dofs, dofs)
            voltages += family.cutoffs[:, None] ** 2 * gradients
        rows.append(voltages)
    return np.concatenate(rows)
