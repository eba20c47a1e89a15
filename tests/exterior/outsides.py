"""The outside of a feed by itself."""

import numpy as np

from hornsim.exterior.model import exterior_spec
from hornsim.solver.blocks.levels import LEVELS
from hornsim.solver.blocks.plan import tail_for
from hornsim.waveguide.basis import Basis, BasisSpec, EdgeFamily, ModeCounts


def outside_of(structure, k_top, level=2, order=1, moved_from=None):
    """With a few functions on each opening, and a tail that does not depend on the dimensions."""

    def spec(inner, outer):
        edge_families = tuple(EdgeFamily(r, LEVELS[0].edge.rates, 3) for r in (inner, outer) if r)
        return BasisSpec(inner, outer, ModeCounts(3, 3), edge_families, order)

    bases = [Basis(spec(region.inner, region.outer)) for region in structure.mouth]
    tail = tail_for((spec(0.0, 8.0),), 2 * k_top, LEVELS[1])
    if moved_from:
        return moved_from.moved(structure, 1.0, bases, tail)
    return exterior_spec(structure).build(bases, tail, k_top, level)


def flat(load):
    return np.concatenate([part.ravel() for part in load])
