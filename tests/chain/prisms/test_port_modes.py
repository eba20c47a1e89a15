"""The modes of a transition's ports: their cutoffs, names and signs."""

import math

import numpy as np
import pytest
from junction_specs import wavenumbers
from published import FLATS_CUTOFFS, flats_cutoffs

from hornsim.chain.junction import Parity
from hornsim.chain.prisms.levels import LEVELS
from hornsim.chain.prisms.method import port_fields, port_modes
from hornsim.chain.prisms.plane.grading import Fineness
from hornsim.chain.prisms.plane.outlines import Mirrors
from hornsim.chain.prisms.steps import MeshSpec, StepSpec, step_for
from hornsim.geometry.transition.blocks import BoredCone, Prism
from hornsim.geometry.transition.shapes import Circle, DrawnShape, Rectangle, Septum, Vertex, moved
from hornsim.geometry.transition_air.openings import prism_openings
from hornsim.numerics.quadrature import gauss_rule

WR75 = Prism(Rectangle(19.05, 9.525), 5)


def cutoffs(prism, k):
    return {mode.name: mode.cutoff for mode in port_modes((prism,), k)}


def field_at(prism, mode, x, y):
    return port_fields(prism, [mode], np.array([float(x)]), np.array([float(y)]))[0, :, 0]


def test_wr75_has_the_cutoffs_of_the_tables():
    found = {name: cutoff / wavenumbers(1)[0] for name, cutoff in cutoffs(WR75, wavenumbers(18)[0]).items()}
    assert found == pytest.approx(
        {"TE10": 7.869, "TE20": 15.737, "TE01": 15.737, "TE11": 17.595, "TM11": 17.595}, abs=1e-3
    )


@pytest.mark.parametrize("depth", FLATS_CUTOFFS)
def test_two_flats_part_the_cutoffs_of_te11_as_hfss_found(depth):
    assert flats_cutoffs(depth) == pytest.approx(FLATS_CUTOFFS[depth], abs=0.02)


def test_an_elliptical_guide_has_the_cutoffs_of_mathieus_functions():
    places = np.exp(2j * np.pi * np.arange(48) / 48)
    points = [(float(place.real) * math.sqrt(0.75), float(place.imag)) for place in places]
    loop = tuple(Vertex(*point, via) for point, via in zip(points[::2], points[1::2], strict=True))
    found = sorted(cutoffs(Prism(DrawnShape(loop), 1), 2.7).values())
    assert found == pytest.approx([1.851002, 2.112364, 2.596779], abs=2e-5)


def test_an_eccentric_coaxial_guide_has_a_tem_mode_and_the_cutoffs_of_two_other_methods():
    hole = tuple(Vertex(-x, y, via) for x, y, via in Circle(0.5).loop)
    guides = ((Circle(1).loop, moved(hole, 0, (0.2, 0))),)
    mirrors = Mirrors(False, True)
    spec = StepSpec(MeshSpec(guides, mirrors, 0.8, Fineness(9, 1, 0)), guides, mirrors, mirrors.parities)
    families = [family for (guide,) in step_for(spec, None).by_parity for family in guide.families]
    te, tm = (np.sort(np.concatenate([f.cutoffs for f in families if f.is_te == kind])) for kind in (True, False))
    assert te[:2] == pytest.approx([1.352183, 1.407921], abs=2e-6)
    assert tm[:3] == pytest.approx([0, 4.810602, 5.511361], abs=2e-6)


def test_the_second_level_resolves_the_tip_of_a_thin_fin():
    # A fin from the wall to the centre of a circle gives the order 1/2, whose J′ is first 0 where tan x = 2x.
    guides = (prism_openings(Prism(Circle(1), 1, Septum(1e-5, 1))),)
    mirrors = Mirrors(True, False)
    spec = StepSpec(MeshSpec(guides, mirrors, 1.3, LEVELS[1].fineness), guides, mirrors, (Parity(1, 0),))
    ((guide,),) = step_for(spec, None).by_parity
    assert guide.families[0].cutoffs[0] == pytest.approx(1.165561, rel=5e-4)


@pytest.mark.parametrize(
    "loop, area",
    [
        (moved(Circle(8.9986).loop, 0, (0.0027, 0)), math.pi * 8.9986**2),
        (Circle(8.999, 0.005).loop, 8.999**2 * (math.pi - 2 * math.acos(8.994 / 8.999)) + 2 * 8.994 * 0.29994),
    ],
    ids=["shifted", "flats"],
)
def test_walls_a_few_micrometres_apart_leave_each_guide_its_own_area(loop, area):
    guides = (Circle(9).loop,), (loop,)
    mirrors = Mirrors(False, True)
    step = step_for(StepSpec(MeshSpec(guides, mirrors, 10, LEVELS[0].fineness), guides, mirrors, ()), None)
    for space, expected in zip(step.spaces, (81 * math.pi, area), strict=True):
        places, weights = space.rule()
        found = 2 * (weights * np.abs(space.samples(places, space.elements).jacobians)).sum()
        assert found == pytest.approx(expected, rel=2e-5)


def test_a_rod_that_touches_the_wall_parts_the_field_on_its_two_sides():
    # The current that crosses a point of contact makes H_z jump there, and the crescent has a mode far under TE11.
    hole = tuple(Vertex(-x, y, via) for x, y, via in Circle(0.5).loop)
    guides = ((Rectangle(2, 2).loop, moved(hole, 0, (0, 0.5))),)
    found = []
    for mirrors in (Mirrors(True, False), Mirrors()):
        spec = StepSpec(MeshSpec(guides, mirrors, 1.5, Fineness(5, 1, 0)), guides, mirrors, mirrors.parities)
        found.append(min(guide.families[0].cutoffs.min() for (guide,) in step_for(spec, None).by_parity))
    assert found[1] == pytest.approx(found[0], rel=1e-3) and found[0] < 1.2


def test_a_rectangles_modes_are_orthonormal():
    modes = port_modes((WR75,), 0.8)
    nodes, weights = gauss_rule(20)
    x, y = np.meshgrid(9.525 * (nodes - 0.5), 19.05 * (nodes - 0.5))
    fields = port_fields(WR75, modes, x.ravel(), y.ravel())
    products = np.einsum("mcp,ncp,p->mn", fields, fields, 9.525 * 19.05 * np.outer(weights, weights).ravel())
    assert len(modes) > 15 and products == pytest.approx(np.eye(len(modes)), abs=1e-12)


@pytest.mark.parametrize("shape", [Rectangle(18, 18), Rectangle(18, 18, 3), Circle(9)])
def test_both_ports_of_a_septum_have_te10_along_x_and_no_parity_across_it(shape):
    prism = Prism(shape, 3, Septum(1, 18))
    first, second = port_modes((prism,), 0)
    assert [(mode.guide, mode.name, mode.parity) for mode in (first, second)] == [(n, "TE10", (0, 1)) for n in (0, 1)]
    assert field_at(prism, first, -3, 0)[0] == pytest.approx(field_at(prism, second, 3, 0)[0])
    assert field_at(prism, first, -3, 0)[0] > 0.05 and not field_at(prism, first, 3, 0).any()


@pytest.mark.parametrize(
    "shape, name",
    [(Rectangle(18, 18), "TE10"), (Rectangle(18, 18, 4), "TE10"), (Circle(9), "TE11"), (Circle(9, 1), "TE11")],
)
def test_the_dominant_mode_lies_along_the_ports_own_x(shape, name):
    prism = Prism(shape, 3, angle=0.5, offset=(1, 2))
    (mode,) = port_modes((prism,), 0)
    assert mode.name == name and mode.parity == Parity(0, 0)
    assert np.angle(field_at(prism, mode, 1, 2) @ [1, 1j]) == pytest.approx(0.5, abs=1e-4)


def test_a_port_whose_modes_are_askew_has_no_parity_though_its_outline_has_mirrors():
    assert port_modes((Prism(Circle(9), 3, angle=0.5),), 0)[0].parity == Parity(0, 0)
    assert port_modes((Prism(Circle(9), 3, angle=math.pi / 2),), 0)[0].parity == Parity(1, -1)


def test_a_cone_that_starts_beyond_its_guides_corners_has_a_circular_port():
    assert cutoffs(BoredCone(WR75, 11, 13), 0) == pytest.approx({"TE11": 1.8411838 / 11})
