"""Which surfaces of a guide are lossy metal."""

import math
from itertools import pairwise

from hornsim.solver.blocks.layout import Guide, Layout
from hornsim.solver.blocks.metal import Metals
from hornsim.solver.blocks.uniform.wall_samples import LossyWalls, Surface

# Of the guide's radius. A cut nearer than this to a face's own edge would part that edge from the ring over which its
# current is rounded off, and the loss would hang on the other face's radius.
_LEAST_RING = 3e-4


def guide_walls(layout: Layout, guide: Guide, metals: Metals, order: int) -> LossyWalls | None:
    """A guide's lossy cylinders, and whatever of its two faces is not aperture. None if they are all perfect."""
    if guide.is_port:
        return None
    inner, outer = guide.region.inner, guide.region.outer
    surfaces = [
        Surface(False, radius, 0.0, guide.length, metals.conductivity(guide.sections[0], radius))
        for radius in (inner, outer)
        if radius
    ]
    openings = [[(layout.apertures[n].inner, layout.apertures[n].outer) for n in face] for face in guide.faces]
    # The edges of one face leave their mark on the other, so the rings of both are cut at all of them.
    edges = [{inner, outer, *(radius for opening in face for radius in opening)} for face in openings]
    for place, section in enumerate((guide.sections[0] - 1, guide.sections[1] + 1)):
        own = edges[place]
        marks = {mark for mark in edges[1 - place] if min(abs(mark - edge) for edge in own) > _LEAST_RING * outer}
        for low, high in pairwise(sorted(own | marks)):
            if not any(start <= low and high <= stop for start, stop in openings[place]):
                surfaces.append(Surface(True, place, low, high, metals.conductivity(section, (low + high) / 2)))
    lossy = tuple(surface for surface in surfaces if math.isfinite(surface.conductivity))
    return LossyWalls(lossy, order) if lossy else None
