"""The multifrontal factorisation, against a dense solve of the assembled matrix."""

import itertools

import numpy as np

from hornsim.numerics.dissection import Connectivity, Dissection


def test_an_indefinite_system_on_a_grid_of_cubes_is_solved_for_several_sources_at_once():
    rng = np.random.default_rng(0)
    cubes = np.array(list(itertools.product(range(5), range(4), range(6))))
    corners = cubes[:, None] + np.array(list(itertools.product((0, 1), repeat=3)))
    dofs = np.ravel_multi_index(np.moveaxis(corners, 2, 0), (6, 5, 7))
    neighbours = np.argwhere(np.triu(np.abs(cubes[:, None] - cubes).sum(axis=2) == 1))
    local = rng.normal(size=(len(cubes), 8, 8))
    local += local.mT
    assembled = np.zeros((dofs.max() + 1,) * 2)
    np.add.at(assembled, (dofs[:, :, None], dofs[:, None]), local)
    is_fixed = rng.random(len(assembled)) < 0.2
    sources = rng.normal(size=(len(assembled), 3))
    kinds = [Connectivity(np.arange(len(cubes)), dofs)]
    fields = Dissection(cubes + 0.5, neighbours, kinds, is_fixed, np.zeros_like(is_fixed)).factorise([local])(sources)
    expected = np.linalg.solve(assembled[np.ix_(~is_fixed, ~is_fixed)], sources[~is_fixed])
    assert np.abs(fields[~is_fixed] - expected).max() < 1e-9 * np.abs(expected).max()
    assert not fields[is_fixed].any()
