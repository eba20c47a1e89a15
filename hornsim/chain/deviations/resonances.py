"""The resonances of the azimuthal orders that a round feed's drive does not excite, and that any deviation would.

Each is a pole of the impedances between an order's internal probes, with its ports matched. Those are fitted by
rational functions between the ports' cutoffs, in an angle that makes the branch points at both ends smooth.
"""

import math
from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from hornsim.arrays import Array, ComplexArray, RealArray
from hornsim.chain.deviations.multiport import multiport, spread_probes_of
from hornsim.constants import WAVENUMBER_PER_HZ
from hornsim.errors import InputError, OutOfReach
from hornsim.geometry.structure import Structure
from hornsim.numerics.matrix_rational import MatrixRational, two_matrix_fits
from hornsim.numerics.rational import Rational, mixtures, two_fits
from hornsim.progress import report
from hornsim.solver.blocks.levels import LEVELS, Level, first_level
from hornsim.solver.scattering import SweepEnds
from hornsim.solver.setup import Problem
from hornsim.solver.sweep.bands import band_across, searched_spans, share_out
from hornsim.solver.sweep.sub_band import round_trip
from hornsim.solver.system.network import Network

_STEPS = (-2, -1, 1, 2)  # from the driven order: an offset or a tilt makes the step of 1, and an oval that of 2
_COUNTS = (9, 17, 33, 65)  # of samples, each set among the next; after the last an interval is halved
_MOST_HALVINGS = 4
_RADIANS_PER_SAMPLE = 2.0  # of a wave's round trip, for the first samples
_PROBES_PER_SOURCE = 3
# Of the impedances. Fits that agree to the first are taken once more, for the faint skirt of a well trapped wave.
_AGREED = 1e-5
_EXACT = 1e-8
_LEAST_Q = 100.0  # the ordinary ripples of a short horn are poles with a Q of some tens
_NEAREST = 1e-4  # radians of that angle: a pole is looked at from a half-width away, or from this far
_SAME_POLE = 0.1  # of that distance between the two fits' poles, and of the pole's own term between fit and solve
_LEAST_PEAK = 1e-4  # of that term, in an impedance
_SAME_AT_LEVELS = 3e-3  # of its frequency: the most that a true resonance moves from one level to the next
_GREATEST_Q = 1e7  # past this a fit cannot tell a width, and the wave is taken to be trapped
_NEAR_CUTOFF = 1e-7  # over k: how near a sample comes to a cutoff
_AT_ONCE = 16  # wavenumbers


class OtherResonance(NamedTuple):
    """A resonance of one azimuthal order."""

    hertz: float
    order: int
    q: float  # loaded; infinite for a wave that is trapped in perfect metal
    z: float  # mm: about where its field is strongest


def other_resonances(
    structure: Structure, sweeps: Sequence[SweepEnds], driven: int, tol: float
) -> list[OtherResonance]:
    """Those within the sweeps, of the orders beside the `driven` one, by frequency.

    A transition counts as a matched guide.
    """
    spans = searched_spans(sweeps, 0.0)
    coarse, fine = LEVELS[first_level(tol) - 1 :][:2]
    orders = sorted({abs(driven + step) for step in _STEPS} - {driven})
    tasks = [(order, span) for order in orders for share in share_out(np.empty(0), spans) for span in share.searched]
    is_smooth = any(region.is_smooth for section in structure.sections for region in section.regions)
    found: list[OtherResonance] = []
    for done, (order, span) in enumerate(tasks):
        report("resonances of the other orders", done / len(tasks))
        own = _at_level(structure, order, span, fine)
        if own and is_smooth:  # the mortar joint at a smooth wall can resonate, at one level alone
            again = [each.hertz for each in _at_level(structure, order, span, coarse)]
            own = [each for each in own if any(abs(hertz / each.hertz - 1) < _SAME_AT_LEVELS for hertz in again)]
        found += own
    return sorted(found)


def _at_level(structure: Structure, order: int, span: SweepEnds, level: Level) -> list[OtherResonance]:
    band = band_across(span, level.terms)
    try:
        network = Network(Problem(structure.round_part, band, level, order=order, has_bare_ports=True))
        cutoffs = network.modes.cutoffs / np.sqrt(network.modes.eps_r)
        ends = np.unique([*span, *cutoffs[(cutoffs > span.low) & (cutoffs < span.high)]]).tolist()
        intervals = (
            _Interval(network, low * (1 + _NEAR_CUTOFF), high * (1 - _NEAR_CUTOFF)) for low, high in pairwise(ends)
        )
        return [each for interval in intervals for each in interval.resonances()]
    except OutOfReach as problem:
        raise InputError(str(problem)) from None


class _Interval:
    """The wavenumbers from `low` to `high` of one order, as angles from 0 to π."""

    def __init__(self, network: Network, low: float, high: float, halvings: int = 0) -> None:
        self._network = network
        self._ends = low, high
        self._halvings = halvings

    def resonances(self) -> Iterator[OtherResonance]:
        """More samples are taken until two fits agree between them."""
        low, high = self._ends
        if low >= high or not spread_probes_of(self._network).places:
            return
        radians = round_trip(self._network.problem.structure) * (high - low)
        known: dict[float, ComplexArray] = {}
        earlier = math.inf
        for count in (each for each in _COUNTS if each * _RADIANS_PER_SAMPLE >= radians or each == _COUNTS[-1]):
            angles = np.arange(count) / (count - 1) * np.pi
            new = np.array([angle for angle in angles.tolist() if angle not in known])
            known |= dict(zip(new.tolist(), self._impedances(self._wavenumbers(new)), strict=True))
            values = np.array([known[angle] for angle in angles.tolist()])
            fits = two_matrix_fits(angles, values, values.shape[2]) or two_fits(angles, values)
            first, second = (fit((angles[1:] + angles[:-1]) / 2) for fit in fits)
            sizes = 1 + np.abs(first).max(axis=(1, 2)) ** 2
            apart = float((np.abs(first - second).max(axis=(1, 2)) / sizes).max())
            if apart < _EXACT or max(apart, earlier) < _AGREED:
                break
            earlier = apart
        else:
            if earlier > _AGREED and self._halvings < _MOST_HALVINGS:
                for half in ((low, (low + high) / 2), ((low + high) / 2, high)):
                    yield from _Interval(self._network, *half, self._halvings + 1).resonances()
                return
        yield from self._poles(*fits)

    def _wavenumbers(self, angles: Array) -> Array:
        low, high = self._ends
        return (low + high) / 2 - (high - low) / 2 * np.cos(angles)

    def _impedances(self, k: RealArray) -> ComplexArray:
        """(F, probes, sources) for a few mixtures of the probes' currents."""
        parts = []
        for some in np.array_split(k, math.ceil(len(k) / _AT_ONCE)):
            known = multiport(self._network, some, spread_probes_of(self._network))
            probes = np.r_[known.probes]
            free = known.driven(self._network.modes.lines(some)[1], probes)
            mixing = mixtures(len(probes), 4 * np.arange(max(1, len(probes) // _PROBES_PER_SOURCE)) + 2)
            parts.append((known.matrix @ free)[:, probes] @ mixing)
        return np.concatenate(parts)

    def _poles(self, fit: Rational | MatrixRational, other: Rational | MatrixRational) -> Iterator[OtherResonance]:
        """The sharp poles that both fits have, and that a true solve close to each bears out."""
        low, high = self._ends
        angles = fit.poles()
        poles = self._wavenumbers(angles)
        is_sharp = (2 * _LEAST_Q * np.abs(poles.imag) < poles.real) & (poles.real > low) & (poles.real < high)
        angles = angles[is_sharp & (angles.real > 0) & (angles.real < np.pi)]
        if not angles.size:
            return
        near = np.maximum(np.abs(angles.imag), _NEAREST)
        angles = angles[other.from_poles(angles) < _SAME_POLE * near]
        if not angles.size:
            return
        near = np.maximum(np.abs(angles.imag), _NEAREST)
        step = _NEAREST**2
        peaks = np.abs(fit(angles + step) - fit(angles - step)).max(axis=2) * (step / 2 / near)[:, None]
        beside = angles.real + near
        misses = np.abs(self._impedances(self._wavenumbers(beside)) - fit(beside)).max(axis=(1, 2))
        apertures = [self._network.layout.apertures[n] for n, _ in spread_probes_of(self._network).places]
        for pole, peak, miss in zip(self._wavenumbers(angles).tolist(), peaks, misses, strict=True):
            if peak.max() > max(_LEAST_PEAK, miss / _SAME_POLE):
                q = pole.real / (2 * abs(pole.imag)) if 2 * _GREATEST_Q * abs(pole.imag) > pole.real else math.inf
                place = apertures[int(peak.argmax())].z
                yield OtherResonance(pole.real / WAVENUMBER_PER_HZ, self._network.problem.order, q, place)
