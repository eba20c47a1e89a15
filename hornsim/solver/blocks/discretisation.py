"""A structure as one band and one accuracy see it: what each kind of block makes its spec from."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

from hornsim.solver.blocks.band import Band
from hornsim.solver.blocks.layout import Layout
from hornsim.solver.blocks.metal import Metals
from hornsim.solver.blocks.plan import Edges, GuideSpec, Plan
from hornsim.waveguide.basis import BasisSpec


@dataclass(frozen=True)
class Discretisation:
    """The guides and apertures of a structure, with the basis of each aperture."""

    layout: Layout
    model: Layout  # the one whose meshes it follows: `layout` itself, or that of a nearby structure
    plan: Plan
    band: Band
    level: int  # of accuracy, from 1
    order: int  # azimuthal
    input_cutoffs: tuple[float, ...] = ()  # as `Problem` has them

    @cached_property
    def metals(self) -> Metals:
        """The conductivity of each piece of the structure's metal."""
        return Metals(self.layout.structure)

    @cached_property
    def model_edges(self) -> Edges:
        """The edges of the model's metal, towards which a mesh is graded."""
        return Edges(self.model)

    @property
    def may_resonate_spuriously(self) -> bool:
        """Whether a smooth wall's mesh meets an aperture with edge functions at a radius where the mesh has no corner.

        The mortar joint leaves part of those unresolved, and that part can resonate, at one level alone.
        """
        bases = (basis for guide in self.layout.guides if guide.pieces for basis in self.bases(guide.apertures))
        return any(basis.inner < family.radius < basis.outer for basis in bases for family in basis.edge_families)

    def driven_cutoff(self, guide: int) -> float:
        """The κ up to which a guide's evanescent modes can be driven. It is 0 but for a port behind a transition."""
        return dict(zip(self.layout.ports, self.input_cutoffs, strict=False)).get(guide, 0.0)

    def bases(self, apertures: Sequence[int]) -> tuple[BasisSpec, ...]:
        """The raw functions of each of these apertures."""
        return tuple(self.plan.bases[n] for n in apertures)

    def normalisers(self, apertures: Sequence[int]) -> tuple[GuideSpec, ...]:
        """For each of these apertures, the guide in which its functions are made orthonormal."""
        return tuple(self.plan.normalisers[n] for n in apertures)
