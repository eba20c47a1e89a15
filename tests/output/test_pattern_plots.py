"""What a reader needs to see in a pattern's plots."""

import io

import numpy as np
import pytest
from PIL import Image
from references import GEOMETRIES
from structures import solved

import hornsim
from hornsim.api.feed import structure_and_frequencies
from hornsim.figures.aperture import far_field
from hornsim.output.plots.pattern_plots import metrics_figure, pattern_figure
from hornsim.output.plots.png import png_bytes


def test_the_ku_horns_cross_polar_curve_is_in_view_and_the_rim_is_marked():
    field = far_field(solved(*structure_and_frequencies(GEOMETRIES / "ku_horn", 11.9e9)))
    axes = pattern_figure("", "TE11", field, np.arange(91.0), 17.0, "Realised gain").axes[0]
    curves = {line.get_label(): line for line in axes.lines}
    assert curves["cross-polar at 45°"].get_ydata().max() > axes.get_ylim()[0] + 10
    assert list(curves["reflector's rim"].get_xdata()) == [17, 17]


def test_lengths_are_in_the_designs_unit_and_no_legend_covers_a_panel(write):
    design = write("horn.yaml", "outside: flange\nsections: [{radius: 15, length: 10}]")
    columns = hornsim.pattern(design, [9e9, 10e9], half_angle="1rad").columns
    figure = metrics_figure("", columns, "in")
    figure.draw_without_rendering()
    waist = next(axes for axes in figure.axes if axes.get_ylabel() == "Waist radius (in)")
    assert waist.lines[0].get_ydata() == pytest.approx(columns["gaussian_waist_mm"] / 25.4)
    legends = [axes.get_legend().get_window_extent() for axes in figure.axes if axes.get_legend()]
    assert legends
    assert not any(legend.overlaps(axes.bbox) for legend in legends for axes in figure.axes)


def test_long_numbers_in_two_bands_stay_on_the_page_and_off_the_next_panel(write):
    design = write("horn.yaml", "outside: guide\nsections: [{radius: 45, length: 10}]")
    columns = hornsim.pattern(design, [9e9, 9.00001e9, 9.00002e9, 20e9, 20.00001e9], half_angle=30).columns
    figure = metrics_figure("", columns, "m")
    figure.draw_without_rendering()
    whole = figure.get_tightbbox()
    assert whole.x0 >= 0 and whole.y0 >= 0 and (whole.max <= figure.get_size_inches()).all()
    texts = [text for axes in figure.axes for text in (*axes.get_yticklabels(), axes.yaxis.get_offset_text())]
    assert not any(
        text.get_window_extent().overlaps(axes.bbox) for text in texts for axes in figure.axes if text.get_text()
    )


def test_pillow_reads_a_png_as_the_pixels_that_were_given():
    pixels = np.random.default_rng(0).integers(0, 256, (5, 7, 4), np.uint8)
    picture = Image.open(io.BytesIO(png_bytes(pixels, 150)))
    assert (np.asarray(picture) == pixels).all()
    assert picture.info["dpi"] == pytest.approx((150, 150), abs=0.02)
