"""Dense sweeps, shared set-up and several processes give what single solves give."""

import numpy as np
import pytest
from hypothesis import given, settings
from structures import SEEDS, random_structure, shallow_slotted_horn, solved, stack

from hornsim.geometry.outside.kinds import Flange
from hornsim.solver.blocks.cache import SETUPS
from hornsim.solver.blocks.uniform import block
from hornsim.solver.resources import batches, memory
from hornsim.solver.scattering import Options, SweepEnds
from hornsim.solver.solve import scatter
from hornsim.solver.sweep import stopping
from hornsim.workers import choice, local
from hornsim.workers.cores import available_cores

# TM11 propagates in the wide middle alone, and is trapped there. The output's own TM11 sets in at 12.19 GHz.
TRAP = stack((13, 0, 10), (15.0, 0, 12), (15.8, 0, 40), (15.0, 0, 10))


def test_an_adaptive_sweep_finds_a_trapped_mode_and_crosses_a_cutoff(true_solves):
    hertz = np.linspace(11.5e9, 12.5e9, 401)
    found = solved(TRAP, hertz)
    assert sum(true_solves) < 100
    reflection = np.abs(found.s[:, 0, 0])
    spike = np.flatnonzero(reflection > 0.6)
    assert 1 <= len(spike) <= 8
    assert np.median(reflection) < 0.1
    assert found.waves[-1].mode == "TM11"
    assert hertz[spike].max() < found.waves[-1].cutoff_hz < hertz[-1]
    true_solves.clear()
    for rows in np.array_split(np.arange(len(hertz)), 25):  # too few to be fitted
        direct = solved(TRAP, hertz[rows])
        assert np.abs(found.s[rows, : len(direct.waves)] - direct.s).max() <= 1e-3
    assert sum(true_solves) >= 2 * len(hertz)


def test_the_estimate_holds_all_across_a_band_of_trapped_surface_waves():
    hertz = np.linspace(12.96e9, 16.85e9, 201)
    found, tight = (solved(shallow_slotted_horn(), hertz, tol=tol) for tol in (1e-4, 1e-6))
    distance = np.abs(found.s - tight.s).max(axis=(1, 2))
    assert (distance <= np.minimum(2 * found.error, 1e-4)).all()


@settings(max_examples=8)
@given(SEEDS)
def test_an_adaptive_sweep_is_within_its_estimate_of_tight_single_solves(seed):
    structure, hertz = random_structure(seed, outside=Flange() if seed % 2 else None), np.linspace(9e9, 14e9, 600)
    found = solved(structure, hertz)
    rows = [*np.sort(np.random.default_rng(seed).choice(len(hertz) - 1, 6, replace=False)), -1]  # too few to be fitted
    tight = solved(structure, hertz[rows], tol=1e-5)
    assert (np.abs(found.s[rows] - tight.s).max(axis=(1, 2)) <= found.error[rows] + 1e-5).all()


def test_a_design_that_differs_in_one_section_rebuilds_only_its_neighbours(monkeypatch):
    rows = [(12 + 0.3 * n + 5 * (n % 2), 0, 3) for n in range(31)]
    solved(stack(*rows), 11e9)
    built, build_run = [], block.build_run
    monkeypatch.setattr(block, "build_run", lambda specs, *rest: built.extend(specs) or build_run(specs, *rest))
    rows[15] = (rows[15][0] + 0.1, 0, 3)
    reused = solved(stack(*rows), 11e9)
    assert 0 < len(built) <= 2 * 3
    SETUPS.clear()
    assert solved(stack(*rows), 11e9).s == pytest.approx(reused.s, abs=1e-12)  # slots are built in batches


def test_a_structure_too_large_to_keep_gives_the_same_waves(monkeypatch):
    hertz = np.linspace(9e9, 10e9, 5)
    kept = solved(random_structure(3), hertz)
    SETUPS.clear()
    monkeypatch.setattr(memory, "BUDGET", 0)
    monkeypatch.setattr(SETUPS, "_budget", 0)
    assert solved(random_structure(3), hertz).s == pytest.approx(kept.s, abs=1e-10)


@pytest.mark.filterwarnings("ignore:.*fork.*:DeprecationWarning")
@pytest.mark.parametrize("platform", ["linux", "darwin"])
def test_several_processes_give_the_same_digits_as_one(monkeypatch, platform):
    structure, hertz = random_structure(5), np.linspace(9e9, 12e9, 150)
    monkeypatch.setattr(batches, "_LEAST_SHARED_SECONDS", 0)
    monkeypatch.setattr(choice, "available_cores", lambda: 2)
    monkeypatch.setattr(local, "_CAN_FORK", platform == "linux" and local._CAN_FORK)
    SETUPS.clear()
    with choice.open_workers(2) as workers:
        assert workers.count == 2
        shared = scatter(structure, hertz, Options(), workers)
    SETUPS.clear()
    assert np.array_equal(shared.s, solved(structure, hertz).s)


def test_no_more_processes_run_than_there_are_cores():
    with choice.open_workers(10_000) as workers:
        assert workers.count == available_cores()


@pytest.mark.parametrize("sweeps", [[], [SweepEnds(9e9, 14e9)]], ids=["points", "searched"])
def test_a_sub_band_that_is_halved_gives_the_same_waves(monkeypatch, true_solves, sweeps):
    hertz = np.linspace(9e9, 14e9, 300)
    whole = scatter(TRAP, hertz, Options(), sweeps=sweeps)
    solves_of_whole = sum(true_solves)
    true_solves.clear()
    monkeypatch.setattr(stopping, "_MOST_SAMPLES", 20)
    halved = scatter(TRAP, hertz, Options(), sweeps=sweeps)
    assert sum(true_solves) > solves_of_whole
    assert np.abs(halved.s - whole.s).max() < 2e-4
