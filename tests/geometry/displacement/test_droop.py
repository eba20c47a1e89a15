"""A rod's droop, against the formulas for a uniform beam."""

import numpy as np
import pytest

from hornsim.geometry.deviations import Droop, Weight
from hornsim.geometry.displacement.beam import deflection

ALUMINIUM = Weight(2700.0, 69.0, (0.0, -1.0))
LENGTH = 150.0


def tube(bore, radius, start=0.0):
    return np.array([1j * bore, LENGTH + 1j * bore, LENGTH + 1j * radius, 1j * radius]) + start


def load_over_stiffness(bore, radius):
    """w/EI in 1/mm³."""
    return 2700 * 9.80665 / 69e12 * 4 / (radius**2 + bore**2)


@pytest.mark.parametrize(
    ("supports", "coefficient"),
    [
        ((), 1 / 8),
        (((LENGTH, LENGTH),), 1 / 8),
        (((0, 0), (LENGTH, LENGTH)), 5 / 384),
        (((0, 1e-9), (LENGTH - 1e-9, LENGTH)), 1 / 384),
        (((0, 1e-9), (LENGTH, LENGTH)), 1 / 184.63),
    ],
    ids=["cantilever", "held at its far end", "on two supports", "clamped at both ends", "propped"],
)
@pytest.mark.parametrize("bore", [0.0, 0.4])
def test_the_greatest_deflection_is_that_of_beam_theory(supports, coefficient, bore):
    centre = deflection(tube(bore, 0.5), Droop(ALUMINIUM, supports)).centre
    assert centre.imag.min() == pytest.approx(-coefficient * load_over_stiffness(bore, 0.5) * LENGTH**4, rel=1e-3)
    assert not centre.real.any()


def test_a_rod_is_straight_where_it_is_clamped_and_droops_by_what_stands_free():
    z, centre = deflection(tube(0, 0.5, start=20), Droop(ALUMINIUM, ((20, 50),)))
    assert not centre[z <= 50].any()
    assert centre[-1].imag == pytest.approx(-load_over_stiffness(0, 0.5) * 120**4 / 8, rel=1e-3)


def test_a_given_droop_has_the_shape_of_a_cantilever():
    z, centre = deflection(tube(0, 1), Droop((0.3, -0.4)))
    x = z / LENGTH
    assert centre == pytest.approx((0.3 - 0.4j) * x**2 * (6 - 4 * x + x**2) / 3, abs=1e-5)


def test_a_disk_at_the_tip_adds_its_weight():
    outline = np.array([0, LENGTH + 0.01, LENGTH + 0.01 + 10j, LENGTH + 10j, LENGTH + 0.5j, 0.5j])
    as_length = 0.01 * (10 / 0.5) ** 2  # of bare rod that weighs as much
    expected = load_over_stiffness(0, 0.5) * (LENGTH**4 / 8 + as_length * LENGTH**3 / 3)
    assert -deflection(outline, Droop(ALUMINIUM)).centre[-1].imag == pytest.approx(expected, rel=1e-3)
