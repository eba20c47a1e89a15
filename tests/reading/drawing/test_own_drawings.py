"""What `hornsim draw` writes reads back, and a damaged drawing gives a result or a refusal."""

import contextlib
import random
import warnings
from dataclasses import replace
from pathlib import Path

import ezdxf
import numpy as np
import pytest
from drawings import METAL, add_lines, box, read_quietly, sheet, wall_points
from hypothesis import given, settings
from hypothesis import strategies as st
from references import GEOMETRIES

import hornsim
from hornsim.geometry.outside.kinds import Outline, Wall
from hornsim.geometry.structure import Region
from hornsim.reading.drawing.read import read_drawing
from hornsim.reading.load import read_source

DATA = Path(__file__).parents[2] / "data" / "drawings"
FILLED = """
name: " A ^ name \\\\U+0041, in inches é"
units: in
frequencies: [8GHz:9GHz:3]
conductivity: brass
outside: guide
sections:
  - {radius: 0.6, length: 1}
  - {radius: 0.6, length: 0.2, eps_r: 2.1, loss_tangent: 3e-4}
  - cone: {to: 1, length: 2, profile: sinusoid, eps_r: 1.05}
  - {radius: 1, length: 0.5}
"""
POINTED_ROD = "units: in\nstart: 3.3\nconductivity: gold\nsections: [cone: {from: 0, to: 0.1, length: 0.3}]"


def drawn_and_read(folder, *design):
    hornsim.load(*design).draw(folder / "horn.dxf")
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        return read_source(design).build(), read_source([folder / "horn.dxf"]).build()


@pytest.mark.parametrize("name", [path.parent.name for path in sorted(GEOMETRIES.glob("*/horn.yaml"))])
def test_a_shipped_design_reads_back_from_its_drawing(tmp_path, name):
    design, again = drawn_and_read(tmp_path, GEOMETRIES / name)
    assert replace(again, sections=(), parts=()) == replace(design, sections=(), parts=())
    assert [(part.eps_r, part.is_metal) for part in again.parts] == [(p.eps_r, p.is_metal) for p in design.parts]
    if any(region.is_smooth for section in design.sections for region in section.regions):
        walls = [wall_points(structure) for structure in (design, again)]
        volumes = [np.trapezoid(wall.imag**2, wall.real) for wall in walls]
        assert again.length == pytest.approx(design.length) and volumes[1] == pytest.approx(volumes[0], rel=1e-6)
    else:
        assert again.sections == design.sections


def test_a_drawing_with_curves_dielectrics_and_a_rod_solves_the_same(tmp_path, write):
    files = write("horn.yaml", FILLED), write("rod.yaml", POINTED_ROD)
    design, again = drawn_and_read(tmp_path, *files)
    assert replace(again, sections=()) == replace(design, sections=())
    first, second = (hornsim.solve(hornsim.load(*paths), 8.5e9) for paths in (files, [tmp_path / "horn.dxf"]))
    for column in ("s11_re", "s11_im", "s21_re", "s21_im"):
        assert second.columns[column] == pytest.approx(first.columns[column], abs=2e-4)


def test_an_outside_that_was_edited_is_read_as_drawn(tmp_path, write):
    horn = write("horn.yaml", "outside: {wall: 2}\nsections: [{radius: 10, length: 30}]")
    hornsim.load(horn).draw(tmp_path / "horn.dxf")
    document = ezdxf.readfile(tmp_path / "horn.dxf")
    (outline,) = document.modelspace().query("LWPOLYLINE")
    outline.set_points(box(0, 10, 30, 15))
    assert read_quietly(document, tmp_path).outside == Outline(((30, 0), (30, 15), (0, 15), (0, 0)))


def test_a_drawing_from_release_1_0_keeps_its_wall_its_tube_and_its_dielectrics():
    """Of a guide of radius 20 with a wall of 2, a washer, and a tube that stands 10 out of it."""
    structure = read_drawing(DATA / "release_1_0.dxf").structure
    assert [(section.length, section.regions) for section in structure.sections] == [
        (10, (Region(0, 5), Region(6, 20))),
        (5, (Region(0, 5, 2.53), Region(6, 20, 2.53))),
        (15, (Region(0, 5), Region(6, 20))),
    ]
    assert structure.outside == Outline(((30, 0), (30, 5), (40, 5), (40, 6), (30, 6), (30, 22), (-2, 22), (-2, 0)))


def test_a_wall_from_release_1_0_is_known_by_its_shape(tmp_path):
    document, space = sheet()
    space.add_lwpolyline(box(0, 10, 30, 12), close=True)
    space.add_text("Dimensions in mm. Revolve about the axis.")
    assert read_quietly(document, tmp_path).outside == Wall(2)
    space.add_text("The outside is not part of the design; it is drawn 2 mm thick.")
    assert read_quietly(document, tmp_path).outside is None


@pytest.fixture(scope="module")
def busy_drawing(tmp_path_factory):
    document, space = sheet("R2000")
    add_lines(document.blocks.new("horn"), METAL)
    space.add_blockref("horn", (0, 0))
    space.add_hatch().paths.add_polyline_path(METAL)
    space.add_lwpolyline([(5, 0, 0), (5, 2, 0.2), (15, 2, 0), (15, 0, 0)], format="xyb", close=True)
    space.add_open_spline([(45, 0), (48, 4), (55, 4), (60, 0)], dxfattribs={"layer": "lens er 2"})
    space.add_ellipse((30, 0), (4, 0), 0.5)
    space.add_line((-5, 0), (75, 0), dxfattribs={"linetype": "CENTER"})
    space.add_linear_dim((0, 40), (0, 12), (70, 28), override={"dimlfac": 1}).render()
    path = tmp_path_factory.mktemp("dxf") / "horn.dxf"
    document.saveas(path)
    assert len(read_drawing(path).structure.parts) == 1
    return path, path.read_text().splitlines()


def mangled(lines, seed):
    """With values of its entities changed, lines lost or swapped, or its end cut off."""
    chance, lines = random.Random(seed), list(lines)
    first, last = lines.index("BLOCKS"), lines.index("OBJECTS")
    for _ in range(chance.randint(1, 6)):
        at = chance.randrange(first, last, 2)
        if chance.random() < 0.9:
            lines[at] = chance.choice(["0", "-1", "1", "7", "1e300", "1e-300", "nan", "1e9", "x", "", "65535", "12.5"])
        else:
            lines[at : at + 2] = chance.choice([[], lines[at : at + 2][::-1], lines[at : at + 1]])
    return "\n".join(lines[: chance.randrange(len(lines))] if chance.random() < 0.03 else lines) + "\n"


@settings(max_examples=25)
@given(st.integers(0, 10**6))
@pytest.mark.filterwarnings("ignore::hornsim.HornsimWarning")
def test_a_mangled_drawing_gives_a_feed_or_a_refusal(busy_drawing, seed):
    path, lines = busy_drawing
    path.write_text(mangled(lines, seed))
    with contextlib.suppress(hornsim.InputError):
        structure = read_drawing(path).structure
        assert all(section.length > 0 and section.regions for section in structure.sections)
