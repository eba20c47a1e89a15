"""Block elimination gives what a dense solve of the whole matrix gives."""

import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from hornsim.numerics.elimination import Stage, back_substitute, schur_complement

BATCH = 2


def random_system(seed):
    """A chain of nodes with some longer links, whose blocks are often smaller than their nodes, and its dense form."""
    random = np.random.default_rng(seed)
    sizes = random.integers(1, 5, random.integers(3, 9))
    starts = np.cumsum([0, *sizes])
    dense, stages = np.zeros((BATCH, starts[-1], starts[-1]), complex), []
    for p, size in enumerate(sizes):
        square = random.normal(size=(BATCH, size, size))
        entries = [(p, p, square + square.mT + (5j if seed % 2 else 50) * np.eye(size))]
        for q in range(p + 1, len(sizes)):
            if q == p + 1 or random.random() < 0.3:
                shape = BATCH, random.integers(1, size + 1), random.integers(1, sizes[q] + 1)
                entries += [(p, q, random.normal(size=shape)), (q, p, random.normal(size=shape).mT)]
        for a, b, block in entries:
            rows, columns = slice(starts[a], starts[a] + block.shape[1]), slice(starts[b], starts[b] + block.shape[2])
            dense[:, rows, columns] += block
            if a != b:
                dense[:, columns, rows] += block.mT
        stages.append(Stage(p, entries))
    kept = {int(node): int(sizes[node]) for node in random.permutation(len(sizes))[: random.integers(1, 4)]}
    return stages, kept, dense, [np.arange(*ends) for ends in zip(starts, starts[1:], strict=False)]


@given(st.integers(0, 10**6))
def test_any_nodes_may_be_kept_in_any_order_and_the_rest_follow_from_them(seed):
    stages, kept, dense, places = random_system(seed)
    steps = []
    found = schur_complement(stages, kept, BATCH, steps)
    driven = np.concatenate([places[node] for node in kept])
    solved = np.linalg.inv(dense)[:, :, driven]
    assert np.abs(found @ solved[:, driven] - np.eye(len(driven))).max() < 1e-10
    assert np.iscomplexobj(found) == bool(seed % 2)
    known = back_substitute(steps, {node: solved[:, places[node]] for node in kept})
    for node, rows in enumerate(places):
        assert np.abs(known[node] - solved[:, rows]).max() < 1e-10


def test_nodes_that_are_joined_to_no_kept_one_have_no_unknowns():
    one = np.ones((1, 1, 1))
    steps = []
    island = Stage(0, [(0, 0, 2 * one), (0, 1, one), (1, 1, 2 * one)])
    assert schur_complement([island, Stage(2, [(2, 2, 3 * one)])], {2: 1}, 1, steps) == 3
    assert back_substitute(steps, {2: one}).keys() == {2}
