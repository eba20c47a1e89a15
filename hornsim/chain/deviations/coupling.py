"""The first-order coupling between the fields of several azimuthal orders, summed over all of a feed's blocks."""

from collections.abc import Hashable, Iterator, Mapping, Sequence
from functools import cache, partial
from typing import TYPE_CHECKING, NamedTuple, cast

import numpy as np

from hornsim.arrays import Array, RealArray
from hornsim.chain.deviations.cells import guide_patches
from hornsim.chain.deviations.sampling import ModalSampler, Sampler, SlabSampler
from hornsim.chain.deviations.stress import Patch, add_stress, real_product, senses
from hornsim.geometry.displacement.motion import Displacement
from hornsim.progress import check_time
from hornsim.solver.blocks.plan import Edges
from hornsim.solver.blocks.taper.block import TaperBlock
from hornsim.solver.system.network import Network

if TYPE_CHECKING:
    from hornsim.chain.deviations.mesh_sampling import MeshSampler

SKETCH_ROWS = 47  # the square of a norm is then known to a fifth. A prime, so that each row takes all six parts
_POINTS_AT_ONCE = 400  # of a patch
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
    """What a `Coupling` finds for some fields."""

    # By the names of two sets of fields and the displacement's order: (patterns, 2, F, A, B) for `harmonic_block`.
    pairs: dict[tuple[Hashable, Hashable, int], Array]
    sketches: dict[Hashable, Array]  # (F, `SKETCH_ROWS`, S), whose square is about the second order of a unit wave


class _Coupled(NamedTuple):
    """A block in which space is strained."""

    apertures: list[int]
    patches: list[Patch]
    samplers: dict[int, Sampler]  # by azimuthal order


class Coupling:
    """Some displacements, each of its own order and with so many patterns, in networks that have one layout."""

    def __init__(self, networks: Mapping[int, Network], displacements: Sequence[Displacement], patterns: int) -> None:
        self._networks = networks
        self._displacements = displacements
        self.orders = [each.order for each in displacements]
        self.patterns = patterns
        self._first = first = next(iter(networks.values()))
        self._bases = {order: cache(network.basis) for order, network in networks.items()}
        self._meshes: list[MeshSampler] = []
        self.outside: dict[int, MeshSampler] = {}  # by order, if the outside is meshed and is strained
        self._blocks = list(self._guides())
        if first.layout.outside:
            self._blocks += self._mesh(None)
        del self._bases

    @property
    def entries_each(self) -> int:
        """How many numbers it holds for each wavenumber that it is asked about."""
        return sum(mesh.entries_each for mesh in self._meshes)

    def kernels(
        self,
        k: RealArray,
        fields: Mapping[Hashable, OrderFields],
        pairs: Sequence[tuple[Hashable, Hashable]],
        with_sketches: bool = True,
    ) -> Kernels:
        """The change of the susceptance between each of these pairs of fields that a displacement couples."""
        is_real = not self._first.problem.structure.lossy
        kind = np.result_type(float if is_real else complex, *(each.apertures[-1] for each in fields.values()))
        sizes = {name: each.apertures[-1].shape[2] for name, each in fields.items()}
        found = Kernels(
            {
                (a, b, moved.order): np.zeros((self.patterns, 2, len(k), sizes[a], sizes[b]), kind)
                for a, b in pairs
                for moved in self._displacements
                if senses(fields[a].order, fields[b].order, moved.order)
            },
            {name: np.zeros((len(k), SKETCH_ROWS, size), kind) for name, size in sizes.items()},
        )
        signs = np.random.default_rng(0)
        for apertures, patches, samplers in self._blocks:
            check_time()
            streams = (samplers[order].samples(k, [own[n] for n in apertures]) for order, own in fields.values())
            for patch, *samples in zip(patches, *streams, strict=True):
                by_name = dict(zip(fields, samples, strict=True))
                for (a, b, order), kernel in found.pairs.items():
                    if order == patch.order:
                        add_stress(kernel, patch, by_name[a], by_name[b], (fields[a].order, fields[b].order))
                if not with_sketches:
                    continue
                sketch = self._sketch(patch, signs)
                for name, values in by_name.items():
                    found.sketches[name] += real_product(sketch, values.reshape(len(k), -1, values.shape[3]))
        for kernel in found.pairs.values():
            kernel *= -k[:, None, None]
        for sketch in found.sketches.values():
            sketch *= np.sqrt(k)[:, None, None]
        return found

    def _sketch(self, patch: Patch, signs: np.random.Generator) -> RealArray:
        """(rows, 6Q) adds the weighted samples into a few rows with random signs, which keeps their norm (CountSketch).

        A strain changes a line's impedance too, but that does not add up along the feed as a phase does.
        """
        problem = self._first.problem
        shares = np.where(
            _IS_AXIAL, _AXIAL_SHARE, _TRANSVERSE_SHARE / (1 + problem.band.high * problem.structure.length)
        )
        roots = np.sqrt(np.outer(patch.order**2 * patch.squares, shares) + _STEP_SHARE * patch.steps[:, None]).ravel()
        sketch = np.zeros((SKETCH_ROWS, len(roots)))
        columns = np.arange(len(roots))
        sketch[(columns + signs.integers(SKETCH_ROWS)) % SKETCH_ROWS, columns] = roots * signs.choice(
            [-1, 1], len(roots)
        )
        return sketch

    def _guides(self) -> Iterator[_Coupled]:
        discretisation = self._first.setup.discretisation
        structure = discretisation.layout.structure
        found_edges = Edges(discretisation.layout)
        edges = np.array(found_edges.z) + 1j * np.array(found_edges.radii)
        metals = [each for each in (structure.conductivity, structure.rod_conductivity) if each is not None]
        for number, guide in enumerate(discretisation.layout.guides):
            if guide.stretch:
                yield from self._mesh(number)
            if guide.stretch or guide.is_port or not guide.apertures:
                continue
            found = [*filter(None, map(partial(guide_patches, discretisation, number, edges), self._displacements))]
            if not found:
                continue
            patches = [part for each in found for whole in each.patches for part in whole.pieces(_POINTS_AT_ONCE)]
            samplers: dict[int, Sampler] = {}
            for order, network in self._networks.items():
                bases = [*map(self._bases[order], guide.apertures)]
                if guide.pieces:
                    samplers[order] = SlabSampler(guide, cast(TaperBlock, network.blocks[number]), bases, patches)
                else:
                    reach = max(each.reach for each in found)
                    samplers[order] = ModalSampler(
                        guide, network.setup.plan.guides[number], bases, patches, reach, min(metals, default=None)
                    )
            yield _Coupled(guide.apertures, patches, samplers)

    def _mesh(self, guide: int | None) -> Iterator[_Coupled]:
        """The meshed stretch that is this guide, or with None the meshed outside."""
        from hornsim.chain.deviations.elements import element_patches
        from hornsim.chain.deviations.mesh_sampling import MeshSampler
        from hornsim.fem.triangles.mesh import mesh_of
        from hornsim.solver.blocks.parts.block import MeshedExterior, PartsBlock

        layout = self._first.layout
        stretch = layout.outside if guide is None else layout.guides[guide].stretch
        assert stretch is not None
        apertures = layout.radiating if guide is None else layout.guides[guide].apertures
        blocks = {
            order: cast(MeshedExterior, network.exterior).block
            if guide is None
            else cast(PartsBlock, network.blocks[guide])
            for order, network in self._networks.items()
        }
        spec = next(iter(blocks.values())).spec
        mesh = mesh_of(spec.domain, spec.level)
        found = [
            each for moved in self._displacements for each in element_patches(layout, stretch, apertures, mesh, moved)
        ]
        if found:
            samplers = {
                order: MeshSampler(block, [*map(self._bases[order], apertures)], found)
                for order, block in blocks.items()
            }
            self._meshes += samplers.values()
            if guide is None:
                self.outside = samplers
            yield _Coupled(
                [*apertures, -1] if guide is None else apertures, [each.patch for each in found], {**samplers}
            )
