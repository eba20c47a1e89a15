"""The clear sky, against values calculated with the package itur 0.4.0 (ITU-R P.676-12)."""

import numpy as np
import pytest

from hornsim.reflectors.sky.clear import clear_sky, sky_warning
from hornsim.reflectors.sky.gases import dry_air, water_vapour

OVERHEAD = np.array(1.0)


def test_the_zenith_has_the_brightness_of_the_recommendation():
    sky = clear_sky(np.array([4, 12, 20, 22.2, 30, 44, 90]) * 1e9)
    assert sky.brightness(OVERHEAD) == pytest.approx([5.1, 6.4, 17.6, 31.5, 16.7, 36.4, 47.7], abs=0.05)


def test_the_specific_attenuation_is_the_sum_of_the_lines():
    ghz = np.array([1, 12, 22.235, 60, 118.75, 183.31, 340, 900])
    expected = [0.005439563, 0.01823365, 0.1922707, 14.77832, 1.948928, 28.02047, 9.261534, 106.9579]
    assert dry_air(ghz).db_per_km + water_vapour(ghz).db_per_km == pytest.approx(expected, rel=1e-6)


@pytest.mark.parametrize(
    ("ghz", "elevation", "db"), [(12, 0, 3.763), (12, 1, 2.054), (12, 5, 0.651), (30, 10, 1.320), (60, 90, 155.05)]
)
def test_the_slant_path_is_that_of_a_ray_traced_through_922_layers(ghz, elevation, db):
    loss = clear_sky(np.array([ghz * 1e9])).attenuation_db(np.sin(np.radians(elevation)))
    assert loss == pytest.approx([db], rel=0.05)


@pytest.mark.parametrize("zenith", [0, 2, 10, 200])
def test_a_given_zenith_holds_at_every_frequency_and_the_horizon_is_no_darker(zenith):
    brightness = clear_sky(np.array([0.4e9, 12e9, 60e9]), zenith).brightness(np.array([[1, 0.5], [0, -0.5]]))
    assert brightness[:, 0, 0] == pytest.approx([zenith] * 3, abs=1e-9)
    assert (np.diff(brightness.reshape(3, 4)) >= 0).all() and brightness.max() <= 275


def test_frequencies_outside_the_recommendation_are_warned_of():
    assert sky_warning(np.array([1e9, 350e9]), "--sky") is None
    assert "Galaxy" in sky_warning(np.array([0.432e9]), "--sky")
    assert "extrapolated" in sky_warning(np.array([460e9]), "--sky")
