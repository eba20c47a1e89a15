"""Recognises the blocks of a horn or rod file in a row of pieces of wall. Lengths are in mm."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import groupby, pairwise, takewhile
from typing import NamedTuple

import numpy as np

from hornsim.output.horn_file.bodies import SAME, Pocket, WallPiece, filling_keys, smooth_runs
from hornsim.output.horn_file.fits import TaperFit, short_fit, spline_fit
from hornsim.output.horn_file.values import ParameterTable

_LEAST_GROOVES = 3
_LEAST_STEPS = 5
_MOST_CONES = 4  # a longer row of straight sides is a table of points
_DENSE = 50  # points: so many were sampled from a curve, which may have a short form
_LONGEST_TOOTH = 3  # in pitches of the groove before: a longer one is a plain guide between two blocks
_SHARES = np.array([0, 0.25, 0.5, 0.75])  # of a piece, at which a fit is checked


class _Period(NamedTuple):
    """A slot and its tooth, or a disk and its rod. A ring-loaded slot starts with a `ring`."""

    high: WallPiece
    low: WallPiece
    ring: Pocket | None = None

    @property
    def start(self) -> float:
        return (self.ring or self.high).start


class BlockWriter:
    """Writes the entries of one list of `sections`."""

    def __init__(
        self, values: ParameterTable, pieces: Sequence[WallPiece], pockets: Sequence[Pocket], *, is_rod: bool
    ) -> None:
        self._values = values
        self._is_rod = is_rod
        self._radius = -1.0  # at which the last block ended; none has yet
        self._ahead = list(pieces[::-1])  # the next is last
        self._pockets: defaultdict[float, list[Pocket]] = defaultdict(list)
        for pocket in pockets:
            self._pockets[pocket.stop].append(pocket)

    def entries(self) -> Iterator[str]:
        """The text of each block, in order along the axis."""
        while self._ahead:
            stop = self._ahead[-1].start
            yield from self._chokes(stop)
            if self._ahead:
                yield from self._grooves() or self._staircase() or self._smooth() or self._plain()
        for stop in list(self._pockets):
            yield from self._chokes(stop)

    def _next(self) -> Iterator[WallPiece]:
        """The pieces ahead, as far as the next face that has pockets in it."""
        first = self._ahead[-1]
        return takewhile(lambda s: s is first or not self._pockets.get(s.start), reversed(self._ahead))

    def _take(self, count: int) -> None:
        self._radius = self._ahead[-count].wall.end
        del self._ahead[-count:]

    def _block(self, name: str, keys: Sequence[str]) -> list[str]:
        return [f"{name}: {{{', '.join(keys)}}}"]

    def _plain(self) -> list[str]:
        piece = self._ahead[-1]
        values = self._values
        stem = values.stem("rod" if self._is_rod else "guide" if piece.start else "input")
        self._take(1)
        keys = [
            f"{key}: {values.named(f'{stem}_{key}', mm)}"
            for key, mm in (("radius", piece.wall.middle), ("length", piece.length))
        ]
        return [f"{{{', '.join([*keys, *values.keys(stem, piece.keys)])}}}"]

    def _periods(self) -> list[_Period]:
        """The corrugations that lie next ahead."""
        found: list[_Period] = []
        ahead = self._ahead
        index = len(ahead) - 1
        while index > 0:
            pockets = self._pockets.get(ahead[index].stop, [])
            ring = pockets[0] if len(pockets) == 1 and pockets[0].start == ahead[index].start and index > 1 else None
            slot = index - 1 if ring else index
            high, low = ahead[slot], ahead[slot - 1]
            fits = high.is_level and low.is_level and high.wall.middle > low.wall.middle
            fits = fits and high.keys == low.keys == ahead[-1].keys and not self._pockets.get(high.stop)
            if ring:
                fits = fits and ring.region.outer == high.wall.middle and ahead[index].is_like(low)
            elif not (found or self._is_rod):  # the guide that leads in is no slot
                fits = fits and (high.wall.middle > self._radius > 0 or high.length < _LONGEST_TOOTH * low.length)
            if not fits or (found and bool(ring) != bool(found[0].ring)):
                break
            found.append(_Period(high, low, ring))
            index = slot - 2
            if self._pockets.get(low.stop) or (
                found[1:] and low.length > _LONGEST_TOOTH * (high.stop - found[-2].high.stop)
            ):
                break
        return found

    def _grooves(self) -> list[str]:
        periods = self._periods()
        values = self._values
        if len(periods) < (1 if periods and periods[0].ring else _LEAST_GROOVES):
            return []
        self._take(sum(3 if period.ring else 2 for period in periods))
        last = periods[-1].low
        if (
            periods[1:]
            and last.length > periods[-2].low.length + SAME
            and np.ptp([p.low.length for p in periods[:-1]]) < SAME
        ):
            # The last tooth runs on as a plain length.
            periods[-1] = periods[-1]._replace(low=last._replace(stop=last.start + periods[-2].low.length))
            self._ahead.append(last._replace(start=periods[-1].low.stop))
        stem = values.stem("disk" if self._is_rod else "groove")
        pitches = [p.low.stop - p.start for p in periods]
        widths = [p.high.stop - p.start for p in periods]
        highs = [p.high.wall.middle for p in periods]
        lows = [p.low.wall.middle for p in periods]
        if self._is_rod:
            series = {"period": pitches, "thickness": widths, "rod": lows, "radius": highs}
        else:
            series = {"pitch": pitches, "slot": widths, "radius": lows, "depth": np.subtract(highs, lows).tolist()}
        if periods[0].ring:
            rings = [self._pockets.pop(period.high.start)[0].region for period in periods]
            series |= {"neck": [p.high.length for p in periods], "ring": [r.outer - r.inner for r in rings]}
        along = ("period", "thickness", "pitch", "slot")
        keys = [f"{key}: {values.series(f'{stem}_{key}', mm, key in along)}" for key, mm in series.items()]
        keys = [f"count: {len(periods)}", *keys, *values.keys(stem, last.keys)]
        return self._block("disks" if self._is_rod else "grooves", keys)

    def _staircase(self) -> list[str]:
        first = self._ahead[-1]
        values = self._values
        steps = list(
            takewhile(
                lambda s: s.is_level and abs(s.length - first.length) < SAME and s.keys == first.keys, self._next()
            )
        )
        radii = np.array([step.wall.middle for step in steps])
        t = (np.arange(len(steps)) + 0.5) / max(len(steps), 1)
        fit = short_fit(t, radii, values.within) if len(steps) >= _LEAST_STEPS else None
        if fit is not None:
            return self._cone(steps, fit, [f"steps: {len(steps)}"])
        return [entry for _ in steps for entry in self._plain()] if len(steps) >= _LEAST_STEPS else []

    def _smooth(self) -> list[str]:
        first = self._ahead[-1]
        if first.is_level:
            return []
        wall = list(takewhile(lambda s: s.keys == first.keys, self._next()))
        # A short level length between two slopes is a side of the same table of points.
        count = next((n for n, (a, b) in enumerate(pairwise(wall), 1) if a.is_level and b.is_level), len(wall))
        wall = wall[: count - 1 if wall[count - 1].is_level else count]
        entries = []
        for is_straight, group in groupby(smooth_runs(wall), self._is_straight):
            sides = list(group)
            if is_straight and len(sides) > _MOST_CONES:
                entries += self._table(sides)
            else:
                entries += [entry for side in sides for entry in self._side(side)]
        return entries

    def _is_straight(self, side: list[WallPiece]) -> bool:
        t, radii = _samples(side)
        return bool(np.abs(radii - np.interp(t, [0, 1], radii[[0, -1]])).max() <= self._values.within)

    def _side(self, side: list[WallPiece]) -> list[str]:
        if all(piece.is_level for piece in side):
            return [entry for _ in side for entry in self._plain()]
        t, radii = _samples(side)
        if fit := short_fit(t, radii, self._values.within):
            return self._cone(side, fit, [])
        # A cone that runs smoothly into a curve is two blocks.
        runs = [list(run) for _, run in groupby(side, lambda piece: abs(piece.wall.bulge) < SAME / 10)]
        if 1 < len(runs) <= _MOST_CONES:
            return [entry for run in runs for entry in self._side(run)]
        fit = spline_fit(t, radii, self._values.within)
        if fit is None or fit.knots is None:
            return self._side(side[: len(side) // 2]) + self._side(side[len(side) // 2 :])
        return self._through(side, (fit.knots * (side[-1].stop - side[0].start)).tolist(), fit.values.tolist(), [])

    def _cone(self, side: list[WallPiece], fit: TaperFit, more: list[str]) -> list[str]:
        values = self._values
        stem = values.stem("rod_cone" if self._is_rod else "cone")
        taper = values.taper(
            f"{stem}_radius", fit, abs(fit.values[0] - self._radius) > (values.within if more else SAME)
        )
        self._take(len(side))
        self._radius = float(fit.values[-1])
        length = values.named(f"{stem}_length", side[-1].stop - side[0].start)
        return self._block("cone", [taper, f"length: {length}", *more, *values.keys(stem, side[0].keys)])

    def _table(self, sides: list[list[WallPiece]]) -> list[str]:
        points = [(sides[0][0].start, sides[0][0].wall.start)]
        for side in sides:
            if abs(side[0].wall.start - points[-1][1]) > SAME:
                points.append((side[0].start, side[0].wall.start))
            points.append((side[-1].stop, side[-1].wall.end))
        places = [z - points[0][0] for z, _ in points]
        radii = [r for _, r in points]
        whole = [piece for side in sides for piece in side]
        if len(places) > _DENSE and (fit := short_fit(*_samples(whole), self._values.within)):
            return self._cone(whole, fit, [])
        if np.ptp(np.diff(places)) < SAME:
            return self._cone(whole, TaperFit("spline", np.array(radii)), ["profile: table"])
        return self._through(whole, places, radii, ["profile: table"])

    def _through(self, side: list[WallPiece], places: list[float], radii: list[float], more: list[str]) -> list[str]:
        values = self._values
        stem = values.stem("rod_cone" if self._is_rod else "cone")
        self._take(len(side))
        points = values.points(f"{stem}_radius", places, radii)
        return self._block("cone", [*more, *values.keys(stem, side[0].keys), f"through: {points}"])

    def _chokes(self, face: float) -> Iterator[str]:
        """A row of faces, each with one groove out to the guide that follows it, is one block."""
        pockets = sorted(self._pockets.pop(face, []), key=lambda pocket: pocket.region.inner)
        steps: list[WallPiece] = []
        while len(pockets) == len(steps) + 1 and self._ahead and self._follows(pockets[-1]):
            steps.append(self._ahead.pop())
            if len(onward := self._pockets.get(steps[-1].stop, [])) == 1 and self._ahead and self._follows(onward[0]):
                pockets += self._pockets.pop(steps[-1].stop)
        reached = self._radius
        for keys, group in groupby(pockets, lambda pocket: filling_keys(pocket.region)):
            row = list(group)
            values = self._values
            stem = values.stem("groove" if steps else "choke")
            edges = [reached, *(p.region.outer for p in row)]
            series = {
                "wall": [p.region.inner - edge for p, edge in zip(row, edges, strict=False)],
                "width": [p.region.outer - p.region.inner for p in row],
                "depth": [p.stop - p.start for p in row],
            } | ({"step": [step.length for step in steps]} if steps else {})
            entries = [f"{key}: {values.series(f'{stem}_{key}', mm, key == 'step')}" for key, mm in series.items()]
            if reached != self._radius:
                entries.append(f"radius: {values.number(reached)}")
            reached = edges[-1]
            yield from self._block(
                "axial_grooves" if steps else "chokes", [f"count: {len(row)}", *entries, *values.keys(stem, keys)]
            )
        if steps:
            self._radius = reached
            yield from self._chokes(steps[-1].stop)

    def _follows(self, pocket: Pocket) -> bool:
        guide = self._ahead[-1]
        is_whole = len(self._ahead) == 1 or self._ahead[-2].wall != guide.wall
        return guide.is_level and guide.wall.middle == pocket.region.outer and is_whole and not guide.keys


def _samples(side: Sequence[WallPiece]) -> tuple[np.ndarray, np.ndarray]:
    places = np.concatenate([*(s.start + s.length * _SHARES for s in side), [side[-1].stop]])
    radii = np.concatenate([*(s.wall.at(_SHARES) for s in side), [side[-1].wall.end]])
    return (places - places[0]) / (places[-1] - places[0]), radii
