"""Orthonormal functions that change smoothly as their aperture moves, and by as much as a workshop moves it.

A frozen mixture of nearly dependent edge functions is far from orthonormal after such a step, and a new one has
turned at random. So the new one is turned back.
"""

from functools import lru_cache

import numpy as np

from hornsim.arrays import RealArray
from hornsim.solver.blocks.levels import Level
from hornsim.solver.blocks.overlaps import GuideModes
from hornsim.solver.blocks.plan import own_normaliser
from hornsim.solver.sensitivity.stencils import NotExpandable
from hornsim.waveguide.basis import Basis, BasisSpec


@lru_cache(maxsize=256)
def carried(drawn: BasisSpec, moved: BasisSpec, level: Level) -> RealArray:
    """The transform from the moved raw functions. It depends on the aperture alone, so both its guides agree."""
    if moved == drawn:
        return _orthonormal(drawn, level)
    old = carried(drawn, drawn, level)
    new = _orthonormal(moved, level)
    te, tm = drawn.mode_counts
    if new.shape[1] < old.shape[1]:
        raise NotExpandable
    if not drawn.edge_families:
        return new
    before, after = (each[:, te : each.shape[1] - tm] for each in (old, new))
    edges = slice(te, len(old) - tm)
    shares = np.linalg.lstsq(after[edges], before[edges], rcond=1e-14)[0]
    # Gram and Schmidt's process. It starts from the last mixture, which cancels least and so has changed least.
    turn, triangle = np.linalg.qr(shares[:, ::-1])
    turn = (turn * np.sign(triangle.diagonal()))[:, ::-1]
    return np.concatenate([new[:, :te], after @ turn, new[:, new.shape[1] - tm :]], axis=1)


def _orthonormal(basis: BasisSpec, level: Level) -> RealArray:
    return GuideModes(own_normaliser(basis, level)).orthonormal(Basis(basis))[1]
