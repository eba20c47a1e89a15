"""A guide with smooth walls as a chain of slabs of spectral elements, each reduced once for a whole band."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from hornsim.arrays import Array, RealArray
from hornsim.fem.slabs.chain import GuideMetal, Link, link_at
from hornsim.fem.slabs.condensation import condense_interior
from hornsim.fem.slabs.slab import Slab
from hornsim.fem.slabs.slicing import SlabSpec
from hornsim.fem.slabs.walls import WallCurves, WallProfile
from hornsim.solver.blocks.band import Band
from hornsim.solver.blocks.lines import POLE_CLEARANCE
from hornsim.solver.blocks.plan import GuideSpec
from hornsim.waveguide.basis import Basis, BasisSpec
from hornsim.waveguide.skin import surface_impedance


class ReducedSlab(NamedTuple):
    """A slab's susceptance between its N outer unknowns. Those that outlast its elimination come first."""

    kept: int
    high: Array  # (band nodes, N × N) all that is smooth across the band
    centre: float  # the rest is as in `PoleExpansion`, for the poles near the band
    ritz_values: RealArray
    couplings: RealArray
    surface: RealArray | None

    def susceptance(self, k: RealArray, weights: RealArray, eps: complex) -> Array:
        """(F, N, N) at wavenumbers `k`, where the band has these `weights`."""
        size = self.couplings.shape[1]
        total = (weights @ self.high).reshape(-1, size, size)
        if self.ritz_values.size:
            factors = _pole_factors(self.centre, self.ritz_values, k, eps)
            total += self.couplings.T @ (factors[..., None] * self.couplings)
        if self.surface is not None:
            total = total - 1j / surface_impedance(k, 1.0)[:, None, None] * self.surface
        return total


class SlabChain(NamedTuple):
    """The walls, the mesh and the materials of a guide with smooth walls."""

    profile: WallProfile
    slices: tuple[SlabSpec, ...]
    bases: tuple[BasisSpec, ...]  # as `Guide.apertures`
    normalisers: tuple[GuideSpec, ...]
    starts: int  # how many of the apertures are at the guide's start
    eps: complex
    band: Band
    metal: GuideMetal
    order: int
    truncation: float  # as for `reduce_interior`

    def reduced(self, bases: Sequence[Basis]) -> list[ReducedSlab]:
        """Every slab, reduced for the band. `bases` are the apertures' orthonormal functions."""
        reduce = self._condensed if self.band.is_points else self._reduced
        return [reduce(link, is_first=n == 0) for n, link in enumerate(self.links(bases))]

    def links(self, bases: Sequence[Basis]) -> list[Link]:
        """Each slab, joined to its neighbours. `bases` are the apertures' orthonormal functions."""
        walls = WallCurves(self.profile)
        apertures = (bases[: self.starts], bases[self.starts :])
        slabs = [self.slab(walls, n) for n in range(len(self.slices))]
        return [link_at(n, slabs.__getitem__, len(slabs), apertures, self.metal) for n in range(len(slabs))]

    def slab(self, walls: WallCurves, number: int) -> Slab:
        """One slab's elements. `walls` are those of the chain's profile."""
        edges = [[radius for basis in face for radius in (basis.inner, basis.outer)] for face in self.faces(number)]
        return Slab(walls, self.slices[number], edges, self.order)

    def faces(self, number: int) -> tuple[tuple[BasisSpec, ...], tuple[BasisSpec, ...]]:
        """The apertures at one slab's start and at its end. Only the first slab and the last have any."""
        start = self.bases[: self.starts] if number == 0 else ()
        end = self.bases[self.starts :] if number == len(self.slices) - 1 else ()
        return start, end

    def _condensed(self, link: Link, is_first: bool) -> ReducedSlab:
        """A slab at the band's nodes alone, which needs no poles."""
        order = _kept_first(link, is_first)
        square = np.ix_(order, order)
        k = np.array(self.band.nodes)
        s = self.eps * k**2
        plain = condense_interior(link.slab, link.boundary[:, order], s)
        plain += link.stiffness[square] - s[:, None, None] * link.mass[square]
        return ReducedSlab(
            sum(link.sizes) if is_first else link.sizes[1],
            -plain.reshape(len(k), -1) / k[:, None],
            0.0,
            np.empty(0),
            np.empty((0, len(order))),
            None if link.surface is None else link.surface[square],
        )

    def _reduced(self, link: Link, is_first: bool) -> ReducedSlab:
        from hornsim.fem.slabs.reduction import reduce_interior

        order = _kept_first(link, is_first)
        top = self.eps.real * self.band.high**2
        square = np.ix_(order, order)
        reduced = reduce_interior(
            *link.slab.matrices(), link.slab.interior, link.boundary[:, order], top, self.truncation
        )
        is_low = reduced.ritz_values * (self.band.low_cutoff(self.eps.real) ** 2 - reduced.centre) > 1
        k = np.array(self.band.nodes)
        far = reduced.couplings[~is_low]
        s = (self.eps * k**2)[:, None, None]
        factors = _pole_factors(reduced.centre, reduced.ritz_values[~is_low], k, self.eps)
        plain = (
            reduced.value
            - (s - reduced.centre) * reduced.minus_derivative
            + link.stiffness[square]
            - s * link.mass[square]
        )
        high = far.T @ (factors[..., None] * far) - plain / k[:, None, None]
        return ReducedSlab(
            sum(link.sizes) if is_first else link.sizes[1],
            high.reshape(len(k), -1),
            reduced.centre,
            reduced.ritz_values[is_low],
            reduced.couplings[is_low],
            None if link.surface is None else link.surface[square],
        )


def _kept_first(link: Link, is_first: bool) -> list[int]:
    """The order of a slab's outer unknowns once it is reduced. Only the first slab's start is kept."""
    start, stop = link.sizes
    every = list(range(link.boundary.shape[1]))
    return every if is_first else every[start : start + stop] + every[:start] + every[start + stop :]


def _pole_factors(centre: float, ritz_values: RealArray, k: RealArray, eps: complex) -> Array:
    """(F, P) each pole's susceptance for a unit coupling. A closed slab's resonance is no pole of the answer."""
    offset = (eps * k**2 - centre)[:, None]
    gaps = 1 - offset * ritz_values
    return offset**2 / (k[:, None] * np.where(np.abs(gaps) < POLE_CLEARANCE, POLE_CLEARANCE, gaps))
