"""The derivatives of an antenna's figures through its own geometry, with the feed's waves held as they are.

They add to those through the waves. Physical optics is cheap and has no mesh, so central differences serve.
"""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace

import numpy as np

from hornsim.arrays import Array, RealArray
from hornsim.constants import LIGHT_SPEED
from hornsim.design.sensitivity.perturbation import Build, attempt
from hornsim.geometry.antenna.shadows import shadows
from hornsim.geometry.antenna.surfaces import points_on
from hornsim.geometry.antenna.system import ReflectorSystem
from hornsim.solver.scattering import Scattering

# Wavelengths. A step turns a phase by 3° at most, and moves a far sidelobe by a hundred times the noise of its sum.
_MOVE = 0.004
_MOST_GROWTH = 1e4  # of a parameter's first guess at a step, which is then a twentieth of its value
_LEAST_MOVE = 1e-9  # mm, under which it is rounding


def antenna_derivatives(
    build: Build,
    x: RealArray,
    steps: RealArray,
    found: Scattering,
    columns: Callable[[Scattering], Mapping[str, Array]],
) -> Iterator[tuple[int, dict[str, Array]]]:
    """The number of each parameter that moves the antenna, with each column's derivative by it.

    `steps` are small first guesses, and a parameter whose step is 0 is left out.
    """
    drawn = found.structure.antenna
    assert drawn is not None
    casts_shadow = bool(shadows(drawn))

    def moved(number: int, step: float) -> ReflectorSystem | None:
        structure = attempt(build, x + step * (np.arange(len(x)) == number))
        if structure is None or structure.antenna is None:
            return None
        outline = (structure.antenna if casts_shadow else drawn).feed.outline
        return replace(
            structure.antenna, feed=replace(structure.antenna.feed, outline=outline, sources=drawn.feed.sources)
        )

    def at(system: ReflectorSystem | None) -> Mapping[str, Array]:
        return columns(replace(found, structure=replace(found.structure, antenna=system or drawn)))

    for number in np.flatnonzero(steps).tolist():
        near = moved(number, steps[number]) or moved(number, -steps[number])
        if near is None or near == drawn or (distance := _distance(near, drawn)) < _LEAST_MOVE:
            continue
        step = abs(steps[number]) * min(_MOVE * LIGHT_SPEED / found.frequencies[-1] / distance, _MOST_GROWTH)
        ends = moved(number, step), moved(number, -step)
        if span := step * sum(end is not None for end in ends):
            ahead, behind = map(at, ends)
            with np.errstate(invalid="ignore"):
                yield number, {name: (ahead[name] - behind[name]) / span for name in ahead}


def _distance(one: ReflectorSystem, other: ReflectorSystem) -> float:
    """How far apart two antennas are, in mm, at the point where they are most so."""
    first, second = _dimensions(one), _dimensions(other)
    return float(np.abs(first - second).max()) if first.shape == second.shape else 0.0


def _dimensions(system: ReflectorSystem) -> RealArray:
    """The reflectors' points, in the antenna's frame and as the feed sees them, and the other lengths."""
    z, r = np.reshape([(0.0, 0.0), *system.feed.outline], (-1, 2)).T
    struts = [value for strut in system.struts for value in (*strut.start, *strut.end, strut.width)]
    points = [points_on(system.main), points_on(system.first), system.feed_frame.local(points_on(system.first))]
    return np.concatenate([np.ravel(points), struts, [z.min(), z.max(), r.max(), system.roughness]])
