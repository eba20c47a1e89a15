"""The first-order coupling between the fields of several azimuthal orders, summed over all of a feed's blocks."""

import itertools
from collections.abc import Hashable, Iterator, Mapping, Sequence
from functools import partial
from typing import TYPE_CHECKING, cast

import numpy as np

from hornsim.arrays import RealArray
from hornsim.chain.deviations.cells import guide_patches
from hornsim.chain.deviations.sampling import ModalSampler, Sampler, SlabSampler
from hornsim.chain.deviations.strained_blocks import (
    SKETCH_ROWS,
    Kernels,
    OrderFields,
    SampledBlock,
    TabulatedGuide,
    tabulated_if_cheaper,
)
from hornsim.chain.deviations.stress import Patch, senses
from hornsim.geometry.displacement.motion import Displacement
from hornsim.progress import check_time
from hornsim.solver.blocks.plan import Edges
from hornsim.solver.blocks.taper.block import TaperBlock
from hornsim.solver.system.network import Network
from hornsim.waveguide.basis import Basis, BasisSpec

if TYPE_CHECKING:
    from hornsim.chain.deviations.mesh_sampling import MeshSampler

_POINTS_AT_ONCE = 400  # of a patch


class Coupling:
    """Some displacements, each of its own order and with so many patterns, in networks that have one layout."""

    def __init__(self, networks: Mapping[int, Network], displacements: Sequence[Displacement], patterns: int) -> None:
        self._networks = networks
        self._displacements = displacements
        self.orders = [each.order for each in displacements]
        self.patterns = patterns
        self._first = first = next(iter(networks.values()))
        self._raw_bases: dict[BasisSpec, Basis] = {}
        self._seeds = itertools.count()
        self._meshes: list[MeshSampler] = []
        self.outside: dict[int, MeshSampler] = {}  # by order, if the outside is meshed and is strained
        self._blocks = list(self._guides())
        if first.layout.outside:
            self._blocks += self._mesh(None)
        del self._raw_bases, self._seeds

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
            {name: np.zeros((len(k), SKETCH_ROWS, size), kind) for name, size in sizes.items() if with_sketches},
        )
        for block in self._blocks:
            check_time()
            block.add_to(found, k, fields)
        for kernel in found.pairs.values():
            kernel *= -k[:, None, None]
        for sketch in found.sketches.values():
            sketch *= np.sqrt(k)[:, None, None]
        return found

    def _sampled(self, apertures: list[int], patches: list[Patch], samplers: Mapping[int, Sampler]) -> SampledBlock:
        problem = self._first.problem
        return SampledBlock(
            apertures, patches, samplers, problem.band.high * problem.structure.length, next(self._seeds)
        )

    def _basis(self, order: int, aperture: int) -> Basis:
        """The functions of an aperture in one order. Round ones that differ only in scale are worked out once."""
        network = self._networks[order]
        spec = network.setup.plan.bases[aperture]
        shape = spec.at_unit_radius() if spec.is_round else spec
        if shape not in self._raw_bases:
            self._raw_bases[shape] = Basis(shape)
        basis = self._raw_bases[shape].mixed(network.transform(aperture))
        return basis if shape == spec else basis.stretched(spec)

    def _guides(self) -> Iterator[SampledBlock | TabulatedGuide]:
        discretisation = self._first.setup.discretisation
        structure = discretisation.layout.structure
        found_edges = Edges(discretisation.layout)
        edges = np.array(found_edges.z) + 1j * np.array(found_edges.radii)
        conductivity = min(filter(None, (structure.conductivity, structure.rod_conductivity)), default=None)
        for number, guide in enumerate(discretisation.layout.guides):
            if guide.subdomain:
                yield from self._mesh(number)
            if guide.subdomain or guide.is_port or not guide.apertures:
                continue
            found = [*filter(None, map(partial(guide_patches, discretisation, number, edges), self._displacements))]
            if not found:
                continue
            patches = [part for each in found for whole in each.patches for part in whole.pieces(_POINTS_AT_ONCE)]
            networks = self._networks.items()
            bases = {order: [self._basis(order, n) for n in guide.apertures] for order in self._networks}
            if guide.pieces:
                slabs = {
                    order: SlabSampler(guide, cast(TaperBlock, network.blocks[number]), bases[order], patches)
                    for order, network in networks
                }
                yield self._sampled(guide.apertures, patches, slabs)
                continue
            reach = max(each.reach for each in found)
            modal = {
                order: ModalSampler(
                    guide, network.setup.plan.guides[number], bases[order], patches, reach, conductivity
                )
                for order, network in networks
            }
            yield tabulated_if_cheaper(self._sampled(guide.apertures, patches, modal), modal, discretisation.band)

    def _mesh(self, guide: int | None) -> Iterator[SampledBlock]:
        """The meshed subdomain that is this guide, or with None the meshed outside."""
        from hornsim.chain.deviations.elements import element_patches
        from hornsim.chain.deviations.mesh_sampling import MeshSampler
        from hornsim.fem.triangles.mesh import mesh_of
        from hornsim.solver.blocks.parts.block import MeshedExterior, PartsBlock

        layout = self._first.layout
        subdomain = layout.outside if guide is None else layout.guides[guide].subdomain
        assert subdomain is not None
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
            each for moved in self._displacements for each in element_patches(layout, subdomain, apertures, mesh, moved)
        ]
        if found:
            samplers = {
                order: MeshSampler(block, [self._basis(order, n) for n in apertures], found)
                for order, block in blocks.items()
            }
            self._meshes += samplers.values()
            if guide is None:
                self.outside = samplers
            yield self._sampled(
                [*apertures, -1] if guide is None else apertures, [each.patch for each in found], samplers
            )
