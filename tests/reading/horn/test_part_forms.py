"""The short forms of parts have the shapes that their names promise, and keep them through every file."""

import math
import re
from dataclasses import replace

import numpy as np
import pytest
from references import GEOMETRIES

import hornsim
from hornsim.design.tolerance.study import Workpiece
from hornsim.errors import InputError
from hornsim.geometry.parts.trimmed import cut_parts, flattened
from hornsim.geometry.polygons import area
from hornsim.reading.load import read_source
from hornsim.reading.materials import DIELECTRICS

pytestmark = pytest.mark.filterwarnings("error::hornsim.HornsimWarning")

PIPE = "[{radius: 9, length: 50}]"
CONE = "[{radius: 10, length: 20}, cone: {to: 30, length: 40}]"  # its apex is at z = 0
TEETH = "[{radius: 9, length: 20}, grooves: {count: 4, pitch: 5, slot: 3, radius: [10, 12, 14, 16], depth: 7}]"
ROD = "{start: 10, sections: [{radius: 2, length: 30}]}"
TUBE_AND_ROD = f"bodies: [{{sections: [tube: {{bore: 6, wall: 1, length: 45}}]}}, {ROD}]"
HALF_WAVE = 299.792458 / 12 / 2 / 2  # at 12 GHz, in an eps_r of 4
LIMITS = {"radius": 0.02, "length": 0.02, "position": 0.05, "permittivity": 0.01}

# The horn, its part, its rod, and the area that the part takes in the half-section.
AREAS = [
    (PIPE, "washer: {material: foam, start: 12, thickness: 4}", ROD, 7 * 4),
    (PIPE, "bead: {material: ptfe, start: 12, thickness: 4}", TUBE_AND_ROD, 4 * 4),
    (PIPE, "washer: {material: ptfe, start: 12, thickness: 4, region: 2}", TUBE_AND_ROD, 2 * 4),
    (PIPE, "washer: {metal: true, start: 12, thickness: 1, bore_diameter: 12}", None, 3),
    (TEETH, "washer: {material: foam, start: 26, thickness: 8}", None, 12 * 8),
    (PIPE, "window: {eps_r: 4, centre: 12GHz}", None, 9 * HALF_WAVE),
    (CONE, "window: {material: Teflon, thickness: 4}", None, 29 * 4),
    (PIPE, "window: {material: mylar, thickness: 0.1, start: aperture}", None, 11 * 0.1),
    (PIPE, "window: {material: ptfe, thickness: 1, sag: 9}", None, math.pi * (10**2 - 9**2) / 4),
    (PIPE, "dielectric_rod: {material: ptfe, point: 20, plug: 5, length: 40, taper: 30, tip: 3}", None, 345),
    (CONE, "core: {eps_r: 1.2, start: 20, gap: 2, point: 10}", None, 18 * 40 + 8 * 10 / 2),
    (TEETH, "core: {eps_r: 1.2, start: 25, gap: 1}", None, 11 * 5 + 12 * 5 + 14 * 5),
    (PIPE, "teeth: {count: 3, start: 5, pitch: 5, slot: 3, depth: 4, slant: 30deg}", None, 12 * math.sqrt(3)),
    (CONE, "teeth: {count: 3, start: 25, pitch: 5, slot: 3, depth: 4, slant: wall}", None, 24 * math.sqrt(1.25)),
    (CONE, "teeth: {count: 3, start: 25, pitch: 5, slot: 3, depth: [5, 4, 3]}", None, 24),
    (PIPE, "rim", None, math.pi / 2),
    (PIPE, "rim: {radius: 1}", None, math.pi / 2),
    (PIPE, "splash_plate: {radius: 20, distance: 10, thickness: 2, cone: 4}", None, 80),
    (PIPE, "splash_plate: {radius: 20, distance: 10, thickness: 2, material: ptfe, plug: 5}", None, 40 + 145 + 45),
    (PIPE, "paraboloid: {diameter: 100, f_over_d: 0.4, facing: back, thickness: 1}", None, 50),
    (PIPE, "paraboloid: {radius: 50, focal_length: 30, facing: forward, thickness: 1, shroud: 20}", None, 39 + 21),
]


@pytest.fixture
def source(write):
    def source(sections, part, rod=None):
        text = f"frequencies: [12GHz]\noutside: {{wall: 2}}\nsections: {sections}\nparts:\n  - {part}\n"
        return read_source([write("horn.yaml", text), *([write("rod.yaml", rod)] if rod else [])])

    return source


def areas(structure):
    return [sum(area(flattened(loop, 0.01)) for loop in loops) for _, loops in cut_parts(structure)]


def machined(design, seed, share=1.0):
    generator = np.random.default_rng(seed)
    errors = {
        key: share * generator.uniform(-limit, limit)
        for key, limit in Workpiece(design, 0).error_limits(LIMITS).items()
    }
    return Workpiece(design, 0).machined(lambda key, _: errors[key])


def materials(structure):
    return [replace(part, outline=()) for part in structure.parts]


def outline(structure):
    ((_, (loop,)),) = cut_parts(structure)
    return np.array([complex(*point) for point in flattened(loop, 0.01)])


@pytest.mark.parametrize(("sections", "part", "rod", "expected"), AREAS, ids=[case[1] for case in AREAS])
def test_a_form_takes_its_space_as_drawn_merged_exported_and_machined(source, tmp_path, sections, part, rod, expected):
    design = source(sections, part, rod)
    drawn, feed = design.build(), hornsim.load(*design.paths)
    assert sum(areas(drawn)) == pytest.approx(expected, rel=3e-3)
    feed.save(tmp_path / "merged.csv")
    merged = read_source([tmp_path / "merged.csv"]).build()
    assert replace(merged, parts=()) == replace(drawn, parts=()) and areas(merged) == pytest.approx(areas(drawn))
    feed.draw(tmp_path / "horn.dxf")
    again = read_source([tmp_path / "horn.dxf"]).build()
    assert areas(again) == pytest.approx(areas(drawn), rel=1e-4)
    assert materials(merged) == materials(again) == materials(drawn)
    for either in (design, read_source([tmp_path / "merged.csv"])):
        sample = areas(machined(either, 0, 0.1))
        assert sample != areas(drawn) and sample == pytest.approx(areas(drawn), rel=0.05)


@pytest.mark.parametrize(("focus", "z"), [("", 0), (", focus: -15", -15)])
def test_every_ray_through_a_hyperbolic_lens_has_one_optical_length(source, focus, z):
    points = outline(source(CONE, f"lens: {{eps_r: 2.25{focus}}}").build())
    face = points[points.real < 60]
    assert len(face) > 20
    assert np.abs(face - z) + 1.5 * (60 - face.real) == pytest.approx(abs(60 + 30j - z), abs=2e-3)


def test_every_ray_through_an_elliptical_lens_has_one_optical_length(source):
    points = outline(source(CONE, "lens: {eps_r: 2.25, kind: elliptical}").build())
    sphere = abs(60 + 30j)
    face = points[np.abs(points) > sphere + 1e-6]
    assert 20 < len(face) < len(points) - 20 and np.abs(points).min() == pytest.approx(sphere)
    assert 1.5 * (np.abs(face) - sphere) - face.real == pytest.approx(-60, abs=2e-3)


@pytest.mark.parametrize("kind", ["hyperbolic", "elliptical"])
def test_a_focal_length_runs_from_the_focus_to_the_nearer_face(source, kind):
    by_focus = outline(source(CONE, f"lens: {{material: hdpe, kind: {kind}, focus: -10}}").build())
    vertex = by_focus[by_focus.imag == 0].real.min()
    by_length = outline(source(CONE, f"lens: {{material: hdpe, kind: {kind}, focal_length: {vertex + 10}}}").build())
    assert by_length == pytest.approx(by_focus)


@pytest.mark.parametrize(("facing", "way"), [("forward", 1), ("back", -1)])
def test_a_paraboloid_is_as_far_from_its_focus_as_from_its_directrix(source, facing, way):
    points = outline(source(PIPE, f"paraboloid: {{diameter: 100, f_over_d: 0.3, facing: {facing}}}").build())
    behind = np.abs(points - 50) - (way * (points.real - 50) + 60)
    assert behind.min() > -2e-3 and (np.abs(behind) < 2e-3).sum() > len(points) / 3


def test_a_window_of_half_a_guide_wavelength_reflects_nothing(write):
    beta = math.sqrt(2.05 * (2 * math.pi * 12 / 299.792458) ** 2 - (1.8411837813 / 9) ** 2)
    window = f"window: {{material: ptfe, loss_tangent: 0, start: 20, thickness: {math.pi / beta}}}"
    found = hornsim.solve(write("horn.yaml", f"outside: guide\nsections: {PIPE}\nparts: [{window}]"), [11e9, 12e9])
    assert found.columns["return_loss_db"][0] < 20 and found.columns["return_loss_db"][1] > 60


@pytest.mark.parametrize(
    ("part", "words"),
    [
        ("lens", "has no material"),
        ("radome: {material: ptfe}", "did you mean window"),
        ("lens: {material: aluminium}", "metal: true"),
        ("lens: {material: wood}", "ptfe"),
        ("lens: {material: ptfe}", "add focal_length"),
        ("lens: {material: ptfe, focus: 49}", "move focus back"),
        ("lens: {material: ptfe, focus: 0, focal_length: 30}", "no effect"),
        ("{lens: , material: ptfe}", "indent"),
        ("window: {material: ptfe, thickness: 80}", "from z = -30 to 50 mm"),
        ("window: {material: ptfe, thickness: 1, sag: 10}", "hemisphere"),
        ("washer: {material: ptfe, start: 49, thickness: 3}", "horn runs from 0 to 50 mm"),
        ("washer: {material: ptfe, start: 5, thickness: 1e-9}", "exponent"),
        ("washer: {material: ptfe, start: 5, thickness: 1, region: 2}", "no region 2"),
        ("washer: {material: ptfe, start: 5, thickness: 1, bore: 15}", "narrow the bore"),
        ("dielectric_rod: {material: ptfe, length: 30, taper: 40}", "shorten it"),
        ("dielectric_rod: {material: ptfe, length: 30, taper: 10, tip: 0}", "remove taper"),
        ("core: {material: foam, start: 5, gap: 9}", "narrow it"),
        ("teeth: {count: 2, start: 5, pitch: 5, slot: 5, depth: 4}", "no tooth"),
        ("teeth: {count: 2, start: 5, pitch: 5, slot: 3, depth: 40}", "reaches the axis"),
        ("splash_plate: {radius: 20, distance: 10, plug: 5}", "without a material"),
        ("paraboloid: {diameter: 200, f_over_d: 0.4}", "facing: back"),
        ("paraboloid: {diameter: 200, facing: back}", "add f_over_d"),
        ("paraboloid: {diameter: 0.3, f_over_d: 0.4, facing: back}", "its unit"),
    ],
)
def test_a_form_that_cannot_be_is_refused_at_its_line_with_a_cure(source, part, words):
    with pytest.raises(InputError, match=f"horn.yaml:5: .*{words}"):
        source(PIPE, part).build()


def test_the_examples_in_the_docs_load_and_its_materials_are_the_programs(write):
    page = (GEOMETRIES.parent / "docs" / "parts.md").read_text(encoding="utf-8")
    whole, *lists = re.findall(r"```yaml\n(.*?)```", page, re.S)
    horn = whole[: whole.index("parts:")]
    for text in (whole, *(f"{horn}parts:\n{line}" for line in "".join(lists).splitlines())):
        assert min(areas(read_source([write("horn.yaml", text)]).build())) > 0
    rows = re.findall(r"\| `(\w+)`[^|]* \| ([\d.]+) \| ([\d.]+) ", page)
    assert {name: (float(eps_r), float(loss)) for name, eps_r, loss in rows} == DIELECTRICS


@pytest.mark.parametrize("seed", range(3))
def test_a_machined_washer_stays_on_its_tooth_though_the_rod_moves_off_the_horns_planes(source, seed):
    design = source(TEETH, "washer: {material: foam, start: 26, thickness: 4}", ROD)
    sample = machined(design, seed)
    corner = max(sample.parts[0].outline)
    ends = np.cumsum([section.length for section in sample.sections])
    tooth = np.abs(ends - 30).argmin()
    assert (corner.z, corner.r) == pytest.approx((ends[tooth], sample.sections[tooth].regions[-1].outer), abs=1e-8)
    assert corner.r != 12
