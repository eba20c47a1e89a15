"""What spares the outside's cost must not change its loads."""

import numpy as np
import pytest
from exterior.outsides import flat, outside_of
from structures import stack

from hornsim.exterior.interpolation import interpolate_responses
from hornsim.exterior.ring_kernels import midpoint_counts, midpoint_kernels, phasors
from hornsim.geometry.outside.kinds import Flange, Outline, Wall
from hornsim.solver.blocks.band import make_band
from hornsim.solver.blocks.levels import LEVELS
from hornsim.solver.setup import Problem
from hornsim.solver.system.network import Network


def test_the_table_gives_the_exponential():
    x = np.random.default_rng(0).uniform(-300, 300, 1000)
    assert phasors(x) == pytest.approx(np.exp(-1j * x), abs=1e-12)


@pytest.mark.parametrize("order", [0, 1, 7])
def test_few_angles_serve_rings_that_are_far_apart(order):
    rng, folds = np.random.default_rng(order), 12
    first, second = rng.uniform(0, 80, (2, 150, 1)) + 1j * np.exp(rng.uniform(-3, 4, (2, 150, 1)))
    for pair in zip(first, second, strict=True):
        count = int(np.ceil(midpoint_counts(1.0, *pair, folds, order)[0]))
        few, many = (midpoint_kernels(1.0, *pair, n, False, order) for n in (count, 2 * count + 60))
        assert np.abs(few - many).max() * abs(pair[0] - pair[1])[0] < np.exp(-folds)


@pytest.mark.parametrize("outside", [Flange(), Wall(2)])
def test_a_few_loads_give_those_between_them(outside):
    exterior, asked = outside_of(stack((11, 0, 15), (16, 0, 25), outside=outside, conductivity=1e6), 0.28), []

    def solve(wavenumbers):
        asked.extend(wavenumbers)
        return map(exterior.response, wavenumbers)

    assert interpolate_responses(solve, exterior.echo_path, 0.2, 0.28, 8, 1e-5) is None and not asked
    fit = interpolate_responses(solve, exterior.echo_path, 0.2, 0.28, 100, 1e-5)
    assert len(asked) < 20
    for k in (0.2, 0.2013, 0.233, 0.26, 0.2791):
        assert flat(fit(k)) == pytest.approx(flat(exterior.response(k)), abs=1e-5)


@pytest.mark.parametrize("width", [1e-7, 0.001, 0.005, 0.02])
def test_a_narrow_band_takes_few_solves(width):
    exterior, asked = outside_of(stack((11, 0, 15), (16, 0, 25), outside=Wall(2)), 0.28, level=1), []

    def solve(wavenumbers):
        asked.extend(wavenumbers)
        return map(exterior.response, wavenumbers)

    fit = interpolate_responses(solve, exterior.echo_path, 0.25, 0.25 + width, 12, 1e-5)
    assert len(asked) <= 6
    for k in 0.25 + width * np.array([0.1, 0.37, 0.85]):
        assert flat(fit(k)) == pytest.approx(flat(exterior.response(k)), abs=1e-5)


def test_a_sharp_resonance_is_followed_and_a_kink_is_not_fitted():
    exterior = outside_of(stack((11, 0, 15), outside=Flange()), 0.28)

    def fitted(addition):
        def response(k):
            plain = exterior.response(k)
            return plain._replace(admittance=plain.admittance + addition(k - 0.2345))

        return interpolate_responses(lambda ks: map(response, ks), exterior.echo_path, 0.2, 0.28, 30, 1e-5)

    at_resonance = fitted(lambda offset: 1e-5 / (1e-5 + 1j * offset))(0.2345)
    assert at_resonance.admittance == pytest.approx(exterior.response(0.2345).admittance + 1, abs=1e-4)
    assert fitted(lambda offset: abs(offset) ** 0.5) is None


@pytest.mark.parametrize(("width", "is_pocket"), [(1, True), (8, False)])
def test_an_outside_with_a_pocket_offers_no_fit(width, is_pocket):
    grooved = Outline(((20, 20), (12, 20), (12, 15), (12 - width, 15), (12 - width, 20), (-2, 20), (-2, 0)))
    assert (outside_of(stack((11, 0, 20), outside=grooved), 0.2, level=1).echo_path is None) == is_pocket


def test_designs_share_an_outside_only_if_it_is_the_same():
    def exterior(throat=9, front=18, conductivity=None):
        outline = Outline(((40, front), (-2, front), (-2, 0)))
        feed = stack((throat, 0, 10), (14, 0, 30), outside=outline, conductivity=conductivity)
        return Network(Problem(feed, make_band(np.array([0.25]), 3), LEVELS[0])).exterior

    first = exterior()
    assert exterior(throat=10) is first
    assert exterior(front=18.001) is not first and exterior(conductivity=1e6) is not first
