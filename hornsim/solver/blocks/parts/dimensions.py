"""The numbers that decide a meshed subdomain, from which a derivative sees in how many ways it moves."""

from itertools import pairwise

from hornsim.geometry.structure import Structure
from hornsim.solver.blocks.perturbation import log_conductivities
from hornsim.solver.blocks.subdomains import Subdomain


def subdomain_dimensions(structure: Structure, subdomain: Subdomain | None) -> list[float]:
    """The materials, the parts and the sections of a subdomain, with z from its first plane, which moves with it."""
    assert subdomain is not None
    start, stop, sphere = subdomain.extent
    numbers = [*log_conductivities(structure)]
    for part in structure.parts:
        points = [point for corner in part.outline for point in (corner[:2], corner.via or corner[:2])]
        numbers += [part.eps_r, part.loss_tangent, *(value for z, r in points for value in (z - start, r))]
    for section, (low, high) in zip(structure.sections, pairwise(structure.planes), strict=True):
        is_within = high > start and (sphere is not None or low < stop)
        for region in section.regions:
            ends = region.start.inner, region.start.outer, region.end.inner, region.end.outer
            sizes = high - start, region.inner, region.outer, region.eps_r, region.loss_tangent, *ends
            numbers += [size if is_within else 0.0 for size in sizes]
    return [*numbers, min(stop, structure.length) - start]
