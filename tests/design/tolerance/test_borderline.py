"""Samples near a limit, which are solved only at the frequencies that may decide them."""

import numpy as np
import pytest

import hornsim

HORN = """
outside: guide
sections:
- {radius: 11, length: 10}
- grooves: {count: 3, pitch: 3, slot: 2, radius: {from: 12.5, to: 16}, depth: {from: 9, to: 7}}
"""
BAND = "11GHz:13GHz:4"


@pytest.mark.parametrize("kind", ["min", "spread"])
def test_a_sample_at_a_limit_has_the_value_and_the_verdict_of_a_whole_solve(write, kind):
    horn = write("horn.yaml", HORN)

    def study(limit, exact):
        goals = f"bands: {{a: '{BAND}'}}\ngoals: [{{figure: return_loss_db, {kind}: {limit}}}]"
        return hornsim.tolerance(horn, write("goals.yaml", goals), samples=24, exact=exact).samples

    column = f"return_loss_db {kind} a"
    whole, predicted = (study(1, exact)[column] for exact in (True, False))  # with no sample near the limit
    worst = np.abs(predicted - whole).argmax()
    limit = (predicted[worst] + whole[worst]) / 2  # the surrogate alone puts this sample on the wrong side
    found = study(limit, exact=False)[column]
    assert abs(found[worst] - whole[worst]) < 0.01 * abs(predicted[worst] - whole[worst])
    assert np.array_equal(found > limit, whole > limit)
