"""The waves of a design with small errors in it, to first order; and whether that is near enough."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from hornsim.arrays import BoolArray, ComplexArray, IntArray, RealArray
from hornsim.design.sensitivity.waves import WaveDerivatives
from hornsim.figures.budget import dominant_drives
from hornsim.figures.levels import power
from hornsim.solver.scattering import Scattering
from hornsim.solver.splicing import padded

# The error allowed in the worst validation sample, as a share of the samples' rms change. Such errors have either sign,
# so the scatter of a figure is then off by a few per cent.
_MOST_ERROR = 0.25
_BESIDE_A_RESONANCE = 0.5  # of that, in a band that has one: a sample that is not checked may bring it nearer
_MOST_BIAS = 0.1  # of that change, for an error that every sample shares
_TINY = 1e-300  # keeps a wave of no power from being divided by zero
_SMALL_GROWTH = 0.1  # a wave whose amplitude changes by a greater share is a weak one, with no phase of its own to keep


def predicted(derivatives: WaveDerivatives, errors: RealArray) -> Scattering:
    """The waves of the design with these errors, to first order.

    Errors in length add up, and mostly delay the whole beam: that part is taken to all orders.
    """
    drawn = derivatives.scattering
    moved = derivatives.at(errors)
    if drawn.radiation is not None and moved.radiation is not None:
        return replace(moved, radiation=_with_phase_rotation(drawn.radiation, moved.radiation, (1, 2)))
    onward = _is_onward(drawn)
    s = moved.s
    drives = dominant_drives(drawn)[: drawn.inputs]
    rows = np.ix_(np.arange(len(s)), np.flatnonzero(onward), drives)
    s[rows] = _with_phase_rotation(drawn.s[rows], s[rows], (1,))
    return moved


def _with_phase_rotation(drawn: ComplexArray, moved: ComplexArray, axes: tuple[int, ...]) -> ComplexArray:
    """The waves `moved`, with their common change of phase made a rotation, since a linear step would add power."""
    size = power(drawn).sum(axis=axes, keepdims=True) + _TINY
    projection = (drawn.conj() * (moved - drawn)).sum(axis=axes, keepdims=True) / size
    is_small = np.abs(projection.real) < _SMALL_GROWTH
    rest = moved - 1j * projection.imag * drawn
    wanted = size * (1 + projection.real) ** 2
    scale = np.sqrt(wanted / (power(rest).sum(axis=axes, keepdims=True) + _TINY))
    return np.where(is_small, rest * scale * np.exp(1j * projection.imag), moved)


def perturbation_norms(derivatives: WaveDerivatives, errors: RealArray) -> RealArray:
    """How far (N,) each of the samples (N, P) moves the waves, at the frequency where it moves them most."""
    drawn = derivatives.scattering
    parts = _reflected_and_onward(drawn)
    moves = [_distances(parts, _reflected_and_onward(predicted(derivatives, row))) for row in errors]
    return np.array([move.max() for move in moves])


def prediction_errors(
    drawn: Scattering, predictions: Sequence[Scattering], solved: Sequence[Scattering], tol: float
) -> RealArray:
    """The worst error (F,) of these predictions of full solves, over what is allowed."""
    distances = [
        _distances(_reflected_and_onward(a), _reflected_and_onward(b)) for a, b in zip(solved, predictions, strict=True)
    ]
    return np.asarray((np.max(distances, axis=0) / (_MOST_ERROR * _rms_change(drawn, solved) + tol / 2)).max(axis=0))


def mispredicted_rows(
    derivatives: WaveDerivatives, errors: RealArray, solved: Sequence[Scattering], tol: float
) -> IntArray:
    """The numbers of the frequencies at which first order did not predict these full solves well enough."""
    relative_errors = prediction_errors(
        derivatives.scattering, [predicted(derivatives, row) for row in errors], solved, tol
    )
    return np.flatnonzero(~(relative_errors <= (1 if (relative_errors <= 1).all() else _BESIDE_A_RESONANCE)))


def worst_miss(derivatives: WaveDerivatives, errors: RealArray, solved: Sequence[Scattering]) -> float:
    """The greatest distance of any of these full solves' waves from what first order predicts."""
    pairs = zip(solved, (predicted(derivatives, row) for row in errors), strict=True)
    return max(float(_distances(*map(_reflected_and_onward, pair)).max()) for pair in pairs)


def is_lost_in_scatter(drawn: Scattering, coarse: Scattering, solved: Sequence[Scattering], tol: float) -> bool:
    """Whether a coarser solve of the design is off by little beside what these samples' errors do to it."""
    return bool(
        (
            _distances(_reflected_and_onward(drawn), _reflected_and_onward(coarse))
            <= _MOST_BIAS * _rms_change(drawn, solved) + tol / 2
        ).all()
    )


def _rms_change(drawn: Scattering, solved: Sequence[Scattering]) -> RealArray:
    """The rms distance (2, F) of the samples' waves from those of the design as drawn."""
    parts = _reflected_and_onward(drawn)
    return np.asarray(
        np.sqrt(np.mean([_distances(parts, _reflected_and_onward(each)) ** 2 for each in solved], axis=0))
    )


def _is_onward(found: Scattering) -> BoolArray:
    return np.array([wave.port > found.inputs for wave in found.waves])


def _reflected_and_onward(found: Scattering) -> list[ComplexArray]:
    """The waves that come back and those that go on, each (F, numbers), in units of the incident wave."""
    rows = np.arange(len(found.frequencies))
    waves = found.s[rows, :, dominant_drives(found)[found.port - 1]]
    onward = _is_onward(found)
    if found.radiation is None:
        return [waves[:, ~onward], waves[:, onward]]
    series = found.radiation.swapaxes(1, 2).reshape(len(rows), -1)  # by term, so that a longer series only adds
    return [waves, series / np.maximum(np.linalg.norm(series, axis=1, keepdims=True), 1)]


def _distances(first: list[ComplexArray], second: list[ComplexArray]) -> RealArray:
    """The distances (2, F) between two designs' reflected waves, and between their onward ones.

    A delay of the whole beam would hide the changes that its figures depend on, so it does not count.
    """
    distances = []
    for is_onward, a, b in zip((False, True), first, second, strict=True):
        a, b = padded(a, b.shape[1]), padded(b, a.shape[1])
        turn = np.exp(1j * np.angle((b.conj() * a).sum(axis=1, keepdims=True))) if is_onward else 1
        distances.append(np.linalg.norm(a - turn * b, axis=1))
    return np.array(distances)
