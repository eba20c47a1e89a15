"""What a tolerance study found."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from hornsim.api.feed import PathLike
from hornsim.api.provenance import Result
from hornsim.arrays import BoolArray, RealArray
from hornsim.design.goals.assess import Figures, band_key, verdict
from hornsim.design.goals.goal import Goal
from hornsim.design.tolerance.deviated_study import DeviatedStudy
from hornsim.design.tolerance.sampling import StudyResults
from hornsim.design.tolerance.study import Study
from hornsim.errors import ignored_library_warnings
from hornsim.geometry.displacement.side_entry import tube_passes_side_entry
from hornsim.geometry.machining.names import makers_names
from hornsim.geometry.machining.parts import is_permittivity
from hornsim.output.plots.plotting import optional_plots
from hornsim.output.tables.goal_table import goal_table
from hornsim.output.tables.reports import rows_text

_PERCENTILES = (5, 25, 50, 75, 95)
_SHOWN_DIMENSIONS = 5  # in the printed table; dimensions.csv has them all
_SHOWN_FREQUENCIES = 4
_IN_UNITS = {"mm": 1.0, "percent": 100.0, "deg": math.degrees(1.0)}
_Z_95 = 1.96  # standard deviations either side of the mean that hold 95% of a normal distribution


class Spread(Result):
    """What `hornsim.tolerance` found. Printing it gives the command's table."""

    def __init__(
        self, study: Study, nominal: Figures, found: StudyResults, converged: bool, limits: Mapping[str, float]
    ) -> None:
        """`limits` are those of the errors by kind, as a goal file's `machining` has them."""
        self._limits = limits
        samples = found.samples
        alone = found.alone
        self._fully_solved = sum(n < len(samples) for n in found.fully_solved)
        self._study = study
        self._nominal = nominal
        self._samples = samples
        self.converged: bool = converged
        goals = list(study.goals)
        names = [" ".join([goal.figure, goal.kind, *goal.bands]) for goal in goals]
        (drawn,), _ = _worst_values(goals, [nominal])
        values, met = _worst_values(goals, samples)
        is_possible = np.array([each is not None for each in samples], bool)
        passed = np.logical_and(met[:, [goal.required for goal in goals]].all(axis=1), is_possible)
        has_limits = any(map(_is_limit, goals))
        self.yield_fraction: float = float(passed.mean()) if has_limits else math.nan
        self.samples: dict[str, RealArray] = {
            "sample": np.arange(1.0, len(samples) + 1),
            **dict(zip(names, values.T, strict=True)),
        }
        self.samples |= {"met": passed.astype(float)} if has_limits else {}
        low, middle, high = _percentiles(values, (5, 50, 95))
        self.goals: list[dict[str, Any]] = [
            {
                "figure": goal.figure,
                "bands": " ".join(goal.bands),
                "kind": goal.kind,
                "limit": goal.limit,
                "nominal": drawn[n],
                "p5": low[n],
                "p50": middle[n],
                "p95": high[n],
                "yield": met[:, n].mean() if _is_limit(goal) else math.nan,
            }
            for n, goal in enumerate(goals)
        ]
        changes = _worst_values(goals, alone)[0] - drawn
        scatter = np.nan_to_num(np.ma.masked_invalid(values).std(axis=0).filled(0))
        effects = (np.nan_to_num(np.abs(changes)) / np.where(scatter > 0, scatter, np.inf)).max(axis=1)
        effects[np.array([each is None for each in alone], bool)] = np.inf
        rows = zip(_dimensions(study), effects.tolist(), changes.tolist(), strict=False)
        self.dimensions: list[dict[str, Any]] = sorted(
            (
                first | {"effect": effect} | dict(zip(names, change, strict=True)) | last
                for (first, last), effect, change in rows
            ),
            key=lambda row: -row["effect"],
        )

    def save(self, folder: PathLike = "tolerance", *, plot: bool = True) -> None:
        """Writes what `hornsim tolerance` writes, whole or not at all."""
        study = self._study
        bands = {}
        rows = []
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
        ranking = [(row["dimension"], row["effect"]) for row in self.dimensions if math.isfinite(row["effect"])]
        with self._staged(folder, [r"tolerance\.png"]) as stage:
            for name, table in (("percentiles", rows), ("samples", samples), ("dimensions", self.dimensions)):
                (stage / f"{name}.csv").write_text(rows_text(table), encoding="utf-8")
            if plot:
                with optional_plots():
                    from hornsim.output.plots.design_plots import tolerance_figure
                    from hornsim.output.plots.style import save

                    name = study.nominal.name
                    save(
                        tolerance_figure(name, study.bands, study.goals, self._nominal, bands, ranking),
                        stage / "tolerance.png",
                    )

    def _findings(self) -> dict[str, Any]:
        count = len(self._samples)
        return {
            "limits": self._limits,
            "distribution": self._study.distribution,
            "samples": count,
            "yield": self.yield_fraction,
            "yield_interval": _wilson_interval(self.yield_fraction, count),
            "goals": self.goals,
            "dimensions": [row["dimension"] for row in self.dimensions[:_SHOWN_DIMENSIONS]],
            "converged": self.converged,
        }

    def __str__(self) -> str:
        columns = {"nominal": "as drawn", "p5": "5%", "p50": "median", "p95": "95%"}
        count = len(self._samples)
        if math.isnan(self.yield_fraction):
            lines = [
                goal_table(self.goals, columns),
                f"Each is the worst over frequency, in {count:,} samples. A goal file would give the yield.",
            ]
        else:
            low, high = _wilson_interval(self.yield_fraction, count)
            lines = [goal_table(self.goals, columns | {"yield": "yield"})]
            optional = len([goal for goal in self._study.goals if _is_limit(goal) and not goal.required])
            which = "required goal" if optional else "goal"
            lines.append(
                f"Yield: {self.yield_fraction:.1%} of {count:,} samples meet every {which} "
                f"({low:.1%} to {high:.1%} at 95% confidence)."
            )
            if optional:
                left_out = "The optional goal is" if optional == 1 else f"The {optional} optional goals are"
                lines.append(f"{left_out} left out of that; the table gives each goal's own yield.")
        if self._fully_solved < count:
            lines.append(
                f"{self._fully_solved:,} samples were solved whole, and validate the derivatives that give the rest. "
                "--exact solves them all."
            )
        if isinstance(self._study, DeviatedStudy) and self._study.effects:
            lines.append("What the deviations do is added to each sample to first order. --exact solves them with it.")
            lines += _refutation(self._study)
        if self._limits.get("concentricity") and tube_passes_side_entry(self._study.nominal):
            lines.append(
                "The tube stays centred where it passes the probe or side arm, so that port needs some margin."
            )
        top = self.dimensions[:_SHOWN_DIMENSIONS]
        return "\n".join(
            [
                *lines,
                "The dimensions that matter most:",
                *(f"  {row['effect']:5.2f}  {row['dimension']}" for row in top),
            ]
        )


def _refutation(study: DeviatedStudy) -> list[str]:
    """A line on the frequencies at which first order does not do, if there are any."""
    rows = study.refuted_rows
    if not (hertz := [each for band in study.bands if band.name in rows for each in band.frequencies[rows[band.name]]]):
        return []
    places = ", ".join(f"{each / 1e9:.6g}" for each in hertz[:_SHOWN_FREQUENCIES])
    more = f" and {len(hertz) - _SHOWN_FREQUENCIES:,} more" if len(hertz) > _SHOWN_FREQUENCIES else ""
    cure = " Samples near a limit were solved there." if study.doubts else ""
    return [f"At {places} GHz{more} true solves refute that, as near a resonance, so the percentiles are rough.{cure}"]


def _dimensions(study: Study) -> Iterator[tuple[dict[str, Any], dict[str, Any]]]:
    """The first and the last columns of each row of dimensions.csv. `source` names a dimension by its file's line."""
    misaligned = study.misalignments if isinstance(study, DeviatedStudy) else ()
    named = zip(makers_names(study.nominal, study.limits), study.limits.items(), strict=True)
    rows = [
        (name, str(source), "percent" if is_permittivity(source) else "mm", limit) for name, (source, limit) in named
    ]
    rows += [(each.name, "", "deg" if each.kind == "tilt" else "mm", each.limit) for each in misaligned]
    units = ["percent"] if study.nominal.parts else []
    units += ["deg"] if any(each.kind == "tilt" for each in misaligned) else []
    for name, source, unit, limit in rows:
        sizes = {f"error_{each}": _IN_UNITS[each] * limit if each == unit else math.nan for each in ("mm", *units)}
        yield {"dimension": name, "error_mm": sizes.pop("error_mm")}, sizes | {"source": source}


def _worst_values(goals: list[Goal], results: list[Figures | None]) -> tuple[RealArray, BoolArray]:
    """Each goal's worst value over frequency in each result, and whether it is met: both (results, goals)."""
    values = np.full((len(results), len(goals)), np.nan)
    met = np.zeros((len(results), len(goals)), bool)
    for row, figures in enumerate(results):
        if figures is None:
            continue
        for column, goal in enumerate(goals):
            found = verdict(goal if _is_limit(goal) else replace(goal, limit=1.0), figures)
            values[row, column] = found.value
            met[row, column] = found.met
    return values, met


def _is_limit(goal: Goal) -> bool:
    return not goal.is_aim and math.isfinite(goal.limit)


def _percentiles(values: RealArray, shares: tuple[int, ...]) -> RealArray:
    with ignored_library_warnings(message="All-NaN"):
        return np.nanpercentile(values, shares, axis=0)


def _wilson_interval(fraction: float, count: int) -> tuple[float, float]:
    """Wilson's 95% confidence interval for a fraction of `count` samples."""
    square = _Z_95**2 / count
    half = math.sqrt(square * fraction * (1 - fraction) + square**2 / 4)
    return max(0.0, (fraction + square / 2 - half) / (1 + square)), (fraction + square / 2 + half) / (1 + square)
