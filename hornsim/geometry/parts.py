"""Parts of any outline: dielectric or metal, in the open space inside a horn or outside it. Lengths are in mm."""

from dataclasses import dataclass
from typing import NamedTuple


class Corner(NamedTuple):
    """A point of an outline. With `via`, the side to the next corner is the circular arc through that point."""

    z: float
    r: float
    via: tuple[float, float] | None = None


@dataclass(frozen=True)
class Part:
    """A closed outline, with z from the input. It takes only open space, and a later part wins over an earlier one."""

    outline: tuple[Corner, ...]
    eps_r: float = 1.0
    loss_tangent: float = 0.0
    is_metal: bool = False
