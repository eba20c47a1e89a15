"""The block of a guide with smooth walls: slabs of spectral elements, eliminated along the guide at each frequency."""

import itertools
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from hornsim.arrays import Array, ComplexArray, RealArray
from hornsim.fem.slabs.chain import GuideMetal, Link, link_at
from hornsim.fem.slabs.slab import Slab
from hornsim.fem.slabs.slicing import SlabSpec
from hornsim.fem.slabs.walls import WallCurves, WallProfile
from hornsim.geometry.coincidence import SAME_PLACE
from hornsim.numerics.elimination import Stage, Step, back_substitute, schur_complement
from hornsim.solver.blocks.band import Band
from hornsim.solver.blocks.lines import POLE_CLEARANCE
from hornsim.solver.blocks.overlaps import Sampler
from hornsim.solver.blocks.plan import GuideSpec
from hornsim.waveguide.basis import Basis, BasisSpec
from hornsim.waveguide.skin import surface_impedance

_BYTES_PER_ENTRY = 100  # of a slab's matrix, while it is reduced
_ENTRIES_AT_ONCE = 1_000_000  # of one slab's matrix, across frequencies
_START = -1  # the node, in the elimination, of the apertures at the guide's start


class _Piece(NamedTuple):
    """A slab's susceptance between its N outer unknowns. Those that outlast its elimination come first."""

    kept: int
    high: Array  # (band nodes, N × N) all that is smooth across the band
    centre: float  # the rest is as in `PoleExpansion`, for the poles near the band
    thetas: RealArray
    couplings: RealArray
    surface: RealArray | None

    def susceptance(self, k: RealArray, weights: RealArray, eps: complex) -> Array:
        """(F, N, N)."""
        size = self.couplings.shape[1]
        total = (weights @ self.high).reshape(-1, size, size)
        if self.thetas.size:
            factors = _pole_factors(self.centre, self.thetas, k, eps)
            total += self.couplings.T @ (factors[..., None] * self.couplings)
        if self.surface is not None:
            total = total - 1j / surface_impedance(k, 1.0)[:, None, None] * self.surface
        return total


class TaperSpec(NamedTuple):
    """All that decides such a block."""

    profile: WallProfile
    slices: tuple[SlabSpec, ...]
    bases: tuple[BasisSpec, ...]  # as `Guide.apertures`
    scalers: tuple[GuideSpec, ...]
    starts: int  # how many of the apertures are at the guide's start
    eps: complex
    band: Band
    metal: GuideMetal
    order: int
    neglect: float  # as for `reduce_interior`

    @property
    def nbytes(self) -> float:
        """About the memory that the block will hold."""
        return sum(8 * (len(self.band.nodes) + 1) * (4 * cut.rows) ** 2 for cut in self.slices)

    @property
    def building_bytes(self) -> float:
        """And the most that building it takes meanwhile."""
        return _BYTES_PER_ENTRY * max(3 * cut.rows * cut.degree for cut in self.slices) ** 2

    @property
    def seconds(self) -> float:
        """A rough time to build it, good only for deciding how to share the work."""
        return sum(3e-3 + 1e-10 * (3 * cut.rows * cut.degree) ** 3 for cut in self.slices)

    @property
    def seconds_each(self) -> float:
        """The same for one frequency."""
        return sum(1e-5 + 2e-9 * (2 * cut.rows) ** 3 for cut in self.slices)

    def build(self, sampler: Sampler) -> "TaperBlock":
        """Reduces every slab for the band."""
        pairs = [sampler.orthonormal(*pair) for pair in zip(self.scalers, self.bases, strict=True)]
        pieces = [self._piece(link, not n) for n, link in enumerate(self.links([basis for basis, _ in pairs]))]
        return TaperBlock(self, pieces, [transform for _, transform in pairs])

    def links(self, bases: Sequence[Basis]) -> list[Link]:
        """`bases` are the apertures' orthonormal functions."""
        walls, apertures = WallCurves(self.profile), (bases[: self.starts], bases[self.starts :])
        slabs = [self.slab(walls, n) for n in range(len(self.slices))]
        return [link_at(n, slabs.__getitem__, len(slabs), apertures, self.metal) for n in range(len(slabs))]

    def slab(self, walls: WallCurves, number: int) -> Slab:
        """`walls` are those of its profile."""
        faces = self.bases[: self.starts] * (not number), self.bases[self.starts :] * (number == len(self.slices) - 1)
        edges = [[radius for basis in face for radius in (basis.inner, basis.outer)] for face in faces]
        return Slab(walls, self.slices[number], edges, self.order)

    def _piece(self, link: Link, is_first: bool) -> _Piece:
        from hornsim.fem.slabs.reduction import reduce_interior

        order, top = _kept_first(link, is_first), self.eps.real * self.band.high**2
        square = np.ix_(order, order)
        reduced = reduce_interior(*link.slab.matrices(), link.slab.interior, link.boundary[:, order], top, self.neglect)
        is_low = reduced.ritz_values * (self.band.low_cutoff(self.eps.real) ** 2 - reduced.centre) > 1
        k, far = np.array(self.band.nodes), reduced.couplings[~is_low]
        s, factors = (
            (self.eps * k**2)[:, None, None],
            _pole_factors(reduced.centre, reduced.ritz_values[~is_low], k, self.eps),
        )
        plain = reduced.value - (s - reduced.centre) * reduced.slope + link.stiffness[square] - s * link.mass[square]
        high = far.T @ (factors[..., None] * far) - plain / k[:, None, None]
        return _Piece(
            link.sizes[1] + link.sizes[0] * is_first,
            high.reshape(len(k), -1),
            reduced.centre,
            reduced.ritz_values[is_low],
            reduced.couplings[is_low],
            None if link.surface is None else link.surface[square],
        )


class TaperBlock(NamedTuple):
    """Ready for any frequency of its band."""

    spec: TaperSpec
    pieces: list[_Piece]
    transforms: list[RealArray]  # for each aperture, from its raw functions to those used here

    @property
    def nbytes(self) -> int:
        """The memory that it holds."""
        return sum(piece.high.nbytes + piece.couplings.nbytes for piece in self.pieces) * 5 // 4

    def susceptances(self, k: RealArray, weights: RealArray) -> dict[tuple[int, int], Array]:
        """(F, functions of p, functions of q) for each two apertures p ≤ q. `weights` are the band's at `k`."""
        step = max(1, _ENTRIES_AT_ONCE // max(piece.high.shape[1] for piece in self.pieces))
        parts = [self._eliminated(k[n : n + step], weights[n : n + step], None) for n in range(0, len(k), step)]
        whole, ends = np.concatenate(parts), np.cumsum([0, *(transform.shape[1] for transform in self.transforms)])
        return {
            (p, q): whole[:, ends[p] : ends[p + 1], ends[q] : ends[q + 1]]
            for p, q in itertools.combinations_with_replacement(range(len(self.transforms)), 2)
        }

    def field(
        self, k: float, bases: Sequence[Basis], unknowns: ComplexArray, z: RealArray, r: RealArray
    ) -> ComplexArray:
        """(3, Z, R) for the unknowns of all its apertures in turn, with z from its start. NaN in the metal."""
        each = self.outer_unknowns(np.array([k]), self.spec.band.weights(np.array([k])), unknowns[None, :, None])
        field = np.full((3, len(z), len(r)), np.nan, complex)
        for link, outer in zip(self.spec.links(bases)[::-1], each[::-1], strict=True):
            slab, values = link.slab, link.boundary @ outer[0, :, 0]
            rows = (z >= slab.start - SAME_PLACE) & (z <= slab.stop + SAME_PLACE)
            if rows.any():
                stiffness, mass = slab.matrices()
                matrix = (stiffness - self.spec.eps * k**2 * mass)[slab.interior]
                values[slab.interior] = np.linalg.solve(matrix[:, slab.interior], -matrix @ values)
                field[:, rows] = slab.field(values, z[rows], r)
        return field

    def outer_unknowns(self, k: RealArray, weights: RealArray, unknowns: ComplexArray) -> list[ComplexArray]:
        """(F, N, S) of each link, for S sets of the unknowns of all its apertures in turn."""
        steps: list[Step] = []
        self._eliminated(k, weights, steps)
        count, first = len(self.pieces), self._face_sizes[0]
        known = back_substitute(steps, {count: unknowns[:, first:], _START: unknowns[:, :first]})
        found = []
        start = known[_START]
        for number, piece in enumerate(self.pieces):
            stop = known[number + 1][:, : piece.kept - (0 if number else first)]
            on_metal = known[number][:, start.shape[1] if number else 0 :]
            found.append(np.concatenate([start, stop, on_metal], axis=1))
            start = stop
        return found

    @property
    def _face_sizes(self) -> tuple[int, int]:
        """How many functions the apertures have at its start, and at its end."""
        sizes = [transform.shape[1] for transform in self.transforms]
        return sum(sizes[: self.spec.starts]), sum(sizes[self.spec.starts :])

    def _eliminated(self, k: RealArray, weights: RealArray, steps: list[Step] | None) -> Array:
        """(F, n, n) between the functions of all its apertures."""
        first, last = self._face_sizes
        return schur_complement(self._stages(k, weights), {_START: first, len(self.pieces): last}, len(k), steps)

    def _stages(self, k: RealArray, weights: RealArray) -> Iterator[Stage]:
        """Node n holds the unknowns on the plane before slab n, then those on its metal. The last plane is kept."""
        for number, piece in enumerate(self.pieces):
            matrix = piece.susceptance(k, weights, self.spec.eps)
            first = 0 if number else self._face_sizes[0]
            spans = [(number, slice(piece.kept, None)), (number + 1, slice(first, piece.kept))]
            if not number:
                spans.append((_START, slice(first)))
            pairs = itertools.combinations_with_replacement(spans, 2)
            yield Stage(number, [(p, q, matrix[:, rows, columns]) for (p, rows), (q, columns) in pairs])


def _kept_first(link: Link, is_first: bool) -> list[int]:
    """The order of a slab's outer unknowns in its `_Piece`. Only the first slab's start is an aperture, and is kept."""
    start, stop = link.sizes
    every = list(range(link.boundary.shape[1]))
    return every if is_first else every[start : start + stop] + every[:start] + every[start + stop :]


def _pole_factors(centre: float, thetas: RealArray, k: RealArray, eps: complex) -> Array:
    """(F, P) each pole's susceptance for a unit coupling. A closed slab's resonance is no pole of the answer."""
    offset = (eps * k**2 - centre)[:, None]
    gaps = 1 - offset * thetas
    return offset**2 / (k[:, None] * np.where(np.abs(gaps) < POLE_CLEARANCE, POLE_CLEARANCE, gaps))
