import numpy as np
import pytest
from exterior.outsides import flat, outside_of
from structures import stack

from hornsim.geometry.outside.kinds import Flange, Outline, Wall

K = 0.2


def flanged(x):
    return stack((14 * x, 3 / x, 20), outside=Flange())


def walled(x):
    return stack((11, 0, 15 * x), (16 * x, 0, 10), outside=Wall(2 / x), conductivity=1e6)


def with_a_rod(x):
    outline = Outline(((30 * x, 3 * x), (20, 3 * x), (20, 16 / x), (-2, 16), (-2, 0)))
    return stack((14, 3 * x, 20), outside=outline)


@pytest.mark.parametrize(("feed", "order"), [(flanged, 1), (walled, 1), (walled, 2), (with_a_rod, 0)])
def test_an_outside_moved_from_another_has_one_derivative_at_any_small_step(feed, order):
    nominal = outside_of(feed(1), K, order=order)

    def derivative(step, **more):
        ahead, behind = (flat(outside_of(feed(1 + s), K, order=order, **more).response(K)) for s in (step, -step))
        return (ahead - behind) / (2 * step)

    fine, coarse = derivative(1e-5, moved_from=nominal), derivative(2e-4, moved_from=nominal)
    assert np.abs(fine - coarse).max() < 1e-5 * np.abs(fine).max()
    assert np.abs(fine - derivative(1e-3)).max() < 3e-3 * np.abs(fine).max()


def test_a_body_whose_apertures_gain_an_edge_is_meshed_afresh():
    plain, coaxial = (stack((14, inner, 25), outside=Wall(2)) for inner in (0, 3))
    found = outside_of(coaxial, K, moved_from=outside_of(plain, K)).response(K)
    assert flat(found) == pytest.approx(flat(outside_of(coaxial, K).response(K)), abs=1e-12)
