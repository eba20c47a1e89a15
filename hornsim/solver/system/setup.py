"""The work that does not depend on frequency: every guide's block, built once and kept while memory allows."""

from collections.abc import Iterator
from functools import cached_property
from typing import TYPE_CHECKING, NamedTuple

from hornsim.constants import WAVENUMBER_PER_HZ
from hornsim.errors import OutOfReach
from hornsim.geometry.structure import Structure
from hornsim.solver.blocks.band import Band
from hornsim.solver.blocks.cache import BUDGET, SETUPS
from hornsim.solver.blocks.layout import Layout, lay_out
from hornsim.solver.blocks.levels import LEVELS, Level, Modal
from hornsim.solver.blocks.metal import Metals
from hornsim.solver.blocks.overlaps import Sampler
from hornsim.solver.blocks.plan import Edges, GuideSpec, make_plan, same_network
from hornsim.solver.blocks.protocol import MeshedBlock, MeshedSpec
from hornsim.solver.blocks.stretches import Stretch, find_stretches
from hornsim.solver.blocks.taper.block import TaperSpec
from hornsim.solver.blocks.taper.plan import taper_metal, taper_slices
from hornsim.solver.blocks.uniform.runs import build_run
from hornsim.solver.blocks.uniform.sums import Block, BlockSpec
from hornsim.solver.blocks.uniform.surfaces import guide_walls
from hornsim.solver.system.needs import outside_bytes, working_bytes
from hornsim.waveguide.basis import Basis
from hornsim.waveguide.tail import TailSpec
from hornsim.workers.base import Workers
from hornsim.workers.memory import SURELY_FREE, TooLittleMemory, require_memory

if TYPE_CHECKING:
    from hornsim.solver.blocks.parts.block import PartsBlock, PartsSpec

_LEAST_SHARED_SECONDS = 0.15  # shorter work is done before other processes could start on it
_SECONDS_PER_TASK = 0.25
_NEGLECT = 1e-4  # of a mesh's `tolerance`: what the reduction of each slab may leave out
_MEMORY_CURE = (
    "check the units and the narrowest opening, or free some memory, or ask for less: a looser --tol, a narrower "
    "band or fewer --modes"
)


class Problem(NamedTuple):
    """All that decides a set-up. With `sized_as`, the bases have the sizes that they would have in that structure."""

    structure: Structure
    band: Band
    accuracy: Level | Modal
    sized_as: Structure | None = None
    order: int = 1  # azimuthal
    all_meshed: bool = False  # finite elements from port to port, with or without parts


class Setup:
    """The blocks of a problem's guides. `order` lists the guides as an elimination along the axis needs them."""

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self.layout = layout = laid_out(problem, problem.structure, problem.sized_as)
        sized_as = None if problem.sized_as is None else laid_out(problem, problem.sized_as, None)
        self.plan = plan = make_plan(layout, problem.band.high, problem.accuracy, sized_as, problem.order)
        self._metals = Metals(problem.structure)
        self._model = sized_as if sized_as is not None and same_network(layout, sized_as) else layout
        self.specs = [self._spec(number, spec) for number, spec in enumerate(plan.guides)]
        self.order = sorted(range(len(layout.guides)), key=lambda n: min(layout.guides[n].apertures, default=-1))
        self.sizes = [basis.size for basis in plan.bases]
        self._pass = object()  # names this set-up to the cache, which must not keep it alive
        self._held: list[Block | MeshedBlock | None] = [None] * len(self.specs)
        self._is_warm = False
        self.sampler = Sampler()

    @property
    def fits(self) -> bool:
        """Whether the blocks can be kept, so that a second pass does not build them again."""
        return self._blocks_bytes < BUDGET

    @cached_property
    def peak_bytes(self) -> float:
        """About the most that one process takes to build it and solve with it, with what earlier set-ups left."""
        structure, band, accuracy, *_ = self.problem
        specs, size = [*self._distinct, *filter(None, [self.outside])], max(self.sizes, default=1)
        radiating = sum(self.sizes[n] for n in self.layout.radiating)
        return (
            min(self._blocks_bytes + SETUPS.nbytes, BUDGET)
            + working_bytes(specs, size, band, structure.lossy, self.fits)
            + outside_bytes(self.layout, radiating, band.high, accuracy.number)
        )

    def check_memory(self) -> None:
        """Raises OutOfReach if not even one process would fit."""
        try:
            require_memory(self.peak_bytes, _MEMORY_CURE)
        except TooLittleMemory as problem:
            raise OutOfReach(str(problem)) from None

    def block(self, guide: int) -> Block | MeshedBlock:
        """Builds it if need be."""
        spec = self.specs[guide]
        if not self._is_warm and isinstance(spec, BlockSpec) and spec.length is not None:
            # A worker that inherits nothing builds the same runs, and so rounds as any other process does.
            for _ in self.warm(Workers()):
                pass
        block = self._held[guide]
        if block is None:
            block = SETUPS.get(self.specs[guide], self._pass) or self._build_all([guide])[0]
            self._keep(guide, block)
        return block

    def uniform(self, guide: int) -> tuple[BlockSpec, Block]:
        """Of a guide that is not meshed, as no port is."""
        spec, block = self.specs[guide], self.block(guide)
        assert isinstance(spec, BlockSpec) and isinstance(block, Block)
        return spec, block

    def basis(self, aperture: int) -> Basis:
        """The functions whose coefficients are the aperture's unknowns."""
        guide = self.layout.apertures[aperture].guides[0]
        face = self.layout.guides[guide].apertures.index(aperture)
        return Basis(self.plan.bases[aperture]).mixed(self.block(guide).transforms[face])

    @cached_property
    def outside(self) -> "PartsSpec | None":
        """What the radiating apertures open into, if that is meshed."""
        radiating = self.layout.radiating
        return self._parts_spec(self.layout.outside, radiating, len(radiating)) if self.layout.outside else None

    def outside_block(self) -> "PartsBlock":
        """Builds it if need be."""
        assert self.outside is not None
        block = SETUPS.get(self.outside, self._pass) or self.outside.build(self.sampler)
        SETUPS.put(self.outside, block, block.nbytes, self._pass)
        return block

    def check_level(self, level: int) -> None:
        """Raises OutOfReach if a mesh that holds parts would be too large at a higher level, or the whole set-up."""
        if self.layout.stretches:
            from hornsim.fem.triangles.mesh import mesh_of
            from hornsim.solver.blocks.parts.block import PartsSpec

            for spec in (*self.specs, self.outside):
                if isinstance(spec, PartsSpec):
                    mesh_of(spec.domain, level)
        if self.peak_bytes > SURELY_FREE + SETUPS.nbytes:  # a smaller one is soon solved, and its next plan is spared
            Setup(self.problem._replace(accuracy=LEVELS[level - 1])).check_memory()

    def warm(self, workers: Workers) -> Iterator[float]:
        """Builds the missing blocks, in other processes where that pays, and yields the fraction done."""
        self.check_memory()
        workers.expect(self.peak_bytes)
        is_remote = workers.count > 1 and not workers.inherit
        self._is_warm = not is_remote
        if not self.fits or is_remote:
            return
        missing = list({self.specs[n]: n for n in self.order if SETUPS.get(self.specs[n], self._pass) is None}.values())
        seconds = sum(_build_seconds(self.specs[n]) for n in missing)
        count = max(2, round(seconds / _SECONDS_PER_TASK)) if seconds > _LEAST_SHARED_SECONDS else 1
        runs = [missing[len(missing) * n // count : len(missing) * (n + 1) // count] for n in range(count)]
        built: Iterator[list[Block | MeshedBlock]] = workers.map(self._build_all, runs)
        for done, (run, blocks) in enumerate(zip(runs, built, strict=True), 1):
            for guide, block in zip(run, blocks, strict=True):
                self._keep(guide, block)
            yield done / count

    def _build_all(self, guides: list[int]) -> list[Block | MeshedBlock]:
        specs = [self.specs[guide] for guide in guides]
        uniform = iter(build_run([spec for spec in specs if isinstance(spec, BlockSpec)], self.sampler))
        return [next(uniform) if isinstance(spec, BlockSpec) else spec.build(self.sampler) for spec in specs]

    def _keep(self, guide: int, block: Block | MeshedBlock) -> None:
        if self._held[guide] is None and SETUPS.put(self.specs[guide], block, block.nbytes, self._pass):
            self._held[guide] = block

    @cached_property
    def _distinct(self) -> set[BlockSpec | MeshedSpec]:
        return set(self.specs)

    @cached_property
    def _blocks_bytes(self) -> float:
        return sum(map(_block_bytes, self._distinct))

    @cached_property
    def _model_edges(self) -> Edges:
        return Edges(self._model)

    def _spec(self, number: int, spec: GuideSpec) -> BlockSpec | MeshedSpec:
        guide, problem = self.layout.guides[number], self.problem
        region, scalers = guide.region, tuple(self.plan.scalers[n] for n in guide.apertures)
        eps = complex(region.eps_r, -region.eps_r * region.loss_tangent) if region.loss_tangent else region.eps_r
        if guide.stretch:
            return self._parts_spec(guide.stretch, guide.apertures, len(guide.faces[0]))
        if guide.pieces:
            fine, model = LEVELS[problem.accuracy.number - 1].mesh, self._model
            slices = taper_slices(
                model, model.guides[number], self._model_edges, problem.band.high, problem.order, fine
            )
            metal, starts = taper_metal(self.layout, guide, self._metals), len(guide.faces[0])
            return TaperSpec(
                guide.profile,
                slices,
                spec.bases,
                scalers,
                starts,
                eps,
                problem.band,
                metal,
                problem.order,
                _NEGLECT * fine.tolerance,
            )
        walls = None
        if problem.structure.lossy:
            walls = guide_walls(self.layout, guide, self._metals, 2 + problem.accuracy.number // 2)
        if walls and isinstance(spec.extent, TailSpec) and any(surface.flat for surface in walls.surfaces):
            spec = spec._replace(extent=spec.extent._replace(dense=True))
        length = None if guide.is_port else guide.length
        return BlockSpec(spec, scalers, len(guide.faces[0]), length, eps, problem.band, walls)

    def _parts_spec(self, stretch: Stretch, apertures: list[int], starts: int) -> "PartsSpec":
        from hornsim.solver.blocks.parts.block import PartsSpec, domain_of, outside_of

        structure, band, model = self.problem.structure, self.problem.band, None
        if self._model is not self.layout and self._model.structure != structure:
            twin = self._model.stretches[[each is stretch for each in self.layout.stretches].index(True)]
            model = domain_of(twin, self._model.structure, Metals(self._model.structure), band.high, None)
        domain = domain_of(stretch, structure, self._metals, band.high, model)
        bases, scalers = (tuple(self.plan.bases[n] for n in apertures), tuple(self.plan.scalers[n] for n in apertures))
        outside = outside_of(stretch, structure) if stretch.extent.ball else None
        return PartsSpec(domain, bases, scalers, starts, band, self.problem.accuracy.number, outside)


def laid_out(problem: Problem, structure: Structure, model: Structure | None) -> Layout:
    """For a problem's band and method. Its meshed stretches follow those of a nearby `model`."""
    k = problem.band.high
    return lay_out(structure, k / WAVENUMBER_PER_HZ, find_stretches(structure, k, problem.all_meshed, model))


def _block_bytes(spec: BlockSpec | MeshedSpec) -> float:
    if not isinstance(spec, BlockSpec):
        return spec.nbytes
    size = sum(basis.size for basis in spec.guide.bases)
    return 8 * len(spec.band.nodes) * size * (size + (150 if spec.walls else 0))


def _build_seconds(spec: BlockSpec | MeshedSpec) -> float:
    """A rough figure, good only for deciding how to share the work."""
    if not isinstance(spec, BlockSpec):
        return spec.seconds
    size = sum(basis.size for basis in spec.guide.bases)
    return (1e-3 + 1e-8 * size**3) * (2 if spec.walls else 1)
