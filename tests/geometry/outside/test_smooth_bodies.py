"""The metal round a smooth wall, and its drawings."""

from dataclasses import replace

import ezdxf.path
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from references import REFERENCE
from structures import workshop_figures

from hornsim.errors import InputError
from hornsim.geometry.metal import dielectrics, metal
from hornsim.geometry.outside.kinds import Wall
from hornsim.geometry.polygons import area
from hornsim.geometry.structure import Structure
from hornsim.geometry.walls.smooth import sections_through
from hornsim.output.dxf import outline_document
from hornsim.output.plots.drawing import cross_section_figure
from hornsim.reading.load import read_source

PIPE = "{radius: 12, length: 20}"
FLARE = f"sections: [{PIPE}, cone: {{to: 40, length: 100, profile: %s}}]"
CURVES = {
    "hyperbolic": lambda t: np.sqrt(144 + 1456 * t**2),
    "sinusoid": lambda t: 12 + 28 * np.sin(np.pi * t / 2) ** 2,
    "sinusoid, power: 1": lambda t: 12 + 28 * np.sin(np.pi * t / 2),
}


@pytest.fixture
def built(write):
    def build(horn, rod=None):
        return read_source([write("horn.yaml", horn), *([write("rod.yaml", rod)] if rod else [])]).build()

    return build


def distances(points, path):
    """Of each point from a path of straight runs."""
    points, path = (np.array([complex(*point) for point in some]) for some in (points, path))
    starts, steps = path[:-1], np.diff(path)
    along = np.clip(((points[:, None] - starts) / steps).real, 0, 1)
    return np.abs(starts + along * steps - points[:, None]).min(axis=1)


def curve_points(profile, count):
    t = np.linspace(0, 1, count)
    return list(zip((20 + 100 * t).tolist(), CURVES[profile](t).tolist(), strict=True))


def test_the_outside_of_a_straight_cone_is_straight(built):
    outline = built("outside: {wall: 2}\n" + FLARE % "linear").body_outline
    assert outline == ((120, 0), (120, 42), (118, 42), (18, 14), (-2, 14), (-2, 0))


@settings(max_examples=60)
@given(
    st.lists(
        st.tuples(st.sampled_from([0.001, 0.5, 3, 7, 20]), st.floats(8, 30), st.booleans()), min_size=1, max_size=8
    ),
    st.floats(0.3, 4),
)
def test_the_outside_is_nowhere_thinner_than_asked(sides, thickness):
    points = [(0.0, 10.0)]
    for length, radius, is_step in sides:
        points += [(points[-1][0], radius)] * is_step + [(points[-1][0] + length, radius)]
    outline = Structure(sections_through(points), Wall(thickness)).body_outline[1:]
    inside = np.concatenate([np.linspace(a, b, 30) for a, b in zip(points, points[1:], strict=False)])[1:]
    inside = inside[inside[:, 0] > 0]
    assert distances(inside, outline).min() >= thickness - 1e-5
    assert np.all(np.interp(inside[:, 0], *np.array(outline[-2::-1]).T) > inside[:, 1])


@pytest.mark.parametrize("profile", CURVES)
def test_a_curve_has_one_outside_of_few_runs_however_it_is_cut(built, profile):
    structure = built("outside: {wall: 2}\n" + FLARE % profile)
    outline = structure.body_outline
    assert len(outline) <= 12
    assert 2 - 1e-5 <= distances(curve_points(profile, 999), outline[1:]).min() < 2.3
    for count in (211, 1001):
        table = replace(structure, sections=sections_through([(0, 12), *curve_points(profile, count)], 40e9))
        assert distances(table.body_outline, outline).max() < 0.01


def test_an_outline_may_pass_close_to_a_smooth_wall_but_not_through_it(built):
    horn = "outside: {outline: [[120, 40.01], [20, %s], [-1, 12.01], [-1, 0]]}\n" + FLARE
    assert built(horn % (12.01, "linear")).outside is not None
    with pytest.raises(InputError, match="meets the inside"):
        built(horn % (12.01, "sinusoid, power: 1, mix: 0.003"))


def test_a_filling_and_a_rod_have_the_areas_under_their_curves(built):
    rod = "start: 5\nsections: [cone: {from: 0, to: 3, length: 30, profile: power}]"
    structure = built(FLARE % "sinusoid, eps_r: 2", rod)
    (filling,), (body,) = dielectrics(structure), metal(structure).rods
    assert area(body) == pytest.approx(30, abs=0.02)
    assert sum(map(area, filling.polygons)) == pytest.approx(2600 - 30 * 7 / 8, abs=0.05)


def test_a_rod_that_stands_out_keeps_its_shape(built):
    horn, rod = (
        f"outside: {{wall: 1}}\nsections: [{PIPE}]",
        "start: 10\nsections: [cone: {from: 4, to: 0, length: 40%s}]",
    )
    assert built(horn, rod % "").outside.points[:3] == ((50, 0), (20, 3), (20, 13))
    t = np.linspace(0.25, 1, 500)
    curve = np.column_stack([10 + 40 * t, 4 - 4 * t**2])
    assert distances(curve, built(horn, rod % ", profile: power").outside.points).max() < 2.5e-4


@pytest.mark.parametrize("profile", CURVES)
def test_the_dxf_holds_the_curve_in_its_chords_and_closer_in_its_arcs(built, profile):
    (horn,) = outline_document(built(FLARE % profile)).query('LWPOLYLINE[layer=="HORN"]')
    curve = curve_points(profile, 300)
    assert len(horn) < 250
    assert distances(curve, horn.get_points("xy")).max() < 1e-3
    arcs = [(point.x, point.y) for point in ezdxf.path.make_path(horn).flattening(1, segments=8)]
    assert distances(curve, arcs).max() < 1e-3
    assert np.median(distances(curve, arcs)) < 2e-5


def test_a_straight_cone_is_one_line_in_the_dxf(built):
    (horn,) = outline_document(built(FLARE % "linear")).query('LWPOLYLINE[layer=="HORN"]')
    assert horn.get_points("xyb")[:3] == [(0, 12, 0), (20, 12, 0), (120, 40, 0)]


def test_a_picture_is_in_the_designs_unit(built):
    (axes,) = cross_section_figure(built("units: in\nsections: [{radius: 0.5, length: 3}]")).axes
    assert axes.get_xlabel().endswith("(in)")
    assert {"3", "Ø 1"} <= {text.get_text() for text in axes.texts}
    assert 3 < axes.get_xlim()[1] < 4


def test_a_smooth_wall_has_no_teeth_or_slots_and_a_pointed_rod_is_as_thick_as_its_root(built):
    rod = "start: 5\nsections: [cone: {from: 0, to: 3, length: 9}, {radius: 3, length: 5}, cone: {to: 0, length: 9}]"
    figures = workshop_figures(built("sections: [cone: {through: [12, 25, 15, 40], length: 100}]", rod))
    assert figures["thinnest_metal"] == pytest.approx(6)
    assert np.isnan([figures["narrowest_slot"], figures["deepest_slot"]]).all()


def test_a_wide_groove_is_still_a_slot(built):
    axial = workshop_figures(read_source([REFERENCE.parent / "inputs" / "wide_groove"]).build())
    radial = workshop_figures(built(f"sections: [{PIPE}, {{radius: 19.5, length: 16}}, {PIPE}]"))
    assert [(found["narrowest_slot"], found["deepest_slot"]) for found in (axial, radial)] == [(16, 7.5)] * 2
