"""Probes and side arms by finite elements, at the first level."""

import math
from dataclasses import replace

import numpy as np
import pytest
from junction_specs import junction_spec, power_waves, wavenumbers

from hornsim.cad.isolation import ModellerFailure
from hornsim.chain.round_modes import round_fields
from hornsim.chain.solid import isolated, method
from hornsim.chain.solid.layout import lay_out
from hornsim.constants import FREE_SPACE_IMPEDANCE
from hornsim.errors import InputError, OutOfReach
from hornsim.geometry.structure import Region
from hornsim.geometry.transition.blocks import Probe, SideArm
from hornsim.geometry.transition.shapes import Rectangle

PROBE = Probe(back=42, front=25, radius=1.5, depth=28, hole=3.45)
CAN = Region(0, 45)
ARM = SideArm(back=18, front=30, shape=Rectangle(28.499, 12.624))
COAX = Region(4.2, 12.5)
FIRST_LEVEL = 2e-3  # in any wave


def solved(spec, *gigahertz):
    return power_waves(spec, method.build(spec), wavenumbers(*gigahertz))


@pytest.fixture(scope="module")
def probe():
    return junction_spec([PROBE], CAN, 2.4, 2.7)


@pytest.fixture(scope="module")
def arm():
    return junction_spec([ARM], COAX, 8.45)


def test_a_probe_gives_the_waves_of_an_independent_calculation(probe):
    # The expected values here and for the arm are from a separate hp finite-element program, good to 2e-4.
    low, high = solved(probe, 2.4, 2.7)[:, :, 0]
    assert [mode.name for mode in probe.round_modes] == ["TE11", "TM01"]
    assert low[:2] == pytest.approx([-0.031442 + 0.027861j, 0.805589 - 0.590984j], abs=FIRST_LEVEL)
    assert high == pytest.approx([0.108905 + 0.177981j, 0.047421 - 0.930162j, 0.295738 - 0.039385j], abs=FIRST_LEVEL)


def test_a_probe_has_its_tem_mode_at_any_wavenumber():
    assert [mode.name for mode in method.port_modes((PROBE,), 0.0)] == ["TEM"]


def test_a_side_arm_gives_the_waves_of_an_independent_calculation(arm):
    assert solved(arm, 8.45)[0, :, 0] == pytest.approx([0.271200 + 0.580306j, 0.722216 + 0.260958j], abs=FIRST_LEVEL)


def test_power_is_conserved_and_s_is_symmetric_across_the_band_and_at_a_cutoff(probe):
    k = np.append(np.linspace(probe.band.low, probe.band.high, 7), probe.round_modes[1].cutoff)
    s = method.build(probe).scattering(k)
    assert np.abs(s - s.mT).max() < 1e-8
    assert np.abs(s @ s.mT.conj() - np.eye(3)).max() < 1e-7


def test_the_reduced_basis_gives_between_its_points_what_a_direct_solve_does(probe):
    alone = junction_spec([PROBE], CAN, 2.68)._replace(sized_as=probe)
    assert np.abs(solved(alone, 2.68) - solved(probe, 2.68)).max() < 1e-4


def test_lengths_of_plain_guide_change_without_a_new_solve(probe, monkeypatch):
    k = wavenumbers(2.4)[0]
    wavelength = 2 * math.pi / math.sqrt(k**2 - (1.8411837813 / 45) ** 2)
    before = solved(probe, 2.4)[0, :2, 0]
    monkeypatch.setattr(isolated, "run_isolated", None)
    longer = junction_spec([replace(PROBE, front=25 + wavelength / 4)], CAN, 2.4, 2.7)
    assert solved(longer, 2.4)[0, :2, 0] == pytest.approx(before * [1, -1j], abs=1e-8)
    crowded = junction_spec([replace(PROBE, back=11, front=11)], CAN, 2.4, 2.7, cutoff=0.3)
    assert np.isfinite(solved(crowded, 2.4)).all()
    near, far = (junction_spec([replace(PROBE, back=back)], CAN, 2.4, 2.7) for back in (600, 600 + wavelength / 2))
    assert solved(near, 2.4)[0, :2, 0] == pytest.approx(solved(far, 2.4)[0, :2, 0], abs=1e-6)


def test_a_short_within_the_mesh_is_the_one_that_the_even_and_odd_halves_see_beyond_it():
    edge = ARM.shape.broad / 2 + 0.15 * COAX.outer
    within, beyond = (junction_spec([replace(ARM, back=edge + step)], COAX, 8.45) for step in (-1e-3, 1e-3))
    assert [lay_out(spec).model.mirrors for spec in (within, beyond)] == [(0,), (0, 2)]
    assert np.abs(solved(within, 8.45) - solved(beyond, 8.45)).max() < FIRST_LEVEL


def test_evanescent_modes_sensed_inside_the_mesh_are_those_at_its_end(arm):
    near, far = (junction_spec([replace(ARM, front=front)], COAX, 8.45, cutoff=0.45) for front in (15, 30))
    k = wavenumbers(8.45)[0]
    gammas = np.sqrt([0j, *(mode.cutoff**2 - k**2 + 0j for mode in near.round_modes)])
    near_waves, far_waves = solved(near, 8.45)[0], solved(far, 8.45)[0]
    assert np.abs(near_waves[2:, 0]).max() > 0.1
    assert np.abs(near_waves[:, 0] - far_waves[:, 0] * np.exp(15 * gammas)).max() < 1e-2
    assert (
        np.abs(near_waves[:2, :2] * np.exp(-15 * np.add.outer(gammas, gammas))[:2, :2] - far_waves[:2, :2]).max() < 2e-3
    )


def test_wall_and_filling_loss_are_those_of_the_plain_guide_for_a_wave_that_misses_the_probe():
    sigma, tangent, eps, a = 1e6, 1e-4, 2.0, 10.0
    k = wavenumbers(7.5)[0]
    cutoff = 1.8411837813 / a
    beta = math.sqrt(eps * k**2 - cutoff**2)
    length = 2 * math.pi / beta  # whole half-waves, over which a standing wave loses what its two waves would
    stub = Probe(back=4, front=length - 4, radius=0.5, depth=0.5, hole=1.0)
    spec = junction_spec([stub], Region(0, a, eps, tangent), 7.5, conductivity=sigma, parity=(0, -1))
    resistance = math.sqrt(500 * k / (FREE_SPACE_IMPEDANCE * sigma))
    # The attenuation of TE11 by the wall and by the filling, there and back, and the loss in the short.
    wall = resistance / (a * k * beta) * (cutoff**2 + eps * k**2 / (1.8411837813**2 - 1))
    nepers = 2 * length * (wall + eps * k**2 * tangent / (2 * beta)) + 2 * resistance * beta / k
    assert spec.round_modes[0].name == "TE11s"
    assert -math.log(abs(solved(spec, 7.5)[0, 1, 1])) == pytest.approx(nepers, rel=0.01)


def test_a_rod_has_its_own_conductivity(arm):
    def lost(horn, rod):
        waves = solved(arm._replace(conductivity=horn, rod_conductivity=rod), 8.45)[0, :, 0]
        return 1 - (np.abs(waves) ** 2).sum()

    rod_alone = lost(None, 1e7)
    assert rod_alone > 1e-4
    assert lost(1e7, 2.5e6) - lost(1e7, None) == pytest.approx(rod_alone, rel=0.01)


def test_the_field_is_the_outgoing_mode_in_front_and_continuous_where_the_mesh_ends():
    spec = junction_spec([replace(PROBE, back=60, front=250)], CAN, 2.4, 2.7)
    junction = method.build(spec)
    k = wavenumbers(2.7)[0]
    entering = np.array([1, 0.3j, 0.2])
    voltages = (junction.scattering(np.array([k]))[0] @ entering + entering)[1:]
    x, y = np.array([10.0, -20.0, 5.0]), np.array([15.0, -12.0, 30.0])
    ends = [-250 + side * (3.45 + 6.75) + step for side in (1, -1) for step in (-0.01, 0.01)]
    planes = [np.array([x, y, np.full(3, z)]) for z in (0.0, *ends)]
    line = np.array([[46.7, 46.75], [2.0, 2.0], [-249.0, -249.0]])
    metal = np.array([[30.0, 0.0, 0.0, 0.0, 50.0], [0.0, 46.0, 0.0, 0.0, 0.0], [-250.0, -250.0, -311.0, 1.0, -250.0]])
    just_in_the_pin = np.array([[30.0], [1.45 * math.cos(0.39)], [-250 + 1.45 * math.sin(0.39)]])
    field = junction.field(k, entering, np.hstack([*planes, line, metal, just_in_the_pin]))
    mouth, front, beyond_front, beyond_back, back = np.split(field[:, :15], 5, axis=1)
    assert mouth[:2] == pytest.approx(
        np.einsum("m,map->ap", voltages, round_fields(CAN, ["TE11", "TM01"], x, y)), abs=1e-5
    )
    assert np.abs(front[2]).max() > 0.1 * np.abs(front).max()
    for meshed, carried in ((front, beyond_front), (back, beyond_back), (field[:, 15], field[:, 16])):
        assert np.abs(meshed - carried).max() < 0.06 * np.abs(carried).max()
    assert np.isnan(field[:, 17:]).all()


def test_a_mesh_that_will_not_fit_is_refused_before_it_is_made():
    with pytest.raises(OutOfReach, match="unknowns.*check the units"):
        method.build(junction_spec([PROBE], CAN, 60))


def test_a_mesher_that_fails_is_tried_with_each_of_its_settings_and_is_then_a_message(monkeypatch):
    tried = []

    def crash(purpose, work, share, name, arguments):
        tried.append(arguments[1])
        raise ModellerFailure("Netgen was stopped by signal 6")

    monkeypatch.setattr(isolated, "run_isolated", crash)
    with pytest.raises(InputError, match="signal 6; look for faces or edges that nearly touch"):
        method.build(junction_spec([PROBE], CAN, 2.51))
    assert len(set(tried)) == len(tried) > 1


def moved_arm(arm, step):
    block = SideArm(18 + step, 30 - step, Rectangle(28.499 + 2 * step, 12.624 - step))
    return junction_spec([block], Region(4.2 + step, 12.5 - step), 8.45)._replace(sized_as=arm)


def test_a_nearby_junction_varies_smoothly_in_every_dimension_at_once(arm):
    here, tiny, more, less = (solved(moved_arm(arm, step), 8.45) for step in (0, 1e-4, 0.06, -0.06))
    derivative = (tiny - here) / 1e-4
    assert np.abs(derivative - (more - less) / 0.12).max() < 3e-3 * np.abs(derivative).max()
    fresh = solved(moved_arm(arm, 0.06)._replace(sized_as=None), 8.45)
    assert np.abs(more - fresh).max() < FIRST_LEVEL < 0.2 * np.abs(more - here).max()


def test_machining_errors_need_no_finite_elements_once_each_dimension_has_moved(arm, monkeypatch):
    much_more, much_less, _ = (solved(moved_arm(arm, step), 8.45) for step in (0.06, -0.06, 1e-4))
    monkeypatch.setattr(isolated, "run_isolated", None)
    more, less = (solved(moved_arm(arm, step), 8.45) for step in (0.02, -0.02))
    assert np.abs(more - less - (much_more - much_less) / 3).max() < 3e-3 * np.abs(more - less).max()
