"""What a search is given, and the designs that its variables make."""

from dataclasses import dataclass

from hornsim.arrays import RealArray
from hornsim.design.goals.goal import Goals
from hornsim.design.optimise.variables import Variables, with_values
from hornsim.errors import muted_warnings
from hornsim.geometry.structure import Structure
from hornsim.reading.horn.design import Design
from hornsim.reading.horn.run import Machining
from hornsim.reading.yamlfile.scope import Overrides


@dataclass(frozen=True)
class Task:
    """A design, what may move in it, and what is wanted of it. `x` always stands for the scaled variables."""

    design: Design
    overrides: dict[str, str | float]
    variables: Variables
    wanted: Goals

    @property
    def highest(self) -> float:
        """Of the frequencies."""
        return max(float(band.frequencies[-1]) for band in self.wanted.bands)

    def settings(self, x: RealArray) -> dict[str, str | float]:
        """The parameters' values."""
        return self.overrides | self.variables.values(x)

    def written(self, x: RealArray) -> Design:
        """The files with those values in them."""
        return with_values(self.design, self.overrides | self.variables.rounded(x))

    def built(self, design: Design, settings: Overrides | None = None, cuts: Machining | None = None) -> Structure:
        """In silence: a design on the way is not the user's."""
        with muted_warnings():
            return design.build(settings or {}, cuts or Machining(self.highest))


class Family:
    """Designs near one, whose smooth walls are cut at the same places so that nothing jumps between them."""

    def __init__(self, task: Task, x: RealArray) -> None:
        self._task, self._cuts = task, Machining(task.highest)
        self._built: dict[bytes, Structure] = {}
        self.centre = self.build(x)

    def build(self, x: RealArray) -> Structure:
        """Each only once, though every band asks for it."""
        if (key := x.tobytes()) not in self._built:
            self._built[key] = self._task.built(self._task.design, self._task.settings(x), self._cuts)
        return self._built[key]
