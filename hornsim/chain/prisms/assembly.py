"""From a junction's spec to its guides."""

import math
from collections.abc import Iterator, Sequence
from functools import lru_cache
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from hornsim.arrays import ComplexArray, IntArray, RealArray
from hornsim.chain.junction import GuideMode, JunctionSpec
from hornsim.chain.prisms.guides import Guide, GuideEnd, inner_guide, outer_guide
from hornsim.chain.prisms.junction import PrismJunction
from hornsim.chain.prisms.layout import StepPlan, Stretch, is_near, plan_steps, stretches_of, wanted_parities
from hornsim.chain.prisms.levels import LEVELS, with_nodes
from hornsim.chain.prisms.loss import Face, WallLoss
from hornsim.chain.prisms.plane.modes import FieldsAt, GuideModes
from hornsim.chain.prisms.plane.outlines import Mirrors
from hornsim.chain.prisms.ports import fields_of_ports
from hornsim.chain.prisms.reduction import LoadedGuide, Spectrum, reduced_basis
from hornsim.chain.prisms.steps import Step, StepSpec, check_memory, step_for
from hornsim.chain.round_modes import round_fields
from hornsim.geometry.structure import Region
from hornsim.geometry.transition.blocks import BoredCone, Prism
from hornsim.numerics.elimination import side_by_side
from hornsim.progress import check_time

_LISTED_NEPERS = 4.0  # that the highest listed mode is taken to lose on its way back to the step
_NODES_PER_RADIAN = 0.4  # of a rule, across a triangle, for the highest listed mode


class _Discretisation(NamedTuple):
    """The choices that a junction shares with those that are sized as it."""

    plans: list[StepPlan]
    specs: list[StepSpec]
    low_limits: list[float]  # by stretch
    bases: list[list[list[RealArray]]]  # by step, parity and aperture


def assemble(spec: JunctionSpec, halvings: int = 0) -> PrismJunction:
    """The junction of a spec whose blocks are prisms and bored cones. A cone's treads are halved so many times."""
    if spec.sized_as and not is_near(stretches_of(spec, halvings), stretches_of(spec.sized_as, halvings)):
        spec = spec._replace(sized_as=None)
    stretches = stretches_of(spec, halvings)
    owner = object()
    chosen = _discretisation(spec.sized_as or spec, halvings)
    wanted = wanted_parities(spec)
    ends: list[list[GuideEnd]] = [[] for _ in stretches]
    for number, plan in enumerate(chosen.plans):
        step_spec = plan.spec(stretches, wanted)
        step = step_for(step_spec, owner)
        bases = chosen.bases[number]
        if step_spec.parities != chosen.specs[number].parities:
            bases = _bases(spec, stretches, plan, step)
        for place, end in _ends(stretches, plan, step, bases, number):
            ends[place].append(end)
    level = LEVELS[spec.level - 1]
    band = with_nodes(spec.band, level.terms)
    known = Mirrors(*(set(signs) in ({1}, {-1}) for signs in zip(*wanted, strict=True)))

    def outer(stretch: int, listed: Sequence[GuideMode], fields_at: FieldsAt) -> Guide:
        (end,) = ends[stretch]
        radians = max(mode.cutoff for mode in listed) * end.modes.space.triangles.lengths.max()
        extra_nodes = max(0, round(_NODES_PER_RADIAN * radians) - 1)
        overlaps = end.modes.overlaps(fields_at, len(listed), known, extra_nodes)
        return outer_guide(end, listed, overlaps, stretches[stretch].length, band, chosen.low_limits[stretch])

    first = spec.blocks[0]
    assert isinstance(first, Prism | BoredCone)
    guides = [
        outer(
            0,
            spec.port_modes,
            lambda points, some: fields_of_ports(first, spec.port_modes[some], points).transpose(1, 2, 0),
        )
    ]
    for stretch, (start, end), low_limit in zip(stretches[1:-1], ends[1:-1], chosen.low_limits[1:-1], strict=True):
        check_time()
        guides.append(inner_guide(start, end, stretch.length, band, low_limit, stretch.nepers(level)))
    guides.append(
        outer(-1, spec.round_modes, lambda points, some: _round_fields(spec.regions, spec.round_modes[some], points))
    )
    return PrismJunction(guides, list(_losses(spec, stretches, guides)))


@lru_cache(maxsize=8)
def _discretisation(spec: JunctionSpec, halvings: int) -> _Discretisation:
    stretches = stretches_of(spec, halvings)
    wanted = wanted_parities(spec)
    plans = plan_steps(spec, stretches, wanted)
    specs = [plan.spec(stretches, wanted) for plan in plans]
    check_memory(specs)
    owner = object()
    low_limits: list[float] = []
    bases = []
    for plan, step_spec in zip(plans, specs, strict=True):
        step = step_for(step_spec, owner)
        for stretch in range(len(low_limits), plan.last + 1):
            spectrum = _spectrum(stretches[stretch], _modes(step, stretch - plan.first))
            low_limits.append(spectrum.low_limit(spec.band.high))
        bases.append(_bases(spec, stretches, plan, step))
    return _Discretisation(plans, specs, low_limits, bases)


def _modes(step: Step, guide: int, frame: float = 0.0) -> GuideModes:
    return GuideModes(
        step.spaces[guide], [family for guides in step.by_parity for family in guides[guide].families], frame
    )


def _spectrum(stretch: Stretch, modes: GuideModes) -> Spectrum:
    eps_r = np.ones(len(modes.cutoffs))
    if stretch.regions:
        eps_r = np.array([region.eps_r for region in stretch.regions])[_region_at(stretch.regions, modes.radii)]
    return Spectrum(modes.cutoffs, modes.is_te, eps_r)


def _region_at(regions: Sequence[Region], radii: RealArray) -> IntArray:
    """The number of the region that is nearest each radius."""
    between = [(inner.outer + outer.inner) / 2 for inner, outer in pairwise(regions)]
    return np.searchsorted(between, radii)


def _round_fields(regions: Sequence[Region], modes: Sequence[GuideMode], points: ComplexArray) -> RealArray:
    """(2, P, M) the fields of some round modes, each of which is 0 in the other regions."""
    fields = np.zeros((len(modes), len(points), 2))
    nearest = _region_at(regions, np.abs(points))
    for number, region in enumerate(regions):
        rows = [row for row, mode in enumerate(modes) if mode.guide == number]
        own = np.flatnonzero(nearest == number)
        found = round_fields(region, [modes[row].name for row in rows], points.real[own], points.imag[own])
        fields[np.ix_(np.array(rows, int), own)] = found.mT
    return fields.T


def _bases(spec: JunctionSpec, stretches: Sequence[Stretch], plan: StepPlan, step: Step) -> list[list[RealArray]]:
    """A step's reduced basis for each parity."""
    lengths = [stretch.length for stretch in stretches]
    lengths[0] += _LISTED_NEPERS / max(spec.band.high, *(mode.cutoff for mode in spec.port_modes))
    lengths[-1] += _LISTED_NEPERS / max(spec.band.high, *(mode.cutoff for mode in spec.round_modes))
    level = LEVELS[spec.level - 1]
    bases = []
    for guides in step.by_parity:
        check_time()
        loaded = [
            LoadedGuide(
                _spectrum(stretches[n], GuideModes(space, guide.families)),
                guide.voltages,
                lengths[n],
                stretches[n].nepers(level),
            )
            for n, (space, guide) in enumerate(zip(step.spaces, guides, strict=True), plan.first)
        ]
        bases.append(reduced_basis(loaded, spec.band, level))
    return bases


def _ends(
    stretches: Sequence[Stretch], plan: StepPlan, step: Step, bases: list[list[RealArray]], number: int
) -> Iterator[tuple[int, GuideEnd]]:
    """The ends of guides at one step, in their order along z, each with the number of its stretch."""
    for guide, stretch in enumerate(range(plan.first, plan.last + 1)):
        modes = _modes(step, guide, plan.frame(stretches))
        for aperture in step.by_parity[0][guide].voltages:
            pairs = zip(step.by_parity, bases, strict=True)
            voltages = _block_diagonal([guides[guide].voltages[aperture] @ basis[aperture] for guides, basis in pairs])
            beyond = aperture if aperture < guide else guide + 1
            yield stretch, GuideEnd(number, modes, _spectrum(stretches[stretch], modes), voltages, beyond)


def _block_diagonal(parts: list[RealArray]) -> RealArray:
    rows, columns = (side_by_side(part.shape[axis] for part in parts) for axis in range(2))
    whole = np.zeros((rows[-1].stop, columns[-1].stop))
    for part, down, across in zip(parts, rows, columns, strict=True):
        whole[down, across] = part
    return whole


def _losses(spec: JunctionSpec, stretches: Sequence[Stretch], guides: list[Guide]) -> Iterator[WallLoss | None]:
    wall, rod = spec.conductivity or math.inf, spec.rod_conductivity or math.inf
    for number, guide in enumerate(guides):
        faces = []
        for across in (stretches[n] for n in (number - 1, number + 1) if 0 <= n < len(stretches)):
            rod_radius = across.regions[-1].inner if across.regions else 0.0
            faces.append(Face(wall, rod, rod_radius, min(stretches[number].slope, across.slope)))
        yield None if math.isinf(min(wall, rod)) else WallLoss(guide, wall, faces)
