"""The names of modes: TEM, or TE or TM with the azimuthal order and then the radial index.

An order under 10 is one digit, and all that follows is the index: TE110 is the tenth of order 1. A higher order is
set off from the index, as in TE10_1. A comma would do so too, but not in a CSV file.
A mode's twin, turned by 90°/m towards y, ends in s. A rectangular guide's modes are spelt alike, by their
half-waves along its broad and its narrow side; of those only TE10, TE20 and so on are no round mode's name.
"""

import re
from collections.abc import Iterable
from typing import NamedTuple

from hornsim.errors import InputError

DEFAULT_MODE = "TE11"
TEM = "TEM"
MAX_ORDER = 320  # more than can propagate in the widest guide that is solved
MAX_INDEX = 200  # more radial half-waves than fit in that guide

_SPELLING = re.compile(r"T([EM])[_ ]?(?:([0-9]{1,6})[_,]([1-9][0-9]{0,5})|([0-9])([1-9][0-9]{0,5}))(S?)")
_RECTANGULAR = re.compile(r"TE[_ ]?([1-9])[_,]?0")


class Harmonic(NamedTuple):
    """An azimuthal harmonic: fields whose E_r goes as cos mφ, or with `is_twin` as sin mφ. Order 0 has no twin."""

    order: int
    is_twin: bool = False


class ModeName(NamedTuple):
    """A mode's type and indices. TEM is TM of order 0 with `radial` 0. `str` gives the spelling that results use."""

    is_te: bool
    order: int
    radial: int
    is_twin: bool = False

    def __str__(self) -> str:
        if not self.radial and not self.is_te:
            return TEM
        separator = "_" if self.order > 9 else ""
        return f"{'TE' if self.is_te else 'TM'}{self.order}{separator}{self.radial}{'s' if self.is_twin else ''}"

    @property
    def harmonic(self) -> "Harmonic":
        """How its field goes round the axis."""
        return Harmonic(self.order, self.is_twin)

    def place(self, coaxial: bool) -> int:
        """Its place, from 0, among a guide's modes of its type and order. One that the guide lacks has −1."""
        counts_tem = coaxial and not self.is_te and not self.order
        return self.radial if counts_tem else self.radial - 1


def parse_mode(text: str) -> ModeName:
    """Reads a mode's name in either case, with or without a comma or an underscore between the two numbers."""
    spelt = str(text).strip().upper()
    if spelt == TEM:
        return ModeName(False, 0, 0)
    if found := _RECTANGULAR.fullmatch(spelt):
        return ModeName(True, int(found[1]), 0)
    found = _SPELLING.fullmatch(spelt)
    if found is None:
        raise InputError(
            f"{text!r} is no mode of a round guide; give TEM, or TE or TM with the azimuthal order and then the "
            "radial index from 1, as in TE11, TM01, TE21 or, from order 10, TE10_1"
        )
    name = ModeName(found[1] == "E", int(found[2] or found[4]), int(found[3] or found[5]), bool(found[6]))
    if name.is_twin and not name.order:
        raise InputError(f"{text!r} is no mode: one of order 0 is the same all round, and has no twin; leave out the s")
    if name.order > MAX_ORDER or name.radial > MAX_INDEX:
        raise InputError(f"the mode {name} is over the limit of order {MAX_ORDER} and radial index {MAX_INDEX}")
    return name


def mode_names(order: int, coaxial: bool, is_te: Iterable[bool]) -> list[str]:
    """The names of modes that start at the lowest of each type, and rise within it."""
    following = {True: 1, False: 0 if coaxial and not order else 1}
    names = []
    for kind in map(bool, is_te):
        names.append(str(ModeName(kind, order, following[kind])))
        following[kind] += 1
    return names
