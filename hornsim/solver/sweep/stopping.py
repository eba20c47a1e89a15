"""When the adaptive sampling of a sub-band has enough true solves.

The error indicator is the difference between two fits through the same samples with different nodes. Two fits can
agree and both be wrong, so they are also validated: they must have predicted the true solves that came after them.
"""

import math
from enum import Enum, auto
from typing import NamedTuple

import numpy as np

from hornsim.arrays import RealArray

# A search goes on until the fits agree to this: the skirt of a resonance with a Q of 1e7, half way between samples.
# So does a lossy sweep, since its loss is the little by which the waves' squares fall short of 1.
FAINTEST_SKIRT = 1e-5
LOOSEST_SEARCH = 1e-4  # no tolerance excuses a search from this

_TOLERANCE_SHARE = 0.1  # that interpolation may take, which leaves the rest to the basis
_VALIDATION_SLACK = 5.0  # a fit may miss a new solve by so many times the indicator there, which is only an estimate
_MOST_FAINT_ROUNDS = 4  # once the fits are within the tolerance, since rounding can keep them apart
_MOST_SAMPLES = 150  # beyond this the fit costs more than it saves
_MOST_HALVINGS = 5  # a searched sub-band that still fails holds noise, which no halving would mend


class Validation(NamedTuple):
    """How a fit did on true solves that it had not seen."""

    largest_indicator: float  # anywhere in the sub-band
    indicators: RealArray  # at each of the new solves
    misses: RealArray  # the fit's true error at each


class NextStep(Enum):
    """What a sampler does next."""

    ACCEPT = auto()  # keep the fit as it is
    FIT_AND_ACCEPT = auto()  # fit once more, with the new samples, and take no others
    REFINE = auto()  # fit again, and unless `accepts_refit`, sample where the indicator is largest
    HALVE = auto()  # give the sub-band up for its two halves


class StoppingRule:
    """Judges one sub-band's rounds of true solves in turn."""

    def __init__(
        self,
        tol: float,
        *,
        is_searched: bool = False,
        is_lossy: bool = False,
        has_probes: bool = False,
        halvings: int = 0,
    ) -> None:
        # The indicator must come under `required`, and is brought under `target` unless rounding prevents that.
        self.required = min(_TOLERANCE_SHARE * tol, LOOSEST_SEARCH if is_searched else math.inf)
        self.target = min(self.required, FAINTEST_SKIRT if is_searched or is_lossy else math.inf)
        self._is_searched = is_searched
        self._has_probes = has_probes
        self._may_halve = halvings < _MOST_HALVINGS
        self._faint_rounds = 0
        self._is_validated = False

    def judge(self, sample_count: int, validation: Validation | None) -> NextStep:
        """What to do after a round, which brings the samples to this count. The first round has no fit to validate."""
        indicator = validation.largest_indicator if validation else math.inf
        if self._faint_rounds or indicator <= self.required:
            self._faint_rounds += 1
        if self._faint_rounds > _MOST_FAINT_ROUNDS:
            self.target = self.required
        self._is_validated = validation is not None and indicator <= self.required and self._predicted(validation)
        if self._is_validated and indicator <= self.target:
            # Without probes a faint resonance may show in the last samples alone, so a search fits those too.
            return NextStep.FIT_AND_ACCEPT if self._is_searched and not self._has_probes else NextStep.ACCEPT
        if sample_count > _MOST_SAMPLES:
            return NextStep.HALVE if self._may_halve else NextStep.FIT_AND_ACCEPT
        return NextStep.REFINE

    def accepts_refit(self, largest_indicator: float) -> bool:
        """Whether the fit that was made after REFINE needs no validation of its own.

        Once a fit with probes is validated, they have shown a search every trapped wave.
        """
        return self._is_validated and self._is_searched and self._has_probes and largest_indicator <= self.target

    def _predicted(self, validation: Validation) -> bool:
        allowed = np.maximum(self.target, _VALIDATION_SLACK * validation.indicators)
        return bool((validation.misses <= allowed).all())
