"""The waves of a design with small errors in it, from their slopes; and whether that is near enough."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from hornsim.arrays import BoolArray, ComplexArray, IntArray, RealArray
from hornsim.design.sensitivity.waves import WaveSlopes, padded
from hornsim.figures.budget import dominant_drives, input_ports
from hornsim.figures.levels import power
from hornsim.solver.scattering import Scattering

# Of the samples' rms change, in the worst of those that are checked. Their errors have either sign, so the scatter
# of a figure is then off by a few per cent.
_MOST_MISSED = 0.25
_BESIDE_A_RESONANCE = 0.5  # of that, in a band that has one: a sample that is not checked may bring it nearer
_MOST_BIAS = 0.1  # of that change, for a miss that every sample shares
_TINY = 1e-300


def predicted(slopes: WaveSlopes, errors: RealArray) -> Scattering:
    """Errors in length add up, and mostly delay the whole beam: that part is taken to all orders."""
    drawn, moved = slopes.scattering, slopes.at(errors)
    if drawn.radiation is not None and moved.radiation is not None:
        return replace(moved, radiation=_turned(drawn.radiation, moved.radiation, (1, 2)))
    onward, s = _onward(drawn), moved.s
    drives = dominant_drives(drawn)[: input_ports(drawn)]
    rows = np.ix_(np.arange(len(s)), np.flatnonzero(onward), drives)
    s[rows] = _turned(drawn.s[rows], s[rows], (1,))
    return moved


def _turned(drawn: ComplexArray, moved: ComplexArray, axes: tuple[int, ...]) -> ComplexArray:
    """The same to first order, without the growth that a straight step gives to a wave that only turns."""
    size = power(drawn).sum(axis=axes, keepdims=True) + _TINY
    along = (drawn.conj() * (moved - drawn)).sum(axis=axes, keepdims=True) / size
    is_small = np.abs(along.real) < 0.1  # else the wave is a weak one, and has no phase of its own to keep
    rest = moved - 1j * along.imag * drawn
    wanted = size * (1 + along.real) ** 2
    scale = np.sqrt(wanted / (power(rest).sum(axis=axes, keepdims=True) + _TINY))
    return np.where(is_small, rest * scale * np.exp(1j * along.imag), moved)


def unrest(slopes: WaveSlopes, errors: RealArray) -> RealArray:
    """(N,) how far each of the samples (N, P) moves the waves at the frequency where it moves them most."""
    drawn = slopes.scattering
    parts = _parts(drawn)
    moves = [_apart(parts, _parts(predicted(slopes, row))) for row in errors]
    return np.array([move.max() for move in moves])


def misses(drawn: Scattering, foretold: Sequence[Scattering], solved: Sequence[Scattering], tol: float) -> RealArray:
    """(F,) the most by which any of some whole solves was missed, over what is allowed."""
    missed = [_apart(_parts(a), _parts(b)) for a, b in zip(solved, foretold, strict=True)]
    return np.asarray((np.max(missed, axis=0) / (_MOST_MISSED * _rms_change(drawn, solved) + tol / 2)).max(axis=0))


def unserved(slopes: WaveSlopes, errors: RealArray, solved: Sequence[Scattering], tol: float) -> IntArray:
    """The frequencies at which the slopes did not foretell these whole solves."""
    missed = misses(slopes.scattering, [predicted(slopes, row) for row in errors], solved, tol)
    return np.flatnonzero(~(missed <= (1 if (missed <= 1).all() else _BESIDE_A_RESONANCE)))


def is_lost_in_scatter(drawn: Scattering, coarse: Scattering, solved: Sequence[Scattering], tol: float) -> bool:
    """Whether a coarser solve of the design is off by little beside what these samples' errors do to it."""
    return bool((_apart(_parts(drawn), _parts(coarse)) <= _MOST_BIAS * _rms_change(drawn, solved) + tol / 2).all())


def _rms_change(drawn: Scattering, solved: Sequence[Scattering]) -> RealArray:
    parts = _parts(drawn)
    return np.asarray(np.sqrt(np.mean([_apart(parts, _parts(each)) ** 2 for each in solved], axis=0)))


def _onward(found: Scattering) -> BoolArray:
    return np.array([wave.port > input_ports(found) for wave in found.waves])


def _parts(found: Scattering) -> list[ComplexArray]:
    """(F, numbers) each, in units of the incident wave: what comes back, and what goes on."""
    rows = np.arange(len(found.frequencies))
    waves, onward = found.s[rows, :, dominant_drives(found)[found.port - 1]], _onward(found)
    if found.radiation is None:
        return [waves[:, ~onward], waves[:, onward]]
    series = found.radiation.swapaxes(1, 2).reshape(len(rows), -1)  # by term, so that a longer series only adds
    return [waves, series / np.maximum(np.linalg.norm(series, axis=1, keepdims=True), 1)]


def _apart(first: list[ComplexArray], second: list[ComplexArray]) -> RealArray:
    """(2, F). A delay of the whole beam would hide the changes that its figures feel, so it does not count."""
    distances = []
    for n, (a, b) in enumerate(zip(first, second, strict=True)):
        a, b = padded(a, b.shape[1]), padded(b, a.shape[1])
        turn = np.exp(1j * np.angle((b.conj() * a).sum(axis=1, keepdims=True))) if n else 1
        distances.append(np.linalg.norm(a - turn * b, axis=1))
    return np.array(distances)
