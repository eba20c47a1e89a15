"""A tube that a deviation moves, where it passes a side arm."""

import pytest

import hornsim
from hornsim.api.feed import structure_and_frequencies
from hornsim.geometry.displacement.side_entry import eccentricity_left_out

HORN = """transition: [{side_arm: {rectangular: WR112, back: 18, front: 20}}]
sections: [{radius: 14, length: 30}]
"""
TUBE = "{start: 0, sections: [{tube: {bore: 3, wall: 1, length: 20}}]}"
OFFSET = "offset: [0.03, 0.04]"


@pytest.mark.parametrize(
    ("deviations", "expected"),
    [
        (f"{{of: rod, {OFFSET}}}", 0.05 / 10),
        (f"{{of: rod, {OFFSET}}}, {{of: wall, {OFFSET}}}", 0),
        ("{of: rod, tilt: [0.1, 0]}", 0),
    ],
)
def test_what_is_left_out_is_the_offset_from_the_wall_over_the_gap(write, deviations, expected):
    feed = hornsim.load(write("horn.yaml", f"{HORN}deviations: [{deviations}]"), write("rod.yaml", TUBE))
    assert eccentricity_left_out(structure_and_frequencies(feed, 8.4e9)[0]) == pytest.approx(expected)
