"""The `deviations` of a horn file, and their way through a section list and a drawing."""

import math

import numpy as np
import pytest

import hornsim
from hornsim.geometry.deviations import Body, BodyKind
from hornsim.geometry.displacement.motion import displacement
from hornsim.reading.load import read_source

HORN = """
outside: guide
sections: [{radius: 16, length: 10}, {radius: 22, length: 4}, {radius: 16, length: 26}]
parts: [{name: ring, metal: true, outline: [[34, 8], [36, 8], [36, 10], [34, 10]]}]
"""
RODS = """
bodies:
  - {name: Launcher Tube, start: 0, sections: [{tube: {bore: 10, wall: 1, length: 20}}]}
  - {name: pins, start: 15, sections: [{radius: 2, length: 10}, {radius: 0, length: 2}, {radius: 2, length: 3}]}
"""
WALL, RING = Body(BodyKind.WALL), Body(BodyKind.PART, 1)
FORMS = [
    "{of: rod, offset: [0.3, 0]}",
    "{of: pins, tilt: [0.4deg, -0.1]}",
    "{of: rod 2, between: [17, 25], offset: [0, 0.1], tilt: [1, 0], about: 20}",
    "{of: wall, between: [0, 14], offset: [0.25, 0]}",
    "{of: wall, between: [10, aperture], oval: 0.06, angle: 30deg}",
    "{of: wall, plates: 4, offset: [[0.1, 0], [0, 0.1], [0, 0], [1um, 2um]], cumulative: yes}",
    "{of: ring, offset: [0.1, 0.1], tilt: [1, 0]}",
    "{of: launcher tube, droop: [0, -0.2], supports: [[0, 5], 18]}",
    "{of: rod 2, droop: {material: brass, gravity: [1, -1, 1]}}",
]


@pytest.fixture
def design(write):
    def design(*entries, horn=HORN):
        write("design/rod.yaml", RODS)
        return write("design/horn.yaml", "deviations:\n" + "".join(f"  - {each}\n" for each in entries) + horn).parent

    return design


def centres(structure, body, z):
    shift, slope = displacement(structure, 1).at(body, np.array(z, float)).sum(axis=1)
    return shift + slope * np.array(z)


@pytest.mark.parametrize(
    ("name", "bodies"),
    [
        ("rod", [Body(BodyKind.ROD)]),
        ("launcher_tube", [Body(BodyKind.ROD, 1)]),
        ("pins", [Body(BodyKind.ROD, 2), Body(BodyKind.ROD, 3)]),
        ("Rod3", [Body(BodyKind.ROD, 3)]),
        ("ring", [RING]),
        ("part", [RING]),
        ("wall", [WALL]),
    ],
)
def test_of_names_a_body_by_its_name_or_its_number(design, name, bodies):
    structure = read_source([design(f"{{of: {name}, offset: [0.1, 0]}}")]).build()
    assert [deviation.body for deviation in structure.deviations] == bodies


def test_the_pieces_of_a_body_tilt_about_its_first_face(design):
    structure = read_source([design("{of: pins, tilt: [1deg, 0]}")]).build()
    assert [centres(structure, 2, [15])[0], centres(structure, 3, [30])[0]] == pytest.approx([0, 15 * math.radians(1)])


def test_the_plates_of_a_stack_have_their_own_offsets_or_add_them_up(design):
    stack = "of: wall, between: [0, 10, 14, 40], offset: [[0.1, 0], [0, 0.2], [-0.3, 0]]"
    alone, adding = (read_source([design(f"{{{stack}{more}}}")]).build() for more in ("", ", cumulative: true"))
    assert centres(alone, 0, [5, 12, 30]) == pytest.approx([0.1, 0.2j, -0.3])
    assert centres(adding, 0, [5, 12, 30]) == pytest.approx([0.1, 0.1 + 0.2j, -0.2 + 0.2j])


def test_sizes_take_the_files_unit_and_its_parameters(write):
    horn = (
        "units: in\nparameters: {shift: 2mil}\ndeviations: [{of: wall, between: [1, 2], offset: [-shift, shift / 2]}]\n"
    )
    (found,) = read_source([write("horn.yaml", horn + "sections: [{radius: 1, length: 3}]")]).build().deviations
    assert (found.start, found.stop, *found.offset) == pytest.approx((25.4, 50.8, -0.0508, 0.0254))


@pytest.mark.parametrize("copy", ["merge {} -o copy.csv", "draw {} -o copy.dxf"])
def test_a_section_list_and_a_drawing_carry_every_form(design, hornsim_command, tmp_path, copy):
    folder = design(*FORMS)
    assert hornsim_command(copy.format(folder)).status == 0
    written, read = (read_source([path]).build() for path in (folder, tmp_path / copy.split()[-1]))
    z = np.linspace(-1, 41, 85)
    for order in (1, 2):
        for body in range(5):
            expected, found = (displacement(each, order).at(body, z) for each in (written, read))
            assert found == pytest.approx(expected, abs=1e-12)


def test_a_feed_says_that_it_has_deviations(design, hornsim_command, tmp_path):
    folder = design("{of: rod 2, offset: [0.1, 0], tilt: [1, 0]}", "{of: wall, oval: 0.1}")
    ran = hornsim_command(f"draw {folder} -o feed.svg")
    assert "rod 2 offset and tilted, wall oval" in ran.out + ran.err
    assert "Deviations, not drawn" in (tmp_path / "feed.svg").read_text()


@pytest.mark.parametrize(
    ("entry", "words"),
    [
        ("{of: pin, offset: [1, 0]}", "no body is named 'pin'; did you mean pins"),
        ("{of: rod 4, offset: [1, 0]}", "no body is named"),
        ("{offset: [1, 0]}", "has no of"),
        ("{of: rod}", "has no size"),
        ("{of: rod, offset: 0.3}", r"along x and y, as in offset: \[0.3, 0\]"),
        ("{of: rod, offset: [1GHz, 0]}", "offset"),
        ("{of: rod, offset: [300, 0]}", "check its unit"),
        ("{of: rod, tilt: [45, 0]}", "over the limit of 10deg"),
        ("{of: rod, offset: [1, 0], angle: 30}", "angle has no effect without oval"),
        ("{of: wall, between: [30, 50], offset: [1, 0]}", "z = 50 mm, which is outside the horn; keep it from 0 to 40"),
        ("{of: wall, between: [9, 7], offset: [1, 0]}", "two rising z"),
        ("{of: wall, plates: 3, offset: [[1, 0], [0, 1]]}", "2 values for 3 plates"),
        ("{of: wall, plates: 9000, oval: 0.1}", "limit of 2,000 plates"),
        ("{of: wall, droop: [0, -1]}", "only a rod or a tube can droop"),
        ("{of: ring, between: [34, 35], offset: [1, 0]}", "between has no effect"),
        ("{of: rod 1, droop: [0, -1], supports: [25]}", "outside the rod; keep it from 0 to 20"),
        ("{of: rod 1, droop: {material: cheese}}", "unknown material"),
        ("{of: rod 1, droop: {gravity: [0, -1]}}", "needs material"),
        ("{of: rod 1, offset: [3, 4]}", "makes .* touch .* where they are 5 mm apart; make it smaller"),
        ("{of: rod 2, droop: [0, -60]}", "check its unit"),
        ("{of: wall, between: [2, 4], offset: [0, 5.5]}", "makes the wall touch rod 1"),
        ("{of: wall, between: [2, 4], oval: 5.5}", "makes the wall touch rod 1"),
        ("{of: ring, offset: [6.5, 0]}", "touch"),
        ("{of: rod 2, offset: [7.5, 0], tilt: [9, 0]}", "touch"),
        ("{of: wall, between: [31, 33], oval: 16}", "closes the guide"),
    ],
)
def test_a_bad_deviation_is_refused_with_its_line_and_the_cure(design, entry, words):
    with pytest.raises(hornsim.InputError, match=f"horn.yaml:3: .*{words}"):
        hornsim.load(design("{of: rod 3, oval: 0.01}", entry))


def test_bodies_that_move_together_do_not_touch(design):
    assert hornsim.load(design(*(f"{{of: {name}, offset: [9, 0]}}" for name in ("wall", "rod", "ring"))))


def test_a_feed_with_no_rod_says_so(write):
    with pytest.raises(hornsim.InputError, match="this feed has no rod"):
        hornsim.load(write("horn.yaml", "deviations: [{of: rod, oval: 1}]\nsections: [{radius: 9, length: 9}]"))


def test_an_upright_rod_does_not_droop(design, write):
    upright = "{of: rod 2, droop: {material: brass, gravity: [0, 0, -1]}}"
    solved = str(hornsim.solve(design(upright), "9GHz", tol=1e-2))
    assert solved == str(hornsim.solve(write("design/horn.yaml", HORN).parent, "9GHz", tol=1e-2))
