"""`hornsim new --from` writes a short horn file that is the same feed."""

import numpy as np
import pytest
import yaml
from drawings import add_lines, sheet
from hypothesis import given, settings
from hypothesis import strategies as st
from references import GEOMETRIES

import hornsim

pytestmark = pytest.mark.filterwarnings("ignore::hornsim.HornsimWarning")


def rewritten(folder, design, **options):
    feed = hornsim.new(folder / "new", source=design, **options)
    return feed, yaml.safe_load((folder / "new" / "horn.yaml").read_text(encoding="utf-8"))


def blocks(horn):
    return [next(iter(entry)) for entry in horn["sections"]]


def assert_same_sections(one, other, within):
    for name, column in one.sections.items():
        assert other.sections[name] == pytest.approx(column, abs=within, nan_ok=True)


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("choke_feed", ["radius", "chokes"]),
        ("ring_loaded_horn", ["radius", "grooves", "grooves"]),
        ("xka_feed", ["radius", "grooves"]),
        ("protruding_rod", ["radius", "cone"]),
    ],
)
def test_a_section_list_becomes_the_blocks_that_it_came_from(tmp_path, name, expected):
    design = hornsim.load(GEOMETRIES / name)
    design.save(tmp_path / "list.csv")
    feed, horn = rewritten(tmp_path, tmp_path / "list.csv")
    assert blocks(horn) == expected
    assert_same_sections(design, feed, 1e-3)
    assert (feed.name, feed.frequencies.tolist()) == (design.name, design.frequencies.tolist())
    assert (tmp_path / "new" / "rod.yaml").exists() == (GEOMETRIES / name / "rod.yaml").exists()


@pytest.mark.parametrize(
    "block",
    [
        "cone: {to: 30, length: 80}",
        "cone: {to: 30, length: 80, profile: sinusoid, power: 2.5, mix: 0.7}",
        "cone: {through: [10, 12, 19, 24, 30], length: 80}",
        "cone: {to: 30, length: 80, steps: 25}",
        "axial_grooves: {count: 4, wall: 1, width: 3, depth: [6, 5, 5, 4], step: 2}",
    ],
)
def test_a_block_comes_back_with_its_own_numbers(tmp_path, write, block):
    hornsim.load(write("horn.yaml", f"sections: [{{radius: 10, length: 20}}, {block}]")).save(tmp_path / "list.csv")
    _, horn = rewritten(tmp_path, tmp_path / "list.csv")
    ((name, keys),) = yaml.safe_load(block).items()
    assert blocks(horn) == ["radius", name]
    for key, value in keys.items():
        written = horn["sections"][1][name][key]
        assert horn["parameters"].get(written, written) == pytest.approx(value, abs=1e-3)


def test_a_table_in_inches_keeps_its_unit_and_its_points_are_parameters(tmp_path, write):
    table = write("wall.csv", "0,0.4\n1,0.45\n1.5,0.6\n2.5,0.7\n2.5,0.8\n3,0.9\n4,0.95\n")
    feed, horn = rewritten(tmp_path, table, units="in", columns="z,r", outside="flange", metal="copper")
    assert (horn["units"], horn["outside"], horn["conductivity"]) == ("in", "flange", "copper")
    assert horn["parameters"] == {"cone_radius": [0.4, 0.45, 0.6, 0.7, 0.8, 0.9, 0.95]}
    assert feed.length == pytest.approx(4 * 25.4)


def long_table(write, z, r):
    return write("wall.csv", "z_mm,r_mm\n" + "".join(f"{a},{b}\n" for a, b in zip(z, r, strict=True)))


def test_a_long_table_of_uneven_points_stays_a_smooth_wall(tmp_path, write):
    z = np.linspace(0, 100, 400).round(3)
    r = (10 + 20 * np.sin(np.pi * z / 200) ** 2).round(3)
    feed, horn = rewritten(tmp_path, long_table(write, z, r))
    assert set(blocks(horn)) <= {"radius", "cone"}
    ends, is_sloped = np.cumsum(feed.sections["length_mm"]), np.isfinite(feed.sections["outer_end_mm"])
    assert is_sloped.mean() > 0.95
    assert feed.sections["outer_end_mm"][is_sloped] == pytest.approx(np.interp(ends[is_sloped], z, r), abs=2e-4)


def test_a_curve_that_was_sampled_finely_comes_back_as_its_formula(tmp_path, write):
    z = np.linspace(0, 100, 600)
    _, horn = rewritten(tmp_path, long_table(write, z, 10 + z / 20 + 15 * np.sin(np.pi * z / 200) ** 2))
    assert [entry["cone"]["profile"] for entry in horn["sections"]] == ["sinusoid"]
    assert horn["parameters"]["cone_radius_mix"] == pytest.approx(0.75, abs=1e-4)


def test_a_drawing_with_an_arc_solves_the_same_as_its_horn_file(tmp_path):
    document, space = sheet()
    space.add_arc((20, 110), 100, 270, 300)
    add_lines(space, [(0, 10), (20, 10)], close=False)
    document.saveas(tmp_path / "horn.dxf")
    feed, horn = rewritten(tmp_path, tmp_path / "horn.dxf")
    assert blocks(horn) == ["radius", "cone"]
    drawn, written = (hornsim.solve(design, 12e9).columns for design in (tmp_path / "horn.dxf", feed))
    for column in ("s11_re", "s11_im", "s21_re", "s21_im"):
        assert written[column] == pytest.approx(drawn[column], abs=3e-4)


@settings(max_examples=25, derandomize=True, deadline=None)
@given(
    st.lists(
        st.tuples(st.integers(1, 4), st.integers(10, 14), st.integers(0, 3), st.booleans()), min_size=1, max_size=12
    )
)
def test_any_steps_with_any_rod_and_fillings_come_back(tmp_path_factory, rows):
    folder = tmp_path_factory.mktemp("steps")
    lines = [f"{outer},{inner},{length},{1 + is_filled}" for length, outer, inner, is_filled in rows]
    (folder / "list.csv").write_text("\n".join(["outer_radius_mm,inner_radius_mm,length_mm,eps_r", *lines]))
    feed, horn = rewritten(folder, folder / "list.csv")
    assert "regions" not in str(horn)
    middles = np.arange(sum(row[0] for row in rows)) + 0.5
    given_rows = np.array(rows)[np.searchsorted(np.cumsum([row[0] for row in rows]), middles)]
    found = np.searchsorted(np.cumsum(feed.sections["length_mm"]), middles)
    for column, name in enumerate(("outer_radius_mm", "inner_radius_mm", "eps_r"), 1):
        assert feed.sections[name][found] == pytest.approx(given_rows[:, column] + (name == "eps_r"), abs=1e-3)
