"""The kinds of block, and which of them takes each guide."""

from collections.abc import Sequence

from hornsim.solver.blocks.discretisation import Discretisation
from hornsim.solver.blocks.protocol import BlockKind, BlockSpec
from hornsim.solver.blocks.uniform.block import uniform_spec


def _parts_spec(discretisation: Discretisation, number: int) -> BlockSpec | None:
    guide = discretisation.layout.guides[number]
    if guide.subdomain is None:
        return None
    from hornsim.solver.blocks.parts.block import parts_spec  # a feed with no parts is spared loading the mesher

    return parts_spec(discretisation, guide.subdomain, guide.apertures, len(guide.faces[0]))


def _taper_spec(discretisation: Discretisation, number: int) -> BlockSpec | None:
    if not discretisation.layout.guides[number].pieces:
        return None
    from hornsim.solver.blocks.taper.block import taper_spec  # and one with no smooth wall, the spectral elements

    return taper_spec(discretisation, number)


KINDS: tuple[BlockKind, ...] = (_parts_spec, _taper_spec)


def block_spec(discretisation: Discretisation, number: int, extra_kinds: Sequence[BlockKind] = ()) -> BlockSpec:
    """A guide's spec, from the first kind that takes it. A port is uniform, and so is a guide that no kind takes."""
    if not discretisation.layout.guides[number].is_port:
        for kind in (*extra_kinds, *KINDS):
            if (spec := kind(discretisation, number)) is not None:
                return spec
    return uniform_spec(discretisation, number)
