"""The outside of a structure whose dimensions have moved a little, on the same mesh."""

from hornsim.exterior.response import Exterior
from hornsim.solver.blocks.layout import Layout
from hornsim.solver.blocks.parts.dimensions import subdomain_dimensions
from hornsim.solver.blocks.perturbation import ApertureMotion, log_conductivities, part_way
from hornsim.solver.system.network import Network
from hornsim.waveguide.basis import Basis

_FROZEN_SHARE = 1 / 32  # of a step: a frozen mixture of nearly dependent functions curves sharply as they move


def outside_dimensions(layout: Layout) -> list[float]:
    """All the numbers that decide the outside, beside its apertures, with z from a plane that moves with it."""
    structure, subdomain = layout.structure, layout.outside
    numbers = [*log_conductivities(structure)] if subdomain is None else subdomain_dimensions(structure, subdomain)
    numbers += [value for reflector in structure.reflectors for value in reflector.dimensions]
    start = layout.exterior_plane
    return numbers + [value for z, r in structure.body_outline for value in (z - start, r)]


def moved_exterior(network: Network, motion: ApertureMotion, other: int) -> tuple[Exterior, float]:
    """The exterior on its way to that of one perturbed structure, and the share of the way that it has gone."""
    layout = motion.whole.others[other]
    bases = motion.bases(other)
    transforms = [network.transform(n) for n in motion.apertures]
    if network.setup.outside is not None:
        from hornsim.solver.blocks.parts.block import MeshedExterior

        spec = network.setup.outside.moved(layout.outside, layout.structure, bases)
        return MeshedExterior(spec.build(motion.factory.freeze(spec.normalisers, bases, transforms))), 1.0
    drawn = motion.discretisation.bases(motion.apertures)
    share = 1.0 if all(a == b or a.is_round for a, b in zip(drawn, bases, strict=True)) else _FROZEN_SHARE
    moved = [
        Basis(part_way(start, end, share)).mixed(transform)
        for start, end, transform in zip(drawn, bases, transforms, strict=True)
    ]
    return network.exterior_towards(layout.structure, share, moved), share
