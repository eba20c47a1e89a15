"""Results side by side, and how they differ from the first."""

import math
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np

from hornsim.errors import InputError
from hornsim.figures.differences import Curve, guide_passage, on_common_points
from hornsim.figures.levels import decibels, power
from hornsim.geometry.structure import Region
from hornsim.output.files import staged
from hornsim.output.plotting import optional_plots
from hornsim.output.record import read_runs
from hornsim.output.reports import rows_text
from hornsim.output.tables import table
from hornsim.reading.results import patterns
from hornsim.reading.results.touchstone import SUFFIX, Network, read_touchstone
from hornsim.solver.ports import cutoff_hz
from hornsim.waveguide.names import parse_mode

MAX_COMPARED = 6  # as many as there are colours
_RANGE_DB = 30.0  # under a pattern's peak: lower, the depth of a null would be all that is compared
_SAME_FREQUENCY = 1e-4  # relative: headers round it
_MOST_ROWS = 24


class Entry(NamedTuple):
    """One folder or file."""

    label: str
    network: Network | None
    cuts: list[patterns.Cut]


class Difference(NamedTuple):
    """Of one curve from the first result's. `largest` and `rms` are of complex waves, or of a pattern's dB."""

    result: str
    quantity: str
    points: int
    largest: float
    at: str
    rms: float


class Comparison:
    """Printing it gives the command's table."""

    def __init__(self, entries: Sequence[Entry], *, normalise: bool) -> None:
        first, self.differences = entries[0], []
        self._panels: dict[str, dict[str, Curve]] = {}
        for entry in entries[1:]:
            found = [*self._waves(first, entry), *self._planes(first, entry, normalise)]
            if not found:
                raise InputError(f"{entry.label} has no frequency in common with {first.label}; solve at the same ones")
            self.differences += found

    def _waves(self, first: Entry, other: Entry) -> Iterator[Difference]:
        if first.network is None or other.network is None:
            return
        for to, source in np.ndindex(2 * (min(first.network.s.shape[1], other.network.s.shape[1]),)):
            name = f"S{to + 1}{source + 1}"
            pair = [Curve(hertz / 1e9, s[:, to, source]) for hertz, s in (first.network, other.network)]
            x, ours, theirs = on_common_points(*pair)
            if x.size:
                yield _difference(other.label, name, Curve(x, np.abs(theirs - ours)), "GHz")
                sizes = on_common_points(*(Curve(ghz, np.abs(wave)) for ghz, wave in pair))
                yield _difference(other.label, f"|{name}|", Curve(x, np.abs(sizes[2] - sizes[1])), "GHz")
            for entry, (ghz, wave) in zip((first, other), pair, strict=True) if not source else ():
                levels = {"dB": np.where(wave == 0, np.nan, decibels(power(wave))), "°": np.angle(wave, deg=True)}
                for unit, values in levels.items():
                    self._panels.setdefault(f"{name} ({unit}) over Frequency (GHz)", {})[entry.label] = Curve(
                        ghz, values
                    )

    def _planes(self, first: Entry, other: Entry, normalise: bool) -> Iterator[Difference]:
        for bare, full in ((first, other), (other, first)):
            if any(cut.hertz is None for cut in bare.cuts) and len({cut.hertz for cut in full.cuts}) > 1:
                raise InputError(f"{bare.label} does not give its frequency; give it with --freq")
        for ours, theirs in ((a, b) for a in first.cuts for b in other.cuts if a.plane == b.plane):
            if ours.hertz and theirs.hertz and not math.isclose(ours.hertz, theirs.hertz, rel_tol=_SAME_FREQUENCY):
                continue
            name = ours.plane + (f" at {ours.hertz / 1e9:.7g} GHz" if ours.hertz else "") + " (dB)"
            pair = [_curve(cut, normalise) for cut in (ours, theirs)]
            if not all(curve.x.size for curve in pair):
                continue
            x, a, b = on_common_points(*pair)
            if (lit := a >= pair[0].y.max() - _RANGE_DB).any():
                yield _difference(other.label, name, Curve(x[lit], np.abs(b - a)[lit]), "deg")
                self._panels.setdefault(f"{name} over θ (°)", {}).update({first.label: pair[0], other.label: pair[1]})

    def save(self, folder: Path, *, plot: bool) -> None:
        """compare.csv and compare.png."""
        with staged(folder, [r"compare\.png"]) as stage:
            (stage / "compare.csv").write_text(rows_text([row._asdict() for row in self.differences]), encoding="utf-8")
            if plot:
                with optional_plots():
                    from hornsim.output.study_plots import overlay_figure
                    from hornsim.output.style import save

                    save(overlay_figure(self._panels), stage / "compare.png")

    def __str__(self) -> str:
        shown = self.differences[:_MOST_ROWS]
        cells = [[f"{cell:.3g}" if isinstance(cell, float) else str(cell) for cell in row] for row in shown]
        return (
            table(dict(zip(Difference._fields, zip(*cells, strict=True), strict=True)), left=["result", "quantity"])
            + "\nDifferences from the first: of complex waves, of their sizes, "
            + f"and of patterns within {_RANGE_DB:g} dB of its peak."
            + " compare.csv has more rows." * (len(shown) < len(self.differences))
        )


def compare(paths: Sequence[Path], shifts: Mapping[int, float], hertz: float | None, *, normalise: bool) -> Comparison:
    """`shifts` adds mm of guide to ports of the first. `hertz` is the frequency of a pattern that states none."""
    if not 2 <= len(set(paths)) == len(paths) <= MAX_COMPARED:
        raise InputError(f"name 2 to {MAX_COMPARED} different result folders or files")
    entries = [_entry(path) for path in paths]
    if hertz and all(cut.hertz for entry in entries for cut in entry.cuts):
        raise InputError("--freq is for a pattern file that does not give its frequency, and there is none; omit it")
    entries = [e._replace(cuts=[cut._replace(hertz=cut.hertz or hertz) for cut in e.cuts]) for e in entries]
    if shifts:
        entries[0] = entries[0]._replace(network=_shifted(paths[0], entries[0].network, shifts))
    return Comparison(entries, normalise=normalise)


def _entry(path: Path) -> Entry:
    if path.is_dir():
        network = next((read_touchstone(file) for file in path.glob("sparams.s*p")), None)
        cuts = patterns.read_saved_cuts(path / "pattern.csv") if (path / "pattern.csv").exists() else []
        if network is None and not cuts:
            raise InputError(f"{path}: there are no results here; name a folder that solve or pattern wrote")
        return Entry(str(path), network, cuts)
    if SUFFIX.fullmatch(path.suffix):
        return Entry(str(path), read_touchstone(path), [])
    read = patterns.read_ticra_cuts if path.suffix.lower() == ".cut" else patterns.read_table_cuts
    return Entry(str(path), None, read(path))


def _shifted(folder: Path, network: Network | None, shifts: Mapping[int, float]) -> Network:
    try:
        run = read_runs(folder)["solve"]
        guides, mode = [Region(**sizes) for sizes in run["design"]["ports"]], parse_mode(run["options"]["mode"])
    except (KeyError, TypeError):
        guides = []
    if network is None or not guides:
        raise InputError(f"{folder}: --shift needs the ports' guides; name first a folder that this release has solved")
    factors = np.ones_like(network.s[:, 0])
    for port, length in shifts.items():
        if not 1 <= port <= min(len(guides), len(factors[0])):
            raise InputError(f"--shift: {folder} has no port {port}; its ports are 1 to {len(guides)}")
        guide = guides[port - 1]
        factors[:, port - 1] = guide_passage(network.frequencies, cutoff_hz(guide, mode), guide.eps_r, length)
    return network._replace(s=network.s * factors[:, :, None] * factors[:, None, :])


def _curve(cut: patterns.Cut, normalise: bool) -> Curve:
    known = np.isfinite(cut.theta) & np.isfinite(cut.levels)
    theta, rows = np.unique(cut.theta[known], return_index=True)
    levels = cut.levels[known][rows]
    return Curve(theta, levels - (levels.max(initial=-np.inf) if normalise else 0))


def _difference(label: str, name: str, gap: Curve, unit: str) -> Difference:
    worst, rms = gap.y.argmax(), math.sqrt(np.mean(gap.y**2))
    return Difference(label, name, len(gap.x), float(gap.y[worst]), f"{gap.x[worst]:.7g} {unit}", rms)
