"""A horn of plates: their list, the file to cut them from, stock thicknesses, and the shop's step."""

import itertools
import math

import ezdxf
import pytest
from hypothesis import given
from hypothesis import strategies as st
from references import GEOMETRIES
from workshop_checks import table_rows

import hornsim
from hornsim.geometry.manufacture.stock import Stock

HORN = """
frequencies: [94GHz]
outside: flange
parameters: {slot: 0.5, tooth: 0.3, depth: 0.9}
transition: [{rectangular: [2.54, 1.27], corner: 0.2, length: 1}]
sections:
  - {radius: 1.4, length: 0.7}
  - grooves: {count: 2, pitch: slot + tooth, slot: slot, radius: [1.5, 1.7], depth: depth}
"""
GOALS = """
variables: {slot: [0.3, 0.7], tooth: [0.15, 0.4], depth: [0.6, 1.4]}
bands: {w: 94GHz}
goals: [{figure: return_loss_db, min: 27}]
workshop: {stock: [0.2, 0.5]}
"""
ROUND = HORN.replace("transition", "# transition")


def listed(path):
    rows = table_rows(path).values()
    return [(row["thickness_mm"], row.get("diameter_mm") or row["broad_mm"]) for row in rows if "thickness_mm" in row]


def test_each_plate_has_its_thickness_and_its_hole(write, hornsim_command, tmp_path):
    write("horn.yaml", HORN)
    assert hornsim_command("draw --of plates -o plates.csv -o plates.pdf -o plates.xlsx").status == 0
    assert listed(tmp_path / "plates.csv") == [(1, 2.54), (0.7, 2.8), (0.5, 4.8), (0.3, 3), (0.5, 5.2), (0.3, 3.4)]
    assert hornsim_command("draw --of plates --stock 0.2,0.3,0.5mm -o sheets.csv").status == 0
    assert listed(tmp_path / "sheets.csv")[:5] == [(0.5, 2.54), (0.5, 2.54), (0.5, 2.8), (0.2, 2.8), (0.5, 4.8)]


def test_the_file_to_cut_has_each_plate_with_its_number_and_dowels_that_fit_one_way(write, tmp_path):
    hornsim.load(write("horn.yaml", HORN)).draw(tmp_path / "plates.dxf", of="plates")
    space = ezdxf.readfile(tmp_path / "plates.dxf").modelspace()
    rims = list(space.query("CIRCLE[layer=='RIMS']"))
    assert all(a.dxf.center.distance(b.dxf.center) > 2 * a.dxf.radius for a, b in itertools.combinations(rims, 2))
    holes = {}
    for rim in rims:

        def on_plate(query, place, rim=rim):
            return [each for each in space.query(query) if rim.dxf.center.distance(place(each)) < rim.dxf.radius]

        (number,) = on_plate("TEXT[layer=='NUMBERS']", lambda text: text.dxf.align_point)
        dowels = on_plate("CIRCLE[layer=='DOWELS']", lambda circle: circle.dxf.center)
        spacings = {round(a.dxf.center.distance(b.dxf.center), 6) for a, b in itertools.combinations(dowels, 2)}
        assert len(spacings) == len(dowels) == 3
        for circle in on_plate("CIRCLE[layer=='OPENINGS']", lambda circle: circle.dxf.center):
            assert circle.dxf.center.isclose(rim.dxf.center)
            holes[number.dxf.text] = 2 * circle.dxf.radius
        for outline in on_plate("LWPOLYLINE", lambda outline: outline[0][:2]):
            x, y, bulges = zip(*outline.get_points("xyb"), strict=True)
            assert (max(x) - min(x), max(y) - min(y), max(bulges)) == pytest.approx((1.27, 2.54, math.tan(math.pi / 8)))
            holes[number.dxf.text] = 0
    assert holes == pytest.approx({"1": 0, "2": 2.8, "3": 4.8, "4": 3, "5": 5.2, "6": 3.4})


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("draw --of plates -o a.csv --stock 0.2,0.5", "plate 4 is 0.3 mm thick"),
        ("draw --of plates -o a.step", "must end in"),
        ("draw -o a.csv --stock 0.2", "--of plates"),
        ("draw --of plates -o a.csv --stock 0.2,thick", "--stock"),
        ("draw --of plates -o a.csv --stock 0", "1 um or more"),
        (f"draw {GEOMETRIES / 'smooth_horn'} --of plates -o a.csv", "give the cone steps"),
        (f"draw {GEOMETRIES / 'choke_feed'} --of plates -o a.csv", "loose ring"),
        ("merge --round 1 -o a.csv", "nothing is left"),
        ("merge --round 0 -o a.csv", "above zero"),
    ],
)
def test_what_cannot_be_made_is_refused(write, hornsim_command, tmp_path, line, words):
    write("horn.yaml", HORN)
    ran = hornsim_command(line)
    assert ran.status == 2 and words in ran.err
    assert [path.name for path in tmp_path.iterdir()] == ["horn.yaml"]


def test_plates_say_when_they_are_not_the_outside_that_was_solved(write, tmp_path):
    with pytest.warns(hornsim.HornsimWarning, match=r"16.5 mm across.*\[aperture, 8.25mm\]"):
        hornsim.load(write("a.yaml", HORN.replace("flange", "{wall: 1}"))).draw(tmp_path / "a.csv", of="plates")
    cured = HORN.replace("flange", "{outline: [[aperture, 8.25mm], [0, 8.25mm], [0, 0]]}")
    hornsim.load(write("b.yaml", cured)).draw(tmp_path / "b.csv", of="plates")


@given(st.lists(st.integers(2, 15), min_size=1, max_size=3), st.floats(0.01, 3))
def test_a_stack_is_the_nearest_and_has_the_fewest_sheets(tenths, thickness):
    (stack,) = Stock(size / 10 for size in tenths).nearest_stacks([thickness])
    every = [each for count in range(1, 17) for each in itertools.combinations_with_replacement(tenths, count)]
    assert abs(sum(stack) - thickness) == pytest.approx(min(abs(sum(each) / 10 - thickness) for each in every))
    assert len(stack) == min(len(each) for each in every if sum(each) == round(10 * sum(stack)))


def test_a_rounded_list_solves_as_the_horn_with_those_dimensions_typed_in(write, hornsim_command, tmp_path):
    write("horn.yaml", ROUND)
    assert (
        hornsim_command("merge --set slot=0.47 --set tooth=0.23 --set depth=0.9137 --round 0.02 --stock 0.2,0.5").status
        == 0
    )
    typed = hornsim.load(tmp_path / "horn.yaml", parameters={"slot": 0.5, "tooth": 0.2, "depth": 0.91})
    assert hornsim.solve(tmp_path / "sections.csv").s == pytest.approx(hornsim.solve(typed).s, abs=1e-12)


def test_a_plate_that_is_out_of_line_is_still_that_plate_when_it_is_rounded(write):
    text = ROUND + "deviations: [{of: wall, between: [0.7 + slot, 0.7 + slot + tooth], offset: [0.01, 0]}]"
    feed = hornsim.load(write("horn.yaml", text), parameters={"slot": 0.47, "tooth": 0.26})
    (deviation,) = feed.rounded(0.1)._merged.deviations
    assert (deviation.start, deviation.stop) == pytest.approx((1.2, 1.5))


@pytest.mark.parametrize("name", ["dss13", "smooth_horn", "splash_plate", "protruding_rod", "ring_loaded_horn"])
def test_every_feature_of_a_rounded_design_is_on_the_step_and_near_its_own(tmp_path, name):
    feed = hornsim.load(GEOMETRIES / name)
    feed.draw(tmp_path / "before.csv"), feed.rounded("10um").draw(tmp_path / "after.csv")
    before, after = (
        [row for row in table_rows(tmp_path / f"{each}.csv").values() if "length_mm" in row]
        for each in ("before", "after")
    )
    for old, new in zip(before, after, strict=True):
        for key in {"length_mm", "diameter_mm", "end_diameter_mm"} & new.keys():
            assert new[key] == pytest.approx(round(new[key], 2), abs=1e-7)
            assert new[key] == pytest.approx(old[key], abs=0.0051 if "diameter" in key else 0.02)


@pytest.mark.parametrize("search", ["", "search: {method: global}"])
def test_a_search_ends_on_stock_thicknesses(write, tmp_path, search):
    feed = hornsim.load(write("horn.yaml", ROUND), parameters={"slot": 0.47, "tooth": 0.26})
    goals = write("goals.yaml", GOALS + search)
    found = hornsim.optimize(feed, goals, tmp_path / "best", tol=0.01, plot=False)
    assert found.met
    hornsim.load(tmp_path / "best").draw(tmp_path / "plates.csv", of="plates", goals=goals)
    assert {thickness for thickness, _ in listed(tmp_path / "plates.csv")} <= {0.2, 0.5}
    assert search or (found.parameters["slot"], found.parameters["tooth"]) == pytest.approx((0.5, 0.2))


@pytest.mark.parametrize(
    ("stock", "words"), [("[0.3]", "a plate is 0.7 mm thick.*no variable"), ("[0.7]", "no values of the variables")]
)
def test_a_search_that_cannot_reach_stock_is_refused(write, tmp_path, stock, words):
    with pytest.raises(hornsim.InputError, match=words):
        hornsim.optimize(
            write("horn.yaml", ROUND), write("goals.yaml", GOALS.replace("[0.2, 0.5]", stock)), tmp_path / "a"
        )
