"""The small step of each parameter over which a design's blocks are differenced, and why one may have none."""

import math
from collections.abc import Callable
from dataclasses import fields, is_dataclass
from enum import Enum
from typing import NamedTuple

import numpy as np

from hornsim.arrays import RealArray
from hornsim.constants import LIGHT_SPEED
from hornsim.errors import InputError, muted_warnings
from hornsim.geometry.areas import has_jumped
from hornsim.geometry.structure import Structure
from hornsim.geometry.transition.circuits import Termination
from hornsim.geometry.transition_air.ports import input_ports
from hornsim.reading.quantities import LENGTH_UNITS
from hornsim.solver.blocks.perturbation import log_conductivities

Build = Callable[[RealArray], Structure]

_MOVE = 3e-6  # wavelengths, in one step: a meshed block curves enough for ten times this to cost 1% of a derivative
_LEAST_MOVE = 5e-6  # mm: fifty times the distance at which two faces are one
_MOST_GROWTH = 300.0  # of the step of a parameter that does little
_SHORTEST, _LONGEST = 0.2, 2.0  # a step that moves the metal by between these shares of the best move will do
_FOR_ALL_BANDS = 1.5  # of the highest band's best move: it then serves one seven times lower too
_LENGTH_RANGE = 30.0  # a guess within this factor of a length's step may well be a length's
_RADII_PER_WAVELENGTH = 4.0  # a guide that is narrower than this makes it takes its steps by its radius


class Remark(Enum):
    """What is special about a parameter's derivative, as the user reads it. It fills a CSV cell, so has no commas."""

    RISE = "of a rise: it parts faces that coincide"
    FALL = "of a fall: no greater value makes a feed"
    FIXED = "none: no value just beside this one makes a feed (as with a count)"
    PORTS = "none: the least change of it changes the ports"
    JUMP = "none: the least change of it makes the feed's shape jump"
    UNBOUNDED = "none: it opens a gap and the waves change ever faster as that closes"
    UNRESOLVED = "none: the faces that it parts stay too close to be solved apart"

    @property
    def has_derivative(self) -> bool:
        """Whether there is a one-sided derivative."""
        return self in (Remark.RISE, Remark.FALL)


class Step(NamedTuple):
    """One parameter moved by `size`, in its own unit, and the structure that this makes."""

    size: float
    structure: Structure
    remark: Remark | None = None


def best_move(structure: Structure, wavelength: float) -> float:
    """How far one step should move the metal, in mm."""
    return max(_MOVE * min(wavelength, _RADII_PER_WAVELENGTH * structure.widest), _LEAST_MOVE)


def length_step(structure: Structure, highest_hz: float) -> float:
    """A step, in mm, that is short enough at this frequency and long enough at far lower ones."""
    return _FOR_ALL_BANDS * best_move(structure, LIGHT_SPEED / highest_hz)


def as_for_lengths(guesses: RealArray, structure: Structure, highest_hz: float) -> RealArray:
    """Better guesses at steps, in the design's own unit. Most parameters are lengths, and then need no second try."""
    step = length_step(structure, highest_hz) / LENGTH_UNITS[structure.unit]
    is_near = (step / _LENGTH_RANGE < np.abs(guesses)) & (np.abs(guesses) < step * _LENGTH_RANGE)
    return np.where(is_near, np.copysign(step, guesses), guesses)


def attempt(build: Build, x: RealArray) -> Structure | None:
    """The structure at `x`, with no warnings, or None if there can be none."""
    with muted_warnings():
        try:
            return build(x)
        except InputError:
            return None


class Stepper:
    """Steps the parameters, one at a time, away from the `structure` that `x` makes."""

    def __init__(self, build: Build, x: RealArray, structure: Structure, wavelength: float) -> None:
        self._build, self._x, self._structure, self._wavelength = build, x, structure, wavelength
        self._dimensions = _dimensions(structure, wavelength)
        self._wanted = best_move(structure, wavelength) / wavelength

    def step(self, number: int, guess: float) -> Step:
        """The guess is turned round if it makes no feed, and scaled so that the metal moves by `best_move`."""
        for size, remark in ((guess, None), (-guess, Remark.FALL)):
            if (other := self.moved(number, size)) is not None:
                if _port_kinds(other) != _port_kinds(self._structure):
                    return Step(size, self._structure, Remark.PORTS)
                return self._scaled(number, Step(size, other, remark))
        return Step(guess, self._structure, Remark.FIXED)

    def moved(self, number: int, size: float) -> Structure | None:
        """With one parameter changed by so much."""
        x = self._x.copy()
        x[number] += size
        return attempt(self._build, x)

    def is_past_jump(self, start: Structure, steps: float) -> bool:
        """Whether its structure differs from another by more than so many steps from that one explain."""
        return has_jumped(start, self._structure, steps * _LONGEST * self._wanted * self._wavelength)

    def _scaled(self, number: int, step: Step) -> Step:
        jumped = Step(step.size, self._structure, Remark.JUMP)
        share = self._share_of_best(number, step)
        if not _SHORTEST < share < _LONGEST:
            size = step.size / max(share, 1 / _MOST_GROWTH)
            if (better := self.moved(number, size)) is not None:
                step = step._replace(size=size, structure=better)
                if share > 1 and not _SHORTEST < self._share_of_best(number, step) < _LONGEST:
                    return jumped  # a shorter step did not move it less in proportion
        has_new_faces = _dimensions(step.structure, self._wavelength).shape != self._dimensions.shape
        return jumped if has_new_faces and has_jumped(self._structure, step.structure) else step

    def _share_of_best(self, number: int, step: Step) -> float:
        """A step's move of the metal, over `best_move`. One that makes new faces is judged by a second beyond it."""
        before, after = self._dimensions, _dimensions(step.structure, self._wavelength)
        if before.shape != after.shape and (beyond := self.moved(number, 2 * step.size)) is not None:
            before, after = after, _dimensions(beyond, self._wavelength)
        return float(np.abs(after - before).max()) / self._wanted if before.shape == after.shape else 1.0


def _port_kinds(structure: Structure) -> list[object]:
    """How many ports the input has, and whether each guide is coaxial, there and at an output that is a guide."""
    ends = [structure.inlet] if structure.outside else [structure.inlet, structure.mouth]
    inputs = len(input_ports(structure.transition, structure.inlet))
    return [inputs, *([region.inner > 0 for region in regions] for regions in ends)]


def _dimensions(structure: Structure, wavelength: float) -> RealArray:
    """All its lengths in wavelengths, and its materials."""
    lengths, materials = [*structure.planes], [*log_conductivities(structure)]
    for section in structure.sections:
        for region in section.regions:
            lengths += region.inner, region.outer, *(region.inner_ends or ()), *(region.outer_ends or ())
            materials += region.eps_r, region.loss_tangent
    for part in structure.parts:
        lengths += [value for corner in part.outline for value in (corner.z, corner.r, *(corner.via or ()))]
        materials += part.eps_r, part.loss_tangent
    lengths += [value for reflector in structure.reflectors for value in reflector.dimensions]
    lengths += _numbers(structure.transition)
    lengths += filter(math.isfinite, _numbers(structure.deviations))
    loads = [each for each in structure.circuits if isinstance(each, Termination)]
    lengths += [load.distance for load in loads]
    materials += [part for load in loads for part in (load.reflection.real, load.reflection.imag)]
    outside = np.array(structure.outside.dimensions if structure.outside else ())
    return np.concatenate([np.array(lengths) / wavelength, outside / wavelength, materials])


def _numbers(data: object) -> list[float]:
    """All the numbers in nested tuples and dataclasses. An angle or a permittivity passes for about as many mm."""
    if is_dataclass(data):
        return _numbers(tuple(getattr(data, each.name) for each in fields(data)))
    if isinstance(data, tuple):
        return [number for each in data for number in _numbers(each)]
    return [float(data)] if isinstance(data, int | float) else []
