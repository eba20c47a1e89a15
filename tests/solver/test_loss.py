from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from structures import HERTZ, SEEDS, random_structure, solved, stack, wavenumber

from hornsim.errors import HornsimWarning
from hornsim.solver.blocks.levels import LEVELS
from hornsim.solver.scattering import Options
from hornsim.solver.solve import scatter_at

TE11 = 1.8411837813406593
ETA, MU = 376.730313, 4e-7 * np.pi


def te11_attenuation(radius, hertz, conductivity):
    """Nepers per mm (Pozar, Microwave Engineering, section 3.4)."""
    ratio = (TE11 / radius / wavenumber(hertz)) ** 2
    resistance = np.sqrt(np.pi * hertz * MU / conductivity)
    return resistance / (radius * ETA * np.sqrt(1 - ratio)) * (ratio + 1 / (TE11**2 - 1))


@pytest.mark.parametrize("length", [20, 3000])
def test_a_plain_guide_attenuates_te11_as_the_closed_form(length):
    hertz = np.array([8e9, 10e9, 14e9])
    found = solved(stack((12, 0, length), conductivity=5.8e7), hertz)
    assert found.dissipated == pytest.approx(-np.expm1(-2 * length * te11_attenuation(12, hertz, 5.8e7)), rel=2e-3)


def test_a_lossy_filling_gives_the_complex_propagation_constant():
    gamma = np.sqrt((TE11 / 12) ** 2 - 2.1 * (1 - 0.01j) * wavenumber(8e9) ** 2)
    lossless = np.sqrt((TE11 / 12) ** 2 - 2.1 * wavenumber(8e9) ** 2 + 0j)
    step = (lossless - gamma) / (lossless + gamma)
    expected = (1 - step**2) * np.exp(-50 * gamma) / (1 - step**2 * np.exp(-100 * gamma))
    assert solved(stack((12, 0, 50, 2.1, 0.01)), 8e9).s[0, 1, 0] == pytest.approx(expected, abs=1e-8)


def test_the_horn_and_the_rod_each_lose_by_their_own_metal():
    rod = stack((17, 0, 10), (17, 6, 40), (17, 0, 10))
    both, rod_alone = (
        solved(replace(rod, conductivity=c, rod_conductivity=1e7), 9e9).dissipated[0] for c in (1e7, None)
    )
    poorer_rod = solved(replace(rod, conductivity=1e7, rod_conductivity=1e7 / 4), 9e9).dissipated[0]
    assert 0.2 * both < rod_alone < 0.9 * both
    assert poorer_rod == pytest.approx(both + rod_alone, rel=0.01)


@settings(max_examples=10)
@given(SEEDS, HERTZ)
def test_a_lossy_structure_is_passive_and_reciprocal(seed, hertz):
    found = solved(random_structure(seed, conductivity=1e6), hertz, all_modes=True)
    s = found.s[0][np.ix_(*[found.propagating[0]] * 2)]
    assert np.linalg.svd(s, compute_uv=False).max() < 1
    assert s == pytest.approx(s.T, abs=1e-8)


def test_a_cavity_whose_q_the_loss_sets_stays_passive_and_has_the_closed_form_q():
    radius, length, conductivity = 12.0, 25.0, 1e7
    cavity = stack((12, 0, 5), (2.2, 0, 1), (radius, 0, length), (2.2, 0, 1), (12, 0, 5), conductivity=conductivity)
    beta, k = np.pi / length, np.hypot(np.pi / length, TE11 / radius)
    closed = k / wavenumber(1)
    hertz = closed * np.linspace(0.993, 1.001, 4001)
    found = solved(cavity, hertz, tol=1e-2)
    assert (np.abs(found.s) ** 2).sum(axis=1).max() < 1
    power = np.abs(found.s[:, 1, 0]) ** 2
    loaded = hertz[power.argmax()] / ((power > power.max() / 2).sum() * (hertz[1] - hertz[0]))
    # TE111 (Pozar, section 6.4)
    resistance, x, shape = np.sqrt(np.pi * closed * MU / conductivity), beta * radius / TE11**2, 1 - 1 / TE11**2
    walls = radius * length / 2 * (1 + x**2) + (beta * radius**2 / TE11) ** 2 * shape
    unloaded = (k * radius) ** 3 * ETA * radius * length * shape / (4 * TE11**2 * resistance * walls)
    assert loaded / (1 - np.sqrt(power.max())) == pytest.approx(unloaded, rel=0.04)


@pytest.mark.parametrize("conductivity", [2.5e7, 1e5])
def test_the_loss_across_a_band_is_that_at_each_frequency_alone(conductivity):
    slots = stack((12, 0, 20), (19, 0, 2), (13, 0, 1), (27, 4, 2), (15, 0, 5), conductivity=conductivity)
    cutoff = 3.8317059702075125 / 19 / wavenumber(1)  # of TM11 in the first slot: a pole of its block
    hertz = np.sort(np.append(np.linspace(9e9, 14e9, 7), cutoff))
    together, alone = solved(slots, hertz).dissipated, [solved(slots, each).dissipated[0] for each in hertz[1::2]]
    assert together[1::2] == pytest.approx(alone, rel=5e-3)


def test_the_loss_at_a_step_has_no_ripple_in_the_radius():
    radii = np.linspace(12, 13, 9)
    losses = [solved(stack((a, 0, 6), (15.5, 0, 3), conductivity=2e7), 13e9).dissipated[0] for a in radii]
    assert np.polynomial.Polynomial.fit(radii, losses, 3)(radii) == pytest.approx(losses, rel=5e-4)


def test_a_gap_of_a_few_skin_depths_is_warned_of():
    with pytest.warns(HornsimWarning, match="skin depths"):
        solved(stack((12, 0, 5), (18, 0, 0.004), (12, 0, 5), conductivity=1e7), 9e9)


def test_the_loss_in_a_narrow_band_is_that_of_each_frequency_alone():
    structure = random_structure(3, conductivity=1e6)
    hertz = np.linspace(12e9, 12.06e9, 7)
    band, alone = (scatter_at(structure, some, Options(), LEVELS[1]) for some in (hertz, hertz[::3]))
    assert band.dissipated[::3] == pytest.approx(alone.dissipated, rel=2e-4)
