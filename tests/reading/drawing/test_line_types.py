"""Lines are told apart by their pattern, and no entity of a drawing is lost without a word."""

from pathlib import Path

import numpy as np
import pytest
from drawings import INSIDE, METAL, STEPS, add_lines, box, mirrored, read, read_quietly, sheet, steps

from hornsim import HornsimWarning, InputError
from hornsim.reading.drawing.read import read_drawing

INPUTS = Path(__file__).parents[2] / "data" / "inputs"
ROD = box(5, 0, 30, 3)


@pytest.mark.parametrize("name", ["dashed_by_pattern.dxf", "axis_by_pattern.dxf"])
def test_line_types_with_foreign_names_are_read_by_their_patterns(name):
    assert read_drawing(INPUTS / name).structure.sections == read_drawing(INPUTS / "dxf_clean.dxf").structure.sections


def draw_in(space, points, elements, given_by):
    """Open lines in a line type whose name says nothing."""
    document = space.doc
    document.linetypes.add("TYP7", [sum(map(abs, elements)), *elements])
    document.layers.add("L7", linetype="typ7")
    if given_by in ("entity", "layer"):
        add_lines(space, points, close=False, **({"layer": "L7"} if given_by == "layer" else {"linetype": "TYP7"}))
        return
    add_lines(document.blocks.new("B"), points, close=False, linetype="BYBLOCK" if given_by == "block" else "BYLAYER")
    space.add_blockref("B", (0, 0), {"linetype": "TYP7"} if given_by == "block" else {"layer": "L7"})


@pytest.mark.parametrize("given_by", ["entity", "layer", "block", "block's layer"])
@pytest.mark.parametrize("elements", [(3, -1), (0, -1), (9, -1, 1, -1, 1, -1)], ids=["dashed", "dotted", "phantom"])
def test_a_broken_line_is_no_metal(tmp_path, elements, given_by):
    document, space = sheet()
    add_lines(space, METAL)
    draw_in(space, [*ROD, ROD[0]], elements, given_by)
    assert steps(read_quietly(document, tmp_path)) == pytest.approx(np.array(STEPS))


@pytest.mark.parametrize("given_by", ["entity", "block's layer"])
@pytest.mark.parametrize("elements", [(9, -1, 2, -1), (6, -1, 0, -1), (0, -1, 6, -1), (4, -1, 1, -1, 4)])
def test_a_chain_line_is_the_axis(tmp_path, elements, given_by):
    document, space = sheet("R12" if given_by == "entity" else "R2010")
    add_lines(space, [(x, y + 4) for x, y in METAL])
    draw_in(space, [(0, 4), (70, 4)], elements, given_by)
    assert steps(read_quietly(document, tmp_path, units="mm")) == pytest.approx(np.array(STEPS))


def with_rod(**attributes):
    document, space = sheet()
    document.linetypes.add("Volllinie mittel", [0])
    document.linetypes.add("HIDDEN", [0])
    add_lines(space, METAL)
    add_lines(space, ROD, **attributes)
    return document


@pytest.mark.parametrize("attributes", [{"linetype": "Volllinie mittel"}, {"layer": "CENTER_CONDUCTOR"}])
def test_a_continuous_outline_is_metal_though_its_name_suggests_a_centre_line(tmp_path, attributes):
    assert read_quietly(with_rod(**attributes), tmp_path).sections[1].regions[0].inner == 3


@pytest.mark.parametrize("linetype", ["HIDDEN", "UNDEFINED"])
def test_a_line_type_with_no_pattern_is_continuous_with_a_warning(tmp_path, linetype):
    with pytest.warns(HornsimWarning, match=f"'{linetype}' has no dashes"):
        assert read(with_rod(linetype=linetype), tmp_path).sections[1].regions[0].inner == 3


@pytest.mark.parametrize("attributes", [{"linetype": "HIDDEN2"}, {"layer": "behind"}])
def test_a_line_type_that_is_not_defined_is_known_by_its_name(tmp_path, attributes):
    document = with_rod(**attributes)
    document.layers.add("behind", linetype="HIDDEN2")
    assert steps(read_quietly(document, tmp_path)) == pytest.approx(np.array(STEPS))


def test_a_block_that_is_missing_is_refused():
    with pytest.raises(InputError, match="the block 'GONE' is not in this file"):
        read_drawing(INPUTS / "missing_block.dxf")


def spline_with_too_few_knots(space):
    spline = space.add_open_spline([(5, 0), (10, 3), (20, 3), (30, 0)])
    spline.knots = spline.knots[:-2]


def spline_with_too_few_weights(space):
    space.add_open_spline([(5, 0), (10, 3), (20, 3), (30, 0)]).weights = [1, 2]


@pytest.mark.parametrize("form", ["asc", "bin"])
@pytest.mark.parametrize("add", [spline_with_too_few_knots, spline_with_too_few_weights])
def test_an_entity_that_a_repair_would_delete_is_refused(tmp_path, add, form):
    document, space = sheet()
    add_lines(space, METAL)
    add(space)
    document.saveas(tmp_path / "horn.dxf", fmt=form)
    with pytest.raises(InputError, match="damaged"):
        read_drawing(tmp_path / "horn.dxf")


def test_an_entity_outside_its_section_is_refused(tmp_path):
    document, space = sheet()
    add_lines(space, METAL)
    space.add_lwpolyline(ROD, close=True)
    path = tmp_path / "horn.dxf"
    document.saveas(path)
    head, mark, tail = path.read_text().rpartition("  0\nLWPOLYLINE\n")
    path.write_text(f"{head}  0\nENDSEC\n{mark}{tail}")
    with pytest.raises(InputError, match="damaged"):
        read_drawing(path)


def test_a_fault_in_what_is_not_shown_does_no_harm(tmp_path):
    document, space = sheet()
    add_lines(space, METAL)
    document.blocks.new("unused").add_blockref("GONE", (0, 0))
    assert steps(read_quietly(document, tmp_path)) == pytest.approx(np.array(STEPS))


@pytest.mark.parametrize(
    ("add", "words"),
    [
        (lambda space: space.add_3dface(ROD), "1 3DFACE"),
        (lambda space: space.add_solid(ROD), "1 SOLID"),
        (lambda space: space.add_mline([(5, 3), (30, 3)]), "1 MLINE"),
        (lambda space: add_lines(space, ROD, layer="FRAME"), "for the name of its layer, 'FRAME'"),
        (lambda space: add_lines(space, box(300, 0, 305, 60)), "does not touch the horn"),
        (lambda space: add_lines(space, [(2, 14), (6, 14), (12, 120), (8, 120)]), "does not touch the horn"),
    ],
)
def test_a_shape_that_is_left_out_is_warned_of(tmp_path, add, words):
    document, space = sheet()
    add_lines(space, METAL)
    space.add_line((-5, 0), (400, 0), {"linetype": "CENTER"})
    add(space)
    with pytest.warns(HornsimWarning, match=words):
        read(document, tmp_path)


def test_a_view_from_outside_is_not_taken_for_the_bore_in_silence(tmp_path):
    document, space = sheet()
    outside = METAL[len(INSIDE) :]
    add_lines(space, outside + mirrored(outside)[::-1])
    space.add_line((-5, 0), (75, 0), {"linetype": "CENTER"})
    for bore in (INSIDE, mirrored(INSIDE)):
        add_lines(space, bore, close=False, linetype="DASHED")
    with pytest.warns(HornsimWarning, match="dashed lines run all along inside"):
        read(document, tmp_path)
