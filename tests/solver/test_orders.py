"""Azimuthal orders other than 1, and modes other than the lowest."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from references import REFERENCE, facts, reference_error, reference_frequencies, reference_pattern, table
from scipy.integrate import simpson
from structures import SEEDS, random_structure, solved, stack, wavenumber

import hornsim
from hornsim.errors import InputError
from hornsim.figures.aperture import far_field
from hornsim.figures.budget import outgoing
from hornsim.geometry.outside.kinds import Flange, Wall
from hornsim.geometry.structure import Region
from hornsim.solver.blocks.levels import LEVELS
from hornsim.solver.ports import cutoff_hz, propagating_modes
from hornsim.solver.solve import scatter_at
from hornsim.waveguide.names import ModeName

pytestmark = pytest.mark.filterwarnings("ignore:the feed has no outside")

CASES = sorted(path.name for path in REFERENCE.glob("order_*"))
ROUNDING = 1e-7  # of the values in the files
ETA = 376.730313
MODES = st.builds(ModeName, st.booleans(), st.sampled_from([0, 0, 2, 3, 4, 9, 14]), st.just(1), st.just(False))
ABOVE_CUTOFF = st.floats(1.05, 1.5)
COAXIAL_STEP = """
    sections:
      - {regions: [{inner: 6, outer: 30}], length: 25}
      - {regions: [{inner: 6, outer: 48}], length: 25}
"""


def driven(structure, mode, ratio, **options):
    return solved(structure, ratio * cutoff_hz(structure.inlet[0], mode), mode=str(mode), **options)


@pytest.mark.parametrize("case", CASES)
def test_every_order_is_within_its_claimed_error_of_finite_elements(case):
    known = facts(case)
    tol = 1e-3 if "dissipated" in known else 1e-4
    solution = hornsim.solve(REFERENCE / case, reference_frequencies(case), mode=known["mode"], tol=tol)
    assert reference_error(case, solution) - known["uncertainty"] - ROUNDING <= solution.columns["error"].max() <= tol
    assert solution.columns["dissipated"][0] == pytest.approx(known.get("dissipated", 0), rel=0.015)


@pytest.mark.filterwarnings("ignore:the aperture is")
@pytest.mark.parametrize("case", [case for case in CASES if (REFERENCE / case / "pattern.csv").exists()])
def test_the_far_field_of_every_order_agrees_with_finite_elements(case):
    expected = reference_pattern(case)
    hertz, angles = (sorted(set(values)) for values in zip(*expected, strict=True))
    found = hornsim.solve(REFERENCE / case, hertz, mode=facts(case)["mode"])._scattering
    wanted = np.array([[expected[frequency, angle] for angle in angles] for frequency in hertz])
    assert np.abs(far_field(found).planes(np.radians(angles)).mT - wanted).max() < 1e-3 * np.abs(wanted).max()


def test_a_step_in_a_coaxial_line_reflects_as_its_impedances_say():
    first, second = np.log(30 / 6), np.log(48 / 6) / 1.5
    s = solved(stack((30, 6, 25), (48, 6, 25, 2.25)), 1e5, mode="TEM").s[0]
    passing = 2 * np.sqrt(first * second)
    expected = np.array([[second - first, passing], [passing, first - second]]) / (first + second)
    assert s == pytest.approx(expected, abs=2e-4)


@pytest.mark.parametrize("inner", [3.0, 0.1])
def test_a_coaxial_line_has_the_textbook_loss(inner):
    resistance = np.sqrt(np.pi * 3e9 * 4e-7 * np.pi / 1e7)
    nepers = 300 * resistance / (2 * ETA * np.log(7 / inner)) * (1 / inner + 1 / 7)
    found = solved(stack((7, inner, 300), conductivity=1e7), 3e9, mode="TEM")
    assert found.dissipated[0] == pytest.approx(-np.expm1(-2 * nepers), rel=2e-3)  # the share that one piece takes


@pytest.mark.parametrize(("mode", "root", "order"), [("TE01", 3.83171, 0), ("TE21", 3.05424, 2), ("TE81", 9.64742, 8)])
def test_a_circular_guide_has_the_textbook_loss_in_each_order(mode, root, order):
    ratio = root / 20 / wavenumber(30e9)
    resistance = np.sqrt(np.pi * 30e9 * 4e-7 * np.pi / 1e7)
    nepers = 90 * resistance / (20 * ETA * np.sqrt(1 - ratio**2)) * (ratio**2 + order**2 / (root**2 - order**2))
    found = solved(stack((20, 0, 90), conductivity=1e7), 30e9, mode=mode)
    assert found.dissipated[0] == pytest.approx(2 * nepers, rel=0.01)


@settings(max_examples=14)
@given(SEEDS, MODES, ABOVE_CUTOFF)
def test_any_order_conserves_power_is_reciprocal_and_knows_its_error(seed, mode, ratio):
    found = driven(random_structure(seed), mode, ratio, all_modes=True)
    alive = np.ix_(*[found.propagating[0]] * 2)
    s = found.s[0][alive]
    assert s == pytest.approx(s.T, abs=1e-6)
    assert s.conj().T @ s == pytest.approx(np.eye(len(s)), abs=1e-6)
    finest = scatter_at(found.structure, found.frequencies, found.options, LEVELS[4])
    assert np.abs(found.s - finest.s).max() <= found.error[0]


@settings(max_examples=8)
@given(SEEDS, MODES, ABOVE_CUTOFF, st.sampled_from([Flange(), Wall(1.5)]), st.sampled_from([None, 1e6]))
def test_any_order_radiates_what_it_does_not_reflect_or_dissipate(seed, mode, ratio, outside, conductivity):
    found = driven(random_structure(seed, outside=outside, conductivity=conductivity), mode, ratio)
    theta = np.linspace(0, np.pi / 2 if outside == Flange() else np.pi, 1001)
    gain = (np.abs(far_field(found).planes(theta)[0]) ** 2).sum(axis=0) / (2 if mode.order else 1)  # its mean over φ
    radiated, reflected = simpson(gain * np.sin(theta), x=theta) / 2, (np.abs(outgoing(found)) ** 2).sum()
    assert radiated + reflected + found.dissipated[0] == pytest.approx(1, abs=5e-5)


def test_the_two_families_of_order_0_do_not_couple():
    found = solved(stack((20, 3, 10), (14, 0, 4), (25, 6, 10)), 14e9, mode="TE01", all_modes=True)
    is_te = np.array([wave.mode.startswith("TE0") for wave in found.waves])
    assert np.abs(found.s[0][np.ix_(is_te, ~is_te)]).max() < 1e-9 < 0.1 < np.abs(found.s[0][np.ix_(is_te, is_te)]).min()


@pytest.mark.parametrize("mode", ["TM11", "TE12"])
def test_a_higher_mode_is_driven_as_it_is_among_all_modes(write, mode):
    horn = write("horn.yaml", "{outside: guide, sections: [{radius: 20, length: 10}, {radius: 26, length: 10}]}")
    alone, among = hornsim.solve(horn, 14e9, mode=mode), hornsim.solve(horn, 14e9, all_modes=True)
    assert alone.s[0, :, 0] == pytest.approx([among.wave(port, mode, 1, mode)[0] for port in (1, 2)], abs=1e-6)


def test_the_papers_method_solves_other_orders_too():
    for case in ("order_tem_line", "order_te31_step"):
        given = {"mode": facts(case)["mode"], "method": "modal", "modes": 160, "tol": 0.1}
        assert reference_error(case, hornsim.solve(REFERENCE / case, reference_frequencies(case), **given)) < 2e-3


def test_the_modes_of_a_circular_guide_come_in_the_textbook_order():
    names = [wave.mode for wave in propagating_modes([Region(0.0, 10.0)], 5.4 / 10 / wavenumber(1.0))]
    assert names == ["TE11", "TM01", "TE21", "TE01", "TM11", "TE31", "TM21", "TE41", "TE12"]


def test_tem_leaves_a_circular_guide_as_tm01(write, hornsim_command):
    write(
        "horn.yaml",
        "{outside: guide, sections: [{regions: [{inner: 4, outer: 20}], length: 9}, {radius: 20, length: 9}]}",
    )
    assert hornsim_command("solve --mode TEM --freq 8GHz --no-plot").status == 0
    waves = table("results/modes.csv")
    assert [(row["to_port"], row["to_mode"]) for row in waves] == [("1", "TEM"), ("2", "TM01")]
    power = float(waves[1]["re"]) ** 2 + float(waves[1]["im"]) ** 2
    assert float(table("results/sparams.csv")[0]["transmitted"]) == pytest.approx(power)


def test_a_mode_that_is_cut_off_is_refused_with_one_that_works(write, hornsim_command):
    write("horn.yaml", COAXIAL_STEP)
    refusal = hornsim_command("solve --freq 1GHz")
    assert refusal.status == 2
    assert refusal.err.strip().endswith("--mode TEM")
    assert hornsim_command("solve --freq 1GHz --no-plot --mode TEM").status == 0


def test_tem_is_refused_where_there_is_no_centre_conductor():
    with pytest.raises(InputError, match="centre conductor.*`mode=TE11`, `mode=TM01`$"):
        solved(stack((12, 0, 10)), 10e9, mode="TEM")
