"""The solver's quick forms of sums give what the plain forms give."""

from dataclasses import replace

import numpy as np
import pytest
from structures import stack

from hornsim.solver.blocks.cache import SETUPS
from hornsim.solver.blocks.levels import LEVELS
from hornsim.solver.blocks.lines import decay_rates, line_susceptances, susceptances_at_any_cutoff
from hornsim.solver.blocks.overlaps import GuideModes
from hornsim.solver.blocks.plan import GuideSpec
from hornsim.solver.blocks.uniform import disk_sums, mode_sums, runs
from hornsim.solver.scattering import Options
from hornsim.solver.solve import scatter_at
from hornsim.waveguide.basis import Basis, BasisSpec, EdgeFamily
from hornsim.waveguide.spectrum import ModeCounts
from hornsim.waveguide.tail import TailSpec

RUNGS = (0.3, 1.0, 3.0, 9.0)


def guide(inner, outer, bases):
    return GuideSpec(inner, outer, TailSpec(150.0, 3000.0, 2.0, 15.0), bases, bases[0].order)


@pytest.mark.parametrize("order", [0, 1, 2, 7])
@pytest.mark.parametrize("inner", [0.0, 0.05, 1.5])
@pytest.mark.parametrize("step", [0.0, 1.3])
@pytest.mark.parametrize("facing", [(), (EdgeFamily(4.0, RUNGS[:2], 2),)])
def test_a_sum_that_skips_zeros_equals_the_whole_sum(monkeypatch, order, inner, step, facing):
    monkeypatch.setattr(mode_sums, "_LEAST_SPLIT", 0)
    monkeypatch.setattr(mode_sums, "_LEAST_ALIKE", 0)
    rod = (EdgeFamily(inner, RUNGS, 2),) if inner else ()
    edge_families = (*rod, EdgeFamily(5.0, RUNGS, 2), *facing), (*rod, EdgeFamily(5.0, RUNGS, 3))
    bases = tuple(BasisSpec(inner, 5.0, ModeCounts(9, 8), each, order) for each in edge_families)
    normaliser = GuideModes(guide(inner, 5.0, bases))
    modes, bases = GuideModes(guide(inner, 5.0 + step, bases)), [normaliser.orthonormal(Basis(b))[0] for b in bases]
    faces = [mode_sums.face_of(basis, modes) for basis in bases]
    left, right = (modes.overlaps(basis)[n] for n, basis in enumerate(bases))
    factors = np.random.default_rng(0).uniform(0.5, 1.5, (3, *left.shape[:2]))
    found = np.zeros((3, left.shape[2], right.shape[2]))
    rows = (values.reshape(-1, values.shape[2]).T for values in (left, right))
    mode_sums.add_sum(found, factors.reshape(3, -1), *rows, left.shape[1], *faces)
    assert mode_sums.are_alike(*faces) == (not step)
    assert np.abs(found - np.einsum("ftm,tmp,tmq->fpq", factors, left, right)).max() < 1e-7


@pytest.mark.parametrize("mode", ["TE11", "TM01", "TE01", "TE21"])
@pytest.mark.parametrize("materials", [{}, {"conductivity": 1e6}])
def test_sums_kept_by_type_give_the_waves_of_whole_ones(monkeypatch, mode, materials):
    rows = zip([30, 37, 30.4, 44, 41, 34, 39, 22, 28], [5, 2.4, 0.6, 3, 0.6, 20, 0.7, 1, 5], strict=True)
    structure = replace(stack(*((radius, 0, length) for radius, length in rows)), **materials)

    def waves(least_entries):
        SETUPS.clear()
        monkeypatch.setattr(disk_sums, "_LEAST_ENTRIES", least_entries)
        found = scatter_at(structure, np.linspace(13e9, 15e9, 13), Options(mode=mode), LEVELS[1]).s
        SETUPS.clear()
        return found

    assert 0 < np.abs(waves(0) - waves(np.inf)).max() < 1e-8


@pytest.mark.parametrize("mode", ["TE11", "TM01", "TE21", "TE51"])
@pytest.mark.parametrize(("level", "conductivity"), [(1, None), (4, None), (2, 2e8)])
def test_a_run_of_slots_and_teeth_is_what_each_gives_alone(monkeypatch, mode, level, conductivity):
    # Deep and shallow slots, equal teeth, a sliver, and a slot whose TM12 has the cutoff of its teeth's TM11.
    radii = [30, 37, 30.4, 30.6, 30.4, 30.4 * 7.015586669815619 / 3.8317059702075125, 30.4, 41, 34, 39, 22, 28, 26]
    lengths = [5, 2.4, 0.6, 3, 0.6, 2, 0.7, 0.01, 1, 30, 2, 1, 5]
    structure, hertz = stack(*((r, 0, z) for r, z in zip(radii, lengths, strict=True))), np.linspace(13e9, 15e9, 9)
    structure = replace(structure, conductivity=conductivity)

    def waves():
        SETUPS.clear()
        return scatter_at(structure, hertz, Options(mode=mode), LEVELS[level - 1]).s

    together = waves()
    monkeypatch.setattr(runs, "_AT_ONCE", 1)
    monkeypatch.setattr(runs, "is_plain_slot", lambda spec: False)
    assert 0 < np.abs(waves() - together).max() < 1e-7


@pytest.mark.parametrize("k", [0.3, 1.0, 1.7, np.hypot(1, np.pi / 4)])
def test_lossless_lines_are_the_same_in_real_arithmetic(k):
    cutoffs, is_te = np.repeat([0.0, 0.5, 1.0, 3.0, 40.0], 2), np.tile([True, False], 5)
    given = np.array([[k]]), np.ones(10), np.full(10, 4.0)
    expected = line_susceptances(decay_rates(cutoffs, *given), is_te, *given)
    assert np.allclose(susceptances_at_any_cutoff(cutoffs, is_te, *given), expected, rtol=1e-12, atol=1e-15)
