"""How a guide moves, from a structure to each of P that differ a little from it: what a block's derivatives are for."""

import math
from collections import defaultdict
from collections.abc import Callable, Sequence
from functools import cached_property, lru_cache
from typing import NamedTuple

import numpy as np

from hornsim.arrays import Array, RealArray
from hornsim.geometry.structure import Structure
from hornsim.numerics.spanning import SpanningRows, spanning_rows
from hornsim.solver.blocks.discretisation import Discretisation
from hornsim.solver.blocks.layout import Layout, permittivity
from hornsim.solver.blocks.overlaps import OverlapFactory
from hornsim.solver.blocks.plan import GuideSpec
from hornsim.waveguide.basis import Basis, BasisSpec

ROUNDING = 2e-8  # mm: a structure's dimensions are kept to 1e-9, and sums of them are differenced
_KEPT_BASES = 32  # those of one guide, in all its steps


class Radius(NamedTuple):
    """A radius and its changes. Equal ones are one surface, as far as the P structures can tell."""

    value: float
    changes: bytes  # of P floats

    @property
    def row(self) -> RealArray:
        """(P,) the radius's change in each of the perturbed structures."""
        return np.frombuffer(self.changes)


class LayoutMotion:
    """The changes from a layout to P others of its topology. The last axis of each array runs over those.

    With `freezes_loss`, a block may keep the wall loss that it has as drawn, where that loss is small. That changes
    the waves' derivatives by a few parts in a thousand of the greatest, and spoils those of the loss itself.
    """

    def __init__(self, layout: Layout, others: Sequence[Layout], freezes_loss: bool = False) -> None:
        self.layout = layout
        self.others = others
        self.freezes_loss = freezes_loss
        self._walls = self.changes(lambda each: [(g.region.inner, g.region.outer) for g in each.guides])
        self._ends = self.changes(lambda each: [(aperture.inner, aperture.outer) for aperture in each.apertures])
        self.lengths = self.changes(lambda each: [guide.length for guide in each.guides])
        self.fillings = self.changes(lambda each: [permittivity(guide.region) for guide in each.guides])
        self.metals = self.changes(lambda each: log_conductivities(each.structure))

    def changes(self, numbers: Callable[[Layout], Sequence[object] | Array]) -> Array:
        """(..., P) the changes of any numbers that a layout gives."""
        return np.moveaxis(np.array([numbers(other) for other in self.others]) - np.array(numbers(self.layout)), 0, -1)

    def walls(self, guide: int) -> list[Radius]:
        """A guide's inner and outer wall."""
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
        """An aperture's basis as it is in one of the other layouts."""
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


class FrozenFactory(OverlapFactory):
    """Making a moved basis orthonormal anew would turn its functions among themselves, so it keeps the old mixture."""

    def __init__(self) -> None:
        super().__init__()
        self._mixtures: dict[tuple[GuideSpec, BasisSpec], RealArray] = {}

    def freeze(
        self, normalisers: Sequence[GuideSpec], bases: Sequence[BasisSpec], transforms: Sequence[RealArray]
    ) -> "FrozenFactory":
        """Fixes the mixtures for the next block. A round basis needs nothing, since it is made at unit radius."""
        faces = zip(normalisers, bases, transforms, strict=True)
        # Equal bases with other normalising guides have other mixtures.
        self._mixtures = {(normaliser, basis): mixture for normaliser, basis, mixture in faces if not basis.is_round}
        return self

    def orthonormal(self, normaliser: GuideSpec, spec: BasisSpec) -> tuple[Basis, RealArray]:
        transform = self._mixtures.get((normaliser, spec))
        if transform is None:
            return super().orthonormal(normaliser, spec)
        return _mixed_basis(spec, transform.tobytes()), transform


@lru_cache(maxsize=_KEPT_BASES)
def _mixed_basis(spec: BasisSpec, transform: bytes) -> Basis:
    """A step leaves some of a guide's apertures as they are, and moves the others as it does for the next guide."""
    return Basis(spec).mixed(np.frombuffer(transform).reshape(spec.size, -1))


class ApertureMotion:
    """How some apertures move. `factory` serves whatever is built on their moved functions."""

    def __init__(
        self, whole: LayoutMotion, discretisation: Discretisation, apertures: Sequence[int], factory: FrozenFactory
    ) -> None:
        self.whole = whole
        self.discretisation = discretisation
        self.apertures = apertures
        self.factory = factory
        self._directions: SpanningRows | None = None

    def radii(self) -> list[list[Radius]]:
        """For each aperture, the radii that decide its basis, as `with_radii` takes them."""
        return [self.whole.radii(n, self.discretisation.plan.bases[n]) for n in self.apertures]

    def bases(self, other: int) -> tuple[BasisSpec, ...]:
        """Each aperture's raw functions as they are in one of the other structures."""
        return tuple(self.whole.basis(n, self.discretisation.plan.bases[n], other) for n in self.apertures)

    def directions(self, dimensions: Callable[[Layout], Sequence[float]]) -> SpanningRows:
        """The few other structures whose changes span those of all, for a thing on these apertures.

        `dimensions` gives all else that decides that thing, and must be the same at every call.
        """
        if self._directions is None:
            rows = [radius.row for face in self.radii() for radius in face]
            self._directions = spanning_rows(np.array([*rows, *self.whole.changes(dimensions)]).T, ROUNDING)
        return self._directions


class GuideMotion(ApertureMotion):
    """How the guide of one `number` moves, with its apertures."""

    def __init__(
        self, whole: LayoutMotion, discretisation: Discretisation, number: int, factory: FrozenFactory
    ) -> None:
        super().__init__(whole, discretisation, whole.layout.guides[number].apertures, factory)
        self.number = number

    @property
    def length_changes(self) -> Array:
        """(P,) of the guide's length."""
        return self.whole.lengths[self.number]

    @property
    def filling_changes(self) -> Array:
        """(P,) of the complex permittivity of the guide's filling."""
        return self.whole.fillings[self.number]


def with_radii(basis: BasisSpec, radii: Sequence[float]) -> BasisSpec:
    """A basis with other radii: its two ends, and then one for each of its families of edge functions."""
    edge_families = tuple(
        family._replace(radius=radius) for family, radius in zip(basis.edge_families, radii[2:], strict=True)
    )
    return basis._replace(inner=radii[0], outer=radii[1], edge_families=edge_families)


def log_conductivities(structure: Structure) -> tuple[float, float]:
    """The logarithms of the horn's and the rod's conductivity, and 0 for one that is not given."""
    return math.log(structure.conductivity or 1), math.log(structure.rod_conductivity or 1)


def part_way(start: BasisSpec, end: BasisSpec, share: float) -> BasisSpec:
    """A basis that has gone a share of the way between two of its places."""
    first, last = (
        [basis.inner, basis.outer, *(family.radius for family in basis.edge_families)] for basis in (start, end)
    )
    return with_radii(start, [a + share * (b - a) for a, b in zip(first, last, strict=True)])


def _packed(row: RealArray) -> bytes:
    return (row + 0.0).tobytes()  # −0 is 0
