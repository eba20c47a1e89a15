import re

import numpy as np
import pytest

import hornsim
from hornsim.design.starters.input_guide import modes_remark
from hornsim.design.starters.specification import Specification

pytestmark = pytest.mark.filterwarnings("error::hornsim.HornsimWarning")


def test_a_new_horn_meets_its_band_and_gain_with_no_editing(tmp_path):
    band = "85GHz:115GHz"
    with pytest.warns(hornsim.HornsimWarning, match="past ordinary machining"):
        feed = hornsim.new(tmp_path, band=band, gain=22)
    assert hornsim.solve(feed, f"{band}:2001").columns["return_loss_db"].min() > 20
    figures = hornsim.pattern(feed).columns
    assert figures["cross_pol_db"].max() < -25
    assert figures["gain_dbi"][len(feed.frequencies) // 2] == pytest.approx(22, abs=0.2)


def test_a_horn_for_a_wide_band_traps_no_wave(tmp_path):
    feed = hornsim.new(tmp_path, band="8GHz:14GHz", gain=22)
    solution = hornsim.solve(feed)
    assert not solution.resonances["freq_hz"].size and solution.worst_return_loss_db > 25


def test_a_new_horn_is_tuned_with_the_outside_and_the_metal_that_were_asked_for(tmp_path):
    feed = hornsim.new(tmp_path, band="10GHz", gain=14, outside="flange", metal="Stainless steel")
    lines = [line.partition("  #")[0] for line in (tmp_path / "horn.yaml").read_text().splitlines()]
    assert {"outside: flange", "conductivity: stainless-steel"} <= set(lines)
    assert hornsim.pattern(feed).columns["gain_dbi"][0] == pytest.approx(14, abs=0.05)


@pytest.mark.parametrize(("kind", "band", "gain"), [("potter", "9.8GHz:10.2GHz", 16), ("spline", "10GHz", 18)])
def test_a_smooth_horn_has_far_less_cross_polarisation_than_a_plain_cone(tmp_path, kind, band, gain):
    """A cone that carries TE11 alone has about -19 dB."""
    feed = hornsim.new(tmp_path, band=band, gain=gain, kind=kind, outside="flange")
    figures = hornsim.pattern(feed, 10e9).columns
    assert figures["cross_pol_db"][0] < -28 and figures["gain_dbi"][0] == pytest.approx(gain, abs=0.3)
    assert hornsim.solve(feed, 10e9).columns["return_loss_db"][0] > 25
    assert np.diff(feed.sections["outer_radius_mm"]).min() >= 0  # a wall that narrows again traps waves


def test_a_choke_feed_lights_the_dish_that_was_asked_for(tmp_path):
    feed = hornsim.new(tmp_path, band="1.42GHz", taper=12, angle=65, kind="choke")
    assert hornsim.pattern(feed, half_angle=65).columns["edge_taper_db"][0] == pytest.approx(12, abs=0.4)


def test_a_new_horn_has_the_edge_taper_that_was_asked_for(tmp_path):
    feed = hornsim.new(tmp_path, band=(10e9, "12GHz"), taper=12, angle=25)
    assert hornsim.pattern(feed, 11e9, half_angle=25).columns["edge_taper_db"][0] == pytest.approx(12, abs=0.4)


@pytest.mark.parametrize(
    ("asked", "words"),
    [
        ({"band": "1GHz:3GHz", "gain": 20}, "2.4 to 1"),
        ({"band": "9GHz:10GHz"}, "either a gain"),
        ({"band": "9GHz:10GHz", "taper": 10, "angle": 70}, "--kind choke"),
        ({"band": "9GHz:12GHz", "gain": 18, "kind": "potter"}, "1.1 to 1"),
        ({"band": "9GHz:10GHz", "gain": 18, "kind": "poter"}, "did you mean potter"),
        ({"band": "9GHz:10GHz", "gain": 9, "kind": "choke", "outside": "flange"}, "--outside wall"),
        ({"band": "9GHz:10GHz", "gain": 18, "units": "in"}, "--units has no effect"),
    ],
)
def test_a_specification_that_no_such_horn_meets_is_refused(tmp_path, asked, words):
    with pytest.raises(hornsim.InputError, match=words):
        hornsim.new(tmp_path, **asked)


def test_a_new_horn_says_which_modes_of_any_order_its_input_carries(tmp_path):
    feed = hornsim.new(tmp_path, band="10.7GHz:14.5GHz", taper=12, angle=31)
    (line,) = (line for line in (tmp_path / "horn.yaml").read_text().splitlines() if "input_radius:" in line)
    ghz = 299.792458 / (2 * np.pi * feed.sections["outer_radius_mm"][0])  # for each unit of ka
    assert line.endswith(f"TE11, and also TM01 above {2.404826 * ghz:.4g} GHz, TE21 above {3.054237 * ghz:.4g} GHz")


@pytest.mark.parametrize(
    ("ka", "modes"),
    [
        (2.40, "TE11"),
        (2.41, "TE11 TM01"),
        (3.83, "TE11 TM01 TE21"),
        (5.33, "TE11 TM01 TE21 TE01 TM11 TE31 TM21 TE41"),
        (5.53, "TE11 TM01 TE21 TE01 TM11 TE31 TM21 TE41 TE12 TM02"),
    ],
)
def test_a_circular_guide_carries_the_modes_of_the_tables(ka, modes):
    remark = modes_remark(Specification(9e9, 10e9, 20, None, None), ka * 29.9792458 / (2 * np.pi))
    assert sorted(re.findall(r"T[EM]\d+", remark)) == sorted(modes.split())
    assert ("alone" in remark) == (modes == "TE11")
