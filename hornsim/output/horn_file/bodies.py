"""Takes a structure apart into what a horn file and a rod file describe. Lengths are in mm."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import accumulate, groupby, pairwise
from typing import NamedTuple

from hornsim.geometry.structure import Region, Structure
from hornsim.geometry.walls.parabola import Parabola, inner_wall, outer_wall, region_between

Keys = tuple[tuple[str, float], ...]  # of a block, beside its wall and its length: a filling, a bore
_Gap = tuple[int, int]  # the metal in a section that lies under one of its regions, or over the last

SAME = 1e-7  # mm
_ROUNDING = 2e-8  # mm: what the rounding of three radii can do to a parabola's rise


class WallPiece(NamedTuple):
    """A length of the horn's bore, or of a rod's outside."""

    start: float
    stop: float
    wall: Parabola
    keys: Keys = ()

    @property
    def length(self) -> float:
        return self.stop - self.start

    @property
    def is_level(self) -> bool:
        return self.wall.ends is None

    def is_like(self, other: "WallPiece") -> bool:
        """Whether two pieces differ only in where they start and stop."""
        return (self.wall, self.keys) == (other.wall, other.keys)


class Pocket(NamedTuple):
    """An opening beside the bore: an axial groove, or the wide part of a ring-loaded slot."""

    start: float
    stop: float
    region: Region


class Bodies(NamedTuple):
    """A structure in pieces. The bore is cut where a pocket stops, and where a ring-loaded slot starts."""

    bore: list[WallPiece]
    pockets: list[Pocket]
    rods: list[list[WallPiece]]


def filling_keys(region: Region) -> Keys:
    """The keys that give a region's filling, of which air needs none."""
    air = {"eps_r": 1.0, "loss_tangent": 0.0}
    filling = {"eps_r": region.eps_r, "loss_tangent": region.loss_tangent}
    return tuple((key, value) for key, value in filling.items() if value != air[key])


def bodies_of(structure: Structure) -> Bodies:
    """The bore, the pockets beside it, and the rods: all the metal that is not joined to the wall."""
    planes = [0.0, *accumulate(section.length for section in structure.sections)]
    owners = _rod_owners(structure)
    rods: defaultdict[_Gap, list[WallPiece]] = defaultdict(list)
    bore: list[WallPiece] = []
    pockets: list[Pocket] = []
    running: dict[Region, int] = {}
    for number, (section, (start, stop)) in enumerate(zip(structure.sections, pairwise(planes), strict=True)):
        spaces: list[Region] = []
        for index, region in enumerate(section.regions):
            if (owner := owners.get((number, index))) is not None:
                under = section.regions[index - 1] if index else None
                rods[owner].append(WallPiece(start, stop, inner_wall(region), _bore_keys(under, region)))
                floor = inner_wall(spaces.pop()) if index else Parabola.of(0.0)
                region = region_between(floor, outer_wall(region), region.eps_r, region.loss_tangent)
            spaces.append(region)
        bore.append(WallPiece(start, stop, outer_wall(spaces[0]), filling_keys(spaces[0])))
        for region in spaces[1:]:
            if region in running and pockets[running[region]].stop == start:
                pockets[running[region]] = pockets[running[region]]._replace(stop=stop)
            else:
                running[region] = len(pockets)
                pockets.append(Pocket(start, stop, region))
    cuts = {pocket.stop for pocket in pockets} | _ring_starts(_joined(bore, set()), pockets)
    return Bodies(_joined(bore, cuts), pockets, [_joined(rod, set()) for rod in rods.values()])


def _ring_starts(bore: Sequence[WallPiece], pockets: Sequence[Pocket]) -> set[float]:
    """A ring-loaded slot's pocket opens into a neck of the same outer radius, between two equal teeth."""
    necks = {
        (neck.start, neck.wall.middle)
        for before, neck, after in zip(bore, bore[1:], bore[2:], strict=False)
        if before.wall == after.wall
    }
    return {pocket.start for pocket in pockets if (pocket.stop, pocket.region.outer) in necks}


def _joined(pieces: Sequence[WallPiece], cuts: set[float]) -> list[WallPiece]:
    """Equal level neighbours become one, but not across a cut."""
    runs: list[WallPiece] = []
    for piece in pieces:
        carries_on = runs and piece.is_level and runs[-1].is_like(piece) and piece.start not in cuts
        runs.append(piece._replace(start=runs.pop().start) if carries_on else piece)
    return runs


def _bore_keys(under: Region | None, over: Region) -> Keys:
    if under is None:
        return ()
    bore = outer_wall(under)
    hole = ("bore", bore.middle) if bore.ends is None else ("wall", round(over.inner - bore.middle, 5))
    is_filled = (under.eps_r, under.loss_tangent) != (over.eps_r, over.loss_tangent)
    return (hole, *((filling_keys(under) or (("eps_r", 1.0),)) if is_filled else ()))


def _rod_owners(structure: Structure) -> dict[_Gap, _Gap]:
    """For each gap that is a rod's, a gap that stands for that rod."""
    parents: dict[_Gap, _Gap] = {}

    def root(gap: _Gap) -> _Gap:
        while parents.setdefault(gap, gap) != gap:
            parents[gap] = parents[parents[gap]]
            gap = parents[gap]
        return gap

    def metal(regions: Sequence[Region]) -> Iterator[tuple[int, float, float]]:
        lows = [0.0, *(r.outer for r in regions)]
        highs = [*(r.inner for r in regions), float("inf")]
        return ((n, low, high) for n, (low, high) in enumerate(zip(lows, highs, strict=True)) if high)

    for number, (before, after) in enumerate(pairwise(structure.sections)):
        starts = list(metal([region.start for region in after.regions]))
        for one, low, high in metal([region.end for region in before.regions]):
            for other in (n for n, bottom, top in starts if max(low, bottom) < min(high, top)):
                parents[root((number + 1, other))] = root((number, one))
    wall = root((0, len(structure.sections[0].regions)))
    gaps = [(number, n) for number, section in enumerate(structure.sections) for n, _, _ in metal(section.regions)]
    return {gap: root(gap) for gap in gaps if root(gap) != wall}


def smooth_runs(pieces: Sequence[WallPiece]) -> Iterator[list[WallPiece]]:
    """The pieces in runs, which end where the wall has a step or a corner."""
    numbers = accumulate(pairwise(pieces), lambda count, pair: count + _is_corner(*pair), initial=0)
    for _, run in groupby(zip(numbers, pieces, strict=True), lambda entry: entry[0]):
        yield [piece for _, piece in run]


def _is_corner(before: WallPiece, after: WallPiece) -> bool:
    if abs(before.wall.end - after.wall.start) > SAME or before.keys != after.keys:
        return True
    turn = abs(before.wall.slope(1.0, before.length) - after.wall.slope(0.0, after.length))
    bends = [8 * abs(s.wall.bulge) / s.length for s in (before, after)]  # how far each turns along its own length
    return turn > max(bends) + _ROUNDING / min(before.length, after.length)
