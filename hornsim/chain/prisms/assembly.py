"""From a junction's spec to its guides."""

import math
from collections.abc import Callable, Iterator, Sequence
from functools import lru_cache, partial
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from hornsim.arrays import ComplexArray, IntArray, RealArray
from hornsim.chain.junction import GuideMode, JunctionSpec
from hornsim.chain.prisms.guides import GuideEnd, PrismGuide, inner_guide, outer_guide
from hornsim.chain.prisms.junction import PrismJunction
from hornsim.chain.prisms.layout import GuideSection, StepPlan, guide_sections, is_near, plan_steps, wanted_parities
from hornsim.chain.prisms.levels import LEVELS, with_nodes
from hornsim.chain.prisms.loss import Metal, PrismLoss, StepFace, Walls
from hornsim.chain.prisms.plane.modes import MeshModes, potential_gradients
from hornsim.chain.prisms.plane.outlines import Mirrors
from hornsim.chain.prisms.ports import fields_of_ports
from hornsim.chain.prisms.reduction import GuideSpectrum, LoadedGuide, reduced_basis
from hornsim.chain.prisms.steps import StepModes, StepSpec, check_memory, step_for
from hornsim.chain.round_modes import round_fields
from hornsim.geometry.structure import Region
from hornsim.geometry.transition.blocks import BoredCone, Prism
from hornsim.numerics.elimination import side_by_side
from hornsim.progress import check_time

_LISTED_NEPERS = 4.0  # that the highest listed mode is taken to lose on its way back to the step
_LEAST_RISER = 1e-3  # of a cone's radius: a mesh may not have a lower one, so its tread has a plain wall's loss
_NODES_PER_RADIAN = 0.4  # of a rule, across a triangle, for the highest listed mode

_FieldsOf = Callable[[Sequence[GuideMode], ComplexArray], RealArray]  # (M, 2, P) of some modes, at points x + jy


class _Discretisation(NamedTuple):
    """The choices that a junction shares with those that are sized as it."""

    plans: list[StepPlan]
    specs: list[StepSpec]
    low_limits: list[float]  # by section
    bases: list[list[list[RealArray]]]  # by step, parity and aperture


def assemble(spec: JunctionSpec, halvings: int = 0) -> PrismJunction:
    """The junction of a spec whose blocks are prisms and bored cones. A cone's treads are halved so many times."""
    if spec.sized_as and not is_near(guide_sections(spec, halvings), guide_sections(spec.sized_as, halvings)):
        spec = spec._replace(sized_as=None)
    sections = guide_sections(spec, halvings)
    owner = object()
    chosen = _discretisation(spec.sized_as or spec, halvings)
    wanted = wanted_parities(spec)
    ends: list[list[GuideEnd]] = [[] for _ in sections]
    for number, plan in enumerate(chosen.plans):
        step_spec = plan.spec(sections, wanted)
        step = step_for(step_spec, owner)
        bases = chosen.bases[number]
        if step_spec.parities != chosen.specs[number].parities:
            bases = _bases(spec, sections, plan, step)
        elif step_spec != chosen.specs[number]:
            bases = step.carried(step_for(chosen.specs[number], owner), bases)
        for place, end in _ends(sections, plan, step, bases, number):
            ends[place].append(end)
    level = LEVELS[spec.level - 1]
    band = with_nodes(spec.band, level.terms)
    known = Mirrors(*(set(signs) in ({1}, {-1}) for signs in zip(*wanted, strict=True)))

    def outer(section: int, listed: Sequence[GuideMode], fields: _FieldsOf) -> PrismGuide:
        (end,) = ends[section]
        radians = max(mode.cutoff for mode in listed) * end.modes.space.triangles.lengths.max()
        extra_nodes = max(0, round(_NODES_PER_RADIAN * radians) - 1)
        is_te = np.array([mode.is_te for mode in listed])
        overlaps = end.modes.overlaps(
            lambda points, some: potential_gradients(fields([listed[n] for n in some], points), is_te[some]),
            is_te,
            known,
            extra_nodes,
        )
        return outer_guide(end, listed, overlaps, sections[section].length, band, chosen.low_limits[section])

    first = spec.blocks[0]
    assert isinstance(first, Prism | BoredCone)
    guides = [outer(0, spec.port_modes, partial(fields_of_ports, first))]
    for section, (start, end), low_limit in zip(sections[1:-1], ends[1:-1], chosen.low_limits[1:-1], strict=True):
        check_time()
        guides.append(inner_guide(start, end, section.length, band, low_limit, section.nepers(level)))
    guides.append(outer(-1, spec.round_modes, partial(_round_fields, spec.regions)))
    return PrismJunction(guides, list(_losses(spec, sections, guides)))


@lru_cache(maxsize=8)
def _discretisation(spec: JunctionSpec, halvings: int) -> _Discretisation:
    sections = guide_sections(spec, halvings)
    wanted = wanted_parities(spec)
    plans = plan_steps(spec, sections, wanted)
    specs = [plan.spec(sections, wanted) for plan in plans]
    check_memory(specs)
    owner = object()
    low_limits: list[float] = []
    bases = []
    for plan, step_spec in zip(plans, specs, strict=True):
        step = step_for(step_spec, owner)
        for section in range(len(low_limits), plan.last + 1):
            spectrum = _spectrum(sections[section], _modes(step, section - plan.first))
            low_limits.append(spectrum.low_limit(spec.band.high))
        bases.append(_bases(spec, sections, plan, step))
    return _Discretisation(plans, specs, low_limits, bases)


def _modes(step: StepModes, guide: int, frame: float = 0.0) -> MeshModes:
    return MeshModes(
        step.spaces[guide], [family for guides in step.by_parity for family in guides[guide].families], frame
    )


def _spectrum(section: GuideSection, modes: MeshModes) -> GuideSpectrum:
    eps_r = np.ones(len(modes.cutoffs))
    if section.regions:
        eps_r = np.array([region.eps_r for region in section.regions])[_region_at(section.regions, modes.radii)]
    return GuideSpectrum(modes.cutoffs, modes.is_te, eps_r)


def _region_at(regions: Sequence[Region], radii: RealArray) -> IntArray:
    """The number of the region that is nearest each radius."""
    between = [(inner.outer + outer.inner) / 2 for inner, outer in pairwise(regions)]
    return np.searchsorted(between, radii)


def _round_fields(regions: Sequence[Region], modes: Sequence[GuideMode], points: ComplexArray) -> RealArray:
    """(M, 2, P) the fields of some round modes, each of which is 0 in the other regions."""
    fields = np.zeros((len(modes), len(points), 2))
    nearest = _region_at(regions, np.abs(points))
    for number, region in enumerate(regions):
        rows = [row for row, mode in enumerate(modes) if mode.guide == number]
        own = np.flatnonzero(nearest == number)
        found = round_fields(region, [modes[row].name for row in rows], points.real[own], points.imag[own])
        fields[np.ix_(np.array(rows, int), own)] = found.mT
    return fields.mT


def _bases(
    spec: JunctionSpec, sections: Sequence[GuideSection], plan: StepPlan, step: StepModes
) -> list[list[RealArray]]:
    """A step's reduced basis for each parity."""
    lengths = [section.length for section in sections]
    lengths[0] += _LISTED_NEPERS / max(spec.band.high, *(mode.cutoff for mode in spec.port_modes))
    lengths[-1] += _LISTED_NEPERS / max(spec.band.high, *(mode.cutoff for mode in spec.round_modes))
    level = LEVELS[spec.level - 1]
    for section in sections[plan.first : plan.last + 1]:
        if section.slope:  # what two bases do not share costs as 1/length in a tread, and there are 1/length of those
            share = min(1.0, section.length * spec.band.high) ** 2
            level = level._replace(least_energy=min(level.least_energy, share * LEVELS[spec.level - 1].least_energy))
    bases = []
    for guides in step.by_parity:
        check_time()
        loaded = [
            LoadedGuide(
                _spectrum(sections[n], MeshModes(space, guide.families)),
                guide.couplings,
                lengths[n],
                sections[n].nepers(level),
            )
            for n, (space, guide) in enumerate(zip(step.spaces, guides, strict=True), plan.first)
        ]
        bases.append(reduced_basis(loaded, spec.band, level))
    return bases


def _ends(
    sections: Sequence[GuideSection], plan: StepPlan, step: StepModes, bases: list[list[RealArray]], number: int
) -> Iterator[tuple[int, GuideEnd]]:
    """The ends of guides at one step, in their order along z, each with the number of its section."""
    for guide, section in enumerate(range(plan.first, plan.last + 1)):
        modes = _modes(step, guide, plan.frame(sections))
        for aperture in step.by_parity[0][guide].couplings:
            pairs = zip(step.by_parity, bases, strict=True)
            voltages = _block_diagonal([own[guide].voltages(aperture, basis[aperture]) for own, basis in pairs])
            beyond = aperture if aperture < guide else guide + 1
            yield section, GuideEnd(number, modes, _spectrum(sections[section], modes), voltages, beyond)


def _block_diagonal(parts: list[RealArray]) -> RealArray:
    rows, columns = (side_by_side(part.shape[axis] for part in parts) for axis in range(2))
    whole = np.zeros((rows[-1].stop, columns[-1].stop))
    for part, down, across in zip(parts, rows, columns, strict=True):
        whole[down, across] = part
    return whole


def _losses(
    spec: JunctionSpec, sections: Sequence[GuideSection], guides: list[PrismGuide]
) -> Iterator[PrismLoss | None]:
    wall, rod = spec.conductivity or math.inf, spec.rod_conductivity or math.inf
    metals = [Metal(wall, rod, each.regions[-1].inner if each.regions else 0.0) for each in sections]
    for number, guide in enumerate(guides):
        faces = [
            StepFace(metals[n], min(sections[number].slope, sections[n].slope))
            for n in (number - 1, number + 1)
            if 0 <= n < len(sections)
        ]
        own = sections[number]
        is_stepped = own.slope * own.length > _LEAST_RISER * own.radius
        walls = Walls(metals[number], bool(own.regions), own.slope if is_stepped else 0.0, own.radius)
        yield None if math.isinf(min(wall, rod)) else PrismLoss(guide, walls, faces)
