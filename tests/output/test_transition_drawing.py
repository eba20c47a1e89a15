"""The picture of a feed with a transition."""

import pytest
from random_feeds import random_feed

from hornsim.output.plots.drawing import cross_section_figure
from hornsim.reading.load import read_source


def figure_of(folder):
    return cross_section_figure(read_source([folder]).build())


def test_a_septums_first_port_is_marked_at_negative_x_and_each_step_is_shown(tmp_path):
    _, in_y, in_x, *views = figure_of(random_feed(1109).write(tmp_path)).axes
    assert (in_y.get_ylabel(), in_x.get_ylabel()) == ("y (mm)", "x (mm)")
    assert [view.get_title() for view in views] == ["Block 1\n2: short", "Block 2", "Block 3", "At z = 0"]
    assert [(mark.get_text(), mark.xy[0] > 0) for mark in views[0].texts] == [("1", False), ("2", True)]


@pytest.mark.parametrize(("seed", "ports"), [(1018, 1), (1275, 2), (1740, 2)])
def test_every_input_port_is_numbered_once(tmp_path, seed, ports):
    views = figure_of(random_feed(seed).write(tmp_path)).axes[3:]
    assert [mark.get_text() for view in views for mark in view.texts] == [str(n + 1) for n in range(ports)]
