"""Where a transition opens into the first section, and so which input ports a feed has."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from hornsim.geometry.coincidence import SAME_PLACE
from hornsim.geometry.structure import Region
from hornsim.geometry.transition.blocks import BoredCone, CadJunction, Prism, SideEntry, TransitionBlock

if TYPE_CHECKING:  # a round feed has ports too, and is not to wait for shapely to load
    from shapely import Polygon


class InputPort(NamedTuple):
    """A port of a block, by its place among that block's; or with no block, a region of the first section."""

    block: TransitionBlock | None
    place: int  # from 0


def input_ports(blocks: Sequence[TransitionBlock], inlet: Sequence[Region]) -> list[InputPort]:
    """The input ports in their order: the transition's own as listed, then the regions that it does not feed."""
    ports = []
    if blocks and not isinstance(blocks[0], SideEntry):
        ports += [InputPort(blocks[0], place) for place in range(len(face(blocks[0], at_end=False)))]
    if blocks and isinstance(blocks[-1], SideEntry):
        ports.append(InputPort(blocks[-1], 0))
    fed = fed_regions(blocks, inlet)
    return ports + [InputPort(None, place) for place in range(len(inlet)) if place not in fed]


def fed_regions(blocks: Sequence[TransitionBlock], inlet: Sequence[Region]) -> list[int]:
    """The places, from 0, of the first section's regions that the transition opens into."""
    if not blocks:
        return []
    if isinstance(blocks[-1], SideEntry):
        return [0, len(inlet) - 1] if len(blocks) > 1 else [len(inlet) - 1]
    openings = face(blocks[-1], at_end=True)
    return [place for place, region in enumerate(inlet) if any(opens_into(each, region) for each in openings)]


def face(block: Prism | BoredCone | CadJunction, *, at_end: bool) -> list["Polygon"]:
    """The openings at the start or the end of a block. At the start of the first, they are its ports in order."""
    from hornsim.geometry.transition_air.openings import block_openings, opening_polygon

    if isinstance(block, CadJunction):
        return [opening_polygon(each.loops) for each in (block.ends if at_end else block.ports)]
    return [opening_polygon([loop]) for loop in block_openings(block, 1.0 if at_end else 0.0)]


def opens_into(opening: "Polygon", region: Region) -> bool:
    """Whether an opening overlaps a circular or coaxial guide."""
    import shapely

    nearest = opening.distance(shapely.Point(0, 0))
    furthest = np.hypot(*shapely.get_coordinates(opening).T).max()
    return bool(min(furthest, region.outer) - max(nearest, region.inner) > SAME_PLACE)
