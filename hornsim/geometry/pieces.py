"""What the blocks of a file come to: annular pieces of open space or of metal."""

from typing import NamedTuple, NoReturn, Protocol

from hornsim.geometry.structure import Ends


class FilePlace(Protocol):
    """The place in a file that a piece came from."""

    line: int  # from 0

    def fail(self, fault: str) -> NoReturn:
        """Raises InputError, naming this file and line."""

    def warn(self, message: str) -> None:
        """Gives a warning that names this file and line."""


class Filling(NamedTuple):
    """The dielectric that fills a region: air, unless it is given."""

    eps_r: float = 1.0
    loss_tangent: float = 0.0


class Piece(NamedTuple):
    """Open space in a horn file, and metal in a rod file. A tube's `filling`, if it has one, is that of its bore.

    Its walls are as a region's: with ends, `inner` or `outer` is the middle of a parabola.
    """

    start: float
    stop: float
    inner: float
    outer: float
    filling: Filling | None
    node: FilePlace
    name: str
    inner_ends: Ends | None = None
    outer_ends: Ends | None = None
