"""Rows of prisms by mode matching: the laws that they obey, and what they give where faces coincide."""

import math
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from junction_specs import power_waves, wavenumbers

from hornsim.chain.junction import JunctionSpec
from hornsim.chain.prisms import method
from hornsim.chain.prisms.layout import guide_sections, plan_steps, wanted_parities
from hornsim.chain.prisms.steps import StepSpec, step_for
from hornsim.chain.round_modes import round_modes
from hornsim.constants import FREE_SPACE_IMPEDANCE
from hornsim.errors import OutOfReach
from hornsim.geometry.structure import Region
from hornsim.geometry.transition.blocks import BoredCone, Prism
from hornsim.geometry.transition.shapes import Circle, DrawnShape, Rectangle, Septum, Vertex
from hornsim.solver.blocks.band import make_band

WR75 = Prism(Rectangle(19.05, 9.525), 5)
ROUND = Region(0, 11.5)
K = wavenumbers(12)
FIRST_LEVEL = 2e-3  # in any wave


def spec_of(blocks, *regions, k=K, level=1, conductivity=None):
    """It lists the modes that propagate and have the parity of the first port's dominant mode."""
    regions = regions or (ROUND,)
    ports = method.port_modes(tuple(blocks), k[-1])
    behind = [mode for n, region in enumerate(regions) for mode in round_modes(n, region, k[-1] * region.eps_r**0.5)]
    listed = [
        tuple(m for m in modes if m.parity.within(ports[0].parity) == ports[0].parity) for modes in (ports, behind)
    ]
    return JunctionSpec(tuple(blocks), regions, *listed, conductivity, None, make_band(k, 2), level)


def waves(blocks, *regions, sized_as=None, **options):
    spec = spec_of(blocks, *regions, **options)._replace(sized_as=sized_as)
    return power_waves(spec, method.build(spec), K)[0]


lengths = st.sampled_from([0.4, 4.0, 9.0])
prisms = st.one_of(
    st.builds(
        Prism,
        st.builds(Rectangle, st.sampled_from([16, 20]), st.sampled_from([8, 16]), st.sampled_from([0, 4])),
        lengths,
    ),
    st.builds(
        Prism,
        st.builds(Circle, st.sampled_from([8, 10]), st.sampled_from([0, 2])),
        lengths,
        angle=st.sampled_from([0, math.pi / 2]),
    ),
)
guides = st.sampled_from([(Region(0, 10),), (Region(2, 10),), (Region(0, 3, 2.1), Region(3.5, 11))])


@settings(max_examples=5)
@given(st.lists(prisms, min_size=1, max_size=3), guides)
def test_without_loss_power_is_conserved_and_s_is_symmetric(blocks, regions):
    k = wavenumbers(10, 11.3, 13)
    s = method.build(spec_of(blocks, *regions, k=k)).scattering(k)
    assert np.abs(s - s.mT).max() < 1e-8
    assert np.abs(s.conj().mT @ s - np.eye(s.shape[1])).max() < 1e-8


def test_turning_a_transition_turns_the_wave_that_leaves_it():
    blocks = [WR75, Prism(Circle(10, 2), 6, angle=0.4)]
    found = []
    for angle in (0.0, 0.7):
        turned = [replace(block, angle=block.angle + angle) for block in blocks]
        names = [mode.name for mode in (*spec_of(turned).port_modes, *spec_of(turned).round_modes)]
        found.append(waves(turned)[[0, names.index("TE11"), names.index("TE11s")], 0])
    cosine, sine = math.cos(0.7), math.sin(0.7)
    assert abs(found[0][2]) > 0.02
    assert found[1] == pytest.approx(np.array([[1, 0, 0], [0, cosine, -sine], [0, sine, cosine]]) @ found[0], abs=2e-4)


def test_a_band_gives_what_its_frequencies_give_alone_at_a_cutoff_and_a_half_wave_too():
    blocks = [WR75, Prism(Rectangle(14, 12), 30)]
    k = np.array([0.2, math.pi / 14, math.hypot(math.pi / 14, math.pi / 30), 0.3])
    spec = spec_of(blocks, k=k, level=2)
    alone = [method.build(spec._replace(band=make_band(k[[n]], 1))).scattering(k[[n]])[0] for n in (1, 2)]
    assert method.build(spec).scattering(k[1:3]) == pytest.approx(np.array(alone), abs=2e-4)


@pytest.mark.parametrize(
    "blocks, same",
    [
        ([replace(WR75, length=2), replace(WR75, length=3)], [WR75]),
        ([replace(WR75, length=2), Prism(Rectangle(19.051, 9.526), 3)], [WR75]),
        ([WR75, Prism(Rectangle(22, 16), 1e-6)], [WR75]),
        ([WR75, Prism(Rectangle(20, 20, 10), 4)], [WR75, Prism(Circle(10), 4)]),
        ([WR75, Prism(Rectangle(18.4, 13.8), 4)], [WR75, Prism(Rectangle(18.4005, 13.8), 4)]),
        ([WR75, Prism(Circle(11.499), 4)], [WR75, Prism(Circle(11.5), 4)]),
        ([BoredCone(WR75, 1, 4)], [WR75]),
    ],
    ids=["equal", "micrometre", "no length", "all corner", "inscribed", "round micrometre", "hidden cone"],
)
def test_faces_that_coincide_or_nearly_do_change_nothing(blocks, same):
    assert waves(blocks) == pytest.approx(waves(same), abs=FIRST_LEVEL)


def test_a_thin_inductive_iris_has_the_susceptance_of_the_quasi_static_formula():
    # B = (λg/a) cot²(πd/2a) for a window of width d, times a factor for a/λ from Marcuvitz's Waveguide Handbook, 5.2.
    broad, window = 19.05, 8.0
    k = K[0]
    beta = math.sqrt(k**2 - (math.pi / broad) ** 2)
    angle = math.pi * window / 2 / broad
    dynamic = 1 + 0.75 * (1 / math.sqrt(1 - (k * broad / 3 / math.pi) ** 2) - 1) * math.sin(2 * angle) ** 2
    reactance = beta * broad / 2 / math.pi * math.tan(angle) ** 2 * dynamic
    plain = waves([replace(WR75, length=60)], level=2)
    iris = waves([replace(WR75, length=20), Prism(Rectangle(window, 9.525), 1e-4), replace(WR75, length=40)], level=2)
    behind = plain[0, 0] * np.exp(2j * beta * 20)
    before = iris[0, 0] * np.exp(2j * beta * 20)
    admittance = (1 - before) / (1 + before) - (1 - behind) / (1 + behind)
    assert admittance == pytest.approx(-1j / reactance, rel=0.02)


def test_the_levels_converge():
    found = [waves([WR75], level=level) for level in (1, 2, 4)]
    assert np.abs(found[1] - found[2]).max() < min(1e-4, np.abs(found[0] - found[2]).max() / 3)


def test_a_long_ridged_guide_has_its_cutoff_to_a_few_parts_in_1e5_at_the_second_level():
    # The L of three unit squares has the least Neumann eigenvalue 1.47562182, in Dauge's benchmarks.
    loop = tuple(Vertex(7 * x, 7 * y) for x, y in [(0, 0), (1, 0), (1, 1), (-1, 1), (-1, -1), (0, -1)])
    spec = spec_of([WR75, Prism(DrawnShape(loop), 75)], level=2)
    mesh = plan_steps(spec, guide_sections(spec), wanted_parities(spec))[0].mesh._replace(guides=((loop,),))
    ((guide,),) = step_for(StepSpec(mesh, mesh.guides, mesh.mirrors, mesh.mirrors.parities), None).by_parity
    assert 7 * guide.families[0].cutoffs[0] == pytest.approx(math.sqrt(1.47562182), rel=5e-5)


def test_a_rectangular_guide_has_the_textbooks_attenuation():
    conductivity, (broad, narrow), k = 2e7, (19.05, 9.525), K[0]
    resistance = math.sqrt(1e3 * k * FREE_SPACE_IMPEDANCE / 2 / conductivity) / FREE_SPACE_IMPEDANCE
    ratio = (math.pi / broad / k) ** 2
    nepers_per_mm = resistance / narrow * (1 + 2 * narrow / broad * ratio) / math.sqrt(1 - ratio)
    short, long = (
        waves([WR75, replace(WR75, length=length)], level=2, conductivity=conductivity)[1, 0] for length in (20, 220)
    )
    assert math.log(abs(short / long)) == pytest.approx(200 * nepers_per_mm, rel=0.005)


def test_along_a_guide_and_across_its_joints_the_field_is_that_of_its_wave():
    blocks = [Prism(Circle(11.5), 4), Prism(Circle(11.5), 0.5), Prism(Circle(11.5), 7)]
    spec = spec_of(blocks, level=2)
    beta = math.sqrt(K[0] ** 2 - (1.8411838 / 11.5) ** 2)
    z = np.linspace(-11.5, 0, 12)
    # The waves of free space that go with V = exp(−jβz) and I = βV/k.
    entering = np.array([(1 + beta / K[0]) * np.exp(11.5j * beta), 1 - beta / K[0]]) / 2
    field = method.build(spec).field(K[0], entering, np.stack([0 * z - 2, 0 * z + 3, z]))
    mode = method.port_fields(blocks[0], spec.port_modes, np.array([-2.0]), np.array([3.0]))[0]
    assert field == pytest.approx(np.append(mode, 0)[:, None] * np.exp(-1j * beta * z), abs=3e-4)


def test_the_field_between_two_steps_has_no_divergence_and_is_nan_in_the_metal():
    spec = spec_of([WR75, Prism(Rectangle(19.05, 14), 6)], level=3)
    junction = method.build(spec)
    step = 0.3
    for z in (-8.0, -4.0, -2.0):
        points = np.array([[3.0], [2.0], [z]]) + step * np.concatenate([np.eye(3), -np.eye(3)], axis=1)
        field = junction.field(K[0], np.array([1.0, 0.0]), points)
        terms = np.diag(field[:, :3] - field[:, 3:])
        assert abs(terms.sum()) < 0.05 * np.abs(terms).max()
    assert np.isnan(junction.field(K[0], np.array([1.0, 0.0]), np.array([[6.0, 0], [0, 0], [-8, 1]]))).all()


@pytest.mark.parametrize(
    "blocks",
    [
        lambda d: [WR75, Prism(Rectangle(19.05, 14 + d, 3), 7)],
        lambda d: [WR75, Prism(Rectangle(19.05, 9.525 + d), 7), WR75],
        lambda d: [WR75, Prism(Circle(11.5 + d), 7)],
    ],
    ids=["a height", "equal guides part", "a circle parts from the sections"],
)
def test_a_tiny_move_gives_the_derivative_that_long_ones_do(blocks):
    drawn = spec_of(blocks(0), level=2)
    tiny, long = 7e-5, 0.1
    found = (waves(blocks(tiny), level=2, sized_as=drawn) - waves(blocks(0), level=2)) / tiny
    expected = (waves(blocks(long), level=2) - waves(blocks(-long), level=2)) / (2 * long)
    assert np.abs(found - expected).max() < 0.02 * np.abs(expected).max()


def test_moves_on_the_drawn_meshes_are_in_proportion_though_the_apertures_modes_change_their_signs():
    def blocks(d):
        return [WR75, Prism(Circle(10 + d), 4)]

    drawn, start = spec_of(blocks(0)), waves(blocks(0))
    tiny, *longer = ((waves(blocks(move), sized_as=drawn) - start) / move for move in (1e-5, -8e-3, 4e-3, 1e-2))
    assert np.array(longer) == pytest.approx(np.array([tiny] * 3), abs=2e-3)


def test_a_move_that_breaks_a_symmetry_changes_the_waves_that_it_had_only_to_second_order():
    drawn = spec_of([WR75])
    moved = drawn._replace(blocks=(replace(WR75, offset=(7e-5, 0)),), sized_as=drawn)
    assert method.build(moved).scattering(K) == pytest.approx(method.build(drawn).scattering(K), abs=1e-8)


def test_a_long_move_has_its_own_meshes():
    blocks = [WR75, Prism(Rectangle(19.05, 12), 7)]
    assert waves(blocks, sized_as=spec_of([WR75, replace(WR75, length=7)])) == pytest.approx(waves(blocks), abs=1e-12)


def test_a_transition_that_would_not_fit_in_memory_is_refused_before_it_is_solved():
    spec = spec_of([WR75, Prism(Rectangle(400, 400), 50, Septum(1, 200), offset=(3, 0))])
    with pytest.raises(OutOfReach, match="check its units"):
        method.build(spec)
