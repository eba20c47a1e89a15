"""The search for a chain's resonances, on the cascade of its components' fits and through its circuits."""

import math
from collections.abc import Sequence
from functools import partial

import numpy as np

from hornsim.arrays import ComplexArray, RealArray
from hornsim.chain.branches import Branch
from hornsim.chain.circuits import table_round_trip, through_circuits
from hornsim.chain.levels import ABSENT, ChainLevels, Component
from hornsim.chain.sweep.band import BandChain
from hornsim.chain.sweep.component import Answer
from hornsim.chain.sweep.errors import too_large
from hornsim.constants import WAVENUMBER_PER_HZ
from hornsim.geometry.structure import Structure
from hornsim.geometry.transition.circuits import TabulatedNetwork
from hornsim.numerics.sorted_values import distinct
from hornsim.solver.blocks.levels import LEVELS
from hornsim.solver.record import RunningResults
from hornsim.solver.resonances.peaks import FittedPoles, Peak, matched_poles, peaks_of, scan_of, without_repeats
from hornsim.solver.resonances.search import ERROR_RATIO, SETTLED
from hornsim.solver.scattering import SweepEnds
from hornsim.solver.sweep.port_loads import PortLoads
from hornsim.solver.sweep.sub_band import round_trip

_LEAST_SAMPLES = 16  # across a span, each gap between which is scanned
_SAMPLES_PER_RADIAN = 0.6  # of a round trip
_MOST_TABLE_SAMPLES = 250  # an analyser's table has far more points than features
_BESIDE = np.array([-4.0, 0.0, 4.0])  # half-widths: a change that shows on both sides too is not the resonance's own
_FULL_CHANGE = 0.995  # of a resonance's own wave: it has then moved by ten half-widths, or by any more


class ChainSearch:
    """The `RefinedFeed` of one band of a chain, whose points are solved and have `reached` some levels."""

    def __init__(self, chain: BandChain, record: RunningResults, reached: ChainLevels) -> None:
        self._chain = chain
        self._record = record
        self._reached = reached
        self._levels = ChainLevels(reached.lowest, reached.confined)

    def peaks(self, spans: Sequence[SweepEnds]) -> list[Peak]:
        """Those in the cascade of the lowest level's fits. It starts from the poles of each component."""
        path = chain_round_trip(self._record.structure)
        own = [matched_poles(each, path) for each in self._chain.searched(self._levels)]
        poles, apart = map(np.concatenate, zip(*own, strict=True))
        cutoffs = np.array(
            [wave.cutoff_hz for wave in self._record.waves if wave.port <= self._chain.plan.ports.inputs]
        )
        first, second = (partial(self._waves, answer=each) for each in (Answer.SEARCHED, Answer.SEARCHED_SECOND))
        peaks = []
        for span in spans:
            is_inside = (poles.real > span.low) & (poles.real < span.high)
            fitted = FittedPoles(poles[is_inside], apart[is_inside])
            scan = scan_of(_samples(self._record.structure, span, path), fitted.poles, cutoffs * WAVENUMBER_PER_HZ)
            peaks += peaks_of(first, second, scan, fitted, path, has_echoes=True)
        return without_repeats(peaks)

    def refine(self, peaks: Sequence[Peak], span: SweepEnds, number: int) -> None:
        """Raises those components that may still move a peak, and the second time those that the points needed."""
        levels = self._levels
        is_first = self._chain.focus is None
        self._chain.focus = self._chain.focus or span
        wanted = too_large(self._shifts(peaks, Answer.SEARCHED if is_first else Answer.SURE), SETTLED)
        targets = dict.fromkeys(self._reached.steps if is_first else (), number)
        targets |= {each: number for each in wanted if not isinstance(each, Branch)}
        if is_first or not targets:  # a junction's levels are dear, and its share may shrink once the orders settle
            targets |= {each: min(levels.of(each) + 1, len(LEVELS)) for each in wanted if isinstance(each, Branch)}
        self._chain.focus = span
        self._levels = levels.raised(targets)
        for component in self._chain.components(self._levels):
            self._chain.set_up(np.array(span), self._levels, component, self._levels.of(component))

    def waves(self, k: RealArray, is_single: bool = False) -> ComplexArray:
        return self._waves(k, Answer.SURE)

    def lag(self, peaks: Sequence[Peak]) -> RealArray:
        widths = np.array([abs(peak.pole.imag) if peak.pole else 0.0 for peak in peaks])
        return widths * sum(self._shifts(peaks, Answer.SURE).values(), 0.0)

    def _shifts(self, peaks: Sequence[Peak], answer: Answer) -> dict[Component, RealArray]:
        """How far each peak may be off by each component, in half-widths. A ripple has none.

        A resonance whose own wave changes by the share x on its crest has moved by x/√(1 − x²).
        """
        resonant = [n for n, peak in enumerate(peaks) if peak.pole]
        if not resonant:
            return {}
        crests, poles, residues = np.array([(peaks[n].k, peaks[n].pole, peaks[n].residue) for n in resonant]).T
        widths = np.abs(poles.imag)
        assert self._chain.focus is not None
        k = np.clip(crests.real[:, None] + widths[:, None] * _BESIDE, *self._chain.focus).ravel()
        levels = self._levels
        s11 = self._waves(k, answer)[:, 0]
        shifts: dict[Component, RealArray] = {}
        for component in self._chain.components(levels):
            below, on, above = (s11 - self._waves(k, answer, component)[:, 0]).reshape(-1, len(_BESIDE)).T
            share = np.minimum(np.abs(on - (below + above) / 2) * widths / np.abs(residues), _FULL_CHANGE)
            shifts[component] = np.zeros(len(peaks))
            shifts[component][resonant] = share / np.sqrt(1 - share**2)
            if levels.before(component) != ABSENT:
                shifts[component] /= ERROR_RATIO ** (levels.of(component) - levels.before(component)) - 1
        return shifts

    def _waves(self, k: RealArray, answer: Answer, lowered: Component | None = None) -> ComplexArray:
        """S11 through the circuits, and then the echoes beside the junctions and the circuits.

        But for a search of the fits, every other wave at the ports follows.
        """
        parts = []
        for rows in self._chain.batches(len(k), self._levels):
            cascade = self._chain.cascade(k[rows], self._levels, answer, lowered)
            modes = cascade.modes
            sources = np.sort(self._record.sources(modes))
            ports = PortLoads.true(modes, sources).matched(cascade.k, cascade.solution(sources).responses).ports
            drives = self._chain.plan.ports.drives
            seen = through_circuits(self._record.structure, drives, modes, sources, cascade.k, ports)
            drive = self._record.drives(modes, cascade.k)
            s11 = seen.leaving[np.arange(len(rows)), drive, np.searchsorted(sources, drive)]
            further = [cascade.echoes(), seen.echoes] if answer.is_searched else [seen.leaving.reshape(len(rows), -1)]
            parts.append(np.column_stack([s11, *further]))
        return np.concatenate(parts)


def chain_round_trip(structure: Structure) -> float:
    """The `round_trip` of a feed, with the way through its tabulated networks."""
    return round_trip(structure) + table_round_trip(structure)


def _samples(structure: Structure, span: SweepEnds, path: float) -> RealArray:
    """Wavenumbers that follow the ripples of a feed with this round trip, and what its tables hold."""
    parts = [np.linspace(*span, _LEAST_SAMPLES + math.ceil(_SAMPLES_PER_RADIAN * path * (span.high - span.low)))]
    for circuit in structure.circuits:
        if isinstance(circuit, TabulatedNetwork):
            k = np.array(circuit.frequencies) * WAVENUMBER_PER_HZ
            k = k[(k > span.low) & (k < span.high)]
            parts.append(k[:: len(k) // _MOST_TABLE_SAMPLES + 1])
    return distinct(np.concatenate(parts))
