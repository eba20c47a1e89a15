"""Moves a few dimensions of a starting design, for a good match, low cross-polarisation and the beam asked for."""

import functools
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from hornsim.arrays import RealArray
from hornsim.constants import LIGHT_SPEED
from hornsim.design.starters.specification import Wish, built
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
from hornsim.solver.scattering import Options, Scattering, Span
from hornsim.solver.solve import scatter, scatter_at

_BEAM_WEIGHT = 0.2  # for each dB: a miss of 0.1 dB then counts as much as a return loss of 34 dB
_BEAM_MISS = 1.0  # dB, over which the user is told
_CROSS_POLAR_WEIGHT = 2.5  # on its mean over the beam, which is about half its peak
_ECHOING_APERTURE = 2.5  # wavelengths of radius, over which a mouth reflects well under what is warned about
_ANGLES = 12
_STEP = 2e-3  # in wavelengths, for slopes: well over the last digit that is written
_TRUE_ROUNDS = 4  # on the horn itself, after those on its draft
_SETTLED = 0.01  # the share by which a round must lower the misses, to be worth another

# The horn file for dimensions in mm. If the flag is set, it is a draft: quicker to solve, and near enough for slopes.
Writer = Callable[[RealArray, bool], str]


class Dimension(NamedTuple):
    """In wavelengths at the middle of the band."""

    least: float
    start: float
    most: float


def solved(structure: Structure, hertz: Sequence[float] | RealArray) -> Scattering:
    """Roughly, and with no progress shown."""
    with listening(None):
        return scatter_at(structure, np.asarray(hertz, float), Options(), LEVELS[0])


def beam_excess(wish: Wish, found: Scattering) -> float:
    """By how many dB the gain, or the edge taper, is over what was asked for, at the middle frequency."""
    columns = metrics_columns(radiator(found), Reflector(wish.angle))
    row = len(found.frequencies) // 2
    if wish.taper is None:
        return float(columns["gain_dbi"][row] - wish.gain)
    return float(columns["edge_taper_db"][row] - wish.taper)


def has_resonances(structure: Structure) -> bool:
    """Whether `solve` would find any between the points of the horn file's sweep."""
    report("looking for resonances", 0.0)
    hertz = parse_frequencies(structure.frequencies)
    with listening(None):
        between = scatter(structure, hertz, Options(), sweeps=[Span(hertz[0], hertz[-1])]).between
    return between is not None and bool(between.resonances)


def with_quiet_mouth(wish: Wish, text: str) -> str:
    """Where a horn has no outside and its mouth's echo would be warned about, it says that a matched guide is meant."""
    structure = built(text)
    if structure.outside is not None or structure.mouth[-1].outer > _ECHOING_APERTURE * LIGHT_SPEED / wish.low:
        return text
    with listening(None):
        echo = mouth_echo(solved(structure, parse_frequencies(structure.frequencies)))
    meant = "outside: guide  # leaves out the aperture's own reflection; for that, use the next line in its place"
    return text if echo is None else text.replace("# outside:", f"{meant}\n# outside:")


def tuned(wish: Wish, gain: float, text: Writer, dimensions: Sequence[Dimension], points: int, rounds: int) -> str:
    """The horn file. `points` is an odd number of frequencies."""
    from scipy.optimize import least_squares

    hertz = np.unique(wish.middle + (wish.high - wish.low) * (np.arange(points) - points // 2) / max(points - 1, 1))
    # Out to where a Gaussian beam of this gain is about 25 dB down.
    theta = np.linspace(0, min(np.sqrt(30 / 10 ** (gain / 10)), np.radians(80)), _ANGLES + 1)
    least, start, most = np.array(dimensions).T

    def misses(moves: RealArray, is_draft: bool = False) -> RealArray:
        return misses_of(text((start + moves) * wish.wavelength, is_draft)).copy()

    @functools.cache
    def misses_of(horn: str) -> RealArray:
        found = solved(built(horn), hertz)
        co, cross = co_and_cross(far_field(found).planes(theta))
        s11 = outgoing(found)[:, dominant_waves(found)[0]]
        waves = np.concatenate([s11, (cross / co[:, :1]).ravel() * _CROSS_POLAR_WEIGHT / np.sqrt(_ANGLES)])
        waves /= np.sqrt(len(hertz))
        return np.concatenate([waves.real, waves.imag, [_BEAM_WEIGHT * beam_excess(wish, found)]])

    done = iter(range(rounds + _TRUE_ROUNDS + 2))

    def slopes(moves: RealArray) -> RealArray:
        report("tuning the design", next(done) / (rounds + _TRUE_ROUNDS + 2))
        here = misses(moves, is_draft=True)
        return np.array([(misses(moves + step, is_draft=True) - here) / _STEP for step in _STEP * np.eye(len(moves))]).T

    search = functools.partial(
        least_squares, jac=slopes, bounds=(least - start, most - start), x_scale=0.1, ftol=_SETTLED
    )
    draft = search(functools.partial(misses, is_draft=True), 0 * start, max_nfev=rounds)
    best = search(misses, draft.x, max_nfev=_TRUE_ROUNDS)
    if abs(excess := best.fun[-1] / _BEAM_WEIGHT) > _BEAM_MISS:
        message = (
            f"this design's {'gain' if wish.taper is None else 'edge taper'} is {abs(excess):.1f} dB "
            f"{'over' if excess > 0 else 'under'} what was asked for; try another --kind, or a narrower band"
        )
        warn(message)
    return with_quiet_mouth(wish, text((start + best.x) * wish.wavelength, False))
