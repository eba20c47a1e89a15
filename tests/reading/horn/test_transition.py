"""A transition in a horn file, and in the files that carry it on."""

import math
import re

import pytest
import skrf

import hornsim
from hornsim.geometry.transition.blocks import BoredCone, Prism, Probe, SideArm
from hornsim.geometry.transition.shapes import Circle, DrawnShape, Rectangle, Septum, Vertex
from hornsim.geometry.transition_air.ports import input_ports
from hornsim.reading.load import read_source
from hornsim.reading.standard_guides import CIRCULAR, RECTANGULAR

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


def test_a_standard_name_stands_for_a_radius_in_any_block(write):
    sections = """
      - {circular: C76, length: 9}
      - grooves: {count: 2, pitch: 3, slot: 2, depth: 4, diameter: WC109}
      - cone: {to: WC-150, length: 9}
    """
    structure = built(write("horn.yaml", f"sections:{sections}"))
    radii = [section.regions[0].end.outer for section in structure.sections]
    assert [*radii[:3], radii[-1]] == pytest.approx([1.094 * 12.7, 1.094 * 12.7 + 4, 1.094 * 12.7, 1.5 * 12.7])


def test_a_group_of_blocks_repeats(write):
    group = "{repeat: 3, blocks: [{radius: 12, flats: 3, length: 1}, {radius: 12, length: 6}]}"
    assert built(write("horn.yaml", horn_text(group))).transition == 3 * (Prism(Circle(12, 3), 1), Prism(Circle(12), 6))


def test_a_tables_remark_about_its_transition_stays_a_remark(write):
    table = write("list.csv", "# transition: WR75 to round\n# ports: 2\nouter_radius_mm,length_mm\n12,20\n")
    assert built(table).is_round


def test_an_outline_may_run_either_way_round(write):
    (block,) = built(write("horn.yaml", horn_text("{outline: [[-9, 0], {via: [0, 9]}, [9, 0]], length: 1}"))).transition
    assert block.shape == HALF_DISC


PIN = "probe: {radius: 1, length: 8, hole: 2.3, back: 9, front: 5}"
ARM = "side_arm: {rectangular: WR75, back: 10, front: 10}"
GUIDE = "{rectangular: WR28, length: 5}"
HALVES = "{square: 18, septum: {thickness: 1, height: 18}, length: 5}"
COAX = "[{regions: [{inner: 5, outer: 12}], length: 9}]"
NESTED = "[{regions: [{outer: 4}, {inner: 5, outer: 12}], length: 9}]"
ROUND = "[{radius: 12, length: 20}]"


@pytest.mark.parametrize(
    ("blocks", "sections", "line", "words"),
    [
        (["{rectangular: WR76, length: 5}"], ROUND, 3, "did you mean WR75 (19.05 x 9.525 mm)?"),
        (["{rectangular: Ku, length: 5}"], ROUND, 3, "give a name such as WR75, or its size"),
        (["{rectangular: RW90, length: 5}"], ROUND, 3, "did you mean WR90"),
        (["{rectangular: WC109, length: 5}"], ROUND, 3, "WC109 is a circular guide"),
        (["{circular: WC110, length: 5}"], ROUND, 3, "did you mean WC109"),
        (["{circular: 12, length: 5}"], ROUND, 3, "write radius or diameter"),
        (["{rectangular: 19, length: 5}"], ROUND, 3, "[broad, narrow]"),
        (["{length: 5}"], ROUND, 3, "has no cross-section"),
        (["{square: 9, radius: 4, length: 5}"], ROUND, 3, "keep one"),
        (["{square: 9, flats: 1, length: 5}"], ROUND, 3, "flats has no effect"),
        (["{rectangular: WR75, corner: 5, length: 5}"], ROUND, 3, "make it 4.7625 mm at most"),
        (["{radius: 9, flats: 16, length: 5}"], ROUND, 3, "depth of each flat"),
        (["{square: 18, septum: {thickness: 1, height: 18.1}, length: 5}"], ROUND, 3, "in a guide 18 mm high"),
        (["{square: 18, septum: {thickness: 18, height: 3}, length: 5}"], ROUND, 3, "make it thinner"),
        (["{outline: [[0, 0], [5, 5], [5, 0], [0, 6]], length: 5}"], ROUND, 3, "crosses"),
        (["{outline: [[0, 0], [5, 5]], length: 5}"], ROUND, 3, "encloses nothing"),
        (["{outline: [[0, 0], {via: [1, 1]}, [5, 5], [0, 5]], length: 5}"], ROUND, 3, "in line"),
        (["{square: 9, cone_from: 3, length: 5}"], ROUND, 3, "has no cone_to"),
        ([GUIDE, "{rectangular: WR28, offset: [3.556, 0], length: 5}"], ROUND, 4, "no opening with the one before"),
        ([HALVES, "{rectangular: [9, 1], length: 5}"], ROUND, 4, "no opening with the one before"),
        ([HALVES, "{square: 4, offset: [-5, 0], length: 5}"], ROUND, 3, "closes port 2 off"),
        ([GUIDE], COAX, 3, "no opening with the first section"),
        (["{radius: 5, length: 5}"], COAX, 3, "no opening with the first section"),
        ([PIN.replace("length: 8", "length: 23.97")], ROUND, 3, "far wall; make its length under 23.9583 mm"),
        ([PIN.replace("length: 8", "length: 7")], COAX, 3, "touches the rod"),
        ([PIN.replace("back: 9", "back: 1")], ROUND, 3, "the probe reaches the short"),
        ([PIN.replace("back: 9", "back: 2")], ROUND, 3, "hole reaches the short"),
        ([PIN.replace("front: 5", "front: 2.3")], ROUND, 3, "hole reaches z = 0"),
        ([PIN.replace("hole: 2.3", "hole: 1")], ROUND, 3, "make it 2.302 mm"),
        ([ARM.replace("back: 10", "back: 9.5")], ROUND, 3, "make back at least 9.525 mm"),
        ([ARM], "[{radius: 4.5, length: 9}]", 3, "does not fit"),
        ([PIN, GUIDE], ROUND, 3, "list it last"),
        ([GUIDE, ARM], ROUND, 3, "add a tube"),
        (["{repeat: 999, blocks: [{repeat: 999, blocks: [{radius: 9, length: 1}]}]}"], ROUND, 3, "limit of 400"),
    ],
)
def test_a_bad_transition_is_refused_with_its_line_and_its_cure(write, blocks, sections, line, words):
    with pytest.raises(hornsim.InputError) as refusal:
        built(write("horn.yaml", horn_text(*blocks, sections=sections)))
    assert f"horn.yaml:{line}: " in str(refusal.value)
    assert words in str(refusal.value)


@pytest.mark.parametrize(
    ("blocks", "sections", "ports"),
    [
        ([HALVES], ROUND, ["Prism 0", "Prism 1"]),
        ([GUIDE], NESTED, ["Prism 0", "region 1"]),
        (["{rectangular: WR75, length: 5}"], NESTED, ["Prism 0"]),
        (["{radius: 5, length: 5}"], NESTED, ["Prism 0", "region 1"]),
        ([ARM], NESTED, ["SideArm 0", "region 0"]),
        ([GUIDE, ARM], NESTED, ["Prism 0", "SideArm 0"]),
    ],
)
def test_a_transitions_ports_come_first_and_the_regions_that_it_does_not_feed_follow(write, blocks, sections, ports):
    structure = built(write("horn.yaml", horn_text(*blocks, sections=sections)))
    found = input_ports(structure.transition, structure.inlet)
    assert [f"{type(block).__name__ if block else 'region'} {place}" for block, place in found] == ports


def test_a_fault_in_a_section_lists_transition_names_its_line(write):
    table = write(
        "list.csv", f"# name: x\n# transition: [{GUIDE}]\nouter_radius_mm,inner_radius_mm,length_mm\n12,5,20\n"
    )
    with pytest.raises(hornsim.InputError, match=r"list\.csv:2: block 1 .* no opening"):
        built(table)


def test_in_a_table_of_inches_a_transitions_length_needs_its_unit(write):
    with pytest.raises(hornsim.InputError, match="list.csv:2: length has no unit"):
        built(write("list.csv", f"# units: in\n# transition: [{GUIDE}]\nouter_radius,length\n0.5,1\n"))


def test_a_table_with_a_transition_cannot_be_reversed(write):
    with pytest.raises(hornsim.InputError, match="leave out --reverse"):
        built(write("list.csv", f"# transition: [{GUIDE}]\nouter_radius_mm,length_mm\n12,20\n"), reverse=True)


@pytest.mark.parametrize(
    ("block", "words"),
    [
        ("{rectangular: [9.525, 19.05], length: 5}", "narrow side first"),
        ("{rectangular: [19.05in, 9.525in], length: 5}", "483.9 mm across"),
        ("{rectangular: WR75, length: 5m}", "over 100 wavelengths"),
        ("{square: WR75, septum: {thickness: 1, height: 19}, length: 5}", "one port and not two"),
    ],
)
def test_a_likely_slip_in_a_transition_is_warned_of(write, block, words):
    with pytest.warns(hornsim.HornsimWarning, match=words):
        hornsim.load(write("horn.yaml", horn_text(block)))


def test_a_first_section_that_is_cut_off_behind_a_transition_is_warned_of(write):
    horn = horn_text(
        "{rectangular: WR75, length: 5}", more="frequencies: [12GHz]", sections="[{radius: 4, length: 20}]"
    )
    with pytest.warns(hornsim.HornsimWarning, match="8 mm across, is cut off under 21.96"):
        hornsim.load(write("horn.yaml", horn))
    hornsim.load(write("iris.yaml", horn.replace("length: 20", "length: 1")))


def test_a_dict_and_set_give_a_transition_its_values():
    horn = {
        "parameters": {"step": 2},
        "transition": [{"rectangular": "WR75", "length": "step"}],
        "sections": [{"radius": 12, "length": 20}],
    }
    assert "a transition of 1 block, 7 mm long, with 1 input port" in repr(hornsim.load(horn, parameters={"step": 7}))


def test_the_millimetre_wave_guides_have_the_sizes_that_scikit_rf_gives():
    names = [name for name in RECTANGULAR if hasattr(skrf.instances, name.lower().replace(".", "p"))]
    assert {"WR51", "WR14.8", "WR2.8", "WR1", "WM1295", "WM86"} <= set(names)
    for name in names:
        guide = getattr(skrf.instances, name.lower().replace(".", "p"))
        assert RECTANGULAR[name] == pytest.approx((1e3 * guide.a, 1e3 * guide.b)), name


def test_a_standard_guides_size_agrees_with_its_names():
    """EIA's number is the size in hundredths of an inch, and IEC's a frequency in the band, in 100 MHz."""
    for name, size in [*((name, sides[0]) for name, sides in RECTANGULAR.items()), *CIRCULAR.items()]:
        series, number = re.fullmatch(r"([A-Z]+)([\d.]+)A?", name).groups()
        if series in ("WR", "WC"):
            assert size / 0.254 == pytest.approx(float(number), abs=0.55)
        elif series == "C":  # 1.2 times the cutoff of TE11, within half the step to the next guide
            assert 1.2 * 1756.98 / size == pytest.approx(float(number), rel=0.07)
        elif series == "R":  # near the middle of the band, which runs from 1.25 to 1.9 times the cutoff of TE10
            assert 1.55 * 1498.96 / size == pytest.approx(float(number), rel=0.07, abs=1)
