"""The dimensions that decide whether a feed can be made."""

import math

import numpy as np
import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as st
from references import REFERENCE
from structures import workshop_figures

import hornsim
from hornsim.geometry.outside.kinds import Outline
from hornsim.geometry.structure import Region, Section, Structure
from hornsim.geometry.workshop import Workpiece
from hornsim.reading.load import read_source

THIN_WALL = REFERENCE.parent / "inputs" / "thin_wall"
PIPE = "{radius: 10, length: 20}"
BAR = "outside: {outline: [[aperture, 20], [0, 20], [0, 0]]}"
WALL = "outside: {wall: 3}"


@pytest.fixture
def figures(write):
    def figures(outside, sections, more=""):
        return workshop_figures(read_source([write("horn.yaml", f"{outside}\nsections: [{sections}]\n{more}")]).build())

    return figures


def test_the_wall_behind_a_slot_is_the_thinnest_metal():
    assert workshop_figures(read_source([THIN_WALL]).build())["thinnest_metal"] == pytest.approx(0.03, abs=1e-3)


def test_a_search_thickens_a_thin_wall(write, tmp_path):
    horn = f"{BAR}\nparameters: {{deep: 19.7}}\nsections: [{PIPE}, {{radius: deep, length: 3}}, {PIPE}]"
    goals = "variables: {deep: [12, 19.9]}\nbands: {x: 10GHz}\ngoals: [{figure: vswr, max: 1e6}]\n"
    paths = write("horn.yaml", horn), write("goals.yaml", goals + "workshop: {thinnest_metal: 1}")
    optimum = hornsim.optimize(*paths, tmp_path / "out", plot=False, tol=1e-2)
    assert optimum.goals[-1]["before"] == pytest.approx(0.3)
    assert 18.5 < optimum.parameters["deep"] <= 19


@pytest.mark.parametrize(
    ("outside", "sections", "more", "thinnest"),
    [
        pytest.param("outside: {wall: 0.4}", PIPE, "", 0.4, id="a wall that follows the inside"),
        pytest.param(BAR, "{radius: 19.8, length: 30}", "", 0.2, id="a plain tube"),
        pytest.param(BAR, f"{PIPE}, cone: {{to: 19.5, length: 30}}", "", 0.5, id="the rim of a cone"),
        pytest.param(BAR, f"{PIPE}, cone: {{to: 19.5, length: 30, profile: sinusoid}}", "", 0.5, id="a curved rim"),
        pytest.param(BAR, f"{PIPE}, cone: {{through: [10, 19.7, 10], length: 60}}", "", 0.3, id="a smooth bulge"),
        pytest.param(
            "outside: {outline: [[aperture, 25], [19.7, 25], [19.7, 10.4], [0, 10.4], [0, 0]]}",
            "{radius: 8, length: 20}, {radius: 10, length: 20}",
            "",
            0.5,
            id="from corner to corner",
        ),
        pytest.param(
            "outside: flange",
            f"{PIPE}, {{radius: 18, length: 3}}, {{radius: 10, length: 0.25}}, "
            "{length: 5, regions: [{outer: 10}, {inner: 13, outer: 16}]}",
            "",
            0.25,
            id="between a slot and a choke",
        ),
        pytest.param(
            WALL,
            PIPE,
            "parts: [{metal: true, outline: [[30, 0], [30.2, 0], [34, 15], [30, 15]]}]",
            0.2,
            id="a plate that is thinnest on the axis",
        ),
        pytest.param(
            WALL,
            PIPE,
            "parts: [{metal: true, outline: [[30, 0], [45, 0], [45, 6], [40, 6], [38, 0.3], [35, 6], [30, 6]]}]",
            0.6,
            id="the waist of a part",
        ),
    ],
)
def test_thinnest_metal_is_the_least_thickness_of_any_metal(figures, outside, sections, more, thinnest):
    assert figures(outside, sections, more)["thinnest_metal"] == pytest.approx(thinnest, abs=2e-3)


def test_the_cap_behind_the_input_is_neither_metal_nor_length_but_a_skirt_behind_it_is(figures):
    capped = figures("outside: {outline: [[20, 12], [-0.1, 12], [-0.1, 0]]}", PIPE)
    assert (capped["thinnest_metal"], capped["greatest_length"]) == pytest.approx((2, 20))
    skirted = figures("outside: {outline: [[20, 30], [-15, 30], [-15, 27], [-2, 27], [-2, 0]]}", PIPE)
    assert (skirted["thinnest_metal"], skirted["greatest_length"]) == pytest.approx((3, 35))


def test_a_ring_loaded_slot_is_as_narrow_as_its_mouth_and_as_deep_as_both_its_steps(figures):
    ring = "{length: 2, regions: [{outer: 10}, {inner: 14, outer: 17}]}"
    found = figures("outside: flange", f"{PIPE}, {ring}, {{radius: 17, length: 0.5}}, {ring}, {PIPE}")
    assert (found["narrowest_slot"], found["deepest_slot"]) == pytest.approx((0.5, 7))


def test_a_vee_groove_is_a_slot_as_wide_as_its_mouth(figures):
    found = figures("outside: flange", f"{PIPE}, cone: {{to: 16, length: 1}}, cone: {{to: 10, length: 1}}, {PIPE}")
    assert (found["narrowest_slot"], found["deepest_slot"]) == pytest.approx((2, 6))


def stepped(radii, outline):
    sections = tuple(Section(30.0, (Region(0.0, radius),)) for radius in radii)
    return Structure(sections, Outline((*outline, (-5.0, 0.0))))


@given(st.integers(0, 10_000))
def test_the_thinnest_wall_is_the_distance_between_the_inside_and_the_outside(seed):
    generator = np.random.default_rng(seed)
    radii = generator.uniform(8, 14, 4).round(2).tolist()
    places = [120.0, *np.sort(generator.choice(np.arange(10.0, 115, 15), 4, replace=False))[::-1].tolist(), -5.0]
    outline = list(zip(places, [25.0, *generator.uniform(14.1, 17, 4).tolist(), 25.0], strict=True))
    inside = [(30.0 * (n + side), radius) for n, radius in enumerate(radii) for side in (0, 1)]
    distance = shapely.LineString(inside).distance(shapely.LineString(outline))
    assert workshop_figures(stepped(radii, outline))["thinnest_metal"] == pytest.approx(distance, abs=1e-8)


def test_a_search_sees_no_jump_as_parallel_walls_begin_to_lean():
    tilt = 1e-5
    level, leaning = (
        Workpiece(stepped([10, 14, 10], [(90.0, 15.0 + rise), (-5.0, 15.0)])).thicknesses for rise in (0, tilt)
    )
    assert math.isclose(level.min(), 1)
    assert np.abs(leaning - level).max() < 10 * tilt  # where a jump would be of millimetres
