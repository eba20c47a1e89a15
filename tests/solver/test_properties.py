"""What holds for any structure."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from structures import HERTZ, LIGHT, SEEDS, random_structure, solved, stack, wavenumber

from hornsim.errors import HornsimWarning, InputError
from hornsim.geometry.structure import Section, Structure
from hornsim.solver.blocks.levels import LEVELS, Modal
from hornsim.solver.scattering import Options
from hornsim.solver.solve import scatter_at


def matrix(structure, hertz, **options):
    """Between all the propagating waves, with their ports."""
    found = solved(structure, hertz, all_modes=True, **options)
    alive = found.propagating[0]
    return found.s[0][np.ix_(alive, alive)], [wave for wave, on in zip(found.waves, alive, strict=True) if on]


@given(SEEDS, HERTZ)
def test_a_lossless_structure_conserves_power_and_is_reciprocal(seed, hertz):
    s, _ = matrix(random_structure(seed), hertz)
    assert s.conj().T @ s == pytest.approx(np.eye(len(s)), abs=1e-8)
    assert s == pytest.approx(s.T, abs=1e-8)


@given(SEEDS, HERTZ, st.floats(0.01, 0.99))
def test_splitting_a_section_changes_nothing(seed, hertz, share):
    whole = random_structure(seed)
    first, middle, *rest = whole.sections
    parts = (Section(middle.length * part, middle.regions) for part in (share, 1 - share))
    assert matrix(Structure((first, *parts, *rest)), hertz)[0] == pytest.approx(matrix(whole, hertz)[0], abs=1e-8)


@given(SEEDS, HERTZ)
def test_a_vanishing_step_in_a_section_changes_next_to_nothing(seed, hertz):
    whole = random_structure(seed, regions=False)
    first, middle, *rest = whole.sections
    wider = (replace(middle.regions[0], outer=middle.regions[0].outer + 1e-7),)
    parts = Section(middle.length / 2, middle.regions), Section(middle.length / 2, wider)
    stepped = matrix(Structure((first, *parts, *rest)), hertz, tol=1e-4)[0]
    assert stepped == pytest.approx(matrix(whole, hertz, tol=1e-4)[0], abs=2e-4)


@given(SEEDS, HERTZ)
def test_a_mirrored_structure_swaps_its_ports(seed, hertz):
    structure = random_structure(seed)
    structure = Structure((*structure.sections, Section(5, structure.sections[0].regions)))
    s, waves = matrix(structure, hertz, tol=1e-4)
    mirrored, _ = matrix(Structure(structure.sections[::-1]), hertz, tol=1e-4)
    assert np.roll(s, len(waves) // 2, axis=(0, 1)) == pytest.approx(mirrored, abs=1e-4)


@given(SEEDS, HERTZ, st.floats(1e-2, 1e2))
def test_scaling_lengths_and_wavelength_together_changes_nothing(seed, hertz, scale):
    structure = random_structure(seed)
    scaled = tuple(
        Section(s.length * scale, tuple(replace(r, inner=r.inner * scale, outer=r.outer * scale) for r in s.regions))
        for s in structure.sections
    )
    assert matrix(Structure(scaled), hertz / scale)[0] == pytest.approx(matrix(structure, hertz)[0], abs=1e-6)


@settings(max_examples=10)
@given(SEEDS, HERTZ)
def test_the_two_methods_converge_on_each_other(seed, hertz):
    structure = random_structure(seed)
    edge = solved(structure, hertz, tol=1e-5).s
    few, many = (
        np.abs(scatter_at(structure, np.array([hertz]), Options(), Modal(n)).s - edge).max() for n in (30, 400)
    )
    assert many < min(few / 4, 3e-3)


@settings(max_examples=15)
@given(SEEDS, HERTZ, st.sampled_from([1e-3, 1e-4, 1e-5]))
def test_the_error_estimate_covers_the_distance_to_the_finest_level(seed, hertz, tol):
    structure = random_structure(seed)
    found = solved(structure, hertz, tol=tol)
    finest = scatter_at(structure, np.array([hertz]), Options(), LEVELS[-1])
    assert np.abs(found.s - finest.s).max() <= found.error[0] <= tol


def test_a_plain_guide_delays_te11_by_its_phase_constant():
    beta = np.sqrt(2.1 * wavenumber(8e9) ** 2 - (1.8411837813406593 / 12) ** 2)
    s, _ = matrix(stack((12, 0, 30, 2.1), (12, 0, 45, 2.1)), 8e9)
    assert s == pytest.approx(np.array([[0, 1], [1, 0]]) * np.exp(-75j * beta), abs=1e-12)


@pytest.mark.parametrize("quarters", [1, 2, 1.37])
def test_a_window_reflects_as_a_transmission_line_even_at_an_exact_quarter_or_half_wave(quarters):
    k, cutoff = wavenumber(9e9), 1.8411837813406593 / 12
    air, filled = np.sqrt(k**2 - cutoff**2), np.sqrt(1.8 * k**2 - cutoff**2)
    step, turn = (air - filled) / (air + filled), np.exp(-1j * np.pi * quarters)
    expected = step * (1 - turn) / (1 - step**2 * turn) * np.exp(-2j * air * 10)
    window = stack((12, 0, 10), (12, 0, quarters * np.pi / 2 / filled, 1.8), (12, 0, 10))
    assert solved(window, 9e9).s[0, 0, 0] == pytest.approx(expected, abs=1e-6)


def test_a_port_mode_exactly_at_cutoff_gives_the_limit_of_its_neighbours():
    hertz = 3.8317059702075125 / 20 * LIGHT / (2 * np.pi)
    s11 = [solved(stack((12, 0, 10), (20, 0, 10)), hertz * scale).s[0, 0, 0] for scale in (1 - 1e-12, 1, 1 + 1e-12)]
    assert s11 == pytest.approx([s11[0]] * 3, abs=1e-4)


def test_frequencies_below_cutoff_are_skipped_with_a_warning_that_gives_it():
    with pytest.warns(HornsimWarning, match="7.32077 GHz"):
        assert solved(stack((12, 0, 10)), 5e9, 9e9).frequencies.tolist() == [9e9]
    with pytest.raises(InputError, match="below the TE11 cutoff"):
        solved(stack((12, 0, 10)), 5e9)
