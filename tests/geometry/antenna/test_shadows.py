"""The shadows on the aperture, against their closed forms."""

import math

import numpy as np
import pytest

from hornsim.geometry.antenna.shadows import shadow_cells, shadows
from hornsim.geometry.antenna.surfaces import MainReflector, Subreflector, width_of
from hornsim.geometry.antenna.system import FeedMount, ReflectorSystem, Strut

MAIN = MainReflector(400, 1000, 1000)
HORN = FeedMount(0.0, outline=((0.0, 30.0), (-80.0, 12.0)))


def test_a_feed_at_the_prime_focus_shadows_its_widest_circle():
    ((points, areas),) = shadow_cells(ReflectorSystem(MAIN, feed=HORN), 7.0)
    assert areas.sum() == pytest.approx(math.pi * 30**2, rel=1e-3)
    assert areas @ points == pytest.approx([0, 0, 0], abs=1e-6)


def test_an_offset_dish_with_clearance_has_none():
    assert not shadows(ReflectorSystem(MainReflector(600, 1000, 1000, offset=540), feed=HORN))


def test_a_feed_near_a_subreflector_throws_a_wider_shadow_than_that():
    sub = Subreflector(2.0, (0.0, 0.0, -100.0), 0.0, 20.0)
    own, *others = shadows(ReflectorSystem(MAIN, sub, HORN))
    radius = 2 * 400 * math.tan(math.atan(30 / 100) / 2)
    assert own.region.area == pytest.approx(math.pi * width_of(sub) ** 2 / 4, rel=1e-3)
    assert sum(each.region.area for each in (own, *others)) == pytest.approx(math.pi * radius**2, rel=1e-3)


def test_an_upright_strut_shadows_the_wedge_behind_it_as_the_focus_sees_it():
    strut = Strut((200.0, 0.0, 200**2 / 1600 - 400), (200.0, 0.0, 50.0), 10.0)
    _, wedge = shadows(ReflectorSystem(MAIN, struts=(strut,)))
    assert wedge.region.area == pytest.approx(np.arcsin(5 / 200) * (500**2 - 200**2), rel=0.02)
