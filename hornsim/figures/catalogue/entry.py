"""What the catalogue records of a figure of merit."""

from collections.abc import Callable
from dataclasses import dataclass
from enum import Flag, auto
from functools import cached_property
from typing import Any, ClassVar, Generic, NamedTuple, TypeVar

from hornsim.arrays import RealArray
from hornsim.figures.catalogue.quantities import FigureQuantity

Subject = TypeVar("Subject")


class Owner(NamedTuple):
    """Whose figure it is."""

    name: str  # as a message has it
    prefix: str  # before a figure's name, it says which owner is meant
    wave_step: float  # of the incident wave: the step by which its figures are differenced, for their sensitivities


# The ports' figures have no fits, and may hold a wave 100 dB down. The step of a beam is small beside a wave 60 dB
# down, and large beside the last digit of a fit.
_PORT_STEP, BEAM_STEP = 1e-8, 5e-5
PORTS = Owner("the ports", "", _PORT_STEP)
FEED = Owner("the feed", "feed_", BEAM_STEP)
ANTENNA = Owner("the dish", "dish_", BEAM_STEP)
DETECTOR = Owner("all the modes together", "", BEAM_STEP)
WORKSHOP = Owner("the workshop", "", 0.0)


class Needs(Flag):
    """What a figure supposes."""

    NOTHING = 0
    # Without one of these, its column is left out.
    REFLECTOR = auto()  # a half-angle that the feed lights
    AXIAL_NULL = auto()  # a mode of any azimuthal order but 1
    SUM_BEAM = auto()  # the beam of TE11, beside that of the driven mode
    ASYMMETRY = auto()  # a feed that is not round. A round one still has the figure, for a goal
    DISH_FILE = auto()  # an antenna that is solved over the whole sphere, and not by rays
    SUN = auto()  # a solar flux
    # Without one of these, its cell is empty.
    RADIATION = auto()
    AXIAL_PEAK = auto()
    TWO_HANDS = auto()  # of circular polarisation, which order 0 does not have
    # Without this, it is only as good as an assumption.
    SKY = auto()


FOR_A_COLUMN = Needs.REFLECTOR | Needs.AXIAL_NULL | Needs.SUM_BEAM | Needs.ASYMMETRY | Needs.DISH_FILE | Needs.SUN


@dataclass(frozen=True)
class FigureOfMerit(Generic[Subject]):
    """One entry of the catalogue. Each owner has a subclass, which says what its formulas are given."""

    owner: ClassVar[Owner]

    name: str  # the heading of its column
    label: str  # in words
    quantity: FigureQuantity
    formula: Callable[[Subject], RealArray]  # a value for each frequency, or NaN where it does not exist
    needs: Needs = Needs.NOTHING
    met_if_absent: bool = False  # as a limit on sidelobes is by a beam that has none
    is_bookkeeping: bool = False  # a column that describes the solve and not the feed, and so has no sensitivity
    terms: Callable[[Subject], RealArray] | None = None  # (F, N) smoother values, of which it is the worst

    @cached_property
    def full_name(self) -> str:
        """The name that no other owner's figure has."""
        return self.owner.prefix + self.name

    @property
    def heading(self) -> str:
        """The figure's label with its unit, for an axis or a table."""
        symbol = self.quantity.unit.symbol
        return f"{self.label} ({symbol})" if symbol else self.label


AnyFigure = FigureOfMerit[Any]
