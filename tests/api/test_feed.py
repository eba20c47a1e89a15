"""Feeds that a program makes, with no file."""

import numpy as np
import pytest

import hornsim

HORN = {
    "name": "<b>",
    "parameters": {"a": 9},
    "sections": [{"radius": "a", "length": np.float64(10)}, {"radius": 12, "length": 4}],
}
Z, R = np.array([0, 10, 10, 14.0]), np.array([9, 9, 12, 12.0])


def rows(feed):
    return np.column_stack(
        [feed.sections[f"{name}_mm"] for name in ("outer_radius", "inner_radius", "length")]
    ).tolist()


@pytest.mark.parametrize(
    ("design", "options"),
    [
        (HORN, {}),
        ({"z_mm": Z, "r_mm": R}, {}),
        ({"z": list(Z / 10), "diameter": R / 5}, {"units": "cm"}),
        (np.column_stack([Z, R]), {"columns": "z,r", "units": "mm"}),
        ([(12, 4), (9, 10)], {"columns": "radius_mm,length_mm", "reverse": True}),
        ({"outer_radius_mm": [9, 12], "inner_radius_mm": 0, "length_mm": [10, 4]}, {}),
    ],
)
def test_a_feed_can_be_made_from_a_dict_or_from_arrays(design, options):
    assert rows(hornsim.load(design, **options)) == [[9, 0, 10], [12, 0, 4]]


def test_a_dict_takes_a_rod_and_parameters_as_a_file_does():
    rod = {"start": 2, "sections": [{"radius": 1.5, "length": 8}]}
    assert rows(hornsim.load(HORN, rod, parameters={"a": 8})) == [[8, 0, 2], [8, 1.5, 8], [12, 0, 4]]


def test_a_feed_s_own_columns_make_the_same_feed_and_can_be_saved(tmp_path):
    feed = hornsim.load({"sections": [{"radius": 9, "length": 5}, {"cone": {"to": 14, "length": 30}}]})
    (tmp_path / "list.csv").touch()
    hornsim.load(feed.sections).save(tmp_path / "list.csv")
    np.testing.assert_equal(hornsim.load(tmp_path / "list.csv").sections, feed.sections)


@pytest.mark.parametrize(
    ("design", "words"),
    [
        ([{"z_mm": Z, "r_mm": R[:3]}], "equally long"),
        ([{"z_mm": Z, "r_mm": [9, np.nan, 12, 12]}], "<arrays>:1: r_mm: the value is missing"),
        ([{"z": Z, "r": R}], "has no unit"),
        ([np.array([Z, R])], "as its .T does"),
        ([Z, R], "not a design"),
        ([None], "not a design"),
        ([{"sections": [{"radius": 1j, "length": 1}]}], "is a complex"),
        ([{"sectoins": []}], "did you mean sections"),
    ],
)
def test_what_is_no_design_is_refused(design, words):
    with pytest.raises(hornsim.InputError, match=words):
        hornsim.load(*design)


@pytest.mark.parametrize("first", [(np.nan, 9), (np.nan, np.nan)])
def test_a_nan_in_the_first_row_of_an_array_is_not_passed_over(first):
    with pytest.raises(hornsim.InputError, match="<arrays>:0"):
        hornsim.load([first, (10, 9), (20, 12)], columns="z_mm,r_mm")


def test_a_feed_shows_itself():
    feed = hornsim.load(HORN)
    assert repr(feed) == "<Feed '<b>': 14 mm long, 18 mm across at the input and 24 mm at the mouth>"
    assert feed._repr_png_().startswith(b"\x89PNG")
