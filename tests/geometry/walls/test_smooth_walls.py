"""A cone without steps is the curve itself."""

from itertools import pairwise

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from references import REFERENCE
from scipy.interpolate import CubicSpline

import hornsim
from hornsim.errors import HornsimWarning, InputError
from hornsim.geometry.walls.parabola import Parabola, inner_wall, outer_wall
from hornsim.geometry.walls.smooth import sections_through
from hornsim.reading.horn.body import WallCuts
from hornsim.reading.load import read_source

CURVES = {
    "to: 40": lambda t: 10 + 30 * t,
    "to: 40, profile: exponential": lambda t: 10 * 4**t,
    "to: 40, profile: hyperbolic": lambda t: np.sqrt(100 + 1500 * t**2),
    "to: 40, profile: sinusoid, power: 1.2": lambda t: 10 + 30 * np.sin(np.pi * t / 2) ** 1.2,
    "to: 40, profile: power, power: 20": lambda t: 10 + 30 * t**20,
    "through: [10, 25, 12, 40]": CubicSpline(np.linspace(0, 1, 4), [10, 25, 12, 40], bc_type="natural"),
}


def planes(sections):
    return np.cumsum([0, *(section.length for section in sections)])


def wall_points(sections, wall=outer_wall, region=-1):
    """z and r, at nine places along each section."""
    t = np.linspace(0, 1, 9)
    z = [start + t * section.length for start, section in zip(planes(sections), sections, strict=False)]
    return np.concatenate(z), np.concatenate([wall(section.regions[region]).at(t) for section in sections])


def steps_in(sections, wall=outer_wall, region=-1):
    walls = [wall(section.regions[region]) for section in sections]
    return [(a.end, b.start) for a, b in pairwise(walls) if a.end != b.start]


@pytest.fixture
def built(write):
    def build(horn, rod=None):
        return read_source([write("horn.yaml", horn), *([write("rod.yaml", rod)] if rod else [])]).build()

    return build


@given(st.tuples(*[st.floats(1, 50)] * 3), st.floats(0, 1))
def test_a_parabola_has_the_values_slopes_and_extremes_of_its_polynomial(radii, t):
    wall, fitted = Parabola(*radii), np.polynomial.Polynomial.fit([0, 1.5, 3], radii, 2)
    dense = fitted(np.linspace(0, 3, 2001))
    assert (wall.at(t), wall.slope(t, 3)) == pytest.approx((fitted(3 * t), fitted.deriv()(3 * t)), abs=1e-9)
    assert (wall.least, wall.greatest) == pytest.approx((dense.min(), dense.max()), abs=1e-4)


@pytest.mark.parametrize("taper", CURVES)
def test_the_sections_follow_the_curve_with_no_step(built, taper):
    cone = f"cone: {{{taper}, length: 70}}"
    sections = built(f"sections: [{{radius: 10, length: 7}}, {cone}, {{radius: 40, length: 3}}]").sections
    z, r = wall_points(sections)
    assert r == pytest.approx(CURVES[taper](np.clip((z - 7) / 70, 0, 1)), rel=2e-6)
    assert steps_in(sections) == []
    assert not sections[0].regions[0].is_smooth


def test_an_endless_slope_takes_few_sections_and_never_overshoots(built):
    sections = built("sections: [cone: {from: 10, to: 20, length: 50, profile: power, power: 0.1}]").sections
    assert len(sections) < 200
    assert np.diff(wall_points(sections)[1]).min() >= 0


@settings(max_examples=15)
@given(st.floats(0.1, 20), st.floats(1, 20))
def test_a_rods_planes_leave_both_walls_where_they_were(tmp_path_factory, start, length):
    folder = tmp_path_factory.mktemp("rod")
    (folder / "horn.yaml").write_text("sections: [cone: {from: 10, to: 40, profile: exponential, length: 50}]")
    (folder / "rod.yaml").write_text(
        f"start: {start}\nsections: [cone: {{from: 0, to: 3, profile: power, length: {length}}},"
        "cone: {to: 0, length: 4}]"
    )
    sections = read_source([folder]).build().sections
    z, inner = wall_points(sections, inner_wall)
    rod = np.where(z < start + length, 3 * (np.maximum(z - start, 0) / length) ** 2, 3 - 0.75 * (z - start - length))
    assert inner == pytest.approx(np.maximum(rod, 0), abs=1e-5)
    assert wall_points(sections)[1] == pytest.approx(10 * 4 ** (z / 50), rel=2e-6)
    assert steps_in(sections) == steps_in(sections, inner_wall) == []


def test_a_tapered_tube_has_two_smooth_walls(built):
    rod = "sections: [cone: {from: 3, to: 6, wall: 0.5, length: 30}]"
    sections = built("sections: [{radius: 15, length: 30}]", rod).sections
    z, bore = wall_points(sections, outer_wall, 0)
    assert bore == pytest.approx(2.5 + z / 10)
    assert wall_points(sections, inner_wall, 1)[1] == pytest.approx(3 + z / 10)


def test_a_rod_that_touches_a_smooth_wall_only_at_its_end_is_refused(built):
    with pytest.raises(InputError, match=r"touches the horn wall \(radius 10 mm\) at z = 50 mm"):
        built("sections: [cone: {from: 20, to: 8, length: 60}]", "sections: [{radius: 10, length: 50}]")


def test_a_tables_points_are_kept_and_two_at_one_z_are_a_step(built):
    points = [[0, 9.5], [20.7, 9.5], [20.7, 7.5], [21.2, 7.5], [21.201, 9.5], [40, 9.5], [120, 24]]
    sections = built(f"sections: [cone: {{profile: table, through: {points}}}]").sections
    assert [section.length for section in sections[:4]] == [20.7, 0.5, 0.001, 18.799]
    assert [section.regions[0].outer_ends for section in sections[:4]] == [None, None, (7.5, 9.5), None]
    assert steps_in(sections) == [(9.5, 7.5)]
    assert sections_through(points) == sections


def test_an_iris_typed_as_corner_points_reflects_as_one_typed_as_sections():
    for name in ("table_step.yaml", "table_step_clean.yaml"):
        found = hornsim.solve(REFERENCE.parent / "inputs" / name)
        assert found.columns["return_loss_db"] == pytest.approx([14.7], abs=0.01)


def test_a_tubes_bore_may_close_to_a_point(built):
    rod = "start: 5\nsections: [cone: {from: 1, to: 4, wall: 1, length: 30}]"
    z, bore = wall_points(built("sections: [{radius: 15, length: 35}]", rod).sections[1:], outer_wall, 0)
    assert bore == pytest.approx(z / 10, abs=1.1e-3)


def test_steps_that_pass_over_a_tables_iris_are_warned_of(built):
    points = [[0, 9.5], [20.7, 9.5], [20.7, 7.5], [21.2, 7.5], [21.2, 9.5], [40, 9.5]]
    with pytest.warns(HornsimWarning, match=r"radius of 7\.5 mm falls between"):
        built(f"sections: [cone: {{profile: table, through: {points}, steps: 10}}]")


def test_an_iris_of_no_thickness_is_refused_rather_than_lost(built):
    with pytest.raises(InputError, match=r"horn.yaml:1: .* radius of 7 mm and back at z = 5 mm"):
        built("sections: [cone: {profile: table, through: [[0, 9], [5, 9], [5, 7], [5, 9], [9, 9]]}]")


def test_a_table_of_more_points_than_sections_is_still_its_curve():
    z = np.linspace(0, 200, 30_000)
    found, r = wall_points(sections_through(list(zip(z, 12 + z**2 / 1000, strict=True))))
    assert r == pytest.approx(12 + found**2 / 1000, rel=2.1e-6)


def test_nearby_designs_in_a_search_are_cut_alike(write):
    horn = "parameters: {L: 50}\nsections: [cone: {from: 10, to: 30, length: L, profile: hyperbolic}]"
    design, machining = read_source([write("horn.yaml", horn)]).content, WallCuts(30e9)
    first, second = (planes(design.build({"L": length}, machining).sections) for length in (50, 60))
    assert second == pytest.approx(1.2 * first)


def test_the_structure_knows_its_unit_and_a_guide_that_is_meant(built):
    structure = built("units: inches\noutside: guide\nsections: [{radius: 1, length: 1}]")
    assert (structure.unit, structure.ends_in_guide, structure.outside) == ("in", True, None)


def test_a_tube_that_flares_past_its_own_first_radius_reflects_as_its_staircase_does(write):
    horn = write("horn.yaml", "frequencies: [9GHz]\noutside: guide\nsections: [{radius: 12, length: 50}]")
    rod = "start: 5\nsections: [cone: {from: 2, to: 4, wall: 1, length: 30%s}]"
    smooth, stepped = (
        hornsim.solve(hornsim.load(horn, write("rod.yaml", rod % steps))).wave(1, "TE11")
        for steps in ("", ", steps: 40")
    )
    assert smooth == pytest.approx(stepped, abs=5e-3)
