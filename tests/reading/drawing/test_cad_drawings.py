"""One horn, drawn in the ways that CAD programs and their users draw it."""

import math

import numpy as np
import pytest
import shapely
from drawings import INSIDE, METAL, STEPS, add_lines, box, mirrored, read, read_quietly, sheet, steps, wall_points
from ezdxf.math import Matrix44
from hypothesis import given, settings
from hypothesis import strategies as st

from hornsim import HornsimWarning, InputError
from hornsim.geometry.outside.kinds import Outline
from hornsim.geometry.structure import Region
from hornsim.reading.drawing.read import read_drawing


def lines(space):
    add_lines(space, METAL)


def centre_line(space):
    space.add_line((-5, 0), (75, 0), dxfattribs={"linetype": "CENTER"})


def old_polyline(space):
    space.add_polyline2d(METAL[::-1], close=True)


def drawn_twice(space):
    lines(space)
    space.add_lwpolyline(METAL, close=True)


def hatch(space, points=METAL):
    fill = space.add_hatch()
    fill.set_pattern_fill("ANSI31")
    fill.paths.add_polyline_path(points)


def exploded_hatch(space):
    lines(space)
    for x in range(42, 66, 3):
        space.add_line((x, 25), (x + 3, 28))


def both_halves(space):
    lines(space)
    add_lines(space, mirrored(METAL))


def lower_half(space):
    add_lines(space, mirrored(METAL))


def section_view(space):
    both_halves(space)
    for x, r in [(0, 10), (20, 19), (23, 19), (40, 25), (70, 25)]:
        space.add_line((x, -r), (x, r))


def hatched_section_view(space):
    section_view(space)
    hatch(space)
    hatch(space, mirrored(METAL))


def half_section_view(space):
    lines(space)
    add_lines(space, [(0, 10), (0, -12), (15, -12), (15, -28), (70, -28), (70, 25)], close=False)


def dimensioned(space):
    lines(space)
    space.add_linear_dim((0, 40), (0, 12), (70, 28), override={"dimlfac": 1}).render()
    space.add_text("Aluminium").set_placement((30, 5))
    space.add_line((0, 35), (70, 35))
    space.add_line((5, 0), (5, 10), dxfattribs={"linetype": "DASHED"})
    space.doc.layers.add("old").off()
    add_lines(space, box(30, 2, 35, 5), layer="old")


def framed(space):
    both_halves(space)
    for corners in (
        box(-60, -100, 237, 110),
        box(-50, -90, 227, 100),
        box(150, -90, 227, -60),
        box(150, -90, 190, -75),
    ):
        add_lines(space, corners)
    space.add_text("FEED HORN").set_placement((160, -70))


def with_end_view(space):
    both_halves(space)
    space.add_line((-5, 0), (160, 0), dxfattribs={"linetype": "CENTER"})
    space.add_line((120, -33), (120, 33), dxfattribs={"linetype": "CENTER"})
    for radius in (10, 13, 25, 28):
        space.add_circle((120, 0), radius)


def in_blocks(space):
    inner, outer = (space.doc.blocks.new(name) for name in ("inner", "outer"))
    inner.add_lwpolyline([(x / 2, y) for x, y in METAL], close=True)
    outer.add_blockref("inner", (0, 0), dxfattribs={"xscale": 2, "rotation": 90})
    space.add_blockref("outer", (0, 0), dxfattribs={"rotation": -90})


def mirrored_extrusion(space):
    space.add_lwpolyline([(-x, y) for x, y in METAL], close=True, dxfattribs={"extrusion": (0, 0, -1)})


def inside_only(space):
    add_lines(space, INSIDE, close=False)


def both_inside_walls(space):
    inside_only(space)
    add_lines(space, mirrored(INSIDE), close=False)


def air(space):
    add_lines(space, [(0, 0), *INSIDE, (70, 0)])


WHOLE = [both_halves, section_view, hatched_section_view, framed, with_end_view, both_inside_walls]
HALVES = [lines, old_polyline, drawn_twice, hatch, exploded_hatch, lower_half, half_section_view, dimensioned]
HALVES += [in_blocks, mirrored_extrusion, inside_only, air]


@pytest.mark.parametrize("draw", WHOLE + HALVES)
@pytest.mark.parametrize("place", ["as drawn", "moved", "mouth to the left", "upright", "askew"])
def test_every_way_to_draw_a_horn_gives_that_horn(tmp_path, draw, place):
    document, space = sheet()
    draw(space)
    is_unclear = draw in HALVES or place == "askew" or (place == "upright" and "section_view" in draw.__name__)
    if place != "as drawn" and draw is not with_end_view and is_unclear:
        centre_line(space)
    turn = {"mouth to the left": 180, "upright": 90, "askew": 0 if draw is framed else 20}.get(place, 0)
    for entity in space if place != "as drawn" else ():
        entity.transform(Matrix44.z_rotate(math.radians(turn)) @ Matrix44.translate(123.4, 567.8, 0))
    structure = read_quietly(document, tmp_path)
    assert steps(structure) == pytest.approx(np.array(STEPS), abs=1e-7)
    assert not structure.parts
    if draw in (inside_only, both_inside_walls, air):
        assert structure.outside is None
    else:
        assert np.array(structure.outside.points) == pytest.approx(np.array([(70, 0), *METAL[8:], (0, 0)]), abs=1e-7)


@settings(max_examples=15, derandomize=True, deadline=None)
@given(st.integers(0, 10**6))
def test_ends_that_miss_by_rounding_are_joined(tmp_path_factory, seed):
    document, space = sheet()
    lines(space)
    random = np.random.default_rng(seed)
    for line in space:
        line.dxf.start += (*random.uniform(-1e-3, 1e-3, 2), 0)
        line.dxf.end += (*random.uniform(-1e-3, 1e-3, 2), 0)
    assert steps(read_quietly(document, tmp_path_factory.mktemp("dxf"))) == pytest.approx(np.array(STEPS), abs=3e-3)


@pytest.mark.parametrize(
    ("version", "code", "note", "units"),
    [
        ("R2018", 1, "", None),
        ("R12", 0, "", "in"),
        ("R2000", 0, "ALL DIMENSIONS IN INCHES", None),
        ("R2010", 4, "", "in"),
    ],
)
def test_the_unit_comes_from_the_option_the_settings_or_a_note(tmp_path, version, code, note, units):
    document, space = sheet(version, code)
    add_lines(space, [(x / 25.4, y / 25.4) for x, y in METAL])
    space.add_text(note)
    structure = read_quietly(document, tmp_path, units=units)
    assert steps(structure) == pytest.approx(np.array(STEPS)) and structure.unit == "in"


@pytest.mark.parametrize(
    ("version", "code", "note"), [("R12", 0, ""), ("R2010", 0, ""), ("R2010", 6, ""), ("R2010", 1, "Units: mm")]
)
def test_a_unit_that_is_unknown_or_absurd_is_refused_with_a_cure_that_works(tmp_path, version, code, note):
    document, space = sheet(version, code)
    lines(space)
    space.add_text(note)
    with pytest.raises(InputError, match="horn.dxf: .*--units mm"):
        read(document, tmp_path)
    assert read(document, tmp_path, units="mm").length == 70


def test_a_binary_drawing_is_read(tmp_path):
    document, space = sheet()
    lines(space)
    document.saveas(tmp_path / "horn.dxf", fmt="bin")
    assert steps(read_drawing(tmp_path / "horn.dxf").structure).tolist() == np.array(STEPS).tolist()


RISE = 100 - 100 * math.cos(math.pi / 6)  # of an arc of radius 100 that leaves the guide at (20, 10) and turns by 30°


@pytest.mark.parametrize("kind", ["arc", "mirrored arc", "bulge", "ellipse", "rational spline", "hatch"])
def test_an_arc_is_followed_within_two_millionths_of_the_radius(tmp_path, kind):
    document, space = sheet()
    rest = [(70, 10 + RISE), (70, 30), (0, 30), (0, 10), (20, 10)]
    if kind == "bulge":
        space.add_lwpolyline([*rest[:-1], (20, 10, math.tan(math.pi / 24))], format="xyb", close=True)
    elif kind == "hatch":
        path = space.add_hatch().paths.add_edge_path()
        path.add_arc((20, 110), 100, 270, 300)
        for start, end in zip(rest, rest[1:], strict=False):
            path.add_line(start, end)
    else:
        add_lines(space, rest, close=False)
    if kind == "arc":
        space.add_arc((20, 110), 100, 270, 300)
    elif kind == "mirrored arc":
        space.add_arc((-20, 110), 100, 240, 270, dxfattribs={"extrusion": (0, 0, -1)})
    elif kind == "ellipse":
        space.add_ellipse((20, 110), (0, -100), 1, 0, math.pi / 6)
    elif kind == "rational spline":
        corner = (20 + 100 * math.tan(math.pi / 12), 10)
        space.add_rational_spline([(20, 10), corner, rest[0]], [1, math.cos(math.pi / 12), 1], degree=2)
    structure = read_quietly(document, tmp_path)
    assert structure.sections[0].regions == (Region(0, 10),) and structure.sections[0].length == pytest.approx(20)
    wall = wall_points(structure)[9:]
    assert np.all(abs(abs(wall - (20 + 110j)) - 100) < 2e-6 * wall.imag)
    regions = [section.regions[0] for section in structure.sections]
    assert all(a.end.outer == b.start.outer for a, b in zip(regions, regions[1:], strict=False))


def test_a_spline_is_the_wall(tmp_path):
    document, space = sheet()
    space.add_open_spline([(0, 10), (30, 10), (60, 30), (90, 30)])  # a Bézier curve, whose z is 90 t
    wall = wall_points(read_quietly(document, tmp_path))
    t = wall.real / 90
    assert wall.imag == pytest.approx(10 + 20 * t**2 * (3 - 2 * t), rel=2e-6)


def test_a_spline_by_fit_points_passes_through_them(tmp_path):
    document, space = sheet()
    space.add_spline([(0, 10), (30, 13), (60, 24), (90, 30)])
    wall = wall_points(read_quietly(document, tmp_path))
    assert np.interp([30, 60], wall.real, wall.imag) == pytest.approx([13, 24], abs=1e-4)


@pytest.mark.parametrize("sign", [1, -1])
def test_chokes_are_regions_beside_the_guide_and_show_the_mouth(tmp_path, sign):
    document, space = sheet()
    metal = [(0, 10), (50, 10), (50, 11), (42, 11), (42, 15), (50, 15), (50, 16), (40, 16), (40, 11), (0, 11)]
    add_lines(space, [(sign * x, y) for x, y in metal])
    structure = read_quietly(document, tmp_path)
    assert [(s.length, s.regions) for s in structure.sections] == [
        (42, (Region(0, 10),)),
        (8, (Region(0, 10), Region(11, 15))),
    ]


def test_a_tube_is_a_second_guide_and_a_rod_may_stand_out(tmp_path):
    document, space = sheet()
    for corners in (box(0, 20, 50, 22), box(0, 6, 20, 7), box(30, -2, 65, 2)):
        add_lines(space, corners)
    structure = read_quietly(document, tmp_path)
    assert [s.regions for s in structure.sections] == [
        (Region(0, 6), Region(7, 20)),
        (Region(0, 20),),
        (Region(2, 20),),
    ]
    assert structure.outside == Outline(((65, 0), (65, 2), (50, 2), (50, 22), (0, 22), (0, 0)))


def test_a_dielectric_across_the_guide_fills_its_sections(tmp_path):
    document, space = sheet()
    lines(space)
    add_lines(space, box(50, -25, 55, 25), layer="PTFE eps_r 2.1 loss_tangent 3e-4")
    structure = read_quietly(document, tmp_path)
    assert not structure.parts
    assert (structure.sections[4].length, structure.sections[4].regions) == (5, (Region(0, 25, 2.1, 3e-4),))


def test_a_lens_is_a_part_with_its_arc(tmp_path):
    document, space = sheet()
    lines(space)
    lens = [(70, -25, 0.4), (70, 25, 0)]  # it stands 10 out of the mouth
    space.add_lwpolyline(lens, format="xyb", close=True, dxfattribs={"layer": "lens er 2,53"})
    (part,) = read_quietly(document, tmp_path).parts
    assert part.eps_r == 2.53
    assert np.array(sorted(corner[:2] for corner in part.outline)) == pytest.approx(
        np.array([(70, 0), (70, 25), (80, 0)])
    )
    (via,) = [corner.via for corner in part.outline if corner.via]
    assert math.dist(via, (80 - 36.25, 0)) == pytest.approx(36.25)


def test_a_slanted_slot_leaves_the_same_open_space_with_parts(tmp_path):
    document, space = sheet()
    inside = [(0, 10), (20, 10), (16, 18), (19, 19), (23, 10), (50, 10), (60, 20)]
    add_lines(space, [*inside, (60, 25), (0, 25)])
    structure = read_quietly(document, tmp_path)
    wall = wall_points(structure)
    open_space = shapely.Polygon([(0, 0), *zip(wall.real, wall.imag, strict=True), (60, 0)]).buffer(0)
    assert structure.parts and all(part.is_metal for part in structure.parts)
    for part in structure.parts:
        open_space -= shapely.Polygon([corner[:2] for corner in part.outline])
    assert (open_space ^ shapely.Polygon([(0, 0), *inside, (60, 0)])).area < 1e-6


def gap(space):
    add_lines(space, [*METAL, (0, 10.5)], close=False)


def gap_beside_a_rod(space):
    gap(space)
    add_lines(space, box(10, 0, 60, 2))


def broken_wall(space):
    add_lines(space, INSIDE[:6], close=False)
    add_lines(space, [(40, 13.5), *INSIDE[6:]], close=False)


def unnamed_window(space):
    lines(space)
    hatch(space)
    hatch(space, box(50, 0, 55, 25))


def nameless_dielectric(space):
    lines(space)
    add_lines(space, box(50, 0, 55, 25), layer="PTFE")


def unlike_halves(space):
    centre_line(space)
    lines(space)
    add_lines(space, [(x, -y - 2) for x, y in METAL])


def origin_on_the_wall(space):
    add_lines(space, [(x, y - 10) for x, y in METAL])


def two_centre_lines(space):
    lines(space)
    centre_line(space)
    space.add_line((-5, 5), (75, 5), dxfattribs={"layer": "Centre"})


def multiplying_blocks(space):
    for level in range(8):
        block = space.doc.blocks.new(f"b{level}")
        block.add_blockref(f"b{level - 1}", (0, 0)).grid((300, 300), (1, 1)) if level else lines(block)
    space.add_blockref("b7", (0, 0))


def block_in_itself(space):
    space.doc.blocks.new("loop").add_blockref("loop", (1, 0))
    space.add_blockref("loop", (0, 0))


def huge_spline(space):
    space.add_spline([(x, 10 + x % 2) for x in range(600)])


@pytest.mark.parametrize(
    ("draw", "words"),
    [
        (gap, r"gap of 0.5 between \(0, 10"),
        (gap_beside_a_rod, "gap of 0.5"),
        (broken_wall, r"stops at \(40, 13"),
        (unnamed_window, "PTFE eps_r 2.1"),
        (nameless_dielectric, "'PTFE eps_r 2.1'"),
        (unlike_halves, "two sides of the axis differ"),
        (origin_on_the_wall, "axis"),
        (two_centre_lines, "several long centre lines"),
        (centre_line, "no outline"),
        (multiplying_blocks, "limit of 100,000"),
        (block_in_itself, "limit of 16|damaged"),
        (huge_spline, "500 fit points"),
    ],
)
def test_a_drawing_that_is_unclear_or_too_large_is_refused(tmp_path, draw, words):
    document, space = sheet()
    draw(space)
    with pytest.raises(InputError, match=words):
        read(document, tmp_path)


def far_from_the_origin(space):
    add_lines(space, [(x + 300, y + 200) for x, y in METAL])


def to_a_scale(space):
    lines(space)
    space.add_linear_dim((0, 40), (0, 12), (70, 28), override={"dimlfac": 0.5}).render()


def typed_over(space):
    dimensioned(space)
    space.add_linear_dim((0, 45), (40, 25), (70, 25), text="45").render()


def sealed_choke(space):
    lines(space)
    add_lines(space, box(28, 16, 36, 24))


def open_rod(space):
    lines(space)
    add_lines(space, [(45, 5), (45, 7), (65, 7), (65, 5)], close=False)


def narrowing(space):
    add_lines(space, [(0, 11), (30, 11), (30, 10), (60, 10)], close=False)


@pytest.mark.parametrize(
    ("draw", "words"),
    [
        (far_from_the_origin, "420 mm across"),
        (to_a_scale, "0.5 times"),
        (typed_over, "shows 45 for a length that is drawn as 30"),
        (sealed_choke, "sealed"),
        (open_rod, "closes no outline"),
        (narrowing, "--reverse"),
    ],
)
def test_a_drawing_that_may_not_be_what_was_meant_is_warned_about(tmp_path, draw, words):
    document, space = sheet()
    draw(space)
    with pytest.warns(HornsimWarning, match=words):
        read(document, tmp_path)
