"""A starting horn is matched at the port that was asked for."""

from itertools import pairwise

import numpy as np
import pytest
import yaml

import hornsim
from hornsim.design.goals.read import read_goals
from hornsim.design.starters.ports import parse_port
from hornsim.design.starters.tuning import coarse_solve
from hornsim.geometry.transition.shapes import Circle, Rectangle

pytestmark = pytest.mark.filterwarnings("error::hornsim.HornsimWarning")


def test_a_horn_is_matched_at_its_flange_by_steps_that_the_cutter_can_mill(tmp_path):
    """WR75 straight into the horn's guide reflects about 0.4, which is 8 dB."""
    feed = hornsim.new(tmp_path, band="10.7GHz:14.5GHz", gain=19, input="wr-75", cutter="3mm")
    port, *steps = feed._merged.transition
    assert port.shape == Rectangle(19.05, 9.525)
    assert steps and all(step.shape.corner == 3 for step in steps)
    assert all(a.shape.broad <= b.shape.broad and a.shape.narrow <= b.shape.narrow for a, b in pairwise(steps[1:]))
    assert hornsim.solve(feed, "10.7GHz:14.5GHz:9", tol=1e-2).worst_return_loss_db > 24
    assert hornsim.pattern(feed, 12.6e9, tol=1e-2).columns["gain_dbi"][0] == pytest.approx(19, abs=0.2)


@pytest.mark.parametrize(
    ("band", "gain", "diameter"),
    [("10.7GHz:12.75GHz", 19, 17.5), ("10GHz", 19, 35)],
)
def test_a_horn_is_matched_to_a_circular_guide_and_stays_round(tmp_path, band, gain, diameter):
    feed = hornsim.new(tmp_path, band=band, gain=gain, input=diameter, outside="flange")
    assert feed._merged.is_round and feed.sections["outer_radius_mm"][0] == diameter / 2
    assert hornsim.solve(feed).worst_return_loss_db > 26


@pytest.mark.parametrize(
    ("given", "shape"),
    [
        ("WG16", Rectangle(22.86, 10.16)),
        ("wc 69", Circle(0.344 * 25.4)),
        ("0.9x0.4in", Rectangle(22.86, 10.16)),
        ("10.16 mm × 2.286cm", Rectangle(22.86, 10.16)),
        ((22.86, "0.4in"), Rectangle(22.86, 10.16)),
        ("3/4in", Circle(9.525)),
        (17.5, Circle(8.75)),
    ],
)
def test_a_guide_is_given_by_its_name_or_its_size(given, shape):
    found = parse_port(given).shape
    assert type(found) is type(shape)
    assert np.allclose(list(vars(found).values()), list(vars(shape).values()))


@pytest.mark.parametrize(
    ("asked", "words"),
    [
        ({"input": "WR42"}, r"WR42 is cut off at 14\.05 GHz.*take WR75"),
        ({"input": "WR90"}, r"overmoded.*TE20 above 13\.11 GHz; take WR75"),
        ({"input": "30mm"}, r"TM11 above 12\.19 GHz; take WC80"),
        ({"input": "0.75x0.375"}, "check the units"),
        ({"input": "WR75", "band": "8GHz:16GHz"}, "design for part of it"),
        ({"input": "WR76"}, "--input: .*did you mean WR75"),
        ({"input": "coax"}, "--input: 'coax' is not an input"),
        ({"input": "0mm"}, "above zero"),
        ({"input": "WR75", "cutter": 6}, r"--cutter: .*under 5\.\d+ mm"),
        ({"input": "WR75", "cutter": -1}, "--cutter: .*above zero"),
        ({"input": "WC80", "cutter": 2}, "--cutter has no effect"),
        ({"input": "probe"}, "1.12 to 1"),
        ({"input": "septum", "band": "10GHz", "cutter": 5}, r"--cutter: .*under 3\.8"),
        ({"input": "septum", "band": "10GHz", "stock": 1}, "leave out --stock"),
    ],
)
def test_a_port_that_cannot_serve_is_refused_with_the_cure(tmp_path, asked, words):
    with pytest.raises(hornsim.InputError, match=words):
        hornsim.new(tmp_path, **{"band": "10.7GHz:14.5GHz", "gain": 19} | asked)
    assert not list(tmp_path.iterdir())


def test_a_probe_stands_on_fifty_ohms_in_a_guide_that_carries_te11_alone(tmp_path):
    feed = hornsim.new(tmp_path, band="10GHz:10.5GHz", gain=19, input="probe")
    (probe,) = feed._merged.transition
    assert 59.958 * np.log(probe.hole / probe.radius) == pytest.approx(50, abs=0.1)
    ka = 2 * np.pi * feed.sections["outer_radius_mm"][0] / np.array([29.979, 28.552])
    assert ka[0] > 1.841 and ka[1] < 2.405
    assert {"probe_length", "probe_back"} <= set(yaml.safe_load((tmp_path / "goals.yaml").read_text())["variables"])


def test_a_milled_septum_gives_each_port_one_hand(tmp_path):
    feed = hornsim.new(tmp_path, band="10GHz", gain=19, input="septum", cutter=2)
    found = coarse_solve(feed._merged, [10e9])
    waves = {wave[:2]: value for wave, value in zip(found.waves, found.s[0, :, 0], strict=True)}
    weak, strong = sorted(abs(waves[3, "TE11"] + turn * waves[3, "TE11s"]) for turn in (1j, -1j))
    assert 20 * np.log10(max(abs(waves[1, "TE10"]), abs(waves[2, "TE10"]))) < -25
    assert 20 * np.log10((strong + weak) / (strong - weak)) < 0.5
    assert {"isolation_db", "boresight_axial_ratio_db"} <= {
        goal.figure for goal in read_goals(tmp_path / "goals.yaml").goals
    }
