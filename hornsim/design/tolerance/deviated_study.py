"""A tolerance study of a feed that is not round: it has deviations of its own, or errors that take it off its axis."""

from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cache, partial

import numpy as np

from hornsim.arrays import ComplexArray, RealArray
from hornsim.design.goals.assess import Figures
from hornsim.design.goals.goal import GoalBand
from hornsim.design.tolerance.deviation_effects import BandDeviations, deviations_of, random_shares
from hornsim.design.tolerance.study import NORMAL_SIGMA, Study, Waves
from hornsim.errors import InputError, muted_warnings
from hornsim.geometry.deviations import Deviation
from hornsim.geometry.displacement.contact import first_contact
from hornsim.geometry.machining.alignment import Misalignment
from hornsim.geometry.structure import Structure
from hornsim.solver.scattering import Scattering
from hornsim.solver.splicing import spliced

_DIAGONAL = (1 + 1j) / 2**0.5  # the direction of an error that is taken alone, which then has parts along x and y


@dataclass(frozen=True)
class DeviatedStudy(Study):
    """Its `nominal` and its `waves` are of the round feed, to which the deviations are added for each figure."""

    own: tuple[Deviation, ...]  # the design's
    misalignments: tuple[Misalignment, ...]
    effects: Mapping[str, BandDeviations]  # by band; with none, every sample is solved in full

    def shares(self, number: int) -> ComplexArray:
        """A sample's share x + jy of each misalignment's limit. Its other errors are as they would be without them."""
        generator = np.random.default_rng([self.seed, number, 1])
        return random_shares(
            generator, len(self.misalignments), NORMAL_SIGMA if self.distribution == "normal" else None
        )

    def sample_figures(self, numbers: Sequence[int], samples: Sequence[Waves | None]) -> list[Figures | None]:
        pairs = zip(numbers, samples, strict=True)
        return self.possible_figures([self._deviated(each, self.errors(n), self.shares(n)) for n, each in pairs])

    def aligned_figures(self, errors: RealArray, samples: Sequence[Waves | None]) -> list[Figures | None]:
        none = np.zeros(len(self.misalignments), complex)
        return self.possible_figures(
            [self._deviated(each, row, none) for row, each in zip(errors, samples, strict=True)]
        )

    def misaligned_alone(self, drawn: Waves, numbers: Sequence[int]) -> list[Figures | None]:
        """The figures with each of these misalignments alone at its limit. `drawn` has the round feed's waves."""
        each = _DIAGONAL * np.eye(len(self.misalignments))[list(numbers)]
        return self.possible_figures([self._deviated(drawn, np.zeros(len(self.limits)), shares) for shares in each])

    def refusal(self, number: int) -> str:
        deviations = (*self.own, *deviations_of(self.misalignments, self.shares(number)))
        contact = first_contact(replace(self.nominal, deviations=deviations))
        return f"it {contact}" if contact else super().refusal(number)

    def _deviated(self, waves: Waves | None, errors: RealArray, shares: ComplexArray) -> Waves | None:
        """A round sample's waves with its deviations; None if these make it impossible."""
        if waves is None or not (self.own or shares.any()):
            return waves
        deviations = (*self.own, *deviations_of(self.misalignments, shares))
        if shares.any() and first_contact(replace(self.nominal, deviations=deviations)):
            return None
        with suppress(InputError), muted_warnings():
            machined = cache(partial(self.machined, errors, deviations))
            return {band.name: self._in_band(band, waves[band.name], shares, machined) for band in self.bands}
        return None

    def _in_band(
        self, band: GoalBand, waves: Scattering, shares: ComplexArray, machined: Callable[[], Structure]
    ) -> Scattering:
        """To first order in the deviations where that holds, and else by solving."""
        level = self.levels[band.name]
        if band.name in self.effects:
            added, rows = self.effects[band.name].added(waves, shares)
            if not rows.size:
                return added
            if len(rows) < len(band.frequencies):
                part = self.solved(machined(), replace(band, frequencies=band.frequencies[rows]), level)
                if found := spliced(added, rows, part):
                    return found
        return self.solved(machined(), band, level)
