"""All the modes that a guide has on its mesh, from two dense eigenproblems for each parity.

A TM mode is the gradient of a scalar that is 0 on the walls, and a TE mode is a Nédélec field orthogonal to those.
Together they span the guide's Nédélec space, so they hold any aperture's field exactly. Both problems are solved for
1/κ², since the thinnest layers give cutoffs whose rounding would otherwise swamp the lowest.
"""

import math
from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from hornsim.arrays import Array, BoolArray, ComplexArray, IntArray, RealArray
from hornsim.chain.junction import Parity
from hornsim.chain.prisms.plane.elements import ElementMatrices, Fields, GuideSpace
from hornsim.chain.prisms.plane.outlines import Mirrors, reflected
from hornsim.chain.prisms.plane.triangles import boundary_of
from hornsim.numerics.elimination import side_by_side
from hornsim.numerics.sorted_values import among, distinct

_LEAST_RECIPROCAL = 1e-15  # of the greatest 1/κ²: anything less is rounding
_ENTRIES_AT_ONCE = 4_000_000  # of fields at the points of a rule, which bounds their memory
_LEAST_HALF = 32  # rows: a smaller matrix is inverted whole

FieldsAt = Callable[[ComplexArray, slice], RealArray]  # (2, P, M) a slice of some fields, at points x + jy


class ModeFamily(NamedTuple):
    """The M modes of one type and parity in one opening, by rising cutoff. Each has unit norm in the sector."""

    parity: Parity
    is_te: bool
    radius: float  # of some point of the opening
    cutoffs: RealArray  # (M,)
    dofs: IntArray  # (N,)
    coefficients: RealArray  # (N, M)


def mode_families(space: GuideSpace, matrices: ElementMatrices, parity: Parity) -> Iterator[ModeFamily]:
    """Those of one parity. A parity of 0 goes with a mirror that the mesh does not have."""
    numbering = space.numbering
    openings = _components(numbering.edges[space.elements])
    for opening in distinct(openings):
        is_own = openings == opening
        elements = np.zeros(len(numbering.edges), bool)
        elements[space.elements] = is_own
        points = space.samples(np.array([(1 + 1j) / 3]), space.elements[is_own]).points
        radius = float(np.abs(points).mean())
        vectors, scalars = numbering.free(elements, parity)
        walls = numbering.electric_walls(elements, parity)
        is_closed = np.array_equal(walls, boundary_of(numbering.edges, elements))
        shift = (np.abs(points - points.mean()).max() + radius) ** -2
        cutoffs, coefficients = _te_modes(space, matrices, is_own, vectors, shift, is_closed)
        yield ModeFamily(parity, True, radius, cutoffs, vectors, coefficients)
        yield ModeFamily(parity, False, radius, *_tm_modes(space, matrices, scalars, numbering.wall_ends(walls)))


class GuideModes:
    """Some families side by side, as fields of unit norm over the whole guide, in the horn's frame.

    The mesh's own frame is turned by `angle` from that.
    """

    def __init__(self, space: GuideSpace, families: Sequence[ModeFamily], angle: float = 0.0) -> None:
        self.space = space
        self._families = families
        self.angle = angle
        self._turn = complex(math.cos(angle), math.sin(angle))
        self._images = space.triangles.mirrors.images
        counts = [len(family.cutoffs) for family in families]
        self._rows = side_by_side(counts)
        self.cutoffs = np.concatenate([family.cutoffs for family in families])
        self.is_te = np.repeat([family.is_te for family in families], counts)
        self.radii = np.repeat([family.radius for family in families], counts)
        self.parities = np.repeat([family.parity for family in families], counts, axis=0)
        self.parity_count = len({family.parity for family in families})

    def at(self, points: ComplexArray, amplitudes: Array, fill: float | None = None) -> Fields:
        """The sums of the modes with these amplitudes (modes, M). In the metal they are `fill`, if that is given."""
        local = points / self._turn
        mirrors = self.space.triangles.mirrors
        signs = np.where([(local.real < 0) & mirrors.x, (local.imag < 0) & mirrors.y], -1, 1)
        elements, places, is_inside = self.space.locate(signs[0] * local.real + 1j * signs[1] * local.imag)
        values = np.empty((4, len(points), amplitudes.shape[1]), amplitudes.dtype)
        for x, y in self._images:
            own = np.flatnonzero((signs[0] == x) & (signs[1] == y))
            if own.size:
                coefficients = self._coefficients(amplitudes * self._signs((x, y))[:, None] / len(self._images) ** 0.5)
                vector, curl, scalar = self.space.fields(coefficients, elements[own], places[own])
                values[:2, own] = np.tensordot(self._from_sector((x, y)), vector, 1)
                values[2, own] = x * y * curl
                values[3, own] = scalar
        if fill is not None:
            values[:, ~is_inside] = fill
        return Fields(values[:2], values[2], values[3])

    def overlaps(self, fields_at: FieldsAt, count: int, known: Mirrors, extra_nodes: int = 0) -> RealArray:
        """(modes, count) ∫ e · f dA with some fields f. In a `known` mirror, each is taken to have f's parity."""
        places, weights = self.space.rule(extra_nodes)
        samples = self.space.samples(places, self.space.elements)
        images = [(x, y) for x, y in self._images if not (known.x and x < 0 or known.y and y < 0)]
        areas = (weights * np.abs(samples.jacobians) * len(self._images) ** 0.5 / len(images))[..., None]
        found = np.zeros((len(self.cutoffs), count))
        step = max(1, _ENTRIES_AT_ONCE // areas.size)
        for image in images:
            points = reflected(samples.points.ravel(), image) * self._turn
            for some in (slice(first, first + step) for first in range(0, count, step)):
                fields = np.tensordot(self._from_sector(image).T, fields_at(points, some), 1)
                loads = self.space.integrals(samples, places, fields.reshape(2, *areas.shape[:2], -1) * areas)
                shares = np.concatenate([family.coefficients.T @ loads[family.dofs] for family in self._families])
                found[:, some] += self._signs(image)[:, None] * shares
        return found

    def in_sector(self, amplitudes: RealArray, elements: IntArray, places: ComplexArray) -> Fields:
        """The sums of each parity's modes, one parity after another along the points, at places of the sector.

        An integral over the guide, of a product of two sums, is the same integral over all of these.
        """
        parts = [
            self.space.fields(self._coefficients(amplitudes, parity), elements, places)
            for parity in dict.fromkeys(family.parity for family in self._families)
        ]
        return Fields(*(np.concatenate(values, axis=-2) for values in zip(*parts, strict=True)))

    def _coefficients(self, amplitudes: Array, parity: Parity | None = None) -> Array:
        total = np.zeros((self.space.numbering.size, amplitudes.shape[1]), amplitudes.dtype)
        for family, rows in zip(self._families, self._rows, strict=True):
            if parity in (None, family.parity):
                used = amplitudes[rows].any(axis=1)
                total[family.dofs] += family.coefficients[:, used] @ amplitudes[rows][used]
        return total

    def _signs(self, image: tuple[int, int]) -> IntArray:
        return np.where(np.array(image) < 0, self.parities, 1).prod(axis=1)

    def _from_sector(self, image: tuple[int, int]) -> RealArray:
        """(2, 2) takes a vector of the sector to one of its images, in the horn's frame."""
        return np.array([[self._turn.real, -self._turn.imag], [self._turn.imag, self._turn.real]]) * image


def _te_modes(
    space: GuideSpace, matrices: ElementMatrices, is_own: BoolArray, dofs: IntArray, shift: float, is_closed: bool
) -> tuple[RealArray, RealArray]:
    """The eigenvectors are the modes' curls, in an orthonormal basis, so that no gradient is among them."""
    elements, rows = np.nonzero(matrices.has_curl & is_own[:, None])
    curl = np.zeros((len(rows), len(dofs) + 1))
    places = space.places_among(dofs)
    curl[np.arange(len(rows))[:, None], places[elements]] = matrices.curls[elements, rows]
    curl = curl[:, :-1]
    shifted = space.assembled(matrices.curls.mT @ matrices.curls + shift * matrices.vectors, dofs, dofs)
    fields = np.linalg.solve(shifted, curl.T)
    own = np.flatnonzero(is_own)
    local = places[own].clip(max=len(dofs) - 1), matrices.curls[own] * (places[own] < len(dofs))[:, None]
    products = np.concatenate(
        [rows[has] @ fields[at] for at, rows, has in zip(*local, matrices.has_curl[own], strict=True)]
    )
    shares, curls = np.linalg.eigh(products)  # κ²/(κ² + shift)
    first = 1 if is_closed else 0  # metal all round allows no constant curl
    reciprocals = np.maximum(1 - shares[first:], _LEAST_RECIPROCAL)
    cutoffs = np.sqrt(shift * shares[first:] / reciprocals)
    return cutoffs, fields @ (curls[:, first:] * (cutoffs / shares[first:]))


def _tm_modes(
    space: GuideSpace, matrices: ElementMatrices, free: IntArray, walls: IntArray
) -> tuple[RealArray, IntArray, RealArray]:
    """The cutoffs, unknowns and coefficients. Each conductor after the first has a TEM mode, and those come first."""
    conductors = _components(walls)
    lifts = [distinct(walls[conductors == conductor].ravel()) for conductor in distinct(conductors)[1:]]
    dofs = np.concatenate([free, *lifts])
    stiffness = space.assembled(matrices.vectors, dofs, dofs)
    # The last basis functions are 1 on a conductor. Cholesky's factor makes them harmonic and orthonormal.
    gather = np.array([among(dofs, lift) for lift in lifts], float).reshape(len(lifts), len(dofs)).T
    inner = slice(len(free))
    coupling = stiffness @ gather
    factor = np.linalg.cholesky(
        np.block([[stiffness[inner, inner], coupling[inner]], [coupling[inner].T, gather.T @ coupling]])
    )
    basis = _inverse_of_lower(factor).T
    orthonormal = basis[inner, inner]
    reciprocals, vectors = np.linalg.eigh(orthonormal.T @ space.assembled(matrices.scalars, free, free) @ orthonormal)
    cutoffs = np.maximum(reciprocals[::-1], _LEAST_RECIPROCAL * reciprocals.max(initial=0)) ** -0.5
    coefficients = np.zeros((len(dofs), len(basis)))
    coefficients[inner] = np.concatenate([basis[inner, len(free) :], orthonormal @ vectors[:, ::-1]], axis=1)
    coefficients[:, : len(lifts)] += gather @ basis[len(free) :, len(free) :]
    return np.concatenate([np.zeros(len(lifts)), cutoffs]), dofs, coefficients


def _inverse_of_lower(factor: RealArray) -> RealArray:
    """By halves, which takes an eighth of a general inverse's work; scipy's would cost more to import than it saves."""
    half = len(factor) // 2
    if half < _LEAST_HALF:
        return np.tril(np.linalg.inv(factor))
    inverse = np.zeros_like(factor)
    first = inverse[:half, :half] = _inverse_of_lower(factor[:half, :half])
    second = inverse[half:, half:] = _inverse_of_lower(factor[half:, half:])
    inverse[half:, :half] = -second @ (factor[half:, :half] @ first)
    return inverse


def _components(members: IntArray) -> IntArray:
    """(N,) a label for each row of `members`, the same for all rows that are joined by members in common."""
    labels = np.arange(len(members))
    while True:
        least = np.full(members.max() + 1, len(members))
        np.minimum.at(least, members, labels[:, None])
        joined = least[members].min(axis=1)
        if np.array_equal(joined, labels):
            return labels
        labels = joined[joined]
