import pytest

import hornsim


@pytest.mark.parametrize("band", ["10.7e9:14.5e9", "85GHz:115GHz"])
def test_a_new_horn_meets_its_band_and_gain_with_no_editing(tmp_path, band):
    feed = hornsim.new(tmp_path, band=band, gain=22)
    assert hornsim.solve(feed, f"{band}:2001").columns["return_loss_db"].min() > 20
    figures = hornsim.pattern(feed).columns
    assert figures["cross_pol_db"].max() < -25
    assert figures["gain_dbi"][len(feed.frequencies) // 2] == pytest.approx(22, abs=0.2)


def test_a_new_horn_has_the_edge_taper_that_was_asked_for(tmp_path):
    feed = hornsim.new(tmp_path, band=(8e9, "14GHz"), taper=12, angle=25)
    assert hornsim.pattern(feed, 11e9, half_angle=25).columns["edge_taper_db"][0] == pytest.approx(12, abs=0.4)


@pytest.mark.parametrize(
    ("wish", "words"),
    [
        ({"band": "1GHz:3GHz", "gain": 20}, "2.4 to 1"),
        ({"band": "9GHz:10GHz"}, "either a gain"),
        ({"band": "9GHz:10GHz", "taper": 10, "angle": 70}, "choke_feed"),
    ],
)
def test_a_wish_that_no_such_horn_meets_is_refused(tmp_path, wish, words):
    with pytest.raises(hornsim.InputError, match=words):
        hornsim.new(tmp_path, **wish)
