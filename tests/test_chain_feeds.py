"""Random feeds with a transition or a circuit on a port. `benchmarks/round_feeds.py 1000 1099` solves a hundred."""

import pytest
from feed_checks import check_feed
from random_feeds import CAD_JUNCTIONS, CIRCUITS, TRANSITIONS, random_feed

from hornsim.reading.load import read_source

# Quick ones, which between them have every feature.
SEEDS = (1004, 1018, 1109, 1130, 1132, 1146, 1162, 1242, 1275, 1301, 1316, 1396, 1398, 9001, 9003, 9010)


def test_the_seeds_have_every_feature():
    features = {feature for seed in SEEDS for feature in random_feed(seed).features}
    assert features >= {*TRANSITIONS, *CIRCUITS, *CAD_JUNCTIONS}


@pytest.mark.parametrize("seed", SEEDS)
def test_a_section_list_and_a_drawing_give_the_same_transition_and_circuits(seed, tmp_path, hornsim_command):
    design = random_feed(seed).write(tmp_path / "design")
    assert hornsim_command(f"merge {design} -o list.csv").status == 0
    assert hornsim_command(f"draw {design} -o feed.dxf").status == 0
    written, *copies = (read_source([path]).build() for path in (design, tmp_path / "list.csv", tmp_path / "feed.dxf"))
    assert not written.is_round
    assert all((copy.transition, copy.circuits) == (written.transition, written.circuits) for copy in copies)


@pytest.mark.parametrize("seed", [1146, 1396])
def test_a_chain_gives_no_crash_and_no_silent_miss(seed, tmp_path):
    found = check_feed(random_feed(seed), tmp_path)
    assert found.faults == []
    assert found.counts["points of sweeps"] == 3
