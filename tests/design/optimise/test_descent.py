"""The steps of the local search, on formulas in place of solves."""

from types import SimpleNamespace

import numpy as np
import pytest

from hornsim.design.goals.goal import Goal
from hornsim.design.optimise import descent
from hornsim.design.optimise.merit import TermGroup


def walked(monkeypatch, groups, start, steps=40):
    """`groups` gives one for each goal, with its Jacobian."""
    goals = [Goal("figure", "max", 0.0, ("band",), 1.0, True, "")] * len(groups(start))
    coarse = SimpleNamespace(problem=None, goals=goals, at=groups, linearised=groups, groups=lambda found: found)
    monkeypatch.setattr(descent, "NearbyDesigns", lambda *_: None)
    walk, state = descent.Descent(coarse, 0.5, False, None), descent.Iterate(start)
    for _ in range(steps):
        if (state := walk.iterate(state, np.zeros((len(start),) * 2), needs_secant=False)).is_last:
            break
    return state


def test_the_greatest_of_three_distances_is_least_at_the_circumcentre(monkeypatch):
    corners = np.exp(1j * np.array([0.3, 2.0, 4.4])) + (0.4 + 0.7j)
    derivatives = 10 * np.outer([1, 1j], np.ones(3))

    def groups(x, *_):
        return [TermGroup(0, 10 * (complex(*x) - corners), np.zeros(3), derivatives)]

    state = walked(monkeypatch, groups, [0.9, 0.1])
    assert state.x == pytest.approx([0.4, 0.7], abs=1e-3)


def test_a_lobe_that_is_born_on_the_way_is_crossed_and_brought_down(monkeypatch):
    def groups(x, *_):
        lobe = (60 - 80 * x[1], [[0.0], [-80.0]]) if x[0] > 0.3 else (-5.0, [[0.0], [0.0]])
        rows = [(80 - 100 * x[0], [[-100.0], [0.0]]), lobe]
        return [
            TermGroup(n, np.array([value]), np.zeros(1), np.array(derivatives))
            for n, (value, derivatives) in enumerate(rows)
        ]

    assert max(walked(monkeypatch, groups, [0.1, 0.1]).worst) < 0
