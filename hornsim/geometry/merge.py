"""Cuts the horn's open space and the rod's metal at every plane of either, and takes the one out of the other."""

from collections import defaultdict
from dataclasses import dataclass
from functools import lru_cache
from itertools import pairwise
from typing import NamedTuple

from hornsim.geometry.coincidence import DECIMALS, coincide
from hornsim.geometry.pieces import Filling, Piece
from hornsim.geometry.structure import Region, Section
from hornsim.geometry.walls.parabola import Parabola, inner_wall, outer_wall, region_between
from hornsim.limits import MAX_ROWS, MAX_SECTIONS

_KEPT_WALLS = 2048  # a design is built again for each parameter, with most of its radii as they were


class Slice(NamedTuple):
    """As much of a piece as lies between two neighbouring planes."""

    start: float
    stop: float
    inner: Parabola
    outer: Parabola
    piece: Piece


@dataclass(frozen=True)
class Merged:
    """The sections of a horn with its rod in it, and the rod's metal beyond the aperture, in order of z."""

    sections: tuple[Section, ...]
    protruding: list[Slice]


class _Contact(NamedTuple):
    """Where two walls that should be apart come closest, and the radius of each there."""

    z: float
    inside: float
    outside: float


def merge(horn: list[Piece], rod: list[Piece]) -> Merged:
    """The horn's open space less the rod's metal. Equal neighbours become one section, unless their walls slope."""
    planes, plane_number = _planes([*horn, *rod])
    aperture = plane_number[max(piece.stop for piece in horn)]
    starting: defaultdict[int, list[tuple[Piece, bool]]] = defaultdict(list)
    for pieces, is_metal in ((horn, False), (rod, True)):
        for piece in pieces:
            ends = planes[plane_number[piece.start]], planes[plane_number[piece.stop]]
            on_planes = piece if ends == piece[:2] else piece._replace(start=ends[0], stop=ends[1])
            starting[plane_number[piece.start]].append((on_planes, is_metal))
    runs: list[tuple[float, tuple[Region, ...]]] = []
    protruding: list[Slice] = []
    active: list[tuple[Piece, bool]] = []
    rows = 0
    for index, (z, following) in enumerate(pairwise(planes)):
        active = [entry for entry in active + starting[index] if entry[0].stop > z]
        spaces = _slices([piece for piece, is_metal in active if not is_metal], z, following)
        metal = _slices([piece for piece, is_metal in active if is_metal], z, following) if rod else []
        rows += len(active)
        if len(runs) > MAX_SECTIONS or rows > 2 * MAX_ROWS:
            horn[0].node.fail(f"the design is over the limit of {MAX_SECTIONS:,} sections with {MAX_ROWS:,} regions")
        _check_apart(metal)
        if index >= aperture:
            protruding += metal
            continue
        regions = _regions(spaces, metal)
        if runs and not Section(0, runs[-1][1]).opens_into(Section(0, regions)):
            ending = [piece for piece in rod if plane_number[piece.stop] == index]
            culprit = metal[-1].piece if metal else ending[-1] if ending else spaces[-1].piece
            culprit.node.fail(f"{culprit.name} closes the guide at z = {z:.6g} mm; leave an opening past it")
        if not runs or runs[-1][1] != regions or any(region.is_smooth for region in regions):
            runs.append((z, regions))
    if not runs:
        horn[0].node.fail("the horn has no length to speak of; check its units")
    if len(runs) > MAX_SECTIONS:
        horn[0].node.fail(f"{len(runs):,} sections is over the limit of {MAX_SECTIONS:,} sections; use longer steps")
    cuts = [z for z, _ in runs] + [planes[aperture]]
    if any(region.is_smooth for _, regions in runs for region in regions):
        cuts = [round(z, DECIMALS) for z in cuts]  # or the roundings of a long run of equal lengths would add up
    sections = (
        Section(round(stop - z, DECIMALS), regions)
        for (_, regions), (z, stop) in zip(runs, pairwise(cuts), strict=True)
    )
    return Merged(tuple(sections), protruding)


def _planes(pieces: list[Piece]) -> tuple[list[float], dict[float, int]]:
    """The distinct planes at which pieces start or stop, and the number of the plane for each such z."""
    planes: list[float] = []
    plane_number = {}
    for z in sorted({z for piece in pieces for z in (piece.start, piece.stop)}):
        if not planes or not coincide(z, planes[-1]):
            planes.append(z)
        plane_number[z] = len(planes) - 1
    return planes, plane_number


def _slices(pieces: list[Piece], start: float, stop: float) -> list[Slice]:
    """The pieces between two planes, from the axis outward. The fine point of a rod may round to nothing."""
    slices = []
    for piece in pieces:
        if piece.inner_ends is None and piece.outer_ends is None:
            slices.append(Slice(start, stop, _level(piece.inner), _level(piece.outer), piece))
            continue
        length = piece.stop - piece.start
        first, last = (start - piece.start) / length, (stop - piece.start) / length
        inner, outer = inner_wall(piece).part(first, last).rounded(), outer_wall(piece).part(first, last).rounded()
        if outer.middle or piece.outer_ends is None:
            slices.append(Slice(start, stop, inner, outer, piece))
    return sorted(slices, key=lambda found: found.inner.middle) if len(slices) > 1 else slices


@lru_cache(maxsize=_KEPT_WALLS)
def _level(radius: float) -> Parabola:
    return Parabola.of(radius).rounded()


def _contact(inside: Parabola, outside: Parabola, where: Slice) -> _Contact | None:
    gap = outside.minus(inside)
    if gap.least > 0:
        return None
    t = gap.least_at
    return _Contact(where.start + t * (where.stop - where.start), inside.at(t), outside.at(t))


def _check_apart(metal: list[Slice]) -> None:
    for inside, outside in pairwise(metal):
        if met := _contact(inside.outer, outside.inner, inside):
            inside.piece.node.fail(
                f"{inside.piece.name} (radius {met.inside:g} mm) touches {outside.piece.name} of line "
                f"{outside.piece.node.line + 1} (bore {met.outside:g} mm) at z = {met.z:.6g} mm; "
                "leave a gap, or write them as one body"
            )


def _regions(spaces: list[Slice], metal: list[Slice]) -> tuple[Region, ...]:
    """The open annuli that the metal leaves of the spaces, between one pair of planes."""
    for inside, outside in pairwise(spaces):
        if met := _contact(inside.outer, outside.inner, inside):
            outside.piece.node.fail(
                f"{outside.piece.name} (from radius {met.outside:g} mm) breaks into {inside.piece.name} of line "
                f"{inside.piece.node.line + 1} (out to {met.inside:g} mm) at z = {met.z:.6g} mm; "
                "make it shallower, or move it out"
            )
    regions = []
    waiting = metal[::-1]
    for space in spaces:
        inner = space.inner
        filling = space.piece.filling or Filling()
        while waiting and (waiting[-1].inner.middle < space.outer.middle or space is spaces[-1]):
            body = waiting.pop()
            _check_clear(body, space)
            if body.inner.middle > inner.middle:
                regions.append(region_between(inner, body.inner, *(body.piece.filling or filling)))
            inner = body.outer
        if inner.middle >= space.outer.middle:
            space.piece.node.fail(f"{space.piece.name} has no width to speak of; check its units")
        regions.append(region_between(inner, space.outer, *filling))
    return tuple(regions)


def _check_clear(body: Slice, space: Slice) -> None:
    """Refuses metal that touches either wall of the space that it stands in."""
    if met := _contact(body.outer, space.outer, body):
        radius = met.inside
        wall = met.outside
    elif space.inner.middle and (met := _contact(space.inner, body.inner, body)):
        radius = body.outer.middle
        wall = met.inside
    else:
        return
    body.piece.node.fail(
        f"{body.piece.name} (radius {radius:g} mm) touches the horn wall (radius {wall:g} mm) at z = {met.z:.6g} mm; "
        "make it thinner, or move it along the axis"
    )
