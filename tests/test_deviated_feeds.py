"""Random feeds with a deviation. `benchmarks/round_feeds.py 5000 5099` solves a hundred."""

import pytest
from random_feeds import DEVIATIONS, FIRST_DEVIATION_SEED, random_feed

SEEDS = (5001, 5003, 5004)


def test_the_generator_gives_every_deviation():
    feeds = (random_feed(FIRST_DEVIATION_SEED + number) for number in range(100))
    assert {feature for feed in feeds for feature in feed.features} >= set(DEVIATIONS)


@pytest.mark.parametrize("seed", SEEDS)
def test_a_random_deviation_is_solved(seed, tmp_path, hornsim_command):
    feed = random_feed(seed)
    assert hornsim_command(f"solve {feed.write(tmp_path / 'design')} --mode {feed.mode} --no-plot").status in (0, 3)
