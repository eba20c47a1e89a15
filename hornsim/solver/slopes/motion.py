"""How the dimensions that decide each block move, from a structure to each of P that differ a little from it."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from functools import cached_property

import numpy as np

from hornsim.arrays import Array, RealArray
from hornsim.geometry.outside.outline import body_outline
from hornsim.geometry.structure import Outline, Structure, Wall
from hornsim.solver.blocks.layout import Layout, permittivity
from hornsim.solver.blocks.perturbation import Radius, log_conductivities, with_radii
from hornsim.solver.blocks.plan import same_network
from hornsim.solver.setup import Problem, laid_out
from hornsim.waveguide.basis import BasisSpec


def layout_near(problem: Problem, other: Structure) -> Layout:
    """Of a structure near the problem's."""
    return laid_out(problem, other, problem.structure)


def is_alike(layout: Layout, other: Layout) -> bool:
    """Whether the two have one topology, so that each face of the other is the same face of this one, moved."""
    return (
        same_network(layout, other)
        and _topology(layout) == _topology(other)
        and all(a.space.has_contacts_of(b.space) for a, b in zip(layout.stretches, other.stretches, strict=True))
    )


def _topology(layout: Layout) -> tuple[object, ...]:
    """What `same_network` leaves open: which way each step goes, and the corners of whatever is meshed."""
    structure, guides = layout.structure, layout.guides
    pairs = [
        (guides[each.guides[0]].last, guides[each.guides[-1]].region) for each in layout.apertures if any(each.steps)
    ]
    widenings = [(after.inner < before.inner, after.outer > before.outer) for before, after in pairs]
    corners = len(body_outline(structure)) if isinstance(structure.outside, Wall | Outline) else 0
    regions = [len(section.regions) for section in structure.sections] if layout.stretches else None
    return structure.lossy, widenings, corners, regions, [len(part.outline) for part in structure.parts]


class Motion:
    """Rows (P,) of changes. The layouts must be alike."""

    def __init__(self, layout: Layout, others: Sequence[Layout]) -> None:
        self.layout, self.others = layout, others
        self._walls = self.changes(lambda each: [(g.region.inner, g.region.outer) for g in each.guides])
        self._ends = self.changes(lambda each: [(aperture.inner, aperture.outer) for aperture in each.apertures])
        self.lengths = self.changes(lambda each: [guide.length for guide in each.guides])
        self.fillings = self.changes(lambda each: [permittivity(guide.region) for guide in each.guides])
        self.metals = self.changes(lambda each: log_conductivities(each.structure))

    def changes(self, numbers: Callable[[Layout], Sequence[object] | Array]) -> Array:
        """(..., P) of any numbers that a layout gives."""
        return np.moveaxis(np.array([numbers(other) for other in self.others]) - np.array(numbers(self.layout)), 0, -1)

    def walls(self, guide: int) -> list[Radius]:
        """The inner and the outer."""
        region = self.layout.guides[guide].region
        return [
            Radius(*pair) for pair in zip((region.inner, region.outer), map(_packed, self._walls[guide]), strict=True)
        ]

    def radii(self, aperture: int, basis: BasisSpec) -> list[Radius]:
        """The basis's two ends, then its edge functions' radii. One that faces another edge goes with that edge."""
        z = self.layout.apertures[aperture].z
        ends = [
            Radius(*pair) for pair in zip((basis.inner, basis.outer), map(_packed, self._ends[aperture]), strict=True)
        ]
        still = [(z, _packed(np.zeros(len(self.others))))]

        def edge(radius: float) -> Radius:
            own = [end for end in ends if end.value == radius]
            return own[0] if own else Radius(radius, min(self._edges[radius] or still, key=lambda e: abs(e[0] - z))[1])

        return [*ends, *(edge(family.radius) for family in basis.edge_families)]

    def basis(self, aperture: int, basis: BasisSpec, other: int) -> BasisSpec:
        """As it is in one of the other structures."""
        there = self.others[other].apertures[aperture]
        ends = {basis.inner: there.inner, basis.outer: there.outer}
        radii = self.radii(aperture, basis)
        return with_radii(basis, [ends.get(radius.value, radius.value + float(radius.row[other])) for radius in radii])

    @cached_property
    def _edges(self) -> defaultdict[float, list[tuple[float, bytes]]]:
        edges = defaultdict(list)
        for aperture, rows in zip(self.layout.apertures, self._ends, strict=True):
            for radius, row in zip((aperture.inner, aperture.outer), rows, strict=True):
                edges[radius].append((aperture.z, _packed(row)))
        return edges


def part_way(start: BasisSpec, end: BasisSpec, share: float) -> BasisSpec:
    """Between two places of one basis."""
    first, last = (
        [basis.inner, basis.outer, *(family.radius for family in basis.edge_families)] for basis in (start, end)
    )
    return with_radii(start, [a + share * (b - a) for a, b in zip(first, last, strict=True)])


def _packed(row: RealArray) -> bytes:
    return (row + 0.0).tobytes()  # −0 is 0
