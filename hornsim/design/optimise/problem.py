"""The optimisation problem, and the designs that its variables make."""

from dataclasses import dataclass

from hornsim.arrays import RealArray
from hornsim.design.goals.goal import Goals
from hornsim.design.optimise.variables import Variables, with_values
from hornsim.errors import muted_warnings
from hornsim.geometry.structure import Structure
from hornsim.progress import check_time
from hornsim.reading.horn.body import WallCuts
from hornsim.reading.horn.design import Design
from hornsim.reading.yamlfile.scope import Overrides


@dataclass(frozen=True)
class SearchProblem:
    """A design, what may move in it, and what is wanted of it. `x` always stands for the scaled variables."""

    design: Design
    overrides: dict[str, str | float]
    variables: Variables
    goal_file: Goals

    @property
    def highest_hz(self) -> float:
        """The highest frequency of any band."""
        return max(float(band.frequencies[-1]) for band in self.goal_file.bands)

    def settings(self, x: RealArray) -> dict[str, str | float]:
        """The values of the parameters at x, with those that the user has set."""
        return self.overrides | self.variables.values(x)

    def written(self, x: RealArray) -> Design:
        """The design's files with the values at x written into them."""
        return with_values(self.design, self.overrides | self.variables.rounded(x))

    def built(self, design: Design, settings: Overrides | None = None, cuts: WallCuts | None = None) -> Structure:
        """The structure of a design, with no warnings: a trial design is not the user's."""
        with muted_warnings():
            return design.build(settings or {}, cuts or WallCuts(self.highest_hz))


class NearbyDesigns:
    """Designs near one, whose smooth walls are cut at the same places so that nothing jumps between them."""

    def __init__(self, problem: SearchProblem, x: RealArray) -> None:
        self._problem = problem
        self._cuts = WallCuts(problem.highest_hz)
        self._built: dict[bytes, Structure] = {}
        self.centre = self.build(x)

    def build(self, x: RealArray) -> Structure:
        """The structure at x, built only once though every band asks for it."""
        if (key := x.tobytes()) not in self._built:
            check_time()
            self._built[key] = self._problem.built(self._problem.design, self._problem.settings(x), self._cuts)
        return self._built[key]
