"""Leja points, against their closed form."""

from itertools import islice

import numpy as np
import pytest

from hornsim.numerics.leja import leja_points


def test_the_first_points_are_the_ends_the_middle_and_the_peak_of_the_cubic():
    first, second, third, fourth = islice(leja_points(np.linspace(-1, 1, 2001)), 4)
    assert (first, second, third, abs(fourth)) == pytest.approx((1, -1, 0, 3**-0.5), abs=1e-3)


def test_every_candidate_comes_once():
    candidates = np.linspace(1e-3, 2e-3, 300)
    assert sorted(leja_points(candidates)) == candidates.tolist()
