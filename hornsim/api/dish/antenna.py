"""The result of `hornsim.dish`, whichever model gave it."""

from abc import ABC, abstractmethod
from collections.abc import Iterable
from pathlib import Path
from typing import NamedTuple

from hornsim.api.feed import PathLike
from hornsim.api.provenance import Result
from hornsim.arrays import ComplexArray, RealArray
from hornsim.figures.antenna.station import Station
from hornsim.output.files import write_chunks
from hornsim.output.plots.plotting import optional_plots
from hornsim.output.tables.angles import Angles
from hornsim.output.tables.csv_table import table_chunks
from hornsim.solver.scattering import Options

# What an earlier run may have left, which would pass for this run's.
_OBSOLETE = [
    r"dish(_pattern)?\.png",
    r"dish_(all_round|best|cuts|pattern)\.csv",
    r"dish_pattern\.(cut|sph|grd|ffd|ffs)",
]


class DishRun(NamedTuple):
    """What every model is asked, beside the feed and the dish."""

    station: Station
    phi: Angles | None
    theta: Angles | None
    options: Options
    jobs: int | None
    scheduler: str | None


class Antenna(Result, ABC):
    """What `hornsim.dish` found, at F frequencies and T angles. Printing it gives the command's table."""

    model: str  # rays, optics or whole
    frequencies: RealArray
    theta: RealArray
    phi: RealArray  # of the P `cuts`
    converged: bool
    columns: dict[str, RealArray]
    best: list[dict[str, str | float]]  # the rows of dish_best.csv, which only rays give

    @property
    @abstractmethod
    def e_plane(self) -> ComplexArray:
        """(F, T) the antenna's field in the E-plane, scaled so that its squared magnitude is the realised gain."""

    @property
    @abstractmethod
    def h_plane(self) -> ComplexArray:
        """(F, T) the antenna's field in the H-plane, scaled so that its squared magnitude is the realised gain."""

    @property
    @abstractmethod
    def cuts(self) -> ComplexArray:
        """(F, 2, P, .) the co- and cross-polar field at each `phi`, with `theta` mirrored through the axis."""

    def save(self, folder: PathLike = "results", *, plot: bool = True, export: str | Iterable[str] = ()) -> None:
        """Writes what `hornsim dish` writes, whole or not at all. `export` is as its --export."""
        kinds = [export] if isinstance(export, str) else list(export)
        with self._staged(folder, _OBSOLETE, **({"export": kinds} if kinds else {})) as stage:
            write_chunks(stage / "dish.csv", table_chunks(self.columns))
            self._save_patterns(stage, kinds)
            if plot:
                with optional_plots():
                    self._save_plots(stage)

    @abstractmethod
    def _save_patterns(self, stage: Path, export: list[str]) -> None:
        """Writes every table but dish.csv, and the exports."""

    @abstractmethod
    def _save_plots(self, stage: Path) -> None:
        """Writes the plots."""
