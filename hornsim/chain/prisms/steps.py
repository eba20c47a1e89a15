"""A step between two guides, or several that stand close together, on one mesh.

The unknowns are the amplitudes of each aperture's own modes. Each guide's modal voltages are linear in them.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from hornsim.arrays import RealArray
from hornsim.chain.junction import Parity
from hornsim.chain.prisms.plane.coupling import CouplingIntegrals, CouplingMatrix, Families
from hornsim.chain.prisms.plane.eigenmodes import mode_families
from hornsim.chain.prisms.plane.elements import Numbering, Space
from hornsim.chain.prisms.plane.grading import Fineness, GradedMesh, graded
from hornsim.chain.prisms.plane.outlines import Mirrors, Outlines, narrowest, width_of
from hornsim.chain.prisms.plane.triangles import Triangles
from hornsim.chain.prisms.plane.triangulation import triangulate
from hornsim.errors import OutOfReach
from hornsim.geometry.coincidence import SAME_PLACE
from hornsim.progress import check_time
from hornsim.solver.blocks.cache import SETUPS

MAX_BYTES = 3e9  # most of what a small machine can spare; the eigenproblems then take minutes
_BYTES_PER_ENTRY = 130  # for each pair of a guide's unknowns, while a step of one aperture is solved
_KEPT_BYTES_PER_ENTRY = 36  # and afterwards, for each parity
_CONTACT = 3e-5  # of the widest guide. Walls nearer than this share an edge, which may change an area by half of it
_CONTACT_OF_GAP = 0.1  # and no more than this of a thin septum or slot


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

    families: Families
    # With each of its apertures, of which aperture n follows guide n. It is None for one that is the whole guide.
    couplings: dict[int, CouplingMatrix | None]

    def voltages(self, aperture: int, amplitudes: RealArray) -> RealArray:
        """Its modes' voltages, for some columns of amplitudes of an aperture's modes."""
        coupling = self.couplings[aperture]
        return amplitudes if coupling is None else coupling.voltages(amplitudes)


class StepAperture(NamedTuple):
    """The opening that two of a step's guides share, with its modes of each parity."""

    space: Space
    by_parity: list[Families]


@dataclass(frozen=True, eq=False)
class StepModes:
    """The guides of a `StepSpec`."""

    spaces: list[Space]
    by_parity: list[list[StepGuide]]
    apertures: list[StepAperture]

    def carried(self, drawn: "StepModes", fields: list[list[RealArray]]) -> list[list[RealArray]]:
        """The amplitudes, by parity and aperture, of fields that are given in the modes of this mesh before it moved.

        The modes' signs and order are arbitrary. So a TE field keeps its curl in each element, and a TM field its v.
        """
        found: list[list[RealArray]] = [[] for _ in fields]
        for number, (own, before) in enumerate(zip(self.apertures, drawn.apertures, strict=True)):
            stiffnesses = before.space.matrices()[0], own.space.matrices()[0]
            for carried, amplitudes, new, old in zip(found, fields, own.by_parity, before.by_parity, strict=True):
                parts = np.split(amplitudes[number], [len(old[0].cutoffs)])
                moved = [
                    to.potentials.T @ (stiffness @ (start.potentials @ part))
                    for to, stiffness, start, part in zip(new, stiffnesses, old, parts, strict=True)
                ]
                carried.append(np.concatenate(moved))
        return found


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


def step_for(spec: StepSpec, owner: object) -> StepModes:
    """The step of a spec, which is kept for later. Raises OutOfReach before it takes too much memory."""
    step = SETUPS.get(spec, owner)
    if step is None:
        check_memory([spec])
        step = _solved(spec)
        SETUPS.put(spec, step, _bytes(spec)[0], owner)
    return step


@lru_cache(maxsize=256)
def _bytes(spec: StepSpec) -> tuple[int, int]:
    """About how much memory a step keeps, and how much more it takes while it is solved."""
    entries = [_numbering(spec.mesh, spec.mirrors, (n,)).size ** 2 for n in range(len(spec.guides))]
    apertures = max(1, len(spec.guides) - 1)
    return _KEPT_BYTES_PER_ENTRY * sum(entries) * len(spec.parities), _BYTES_PER_ENTRY * max(entries) * apertures**2


@lru_cache(maxsize=256)
def _numbering(spec: MeshSpec, mirrors: Mirrors, guides: tuple[int, ...]) -> Numbering:
    return Numbering(_mesh(spec, mirrors), guides)


@lru_cache(maxsize=128)
def _mesh(spec: MeshSpec, mirrors: Mirrors) -> GradedMesh:
    """The mesh of a spec over the sector of these mirrors."""
    mesh = graded(_triangles_for(spec.guides, spec.mirrors, spec.size), spec.guides, spec.size, spec.fineness)
    return mesh.unfolded(mirrors)


@lru_cache(maxsize=128)
def _triangles_for(guides: tuple[Outlines, ...], mirrors: Mirrors, size: float) -> Triangles:
    """They serve every level."""
    contact = min(_CONTACT * max(map(width_of, guides)), _CONTACT_OF_GAP * min(map(narrowest, guides)))
    return triangulate(guides, mirrors, size, max(contact, SAME_PLACE))


def _solved(spec: StepSpec) -> StepModes:
    triangles = _mesh(spec.mesh, spec.mirrors).triangles
    numbers = range(len(spec.guides))
    spaces = [Space(_numbering(spec.mesh, spec.mirrors, (n,)), triangles.fitted(spec.guides, n)) for n in numbers]
    families = [mode_families(space, spec.parities) for space in spaces]
    by_parity = [[StepGuide(own, {}) for own in guides] for guides in zip(*families, strict=True)]
    apertures = []
    for number, pair in enumerate(pairwise(numbers)):
        numbering = _numbering(spec.mesh, spec.mirrors, pair)
        within = next((n for n in pair if len(spaces[n].elements) == len(numbering.elements)), None)
        aperture = Space(numbering, spaces[number].triangles) if within is None else spaces[within]
        own = mode_families(aperture, spec.parities) if within is None else families[within]
        apertures.append(StepAperture(aperture, own))
        for n in pair:
            integrals = None if n == within else CouplingIntegrals(spaces[n], aperture)
            for guides, modes in zip(by_parity, own, strict=True):
                guides[n].couplings[number] = integrals.between(guides[n].families, modes) if integrals else None
    return StepModes(spaces, by_parity, apertures)
