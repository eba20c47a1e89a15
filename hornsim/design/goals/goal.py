"""What a goal file asks of a design, as data."""

from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import numpy as np

from hornsim.arrays import RealArray
from hornsim.design.goals.masks import Mask
from hornsim.figures.catalogue.entry import ANTENNA, AnyFigure
from hornsim.figures.catalogue.lookup import figure_named
from hornsim.figures.catalogue.quantities import MASK_EXCESS, REVERSAL, FigureQuantity
from hornsim.figures.dish.description import Dish
from hornsim.figures.reflector import Reflector
from hornsim.geometry.manufacture.stock import Stock
from hornsim.reading.yamlfile.tree import Document
from hornsim.solver.scattering import Options
from hornsim.waveguide.names import DEFAULT_MODE

if TYPE_CHECKING:
    from hornsim.figures.antenna.station import Station

LIMIT_KINDS = ("min", "max", "spread")
AIM_KINDS = ("maximize", "minimize")
PROFILE = "profile"  # the name of the horn's wall, in a goal that keeps it monotonic


@dataclass(frozen=True)
class GoalBand:
    """Frequencies of the search, and the port and the mode that are driven at them."""

    name: str
    frequencies: RealArray
    port: int | None
    mode: str = DEFAULT_MODE

    def denser(self, times: int) -> "GoalBand":
        """The band with `times` steps in place of each."""
        count = len(self.frequencies)
        between = np.interp(np.arange((count - 1) * times + 1) / times, np.arange(count), self.frequencies)
        return replace(self, frequencies=between.round(3))

    def with_more(self, hertz: RealArray | list[float]) -> "GoalBand":
        """The band with these frequencies too."""
        return replace(self, frequencies=np.union1d(self.frequencies, hertz))

    def options(self, tol: float) -> Options:
        """The solver's options for this band."""
        return Options(tol, self.port, mode=self.mode)


@dataclass(frozen=True)
class Monotonic:
    """A list of parameters, or the horn's profile, that may only rise or only fall."""

    name: str
    rises: bool


@dataclass(frozen=True)
class Goal:
    """A limit on a figure, or an aim: a figure to make the most or the least of.

    A `spread` limits the greatest value less the least. An aim has no limit, and a search counts its gains from the
    value that it puts there.
    """

    figure: str  # its name, as the user gave it
    kind: str  # one of LIMIT_KINDS or AIM_KINDS
    limit: float
    bands: tuple[str, ...]  # none for a workshop figure
    weight: float
    required: bool
    where: str
    on_mean: bool = False  # of an aim: over its bands, and not at their worst
    mask: Mask | None = None  # whose excess the figure is
    dish: Dish | None = None  # on which the figure may be read
    monotonic: Monotonic | None = None  # whose greatest reversal the figure is
    station: "Station | None" = None  # of the dish file's antenna, on which the figure may be read

    @property
    def merit(self) -> AnyFigure | None:
        """The catalogue's entry for its figure. A mask's excess and a list's reversal are the goal's own."""
        if self.mask and self.mask.is_on_antenna:
            return self.mask.antenna_figure(self.figure)
        return None if self.mask or self.monotonic else figure_named(self.figure)

    @property
    def reads_dish_file(self) -> bool:
        """Whether its figure is one of a dish file's antenna."""
        return self.station is not None and (merit := self.merit) is not None and merit.owner is ANTENNA

    @property
    def quantity(self) -> FigureQuantity:
        """The unit, the sign convention and the resolution of its figure."""
        if merit := self.merit:
            return merit.quantity
        return MASK_EXCESS if self.mask else REVERSAL

    @property
    def is_aim(self) -> bool:
        """Whether it asks for the best, and not for enough."""
        return self.kind in AIM_KINDS

    @property
    def sign(self) -> int:
        """1 if a greater value is worse."""
        return -1 if self.kind in ("min", "maximize") else 1


@dataclass(frozen=True)
class Machined:
    """Errors under which the required goals must hold, in a share of all that are made."""

    # Either way, by kind: mm of radius, length and position, a share of permittivity, and any of `ALIGNMENT_KINDS`.
    limits: dict[str, float]
    distribution: str
    share: float
    where: str
    cumulative: bool = False  # whether plates are out of line from one another, and not from the axis


@dataclass(frozen=True)
class Goals:
    """All of a goal file but its variables, which need the design."""

    document: Document
    bands: tuple[GoalBand, ...]
    goals: tuple[Goal, ...]  # the limits
    aims: tuple[Goal, ...]
    reflector: Reflector
    machining: Machined | None
    is_global: bool
    seed: int
    search_tol: float | None
    rounds: int
    stock: Stock | None = None  # of which the plates must be stacks
    model: str | None = None  # optics or whole, if the goals are of a dish file's antenna

    @property
    def frequencies(self) -> RealArray:
        """Those of all its bands, in rising order."""
        return np.unique(np.concatenate([band.frequencies for band in self.bands]))
