"""Which files a user asked for, and the directions that each holds."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass

import numpy as np

from hornsim.arrays import RealArray
from hornsim.errors import InputError, warn
from hornsim.limits import MAX_PATTERN_ROWS
from hornsim.output.exports.source import ExportedFeed
from hornsim.output.exports.ticra import cut_chunks, grd_chunks
from hornsim.output.tables.angles import FOUR_CUTS, Angles, is_even, read_azimuths
from hornsim.wording import shown

KINDS = ("sph", "grd", "ffd", "ffs", "cut")

# A reader that draws straight lines between azimuths loses 19% of the terms in 2φ from four cuts. From this many to a
# turn, for each harmonic of the field, it loses 0.25%.
_AZIMUTHS_A_HARMONIC = 36
_AZIMUTHS_A_STRAY_HARMONIC = 8  # for an order that is not the beam's own, and is weaker: it loses at most 5% of that
_MOST_SQUARE = 361  # angles. One reader takes only a square grid, and a greater one is a waste of disk.
_COARSEST_SPHERE = 5.0  # degrees, in θ


@dataclass(frozen=True)
class Exports:
    """The files to write. pattern.cut always is; asked for by name, it has the close cuts that the others have."""

    kinds: tuple[str, ...]
    phi: RealArray | None  # degrees, of the cuts and of the .grd
    order: int  # of the beam
    highest_order: int  # of any harmonic in it

    @property
    def table_azimuths(self) -> RealArray:
        """φ of cuts.csv."""
        return np.array(FOUR_CUTS) if self.phi is None else self.phi

    def directions(self, theta: RealArray) -> dict[str, tuple[RealArray, RealArray]]:
        """θ and φ of each file that samples the field, given even θ."""
        count = _AZIMUTHS_A_HARMONIC * max(self.order + 1, 2)
        count *= math.ceil(_AZIMUTHS_A_STRAY_HARMONIC * (self.highest_order + 1) / count)
        turn = np.linspace(0, 360, count + 1).round(9)
        least = len(FOUR_CUTS) * math.ceil((self.highest_order + 2) / len(FOUR_CUTS))  # that fix the field
        cuts = turn[turn < 180] if "cut" in self.kinds or self.order > 2 else np.arange(least) * 180 / least
        grid = _square_grid(theta, turn) if self.phi is None else (theta, self.phi)
        step = min(float(theta[1] - theta[0]) if len(theta) > 1 else 1.0, _COARSEST_SPHERE)
        sphere = np.linspace(0, 180, math.ceil(min(180 / step, MAX_PATTERN_ROWS) - 1e-6) + 1).round(9)
        every = {
            "cut": (theta, cuts if self.phi is None else self.phi),
            "grd": grid,
            "ffd": (sphere, turn),
            "ffs": (sphere, turn),
        }
        return {kind: angles for kind, angles in every.items() if kind == "cut" or kind in self.kinds}

    def check_size(self, frequencies: int, theta: RealArray) -> None:
        """Refuses a file that would fill a disk. Four cuts go with any pattern.csv that is within its limit."""
        for kind, (polar, phi) in self.directions(theta).items():
            if frequencies * len(polar) * len(phi) > MAX_PATTERN_ROWS * (len(FOUR_CUTS) if kind == "cut" else 1):
                raise InputError(
                    f"pattern.{kind} would hold {len(polar):,} by {len(phi):,} directions at {frequencies:,} "
                    "frequencies, which is over the limit; take fewer frequencies, or a longer step in --theta"
                )

    def files(self, source: ExportedFeed, theta: RealArray) -> Iterator[tuple[str, Iterator[bytes]]]:
        """The name and the text of each file."""
        writers = {"cut": cut_chunks, "grd": grd_chunks}
        if "ffd" in self.kinds or "ffs" in self.kinds:
            from hornsim.output.exports.spheres import ffd_chunks, ffs_chunks

            writers |= {"ffd": ffd_chunks, "ffs": ffs_chunks}
        for kind, directions in self.directions(theta).items():
            yield f"pattern.{kind}", writers[kind](source, *directions)
        if "sph" in self.kinds:
            from hornsim.output.exports.sph import sph_chunks

            yield "pattern.sph", sph_chunks(source)


def _square_grid(theta: RealArray, turn: RealArray) -> tuple[RealArray, RealArray]:
    """θ and φ of equal count, with azimuths no farther apart than those of `turn`; long steps in θ are divided."""
    steps = len(theta) - 1
    if not 0 < steps < _MOST_SQUARE:
        return theta, turn
    count = steps * math.ceil((len(turn) - 1) / steps) + 1
    return np.linspace(theta[0], theta[-1], count), np.linspace(0, 360, count)


def choose_exports(export: str | Iterable[str], phi: Angles | None, order: int, highest_order: int) -> Exports:
    """The exports that a user named, for a beam of these orders, or an error for those that cannot be written."""
    kinds = tuple(str(kind).lower().lstrip(".") for kind in ([export] if isinstance(export, str) else export))
    for kind in kinds:
        if kind not in KINDS:
            raise InputError(f"there is no export {shown(kind)}; use any of {', '.join(KINDS)}")
    azimuths = None if phi is None else read_azimuths(phi)
    if "grd" in kinds and azimuths is not None and not (len(azimuths) > 1 and is_even(azimuths)):
        raise InputError("--phi: a .grd needs two or more even steps in phi; give a range, as in --phi 0:360:5")
    return Exports(kinds, azimuths, order, highest_order)


def warn_of_unusable_cut(theta: RealArray) -> None:
    """Warns unless θ has the axis, and a step that lands on the far pole, which an expansion in waves needs."""
    if len(theta) < 2:
        return
    steps = 180 / (theta[1] - theta[0])
    if theta[0] != 0 and not math.isclose(theta[0], -theta[-1]):
        fault = "neither starts at 0 nor is symmetric about it"
    elif abs(steps - round(steps)) > 1e-6 * steps:
        fault = "has a step that does not divide 180 degrees"
    else:
        return
    reach = max(1, math.ceil(np.abs(theta).max()))
    message = f"--theta {fault}, so pattern.cut cannot be used as a feed in GRASP; --theta 0:{reach}:0.5 can"
    warn(message)
