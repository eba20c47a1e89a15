"""Chooses the mesh of a guide with smooth walls, and finds which metal bounds it."""

import math
from functools import lru_cache

from hornsim.fem.slabs.chain import GuideMetal, Shoulder
from hornsim.fem.slabs.slicing import NO_SOURCE, EvanescentSource, MeshAccuracy, MetalCorner, SlabSpec, slice_walls
from hornsim.fem.slabs.walls import WallCurves, WallProfile
from hornsim.geometry.coincidence import SAME_PLACE
from hornsim.solver.blocks.layout import Guide, Layout
from hornsim.solver.blocks.metal import Metals
from hornsim.solver.blocks.plan import Edges

# An aperture's functions are those of a perfect guide, so they hold the field on a lossy wall at zero in its plane.
# The elements there are kept as short as at a corner of this many radians, which makes the loss that is missed small.
_LOSSY_TURN = 0.5


def taper_slices(
    layout: Layout, guide: Guide, edges: Edges, k: float, order: int, fine: MeshAccuracy, driven_cutoff: float = 0.0
) -> tuple[SlabSpec, ...]:
    """The slabs of a guide with smooth walls, for wavenumbers up to `k` in free space.

    Evanescent modes are driven at z = 0 up to `driven_cutoff`.
    """
    reach = max(guide.region.outer, guide.last.outer)
    nearby = edges.within(guide.start + guide.length / 2, guide.length / 2 + reach)
    corners = [
        MetalCorner(edges.z[n] - guide.start, edges.radii[n], math.pi / 2)
        for n in nearby
        if not guide.start - SAME_PLACE <= edges.z[n] <= guide.start + guide.length + SAME_PLACE
    ]
    cuts: tuple[list[float], list[float]] = [], []
    has_lossy_metal = layout.structure.conductivity is not None or layout.structure.rod_conductivity is not None
    least = _LOSSY_TURN if has_lossy_metal else 0.0
    for side, face in enumerate((guide.region, guide.last)):
        for aperture in (layout.apertures[n] for n in guide.faces[side]):
            for radius, steps, turn in zip(
                (aperture.inner, aperture.outer), aperture.steps, aperture.turns, strict=True
            ):
                if turn is None:
                    turn = math.pi / 2 if steps else 0.0
                turn = turn if abs(turn) >= least or not radius else least
                if turn:
                    corners.append(MetalCorner(side * guide.length, radius, turn))
                if face.inner < radius < face.outer:
                    cuts[side].append(radius)
    rate = k * math.sqrt(guide.region.eps_r)
    source = EvanescentSource(-guide.start, driven_cutoff) if driven_cutoff else NO_SOURCE
    return _slices(guide.profile, tuple(corners), tuple(map(tuple, cuts)), rate, order, fine, source)


@lru_cache(maxsize=64)
def _slices(
    profile: WallProfile,
    corners: tuple[MetalCorner, ...],
    cuts: tuple[tuple[float, ...], ...],
    k: float,
    order: int,
    fine: MeshAccuracy,
    source: EvanescentSource,
) -> tuple[SlabSpec, ...]:
    return slice_walls(WallCurves(profile), corners, cuts, k, order, fine, source)


def taper_metal(layout: Layout, guide: Guide, metals: Metals) -> GuideMetal:
    """The conductivity of a guide's two walls, and of whatever of its two faces is not aperture."""
    thickest = max(guide.pieces, key=lambda piece: piece.region.inner)
    inner, outer = (metals.conductivity(thickest.section, r) for r in (thickest.region.inner, thickest.region.outer))
    shoulders = []
    for side, (face, section) in enumerate(
        ((guide.region, guide.sections[0] - 1), (guide.last, guide.sections[1] + 1))
    ):
        openings = sorted((layout.apertures[n].inner, layout.apertures[n].outer) for n in guide.faces[side])
        radii = [face.inner, *(radius for opening in openings for radius in opening), face.outer]
        for low, high in zip(radii[::2], radii[1::2], strict=True):
            if low < high:
                shoulders.append(Shoulder(side, low, high, metals.conductivity(section, (low + high) / 2)))
    return GuideMetal(inner, outer, tuple(shoulders))
