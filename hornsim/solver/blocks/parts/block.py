"""A meshed subdomain that holds parts: a block between its two planes, or the outside beyond its one."""

import bisect
import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from hornsim.arrays import ComplexArray, RealArray
from hornsim.exterior.response import ExteriorResponse
from hornsim.fem.triangles.mesh import Domain, mesh_of
from hornsim.fem.triangles.openings import tie_to
from hornsim.fem.triangles.reduced_basis import DirectSolves, ReducedSystem, reduce_across, solve_at
from hornsim.fem.triangles.sampling import field_at
from hornsim.fem.triangles.sphere import FarWaves, Sphere, make_sphere
from hornsim.fem.triangles.system import System
from hornsim.geometry.parts.domain import Side, SideKind, Zone
from hornsim.geometry.structure import Structure
from hornsim.numerics.spanning import SpanningRows
from hornsim.solver.blocks.band import Band
from hornsim.solver.blocks.discretisation import Discretisation
from hornsim.solver.blocks.metal import Metals
from hornsim.solver.blocks.overlaps import OverlapFactory
from hornsim.solver.blocks.parts.dimensions import subdomain_dimensions
from hornsim.solver.blocks.perturbation import GuideMotion
from hornsim.solver.blocks.plan import GuideSpec
from hornsim.solver.blocks.protocol import (
    Block,
    BlockCost,
    BlockDerivative,
    BlockSpec,
    GuideFields,
    Susceptances,
    by_aperture,
)
from hornsim.solver.blocks.subdomains import Subdomain
from hornsim.waveguide.basis import Basis, BasisSpec

_FIELDS_PER_FUNCTION = 8  # about how many a band's reduced basis has, for each function of the apertures
_LIVE_FIELDS = 18  # and how many are in memory while it grows


class OpenSpace(NamedTuple):
    """The sphere that closes a meshed outside, with z from the subdomain's first plane."""

    centre: float  # of the sphere
    radius: float
    mouth: float
    is_flange: bool


@dataclass(frozen=True)
class PartsSpec(BlockSpec):
    """All that decides the block of a subdomain that holds parts."""

    domain: Domain
    bases: tuple[BasisSpec, ...]  # those at its start, then those at its end
    normalisers: tuple[GuideSpec, ...]
    starts: int
    band: Band
    level: int
    outside: OpenSpace | None = None

    @cached_property
    def cost(self) -> BlockCost:
        mesh = mesh_of(self.domain, self.level)
        inputs = sum(basis.size for basis in self.bases)
        reduced_size = inputs if self.band.is_points else _FIELDS_PER_FUNCTION * inputs
        live_entries = inputs * (2 * mesh.size if self.band.is_points else _LIVE_FIELDS * mesh.unknowns)
        return BlockCost(
            nbytes=32 * reduced_size**2,
            building_bytes=mesh.nbytes + 8 * live_entries,
            building_seconds=1e-8 * mesh.nbytes * len(self.band.nodes),
            seconds_each=2e-4 + 2e-10 * reduced_size**3,
        )

    @property
    def sphere(self) -> Sphere:
        """The outgoing spherical waves of a subdomain that takes in the outside."""
        assert self.outside is not None
        centre, radius, _, is_flange = self.outside
        return make_sphere(centre, radius, is_flange, self.bases[0].order, self.band.high, self.level)

    def build(self, factory: OverlapFactory) -> "PartsBlock":
        """Solves the mesh at a few frequencies, which serve the band."""
        bases, transforms = factory.orthonormal_bases(self.normalisers, self.bases)
        system = self.system(bases)
        band = self.band
        reduced = solve_at(system, band.nodes) if band.is_points else reduce_across(system, *band[:2], self.level)
        return PartsBlock(self, reduced, transforms)

    def check_level(self, level: int) -> None:
        mesh_of(self.domain, level)

    def derivative_tasks(self, motion: GuideMotion) -> int:
        return len(_directions(motion).chosen)

    def moved(self, subdomain: Subdomain | None, structure: Structure, bases: tuple[BasisSpec, ...]) -> "PartsSpec":
        """The spec of the same subdomain of a nearby structure, on the same triangles."""
        assert subdomain is not None
        domain = _domain(subdomain, structure, Metals(structure), self.domain.k, self.domain)
        return replace(self, domain=domain, bases=bases, outside=self.outside and _open_space(subdomain, structure))

    def system(self, bases: Sequence[Basis]) -> System:
        """The finite-element system. `bases` are the apertures' orthonormal functions."""
        mesh = mesh_of(self.domain, self.level)
        ties = [
            tie_to(mesh, SideKind.START if n < self.starts else SideKind.END, basis) for n, basis in enumerate(bases)
        ]
        return System(mesh, self.bases[0].order, ties, self.sphere.waves(mesh) if self.outside else None)


@dataclass(eq=False)
class PartsBlock(Block):
    """The mesh of a subdomain that holds parts, reduced to its apertures."""

    spec: PartsSpec
    reduced: ReducedSystem | DirectSolves
    transforms: list[RealArray]

    @property
    def nbytes(self) -> int:
        return self.reduced.nbytes

    def susceptances(self, k: RealArray, weights: RealArray) -> Susceptances:
        whole = np.stack([self.reduced.respond(each).admittance for each in k.tolist()]) / 1j
        return by_aperture(whole if self.reduced.is_lossy else np.ascontiguousarray(whole.real), self.transforms)

    def derivatives(self, motion: GuideMotion, fields: GuideFields, task: int) -> Iterator[BlockDerivative]:
        """A mesh has too many dimensions to step each, so it is differenced whole, towards one perturbed structure."""
        chosen, amounts = _directions(motion)
        layout = motion.whole.others[chosen[task]]
        spec = self.spec.moved(layout.guides[motion.number].subdomain, layout.structure, motion.bases(chosen[task]))
        moved = spec.build(motion.factory.freeze(spec.normalisers, spec.bases, self.transforms))
        after, before = (fields.currents(block.susceptances(fields.k, fields.weights)) for block in (moved, self))
        yield BlockDerivative(amounts[:, task], fields.reaction(after - before))

    def field(
        self, k: float, bases: Sequence[Basis], unknowns: Sequence[ComplexArray], z: RealArray, r: RealArray
    ) -> ComplexArray:
        points = np.add.outer(z, 1j * r).ravel()
        return self.field_at(k, bases, np.concatenate(unknowns), points).reshape(3, len(z), len(r))

    def field_at(self, k: float, bases: Sequence[Basis], unknowns: ComplexArray, points: ComplexArray) -> ComplexArray:
        """(3, P) the electric field at points z + jr, for the unknowns of all its apertures in turn.

        After them may come the waves on its sphere, where something in the mesh radiates too.
        """
        spec = self.spec
        system = self.spec.system(bases)
        fields = system.solve(k, with_outside=len(unknowns) > system.inputs)
        solved = fields @ np.linalg.solve(system.voltages(fields)[: len(unknowns)], unknowns)
        field = field_at(mesh_of(spec.domain, spec.level), system, spec.bases[0].order, solved, points)
        if spec.outside is not None:
            beyond = np.abs(points - spec.outside.centre) > spec.outside.radius * (1 - 1e-6)
            beyond &= (points.real >= spec.outside.mouth) | (not spec.outside.is_flange)
            beyond &= np.isnan(field[0])
            field[:, beyond] = spec.sphere.field(k, system.voltages(solved)[system.inputs :], points[beyond])
        return field


class MeshedExterior:
    """An `Exterior` that starts in a plane inside the horn."""

    def __init__(self, block: PartsBlock) -> None:
        assert block.spec.outside is not None
        self.block = block
        self.sphere = block.spec.sphere
        self.far_waves = FarWaves(self.sphere, block.spec.outside.mouth, block.spec.band.high)
        self.terms = self.far_waves.terms
        self.seconds_each = block.reduced.seconds_each
        self.bytes_each = 4 * block.nbytes
        self.nbytes = block.nbytes
        self.echo_path: float | None = None

    def response(self, k: float) -> ExteriorResponse:
        admittance, outgoing = self.block.reduced.respond(k)
        dissipation = np.zeros_like(admittance)
        if self.block.reduced.is_lossy:
            dissipation += admittance.real - outgoing.conj().T @ (self.sphere.admittances(k).real[:, None] * outgoing)
        return ExteriorResponse(admittance, self.far_waves.series(k, outgoing), dissipation)

    def field(
        self, k: float, bases: Sequence[Basis], unknowns: ComplexArray, points: ComplexArray, spacing: float
    ) -> ComplexArray:
        """(3, P) the electric field at points z + jr, NaN in the metal. It has no rings, so any point will do."""
        return self.block.field_at(k, bases, unknowns, points)


def parts_spec(discretisation: Discretisation, subdomain: Subdomain, apertures: list[int], starts: int) -> PartsSpec:
    """The spec of one of a layout's subdomains, on these apertures. So many of them as `starts` are at its start."""
    layout = discretisation.layout
    model = discretisation.model
    band = discretisation.band
    followed = None
    if model is not layout and model.structure != layout.structure:
        twin = model.subdomains[[each is subdomain for each in layout.subdomains].index(True)]
        followed = _domain(twin, model.structure, Metals(model.structure), band.high, None)
    return PartsSpec(
        domain=_domain(subdomain, layout.structure, discretisation.metals, band.high, followed),
        bases=discretisation.bases(apertures),
        normalisers=discretisation.normalisers(apertures),
        starts=starts,
        band=band,
        level=discretisation.level,
        outside=_open_space(subdomain, layout.structure) if subdomain.extent.sphere else None,
    )


def _directions(motion: GuideMotion) -> SpanningRows:
    return motion.directions(
        lambda layout: subdomain_dimensions(layout.structure, layout.guides[motion.number].subdomain)
    )


def _domain(subdomain: Subdomain, structure: Structure, metals: Metals, k: float, model: Domain | None) -> Domain:
    """The subdomain's space, with the conductivity of each side. A metal part is of the horn's metal."""
    horn = structure.conductivity or math.inf
    starts = structure.planes[1:-1]

    def conductivity(side: Side) -> float:
        if side.kind != SideKind.METAL:
            return math.inf
        if side.right.part is not None or structure.rod_conductivity is None:
            return horn
        before, after = side.edge.at(subdomain.geometry.vertices, np.array([0.499, 0.501]))
        within = (before + after) / 2 - 1j * (after - before) / abs(after - before) * subdomain.geometry.contact
        if side.left.zone == Zone.OUTSIDE and not 0 < within.real < structure.length:
            return structure.rod_conductivity if within.real > 0 else horn
        return metals.conductivity(bisect.bisect_right(starts, within.real), within.imag)

    return Domain(
        subdomain.geometry, subdomain.extent.start, tuple(map(conductivity, subdomain.geometry.sides)), k, model
    )


def _open_space(subdomain: Subdomain, structure: Structure) -> OpenSpace:
    """The sphere that bounds a subdomain. It is rounded, so that a change further back in the horn leaves it equal."""
    start, _, sphere = subdomain.extent
    assert sphere is not None
    centre, radius, mouth = (
        round(size, 10) for size in (sphere.centre - start, sphere.radius, structure.length - start)
    )
    return OpenSpace(centre, radius, mouth, structure.in_half_space)
