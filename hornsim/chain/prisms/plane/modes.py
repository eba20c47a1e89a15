"""A guide's modes as fields over its whole cross-section: their values, and their overlaps with other fields."""

import math
from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from hornsim.arrays import Array, BoolArray, ComplexArray, IntArray, RealArray
from hornsim.chain.prisms.plane.eigenmodes import ModeFamily
from hornsim.chain.prisms.plane.elements import Located, Space, WallRule, combined
from hornsim.chain.prisms.plane.outlines import Mirrors, reflected
from hornsim.numerics.elimination import side_by_side

_ENTRIES_AT_ONCE = 2_000_000  # of fields at the points of a rule, which bounds their memory

GradientsAt = Callable[[ComplexArray, IntArray], ComplexArray]  # (P, M) ∇ψ or ∇v of some modes, at points x + jy


class PlaneFields(NamedTuple):
    """M transverse fields at P points. Each is ẑ × ∇ψ + ∇v."""

    vector: Array  # (2, P, M) along x and y
    tm_potential: Array  # (P, M) v


def potential_gradients(fields: RealArray, is_te: Sequence[bool] | BoolArray) -> ComplexArray:
    """(P, M) ∇ψ or ∇v of modes of these types, from their fields (M, 2, P)."""
    return (fields[:, 0] + 1j * fields[:, 1]).T * np.where(is_te, -1j, 1)


class MeshModes:
    """Some families side by side, as fields of unit norm over the whole guide, in the horn's frame.

    The mesh's own frame is turned by `angle` from that.
    """

    def __init__(self, space: Space, families: Sequence[ModeFamily], angle: float = 0.0) -> None:
        self.space = space
        self._families = families
        self.angle = angle
        self._turn = complex(math.cos(angle), math.sin(angle))
        self._images = space.triangles.mirrors.images
        counts = [len(family.cutoffs) for family in families]
        self._rows = side_by_side(counts)
        self.cutoffs = np.concatenate([family.cutoffs for family in families])
        self.radii = np.concatenate([family.radii for family in families])
        self.is_te = np.repeat([family.is_te for family in families], counts)
        self.parities = np.repeat([family.parity for family in families], counts, axis=0)
        self._of_each_parity = [
            (self.parities == parity).all(axis=1) for parity in dict.fromkeys(family.parity for family in families)
        ]
        self.parity_count = len(self._of_each_parity)

    def at(self, points: ComplexArray, amplitudes: Array) -> PlaneFields:
        """The sums of the modes with these amplitudes (modes, M). They are NaN in the metal."""
        values = np.empty((3, len(points), amplitudes.shape[1]), amplitudes.dtype)
        for image, own, (elements, places, is_inside) in self._located(points):
            scaled = amplitudes * self._signs(image)[:, None] / len(self._images) ** 0.5
            found = self._sums(scaled, elements, places)
            values[:2, own] = np.tensordot(self._from_sector(image), found.vector, 1)
            values[2, own] = found.tm_potential
            values[:, own[~is_inside]] = np.nan
        return PlaneFields(values[:2], values[2])

    def gradients(self, points: ComplexArray, chosen: IntArray) -> ComplexArray:
        """(P, M) ∇ψ or ∇v of some of the modes, which are numbered in rising order."""
        potentials = self._potentials(chosen)
        found = np.empty((len(points), len(chosen)), complex)
        for (x, y), own, (elements, places, _) in self._located(points):
            signs = self._signs((x, y))[chosen] * np.where(self.is_te[chosen], x * y, 1) / len(self._images) ** 0.5
            dofs, gradients, _ = self.space.shapes_at(elements, places)
            found[own] = combined(reflected(gradients, (x, y)) * self._turn, dofs, potentials * signs)
        return found

    def overlaps(self, gradients_at: GradientsAt, is_te: BoolArray, known: Mirrors, extra_nodes: int = 0) -> RealArray:
        """(modes, M) ∫ e · f dA with M modes f of these types. In a `known` mirror, e is taken to have f's parity."""
        places, weights = self.space.rule(extra_nodes)
        samples = self.space.samples(places, self.space.elements)
        images = [(x, y) for x, y in self._images if not (known.x and x < 0 or known.y and y < 0)]
        weights = weights * len(self._images) ** 0.5 / len(images)
        own = samples.gradients(self.space.shapes(places)) * (weights * np.abs(samples.jacobians))[..., None]
        found = np.zeros((len(self.cutoffs), len(is_te)))
        batches = math.ceil(len(is_te) * samples.points.size / _ENTRIES_AT_ONCE)
        for x, y in images:
            points = reflected(samples.points.ravel(), (x, y)) * self._turn
            tests = (reflected(own, (x, y)) * self._turn).conj().mT
            signs = self._signs((x, y)) * np.where(self.is_te, x * y, 1)
            for some in np.array_split(np.arange(len(is_te)), batches):
                local = tests @ gradients_at(points, some).reshape(*samples.points.shape, -1)
                loads = self.space.numbering.loads(local.real)
                for family, rows in zip(self._families, self._rows, strict=True):
                    is_alike = is_te[some] == family.is_te
                    found[rows, some[is_alike]] += signs[rows, None] * (family.potentials.T @ loads[:, is_alike])
        return found

    def in_sector(self, amplitudes: RealArray, elements: IntArray, places: ComplexArray) -> RealArray:
        """(2, P, M) the sums of each parity's modes at places of the sector, one parity after another along the points.

        An integral over the guide, of a product of two sums, is the same integral over all of these.
        """
        parts = [self._sums(amplitudes * is_own[:, None], elements, places).vector for is_own in self._of_each_parity]
        return np.concatenate(parts, axis=1)

    def on_walls(self, rule: WallRule) -> tuple[RealArray, RealArray]:
        """Each mode's normal e, and its curl, both (P, modes), at the nodes of a rule along the walls.

        They have the roots of the rule's weights, and the parities follow one another as `in_sector` has them.
        """
        dofs, gradients, values = self.space.shapes_at(rule.elements, rule.places)
        roots = np.sqrt(np.abs(rule.steps))[:, None]
        potentials = self._potentials(np.arange(len(self.cutoffs)))
        along = combined(gradients * rule.steps.conj()[:, None] / roots, dofs, potentials)
        normal = np.where(self.is_te, along.real, along.imag)
        curl = combined(values * roots, dofs, potentials) * self.cutoffs**2 * self.is_te
        first, second = (np.concatenate([each * own for own in self._of_each_parity]) for each in (normal, curl))
        return first, second

    def _located(self, points: ComplexArray) -> Iterator[tuple[tuple[int, int], IntArray, Located]]:
        """Each image of the sector, with the numbers of the points that lie in it and where the mesh has them."""
        local = points / self._turn
        mirrors = self.space.triangles.mirrors
        signs = np.where([(local.real < 0) & mirrors.x, (local.imag < 0) & mirrors.y], -1, 1)
        for x, y in self._images:
            own = np.flatnonzero((signs[0] == x) & (signs[1] == y))
            if own.size:
                yield (x, y), own, self.space.locate(reflected(local[own], (x, y)))

    def _potentials(self, chosen: IntArray) -> RealArray:
        pairs = zip(self._families, self._rows, strict=True)
        parts = [
            each.potentials[:, chosen[(chosen >= rows.start) & (chosen < rows.stop)] - rows.start]
            for each, rows in pairs
        ]
        return np.concatenate(parts, axis=1)

    def _sums(self, amplitudes: Array, elements: IntArray, places: ComplexArray) -> PlaneFields:
        dofs, gradients, values = self.space.shapes_at(elements, places)
        te, tm = np.zeros((2, self.space.numbering.size, amplitudes.shape[1]), amplitudes.dtype)
        for family, rows in zip(self._families, self._rows, strict=True):
            if amplitudes[rows].any():
                (te if family.is_te else tm)[:] += family.potentials @ amplitudes[rows]
        x = combined(gradients.real, dofs, tm) - combined(gradients.imag, dofs, te)
        y = combined(gradients.imag, dofs, tm) + combined(gradients.real, dofs, te)
        return PlaneFields(np.stack([x, y]), combined(values, dofs, tm))

    def _signs(self, image: tuple[int, int]) -> IntArray:
        return np.where(np.array(image) < 0, self.parities, 1).prod(axis=1)

    def _from_sector(self, image: tuple[int, int]) -> RealArray:
        """(2, 2) takes a vector of the sector to one of its images, in the horn's frame."""
        return np.array([[self._turn.real, -self._turn.imag], [self._turn.imag, self._turn.real]]) * image
