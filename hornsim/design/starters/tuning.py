"""Tunes a few dimensions of a starting design by nonlinear least squares: its match, cross-polar field and beam."""

import functools
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from hornsim.arrays import RealArray
from hornsim.chain.solve import scatter, scatter_at
from hornsim.constants import LIGHT_SPEED
from hornsim.design.starters.specification import Specification, built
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

# The horn file for dimensions in mm. With the flag, its coarse model: quicker, and near enough for derivatives.
HornWriter = Callable[[RealArray, bool], str]


class TunedDimension(NamedTuple):
    """The bounds and the start of a dimension, in wavelengths at the centre of the band."""

    least: float
    start: float
    most: float


def coarse_solve(structure: Structure, hertz: Sequence[float] | RealArray) -> Scattering:
    """The waves at the lowest level of accuracy, with no progress shown."""
    with listening(None):
        return scatter_at(structure, np.asarray(hertz, float), Options(), LEVELS[0])


def beam_excess(spec: Specification, found: Scattering) -> float:
    """By how many dB the gain, or the edge taper, is over what was asked for, at the middle frequency."""
    columns = metrics_columns(radiator(found), Reflector(spec.angle))
    row = len(found.frequencies) // 2
    if spec.taper is None:
        return float(columns["gain_dbi"][row] - spec.gain)
    return float(columns["edge_taper_db"][row] - spec.taper)


def has_resonances(structure: Structure) -> bool:
    """Whether `solve` would find resonances between the points of the horn file's sweep."""
    report("looking for resonances", 0.0)
    hertz = parse_frequencies(structure.frequencies)
    with listening(None):
        between = scatter(structure, hertz, Options(), sweeps=[SweepEnds(hertz[0], hertz[-1])]).between
    return between is not None and bool(between.resonances)


def with_declared_outside(spec: Specification, text: str) -> str:
    """Where a horn has no outside and its mouth's echo would be warned about, it says that a matched guide is meant."""
    structure = built(text)
    if structure.outside is not None or structure.mouth[-1].outer > _ECHOING_APERTURE * LIGHT_SPEED / spec.low:
        return text
    with listening(None):
        echo = mouth_echo(coarse_solve(structure, parse_frequencies(structure.frequencies)))
    meant = "outside: guide  # leaves out the aperture's own reflection; for that, use the next line in its place"
    return text if echo is None else text.replace("# outside:", f"{meant}\n# outside:")


def tuned(
    spec: Specification, gain: float, text: HornWriter, dimensions: Sequence[TunedDimension], points: int, rounds: int
) -> str:
    """The tuned horn file, after so many `rounds` on its coarse model at an odd number of frequency `points`."""
    from scipy.optimize import least_squares

    hertz = np.unique(spec.middle + (spec.high - spec.low) * (np.arange(points) - points // 2) / max(points - 1, 1))
    theta = np.linspace(0, min(np.sqrt(_BEAM_EDGE / 10 ** (gain / 10)), np.radians(_WIDEST_ANGLE)), _ANGLES + 1)
    least, start, most = np.array(dimensions).T

    def residuals(moves: RealArray, is_coarse: bool = False) -> RealArray:
        return residuals_of(text((start + moves) * spec.wavelength, is_coarse)).copy()

    @functools.cache
    def residuals_of(horn: str) -> RealArray:
        found = coarse_solve(built(horn), hertz)
        co, cross = co_and_cross(far_field(found).planes(theta))
        s11 = outgoing(found)[:, dominant_waves(found)[0]]
        waves = np.concatenate([s11, (cross / co[:, :1]).ravel() * _CROSS_POLAR_WEIGHT / np.sqrt(_ANGLES)])
        waves /= np.sqrt(len(hertz))
        return np.concatenate([waves.real, waves.imag, [_BEAM_WEIGHT * beam_excess(spec, found)]])

    done = iter(range(rounds + _TRUE_ROUNDS + 2))

    def jacobian(moves: RealArray) -> RealArray:
        report("tuning the design", next(done) / (rounds + _TRUE_ROUNDS + 2))
        here = residuals(moves, is_coarse=True)
        return np.array(
            [(residuals(moves + step, is_coarse=True) - here) / _STEP for step in _STEP * np.eye(len(moves))]
        ).T

    search = functools.partial(
        least_squares, jac=jacobian, bounds=(least - start, most - start), x_scale=_TYPICAL_MOVE, ftol=_SETTLED
    )
    on_coarse = search(functools.partial(residuals, is_coarse=True), 0 * start, max_nfev=rounds)
    best = search(residuals, on_coarse.x, max_nfev=_TRUE_ROUNDS)
    if abs(excess := best.fun[-1] / _BEAM_WEIGHT) > _BEAM_MISS:
        message = (
            f"this design's {'gain' if spec.taper is None else 'edge taper'} is {abs(excess):.1f} dB "
            f"{'over' if excess > 0 else 'under'} what was asked for; try another --kind, or a narrower band"
        )
        warn(message)
    return with_declared_outside(spec, text((start + best.x) * spec.wavelength, False))
