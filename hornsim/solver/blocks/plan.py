"""Chooses the basis of every aperture, and how far every guide's modes are listed."""

import bisect
import math
from functools import cache, lru_cache
from typing import NamedTuple

import numpy as np

from hornsim.fem.slabs.slicing import POINT_TURN, SHARP_TURN, EvanescentSource, corner_reach
from hornsim.fem.slabs.walls import WallCurves
from hornsim.geometry.coincidence import SAME_PLACE
from hornsim.solver.blocks.layout import Aperture, Guide, Layout
from hornsim.solver.blocks.levels import Level, Modal, RateSeries
from hornsim.waveguide.basis import WEDGE_POWERS, BasisSpec, EdgeFamily, aperture_mode_counts
from hornsim.waveguide.spectrum import ModeCounts, ratio_rule
from hornsim.waveguide.tail import TailSpec

_TAIL_TOP = 4.0  # the integral runs this far past the highest decay rate; what is left falls as its square
_FLAT_SHARE = 0.15  # of the tail's window
# Many edge functions together make ripples, as that many own modes would. The tail is only good well above those.
_SPREAD = 0.9  # radians across the aperture, for each of its functions
_CROWDED_REACH = 10  # more radians of window, where edge functions at several radii nearly cancel one another
# At a smooth wall the field is no sum of a few modes, even with no corner. Its rates reach at least this many κ₀.
_SMOOTH_RATE = 4.0
_POINT_MODES = 4  # more for each level, in a plane where a rod comes to a point: no edge function stands on the axis
_THIN_WIRE = 0.1  # of the outer radius: at order 0 it carries a strong field, and is as near to its own image
_WIRE_RATE = 1.0  # over its radius: what stands for κ₀ at a wire's edge
_LEAST_PHASE = 10.0  # κ₀ counts as no less than this over a guide's width, so that its far wall drops out of the tail


class GuideSpec(NamedTuple):
    """All that decides a guide's overlaps."""

    inner: float
    outer: float
    extent: TailSpec | ModeCounts
    bases: tuple[BasisSpec, ...]  # as `Guide.apertures`
    order: int = 1

    def at_unit_radius(self) -> "GuideSpec":
        """The similar guide of radius 1, for a circular one whose apertures are round and fill it."""
        extent = self.extent
        if isinstance(extent, TailSpec):
            extent = extent._replace(listed=_rounded(extent.listed * self.outer), top=_rounded(extent.top * self.outer))
        return GuideSpec(0.0, 1.0, extent, tuple(basis.at_unit_radius() for basis in self.bases), self.order)


class Plan(NamedTuple):
    """The truncations of a whole layout, with an entry for each of its apertures and guides."""

    bases: list[BasisSpec]
    guides: list[GuideSpec]  # of one with smooth walls, only the bases count
    normalisers: list[GuideSpec]  # for each aperture, the guide in which its functions are made orthonormal


class _Choice(NamedTuple):
    """A basis by counts and rates alone, which can be laid on a structure of slightly other dimensions."""

    mode_counts: ModeCounts
    ends: tuple[EdgeFamily | None, EdgeFamily | None]  # at the inner and at the outer end
    facing: list[tuple[int | None, EdgeFamily]]  # by the number of the edge that each faces; None: at its own radius


def make_plan(
    layout: Layout,
    k: float,
    accuracy: Level | Modal,
    sized_as: Layout | None = None,
    order: int = 1,
    input_cutoffs: tuple[float, ...] = (),
) -> Plan:
    """Plans for wavenumbers up to `k`, with the counts of `sized_as` if they fit, so a small change makes no jump.

    The apertures of each input port have all their own modes up to its entry in `input_cutoffs`.
    """
    if isinstance(accuracy, Modal):
        return _modal_plan(layout, k, accuracy.modes, order)
    source = sized_as if sized_as is not None and same_network(layout, sized_as) else layout
    edges = Edges(layout)
    source_edges = edges if source is layout else Edges(source)
    if len(source_edges.radii) != len(edges.radii):
        source, source_edges = layout, edges
    driven = dict(zip(layout.ports, input_cutoffs, strict=False))
    evanescent = EvanescentSource(0.0, max(input_cutoffs, default=0.0))
    bases = []
    for aperture, model in zip(layout.apertures, source.apertures, strict=True):
        least_cutoff = driven.get(model.guides[0], evanescent.rate_at(model.z, accuracy.mesh.tolerance))
        choice = _choose(source, model, source_edges, k, accuracy, order, least_cutoff)
        bases.append(_basis(aperture, choice, edges, order))
    guides = []
    for number, guide in enumerate(layout.guides):
        region = guide.region
        faces = tuple(bases[index] for index in guide.apertures)
        width = region.outer - region.inner
        lowest = max(_LEAST_PHASE / width, accuracy.modal_cutoff(k * math.sqrt(region.eps_r), width))
        lowest = max(lowest, driven.get(number, 0.0))
        guides.append(GuideSpec(region.inner, region.outer, tail_for(faces, lowest, accuracy), faces, order))
    normalisers = [
        _round_normaliser(basis.at_unit_radius(), accuracy)
        if basis.is_round
        else _normaliser([guides[n] for n in aperture.guides if not layout.guides[n].is_meshed], basis, accuracy)
        for aperture, basis in zip(layout.apertures, bases, strict=True)
    ]
    return Plan(bases, guides, normalisers)


def _normaliser(uniform: list[GuideSpec], basis: BasisSpec, level: Level) -> GuideSpec:
    """The narrower of an aperture's uniform guides, which has the fewer modes. Between smooth walls there is none."""
    return min(uniform, key=lambda guide: guide.outer - guide.inner) if uniform else own_normaliser(basis, level)


def own_normaliser(basis: BasisSpec, level: Level) -> GuideSpec:
    """A guide of the aperture's own cross-section."""
    tail = tail_for((basis,), _LEAST_PHASE / (basis.outer - basis.inner), level)
    return GuideSpec(basis.inner, basis.outer, tail, (basis,), basis.order)


@lru_cache(maxsize=64)
def _round_normaliser(basis: BasisSpec, level: Level) -> GuideSpec:
    """What `at_unit_radius` makes of a tooth that has this basis on both faces."""
    return GuideSpec(0.0, 1.0, tail_for((basis,), _LEAST_PHASE, level), (basis, basis), basis.order).at_unit_radius()


def _rounded(value: float) -> float:
    return float(f"{value:.11e}")


def same_network(first: Layout, second: Layout) -> bool:
    """Whether the bases of one can be laid on the other."""

    def shape(layout: Layout) -> list[object]:
        openings = [(a.guides, a.steps, a.inner > 0, [turn is None for turn in a.turns]) for a in layout.apertures]
        return [*openings, *(len(guide.pieces) for guide in layout.guides), len(layout.subdomains)]

    return shape(first) == shape(second)


def _index(layout: Layout, aperture: Aperture) -> float:
    return math.sqrt(max(layout.guides[guide].region.eps_r for guide in aperture.guides))


def _modal_plan(layout: Layout, k: float, modes: int, order: int) -> Plan:
    density = modes / max(guide.region.outer - guide.region.inner for guide in layout.guides)
    bases = [
        BasisSpec(a.inner, a.outer, ratio_rule(density, a.outer - a.inner, k, order), (), order)
        for a in layout.apertures
    ]
    guides = []
    for guide in layout.guides:
        region = guide.region
        counts = ratio_rule(density, region.outer - region.inner, k * math.sqrt(region.eps_r), order)
        faces = tuple(bases[index] for index in guide.apertures)
        guides.append(GuideSpec(region.inner, region.outer, counts, faces, order))
    return Plan(bases, guides, [GuideSpec(basis.inner, basis.outer, basis.mode_counts, (), order) for basis in bases])


def tail_for(bases: tuple[BasisSpec, ...], lowest: float, level: Level) -> TailSpec:
    """How far to sum the modes of the space beside these apertures. κ₀ counts as no less than `lowest`."""
    listed = level.listed_ratio * max(
        [lowest, *(max(basis.cutoff, _SPREAD * basis.size / (basis.outer - basis.inner)) for basis in bases)]
    )
    top = _TAIL_TOP * max([listed, *(basis.top for basis in bases)])
    crowded = any(basis.inner < family.radius < basis.outer for basis in bases for family in basis.edge_families)
    crowded |= any(not basis.order and 0 < basis.inner < _THIN_WIRE * basis.outer for basis in bases)
    reach = level.tail_reach + (_CROWDED_REACH if crowded else 0)
    return TailSpec(listed, top, _FLAT_SHARE * reach, reach, level.least_eigenvalue)


class Edges:
    """Every edge of the metal, in order along the axis."""

    def __init__(self, layout: Layout) -> None:
        points = [
            (aperture.z, radius)
            for aperture in layout.apertures
            for radius, steps, turn in zip(
                (aperture.inner, aperture.outer), aperture.steps, aperture.turns, strict=True
            )
            if steps or (radius and abs(turn or 0.0) > SHARP_TURN)
        ]
        within = [corner for guide in layout.guides if guide.pieces for corner in _sharp_joints(guide)]
        if within := within + [corner for subdomain in layout.subdomains for corner in subdomain.corners]:
            points += within
            points.sort(key=lambda point: point[0])
        if layout.structure.has_body and not layout.outside:
            # Of the outside, only the corners on or before the aperture's plane can be seen from within.
            front = layout.apertures[-1].z
            corners = ((max(z, front), r) for z, r in layout.structure.body_outline if r and z > front - SAME_PLACE)
            points += sorted(corners)
        self.z = [z for z, _ in points]
        self.radii = [radius for _, radius in points]
        self.rod_points = [z for guide in layout.guides if guide.pieces for z in _rod_points(guide)]

    def within(self, z: float, distance: float) -> range:
        """The edges no further than `distance` along the axis."""
        return range(bisect.bisect_left(self.z, z - distance), bisect.bisect_right(self.z, z + distance))

    def nearest(self, z: float, radius: float, limit: float) -> float:
        """The distance to the nearest other edge or to the axis, or `limit` if that is less."""
        distances = [math.hypot(self.z[n] - z, self.radii[n] - radius) or limit for n in self.within(z, limit)]
        return min(limit, radius, *distances)


def _sharp_joints(guide: Guide) -> list[tuple[float, float]]:
    walls = WallCurves(guide.profile)
    joints, turns = walls.planes[1:-1], walls.turns
    sharp = [
        (joints[n], walls.at(joints[n : n + 1])[0][wall, 0]) for wall, n in np.argwhere(np.abs(turns) > SHARP_TURN)
    ]
    return [(guide.start + float(z), float(radius)) for z, radius in sharp if radius]


def _rod_points(guide: Guide) -> list[float]:
    """The z of each place where its inner wall meets the axis."""
    planes = WallCurves(guide.profile).planes.tolist()
    ends = [
        (planes[n + side], radii[-side]) for n, radii in enumerate(guide.profile.inner) if any(radii) for side in (0, 1)
    ]
    return [guide.start + z for z, radius in ends if not radius]


def _choose(
    layout: Layout, aperture: Aperture, edges: Edges, k: float, level: Level, order: int, least_cutoff: float
) -> _Choice:
    width = aperture.outer - aperture.inner
    extra = level.extra_modes
    if order and not aperture.inner and aperture.turns[0] is not None:  # a rod comes to a point here
        extra += _POINT_MODES * level.number
    reach = max(least_cutoff, level.modal_cutoff(_index(layout, aperture) * k, width))
    mode_counts = aperture_mode_counts(aperture.inner, aperture.outer, reach, extra, order)
    cutoff = BasisSpec(aperture.inner, aperture.outer, mode_counts, (), order).cutoff
    at_edge = _rates(level.edge)
    beside = [layout.guides[guide] for guide in aperture.guides]
    regions = [beside[0].last, *(guide.region for guide in beside[1:])]

    def short_family(radius: float, rate: float) -> EdgeFamily:
        rates = _up_to(_rates(level.facing), rate / cutoff)
        return EdgeFamily(radius, rates, len(rates))

    def end(radius: float, steps: bool, turn: float | None, walls: list[float]) -> EdgeFamily | None:
        if radius and turn is not None:  # not a right angle, so no wedge's power laws hold
            rate = max(_SMOOTH_RATE * cutoff, cutoff / corner_reach(turn, level.mesh.tolerance / 10))
            return short_family(radius, max(rate, 3 * level.neighbour_range / edges.nearest(aperture.z, radius, width)))
        if not (radius or steps):
            return None
        if not steps:
            limit = 4 * level.neighbour_range / cutoff
            distance = edges.nearest(aperture.z, radius, limit)
            return short_family(radius, 3 * level.neighbour_range / distance) if 0 < distance < limit else None
        # At order 0 even the thinnest wire carries the field, so its edge is resolved on the wire's own scale.
        unit = cutoff if order else max(cutoff, _WIRE_RATE / radius)
        if regions[0].eps_r != (regions[1].eps_r if len(regions) > 1 else 1):
            # No wedge's power laws hold at a dielectric's edge, so every rate is free.
            return _led_in(EdgeFamily(radius, at_edge, len(at_edge)), unit / cutoff, level)
        limit = min(
            [level.proximity / (unit * at_edge[level.free_rates - 1]), *(abs(w - radius) for w in walls if w != radius)]
        )
        limit = min(_clearance(layout, aperture, radius, side, limit) for side in range(len(regions)))
        rate = 0.999 * level.proximity / (unit * edges.nearest(aperture.z, radius, limit))
        free = max(level.free_rates, len(_up_to(_edge_rates(level, level.edge.size * 2), min(rate, at_edge[-1]))))
        return _led_in(EdgeFamily(radius, _edge_rates(level, free), free), unit / cutoff, level)

    facing: list[tuple[int | None, EdgeFamily]] = []
    neighbours = sorted(
        (abs(edges.z[n] - aperture.z), n) for n in edges.within(aperture.z, 2 * level.neighbour_range / cutoff)
    )
    for distance, n in neighbours:
        radius = edges.radii[n]
        inside = distance and aperture.inner + distance / 2 < radius < aperture.outer - distance / 2
        if inside and all(abs(radius - taken.radius) > distance for _, taken in facing):
            facing.append((n, short_family(radius, 2 * level.neighbour_range / distance)))
    if not (order or aperture.inner):  # at order 0 the end of a rod holds a charge, which is felt however thin it is
        sizes = [abs(z - aperture.z) for z in edges.rod_points]
        sizes += [distance for distance, n in neighbours if edges.radii[n] <= distance / 2]
        size = max(min(sizes, default=math.inf), corner_reach(POINT_TURN, level.mesh.tolerance) / cutoff)
        if size < 2 * level.neighbour_range / cutoff:  # none can stand on the axis, so these stand beside it
            facing.append((None, short_family(min(size, width / 3), 2 * level.neighbour_range / size)))
    inner_end = end(aperture.inner, aperture.steps[0], aperture.turns[0], [region.inner for region in regions])
    return _Choice(
        mode_counts,
        (inner_end, end(aperture.outer, aperture.steps[1], aperture.turns[1], [region.outer for region in regions])),
        facing,
    )


def _led_in(family: EdgeFamily, factor: float, level: Level) -> EdgeFamily:
    """The family with its rates so many times higher, and with free rates that lead up to them."""
    count = math.ceil(math.log(factor) / level.facing.step)
    if not count:
        return family
    lead = (family.rates[0] * factor ** (n / count) for n in range(count))
    return EdgeFamily(family.radius, (*lead, *(rate * factor for rate in family.rates)), family.free + count)


def _clearance(layout: Layout, aperture: Aperture, radius: float, side: int, limit: float) -> float:
    """How far it is along the axis, backward (0) or forward (1), to a face of metal at this radius; at most `limit`."""
    distance = 0.0
    while side < len(aperture.guides):
        guide = layout.guides[aperture.guides[side]]
        distance += guide.length
        if guide.is_port or guide.is_meshed or distance >= limit:
            break
        onward = [layout.apertures[n] for n in guide.faces[side]]
        onward = [opening for opening in onward if opening.inner <= radius <= opening.outer]
        if not onward:
            return distance
        aperture = onward[0]
    return limit


@cache
def _rates(series: RateSeries) -> tuple[float, ...]:
    return series.rates


@cache
def _edge_rates(level: Level, free: int) -> tuple[float, ...]:
    """The decay rates at an edge, with so many free. Those stand closer, since a sliver ties them to its far face."""
    edge = level.edge
    rates = [level.edge.first]
    while len(rates) < free + len(WEDGE_POWERS) or rates[-1] < _rates(edge)[-1] / 2:
        longest = level.facing.longest if len(rates) < free else edge.longest
        rates.append(rates[-1] * math.exp(min(longest, edge.step * edge.growth ** (len(rates) - 1))))
    return tuple(rates)


def _up_to(rates: tuple[float, ...], rate: float) -> tuple[float, ...]:
    """The rising rates up to the first that is past `rate`."""
    return rates[: max(2, bisect.bisect_left(rates, rate) + 1)]


def _basis(aperture: Aperture, choice: _Choice, edges: Edges, order: int) -> BasisSpec:
    inner, outer = aperture.inner, aperture.outer
    edge_families = [
        end._replace(radius=radius) for radius, end in zip((inner, outer), choice.ends, strict=True) if end
    ]
    facing = [family if n is None else family._replace(radius=edges.radii[n]) for n, family in choice.facing]
    edge_families += [family for family in facing if inner < family.radius < outer]
    return BasisSpec(inner, outer, choice.mode_counts, tuple(edge_families), order)
