"""A cure that a message offers gives a plausible feed, and no number is left out without a word."""

import re
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st
from structures import stack

from hornsim.errors import HornsimWarning, InputError

INPUTS = Path(__file__).parents[2] / "data" / "inputs"
STAIRCASE = stack((1.1, 0, 3), *((round(1.1 + 0.19 * n, 2), 0, 0.8) for n in range(1, 16))).sections


def text(header, rows):
    return "\n".join([header, *(",".join(map(str, row)) for row in rows)]) + "\n"


@pytest.mark.parametrize("name", ["lengths_headed_z.csv", "lengths_no_header.csv"])
def test_the_lengths_of_a_staircase_get_the_cure_that_reads_them(read, cure_in, name):
    content = (INPUTS / name).read_text()
    with pytest.raises(InputError, match="give --columns length,radius") as refusal:
        read(content)
    assert read(content, **cure_in(refusal.value)).sections == STAIRCASE
    assert "radius,z" not in str(refusal.value)


@given(
    st.sampled_from([[3] + [0.8] * 11, [0.8] * 11 + [3], [5] + [2] * 6 + [1] * 5, [9] + [2, 1] * 5 + [2], [1] * 12]),
    st.sampled_from(
        [
            ("z_mm", "r_mm", 1),
            ("Position (mm)", "Diameter (mm)", 2),
            ("x_mm", "y_mm", 1),
            ("", "", 1),
            ("from_mouth_mm", "r_mm", 1),
        ]
    ),
    st.booleans(),
)
def test_lengths_under_any_heading_of_a_position_are_refused_with_their_cure(read, cure_in, lengths, header, swap):
    *headings, factor = header
    steps = [(length, 4 + n / 2) for n, length in enumerate(lengths)]
    order = -1 if swap else 1
    content = text(",".join(headings[::order]), [(length, factor * r)[::order] for length, r in steps])
    with pytest.raises(InputError) as refusal:
        read(content)
    assert read(content, **cure_in(refusal.value)) == stack(*((r, 0, length) for length, r in steps))


def test_a_table_is_refused_if_most_of_its_points_lie_in_the_plane_of_one_end(read):
    with pytest.raises(InputError, match="8 of the 10 would have no effect"):
        read(text("z_mm,r_mm", [(0, 4), *((2, 5 + n) for n in range(9))]))


def test_rows_that_have_no_effect_as_points_are_warned_of_even_if_the_columns_are_given(read):
    with pytest.warns(HornsimWarning, match="3.95 mm is not used.*length,radius"):
        read((INPUTS / "lengths_headed_z.csv").read_text(), columns="z,r")


@pytest.mark.parametrize(
    "content",
    [
        text("", [(0, 8), (20, 10), (10, 9), (30, 11)]),
        text("z_mm,r_mm", [(0, 8), (10, 0), (20, 9)]),
        text("length_mm,radius_mm", [(0, 8), (0.1, 30), (0.2, 60)]),
        text("z_mm,r_mm", [(0, 8), (0, 9)]),
    ],
)
def test_no_columns_are_offered_that_would_be_refused_or_give_no_horn(read, content):
    with pytest.raises(InputError) as refusal:
        read(content)
    assert not re.search(r"--columns \w", str(refusal.value))


@pytest.mark.parametrize(("title", "units"), [("All dimensions in inches", None), ("", "in")])
def test_a_cure_keeps_the_unit_that_is_known(read, cure_in, title, units):
    content = text(title, [(0, 0.5), (2, 0.5)])
    with pytest.raises(InputError) as refusal:
        read(content, units=units)
    assert read(content, **cure_in(refusal.value)).length == pytest.approx(50.8)


def test_a_cure_says_when_the_table_must_be_turned_round_too(read):
    with pytest.raises(InputError, match="length,radius --units mm, with --reverse"):
        read(text("", [(2, 20 - n) for n in range(13)]))


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (text("radius_mm,,length_mm", [(8, 2.5, 4), (9, 2.5, 4)]), "column 2, with no heading"),
        (text("radius_mm,length_mm,ID", [(8, 4, 3), (9, 4, 3)]), "the column 'ID'"),
        (text("N,radius_mm,length_mm", [(1, 8, 4), (20, 9, 4), (1, 10, 4)]), "the column 'N'"),
        (text("first,7,5\nname,radius_mm,length_mm", [("a", 8, 4)]), ":1: this line looks like a row"),
        (text("radius_mm,length_mm,eps_r", [(8, 4, 1), (9, 4, 2.1), (10, 4, "")]), ":4: eps_r is empty"),
        (text("ID_mm,depth_mm,width_mm,pitch_mm,length_mm", [(16, 7, 2, 3, 30)]), "not used: 'length_mm'"),
    ],
)
def test_numbers_that_are_not_used_are_warned_of(read, content, words):
    with pytest.warns(HornsimWarning, match=words):
        read(content)


@pytest.mark.parametrize(
    "content",
    [
        text(",radius_mm,length_mm", [(0, 8, 4), (1, 9, 5)]),
        text("radius_mm,length_mm,No.", [(8, 4, 10), (9, 5, 20)]),
        text("radius_mm,length_mm,note", [(8, 4, 0.5), (9, 5, 0.1)]),
        text("Section,radius_mm,length_mm", [("input guide", 8, 4), ("step 1", 9, 5)]),
        text("radius_mm,length_mm,name", [(8, 4, "a"), (9, 5, "b"), (17, 9, "Total")]),
    ],
)
def test_an_index_a_label_and_a_note_need_no_word(read, content):
    assert read(content) == stack((8, 0, 4), (9, 0, 5))
