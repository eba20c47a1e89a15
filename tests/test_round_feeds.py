"""Random feeds with round dimensions, in every command. benchmarks/round_feeds.py runs 500 of them."""

import pytest
from feed_checks import check_feed
from random_feeds import DISHES, HORN_BLOCKS, OUTSIDES, PARTS, ROD_BODIES, random_dish, random_feed

# Quick ones among the 500, which between them have every feature.
SEEDS = (2, 8, 11, 25, 26, 28, 35, 53, 57, 96, 127, 139, 140, 143, 170, 173, 177, 179, 183, 189, 197, 209, 224, 235)


def test_the_seeds_have_every_feature():
    wanted = {*HORN_BLOCKS, *ROD_BODIES, *PARTS, *OUTSIDES, "chokes", "set-back chokes", "loss"}
    wanted |= {"TE11", "TEM", "TM01", "TE21"}
    assert {feature for seed in SEEDS for feature in random_feed(seed).features} == wanted
    assert {random_dish(seed)[0] for seed in SEEDS} == set(DISHES)


@pytest.mark.parametrize("seed", SEEDS)
def test_a_round_feed_gives_no_crash_and_no_silent_miss(seed, tmp_path):
    found = check_feed(random_feed(seed), tmp_path)
    assert found.faults == []
    assert found.counts["points of sweeps"] == 3
