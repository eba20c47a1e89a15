"""The memory that a set-up and its sweep will take, from the plan alone. `benchmarks/memory.py` checks it."""

import math
from collections.abc import Collection
from itertools import pairwise

from hornsim.geometry.outside.outline import body_outline
from hornsim.geometry.structure import Flange
from hornsim.limits import MAX_OUTSIDE_UNKNOWNS
from hornsim.solver.blocks.band import Band
from hornsim.solver.blocks.layout import Layout
from hornsim.solver.blocks.protocol import MeshedSpec
from hornsim.solver.blocks.uniform.sums import BlockSpec
from hornsim.waveguide.tail import TailSpec

_TAIL_NODES = 60  # about how many the integral over the high modes has
_LIVE_OVERLAPS = 5  # arrays the size of a guide's overlaps, beside one for each of the band's nodes
_LIVE_FRONTS = 10  # matrices the size of an aperture's, for each frequency of a batch
_BATCH, _UNKEPT_BATCH_ENTRIES = 16, 8_000_000  # frequencies, and entries where each batch builds the blocks anew
_PER_FUNCTION_PAIR = 2000  # bytes, for each two functions that radiate into a half space
_PER_NODE_PAIR = 130  # and for each two nodes on the outside of a body


def working_bytes(
    specs: Collection[BlockSpec | MeshedSpec], size: int, band: Band, is_lossy: bool, fits: bool
) -> float:
    """To build the blocks one at a time, and to solve with them. `size` is that of the largest aperture."""
    building, entry = max(map(_building_bytes, specs)), 8 * _LIVE_FRONTS * (1 + is_lossy)
    if band.is_points:
        return building + entry * len(band.nodes) * size**2
    return max(building, entry * _BATCH * size**2) if fits else building + entry * max(size**2, _UNKEPT_BATCH_ENTRIES)


def outside_bytes(layout: Layout, size: int, k: float, level: int) -> float:
    """Of a flange or a body that is not meshed, for `size` radiating functions."""
    if not layout.radiating or layout.outside:
        return 0.0
    nodes = 0.0
    if not isinstance(layout.structure.outside, Flange):
        corners = body_outline(layout.structure)
        radians = k * sum(math.dist(*pair) for pair in pairwise(corners))
        nodes = (level + 7) * radians / 8 + 10 * (level + 1) * len(corners)  # as `exterior.mesh` lays them, roughly
    return _PER_FUNCTION_PAIR * size**2 + _PER_NODE_PAIR * min(nodes, MAX_OUTSIDE_UNKNOWNS) ** 2


def _building_bytes(spec: BlockSpec | MeshedSpec) -> float:
    if not isinstance(spec, BlockSpec):
        return spec.building_bytes
    guide = spec.guide
    if isinstance(guide.extent, TailSpec):
        radii = 2 + sum(len(basis.edge_families) for basis in guide.bases)
        rows = guide.extent.listed * (guide.outer - guide.inner) / math.pi + radii * _TAIL_NODES
    else:
        rows = max(guide.extent)
    return 16 * rows * sum(basis.size for basis in guide.bases) * (_LIVE_OVERLAPS + len(spec.band.nodes))
