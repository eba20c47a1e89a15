"""Derivatives, searches and tolerances of feeds whose faces coincide, against one-sided differences of whole solves."""

import csv
from pathlib import Path

import numpy as np
import pytest

import hornsim

INPUTS = Path(__file__).parents[2] / "data" / "inputs"
STEP = 0.005  # mm


def difference(design, name, value, step=STEP, hertz=12e9, figure="return_loss_db", **options):
    """One-sided, and of second order."""
    start, middle, end = (
        hornsim.solve(hornsim.load(*design, parameters={name: x}), hertz, tol=3e-5, **options).columns[figure][0]
        for x in (value, value + step, value + 2 * step)
    )
    return (4 * middle - 3 * start - end) / (2 * step)


def rows_of(path):
    return list(csv.DictReader(path.read_text().splitlines()))


@pytest.mark.parametrize(("design", "name", "value"), [("washer_on_plane", "t", 4), ("pin_on_plane", "pin", 8)])
def test_a_face_that_leaves_a_plane_has_the_derivative_of_a_rise(hornsim_command, tmp_path, design, name, value):
    assert hornsim_command("gradient --figure return_loss_db --no-plot --jobs 1", INPUTS / design).status == 0
    (row,) = rows_of(tmp_path / "results" / "gradient.csv")
    expected = difference([INPUTS / design], name, value)
    assert abs(float(row["slope"]) - expected) <= float(row["error"]) <= 0.25 * abs(expected)
    assert row["note"].startswith("of a rise")


def test_a_washer_that_ends_where_a_cone_starts_loses_three_quarters_of_a_decibel_for_each_millimetre():
    found = hornsim.gradient(INPUTS / "washer_on_plane", figures="return_loss_db")
    assert found.slopes["return_loss_db"][0, 0] == pytest.approx(-0.73, abs=0.01)


def test_a_search_moves_a_washer_off_its_plane(tmp_path):
    design = INPUTS / "washer_on_plane"
    assert hornsim.optimize(design, design / "goals.yaml", tmp_path, plot=False).met


@pytest.mark.parametrize("design", ["pin_on_plane", "flush_tube"])
def test_a_search_starts_from_a_body_that_ends_on_a_plane(hornsim_command, tmp_path, design):
    start = hornsim.solve(INPUTS / design).columns["return_loss_db"][0]
    assert hornsim_command("optimize --no-plot --jobs 1 --time 5s -o found", INPUTS / design).status in (0, 3)
    assert hornsim.solve(tmp_path / "found").columns["return_loss_db"][0] >= start - 0.01


def test_tolerances_of_a_pin_on_a_plane_are_those_of_whole_solves():
    given = {"frequencies": 12e9, "samples": 12, "tol": 3e-3, "seed": 3}
    quick, exact = (hornsim.tolerance(INPUTS / "pin_on_plane", exact=exact, **given).samples for exact in (False, True))
    column = next(name for name in exact if "return_loss" in name)
    assert quick[column] == pytest.approx(exact[column], abs=0.25 * np.std(exact[column]))


def test_a_length_that_changes_the_ports_gets_its_reason_and_no_number(hornsim_command, tmp_path):
    ran = hornsim_command("gradient --figure return_loss_db --no-plot --jobs 1", INPUTS / "flush_tube")
    (row,) = rows_of(tmp_path / "results" / "gradient.csv")
    assert (ran.status, row["slope"], row["error"]) == (0, "", "")
    assert "changes the ports" in row["note"] and "changes the ports" in ran.out


def test_every_dimension_of_a_feed_with_equal_radii_has_its_derivative():
    given = {"hertz": 12.3e9, "mode": "TEM"}
    found = hornsim.gradient(INPUTS / "equal_radii", 12.3e9, mode="TEM", figures="return_loss_db")
    values = (12, 8, 12, 8, 12, 8, 2, 16, 8, 2, 8)
    expected = [difference([INPUTS / "equal_radii"], f"p{n}", value, **given) for n, value in enumerate(values)]
    assert found.slopes["return_loss_db"][0] == pytest.approx(expected, rel=0.02, abs=2e-3)


def test_two_parameters_that_part_the_same_faces_each_get_their_own_rise():
    """A filling's face is wider on one side of a step than on the other, so the two sides differ by far."""
    horn = {
        "outside": "guide",
        "parameters": {"step": 8, "end": 8},
        "sections": [{"radius": 9, "length": "step"}, {"radius": 14, "length": "20 - step"}],
        "parts": [{"eps_r": 3, "outline": [[3, 0], ["end", 0], ["end", 20], [3, 20]]}],
    }
    found = hornsim.gradient(hornsim.load(horn), 12e9, figures="s11_re")
    rises = np.array([difference([horn], name, 8, figure="s11_re") for name in ("step", "end")])
    falls = np.array([difference([horn], name, 8, -STEP, figure="s11_re") for name in ("step", "end")])
    errors = found.errors["s11_re"][0]
    assert (np.abs(found.slopes["s11_re"][0] - rises) <= errors).all()
    assert (np.abs(falls - rises) > errors).all()


def test_a_washer_that_reaches_the_floor_of_a_choke_starts_to_fill_it():
    sections = [{"radius": 12, "length": 12}, {"chokes": {"count": 1, "wall": 1, "width": 4, "depth": 4}}]
    parts = [{"washer": {"metal": True, "start": 6, "thickness": "t", "bore": 10}}]
    horn = {"outside": "flange", "parameters": {"t": 2}, "sections": sections, "parts": parts}
    found = hornsim.gradient(hornsim.load(horn), 12e9, figures="s11_re")
    expected = difference([horn], "t", 2, figure="s11_re")
    assert abs(found.slopes["s11_re"][0, 0] - expected) <= found.errors["s11_re"][0, 0] <= 0.25 * abs(expected)


def test_one_of_two_equal_teeth_of_lossy_metal_has_its_own_derivative():
    sections = [{"radius": radius, "length": 8} for radius in (10, 12, 14, "tooth")]
    horn = {"outside": "guide", "conductivity": "aluminium", "parameters": {"tooth": 12}, "sections": sections}
    found = hornsim.gradient(hornsim.load(horn), 12e9, figures="s11_im")
    assert found.slopes["s11_im"][0, 0] == pytest.approx(difference([horn], "tooth", 12, figure="s11_im"), rel=0.01)


def test_a_rod_that_cannot_grow_has_the_derivative_of_a_fall():
    horn = {"outside": "flange", "parameters": {"pin": 16}, "sections": [{"radius": 12, "length": 16}]}
    rod = {"sections": [{"radius": 3, "length": "pin"}]}
    found = hornsim.gradient(hornsim.load(horn, rod), 12e9, figures="s11_re")
    expected = difference([horn, rod], "pin", 16, -STEP, figure="s11_re")
    assert found.notes["pin"].startswith("of a fall")
    assert abs(found.slopes["s11_re"][0, 0] - expected) <= found.errors["s11_re"][0, 0] <= 0.25 * abs(expected)


@pytest.mark.parametrize(
    ("length", "parts"),
    [("ceil(x)", []), (4, [{"washer": {"eps_r": 2, "start": 8, "thickness": "x"}}])],
    ids=["a rounded length", "a washer that fills a slot"],
)
def test_a_shape_that_jumps_has_no_derivative(length, parts):
    sections = [{"radius": 10, "length": 8}, {"radius": 14, "length": length}, {"radius": 10, "length": 8}]
    horn = {"outside": "guide", "parameters": {"x": 4}, "sections": sections, "parts": parts}
    found = hornsim.gradient(hornsim.load(horn), 12e9, figures="s11_re")
    assert np.isnan(found.slopes["s11_re"]).all() and "jump" in found.notes["x"]


def test_the_return_loss_of_a_guide_that_reflects_nothing_has_no_derivative(tmp_path):
    sections = [{"radius": 12, "length": 8}, {"radius": "r", "length": 8}, {"radius": 12, "length": 8}]
    feed = hornsim.load({"outside": "guide", "parameters": {"r": 12}, "sections": sections})
    hornsim.gradient(feed, 12e9, figures=["return_loss_db", "vswr", "s11_im"]).save(tmp_path, plot=False)
    rows = rows_of(tmp_path / "gradient.csv")
    assert [bool(row["slope"]) for row in rows] == [False, False, True]
    assert all(row["note"].startswith("none") for row in rows[:2])
