"""All that a report shows, as data."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from hornsim.arrays import RealArray
from hornsim.design.goals.assess import GoalVerdict
from hornsim.design.goals.goal import Goal, GoalBand, Goals
from hornsim.figures.dish.description import Site
from hornsim.figures.reflector import Reflector
from hornsim.figures.resonances import Worst
from hornsim.geometry.antenna.system import ReflectorSystem
from hornsim.geometry.structure import Structure
from hornsim.output.plots.panels import Panel
from hornsim.reading.results.contents import Trace

Columns = Mapping[str, RealArray]


class Cut(NamedTuple):
    """Realised gain in dBi, against θ in degrees."""

    label: str
    theta: RealArray
    levels: RealArray
    plane: int  # the co- and the cross-polar cut of one plane have one number
    is_cross: bool = False


class CheckedBand(NamedTuple):
    """A band of the goal file, with the figure of each of its goals at every frequency of the full check."""

    band: GoalBand
    columns: Columns
    ports: frozenset[int]  # that were driven
    error: float


class AntennaResults(NamedTuple):
    """A dish file's antenna in one band. The cuts are by frequency in Hz."""

    columns: Columns  # of dish.csv
    near: Mapping[float, Sequence[Cut]]
    all_round: Mapping[float, Sequence[Cut]]  # the sum of both polarisations


@dataclass(frozen=True)
class BandResults:
    """One section of the page: a range of frequencies, and one driven mode."""

    name: str
    mode: str
    sparams: Columns
    resonances: Columns | None  # None if the frequencies are no sweep
    worst: Worst | None  # return loss, which may lie between the points; None if they are close enough to show it
    metrics: Columns  # empty for a feed that ends in a guide
    patterns: Mapping[float, Sequence[Cut]]  # by frequency in Hz
    antenna: AntennaResults | None = None

    @property
    def hertz(self) -> RealArray:
        """The frequencies of its S-parameters."""
        return self.sparams["freq_hz"]

    @property
    def ports(self) -> list[int]:
        """The input ports that are driven in it."""
        return sorted({int(port) for port in self.sparams["port"]})


class AntennaSetting(NamedTuple):
    """A dish file's antenna, and how it is solved and used."""

    system: ReflectorSystem
    model: str
    site: Site
    drive: str


class GoalSpread(NamedTuple):
    """A goal's worst value over the samples of a tolerance study."""

    goal: Goal
    values: Sequence[float]  # as drawn, and at the 5th, 50th and 95th percentile
    share: float  # of the samples that meet it; NaN if it has no limit


class StudySummary(NamedTuple):
    """What a tolerance study found."""

    samples: int
    share: float  # of the samples that meet every required goal; NaN with no goals
    interval: tuple[float, float]  # of that share, at 95% confidence
    goals: Sequence[GoalSpread]
    limits: Mapping[str, float]  # of the errors, as a goal file's `machining` has them
    distribution: str
    cumulative: bool  # whether a plate's concentricity and tilt are from the one before it
    dimensions: Sequence[str]  # that matter most, the first most
    is_as_specified: bool  # whether its errors are those of the goal file's `machining`
    converged: bool


class Measurement(NamedTuple):
    """Files from a bench, compared with the calculation."""

    panels: Mapping[Panel, Mapping[str, Trace]]  # each curve by its result's name, the calculation's first
    differences: Sequence[tuple[str, str, float, str, float]]  # file, quantity, largest, where, rms
    notes: Sequence[str]
    error: float  # of the calculation


@dataclass(frozen=True)
class ReportContents:
    """A report, before it is put into words and curves."""

    structure: Structure
    fingerprint: str
    tol: float
    reflector: Reflector
    bands: Sequence[BandResults]
    goal_file: Goals | None
    verdicts: Sequence[GoalVerdict]
    checked: Sequence[CheckedBand]
    antenna: AntennaSetting | None
    study: StudySummary | None
    measurement: Measurement | None
    sheets: Sequence[str]  # of the drawing, as SVG
    reused: Sequence[str]  # each says what came from which folder
    files: Sequence[str] = ()  # the names of those that it was made from
    cautions: Sequence[str] = ()

    @property
    def error(self) -> float:
        """The largest estimate of the error in anything that is shown."""
        return max(math.inf if math.isnan(error) else error for error in self._errors())

    @property
    def converged(self) -> bool:
        """Whether every result is within the tolerance."""
        return self.error <= self.tol and (self.study is None or self.study.converged)

    def _errors(self) -> Iterator[float]:
        for band in self.bands:
            tables = (band.sparams, band.metrics, band.antenna.columns if band.antenna else {})
            yield from (float(table["error"].max()) for table in tables if table)
        yield from (each.error for each in self.checked)
        if self.measurement:
            yield self.measurement.error
