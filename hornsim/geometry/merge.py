"""Cuts the horn's open space and the rod's metal at every plane of either, and takes the one out of the other."""

from collections import defaultdict
from dataclasses import dataclass
from itertools import pairwise

from hornsim.geometry.pieces import Filling, Piece
from hornsim.geometry.polygons import Polygon, rectangle
from hornsim.geometry.structure import Region, Section
from hornsim.limits import MAX_ROWS, MAX_SECTIONS

SAME_PLANE = 1e-7  # mm: far above the rounding of a sum of lengths, far below any sliver that someone means
_DECIMALS = 9  # of a millimetre, so that lengths and radii that differ only by rounding are equal


@dataclass(frozen=True)
class Merged:
    """`protruding` is the metal beyond the aperture, and `first_out` its first piece."""

    sections: tuple[Section, ...]
    protruding: list[Polygon]
    first_out: Piece | None


def merge(horn: list[Piece], rod: list[Piece]) -> Merged:
    """Equal neighbours become one section."""
    planes, place = _planes([*horn, *rod])
    aperture = place[max(piece.stop for piece in horn)]
    starting: defaultdict[int, list[tuple[Piece, bool]]] = defaultdict(list)
    for pieces, is_metal in ((horn, False), (rod, True)):
        for piece in pieces:
            tidy = piece._replace(inner=round(piece.inner, _DECIMALS), outer=round(piece.outer, _DECIMALS))
            starting[place[piece.start]].append((tidy, is_metal))
    runs: list[tuple[float, tuple[Region, ...]]] = []
    protruding: list[Polygon] = []
    active: list[tuple[Piece, bool]] = []
    first_out, rows = None, 0
    for index, (z, following) in enumerate(pairwise(planes)):
        active = [entry for entry in active + starting[index] if place[entry[0].stop] > index]
        active.sort(key=lambda entry: entry[0].inner)
        spaces, metal = ([piece for piece, is_metal in active if is_metal == wanted] for wanted in (False, True))
        rows += len(active)
        if len(runs) > MAX_SECTIONS or rows > 2 * MAX_ROWS:
            horn[0].node.fail(f"the design is over the limit of {MAX_SECTIONS:,} sections with {MAX_ROWS:,} regions")
        _check_apart(metal, z)
        if index >= aperture:
            protruding += [rectangle(z, following, piece.inner, piece.outer) for piece in metal]
            first_out = first_out or next(iter(metal), None)
            continue
        regions = _regions(spaces, metal, z)
        if runs and not Section(0, runs[-1][1]).opens_into(Section(0, regions)):
            culprit = (metal or [piece for piece in rod if place[piece.stop] == index] or spaces)[-1]
            culprit.node.fail(f"{culprit.name} closes the guide at z = {z:.6g} mm; leave an opening past it")
        if not runs or runs[-1][1] != regions:
            runs.append((z, regions))
    if not runs:
        horn[0].node.fail("the horn has no length to speak of; check its units")
    if len(runs) > MAX_SECTIONS:
        horn[0].node.fail(f"{len(runs):,} sections is over the limit of {MAX_SECTIONS:,} sections; use longer steps")
    stops = [z for z, _ in runs[1:]] + [planes[aperture]]
    sections = (Section(round(stop - z, _DECIMALS), regions) for (z, regions), stop in zip(runs, stops, strict=True))
    return Merged(tuple(sections), protruding, first_out)


def _planes(pieces: list[Piece]) -> tuple[list[float], dict[float, int]]:
    planes: list[float] = []
    place = {}
    for z in sorted({z for piece in pieces for z in (piece.start, piece.stop)}):
        if not planes or z - planes[-1] > SAME_PLANE:
            planes.append(z)
        place[z] = len(planes) - 1
    return planes, place


def _check_apart(metal: list[Piece], z: float) -> None:
    for inside, outside in pairwise(metal):
        if inside.outer >= outside.inner:
            inside.node.fail(
                f"{inside.name} (radius {inside.outer:g} mm) touches {outside.name} of line {outside.node.line + 1} "
                f"(bore {outside.inner:g} mm) at z = {z:.6g} mm; leave a gap, or write them as one body"
            )


def _regions(spaces: list[Piece], metal: list[Piece], z: float) -> tuple[Region, ...]:
    for inside, outside in pairwise(spaces):
        if inside.outer >= outside.inner:
            outside.node.fail(
                f"{outside.name} (from radius {outside.inner:g} mm) breaks into {inside.name} of line "
                f"{inside.node.line + 1} (out to {inside.outer:g} mm) at z = {z:.6g} mm; "
                "make it shallower, or move it out"
            )
    regions, waiting = [], metal[::-1]
    for space in spaces:
        inner, filling = space.inner, space.filling or Filling()
        while waiting and waiting[-1].inner < space.outer:
            piece = waiting.pop()
            if piece.outer >= space.outer or (space.inner and piece.inner <= space.inner):
                _touches(piece, space.outer if piece.outer >= space.outer else space.inner, z)
            if piece.inner > inner:
                regions.append(Region(inner, piece.inner, *(piece.filling or filling)))
            inner = piece.outer
        if inner >= space.outer:
            space.node.fail(f"{space.name} has no width to speak of; check its units")
        regions.append(Region(inner, space.outer, *filling))
    if waiting:
        _touches(waiting[-1], spaces[-1].outer, z)
    return tuple(regions)


def _touches(piece: Piece, wall: float, z: float) -> None:
    piece.node.fail(
        f"{piece.name} (radius {piece.outer:g} mm) touches the horn wall (radius {wall:g} mm) at z = {z:.6g} mm; "
        "make it thinner, or move it along the axis"
    )
