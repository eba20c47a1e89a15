"""A sweep stands for its band: what lies between its points is found, and is there when solved alone."""

import csv
import runpy
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from structures import solved, stack

import hornsim
from hornsim.geometry.outside.kinds import Flange, Wall
from hornsim.geometry.structure import Region, Section, Structure
from hornsim.numerics.rational import two_fits
from hornsim.solver.resonances.poles import close_in
from hornsim.solver.scattering import Options, SweepEnds
from hornsim.solver.solve import scatter
from hornsim.solver.system.network import Network

ROOT = Path(__file__).parents[2]
SPIKES = ROOT / "tests" / "data" / "inputs" / "hidden_spikes.yaml"
TRAP = (13, 0, 10), (15.0, 0, 12), (15.8, 0, 40), (14.0, 0, 30)  # TM11 propagates in the wide middle alone


def between(structure, low, high, points, **options):
    return scatter(structure, np.linspace(low, high, points), Options(**options), sweeps=[SweepEnds(low, high)]).between


def alone(structure, hertz, **options):
    found = solved(structure, hertz, **options)
    wave = next(n for n, wave in enumerate(found.waves) if wave[:2] == (found.port[0], found.options.mode))
    return abs(found.s[0, wave, found.driven.index(wave)])


def hidden_cavity(tunnel):
    """A filled cavity in a rod, behind a hole that is cut off. An iris makes its frequency move with the level."""
    outer = Region(3.2, 14.0)
    cavity = [(length, Region(0.0, radius, 30.0), outer) for length, radius in ((4, 3.0), (0.3, 1.8), (2.5, 3.0))]
    rows = (10, Region(0.0, 14.0)), (tunnel, Region(0.0, 3.0), outer), *cavity, (10, outer)
    return Structure(tuple(Section(float(length), tuple(regions)) for length, *regions in rows))


def rows_of(path):
    with path.open(newline="") as file:
        return list(csv.DictReader(file))


def test_a_total_reflection_between_two_points_is_listed_warned_of_and_the_worst(hornsim_command, tmp_path):
    run = hornsim_command("solve --jobs 1", SPIKES)
    assert run.status == 0
    assert "warning: 6 narrow resonances" in run.err
    assert "the worst return loss is 0.00 dB" in run.out
    rows = rows_of(tmp_path / "results" / "resonances.csv")
    row = min(rows, key=lambda row: abs(float(row["freq_hz"]) - 18.088e9))
    assert float(row["freq_hz"]) == pytest.approx(18.088e9, abs=1e5)
    assert float(row["return_loss_db"]) <= 0.03
    # Finite elements give 0.03 dB at exactly 18.088 GHz, a tenth of a half-width from the crest.
    found = hornsim.solve(SPIKES, [18.088e9, float(row["freq_hz"])]).columns["return_loss_db"]
    assert found == pytest.approx([0, 0.03], abs=0.01)

    assert "warning" not in hornsim_command("solve --no-plot --freq 18GHz --freq 18.4GHz", SPIKES).err
    assert not (tmp_path / "results" / "resonances.csv").exists()
    assert "warning" not in hornsim_command("solve --no-plot --freq 20GHz:21GHz:3", SPIKES).err
    assert (tmp_path / "results" / "resonances.csv").read_text() == "freq_hz,q,return_loss_db,freq_error_hz\n"


def test_the_worst_of_a_band_may_be_a_ripple_between_its_points_which_is_no_resonance():
    found = hornsim.solve(SPIKES, (entry for entry in ["19GHz:23GHz:2"]))
    dense = hornsim.solve(SPIKES, np.linspace(19e9, 23e9, 201))
    assert found.worst_return_loss_db == pytest.approx(dense.columns["return_loss_db"].min(), abs=0.02)
    assert found.worst_return_loss_db < found.columns["return_loss_db"].min() - 3
    assert len(found.resonances["freq_hz"]) == 0
    assert dense.resonances is None


def test_a_list_of_frequencies_is_solved_at_those_alone(monkeypatch):
    asked, respond = set(), Network.respond
    monkeypatch.setattr(Network, "respond", lambda self, request: asked.update(request.k) or respond(self, request))
    assert solved(stack(*TRAP), 11.5e9, 12e9, 12.5e9).between is None
    assert len(asked) == 3


@pytest.mark.parametrize(
    "settings", [{}, {"outside": Flange()}, {"outside": Wall(2.0)}, {"conductivity": 1.4e6}], ids=str
)
def test_a_resonance_has_the_height_and_the_width_that_single_solves_give(settings):
    structure = stack(*TRAP, **settings)
    first, _ = between(structure, 11.5e9, 12.5e9, 5).resonances
    assert alone(structure, first.hertz) == pytest.approx(first.reflection, rel=0.01)
    # A resonance goes half way round its circle between its half-power points, which are a diameter apart.
    sides = solved(structure, first.hertz * (1 + np.array([-15, -0.5, 0, 0.5, 15]) / first.q)).s[:, 0, 0]
    assert abs(sides[3] - sides[1]) == pytest.approx(abs(sides[2] - (sides[0] + sides[4]) / 2), rel=0.1)


def test_loss_lowers_a_resonances_q_and_its_reflection_alike():
    perfect, steel = (
        between(stack(*TRAP, conductivity=metal), 11.5e9, 12e9, 3).resonances[0] for metal in (None, 1.4e6)
    )
    assert steel.q < 0.8 * perfect.q
    assert steel.reflection / perfect.reflection == pytest.approx(steel.q / perfect.q, rel=0.05)


def test_a_wave_trapped_just_under_a_ports_cutoff_is_found():
    structure = stack((13, 0, 10), (15, 0, 12), (15.2, 0, 40), (15, 0, 10))
    (found,) = between(structure, 11.5e9, 12.5e9, 5).resonances
    assert 12.14e9 < found.hertz < 12.1886e9  # TM11's cutoff in 15 mm
    assert alone(structure, found.hertz) > 0.99


def test_two_points_three_to_one_apart_find_what_many_narrow_sweeps_do():
    structure, ends = stack(*TRAP), np.linspace(8e9, 24e9, 9)
    wide = between(structure, 8e9, 24e9, 2).resonances
    narrow = [one for low, high in zip(ends, ends[1:], strict=False) for one in between(structure, low, high, 2)[0]]
    strong = [one.hertz for one in narrow if one.reflection > 0.7]
    assert len(strong) >= 4
    assert [one.hertz for one in wide if one.reflection > 0.7] == pytest.approx(strong, rel=1e-4)


def test_the_driven_port_and_mode_are_those_whose_resonances_count():
    tube = Region(0.0, 2.0)
    rows = ((10, 13.0), (12, 15.0), (40, 17.0), (30, 14.0))
    coaxial = Structure(tuple(Section(float(length), (tube, Region(2.5, outer))) for length, outer in rows))
    for structure, band, mode in ((coaxial, (11e9, 14e9), "TE11"), (stack(*TRAP), (15e9, 17e9), "TE21")):
        found = between(structure, *band, 3, mode=mode).resonances
        assert found
        for one in found:
            assert alone(structure, one.hertz, mode=mode) == pytest.approx(one.reflection, rel=0.02)


@pytest.mark.parametrize("tunnel", [6, 8, 10])
def test_a_q_of_millions_is_found_and_placed_within_its_width(tunnel):
    (found,) = between(hidden_cavity(tunnel), 8e9, 10e9, 3).resonances
    # The power that tunnels falls as exp(−2αt), with α that of TE11 in the hole.
    alpha = np.sqrt((1.8412 / 3) ** 2 - (2 * np.pi * found.hertz / 299_792_458e3) ** 2)
    (shorter,) = between(hidden_cavity(4), 8e9, 10e9, 3).resonances
    assert found.q / shorter.q == pytest.approx(np.exp(2 * alpha * (tunnel - 4)), rel=0.05)
    assert alone(hidden_cavity(tunnel), found.hertz) > 0.9


def test_a_q_of_millions_is_found_in_a_long_feed_though_no_probe_is_near_it():
    feed, *rest = hidden_cavity(10).sections
    ribs = [Section(z, (Region(0.0, r),)) for n in range(60) for z, r in ((2.0, 14.1 + n / 1000), (1.5, 14.0))]
    (found,) = between(Structure((feed, *ribs, *rest)), 8e9, 10e9, 3).resonances
    (bare,) = between(hidden_cavity(10), 8e9, 10e9, 3).resonances
    assert found.hertz == pytest.approx(bare.hertz, rel=1e-5)
    assert found.q == pytest.approx(bare.q, rel=0.05)


def test_a_faint_resonance_that_a_single_solve_does_not_bear_out_is_set_apart(monkeypatch):
    monkeypatch.setattr("hornsim.solver.solve.SHOWN_SHARE", 1.1)  # more than any solve can show
    found = between(hidden_cavity(11), 8e9, 10e9, 3, tol=0.1)
    assert (found.resonances, len(found.too_narrow)) == ((), 1)
    assert found.worst is None or found.worst.reflection < 0.5


def test_a_coarse_sweep_of_a_random_horn_misses_no_spike_of_a_dense_one():
    counts = runpy.run_path(str(ROOT / "benchmarks" / "resonances.py"))["count"](1, points=4001)
    assert counts.shown > 0
    assert (counts.missed, counts.absent) == (0, 0)


@given(st.floats(1.1, 1.9), st.floats(-8, -3), st.floats(0, 6.28))
def test_a_pole_is_recovered_from_a_fit_and_from_its_skirt(place, log_width, phase):
    pole = complex(place, 10**log_width)
    residue = pole.imag * np.exp(1j * phase)

    def responses(k):
        return np.column_stack([0.1 * np.exp(-3j * k) + residue / (k - pole), np.cos(k) + residue / (k - pole)])

    k = np.linspace(1, 2, 24)
    fitted = two_fits(k, responses(k))[0].poles()
    start = fitted[np.abs(fitted - pole).argmin()]
    found = close_in(responses, np.array([start.real]), np.array([max(pole.imag, 1e-5)]), SweepEnds(1, 2), 6)
    assert found.found[0]
    assert abs(found.pole[0] - pole) < 1e-3 * pole.imag
    assert found.residue[0] == pytest.approx(residue, rel=1e-2)


@pytest.mark.parametrize("conductivity", [None, 1.4e6])
def test_a_resonance_is_listed_wherever_the_points_fall(conductivity):
    structure = stack(*TRAP, conductivity=conductivity)
    (stepped_over,) = between(structure, 11.5e9, 12e9, 2).resonances
    width = stepped_over.hertz / stepped_over.q
    sweeps = [(point - 1e8, point + 1e8, 3) for point in stepped_over.hertz + width * np.array([0, 0.3, -0.5])]
    for sweep in [*sweeps, (11.5e9, 12e9, 2001)]:
        (found,) = between(structure, *sweep).resonances
        assert found.hertz == pytest.approx(stepped_over.hertz, abs=0.2 * width)
        assert found.reflection == pytest.approx(alone(structure, found.hertz), rel=0.01)


def test_a_broad_resonance_that_reflects_everything_is_listed_by_a_sweep_that_resolves_it():
    structure = stack((13, 0, 10), (20, 0, 30), (13, 0, 10))
    (found,) = between(structure, 9e9, 11e9, 401).resonances
    assert found.q < 100
    assert alone(structure, found.hertz) > 0.99


def test_the_ripples_of_a_smooth_horn_are_no_resonances():
    horn = ROOT / "tests" / "data" / "reference" / "smooth_spline"
    assert hornsim.solve(horn, "80GHz:110GHz:101", jobs=1).resonances["freq_hz"].size == 0
