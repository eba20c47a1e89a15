"""A micrometre on a round dimension changes a feed by a micrometre, or there is a warning."""

from pathlib import Path

import pytest
import shapely

import hornsim
from hornsim.api.feed import check_plausible

INPUTS = Path(__file__).parents[1] / "data" / "inputs"
SLOT = [{"radius": 10, "length": 8}, {"radius": 14, "length": 4}, {"radius": 10, "length": 8}]


def test_a_window_that_passes_a_step_still_fills_the_wider_guide():
    for thickness in (10, 10.00001, 10.001):
        feed = hornsim.load(INPUTS / "window_past_step", parameters={"t": thickness})
        assert hornsim.solve(feed).columns["return_loss_db"][0] == pytest.approx(14.4, abs=0.05)


def test_a_washer_across_a_step_is_the_two_filled_sections():
    def horn(filled, parts):
        sizes = [(10, 6, {}), (10, 2, filled), (12, 3, filled), (12, 9, {})]
        sections = [{"radius": radius, "length": length, **filling} for radius, length, filling in sizes]
        return hornsim.load({"outside": "guide", "sections": sections, "parts": parts})

    as_part = hornsim.solve(horn({}, [{"washer": {"eps_r": 2, "start": 6, "thickness": 5}}]), 12e9)
    assert as_part.s == pytest.approx(hornsim.solve(horn({"eps_r": 2}, []), 12e9).s, abs=1e-3)


def test_a_washer_that_just_leaves_its_slot_is_warned_of():
    with pytest.warns(hornsim.HornsimWarning, match="misses the face at z = 12 mm by 0.001 mm"):
        hornsim.load({"sections": SLOT, "parts": [{"washer": {"eps_r": 2, "start": 8, "thickness": 4.001}}]})


@pytest.mark.parametrize(("start", "length", "end"), [(0.001, 5, "input"), (5, 14.999, "aperture")])
def test_a_rod_that_all_but_reaches_a_port_is_warned_of(start, length, end):
    with pytest.warns(hornsim.HornsimWarning, match=f"stops 0.001 mm short of the {end}"):
        hornsim.load({"sections": SLOT}, {"start": start, "sections": [{"radius": 2, "length": length}]})


def test_a_choke_whose_floor_is_the_side_of_a_slot_is_warned_of():
    choke = {"chokes": {"count": 1, "wall": 1, "width": 2, "depth": 8}}
    with pytest.warns(hornsim.HornsimWarning, match="no metal parts the two"):
        hornsim.load({"outside": "flange", "sections": [*SLOT, choke]})


@pytest.mark.parametrize("shift", [-0.001, 0.001])
@pytest.mark.parametrize(
    "sections",
    [
        [{"radius": 10, "length": 8}, {"radius": "10 + d", "length": 8}, {"radius": 14, "length": 12}],
        [{"radius": 10, "length": "10 + d"}, {"radius": 14, "length": 12}],
        [{"radius": 12, "length": 8}, {"radius": 16, "length": 4}, {"radius": 12, "length": "12 + d"}],
        [{"radius": 10, "length": 8}, {"cone": {"to": 14, "length": 8}}, {"radius": "14 + d", "length": 4}],
    ],
    ids=["equal radii", "a run as long as its radius", "a last tooth", "a cone's end"],
)
def test_an_outside_wall_moves_no_further_than_the_inside(sections, shift):
    horn = {"outside": {"wall": 2}, "parameters": {"d": 0}, "sections": sections}
    first, second = (
        shapely.LineString(check_plausible(hornsim.load(horn, parameters={"d": d})).body_outline) for d in (0, shift)
    )
    assert first.hausdorff_distance(second) < 0.01


def test_a_feed_driven_with_tem_has_its_open_mouth_checked():
    """The rod ends, so that TM01 alone reaches the mouth, where TEM does not exist."""
    with pytest.warns(hornsim.HornsimWarning, match="an open mouth would send back"):
        found = hornsim.solve(INPUTS / "tem_mouth", 12e9, mode="TEM")
    reflected, onward = found.wave(1, "TEM", from_mode="TEM"), found.wave(2, "TM01", from_mode="TEM")
    assert abs(reflected[0]) ** 2 + abs(onward[0]) ** 2 == pytest.approx(1, abs=1e-4)
