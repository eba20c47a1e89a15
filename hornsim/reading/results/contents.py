"""What a result file or folder can hold: S-parameters, gain against frequency, and patterns."""

from dataclasses import dataclass, field
from enum import StrEnum
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from hornsim.arrays import RealArray
from hornsim.errors import InputError

MAX_PATTERN_FREQUENCIES = 2_000
MAX_CUTS = 20_000
PHI_DECIMALS = 3  # of a degree: cuts closer than this are the same cut

Ports = tuple[int, int]  # of an S-parameter: to, then from, counted from 1


class Trace(NamedTuple):
    """Real or complex values (N,) at rising abscissae (N,). A real amplitude is one whose phase is not known."""

    x: RealArray
    y: Any


class Scale(StrEnum):
    """What a level in dB is of. Realised gain is IEEE gain less the mismatch, and that is directivity less the loss."""

    REALISED = "realised gain"
    IEEE = "IEEE gain"
    DIRECTIVITY = "directivity"
    UNSTATED = "gain of an unstated kind"
    RELATIVE = "a relative level"  # a field in V/m, a receiver's dBm, or a pattern that says it is normalised


class PatternPlane(StrEnum):
    """The curves by which patterns are compared. The last two are Ludwig's third at φ = 45°, or the two hands."""

    E = "E-plane"
    H = "H-plane"
    CO = "co-polar"
    CROSS = "cross-polar"


class FieldComponent(StrEnum):
    """A component of a far field."""

    TOTAL = "total"
    THETA = "theta"
    PHI = "phi"
    X = "x"  # Ludwig's third
    Y = "y"
    CO = "co-polar"  # Ludwig's third, along a direction that the file does not give
    CROSS = "cross-polar"
    RIGHT = "right-hand"
    LEFT = "left-hand"


class Direction(StrEnum):
    """Where a gain is taken."""

    PEAK = "peak gain"
    AXIS = "boresight gain"


class PlaneCut(NamedTuple):
    """Levels in dB against θ in degrees, in a plane that is known."""

    hertz: float | None  # None if the file does not give it
    plane: PatternPlane
    curve: Trace
    scale: Scale
    place: int = 0  # among the file's patterns that give no frequency


class PolarCuts(NamedTuple):
    """One frequency's amplitudes against θ, by φ and component, with angles in degrees. Their square is the level."""

    hertz: float | None  # None if the file does not give it
    by_phi: dict[float, dict[FieldComponent, Trace]]
    scale: Scale
    place: int = 0  # among the file's patterns that give no frequency


class GainSweep(NamedTuple):
    """Levels in dB against frequency in Hz."""

    curve: Trace
    scale: Scale


@dataclass
class Contents:
    """All that was read from one file or folder."""

    waves: dict[Ports, Trace] = field(default_factory=dict)  # S-parameters against frequency in Hz
    gains: dict[Direction, GainSweep] = field(default_factory=dict)
    cuts: list[PlaneCut] = field(default_factory=list)
    polar: list[PolarCuts] = field(default_factory=list)  # whose planes are still to be found
    # dB by which another scale stands above realised gain, against frequency in Hz
    above_realised: dict[Scale, Trace] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)  # sentences on what was assumed or left out


def levels_db(amplitude: Trace) -> Trace:
    """The level of an amplitude, without the points at which it is exactly 0."""
    kept = amplitude.y != 0
    return Trace(amplitude.x[kept], 20 * np.log10(np.abs(amplitude.y[kept])))


def within_half_turn(degrees: RealArray) -> RealArray:
    """The same directions within ±180°, rounded so that 350.1° and −9.9° are one angle."""
    return np.round(np.where(np.abs(degrees) > 180, (degrees + 180) % 360 - 180, degrees), 9)


def check_pattern_count(path: Path, frequencies: int, cuts: int = 0) -> None:
    """Refuses a file with too many patterns or cuts."""
    if frequencies > MAX_PATTERN_FREQUENCIES or cuts > MAX_CUTS:
        raise InputError(
            f"{path}: the pattern is over the limit of {MAX_PATTERN_FREQUENCIES:,} frequencies or {MAX_CUTS:,} cuts; "
            "export fewer"
        )
