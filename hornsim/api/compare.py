"""Results side by side, and how they differ from the first."""

import math
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np

from hornsim.api.compared import Entry, read_entries, shifted, with_frequencies, with_planes
from hornsim.errors import InputError, warn
from hornsim.figures.differences import Curve, on_common_points
from hornsim.figures.levels import decibels, power
from hornsim.output.files import staged
from hornsim.output.plots.plotting import optional_plots
from hornsim.output.tables.pattern_table import paragraph
from hornsim.output.tables.printed import table
from hornsim.output.tables.reports import rows_text
from hornsim.reading.results.patterns import CROSS, Cut

_RANGE_DB = 30.0  # under a curve's peak: lower, the depth of a null would be all that is compared
_CROSS_RANGE_DB = 10.0  # a cross-polar lobe is itself far down
_NOTHING_DB = 100.0  # under the pattern's peak, a plane is only rounding
_NORMALISED_DB = 0.05  # a pattern whose peak is so near 0 dB has been scaled to it
_SAME_FREQUENCY = 1e-4  # relative: headers round it
_MOST_ROWS = 24

Planes = dict[str, Curve]


class Difference(NamedTuple):
    """Of one curve from the first result's."""

    result: str
    quantity: str
    points: int
    largest: float
    at: str
    rms: float


class Comparison:
    """Printing it gives the command's table."""

    def __init__(self, entries: Sequence[Entry], notes: Sequence[str], *, normalise: bool) -> None:
        self._first, self._notes, self._normalise = entries[0], notes, normalise
        self._panels: dict[tuple[str, str], dict[str, Curve]] = {}
        self._patterns = _patterns(self._first.cuts, normalise)
        self.differences: list[Difference] = []
        for entry in entries[1:]:
            if not (found := [*self._waves(entry), *self._planes(entry)]):
                raise InputError(
                    f"{entry.label} ({_contents(entry)}) has nothing in common with "
                    f"{self._first.label} ({_contents(self._first)}); solve for the same, at the same frequencies"
                )
            self.differences += found

    def _waves(self, other: Entry) -> Iterator[Difference]:
        first = self._first
        if first.network is None or other.network is None:
            return
        ports = min(first.network.s.shape[1], other.network.s.shape[1])
        for source, to in np.ndindex(ports, ports):
            name = f"S{to + 1}{',' * (ports > 9)}{source + 1}"
            pair = [Curve(hertz / 1e9, s[:, to, source]) for hertz, s in (first.network, other.network)]
            x, ours, theirs = on_common_points(*pair)
            if not x.size:
                return
            if not (ours.any() or theirs.any()):  # a port that is cut off
                continue
            yield _difference(other.label, name, Curve(x, np.abs(theirs - ours)), "GHz")
            # Sizes are interpolated as sizes: a phase that turns between two points would otherwise shrink them.
            _, *sizes = on_common_points(*(Curve(ghz, np.abs(wave)) for ghz, wave in pair))
            yield _difference(other.label, f"|{name}|", Curve(x, np.abs(sizes[1] - sizes[0])), "GHz")
            a, b = (decibels(size**2) for size in sizes)
            if (lit := (a >= a.max() - _RANGE_DB) & (np.minimum(*sizes) > 0)).any():
                yield _difference(other.label, f"{name} (dB)", Curve(x[lit], np.abs(b - a)[lit]), "GHz")
            for entry, (ghz, wave) in zip((first, other), pair, strict=True) if not source else ():
                for unit, values in {"dB": decibels(power(wave)), "°": np.angle(wave, deg=True)}.items():
                    panel = self._panels.setdefault((f"{name} ({unit})", "Frequency (GHz)"), {})
                    panel[entry.label] = Curve(ghz, np.where(wave == 0, np.nan, values))

    def _planes(self, other: Entry) -> Iterator[Difference]:
        theirs, scaled = _patterns(other.cuts, self._normalise), set()
        frequencies = np.array(list(theirs))
        for hertz, ours in self._patterns.items() if theirs else ():
            nearest = frequencies[np.abs(frequencies - hertz).argmin()]
            if not math.isclose(hertz, nearest, rel_tol=_SAME_FREQUENCY):
                continue
            peaks = {self._first.label: _peak(ours), other.label: _peak(theirs[nearest])}
            if min(map(abs, peaks.values())) < _NORMALISED_DB and max(map(abs, peaks.values())) > 1:
                scaled.add(min(peaks, key=lambda label: abs(peaks[label])))
            for plane in [plane for plane in ours if plane in theirs[nearest]]:
                name = plane + (f" at {hertz / 1e9:.7g} GHz" if hertz else "") + " (dB)"
                pair = _alike(ours[plane], theirs[nearest][plane])
                x, a, b = on_common_points(*pair)
                if (lit := a >= pair[0].y.max() - (_CROSS_RANGE_DB if plane == CROSS else _RANGE_DB)).any():
                    yield _difference(other.label, name, Curve(x[lit], np.abs(b - a)[lit]), "deg")
                    panel = self._panels.setdefault((name, "θ (°)"), {})
                    panel.update(zip((self._first.label, other.label), pair, strict=True))
        for label in scaled:
            message = f"{label} peaks at 0 dB, so it is not in dBi; compare the shapes, with --normalise"
            warn(message)

    def save(self, folder: Path, *, plot: bool) -> None:
        """compare.csv and compare.png."""
        rows = [row._asdict() | {"against": self._first.label} for row in self.differences]
        with staged(folder, [r"compare\.png"]) as stage:
            (stage / "compare.csv").write_text(rows_text(rows), encoding="utf-8")
            if plot:
                with optional_plots():
                    from hornsim.output.plots.study_plots import overlay_figure
                    from hornsim.output.plots.style import save

                    save(overlay_figure(self._panels), stage / "compare.png")

    def __str__(self) -> str:
        shown = self.differences[:_MOST_ROWS]
        cells = [[f"{cell:.3g}" if isinstance(cell, float) else str(cell) for cell in row] for row in shown]
        notes = [
            f"Differences from {self._first.label}. Those in dB are where it is within {_RANGE_DB:g} dB of its peak, "
            f"or {_CROSS_RANGE_DB:g} dB for a cross-polar curve.",
            *self._notes,
            *["compare.csv has more rows."] * (len(shown) < len(self.differences)),
        ]
        columns = dict(zip(Difference._fields, zip(*cells, strict=True), strict=True))
        return "\n".join([table(columns, left=["result", "quantity"]), *paragraph(notes)])


def compare(
    paths: Sequence[Path],
    shifts: Mapping[int, float],
    hertz: Sequence[float],
    *,
    e_plane: float | None,
    normalise: bool,
) -> Comparison:
    """`shifts` adds mm of guide to ports of the first. `hertz` is for patterns that state no frequency."""
    entries, notes = with_planes(with_frequencies(read_entries(paths), hertz), e_plane)
    if normalise and not all(any(entry.cuts for entry in part) for part in (entries[:1], entries[1:])):
        raise InputError("--normalise is for patterns, and there are none to compare; omit it")
    if shifts:
        entries[0] = shifted(entries[0], shifts)
    return Comparison(entries, notes, normalise=normalise)


def _patterns(cuts: Sequence[Cut], normalise: bool) -> dict[float, Planes]:
    """By frequency, which is 0 if it is not known. θ rises, within ±180°."""
    found: dict[float, Planes] = {}
    for cut in cuts:
        if (known := np.isfinite(cut.levels)).any():
            theta, rows = np.unique(np.where(cut.theta > 180, cut.theta - 360, cut.theta)[known], return_index=True)
            found.setdefault(cut.hertz or 0.0, {})[cut.plane] = Curve(theta, cut.levels[known][rows])
    for hertz, planes in found.items():
        peak = _peak(planes)
        found[hertz] = {name: curve for name, curve in planes.items() if curve.y.max() > peak - _NOTHING_DB}
        for name, (theta, levels) in found[hertz].items() if normalise and set(planes) != {CROSS} else ():
            found[hertz][name] = Curve(theta, levels - (peak if name == CROSS else levels.max()))
    return found


def _peak(planes: Planes) -> float:
    return float(max(curve.y.max() for curve in planes.values()))


def _alike(first: Curve, second: Curve) -> list[Curve]:
    """A cut that starts on the axis is mirrored if the other has both sides, so that both of those count."""
    if min(first.x[0], second.x[0]) >= 0:
        return [first, second]
    return [
        Curve(np.concatenate([-x[:0:-1], x]), np.concatenate([y[:0:-1], y])) if x[0] == 0 else Curve(x, y)
        for x, y in (first, second)
    ]


def _contents(entry: Entry) -> str:
    kinds = {
        "S-parameters": [] if entry.network is None else entry.network.frequencies.tolist(),
        "patterns": [cut.hertz for cut in entry.cuts if cut.hertz],
    }
    spans = {
        kind: dict.fromkeys(f"{end(each) / 1e9:.7g}" for end in (min, max)) for kind, each in kinds.items() if each
    }
    return ", ".join(f"{kind} at {' to '.join(ends)} GHz" for kind, ends in spans.items()) or "a pattern"


def _difference(label: str, name: str, gap: Curve, unit: str) -> Difference:
    worst, rms = gap.y.argmax(), math.sqrt(np.mean(gap.y**2))
    return Difference(label, name, len(gap.x), float(gap.y[worst]), f"{gap.x[worst]:.7g} {unit}", rms)
