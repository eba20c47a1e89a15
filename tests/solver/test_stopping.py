"""The adaptive sweep stops when two fits agree and have predicted true solves, and not before."""

import numpy as np
import pytest

from hornsim.solver.sweep.stopping import NextStep, StoppingRule, Validation


def validation(indicator, miss=0.0):
    return Validation(indicator, np.array([indicator, indicator / 100]), np.array([0.0, miss]))


def test_the_first_round_is_never_enough():
    assert StoppingRule(0.9).judge(20, None) is NextStep.REFINE


@pytest.mark.parametrize("tol", [1e-2, 1e-5])
def test_the_fits_must_agree_to_a_tenth_of_the_tolerance(tol):
    assert StoppingRule(tol).judge(20, validation(0.11 * tol)) is NextStep.REFINE
    assert StoppingRule(tol).judge(20, validation(0.09 * tol)) is NextStep.ACCEPT


@pytest.mark.parametrize("miss", [2e-4, np.nan])
def test_fits_that_agree_but_miss_a_true_solve_are_refined(miss):
    assert StoppingRule(1e-3).judge(20, validation(1e-9, miss)) is NextStep.REFINE


@pytest.mark.parametrize("purpose", ["is_lossy", "is_searched"])
def test_loss_and_resonances_ask_for_more_than_the_tolerance_until_rounding_prevents_it(purpose):
    rule = StoppingRule(1e-3, has_probes=True, **{purpose: True})
    next_steps = [rule.judge(20 + 3 * n, validation(5e-5)) for n in range(5)]
    assert next_steps == [NextStep.REFINE] * 4 + [NextStep.ACCEPT]


def test_no_tolerance_is_loose_enough_to_end_a_search_early():
    rule = StoppingRule(0.5, is_searched=True, has_probes=True)
    assert {rule.judge(20 + 3 * n, validation(2e-4)) for n in range(10)} == {NextStep.REFINE}


def test_a_search_without_probes_fits_its_last_samples_too():
    assert StoppingRule(1e-3, is_searched=True).judge(20, validation(1e-6)) is NextStep.FIT_AND_ACCEPT


@pytest.mark.parametrize(
    ("has_probes", "miss", "refit", "accepted"),
    [(True, 0, 1e-6, True), (False, 0, 1e-6, False), (True, 1e-2, 1e-6, False), (True, 0, 3e-5, False)],
)
def test_only_a_validated_search_with_probes_may_accept_a_closer_refit_unseen(has_probes, miss, refit, accepted):
    rule = StoppingRule(1e-3, is_searched=True, has_probes=has_probes)
    assert rule.judge(20, validation(5e-5, miss)) is NextStep.REFINE
    assert rule.accepts_refit(refit) == accepted


def test_a_sub_band_that_does_not_settle_is_halved_but_not_for_ever():
    assert StoppingRule(1e-3).judge(151, validation(0.1)) is NextStep.HALVE
    assert StoppingRule(1e-3).judge(151, validation(1e-6)) is NextStep.ACCEPT
    assert StoppingRule(1e-3, halvings=5).judge(151, validation(0.1)) is NextStep.FIT_AND_ACCEPT
