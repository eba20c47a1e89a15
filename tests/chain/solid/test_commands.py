"""Whole commands on a coaxial feed with a side arm, whose tube passes through the short."""

import numpy as np
import pytest

import hornsim
from hornsim.chain.solid import isolated

HORN = """frequencies: [8.45GHz]
outside: flange
conductivity: aluminium
parameters: {back: 20, front: 25}
transition: [{side_arm: {rectangular: WR112, back: back, front: front}}]
sections: [{radius: 11.5, length: 20}, {radius: 15, length: 30}]
"""


@pytest.fixture
def feed(write):
    write("rod.yaml", "start: 0\nsections: [{radius: 4.2, bore: 3.6, length: 20}]")
    return write("horn.yaml", HORN).parent


def test_the_cut_off_bore_is_drawn_as_far_as_the_short_and_holds_no_field(feed):
    found = hornsim.fields(feed, 8.45e9).section()
    level = np.linalg.norm(found.e, axis=0)[found.z < 0]
    assert level[:, abs(found.r) < 3.5].max() < 1e-3 * np.nanmax(level)
    assert np.isnan(level[:, abs(abs(found.r) - 3.9) < 0.25]).all()


def test_moving_the_short_needs_no_finite_elements_and_follows_its_derivative(feed, monkeypatch):
    hornsim.solve(feed)
    monkeypatch.setattr(isolated, "run_isolated", None)
    derivative = hornsim.gradient(feed, figures=["s11_re"]).slopes["s11_re"][0, 0]
    less, more = (hornsim.solve(hornsim.load(feed, parameters={"back": back})).s[0, 0, 0] for back in (19.9, 20.1))
    assert derivative == pytest.approx((more - less).real / 0.2, rel=0.02)
