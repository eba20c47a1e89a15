"""The derivatives of any figure that follows from the waves, by the chain rule."""

from collections.abc import Callable, Mapping
from dataclasses import replace

import numpy as np

from hornsim.arrays import Array, BoolArray, RealArray
from hornsim.design.sensitivity.waves import MOUTH_SIZES, WaveDerivatives, mouth_of, with_mouth
from hornsim.figures.catalogue.entry import BEAM_STEP, AnyFigure
from hornsim.figures.catalogue.quantities import Y_FACTOR, FigureUnit
from hornsim.solver.scattering import Scattering

Columns = Mapping[str, Array]

_MOUTH_STEP = 1e-5  # of its dimensions; in mm of its place, and in radians of its tilt
_LEAST_BEND = 0.05  # of the step: a figure that no wave moves bends by less, through the noise of its fit
_NEGLIGIBLE = 1e-5  # of a parameter's effect on the waves
_OF_TRANSMISSION = {"s21_re", "s21_im", "s21_db", "transmitted", "dissipated", "insertion_loss_db", "ohmic_loss_db"}


def is_of_loss(figure: AnyFigure | None) -> bool:
    """Whether a change in the walls' loss may be much of a figure's change, as for the insertion loss or the noise."""
    if figure is None:
        return False
    is_of_noise = figure.quantity.unit in (FigureUnit.KELVIN, FigureUnit.DB_PER_KELVIN) or figure.quantity is Y_FACTOR
    return is_of_noise or figure.name in _OF_TRANSMISSION


def figure_derivatives(
    found: WaveDerivatives,
    columns: Callable[[Scattering], Columns],
    step: float = BEAM_STEP,
    *,
    smooth_only: bool = False,
) -> dict[str, Array]:
    """(P, F, ...) for each column. `columns` must take each frequency by itself, and is given them many times over.

    At a corner of a figure this is the mean of its two sides, which serves a search, or with `smooth_only` it is NaN.
    """
    shares, directions = _directions(found)
    count = directions.shape[1]
    wide = columns(_spread(found, np.concatenate([directions, -directions], axis=1) * step))
    derivatives, centres = {}, columns(found.scattering) if smooth_only else {}
    for name, values in wide.items():
        ahead, behind = np.reshape(values, (len(directions), 2, count, *np.shape(values)[1:])).swapaxes(0, 1)
        with np.errstate(invalid="ignore"):
            derivatives[name] = np.einsum("fpd,fd...->pf...", shares, ahead - behind, optimize=True) / (2 * step)
            if smooth_only:
                derivatives[name][:, _is_corner(behind, centres[name][:, None], ahead, step)] = np.nan
    structure = found.scattering.structure
    for place in map(tuple, np.argwhere(found.mouth.any(axis=0))):
        move = np.zeros(found.mouth.shape[1:])
        move[place] = _MOUTH_STEP * (mouth_of(structure)[place] if place[1] < MOUTH_SIZES else 1.0)
        higher, lower = (
            columns(replace(found.scattering, structure=with_mouth(structure, mouth_of(structure) + sign * move)))
            for sign in (1, -1)
        )
        for name in derivatives:
            with np.errstate(invalid="ignore"):
                derivative = (higher[name] - lower[name]) / (2 * move[place])
                derivatives[name] += np.multiply.outer(found.mouth[:, *place], derivative)
    return derivatives


def _is_corner(behind: Array, centre: Array, ahead: Array, step: float) -> BoolArray:
    """(F,) whether a figure bends more over a step in some direction (F, D) than it changes, as |S11| does at 0."""
    bend = np.abs(ahead + behind - 2 * centre).max(axis=1)
    return np.asarray(bend > np.maximum(np.abs(ahead - behind).max(axis=1) / 2, _LEAST_BEND * step))


def _flat(found: WaveDerivatives) -> list[Array]:
    """The arrays that a direction runs through, each (P, F, numbers) and in units of the incident wave."""
    radiation = found.radiation / _field_size(found)
    return [array.reshape(*found.dissipated.shape, -1) for array in (found.s, radiation, found.dissipated + 0j)]


def _field_size(found: WaveDerivatives) -> float:
    return 1.0 if found.scattering.radiation is None else max(1.0, float(np.abs(found.scattering.radiation).max()))


def _directions(found: WaveDerivatives) -> tuple[RealArray, RealArray]:
    """(F, P, D) and (F, D, numbers): however many the parameters, they move a few waves in a few ways."""
    moves = np.ascontiguousarray(np.concatenate(_flat(found), axis=2).swapaxes(0, 1)).view(float)
    sizes = np.linalg.norm(moves, axis=2, keepdims=True)
    shares, weights, directions = np.linalg.svd(moves / np.where(sizes > 0, sizes, 1), full_matrices=False)
    count = max(1, int((weights > _NEGLIGIBLE).sum(axis=1).max()))
    return sizes * shares[..., :count] * weights[:, None, :count], directions[:, :count]


def _spread(found: WaveDerivatives, moves: RealArray) -> Scattering:
    """Each frequency once for each of its moves (F, M, numbers)."""
    base, count = found.scattering, moves.shape[1]
    ends = np.cumsum([array.shape[2] for array in _flat(found)])
    s, radiation, dissipated = np.split(moves.reshape(-1, moves.shape[2]).view(complex), ends[:-1], axis=1)

    def moved(values: Array, change: Array | float = 0) -> Array:
        repeated = np.repeat(values, count, axis=0)
        return repeated + np.reshape(change, repeated.shape) if np.ndim(change) else repeated

    return replace(
        base,
        frequencies=moved(base.frequencies),
        port=moved(base.port),
        error=moved(base.error),
        s=moved(base.s, s),
        dissipated=moved(base.dissipated, dissipated.real),
        radiation=None if base.radiation is None else moved(base.radiation, radiation * _field_size(found)),
        between=None,
    )
