"""A transition in a horn file, and in the files that carry it on."""

import math

import pytest

import hornsim
from hornsim.geometry.transition.blocks import BoredCone, Prism, Probe, SideArm
from hornsim.geometry.transition.shapes import Circle, DrawnShape, Rectangle, Septum, Vertex
from hornsim.reading.load import read_source

WR75 = Rectangle(19.05, 9.525)
HALF_DISC = DrawnShape((Vertex(9, 0, (0, 9)), Vertex(-9, 0)))
FORMS = {
    "{rectangular: WR75, length: 5}": Prism(WR75, 5),
    "{rectangular: wg-17, length: 2*step}": Prism(WR75, 5),
    "{rectangular: R 120, length: 0.5cm}": Prism(WR75, 5),
    "{rectangular: [0.75in, 3/8in], length: 5}": Prism(WR75, 5),
    "{rectangular: sides, corner: 3, length: 7.5}": Prism(Rectangle(19.5, 14, 3), 7.5),
    "{rectangular: WR-06, length: 1}": Prism(Rectangle(1.651, 0.8255), 1),
    "{rectangular: WM-864, length: 1}": Prism(Rectangle(0.864, 0.432), 1),
    "{square: WR75, length: 1}": Prism(Rectangle(19.05, 19.05), 1),
    "{square: 8*step, septum: {thickness: 1, height: 8.7}, length: 1}": Prism(Rectangle(20, 20), 1, Septum(1, 8.7)),
    "{radius: 9, septum: {thickness: 1, height: 18}, length: 1}": Prism(Circle(9), 1, Septum(1, 18)),
    "{circular: {diameter: 18}, flats: 1, angle: 45, length: 1}": Prism(Circle(9, 1), 1, angle=math.pi / 4),
    "{circular: WC94, offset: [1/3, -2], length: 1}": Prism(Circle(11.9126), 1, offset=(0.333333333, -2)),
    "{outline: [[9, 0], {via: [0, 9]}, [-9, 0], [9, 0]], length: 1}": Prism(HALF_DISC, 1),
    "{rectangular: WR28, cone_from: 1.5, cone_to_diameter: 8.4, length: 16}": BoredCone(
        Prism(Rectangle(7.112, 3.556), 16), 1.5, 4.2
    ),
    "probe: {diameter: 1, length: 7, hole: 1.65, material: ptfe, back: 9, front: 5}": Probe(9, 5, 0.5, 7, 1.65, 2.05),
    "side_arm: {rectangular: WR75, back: 18, front: 20}": SideArm(18, 20, WR75),
}


def horn_text(*blocks, more="", sections="[{radius: 12, length: 20}]"):
    """The first block is on line 3."""
    listed = "".join(f"  - {block}\n" for block in blocks)
    return f"parameters: {{step: 2.5, sides: [19.5, 14]}}\ntransition:\n{listed}sections: {sections}\n{more}"


def built(*paths, **options):
    return read_source(paths, **options).build()


@pytest.mark.parametrize("text", FORMS)
def test_each_form_is_read_and_a_section_list_carries_it_exactly(write, tmp_path, text):
    horn = write("horn.yaml", horn_text(text))
    assert built(horn).transition == (FORMS[text],)
    hornsim.load(horn).save(tmp_path / "list.csv")
    assert built(tmp_path / "list.csv") == built(horn)


def test_bare_lengths_are_in_the_files_unit_but_a_standard_guide_keeps_its_size(write):
    block = "{rectangular: WR75, offset: [0.1, 0], length: 1}"
    horn = write("horn.yaml", horn_text(block, more="units: in", sections="[{diameter: WC94, length: 1}]"))
    assert built(horn).transition == (Prism(WR75, 25.4, offset=(2.54, 0)),)
    assert built(horn).inlet[0].outer == 11.9126


def test_a_group_of_blocks_repeats(write):
    group = "{repeat: 3, blocks: [{radius: 12, flats: 3, length: 1}, {radius: 12, length: 6}]}"
    assert built(write("horn.yaml", horn_text(group))).transition == 3 * (Prism(Circle(12, 3), 1), Prism(Circle(12), 6))


def test_a_tables_remark_about_its_transition_stays_a_remark(write):
    table = write("list.csv", "# transition: WR75 to round\n# ports: 2\nouter_radius_mm,length_mm\n12,20\n")
    assert built(table).is_round
