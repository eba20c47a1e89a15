"""Walls whose points turn back along the axis."""

from pathlib import Path

import pytest
from drawings import add_lines, sheet
from drawings import read as read_drawn
from hypothesis import given
from hypothesis import strategies as st

import hornsim
from hornsim.errors import HornsimWarning, InputError
from hornsim.reading.load import read_source

INPUTS = Path(__file__).parents[2] / "data" / "inputs"
DOVETAIL = [(0, 9), (20, 9), (17, 15), (26, 15), (23, 9), (40, 14)]


def table(points):
    return "z_mm,r_mm\n" + "".join(f"{z},{r}\n" for z, r in points)


def openings(structure):
    return [(section.length, [(part.inner, part.outer) for part in section.regions]) for section in structure.sections]


def test_the_points_of_axial_grooves_are_those_grooves():
    points = read_source([INPUTS / "axial_groove_points.csv"], outside="2mm").build(11e9)
    horn = read_source([INPUTS / "axial_groove_clean.yaml"]).build()
    assert (points.sections, points.outside) == (horn.sections, horn.outside)


@given(st.integers(1, 4), st.integers(1, 9), st.integers(0, 8), st.sampled_from(["on", "back", "from the mouth"]))
def test_any_axial_grooves_or_chokes_are_read_in_either_direction(read, write, count, depth, step, order):
    points = [(0, 11), (25, 11)]
    for n in range(count):
        z, r = 25 + n * step, 12 + 4 * n
        points += [(z, r), (z - depth, r), (z - depth, r + 3), (z + step, r + 3)]
    grooves = f"count: {count}, wall: 1, width: 3, depth: {depth}"
    block = f"axial_grooves: {{{grooves}, step: {step}}}" if step else f"chokes: {{{grooves}}}"
    horn = read_source([write("horn.yaml", f"sections: [{{radius: 11, length: 25}}, {{{block}}}]")]).build()
    if order != "on":
        points = [(-z if order == "from the mouth" else z, r) for z, r in points[::-1]]
    source = read_source([write("horn.csv", table(points))], reverse=order == "from the mouth")
    assert source.build().sections == source.build(30e9).sections == horn.sections


def test_a_ring_loaded_slot_is_a_ring_beside_the_guide(read):
    points = [(0, 9), (10, 9), (10, 13), (8, 13), (8, 16), (11, 16), (11, 9), (20, 9)]
    assert openings(read(table(points))) == [(8, [(0, 9)]), (2, [(0, 9), (13, 16)]), (1, [(0, 16)]), (9, [(0, 9)])]


def test_chokes_in_the_plane_of_the_mouth_may_be_drawn_as_one_line(tmp_path):
    document, space = sheet()
    add_lines(space, [(0, 11), (25, 11), (25, 12), (18, 12), (18, 15), (25, 15)], close=False)
    assert openings(read_drawn(document, tmp_path)) == [(18, [(0, 11)]), (7, [(0, 11), (12, 15)])]


def test_a_slanted_undercut_is_read_as_its_drawing_is_with_a_warning(read, tmp_path):
    with pytest.warns(HornsimWarning, match=":4: z turns back here, from 20 to 17 mm, and is read as an undercut"):
        points = read(table(DOVETAIL))
    document, space = sheet()
    add_lines(space, DOVETAIL, close=False)
    drawn = read_drawn(document, tmp_path)
    assert points.sections == drawn.sections
    assert {corner[:2] for corner in points.parts[0].outline} == {(17, 9), (20, 9), (17, 15)}
    assert [set(part.outline) for part in points.parts] == [set(part.outline) for part in drawn.parts]
    assert read(table(DOVETAIL), columns="z,r") == points


@pytest.mark.parametrize(
    ("points", "words"),
    [
        ([(0, 8), (20, 10.5), (10, 9), (30, 13)], ":4: z turns back here, from 20 to 10 mm; correct"),
        ([(0, 8), (10, 8), (10, 12), (8, 12), (12, 7), (30, 7)], ":5: .*crosses or touches itself"),
        ([(0, 8), (1, 8), (1, 12), (3, 12), (2, 8.5), (4, 8.5)], ":6: .*undercut only if you give --columns z,radius"),
        ([(0, 11), (25, 11), (25, 12), (18, 12), (18, 15), (30, 15), (30, 17), (0, 17)], "outside of the metal"),
        ([(0, 11), (25, 11), (25, 12), (15, 12), (15, 16), (22, 16)], ":5: .*set back"),
    ],
)
def test_rows_out_of_order_are_no_undercut(read, points, words):
    with pytest.raises(InputError, match=words):
        read(table(points))


def test_grooves_from_a_table_become_a_horn_file(hornsim_command):
    assert hornsim_command("new -o made --outside 2mm --from", INPUTS / "axial_groove_points.csv").status == 0
    assert hornsim.load("made").sections["outer_radius_mm"].max() == 19
