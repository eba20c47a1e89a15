"""Plots as a guest in the caller's process."""

from concurrent.futures import ThreadPoolExecutor

import matplotlib
import pytest

import hornsim
from hornsim.output.plots.plotting import default_settings

STYLE = {"font.size": 30.0, "figure.facecolor": "red", "svg.hashsalt": "mine"}


def settings():
    # Reading the backend would choose one.
    return {key: matplotlib.rcParams[key] for key in matplotlib.rcParams if key != "backend"}


def test_matplotlib_s_defaults_are_not_touched_even_while_a_plot_is_drawn():
    with matplotlib.rc_context():
        matplotlib.rcdefaults()
        before = settings()
        with default_settings():
            assert settings() == before
            matplotlib.rcParams["font.size"] = 30  # as another thread of the caller's might
        assert matplotlib.rcParams["font.size"] == 30


@pytest.mark.parametrize("kind", ["png", "svg"])
def test_threads_draw_the_same_picture_whatever_the_caller_has_set(write, tmp_path, kind):
    feed = hornsim.load(write("horn.yaml", "sections: [{radius: 12, length: 10}, {radius: 16, length: 10}]"))
    alone, *together = (tmp_path / f"{number}.{kind}" for number in range(4))
    feed.draw(alone)
    with matplotlib.rc_context(STYLE), ThreadPoolExecutor(len(together)) as threads:
        before = settings()
        list(threads.map(feed.draw, together))
        assert settings() == before
    assert {path.read_bytes() for path in together} == {alone.read_bytes()}
