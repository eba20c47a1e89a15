"""`hornsim draw` with a dish file."""

import numpy as np
import pytest

import hornsim
from hornsim.api.dish.files import dish_file_of, in_antenna
from hornsim.output.plots.antenna_drawing import antenna_figure

HORN = "outside: {wall: 1}\nsections: [{radius: 10, length: 60}]"
DISH = "parameters: {size: 600}\nmain: {diameter: size, focal_length: 300, offset: 600}\nfeed: {focus: -10}"


def test_the_feed_is_drawn_where_it_stands_and_the_rays_leave_along_the_axis(write):
    feed = hornsim.load(write("horn.yaml", HORN))
    structure = in_antenna(feed, dish_file_of(feed, write("dish.yaml", DISH)))._merged
    axes = antenna_figure(structure.antenna, structure).axes[0]
    metal = axes.patches[0]
    z, x = (metal.get_transform() - axes.transData).transform(metal.get_path().vertices).T
    # At an offset of twice the focal length the feed aims along +x, with its aperture 10 mm past the focus.
    assert [x.min(), x.max(), z.min(), z.max()] == pytest.approx([-50, 10, -11, 11], abs=1.01)
    rays = np.array([line.get_xydata() for line in axes.lines if len(line.get_xydata()) == 3][:12])
    assert rays[:, 1, 0] == pytest.approx(rays[:, 1, 1] ** 2 / 1200 - 300, abs=0.01)
    assert rays[:, 2, 1] == pytest.approx(rays[:, 1, 1], abs=1)


def test_a_folder_or_a_dish_file_shows_the_antenna_and_a_horn_file_the_horn(hornsim_command, write, tmp_path):
    write("horn.yaml", HORN)
    write("dish.yaml", DISH)
    lines = {"--set size=500": "Ø 500 mm", "dish.yaml": "Ø 600 mm", "horn.yaml": "Cross-section"}
    for line, words in lines.items():
        assert hornsim_command(f"draw {line} -o a.svg").status == 0
        assert words in (tmp_path / "a.svg").read_text(encoding="utf-8")
    ran = hornsim_command("draw --dish dish.yaml -o a.dxf")
    assert ran.status == 2 and ".png" in ran.err


def test_an_antenna_with_a_taper_for_its_feed_needs_no_horn(hornsim_command, write, tmp_path):
    write("dish.yaml", "main: {diameter: 1m, f_over_d: 0.4}\nfeed: {taper: 12dB}")
    assert hornsim_command("draw -o a.svg").status == 0
    assert "Ø 1000 mm" in (tmp_path / "a.svg").read_text(encoding="utf-8")


def test_the_library_draws_the_antenna_too(write, tmp_path):
    hornsim.load(write("horn.yaml", HORN)).draw(tmp_path / "a.svg", dish=write("dish.yaml", DISH))
    assert "Ø 600 mm" in (tmp_path / "a.svg").read_text(encoding="utf-8")
