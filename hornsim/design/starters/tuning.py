"""Tunes a few dimensions of a starting design by nonlinear least squares: its match, cross-polar field and beam."""

import itertools
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from hornsim.arrays import BoolArray, ComplexArray, RealArray
from hornsim.chain.solve import scatter, scatter_at
from hornsim.constants import LIGHT_SPEED
from hornsim.design.starters.horn_file import ParameterLine, StartingHorn
from hornsim.design.starters.specification import Specification
from hornsim.errors import warn
from hornsim.figures.aperture import far_field, radiator
from hornsim.figures.budget import dominant_waves, outgoing
from hornsim.figures.columns import metrics_columns
from hornsim.figures.far_field import co_and_cross
from hornsim.figures.mouth import mouth_echo
from hornsim.figures.reflector import Reflector
from hornsim.geometry.structure import Structure
from hornsim.progress import listening, report
from hornsim.reading.quantities import parse_frequencies
from hornsim.solver.blocks.levels import LEVELS
from hornsim.solver.scattering import Options, Scattering, SweepEnds

_BEAM_WEIGHT = 0.2  # for each dB: a miss of 0.1 dB then counts as much as a return loss of 34 dB
_BEAM_MISS = 1.0  # dB, over which the user is told
_CROSS_POLAR_WEIGHT = 2.5  # on its mean over the beam, which is about half its peak
_ECHOING_APERTURE = 2.5  # wavelengths of radius, over which a mouth reflects well under what is warned about
_ANGLES = 12  # at which the cross-polar field is read, enough for its one or two lobes
_BEAM_EDGE = 30.0  # gain times angle squared, at which a Gaussian beam is about 25 dB down
_WIDEST_ANGLE = 80  # degrees
_TYPICAL_MOVE = 0.1  # wavelengths, which scales the trust region
_STEP = 2e-3  # in wavelengths, for finite differences: well over the last digit that is written
_TRUE_ROUNDS = 4  # on the horn itself, after those on its coarse model
_SETTLED = 0.01  # the share by which a round must lower the residuals, to be worth another

# The horn for dimensions in mm. With the flag, its coarse model: quicker, and near enough for derivatives.
HornWriter = Callable[[RealArray, bool], StartingHorn]
# What a tuning makes least, for dimensions in mm. With the flag, on a coarse model.
Residuals = Callable[[RealArray, bool], RealArray]


class TunedDimension(NamedTuple):
    """A parameter, with its bounds and its start in wavelengths at the centre of the band."""

    name: str
    least: float
    start: float
    most: float
    remark: str = ""
    is_thickness: bool = False  # whether it runs along the axis, so that plates must make it


def tuned_lines(spec: Specification, dimensions: Sequence[TunedDimension], sizes: RealArray) -> list[ParameterLine]:
    """The parameters at these sizes in mm. A search may move each within the same bounds, unless plates set it."""
    lines = []
    for dimension, size in zip(dimensions, sizes.tolist(), strict=True):
        if dimension.is_thickness and spec.shop.stock:
            lines.append(ParameterLine(dimension.name, f"{size:.7g}", dimension.remark))
        else:
            line = ParameterLine(dimension.name, f"{size:.5g}", dimension.remark)
            lines.append(line.within(dimension.least * spec.wavelength, dimension.most * spec.wavelength))
    return lines


def coarse_solve(structure: Structure, hertz: Sequence[float] | RealArray) -> Scattering:
    """The waves at the lowest level of accuracy, with no progress shown."""
    with listening(None):
        return scatter_at(structure, np.asarray(hertz, float), Options(), LEVELS[0])


def reflection(found: Scattering) -> ComplexArray:
    """(F,) S11 of the first port."""
    return outgoing(found)[:, dominant_waves(found)[0]]


def beam_excess(spec: Specification, found: Scattering) -> float:
    """By how many dB the gain, or the edge taper, is over what was asked for, at the middle frequency."""
    columns = metrics_columns(radiator(found), Reflector(spec.angle))
    row = len(found.frequencies) // 2
    if spec.taper is None:
        return float(columns["gain_dbi"][row] - spec.gain)
    return float(columns["edge_taper_db"][row] - spec.taper)


def phase_centre(horn: StartingHorn) -> float:
    """In mm from the aperture, at the centre of the band. A transition hardly moves it, and is left out."""
    found = coarse_solve(replace(horn.structure, transition=()), [horn.spec.middle])
    return float(metrics_columns(radiator(found), Reflector(horn.spec.angle))["phase_centre_mm"][0])


def has_resonances(structure: Structure) -> bool:
    """Whether `solve` would find resonances between the points of the horn file's sweep."""
    report("looking for resonances", 0.0)
    hertz = parse_frequencies(structure.frequencies)
    with listening(None):
        between = scatter(structure, hertz, Options(), sweeps=[SweepEnds(hertz[0], hertz[-1])]).between
    return between is not None and bool(between.resonances)


def with_declared_outside(horn: StartingHorn) -> StartingHorn:
    """Where a horn has no outside and its mouth's echo would be warned about, it says that a matched guide is meant."""
    structure = horn.structure
    if structure.outside is not None or structure.mouth[-1].outer > _ECHOING_APERTURE * LIGHT_SPEED / horn.spec.low:
        return horn
    with listening(None):
        echo = mouth_echo(coarse_solve(structure, parse_frequencies(structure.frequencies)))
    meant = "outside: guide  # leaves out the aperture's own reflection; for that, use the next line in its place"
    return horn if echo is None else replace(horn, outside=[meant, *horn.outside])


def tuned_horn(
    spec: Specification, gain: float, horn: HornWriter, dimensions: Sequence[TunedDimension], points: int, rounds: int
) -> StartingHorn:
    """The tuned horn, after so many `rounds` on its coarse model at an odd number of frequency `points`."""
    hertz = np.unique(spec.middle + (spec.high - spec.low) * (np.arange(points) - points // 2) / max(points - 1, 1))
    theta = np.linspace(0, min(np.sqrt(_BEAM_EDGE / 10 ** (gain / 10)), np.radians(_WIDEST_ANGLE)), _ANGLES + 1)
    known: dict[str, RealArray] = {}  # by the horn's text

    def residuals(sizes: RealArray, is_coarse: bool) -> RealArray:
        trial = horn(sizes, is_coarse)
        if trial.text not in known:
            found = coarse_solve(trial.structure, hertz)
            co, cross = co_and_cross(far_field(found).planes(theta))
            cross_polar = (cross / co[:, :1]).ravel() * _CROSS_POLAR_WEIGHT / np.sqrt(_ANGLES)
            waves = np.concatenate([reflection(found), cross_polar]) / np.sqrt(len(hertz))
            known[trial.text] = np.concatenate([waves.real, waves.imag, [_BEAM_WEIGHT * beam_excess(spec, found)]])
        return known[trial.text].copy()

    sizes = tuned_sizes(spec, "tuning the design", residuals, dimensions, rounds, _TRUE_ROUNDS)
    if abs(excess := residuals(sizes, False)[-1] / _BEAM_WEIGHT) > _BEAM_MISS:
        message = (
            f"this design's {'gain' if spec.taper is None else 'edge taper'} is {abs(excess):.1f} dB "
            f"{'over' if excess > 0 else 'under'} what was asked for; try another --kind, or a narrower band"
        )
        warn(message)
    return horn(sizes, False)


def tuned_sizes(
    spec: Specification,
    task: str,
    residuals: Residuals,
    dimensions: Sequence[TunedDimension],
    rounds: int,
    true_rounds: int,
) -> RealArray:
    """The sizes in mm after `rounds` on the coarse model, and `true_rounds` that take only derivatives from it.

    With a stock, each thickness then becomes a stack of its sheets, and the other sizes are tuned again.
    """
    from scipy.optimize import least_squares

    least, start, most = np.array([(each.least, each.start, each.most) for each in dimensions]).T
    is_thickness = np.array([each.is_thickness for each in dimensions])
    done = itertools.count()
    most_rounds = rounds + 1 + (true_rounds + 1) * (2 if spec.shop.stock else 1)

    def searched(moves: RealArray, is_free: BoolArray, is_coarse: bool) -> RealArray:
        def residuals_at(free_moves: RealArray, is_coarse: bool = is_coarse) -> RealArray:
            moved = moves.copy()
            moved[is_free] = free_moves
            return residuals((start + moved) * spec.wavelength, is_coarse)

        def jacobian(free_moves: RealArray) -> RealArray:
            report(task, next(done) / most_rounds)
            here = residuals_at(free_moves, True)
            steps = _STEP * np.eye(len(free_moves))
            return np.array([(residuals_at(free_moves + step, True) - here) / _STEP for step in steps]).T

        best = moves.copy()
        best[is_free] = least_squares(
            residuals_at,
            moves[is_free],
            jacobian,
            bounds=((least - start)[is_free], (most - start)[is_free]),
            x_scale=_TYPICAL_MOVE,
            ftol=_SETTLED,
            max_nfev=rounds if is_coarse else true_rounds,
        ).x
        return best

    every = np.ones(len(start), bool)
    moves = searched(searched(0 * start, every, is_coarse=True), every, is_coarse=False)
    if spec.shop.stock and is_thickness.any():
        stacks = np.array([spec.shop.thickness(size) for size in (start + moves) * spec.wavelength])
        moves = np.where(is_thickness, stacks / spec.wavelength - start, moves)
        moves = searched(moves, ~is_thickness, is_coarse=False)
    return np.asarray((start + moves) * spec.wavelength)
