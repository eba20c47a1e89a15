import numpy as np
import pytest
from structures import random_smooth, stack, wavenumber

from hornsim.geometry.machining.sections import machined_sections
from hornsim.geometry.outside.kinds import Flange, Wall
from hornsim.solver.blocks.band import make_band
from hornsim.solver.blocks.levels import LEVELS
from hornsim.solver.blocks.perturbation import with_radii
from hornsim.solver.scattering import Options
from hornsim.solver.sensitivity.carried_bases import carried
from hornsim.solver.sensitivity.expansion import Expansion
from hornsim.solver.sensitivity.stencils import NotExpandable
from hornsim.solver.setup import Problem, Setup
from hornsim.solver.solve import scatter_at
from hornsim.workers.base import Workers

HERTZ, LEVEL, LIMIT = np.array([9.7e9, 10e9]), LEVELS[0], 0.03
K = float(wavenumber(HERTZ[1]))
HALF_WAVE = np.pi / np.sqrt(K**2 - (1.8411837813406593 / 12) ** 2)
CAVITY = (12, 0, 9), (4, 0, 1), (12, 0, HALF_WAVE), (4.5, 0, 1), (13, 0, 9)
SLOT_AT_CUTOFF = (12, 0, 9), (3.8317059702075125 / K, 0, 3), (13, 0, 9)
CASES = {
    "a closed guide at its resonance": stack(*CAVITY),
    "the same with lossy walls": stack(*CAVITY, conductivity=1e6),
    "a slot at a cutoff, and a wall": stack(*SLOT_AT_CUTOFF, outside=Wall(2.0)),
    "a lossy filling and a flange": stack((12, 2, 5), (14, 4, 6, 2.2, 0.01), (13, 3, 4), outside=Flange()),
}


def at_random(structure, seed):
    generator = np.random.default_rng(seed)
    return machined_sections(structure, "", lambda *_: generator.uniform(-LIMIT, LIMIT))


def singles(structure, size=LIMIT):
    names = []
    machined_sections(structure, "", lambda name, _: names.append(name) or 0.0)
    return [machined_sections(structure, "", lambda name, _, own=own: size * (name == own)) for own in names]


def expanded(structure):
    probes = [at_random(structure, seed) for seed in range(6)]
    expansion = Expansion(structure, HERTZ, Options(), LEVEL, probes, lambda: singles(structure))
    expansion.build(Workers())
    return expansion


@pytest.mark.parametrize("name", CASES)
def test_expanded_blocks_give_the_waves_of_whole_solves(name):
    structure = CASES[name]
    expansion, drawn = expanded(structure), scatter_at(structure, HERTZ, Options(), LEVEL)
    for others in [at_random(structure, seed) for seed in (10, 11, 12)], singles(structure)[2:4]:
        whole, found = (
            [scatter_at(other, HERTZ, Options(), LEVEL, structure) for other in others],
            expansion.scatter(others),
        )
        for field in ("s", "dissipated", "radiation")[: 2 + bool(structure.outside)]:
            ours, theirs = (np.array([getattr(each, field) for each in results]) for results in (found, whole))
            assert np.abs(ours - theirs).max() <= 0.02 * np.abs(theirs - getattr(drawn, field)).max(), field


def test_a_structure_that_is_too_far_off_or_has_other_junctions_is_left_to_a_whole_solve():
    structure = stack(*CAVITY)
    near, far = singles(structure)[3], singles(structure, 0.4)[3]
    assert far.sections[1].length == 1.4
    found = expanded(structure).scatter([far, near, stack(*SLOT_AT_CUTOFF)])
    assert [each is None for each in found] == [True, False, True]


def test_smooth_walls_have_no_expansion():
    with pytest.raises(NotExpandable):
        expanded(random_smooth(0))


@pytest.mark.parametrize("level", LEVELS[::2])
def test_a_ring_s_functions_turn_little_as_it_moves(level):
    problem = Problem(stack((12, 2, 5), (14, 4, 1), (11, 5, 4)), make_band(np.array([K]), 1), level)
    for drawn in Setup(problem).plan.bases:
        radii = np.array([drawn.inner, drawn.outer, *(family.radius for family in drawn.edge_families)])
        before = carried(drawn, drawn, level)
        for step in np.linspace(-LIMIT, LIMIT, 8):
            after = carried(drawn, with_radii(drawn, (radii + step).tolist()), level)
            assert (np.linalg.norm(after - before, axis=0) < 0.1 * np.linalg.norm(before, axis=0)).all()
