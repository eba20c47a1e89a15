"""The fields of one azimuthal order at the points of some patches, from the unknowns of a block's apertures.

Each kind of block gives (F, Q, 6, S) for each patch in turn: √ε E and curl E/k, in r, φ and z, for S sets of unknowns.
"""

import math
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import NamedTuple, Protocol

import numpy as np

from hornsim.arrays import Array, IntArray, RealArray
from hornsim.chain.deviations.stress import Patch, mixed_product
from hornsim.geometry.structure import Region
from hornsim.numerics.sorted_values import distinct
from hornsim.solver.blocks.band import Band
from hornsim.solver.blocks.layout import Guide, permittivity
from hornsim.solver.blocks.lines import POLE_CLEARANCE, decay_rates
from hornsim.solver.blocks.plan import GuideSpec
from hornsim.solver.blocks.taper.block import TaperBlock
from hornsim.waveguide.basis import Basis
from hornsim.waveguide.modes import Modes, guide_modes, listed_count, transverse_fields
from hornsim.waveguide.skin import surface_impedance
from hornsim.waveguide.spectrum import PotentialSamples

_FLAT_SHARE = 0.5  # of the modes' reach: beyond this they fade out, so that their sum does not ring
_MOST_MODES = 2000  # of each type
# In band widths of k²: a resonance that lies further above the band is smooth across it, and each node gains 18 times.
_POLE_MARGIN = 4.0
# Where each of the six parts lies in a `_ModeTable`.
_KINDS = np.array([0, 0, 1, 1, 1, 0])
_PARTS = np.array([0, 1, 2, 0, 1, 2])


class Sampler(Protocol):
    """The fields in one block."""

    def samples(self, k: RealArray, unknowns: Sequence[Array]) -> Iterator[Array]:
        """For the unknowns (F, n, S) of each of its apertures."""


class _ModeTable(NamedTuple):
    """A guide's M modes at the Z planes and the R radii on which a patch's Q points lie."""

    from_faces: RealArray  # (Z, 2, 1) each plane's distances from the guide's start and from its end
    # (2, R, 3, M) e_r, e_φ and curl_z for a unit voltage V. Then curl_r, curl_φ and εk² e_z for a unit D, which is
    # dV/dz for a TE mode, and −εk²/γ² times that for a TM one.
    radial: RealArray
    planes: IntArray  # (Q,)
    rings: IntArray  # (Q,)

    def fields(self, axial: Array, voltages: Array) -> Array:
        """(F, Q, 6, S) from V and D (F, Z, 2, 2, M) for unit voltages on each face, and the voltages (F, 2, M, S).

        The cheaper order of the products is by planes for a patch that lies across the guide, and else by points.
        """
        count, plane_count, *_, mode_count = axial.shape
        if plane_count < self.radial.shape[1]:
            amounts = axial[:, :, :, 0, :, None] * voltages[:, None, None, 0]
            amounts += axial[:, :, :, 1, :, None] * voltages[:, None, None, 1]
            grid = mixed_product(self.radial.reshape(2, -1, mode_count), amounts)
            grid = grid.reshape(count, plane_count, 2, -1, 3, voltages.shape[3])
            return grid[:, self.planes[:, None], _KINDS, self.rings[:, None], _PARTS]
        operator = axial[:, self.planes[:, None], _KINDS] * self.radial[_KINDS, self.rings[:, None], _PARTS, None]
        found = operator.reshape(count, -1, 2 * mode_count) @ voltages.reshape(count, 2 * mode_count, -1)
        return np.asarray(found).reshape(count, len(self.planes), 6, -1)


class CavityModes(NamedTuple):
    """The P lowest resonances of a uniform guide whose n aperture functions are shorted.

    Each is one of the guide's modes with a whole number of half waves along it. Without them the field that the
    apertures drive is smooth in frequency.
    """

    rows: IntArray  # (P,) among the guide's modes
    cutoffs: RealArray  # (P,)
    betas: RealArray  # (P,) the axial wavenumbers
    couplings: RealArray  # (P, n)
    length: float
    squared_wavenumbers: Callable[[RealArray], Array]  # εk² in the guide

    @property
    def size(self) -> int:
        """n + P."""
        return sum(self.couplings.shape)

    def amounts(self, k: RealArray, unknowns: Array) -> Array:
        """(F, n + P, S) the apertures' unknowns (F, n, S), and then how much they drive of each resonance."""
        squares = self.squared_wavenumbers(k)[:, None]
        gaps = decay_rates(self.cutoffs, np.ones(1), squares, self.length) ** 2 + self.betas**2
        driven = mixed_product(self.couplings, unknowns) / (gaps if np.iscomplexobj(squares) else gaps.real)[..., None]
        return np.concatenate([unknowns, driven], axis=1)


class ModalSampler:
    """In a uniform guide: a sum over its modes up to the cutoff `reach`, each a transmission line."""

    def __init__(
        self,
        guide: Guide,
        spec: GuideSpec,
        bases: Sequence[Basis],
        patches: Sequence[Patch],
        reach: float,
        conductivity: float | None,
    ) -> None:
        self._guide = guide
        self._squared_wavenumbers = partial(_squared_wavenumbers, guide.region, conductivity)
        reach = math.hypot(reach, 2 * spec.order / spec.outer)
        self._modes = modes = _lowest_modes(spec, reach)
        fading = np.clip((modes.cutoffs / reach - _FLAT_SHARE) / (1 - _FLAT_SHARE), 0, 1)
        window = np.cos(np.pi / 2 * fading)[:, None] ** 2
        radii = distinct(np.concatenate([*(basis.radii for basis in bases), *(patch.r for patch in patches)]))
        psi, dpsi = modes.potentials(radii)
        values = PotentialSamples(
            modes.cutoffs.reshape(2, -1), radii, psi.reshape(2, -1, len(radii)), dpsi.reshape(2, -1, len(radii))
        )
        overlaps = [window * basis.overlaps(values, modes).reshape(len(window), -1) for basis in bases]
        self._overlaps = np.concatenate(overlaps, axis=1)  # (M, n)
        self._start_count = sum(basis.size for basis in bases[: len(guide.faces[0])])  # of the functions at its start
        radial, azimuthal = transverse_fields(psi, dpsi, modes.is_te, radii, modes.order)
        axial = modes.cutoffs[:, None] ** 2 * psi
        is_te = modes.is_te[:, None]
        fields = np.array([[radial, azimuthal, axial * is_te], [-azimuthal, radial, -axial * ~is_te]])
        self._tables = [self._table(patch, radii, fields.transpose(0, 3, 1, 2)) for patch in patches]

    def samples(self, k: RealArray, unknowns: Sequence[Array]) -> Iterator[Array]:
        guide = self._guide
        modes = self._modes
        squares = self._squared_wavenumbers(k)[:, None, None, None]
        columns = np.concatenate(unknowns, axis=1)
        faces = slice(self._start_count), slice(self._start_count, None)
        voltages = np.stack([mixed_product(self._overlaps[:, face], columns[:, face]) for face in faces], axis=1)
        voltages = voltages.astype(np.result_type(squares, columns), copy=False)
        gamma = decay_rates(modes.cutoffs, np.ones(1), squares, guide.length)
        scale = -1 / np.expm1(-2 * gamma * guide.length)
        rising = np.where(modes.is_te, gamma, -squares / gamma) * np.array([[-1], [1]])  # from V to D
        factors = self._factors(k)
        for table in self._tables:
            direct = scale * np.exp(-gamma * table.from_faces)
            echo = scale * np.exp(-gamma * (2 * guide.length - table.from_faces))
            axial = np.stack([direct - echo, rising * (direct + echo)], axis=2)
            found = table.fields(axial if np.iscomplexobj(squares) else axial.real, voltages)
            found *= factors
            yield found

    def cavity_modes(self, band: Band) -> CavityModes:
        """Those that lie under a band, in it or near it."""
        guide = self._guide
        modes = self._modes
        top = guide.region.eps_r * (band.high**2 + _POLE_MARGIN * (band.high**2 - band.low**2))
        half_waves = np.arange(int(math.sqrt(top) * guide.length / math.pi) + 1)
        betas = half_waves * math.pi / guide.length
        is_near = modes.cutoffs[:, None] ** 2 + betas**2 < top
        is_near[modes.is_te, 0] = False
        rows, counts = np.nonzero(is_near)
        couplings = self._overlaps[rows]
        couplings[:, self._start_count :] *= np.where(counts % 2, 1, -1)[:, None]
        return CavityModes(rows, modes.cutoffs[rows], betas[counts], couplings, guide.length, self._squared_wavenumbers)

    def smooth_samples(self, k: RealArray, cavity: CavityModes) -> Iterator[Array]:
        """(F, Q, 6, n + P) for each patch: the fields of a unit of each of the `CavityModes.amounts`."""
        count = self._overlaps.shape[1]
        unit = np.broadcast_to(np.eye(count), (len(k), count, count))
        driven = cavity.amounts(k, unit)[:, None, count:]
        betas = cavity.betas
        squares = self._squared_wavenumbers(k)[:, None, None]
        to_d = np.where(self._modes.is_te[cavity.rows], betas**2, np.where(betas > 0, squares, squares / 2))
        for table, whole in zip(self._tables, self.samples(k, [unit]), strict=True):
            phases = table.from_faces[:, 0] * betas
            axial = np.stack(np.broadcast_arrays(betas * np.sin(phases), to_d * np.cos(phases)), axis=2)
            radial = table.radial[..., cavity.rows][_KINDS, table.rings[:, None], _PARTS]
            resonant = axial[:, table.planes[:, None], _KINDS] * radial * (2 / cavity.length * self._factors(k))
            yield np.concatenate([whole - resonant @ driven, resonant], axis=3)

    def _factors(self, k: RealArray) -> Array:
        """(F, 1, 6, 1) from the parts that a `_ModeTable` gives to √ε E and curl E/k."""
        eps = permittivity(self._guide.region)
        factors = np.where(np.arange(6) < 3, eps**0.5, 1 / k[:, None])
        factors[:, 2] /= eps * k**2
        return factors[:, None, :, None]

    def _table(self, patch: Patch, radii: RealArray, radial: RealArray) -> _ModeTable:
        """From `_ModeTable.radial` at some radii, among which are the patch's."""
        z, own = distinct(patch.z), distinct(patch.r)
        along = z - self._guide.start
        return _ModeTable(
            np.stack([along, self._guide.length - along], axis=1)[..., None],
            radial.take(np.searchsorted(radii, own), axis=1),
            np.searchsorted(z, patch.z),
            np.searchsorted(own, patch.r),
        )


def _squared_wavenumbers(region: Region, conductivity: float | None, k: RealArray) -> Array:
    """εk², with about what lossy walls add. The closed guide's resonances must be damped here as in its block."""
    squares = permittivity(region) * k**2
    if conductivity is None:
        return squares
    return squares * (1 - 2j * surface_impedance(k, conductivity) / (k * (region.outer - region.inner)))


def _lowest_modes(spec: GuideSpec, reach: float) -> Modes:
    """As many of each type as hold all under this cutoff. Those that the guide's own block has found are used again."""
    count = min(listed_count(spec.inner, spec.outer, reach, spec.order), _MOST_MODES)
    listed = max(count, listed_count(spec.inner, spec.outer, spec.extent[0], spec.order))
    return guide_modes(spec.inner, spec.outer, listed, listed, spec.order).subset(
        np.r_[:count, listed : listed + count]
    )


class SlabSampler:
    """In a guide with smooth walls: the reduced basis of each slab that holds a point."""

    def __init__(self, guide: Guide, block: TaperBlock, bases: Sequence[Basis], patches: Sequence[Patch]) -> None:
        from hornsim.fem.slabs.reduction import reduce_interior

        self._block = block
        self._sizes = [len(patch.z) for patch in patches]
        chain = block.chain
        links = chain.links(bases)
        starts = [guide.start + link.slab.start for link in links[1:]]
        owners = [np.searchsorted(starts, patch.z) for patch in patches]
        top = chain.eps.real * chain.band.high**2
        self._expansions = {}
        self._tables: list[list[tuple[int, Array, RealArray]]] = [[] for _ in patches]
        for number in map(int, np.unique(np.concatenate(owners))):
            slab = links[number].slab
            reduced = reduce_interior(
                *slab.matrices(), slab.interior, links[number].boundary, top, chain.truncation, True
            )
            self._expansions[number] = reduced._replace(fields=None)
            for tables, patch, owner in zip(self._tables, patches, owners, strict=True):
                if (points := np.flatnonzero(owner == number)).size:
                    assert reduced.fields is not None
                    both = slab.fields_at(reduced.fields, patch.z[points] - guide.start, patch.r[points])
                    tables.append((number, points, in_order(*both).reshape(6 * len(points), -1)))

    def samples(self, k: RealArray, unknowns: Sequence[Array]) -> Iterator[Array]:
        chain = self._block.chain
        outer = self._block.outer_unknowns(k, chain.band.weights(k), np.concatenate(unknowns, axis=1))
        amounts = {}
        for number, reduced in self._expansions.items():
            offset = (chain.eps * k**2 - reduced.centre)[:, None]
            gaps = 1 - offset * reduced.ritz_values
            poles = offset / np.where(np.abs(gaps) < POLE_CLEARANCE, POLE_CLEARANCE, gaps)
            amounts[number] = np.concatenate([outer[number], poles[..., None] * (reduced.couplings @ outer[number])], 1)
        factors = np.where(np.arange(6) < 3, chain.eps**0.5, 1 / k[:, None])[:, None, :, None]
        for size, tables in zip(self._sizes, self._tables, strict=True):
            found = np.empty((len(k), size, 6, unknowns[0].shape[2]), np.result_type(*amounts.values()))
            for number, points, table in tables:
                found[:, points] = mixed_product(table, amounts[number]).reshape(len(k), len(points), 6, -1)
            yield factors * found


def in_order(electric: Array, curl: Array) -> Array:
    """(..., 6, S) from the parts, each (..., S), that `fem.formulation` gives."""
    return np.stack([*electric, -curl[2], curl[0], curl[1]], axis=-2)
