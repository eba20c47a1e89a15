"""From a problem to the spec of every guide's block. Nothing is built here."""

import math
from functools import cached_property
from typing import TYPE_CHECKING, NamedTuple

from hornsim.constants import WAVENUMBER_PER_HZ
from hornsim.geometry.structure import Structure
from hornsim.solver.blocks.band import Band
from hornsim.solver.blocks.discretisation import Discretisation
from hornsim.solver.blocks.kinds import block_spec
from hornsim.solver.blocks.layout import Layout, lay_out
from hornsim.solver.blocks.levels import Level, Modal
from hornsim.solver.blocks.plan import make_plan, same_network
from hornsim.solver.blocks.protocol import BlockKind

if TYPE_CHECKING:
    from hornsim.exterior.response import ExteriorSpec
    from hornsim.solver.blocks.parts.block import PartsSpec


class Problem(NamedTuple):
    """All that decides a set-up. With `sized_as`, the bases have the sizes that they would have in that structure."""

    structure: Structure
    band: Band
    accuracy: Level | Modal
    sized_as: Structure | None = None
    order: int = 1  # azimuthal
    all_meshed: bool = False  # finite elements from port to port, with or without parts
    extra_kinds: tuple[BlockKind, ...] = ()  # of block, which are offered each guide before the package's own
    input_cutoffs: tuple[float, ...] = ()  # for each input port: its modes with a κ under this can be driven too
    has_bare_ports: bool = False  # no port takes in a section, so that all of the feed lies between apertures
    meshes_outside: bool = False  # even where currents on the body would be cheaper


class Setup:
    """A problem's layout, the bases of its apertures and the specs of its blocks."""

    def __init__(self, problem: Problem) -> None:
        assert problem.structure.is_round  # anything more would be left out in silence
        self.problem = problem
        self.layout = layout = laid_out(problem, problem.structure, problem.sized_as)
        sized_as = None if problem.sized_as is None else laid_out(problem, problem.sized_as, None)
        self.plan = make_plan(
            layout, problem.band.high, problem.accuracy, sized_as, problem.order, problem.input_cutoffs
        )
        model = sized_as if sized_as is not None and same_network(layout, sized_as) else layout
        self.discretisation = Discretisation(
            layout, model, self.plan, problem.band, problem.accuracy.number, problem.order, problem.input_cutoffs
        )
        guides = range(len(layout.guides))
        self.specs = [block_spec(self.discretisation, number, problem.extra_kinds) for number in guides]
        # The guides as an elimination along the axis needs them.
        self.order = sorted(guides, key=lambda n: min(layout.guides[n].apertures, default=-1))
        self.sizes = [basis.size for basis in self.plan.bases]  # of each aperture's raw basis

    @cached_property
    def outside(self) -> "PartsSpec | None":
        """The spec of what the radiating apertures open into, if that is meshed."""
        if self.layout.outside is None:
            return None
        from hornsim.solver.blocks.parts.block import parts_spec

        return parts_spec(self.discretisation, self.layout.outside, self.layout.radiating, len(self.layout.radiating))

    @cached_property
    def unmeshed_outside(self) -> "ExteriorSpec | None":
        """The spec of what the radiating apertures open into, if that is not meshed."""
        if self.layout.outside or not self.layout.radiating:
            return None
        from hornsim.exterior.model import exterior_spec

        return exterior_spec(self.problem.structure)


def laid_out(problem: Problem, structure: Structure, model: Structure | None) -> Layout:
    """A structure's layout for a problem's band and method. Its meshed subdomains follow those of a nearby `model`."""
    k = problem.band.high
    if not (structure.parts or structure.drawn_outline or problem.all_meshed or problem.meshes_outside):
        return lay_out(structure, k / WAVENUMBER_PER_HZ, (), problem.has_bare_ports)
    from hornsim.solver.blocks.subdomains import find_subdomains

    # An evanescent wave that is driven at z = 0 grows backwards, and so does its error in a mesh behind that plane.
    overhang = 1 / max(problem.input_cutoffs) if any(problem.input_cutoffs) else math.inf
    subdomains = find_subdomains(structure, k, problem.all_meshed, model, overhang, problem.meshes_outside)
    if structure.reflectors and subdomains and subdomains[-1].extent.sphere:  # a meshed outside must hold them too
        from hornsim.geometry.parts.reflectors import reflectors_as_parts

        return laid_out(problem, reflectors_as_parts(structure), model and reflectors_as_parts(model))
    return lay_out(structure, k / WAVENUMBER_PER_HZ, subdomains, problem.has_bare_ports)
