"""A tolerance study of a feed that is not round: it has deviations of its own, or errors that take it off its axis."""

from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import cache, partial
from itertools import islice
from typing import NamedTuple

import numpy as np

from hornsim.arrays import ComplexArray, IntArray, RealArray
from hornsim.chain.solve import correction_for
from hornsim.design.goals.assess import Figures, band_key, shortfall, steps_over
from hornsim.design.goals.goal import Goal, GoalBand
from hornsim.design.sensitivity.perturbation import attempt
from hornsim.design.tolerance.deviation_effects import BandDeviations, deviations_of, random_shares
from hornsim.design.tolerance.first_order import prediction_errors
from hornsim.design.tolerance.study import NORMAL_SIGMA, Study, Waves
from hornsim.errors import InputError, muted_warnings
from hornsim.geometry.deviations import Deviation
from hornsim.geometry.displacement.contact import first_contact
from hornsim.geometry.machining.alignment import Misalignment
from hornsim.geometry.structure import Structure
from hornsim.progress import listening, report
from hornsim.solver.scattering import Scattering
from hornsim.solver.splicing import spliced
from hornsim.workers.base import Workers

_DIAGONAL = (1 + 1j) / 2**0.5  # the direction of an error that is taken alone, which then has parts along x and y
_VALIDATED = 2  # samples: near a resonance nearly every one is mispredicted, and each costs a solve of all the orders
_MOST_TRIED = 20  # samples, to find those among impossible ones
_SAFETY_FACTOR = 3.0  # times the worst error in so few samples: a figure so near its limit is in doubt
_NO_ROWS = np.empty(0, int)


class _Doubt(NamedTuple):
    """How far first order may be off in one goal, at some frequencies of one band."""

    goal: Goal
    band: str
    rows: IntArray
    steps: RealArray

    def deciding_rows(self, figures: Figures) -> IntArray:
        """Those at which a sample with these figures might be on the other side of the limit."""
        if self.goal.kind == "spread":  # which hangs on them all
            return self.rows if abs(shortfall(self.goal, figures)) < self.steps.max() else _NO_ROWS
        return self.rows[np.abs(_steps(self.goal, self.band, figures)[self.rows]) < self.steps]


class _Validation(NamedTuple):
    """One sample at the lowest level, with its deviations added to first order and with them solved."""

    added: dict[str, Scattering]
    solved: dict[str, Scattering]


@dataclass(frozen=True)
class DeviatedStudy(Study):
    """Its `nominal` and its `waves` are of the round feed, to which the deviations are added for each figure."""

    own: tuple[Deviation, ...]  # the design's
    misalignments: tuple[Misalignment, ...]
    effects: Mapping[str, BandDeviations]  # by band; with none, every sample is solved in full
    refuted_rows: Mapping[str, IntArray] = field(default_factory=dict)  # by band: where true solves refute the effects
    doubts: tuple[_Doubt, ...] = ()  # at those rows

    def validated(self, workers: Workers) -> "DeviatedStudy":
        """The study with its effects tried against true solves of the first samples.

        They fail near a resonance of another order, which the other machining errors move.
        """
        if not self.effects:
            return self
        report("checking the deviations", 0.0)
        possible = islice(filter(self._can_be_made, range(_MOST_TRIED)), _VALIDATED)
        checks = [*filter(None, workers.map(self._validation, [*possible]))]
        refuted = {}
        for name, effects in self.effects.items() if checks else ():
            added, solved = ([waves[name] for waves in side] for side in zip(*checks, strict=True))
            if (rows := np.flatnonzero(~(prediction_errors(effects.drawn, added, solved, self.tol) <= 1))).size:
                refuted[name] = rows
        limits = [goal for goal in self.goals if goal.required and not goal.is_aim and np.isfinite(goal.limit)]
        if not (refuted and limits):
            return replace(self, refuted_rows=refuted)
        figures = [*filter(None, self.possible_figures([waves for check in checks for waves in check]))]
        doubts = []
        for goal in limits:
            for name in refuted.keys() & {*goal.bands}:
                steps = np.array([_steps(goal, name, each)[refuted[name]] for each in figures])
                doubts.append(
                    _Doubt(goal, name, refuted[name], _SAFETY_FACTOR * np.abs(steps[::2] - steps[1::2]).max(axis=0))
                )
        return replace(self, refuted_rows=refuted, doubts=tuple(doubts))

    def shares(self, number: int) -> ComplexArray:
        """A sample's share x + jy of each misalignment's limit. Its other errors are as they would be without them."""
        generator = np.random.default_rng([self.seed, number, 1])
        return random_shares(
            generator, len(self.misalignments), NORMAL_SIGMA if self.distribution == "normal" else None
        )

    def sample_figures(self, numbers: Sequence[int], samples: Sequence[Waves | None]) -> list[Figures | None]:
        deviated = [
            partial(self._deviated, waves, self.errors(number), self.shares(number))
            for number, waves in zip(numbers, samples, strict=True)
        ]
        found = self.possible_figures([each({}) for each in deviated])
        for place, figures in enumerate(found):
            if figures and (rows := self._deciding_rows(figures)):
                (found[place],) = self.possible_figures([deviated[place](rows)])
        return found

    def aligned_figures(self, errors: RealArray, samples: Sequence[Waves | None]) -> list[Figures | None]:
        none = np.zeros(len(self.misalignments), complex)
        return self.possible_figures(
            [self._deviated(each, row, none, {}) for row, each in zip(errors, samples, strict=True)]
        )

    def misaligned_alone(self, drawn: Waves, numbers: Sequence[int]) -> list[Figures | None]:
        """The figures with each of these misalignments alone at its limit. `drawn` has the round feed's waves."""
        each = _DIAGONAL * np.eye(len(self.misalignments))[list(numbers)]
        return self.possible_figures([self._deviated(drawn, np.zeros(len(self.limits)), shares, {}) for shares in each])

    def refusal(self, number: int) -> str:
        contact = first_contact(replace(self.nominal, deviations=self._deviations(self.shares(number))))
        return f"it {contact}" if contact else super().refusal(number)

    def _deviations(self, shares: ComplexArray) -> tuple[Deviation, ...]:
        return (*self.own, *deviations_of(self.misalignments, shares))

    def _can_be_made(self, number: int) -> bool:
        touches = first_contact(replace(self.nominal, deviations=self._deviations(self.shares(number))))
        return not touches and attempt(self.machined, self.errors(number)) is not None

    def _validation(self, number: int) -> _Validation | None:
        """None if the sample cannot be solved, or has other port modes than the design."""
        shares = self.shares(number)
        found = _Validation({}, {})
        with suppress(InputError), muted_warnings(), listening(None):
            structure = self.machined(self.errors(number), self._deviations(shares))
            for band in self.bands:
                coupled, aligned = correction_for(structure, band.frequencies, band.options(self.tol))
                if len(coupled.frequencies) < len(band.frequencies):
                    return None
                found.added[band.name] = added = self.effects[band.name].added(aligned, shares)[0]
                if (solved := spliced(added, np.arange(len(band.frequencies)), coupled)) is None:
                    return None
                found.solved[band.name] = solved
            return found
        return None

    def _deciding_rows(self, figures: Figures) -> dict[str, IntArray]:
        """By band, the frequencies at which a sample must be solved to know whether it meets the goals."""
        found: dict[str, IntArray] = {}
        for doubt in self.doubts:
            if (rows := doubt.deciding_rows(figures)).size:
                found[doubt.band] = np.union1d(found.get(doubt.band, _NO_ROWS), rows)
        return found

    def _deviated(
        self, waves: Waves | None, errors: RealArray, shares: ComplexArray, solved_rows: Mapping[str, IntArray]
    ) -> Waves | None:
        """A round sample's waves with its deviations; None if these make it impossible."""
        if waves is None or not (self.own or shares.any()):
            return waves
        deviations = self._deviations(shares)
        if shares.any() and first_contact(replace(self.nominal, deviations=deviations)):
            return None
        with suppress(InputError), muted_warnings():
            machined = cache(partial(self.machined, errors, deviations))
            return {
                band.name: self._in_band(band, waves[band.name], shares, machined, solved_rows.get(band.name, _NO_ROWS))
                for band in self.bands
            }
        return None

    def _in_band(
        self,
        band: GoalBand,
        waves: Scattering,
        shares: ComplexArray,
        machined: Callable[[], Structure],
        solved_rows: IntArray,
    ) -> Scattering:
        """To first order in the deviations, but solved at `solved_rows` and wherever the second order is large."""
        level = self.levels[band.name]
        if band.name in self.effects:
            added, rows = self.effects[band.name].added(waves, shares)
            if not (rows := np.union1d(rows, solved_rows)).size:
                return added
            if len(rows) < len(band.frequencies):
                part = self.solved(machined(), replace(band, frequencies=band.frequencies[rows]), level)
                if found := spliced(added, rows, part):
                    return found
        return self.solved(machined(), band, level)


def _steps(goal: Goal, band: str, figures: Figures) -> RealArray:
    """(F,) how far a goal's figure is past its limit."""
    return steps_over(goal, figures[band_key(band)][goal.figure])
