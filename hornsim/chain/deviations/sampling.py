"""The fields of one azimuthal order at the points of some patches, from the unknowns of a block's apertures.

Each kind of block gives (F, Q, 6, S) for each patch in turn: √ε E and curl E/k, in r, φ and z, for S sets of unknowns.
"""

import math
from collections.abc import Iterator, Sequence
from typing import Protocol

import numpy as np

from hornsim.arrays import Array, RealArray
from hornsim.chain.deviations.stress import Patch
from hornsim.solver.blocks.layout import Guide, permittivity
from hornsim.solver.blocks.lines import POLE_CLEARANCE, decay_rates
from hornsim.solver.blocks.taper.block import TaperBlock
from hornsim.waveguide.basis import Basis
from hornsim.waveguide.modes import listed_count, transverse_fields
from hornsim.waveguide.skin import surface_impedance
from hornsim.waveguide.spectrum import ModeCounts, Spectrum

_FLAT_SHARE = 0.5  # of the modes' reach: beyond this they fade out, so that their sum does not ring
_MOST_MODES = 2000  # of each type


class Sampler(Protocol):
    """The fields in one block."""

    def samples(self, k: RealArray, unknowns: Sequence[Array]) -> Iterator[Array]:
        """For the unknowns (F, n, S) of each of its apertures."""


class ModalSampler:
    """In a uniform guide: a sum over its modes up to the cutoff `reach`, each a transmission line."""

    def __init__(
        self, guide: Guide, bases: Sequence[Basis], patches: Sequence[Patch], reach: float, conductivity: float | None
    ) -> None:
        self._guide = guide
        self._conductivity = conductivity
        inner, outer = guide.region.inner, guide.region.outer
        order = bases[0].spec.order
        reach = math.hypot(reach, 2 * order / outer)
        count = min(listed_count(inner, outer, reach, order), _MOST_MODES)
        spectrum = Spectrum(
            inner, outer, ModeCounts(count, count), np.unique(np.concatenate([b.radii for b in bases])), order
        )
        self._modes = modes = spectrum.listed
        fading = np.clip((modes.cutoffs / reach - _FLAT_SHARE) / (1 - _FLAT_SHARE), 0, 1)
        window = np.cos(np.pi / 2 * fading)[:, None] ** 2
        values = spectrum.plain()
        self._overlaps = [window * basis.overlaps(values, modes).reshape(2 * count, -1) for basis in bases]
        self._tables = [self._table(patch) for patch in patches]

    def samples(self, k: RealArray, unknowns: Sequence[Array]) -> Iterator[Array]:
        guide = self._guide
        modes = self._modes
        eps = permittivity(guide.region)
        voltages = np.zeros((len(k), 2, len(modes.cutoffs), unknowns[0].shape[2]), np.result_type(*unknowns))
        for number, (overlaps, values) in enumerate(zip(self._overlaps, unknowns, strict=True)):
            voltages[:, int(number >= len(guide.faces[0]))] += overlaps @ values
        squares = (eps * k**2 * self._damping(k))[:, None, None, None]
        gamma = decay_rates(modes.cutoffs, np.ones(1), squares, guide.length)
        scale = -1 / np.expm1(-2 * gamma * guide.length)
        rising = np.where(modes.is_te, gamma, -squares / gamma) * np.array([[-1], [1]])  # from V to the D of `_table`
        factors = np.ones((len(k), 1, 6, 1), np.result_type(eps, float))
        factors[..., :3, :] *= eps**0.5
        factors[..., 3:, :] /= k[:, None, None, None]
        factors[:, 0, 2, 0] /= eps * k**2
        for from_faces, planes, radial in self._tables:
            direct = scale * np.exp(-gamma * from_faces)
            echo = scale * np.exp(-gamma * (2 * guide.length - from_faces))
            axial = np.stack([direct - echo, rising * (direct + echo)], axis=2)
            axial = axial if np.iscomplexobj(squares) else axial.real
            operator = (axial[:, planes, :, None] * radial).reshape(len(k), -1, 2 * len(modes.cutoffs))
            found = (operator @ voltages.reshape(len(k), -1, voltages.shape[3])).reshape(len(k), len(planes), 6, -1)
            yield factors * found[:, :, _FROM_TABLE]

    def _damping(self, k: RealArray) -> Array | float:
        """About what lossy walls make of k². The closed guide's resonances must be damped here as in its block."""
        if self._conductivity is None:
            return 1.0
        width = self._guide.region.outer - self._guide.region.inner
        return 1 - 2j * surface_impedance(k, self._conductivity) / (k * width)

    def _table(self, patch: Patch) -> tuple[RealArray, Array, RealArray]:
        """The distances (Z, 2, 1) of its planes from the two faces, each point's plane, and the modes' fields there.

        Those are (Q, 2, 3, 1, M): e_r, e_φ and curl_z for a unit voltage V, and then curl_r, curl_φ and εk² e_z for a
        unit D, which is dV/dz for a TE mode and −εk²/γ² times that for a TM one.
        """
        modes = self._modes
        z, planes = np.unique(patch.z - self._guide.start, return_inverse=True)
        radii, rings = np.unique(patch.r, return_inverse=True)
        psi, dpsi = modes.potentials(radii)
        radial, azimuthal = transverse_fields(psi, dpsi, modes.is_te, radii, modes.order)
        axial = modes.cutoffs[:, None] ** 2 * psi
        is_te = modes.is_te[:, None]
        fields = np.array([[radial, azimuthal, axial * is_te], [-azimuthal, radial, -axial * ~is_te]])
        from_faces = np.stack([z, self._guide.length - z], axis=1)[..., None]
        return from_faces, planes, np.moveaxis(fields, 3, 0)[rings, :, :, None]


_FROM_TABLE = [0, 1, 5, 3, 4, 2]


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
                found[:, points] = (table @ amounts[number]).reshape(len(k), len(points), 6, -1)
            yield factors * found


def in_order(electric: Array, curl: Array) -> Array:
    """(..., 6, S) from the parts, each (..., S), that `fem.formulation` gives."""
    return np.stack([*electric, -curl[2], curl[0], curl[1]], axis=-2)
