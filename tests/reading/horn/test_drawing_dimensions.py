"""A horn file takes its dimensions as a drawing gives them."""

import math

import pytest
from references import REFERENCE

from hornsim.errors import InputError
from hornsim.reading.load import read_source

INPUTS = REFERENCE.parent / "inputs"
PIPE = "{radius: 12, length: 40}"
GROOVES = "grooves: {count: 3, pitch: 4, slot: 3, depth: 6, %s}"


@pytest.fixture
def built(write):
    def build(blocks, rod=None, top=""):
        horn = write("horn.yaml", f"{top}\nsections: [{blocks}]")
        return read_source([horn, *([write("rod.yaml", f"sections: [{rod}]")] if rod else [])]).build()

    return build


@pytest.mark.parametrize(
    ("block", "radii", "diameters"),
    [
        ("{%s, length: 5}", "radius: 9", "diameter: 18"),
        ("{regions: [{%s}], length: 5}", "inner: 2, outer: 9", "inner_diameter: 4, outer_diameter: 18"),
        ("cone: {%s, length: 9}", "from: 13, to: 20", "from_diameter: 26, to_diameter: 40"),
        ("cone: {%s, length: 9}", "from: 12, through: [14, 20]", "from: 12, through_diameters: [28, 40]"),
        ("cone: {%s}", "through: [[0, 12], [9, 20]]", "through_diameters: [[0, 24], [9, 40]]"),
        (GROOVES, "radius: [12, 13, 15]", "diameter: [24, 26, 30]"),
        (GROOVES, "radius: {to: 20}", "diameter: {to: 40}"),
        (GROOVES, "radius: {profile: gaussian, at: 9GHz}", "diameter: {from: 24, profile: gaussian, at: 9GHz}"),
        ("chokes: {count: 1, wall: 1, width: 4, depth: 6, %s}", "radius: 14", "diameter: 28"),
    ],
)
def test_a_horns_diameter_is_twice_its_radius(built, block, radii, diameters):
    assert built(f"{PIPE}, {block % diameters}") == built(f"{PIPE}, {block % radii}")


@pytest.mark.parametrize(
    ("block", "radii", "diameters"),
    [
        ("{%s, length: 5}", "radius: 4, bore: 3", "diameter: 8, bore_diameter: 6"),
        ("tube: {%s, wall: 1, length: 5}", "bore: 3", "bore_diameter: 6"),
        ("cone: {%s, length: 5}", "from: 3, to: 4, bore: 1", "from_diameter: 6, to_diameter: 8, bore_diameter: 2"),
        ("disks: {count: 2, period: 3, thickness: 1, %s}", "rod: 1, radius: 4", "rod_diameter: 2, diameter: 8"),
    ],
)
def test_a_rods_diameter_is_twice_its_radius(built, block, radii, diameters):
    assert built(PIPE, block % diameters) == built(PIPE, block % radii)


def test_an_outline_may_be_of_diameters(built):
    outside = built(PIPE, top="outside: {outline_diameters: [[40, 28], [-2, 28], [-2, 0]]}").outside
    assert outside.points == ((40, 14), (-2, 14), (-2, 0))


@pytest.mark.parametrize(
    ("cone", "mouth", "length"),
    [
        ("half_angle: 30, to: 22", 22, 10 * math.sqrt(3)),
        ("full_angle: 90deg, length: 7", 19, 7),
        ("half_angle: -45deg, length: 2", 10, 2),
        ("half_angle: 45deg, to_diameter: 20, steps: 1", 11, 2),
    ],
)
def test_a_cones_angle_gives_its_length_or_its_last_radius(built, cone, mouth, length):
    structure = built(f"{PIPE}, cone: {{{cone}}}")
    assert (structure.mouth[0].outer, structure.length) == pytest.approx((mouth, 40 + length))


def test_teeth_may_follow_a_flare_angle(built):
    teeth = built(f"{PIPE}, {GROOVES % 'radius: {half_angle: 45deg}'}").sections[2::2]
    assert [section.regions[0].outer for section in teeth] == [12, 16, 20]


def test_a_choke_that_is_set_back_is_the_body_drawn_point_by_point(built):
    blocks = "{radius: 46, length: 168}, chokes: {count: 1, wall: 1.5, width: 70, depth: 58, set_back: 18}"
    found, drawn = built(blocks, top="outside: {wall: 1.5}"), read_source([INPUTS / "sealed_choke_clean.yaml"]).build()
    assert (found.sections, found.body_outline) == (drawn.sections, drawn.body_outline)


def test_each_ring_may_be_set_further_back_and_stands_on_a_flares_outside(built):
    rings = "chokes: {count: 2, wall: 1, width: 4, depth: 6, set_back: [0, 2]}"
    assert built(f"{PIPE}, cone: {{to: 22, length: 20}}, {rings}", top="outside: {wall: 1}").outside.points == (
        *[(60, 23), (54, 23), (54, 27), (60, 27), (60, 28), (52, 28), (52, 32), (58, 32), (58, 33), (51, 33)],
        *[(51, 19), (39, 13), (-1, 13), (-1, 0)],
    )


@pytest.mark.parametrize(
    ("blocks", "fault"),
    [
        ("{radius: 9, diameter: 18, length: 5}", "say the same thing"),
        ("cone: {half_angle: 10, to: 20, length: 5}", "one too many"),
        ("cone: {half_angle: 10}", "needs to or length"),
        ("cone: {half_angle: -10, to: 20}", "does not lead"),
        ("cone: {half_angle: -45, length: 20}", "above zero"),
        ("cone: {half_angle: 10, length: 5, profile: power}", "straight wall"),
        ("chokes: {count: 1, wall: 1, width: 4, depth: 6, set_back: 40}", "past the input"),
        ("chokes: {count: 1, wall: 1, width: 4, depth: 6, set_back: 4}, {radius: 12, length: 1}", "come last"),
    ],
)
def test_dimensions_that_disagree_are_refused(built, blocks, fault):
    with pytest.raises(InputError, match=rf"horn.yaml:2: .*{fault}"):
        built(f"{PIPE}, {blocks}", top="outside: {wall: 1}")


def test_a_washer_plugs_a_tube_unless_the_tube_has_a_filling_of_its_own(write):
    horn, rod = INPUTS / "washer" / "horn.yaml", INPUTS / "washer" / "rod.yaml"
    left_open = write("rod.yaml", rod.read_text().replace("wall: 1,", "wall: 1, eps_r: 1,"))
    for tube, bore in ((rod, (1.05, 0.0005)), (left_open, (1, 0))):
        regions = read_source([horn, tube]).build().sections[1].regions
        assert [(region.eps_r, region.loss_tangent) for region in regions] == [bore, (1.05, 0.0005)]
