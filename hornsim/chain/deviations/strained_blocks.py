"""One block's share of the coupling: by quadrature at each wavenumber, or from tables across a band."""

from collections.abc import Hashable, Iterable, Mapping, Sequence
from itertools import combinations_with_replacement
from typing import NamedTuple

import numpy as np

from hornsim.arrays import Array, RealArray
from hornsim.chain.deviations.sampling import CavityModes, ModalSampler, Sampler
from hornsim.chain.deviations.stress import Patch, add_stress, mixed_product, senses
from hornsim.solver.blocks.band import Band

SKETCH_ROWS = 47  # the square of a norm is then known to a fifth. A prime, so that each row takes all six parts
# The second order is about the energy of the axial fields, times k and the strain's square: a conformal map that takes
# an eccentric guide to a concentric one changes only the axial ε and μ.
# These shares are fitted to exact solutions: eccentric and elliptical guides, and plates that are out of line. For the
# worse of two polarisations they give from a half to twice the true second order.
_AXIAL_SHARE = 0.13
_TRANSVERSE_SHARE = 0.08
_STEP_SHARE = 0.2
_IS_AXIAL = np.array([False, False, True] * 2)


class OrderFields(NamedTuple):
    """S fields of one azimuthal order, at F wavenumbers."""

    order: int
    apertures: Sequence[Array]  # each (F, n, S), and last the waves on the sphere of a meshed outside


class Kernels(NamedTuple):
    """The stress between some sets of fields, each of which has a name."""

    # By the names of two sets and the displacement's order: (patterns, 2, F, A, B) for `harmonic_block`.
    pairs: dict[tuple[Hashable, Hashable, int], Array]
    sketches: dict[Hashable, Array]  # (F, `SKETCH_ROWS`, S), whose square is about the second order of a unit wave


class SampledBlock(NamedTuple):
    """A block in which space is strained. Its fields are sampled at the points of its patches."""

    apertures: list[int]
    patches: list[Patch]
    samplers: Mapping[int, Sampler]  # by azimuthal order
    radians: float  # of the whole feed's length
    seed: int  # of its sketches' signs, which must differ from every other block's

    def add_to(self, totals: Kernels, k: RealArray, fields: Mapping[Hashable, OrderFields]) -> None:
        """Adds its integrals of the stress between these fields."""
        samples = {
            name: self.samplers[order].samples(k, [own[n] for n in self.apertures])
            for name, (order, own) in fields.items()
        }
        self.integrate(totals, samples, {name: each.order for name, each in fields.items()})

    def integrate(
        self, totals: Kernels, samples: Mapping[Hashable, Iterable[Array]], orders: Mapping[Hashable, int]
    ) -> None:
        """Adds the integrals between fields of these azimuthal orders, which are given on each patch in turn."""
        signs = np.random.default_rng(self.seed)
        for patch, *on_patch in zip(self.patches, *samples.values(), strict=True):
            by_name = dict(zip(samples, on_patch, strict=True))
            for (a, b, order), kernel in totals.pairs.items():
                if order == patch.order:
                    add_stress(kernel, patch, by_name[a], by_name[b], (orders[a], orders[b]))
            if totals.sketches:
                sketch = self._sketch(patch, signs)
                for name, values in by_name.items():
                    totals.sketches[name] += mixed_product(sketch, values.reshape(len(values), -1, values.shape[3]))

    def _sketch(self, patch: Patch, signs: np.random.Generator) -> RealArray:
        """(rows, 6Q) adds the weighted samples into a few rows with random signs, which keeps their norm (CountSketch).

        A strain changes a line's impedance too, but that does not add up along the feed as a phase does.
        """
        shares = np.where(_IS_AXIAL, _AXIAL_SHARE, _TRANSVERSE_SHARE / (1 + self.radians))
        roots = np.sqrt(np.outer(patch.order**2 * patch.squares, shares) + _STEP_SHARE * patch.steps[:, None]).ravel()
        columns = np.arange(len(roots))
        rows = (columns + signs.integers(SKETCH_ROWS)) % SKETCH_ROWS
        sketch = np.zeros((SKETCH_ROWS, len(roots)))
        sketch[rows, columns] = roots * (2 * signs.integers(2, size=len(roots)) - 1)
        return sketch


class TabulatedGuide:
    """A uniform guide's integrals, as matrices at a band's nodes.

    They are between the functions of its apertures and its `CavityModes`, which hold all the poles near the band.
    """

    def __init__(
        self, block: SampledBlock, samplers: Mapping[int, ModalSampler], modes: Mapping[int, CavityModes], band: Band
    ) -> None:
        self._apertures = block.apertures
        self._modes = modes
        self._band = band
        self._patterns = np.array(sorted({pattern for patch in block.patches for pattern in patch.patterns}), int)
        patches = [patch._replace(patterns=np.searchsorted(self._patterns, patch.patterns)) for patch in block.patches]
        nodes = np.array(band.nodes)
        kind = np.result_type(*(each.squared_wavenumbers(nodes) for each in modes.values()))
        self._tables = Kernels(
            {
                (a, b, moved): np.zeros((len(self._patterns), 2, len(nodes), modes[a].size, modes[b].size), kind)
                for a, b in combinations_with_replacement(sorted(modes), 2)
                for moved in {patch.order for patch in patches}
                if senses(a, b, moved)
            },
            {order: np.zeros((len(nodes), SKETCH_ROWS, each.size), kind) for order, each in modes.items()},
        )
        samples: dict[Hashable, Iterable[Array]] = {
            order: sampler.smooth_samples(nodes, modes[order]) for order, sampler in samplers.items()
        }
        block._replace(patches=patches).integrate(self._tables, samples, {order: order for order in samplers})

    def add_to(self, totals: Kernels, k: RealArray, fields: Mapping[Hashable, OrderFields]) -> None:
        """Adds its integrals of the stress between these fields."""
        weights = self._band.weights(k) * self._band.nodes / k[:, None]  # k² times the stress is the smoothest
        amounts = {
            name: self._modes[order].amounts(k, np.concatenate([own[n] for n in self._apertures], axis=1))
            for name, (order, own) in fields.items()
        }

        def applied(table: Array, values: Array) -> Array:
            matrices = (weights @ table.reshape(len(table), -1)).reshape(len(k), *table.shape[1:])
            return mixed_product(matrices, values)

        for (a, b, moved), kernel in totals.pairs.items():
            first, second = fields[a].order, fields[b].order
            tables = self._tables.pairs.get((min(first, second), max(first, second), moved))
            if tables is None:
                continue
            for pattern, part in np.argwhere(tables.any(axis=(2, 3, 4))):
                table = tables[pattern, part] if first <= second else tables[pattern, part].mT
                kernel[self._patterns[pattern], part] += amounts[a].mT @ applied(table, amounts[b])
        for name, sketch in totals.sketches.items():
            sketch += applied(self._tables.sketches[fields[name].order], amounts[name])


def tabulated_if_cheaper(
    block: SampledBlock, samplers: Mapping[int, ModalSampler], band: Band
) -> SampledBlock | TabulatedGuide:
    """Tables pay across a band, in a guide that has more samples than unknowns."""
    if band.is_points:
        return block
    modes = {order: sampler.cavity_modes(band) for order, sampler in samplers.items()}
    if max(each.size for each in modes.values()) > 6 * sum(len(patch.z) for patch in block.patches):
        return block
    return TabulatedGuide(block, samplers, modes, band)
