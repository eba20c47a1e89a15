"""Tables of points of the wall."""

from itertools import pairwise
from pathlib import Path

import numpy as np
import pytest
from drawings import add_lines, sheet
from structures import stack

import hornsim
from hornsim.errors import HornsimWarning, InputError
from hornsim.geometry.outside.kinds import Flange, Wall
from hornsim.reading.tables.read import read_table

INPUTS = Path(__file__).parents[2] / "data" / "inputs"
STEPS = [(0, 8), (10, 8), (10, 12), (14, 12), (14, 9), (30, 9)]
MEANT = stack((8, 0, 10), (12, 0, 4), (9, 0, 16)).sections


def table(points, header="z_mm,r_mm", delimiter=","):
    return "\n".join([header, *(delimiter.join(f"{value:.12g}" for value in row) for row in points)]) + "\n"


def test_corner_points_are_the_sections_between_them():
    points, clean = (read_table(INPUTS / name) for name in ("corner_points.csv", "corner_points_clean.csv"))
    assert points.structure == clean.structure


def test_the_wall_runs_straight_from_point_to_point():
    sections = hornsim.load(INPUTS / "headed_points.csv").sections
    middles = np.cumsum(sections["length_mm"]) - sections["length_mm"] / 2
    assert sections["outer_radius_mm"] == pytest.approx(np.where(middles < 30, 9.5, 12 + (middles - 30) / 6))
    assert (sections["outer_start_mm"][1], sections["outer_end_mm"][-1]) == (12, 22)
    assert sections["length_mm"].sum() == pytest.approx(90)


@pytest.mark.parametrize(
    "content",
    [
        table(STEPS, "Z (mm), Radius (mm)"),
        table(STEPS, "Axial position z [mm]  Wall radius r [mm]", "   "),
        table(STEPS, "# z/mm r/mm", " "),
        table(STEPS, "x;y\nmm;mm", ";"),
        table(STEPS[::-1]),
        table([(z - 30, r) for z, r in STEPS]),
        table([(2 * r, z) for z, r in STEPS], "Ø (mm),Position (mm)"),
        table([(z, 2 * r) for z, r in STEPS], "Z (mm),ID (mm)"),
        table([(z / 25.4, r / 25.4) for z, r in STEPS], "z_in,r_in"),
        table([(n, z, r, 0) for n, (z, r) in enumerate(STEPS)], "Point,X (mm),Y (mm),Z (mm)"),
        table([(r, 0, z) for z, r in STEPS], "X (mm),Y (mm),Z (mm)"),
        table([(z, -r) for z, r in STEPS]),
        table(STEPS + [(z, -r) for z, r in STEPS[::-1]] + STEPS[:1]),
        table([(0, 0), *STEPS, (30, 0), (0, 0)]),
        table([point for point in STEPS for _ in range(2)]),
        table(STEPS, "% z(mm) r(mm)", " "),
        table(STEPS, "z (mm) | r (mm)\n:--- | ---:", " | "),
        table(STEPS, "z [mm],r(z) [mm]"),
        table([(z, 2 * r) for z, r in STEPS], "z (mm),2a (mm)"),
        table([(z, 2 * r) for z, r in STEPS], "Z (mm),I.D. (mm)"),
        table([(z, 2 * r) for z, r in STEPS], "Position [mm];Durchmesser [mm]", ";"),
        table([(30 - z, r) for z, r in STEPS[::-1]], "Distance from the aperture (mm),Radius (mm)"),
        table([(z, r, 2 * r) for z, r in STEPS], "z (mm),Radius (mm),Diameter (mm)"),
        table([(z / 10, r / 10) for z, r in STEPS], "Ku horn (all dimensions in cm)\nz,r"),
        table([(0, 10, 8), (10, 14, 12), (14, 30, 9)], "From (mm),To (mm),Radius (mm)"),
        table([(10, 8), (14, 12), (30, 9)], "z_end_mm,r_mm"),
        table([(16, 16, 10), (24, 24, 4), (18, 18, 16)], "Start dia (mm),End dia (mm),Length (mm)"),
        table([(0, 10, 8), (10, 4, 12), (14, 16, 9)], "z (mm),Length (mm),Radius (mm)"),
        table(STEPS) + "All corners are sharp\n",
    ],
)
def test_the_usual_forms_of_a_wall_are_one_wall(read, content):
    assert read(content).sections == MEANT


@pytest.mark.parametrize(
    "content",
    [
        table(STEPS, ""),
        table([(r, z) for z, r in STEPS], ""),
        table([(z, r, 0) for z, r in STEPS], ""),
        table([(n, z, r) for n, (z, r) in enumerate(STEPS, 1)], ""),
        table(STEPS, "Achse,Halbmesser"),
        table([(z / 10, 2 * r) for z, r in STEPS], "Achse (cm),Diameter (mm)"),
        table([(z / 10, r / 10) for z, r in STEPS], "Achse,Halbmesser\ncm,cm"),
        table([(10, 8), (4, 12), (16, 9)], "Stück (mm),Radius (mm)"),
        table([(30 - z, 2 * r) for z, r in STEPS[::-1]], "Depth (mm),Diameter (mm)"),
        table(STEPS, "Length (mm),Radius (mm)"),
        table([(z, 2 * r) for z, r in STEPS], "Length (mm),Diameter (mm)"),
        table([(r, z) for z, r in STEPS]),
        table([(10, 8), (4, 12), (16, 9)]),
        table([(z, 2 * r + 4, 2 * r) for z, r in STEPS], "z (mm),OD (mm),ID (mm)"),
    ],
)
def test_a_refusal_of_mistaken_columns_has_a_cure_that_works_as_typed(read, cure_in, content):
    with pytest.raises(InputError) as refusal:
        read(content)
    assert read(content, **cure_in(refusal.value)).sections == MEANT


@pytest.mark.parametrize(
    ("points", "words"),
    [
        ([(0, 8), (20, 10), (10, 9), (30, 11)], ":4: z turns back here, from 20 to 10 mm.*order"),
        ([(0, 8), (20, 8), (50, 20), (50, 22), (20, 10), (0, 10)], ":6: .*outside of the metal.*--outside 2mm"),
        ([(0, 8), (10, 8), (10, -3), (0, -3)], ":4: the radius is negative.*axis"),
        ([(0, 8), (10, 8), (10, 4), (10, 8), (20, 8)], "no thickness"),
        ([(0, 8), (10, 0), (20, 8)], ":3: the radius is 0"),
        ([(0, 8)], "two or more"),
    ],
)
def test_points_that_are_no_wall_are_refused(read, points, words):
    with pytest.raises(InputError, match=f"horn.csv.*{words}"):
        read(table(points))


def test_cones_by_their_ends_are_the_wall_through_their_corners(read):
    cones = read(table([(1, 8, 8, 10), (2, 9, 14, 20)], "Section,Start radius (mm),End radius (mm),Length (mm)"))
    assert cones == read(table([(0, 8), (10, 8), (10, 9), (30, 14)]))


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (table([(0, 10, 8), (12, 14, 9)], "z_start_mm,z_end_mm,r_mm"), ":2: this piece is 10 mm long, but .* 12 mm"),
        (table([(10, 8), (4, 9)], "z_end_mm,r_mm"), ":3: this piece runs from z = 10 to 4 mm"),
        (table([(10, 8)], "length_mm,start_radius_mm"), ":1: .*start_radius and end_radius"),
        (table([(0, 8, 16), (9, 9, 19)], "z_mm,radius_mm,diameter_mm"), ":1: .*both give"),
    ],
)
def test_pieces_and_columns_that_disagree_are_refused(read, content, words):
    with pytest.raises(InputError, match=words):
        read(content)


def test_of_millimetres_beside_inches_the_finer_are_read(read):
    content = "z (in),z (mm),r (in),r (mm)\n0,0,0.31,7.875\n0.39,9.925,0.31,7.875\n"
    assert read(content).sections == stack((7.875, 0, 9.925)).sections


def test_inches_may_be_fractions(read):
    (section,) = read('z ("),Dia (")\n0,3/4\n1 1/4,3/4\n').sections
    assert (section.length, section.regions[0].outer) == pytest.approx((31.75, 9.525))


def test_a_title_that_names_another_unit_than_the_headings_is_warned_of(read):
    with pytest.warns(HornsimWarning, match="unit as 'in'.*say mm"):
        assert read(table(STEPS, "All dimensions in inches\nz_mm,r_mm")).sections == MEANT
    assert read(table(STEPS, "Dimensions in inches were turned into mm\nz_mm,r_mm")).sections == MEANT


def test_one_row_for_each_slot_and_tooth_is_warned_of_with_a_cure(read, cure_in):
    content = table([(2 * n, 8 + 5 * (n % 2)) for n in range(9)] + [(18, 8)])
    with pytest.warns(HornsimWarning, match="shape of a V") as caught:
        read(content)
    meant = stack(*((8 + 5 * (n % 2), 0, 2) for n in range(9)))
    assert read(content, **cure_in(caught[0].message)).sections == meant.sections
    assert read(content, columns="z,r").sections[0].regions[0].is_smooth


def test_a_filling_is_not_dropped_in_silence(read):
    with pytest.raises(InputError, match=":3: .*filling"):
        read(table([(0, 8, 1), (10, 8, 2.1)], "z_mm,r_mm,eps_r"))


def test_swapped_columns_that_still_make_a_wall_are_warned_of(read, cure_in):
    content = table([(8, 10), (9, 40), (22, 100)])
    with pytest.warns(HornsimWarning, match="other way round") as caught:
        read(content)
    assert read(content, **cure_in(caught[0].message)).length == pytest.approx(90)


def test_corners_that_were_sorted_by_radius_are_warned_of(read):
    with pytest.warns(HornsimWarning, match=":5: .*not sorted by radius"):
        read(table(sorted(STEPS)))


def test_a_table_that_starts_with_a_step_is_fed_by_the_guide_before_it(read):
    with pytest.warns(HornsimWarning, match="4 mm of input guide"):
        assert read(table(STEPS[1:])).sections == stack((8, 0, 4), (12, 0, 4), (9, 0, 16)).sections


def test_a_lip_with_no_length_is_warned_of(read):
    with pytest.warns(HornsimWarning, match=":8: the radius of 5 mm is not used"):
        assert read(table([*STEPS, (30, 5)])).sections == MEANT


@pytest.mark.parametrize(("points", "line"), [([(0, 20), *STEPS], 2), ([*STEPS, (30, 11)], 8)])
def test_the_face_of_a_flange_or_a_rim_is_left_out_with_a_warning(read, points, line):
    with pytest.warns(HornsimWarning, match=f":{line}: .* is not used.*--outside"):
        assert read(table(points)).sections == MEANT


def test_a_wall_that_is_traced_at_close_points_is_its_corners(read):
    traced = [(5 + z, r) for a, b in pairwise(STEPS) for z, r in np.linspace(a, b, 2 + 7 * (a[0] == b[0]))]
    assert read(table(traced)).sections == MEANT


def test_options_give_a_bare_table_its_direction_outside_and_metal(read):
    cone = [(0, 20), (50, 8), (60, 8)]
    turned = read(table(cone), reverse=True, outside="0.1in", metal="copper")
    assert (turned.inlet[0].outer, turned.mouth[0].outer, turned.sections[0].length) == (8, 20, 10)
    assert (turned.outside, turned.conductivity) == (Wall(2.54), 5.8e7)
    assert read("# outside: guide\n" + table(cone), outside="flange").outside == Flange()
    assert read("# outside: flange\n" + table(cone), outside="guide").ends_in_guide
    with pytest.raises(InputError, match="--outside: '2' has no unit"):
        read(table(cone, "z_in,r_in"), outside="2")


def test_one_horn_in_every_form_gives_one_result(write, workbook):
    points = [(0, 9.5), (12, 9.5), (12, 11), (40, 15)]
    inches = [(z / 25.4, r / 25.4) for z, r in points]
    horn = "outside: guide\nsections: [{radius: 9.5, length: 12}, {cone: {from: 11, to: 15, length: 28}}]"
    files = {
        "horn.yaml": horn,
        "mm.csv": table(points),
        "back.csv": table(points[::-1]),
        "in.csv": table(inches, "Z (in),Radius (in)"),
        "in_back.csv": table(inches[::-1], "Z (in),Radius (in)"),
        "book.xlsx": workbook([("Z (mm)", "Radius (mm)"), *points]),
    }

    paths = [write(name, content) for name, content in files.items()]
    for name, code, line in (("mm.dxf", 4, points), ("in_back.dxf", 1, [(-z, r) for z, r in inches])):
        document, space = sheet("R2010", code)
        add_lines(space, line, close=False)
        document.saveas(paths[0].parent / name)
        paths.append(paths[0].parent / name)
    feeds = [hornsim.load(path, outside=None if path.suffix == ".yaml" else "guide") for path in paths]
    first, *others = (hornsim.solve(feed, "11GHz", tol=1e-3) for feed in feeds)
    assert abs(first.s[0, 0, 0]) > 0.01
    for other in others:
        assert other.s == pytest.approx(first.s, abs=1e-3)
