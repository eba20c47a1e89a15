"""A meshed stretch that holds parts: a block between its two planes, or the outside beyond its one."""

import bisect
import itertools
import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from hornsim.arrays import Array, ComplexArray, RealArray
from hornsim.exterior.response import ExteriorResponse, PathLengths, Rings
from hornsim.fem.triangles.mesh import Domain, mesh_of
from hornsim.fem.triangles.openings import tie_to
from hornsim.fem.triangles.reduced_basis import DirectSolves, ReducedSystem, reduce_across, solve_at
from hornsim.fem.triangles.sampling import field_at
from hornsim.fem.triangles.sphere import FarWaves, Sphere, make_sphere
from hornsim.fem.triangles.system import System
from hornsim.geometry.parts.space import Kind, Side, Zone
from hornsim.geometry.structure import Flange, Structure
from hornsim.solver.blocks.band import Band
from hornsim.solver.blocks.metal import Metals
from hornsim.solver.blocks.overlaps import Sampler
from hornsim.solver.blocks.plan import GuideSpec
from hornsim.solver.blocks.stretches import Stretch
from hornsim.waveguide.basis import Basis, BasisSpec

_FIELDS_PER_FUNCTION = 8  # about how many a band's reduced basis has, for each function of the apertures
_LIVE_FIELDS = 18  # and how many are in memory while it grows


class Outside(NamedTuple):
    """With z from the stretch's first plane."""

    centre: float  # of the sphere
    radius: float
    mouth: float
    is_flange: bool


class PartsSpec(NamedTuple):
    """All that decides such a block."""

    domain: Domain
    bases: tuple[BasisSpec, ...]  # those at its start, then those at its end
    scalers: tuple[GuideSpec, ...]
    starts: int
    band: Band
    level: int
    outside: Outside | None = None

    @property
    def nbytes(self) -> float:
        """About the memory that the block will hold."""
        return 32 * self._reduced_size**2

    @property
    def building_bytes(self) -> float:
        """And the most that building it takes meanwhile."""
        mesh, inputs = mesh_of(self.domain, self.level), sum(basis.size for basis in self.bases)
        return mesh.nbytes + 8 * inputs * (2 * mesh.size if self.band.is_points else _LIVE_FIELDS * mesh.unknowns)

    @property
    def seconds(self) -> float:
        """A rough time to build it, good only for deciding how to share the work."""
        return 1e-8 * mesh_of(self.domain, self.level).nbytes * len(self.band.nodes)

    @property
    def seconds_each(self) -> float:
        """The same for one frequency."""
        return 2e-4 + 2e-10 * self._reduced_size**3

    @property
    def sphere(self) -> Sphere:
        """Of one with an outside."""
        assert self.outside is not None
        centre, radius, _, is_flange = self.outside
        return make_sphere(centre, radius, is_flange, self.bases[0].order, self.band.high, self.level)

    def build(self, sampler: Sampler) -> "PartsBlock":
        """Solves the mesh at a few frequencies, which serve the band."""
        pairs = [sampler.orthonormal(*pair) for pair in zip(self.scalers, self.bases, strict=True)]
        system, band = self.system([basis for basis, _ in pairs]), self.band
        reduced = solve_at(system, band.nodes) if band.is_points else reduce_across(system, *band[:2], self.level)
        return PartsBlock(self, reduced, [transform for _, transform in pairs])

    def moved(self, stretch: Stretch | None, structure: Structure, bases: tuple[BasisSpec, ...]) -> "PartsSpec":
        """For the same stretch of a nearby structure, on the same triangles."""
        assert stretch is not None
        domain = domain_of(stretch, structure, Metals(structure), self.domain.k, self.domain)
        return self._replace(domain=domain, bases=bases, outside=self.outside and outside_of(stretch, structure))

    def system(self, bases: Sequence[Basis]) -> System:
        """`bases` are the apertures' orthonormal functions."""
        mesh = mesh_of(self.domain, self.level)
        ties = [tie_to(mesh, Kind.START if n < self.starts else Kind.END, basis) for n, basis in enumerate(bases)]
        return System(mesh, self.bases[0].order, ties, self.sphere.waves(mesh) if self.outside else None)

    @property
    def _reduced_size(self) -> int:
        return (1 if self.band.is_points else _FIELDS_PER_FUNCTION) * sum(basis.size for basis in self.bases)


class PartsBlock(NamedTuple):
    """Ready for any frequency of its band."""

    spec: PartsSpec
    reduced: ReducedSystem | DirectSolves
    transforms: list[RealArray]  # for each aperture, from its raw functions to those used here

    @property
    def nbytes(self) -> int:
        """The memory that it holds."""
        return self.reduced.nbytes

    def susceptances(self, k: RealArray, weights: RealArray) -> dict[tuple[int, int], Array]:
        """(F, functions of p, functions of q) for each two apertures p ≤ q."""
        whole = np.stack([self.reduced.respond(each).admittance for each in k.tolist()]) / 1j
        whole = whole if self.reduced.is_lossy else np.ascontiguousarray(whole.real)
        ends = np.cumsum([0, *(transform.shape[1] for transform in self.transforms)])
        return {
            (p, q): whole[:, ends[p] : ends[p + 1], ends[q] : ends[q + 1]]
            for p, q in itertools.combinations_with_replacement(range(len(self.transforms)), 2)
        }

    def field(
        self, k: float, bases: Sequence[Basis], unknowns: ComplexArray, z: RealArray, r: RealArray
    ) -> ComplexArray:
        """(3, Z, R) for the unknowns of all its apertures in turn, with z from its start. NaN in the metal."""
        return self.field_at(k, bases, unknowns, np.add.outer(z, 1j * r).ravel()).reshape(3, len(z), len(r))

    def field_at(self, k: float, bases: Sequence[Basis], unknowns: ComplexArray, points: ComplexArray) -> ComplexArray:
        """(3, P) likewise, at points z + jr."""
        spec, system = self.spec, self.spec.system(bases)
        fields = system.solve(k)
        solved = fields @ np.linalg.solve(system.voltages(fields)[: len(unknowns)], unknowns)
        field = field_at(mesh_of(spec.domain, spec.level), system, spec.bases[0].order, solved, points)
        if spec.outside is not None:
            beyond = np.abs(points - spec.outside.centre) > spec.outside.radius * (1 - 1e-6)
            beyond &= (points.real >= spec.outside.mouth) | (not spec.outside.is_flange)
            beyond &= np.isnan(field[0])
            field[:, beyond] = spec.sphere.field(k, system.voltages(solved)[len(unknowns) :], points[beyond])
        return field


class MeshedExterior:
    """An `Exterior` that starts in a plane inside the horn."""

    def __init__(self, block: PartsBlock) -> None:
        assert block.spec.outside is not None
        self.block, self._sphere = block, block.spec.sphere
        self._far = FarWaves(self._sphere, block.spec.outside.mouth, block.spec.band.high)
        self.terms, self.seconds_each, self.bytes_each = self._far.terms, block.reduced.seconds_each, 4 * block.nbytes
        self.nbytes = block.nbytes
        self.paths: PathLengths | None = None

    def response(self, k: float) -> ExteriorResponse:
        admittance, outgoing = self.block.reduced.respond(k)
        dissipation = np.zeros_like(admittance)
        if self.block.reduced.is_lossy:
            dissipation += admittance.real - outgoing.conj().T @ (self._sphere.admittances(k).real[:, None] * outgoing)
        return ExteriorResponse(admittance, self._far.series(k, outgoing), dissipation)

    def rings(self, k: float, fields: ComplexArray, spacing: float) -> Rings:
        raise TypeError("a meshed outside has its field from its block, and not from currents")


def domain_of(stretch: Stretch, structure: Structure, metals: Metals, k: float, model: Domain | None) -> Domain:
    """With the conductivity of each side. A metal part is of the horn's metal."""
    horn, starts = structure.conductivity or math.inf, structure.planes[1:-1]

    def conductivity(side: Side) -> float:
        if side.kind != Kind.METAL:
            return math.inf
        if side.right.part is not None or structure.rod_conductivity is None:
            return horn
        before, after = side.edge.at(stretch.space.vertices, np.array([0.499, 0.501]))
        within = (before + after) / 2 - 1j * (after - before) / abs(after - before) * stretch.space.snap
        if side.left.zone == Zone.OUTSIDE and not 0 < within.real < structure.length:
            return structure.rod_conductivity if within.real > 0 else horn
        return metals.conductivity(bisect.bisect_right(starts, within.real), within.imag)

    return Domain(stretch.space, stretch.extent.start, tuple(map(conductivity, stretch.space.sides)), k, model)


def outside_of(stretch: Stretch, structure: Structure) -> Outside:
    """Of a stretch with a ball. It is rounded, so that a change further back in the horn leaves it equal."""
    start, _, ball = stretch.extent
    assert ball is not None
    centre, radius, mouth = (round(size, 10) for size in (ball.centre - start, ball.radius, structure.length - start))
    return Outside(centre, radius, mouth, isinstance(structure.outside, Flange))
