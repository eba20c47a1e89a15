"""What machining errors do to a design."""

import math
import warnings
from pathlib import Path
from typing import Any

import numpy as np

from hornsim.api.feed import Feed, Frequencies, PathLike, as_feed, as_hertz, problem, source_of
from hornsim.api.solve import is_converged, solved
from hornsim.arrays import RealArray
from hornsim.design.assess import Figures, band_figures, band_key, verdict
from hornsim.design.goals import Band, Goal, read_goals
from hornsim.design.tolerance import DISTRIBUTIONS, Study, dimensions
from hornsim.errors import HornsimWarning, InputError
from hornsim.figures.reflector import Reflector
from hornsim.geometry.machined_parts import PERMITTIVITY, is_permittivity
from hornsim.limits import MAX_SAMPLES
from hornsim.output.files import staged
from hornsim.output.goal_table import goal_table
from hornsim.output.reports import rows_text
from hornsim.progress import report
from hornsim.reading.quantities import parse_length
from hornsim.solver.scattering import Options
from hornsim.solver.solve import cheapest_level
from hornsim.workers.choice import open_workers

_PERCENTILES = (5, 25, 50, 75, 95)
_DENSER = 3  # than a goal file's search
_WATCHED = (("return_loss_db", "min", -math.inf), ("cross_pol_db", "max", math.inf), ("gain_dbi", "min", -math.inf))
_SHOWN_DIMENSIONS = 5
_MOST_PER_CENT = 50  # beyond this it is another material


class Spread:
    """What `hornsim.tolerance` found. Printing it gives the command's table."""

    def __init__(
        self,
        study: Study,
        nominal: Figures,
        samples: list[Figures | None],
        alone: list[Figures | None],
        converged: bool,
    ) -> None:
        self._study, self._nominal, self._samples = study, nominal, samples
        self.converged: bool = converged
        goals = [goal for goal in study.goals if goal.bands]
        names = [" ".join([goal.figure, goal.kind, *goal.bands]) for goal in goals]
        (drawn,), _ = _worst(goals, [nominal])
        values, met = _worst(goals, samples)
        passed = met[:, [goal.required for goal in goals]].all(axis=1) & [found is not None for found in samples]
        has_limits = all(math.isfinite(goal.limit) for goal in goals)
        self.yield_fraction: float = float(passed.mean()) if has_limits else math.nan
        self.samples: dict[str, RealArray] = {
            "sample": np.arange(1.0, len(samples) + 1),
            **dict(zip(names, values.T, strict=True)),
        }
        self.samples |= {"met": passed * 1.0} if has_limits else {}
        low, middle, high = _percentiles(values, (5, 50, 95))
        self.goals: list[dict[str, Any]] = [
            {
                "figure": goal.figure,
                "bands": " ".join(goal.bands),
                "kind": goal.kind,
                "limit": goal.limit,
                "nominal": drawn[n],
            }
            | {"p5": low[n], "p50": middle[n], "p95": high[n], "yield": met[:, n].mean() if has_limits else math.nan}
            for n, goal in enumerate(goals)
        ]
        changes = _worst(goals, alone)[0] - drawn
        scatter = np.nan_to_num(np.ma.masked_invalid(values).std(axis=0).filled(0))
        effects = (np.nan_to_num(np.abs(changes)) / np.where(scatter > 0, scatter, np.inf)).max(axis=1)
        effects[[found is None for found in alone]] = np.inf
        rows = zip(study.limits.items(), effects.tolist(), changes.tolist(), strict=False)
        self.dimensions: list[dict[str, Any]] = sorted(
            (
                {"dimension": name, "error_mm": math.nan if is_permittivity(name) else limit, "effect": effect}
                | dict(zip(names, change, strict=True))
                | ({"error_percent": 100 * limit if is_permittivity(name) else math.nan} if study.nominal.parts else {})
                for (name, limit), effect, change in rows
            ),
            key=lambda row: -row["effect"],
        )

    def save(self, folder: PathLike = "tolerance", *, plot: bool = True) -> None:
        """Writes what `hornsim tolerance` writes, whole or not at all."""
        study, bands, rows = self._study, {}, []
        for band in study.bands:
            key = band_key(band.name)
            for figure in dict.fromkeys(goal.figure for goal in study.goals if band.name in goal.bands):
                values = np.array([found[key][figure] for found in self._samples if found is not None])
                bands[band.name, figure] = levels = _percentiles(values, _PERCENTILES)
                rows += [
                    {"freq_hz": hertz, "band": band.name, "figure": figure, "nominal": self._nominal[key][figure][n]}
                    | {f"p{share}": level for share, level in zip(_PERCENTILES, levels[:, n], strict=True)}
                    for n, hertz in enumerate(band.frequencies)
                ]
        samples = [dict(zip(self.samples, row, strict=True)) for row in zip(*self.samples.values(), strict=True)]
        with staged(Path(folder), obsolete=[r"tolerance\.png"]) as stage:
            for name, table in (("percentiles", rows), ("samples", samples), ("dimensions", self.dimensions)):
                (stage / f"{name}.csv").write_text(rows_text(table), encoding="utf-8")
            if plot:
                from hornsim.output.design_plots import tolerance_figure
                from hornsim.output.style import save

                ranking = [(row["dimension"], row["effect"]) for row in self.dimensions if math.isfinite(row["effect"])]
                picture = tolerance_figure(study.nominal.name, study.bands, study.goals, self._nominal, bands, ranking)
                save(picture, stage / "tolerance.png")

    def __str__(self) -> str:
        columns, count = {"nominal": "as drawn", "p5": "5%", "p50": "median", "p95": "95%"}, len(self._samples)
        if math.isnan(self.yield_fraction):
            lines = [
                goal_table(self.goals, columns),
                f"Each is the worst over frequency, in {count:,} samples. A goal file would give the yield.",
            ]
        else:
            low, high = _wilson(self.yield_fraction, count)
            lines = [goal_table(self.goals, columns | {"yield": "yield"})]
            optional = sum(not goal.required for goal in self._study.goals if goal.bands)
            lines.append(
                f"Yield: {self.yield_fraction:.1%} of {count:,} samples meet every {'required ' * bool(optional)}goal "
                f"({low:.1%} to {high:.1%} at 95% confidence)."
            )
            if optional:
                left_out = "The optional goal is" if optional == 1 else f"The {optional} optional goals are"
                lines.append(f"{left_out} left out of that; the table gives each goal's own yield.")
        top = self.dimensions[:_SHOWN_DIMENSIONS]
        return "\n".join(
            [
                *lines,
                "The dimensions that matter most:",
                *(f"  {row['effect']:5.2f}  {row['dimension']}" for row in top),
            ]
        )


def tolerance(
    feed: Feed | PathLike,
    goals: PathLike | None = None,
    *,
    frequencies: Frequencies = None,
    radius: float | str = 0.02,
    length: float | str = 0.02,
    position: float | str = 0.05,
    permittivity: float = 1.0,
    distribution: str = "uniform",
    samples: int = 200,
    seed: int = 0,
    tol: float = 1e-3,
    port: int | None = None,
    jobs: int | None = 1,
    scheduler: str | None = None,
) -> Spread:
    """Does what `hornsim tolerance` does. Each error is the limit either way, in mm or with its unit.

    That of each part's `permittivity` is in per cent.
    """
    feed = as_feed(feed)
    limits = {"radius": parse_length(radius), "length": parse_length(length), "position": parse_length(position)}
    if not 0 <= permittivity <= _MOST_PER_CENT:
        raise InputError(
            f"the error in permittivity must be from 0 to {_MOST_PER_CENT} per cent, as in --permittivity 1"
        )
    limits[PERMITTIVITY] = permittivity / 100
    if min(limits.values()) < 0 or distribution not in DISTRIBUTIONS or seed < 0:
        raise InputError("errors and the seed must be 0 or more, and the distribution uniform or normal")
    if not 2 <= samples <= MAX_SAMPLES:
        raise InputError(f"{samples:,} samples is outside the limit of 2 to {MAX_SAMPLES:,} samples")
    bands, wanted, reflector = _questions(feed, goals, frequencies, port)
    structure, hertz = problem(feed, [max(band.frequencies[-1] for band in bands)])
    sizes = dimensions(source_of(feed), float(hertz[0]), limits)
    if not sizes:
        raise InputError("no dimension has an error; give one above zero, as in --radius 0.02mm")
    settled = {
        band.name: solved(feed, structure, band.frequencies, Options(tol / 2, band.port), jobs, scheduler)
        for band in bands
    }
    band_figures(structure, bands, wanted, reflector, lambda _, band: settled[band.name])  # refuses unknown columns
    level = max(cheapest_level(found, tol / 2) for found in settled.values())
    study = Study(source_of(feed), structure, bands, wanted, reflector, level, tol, sizes, distribution, seed)
    nominal, drawn, alone = study.solve({}), [], []
    assert nominal is not None
    with open_workers(jobs, scheduler) as workers:
        for found in workers.map(study.sample, range(samples)):
            drawn.append(found)
            report("samples", len(drawn) / samples)
        lost = sum(found is None for found in drawn)
        if lost == samples:
            raise InputError(f"{source_of(feed).paths[0]}: these errors make every sample impossible; use smaller ones")
        for found in workers.map(study.alone, list(sizes)):
            alone.append(found)
            report("each dimension alone", len(alone) / len(sizes))
    if lost:
        message = (
            f"in {lost:,} of {samples:,} samples the errors close a gap or take a part away; those count as failures"
        )
        warnings.warn(message, HornsimWarning, stacklevel=2)
    return Spread(study, nominal, drawn, alone, all(is_converged(found) for found in settled.values()))


def _questions(
    feed: Feed, path: PathLike | None, frequencies: Frequencies, port: int | None
) -> tuple[tuple[Band, ...], tuple[Goal, ...], Reflector]:
    if path is None:
        watched = tuple(Goal(figure, kind, limit, ("",), 1.0, True, "") for figure, kind, limit in _WATCHED)
        return (Band("", problem(feed, frequencies)[1], port),), watched, Reflector()
    if as_hertz(frequencies) is not None or port is not None:
        raise InputError(f"{path}: the goal file's bands give the frequencies and ports; leave out --freq and --port")
    goals = read_goals(Path(path))
    return tuple(band.denser(_DENSER) for band in goals.bands), goals.goals, goals.reflector


def _worst(goals: list[Goal], results: list[Any]) -> tuple[RealArray, Any]:
    """(results, goals) each goal's worst value, and whether it is met."""
    values, met = np.full((len(results), len(goals)), np.nan), np.zeros((len(results), len(goals)), bool)
    for row, figures in enumerate(results):
        for column, goal in enumerate(goals if figures is not None else ()):
            found = verdict(goal if math.isfinite(goal.limit) else _with_limit(goal), figures)
            values[row, column], met[row, column] = found.value, found.met
    return values, met


def _with_limit(goal: Goal) -> Goal:
    return Goal(goal.figure, goal.kind, 1.0, goal.bands, goal.weight, goal.required, goal.where)


def _percentiles(values: RealArray, shares: tuple[int, ...]) -> RealArray:
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "All-NaN")
        return np.nanpercentile(values, shares, axis=0)


def _wilson(fraction: float, count: int) -> tuple[float, float]:
    square = 1.96**2 / count
    half = math.sqrt(square * fraction * (1 - fraction) + square**2 / 4)
    return max(0.0, (fraction + square / 2 - half) / (1 + square)), (fraction + square / 2 + half) / (1 + square)
