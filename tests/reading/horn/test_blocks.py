"""What each block of a horn or rod file comes to."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from references import GEOMETRIES, REFERENCE
from scipy.interpolate import CubicSpline
from structures import LIGHT

import hornsim
from hornsim.geometry.outside.kinds import Outline
from hornsim.geometry.walls.profiles import spline
from hornsim.reading.load import read_source


def rows(*paths, **options):
    """(outer, inner, length) of each region."""
    columns = hornsim.load(*paths, **options).sections
    return list(zip(*(columns[name].tolist() for name in list(columns)[:3]), strict=True))


def radii(write, block):
    return np.array([row[0] for row in rows(write("horn.yaml", f"sections: [{block}]"))])


@pytest.mark.parametrize("case", ["xka_feed", "nested_launcher"])
def test_horn_and_rod_files_merge_to_the_reference_section_list(case):
    assert rows(REFERENCE / case) == rows(REFERENCE / case / "sections.csv")


def test_the_parametric_xka_feed_is_the_reference_one_to_its_three_decimals():
    assert np.array(rows(GEOMETRIES / "xka_feed")) == pytest.approx(np.array(rows(REFERENCE / "xka_feed")), abs=1.1e-3)


def test_planes_that_differ_by_rounding_are_one_but_a_sliver_stays(write):
    horn = write("horn.yaml", "sections: [{radius: 9, length: 0.1}, {radius: 9, length: 0.2}, {radius: 12, length: 5}]")
    assert rows(horn, write("rod.yaml", "start: 0.3\nsections: [{radius: 2, length: 5}]")) == [(9, 0, 0.3), (12, 2, 5)]
    sliver = rows(horn, write("rod.yaml", "start: 0.30001\nsections: [{radius: 2, length: 1}]"))
    assert sliver[1] == (12, 0, 0.00001)


@given(st.lists(st.tuples(st.integers(10, 13), st.integers(1, 40)), min_size=1, max_size=6), st.data())
def test_merging_keeps_the_open_volume(tmp_path_factory, horn, data):
    start = data.draw(st.integers(0, sum(length for _, length in horn) - 1))
    length, folder = data.draw(st.integers(1, sum(n for _, n in horn) - start)), tmp_path_factory.mktemp("merge")
    (folder / "horn.yaml").write_text(f"sections: {[{'radius': r, 'length': n / 10} for r, n in horn]}")
    (folder / "rod.yaml").write_text(f"start: {start / 10}\nsections: [{{radius: 4, bore: 3, length: {length / 10}}}]")
    volume = sum((outer**2 - inner**2) * n for outer, inner, n in rows(folder))
    assert volume == pytest.approx(sum(r * r * n / 10 for r, n in horn) - 7 * length / 10)


def test_grooves_take_one_value_a_taper_or_a_list(write):
    block = "grooves: {count: 3, pitch: 4, slot: 3, radius: {from: 10, to: 14}, depth: [8, 7, 6.5]}"
    expected = [(18, 0, 3), (10, 0, 1), (19, 0, 3), (12, 0, 1), (20.5, 0, 3), (14, 0, 1)]
    assert rows(write("horn.yaml", f"sections: [{block}]")) == expected


def test_disks_and_a_tube_lie_side_by_side(write):
    horn = write("horn.yaml", "sections: [{radius: 15, length: 8}]")
    rod = """
        bodies:
          - sections: [tube: {bore: 4, wall: 0.5, length: 3, eps_r: 2}]
          - start: 2
            sections: [disks: {count: 2, period: 3, thickness: 1, rod: 0.5, radius: [2, 3]}]
    """
    feed = horn, write("rod.yaml", rod)
    assert rows(*feed) == [(4, 0, 2), (15, 4.5, 2), (4, 2, 1), (15, 4.5, 1), (15, 0.5, 2), (15, 3, 1), (15, 0.5, 2)]
    assert hornsim.load(*feed).sections["eps_r"].tolist() == [2, 1, 2, 1, 1, 1, 1]


def test_chokes_give_the_reference_choke_feed(write):
    horn = "sections: [{radius: 12, length: 38}, chokes: {count: 3, wall: 1, width: 6, depth: 8}]"
    assert rows(write("horn.yaml", horn)) == rows(REFERENCE / "choke_feed_wall")


def test_axial_grooves_are_cut_back_from_each_step(write):
    horn = "sections: [{radius: 10, length: 20}, axial_grooves: {count: 2, wall: 1, width: 3, depth: 6, step: 4}]"
    assert rows(write("horn.yaml", horn)) == [
        *[(10, 0, 14), (10, 0, 4), (14, 11, 4), (10, 0, 2), (14, 11, 2), (18, 15, 2)],
        *[(14, 0, 4), (18, 15, 4), (18, 0, 4)],
    ]


def test_a_ring_loaded_slot_is_narrow_at_its_mouth(write):
    block = "grooves: {count: 1, pitch: 4, slot: 3, radius: 10, depth: 6, neck: 1, ring: 4}"
    assert rows(write("horn.yaml", f"sections: [{block}]")) == [(10, 0, 2), (16, 12, 2), (16, 0, 1), (10, 0, 1)]


@pytest.mark.parametrize(
    ("profile", "middle"),
    [
        ("linear", 25),
        ("sinusoid, mix: 0.5, power: 4", 10 + 30 * (0.25 + 0.125)),
        ("asymmetric sine-squared, knee: 0.25", 10 + 30 * (1.5 * 0.75 - 0.5)),
        ("tangential", 10 + 30 * (2**0.5 - 1) ** 2),
        ("power, power: 3", 10 + 30 / 8),
        ("exponential", 20),
        ("hyperbolic", 475**0.5),
        ("polynomial", 10 + 30 * 2.5 / 8),
    ],
)
def test_profiles_pass_through_their_ends_and_their_midpoint(write, profile, middle):
    taper = f"from: 10, to: 40, profile: {profile}"
    assert radii(write, f"cone: {{{taper}, length: 30, steps: 3}}")[1] == pytest.approx(middle)
    teeth = radii(write, f"grooves: {{count: 3, pitch: 4, slot: 3, depth: 5, radius: {{{taper}}}}}")[1::2]
    assert teeth == pytest.approx([10, middle, 40])


def test_a_gaussian_profile_widens_by_root_two_in_a_confocal_distance(write):
    distance = np.pi * (0.6435 * 20) ** 2 / (LIGHT / 30e9)
    block = f"cone: {{from: 20, profile: gaussian, at: 30GHz, length: {2 * distance}, steps: 1}}"
    assert radii(write, block) == pytest.approx([20 * 2**0.5])


@given(st.lists(st.tuples(st.floats(0.1, 5), st.floats(1, 50)), min_size=2, max_size=8))
def test_the_spline_is_scipys_natural_one(points):
    steps, values = np.array(points).T
    knots, t = np.cumsum(steps), np.linspace(steps[0], steps.sum(), 17)
    assert spline(t, knots, values) == pytest.approx(CubicSpline(knots, values, bc_type="natural")(t), abs=1e-9)


def test_a_table_gives_a_cones_length_and_radii(write):
    block = "cone: {profile: table, through: [[0, 10], [10, 12], [20, 20]], steps: 4}"
    assert rows(write("horn.yaml", f"sections: [{block}]")) == [(10.5, 0, 5), (11.5, 0, 5), (14, 0, 5), (18, 0, 5)]


def test_a_smooth_wall_is_cut_for_the_highest_frequency(write):
    found = rows(write("horn.yaml", "frequencies: [10GHz, 60GHz]\nsections: [cone: {from: 10, to: 30, length: 100}]"))
    assert max(row[2] for row in found) <= LIGHT / 60e9 / 20
    assert np.diff([row[0] for row in found]).max() <= LIGHT / 60e9 / 100


def test_slots_by_rule_have_the_depths_of_granet_and_james(write):
    # Their example for 10.7 to 14.5 GHz, as the finite-element Ku horn has it: radii, and the slots' bottoms.
    teeth, bottoms = np.array(rows(REFERENCE / "ku_horn"))[:-1, 0].reshape(-1, 2).T
    centre = (10.7e9 * 14.5e9) ** 0.5
    rule = f"centre: {centre}, converter: variable depth"
    block = f"grooves: {{count: 7, pitch: 3, slot: 2.4, radius: {teeth[:7].tolist()}, {rule}}}"
    assert radii(write, block)[::2] == pytest.approx(bottoms[:7], abs=0.01)


def test_the_other_two_converters_start_as_the_rules_say(write):
    block = "sections: [grooves: {count: 9, pitch: 0.1, slot: 0.08, radius: 0.5, centre: 1GHz, converter: %s}]"
    units, wavelength = "units: wavelengths\nwavelength_at: 1GHz\n", LIGHT / 1e9
    factor = np.exp(1 / (2.114 * np.pi**1.134))
    ring = np.array(rows(write("horn.yaml", units + block % "ring_loaded"))[1:3]) / wavelength
    assert ring == pytest.approx(np.array([(0.5 + factor / 4, 0.5 + factor / 12, 0.07), (0.5 + factor / 4, 0, 0.01)]))
    pitched = np.array(rows(write("horn.yaml", units + block % "variable_pitch"))) / wavelength
    assert pitched[0] == pytest.approx((0.5 + 0.42 / 1.15 * factor, 0, 0.0125))
    assert pitched[8] == pytest.approx((0.5 + factor / 4, 0, 0.08))


def test_a_rod_that_stands_out_gives_the_reference_outline(write):
    horn = "outside: {outline: [[40, 19.385], [-5, 19.385], [-5, 0]]}\nsections: [{radius: 17.385, length: 40}]"
    rod = "start: 20\nsections: [{radius: 2, length: 34}, {radius: 5, length: 1}]"
    merged = read_source([write("horn.yaml", horn), write("rod.yaml", rod)]).build()
    reference = read_source([REFERENCE / "protruding_rod_wall"]).build()
    assert (merged.sections, merged.outside) == (reference.sections, Outline(((55, 0), *reference.outside.points)))
