"""The ways into a feed: each runs from some input ports to some of the guides at z = 0, and is one junction."""

from dataclasses import dataclass
from functools import lru_cache
from importlib import import_module
from typing import cast

import numpy as np

from hornsim.arrays import ComplexArray, RealArray
from hornsim.chain.junction import GuideMode, Junction, JunctionMethod, JunctionSpec
from hornsim.chain.round_modes import round_modes
from hornsim.geometry.structure import Region, Structure
from hornsim.geometry.transition.blocks import BoredCone, Prism, Probe, SideArm, SideEntry, TransitionBlock
from hornsim.geometry.transition.shapes import Circle
from hornsim.geometry.transition_air.ports import fed_regions
from hornsim.waveguide.names import DEFAULT_MODE

_KEPT_JUNCTIONS = 24  # a few levels of a design and of those that it is differenced towards


@dataclass(frozen=True)
class Branch:
    """With no blocks, its one guide is itself a port."""

    blocks: tuple[TransitionBlock, ...]
    places: tuple[int, ...]  # of its guides, among the regions at z = 0
    regions: tuple[Region, ...]
    setback: float = 0.0  # from its end to z = 0, for a guide that passes through the short of a side entry

    @property
    def port_count(self) -> int:
        """How many ports it has."""
        return self.port_modes(0.0)[-1].guide + 1

    @property
    def couples_orders(self) -> bool:
        """Whether it is anything but a body of revolution."""
        prisms = [block.guide if isinstance(block, BoredCone) else block for block in self.blocks]
        return not all(
            isinstance(each, Prism)
            and isinstance(each.shape, Circle)
            and not (each.shape.flats or each.septum or each.angle or any(each.offset))
            for each in prisms
        )

    @property
    def clearance(self) -> float:
        """How far before z = 0 the last face stands that is not round."""
        last = self.blocks[-1] if self.blocks else None
        if isinstance(last, Probe):
            return last.front - last.hole
        if isinstance(last, SideArm):
            return last.front - last.shape.broad / 2
        return self.setback

    def port_modes(self, k: float) -> list[GuideMode]:
        """By port: each port's dominant mode, and then all others that propagate at this wavenumber."""
        return _port_modes(self, k)


def branches_of(structure: Structure) -> tuple[Branch, ...]:
    """In the order of their ports: the prisms, a side entry, and then each guide that neither of them opens into."""
    inlet = structure.inlet
    blocks = structure.transition
    entry = blocks[-1] if blocks and isinstance(blocks[-1], SideEntry) else None
    setback = entry.length if entry else 0.0
    found: list[tuple[tuple[TransitionBlock, ...], tuple[int, ...], float]] = []
    if axial := blocks[:-1] if entry else blocks:
        found.append((axial, (0,) if entry else tuple(fed_regions(axial, inlet)), setback))
    if entry:
        found.append((blocks[-1:], (len(inlet) - 1,), 0.0))
    taken = {place for _, places, _ in found for place in places}
    found += [((), (place,), setback) for place in range(len(inlet)) if place not in taken]
    return tuple(Branch(own, places, tuple(inlet[n] for n in places), back) for own, places, back in found)


@lru_cache(maxsize=_KEPT_JUNCTIONS)
def junction_for(spec: JunctionSpec, all_meshed: bool) -> Junction:
    """The junction of a spec. With `all_meshed`, prisms too are solved by finite elements in three dimensions."""
    return _method(spec.blocks, all_meshed).build(spec) if spec.blocks else _Through(len(spec.port_modes))


@lru_cache(maxsize=256)
def _port_modes(branch: Branch, k: float) -> list[GuideMode]:
    if branch.blocks:
        return _method(branch.blocks, all_meshed=False).port_modes(branch.blocks, k)
    modes = round_modes(0, branch.regions[0], k * branch.regions[0].eps_r ** 0.5)
    return sorted(modes, key=lambda mode: mode.name != DEFAULT_MODE)


def _method(blocks: tuple[TransitionBlock, ...], all_meshed: bool) -> JunctionMethod:
    are_prisms = all(isinstance(block, Prism | BoredCone) for block in blocks)
    package = "prisms" if are_prisms and not all_meshed else "solid"
    return cast(JunctionMethod, import_module(f"hornsim.chain.{package}.method"))


@dataclass(frozen=True)
class _Through:
    """A junction of no length, whose port has the same so many modes as its guide."""

    count: int

    def scattering(self, k: RealArray) -> ComplexArray:
        swap = np.roll(np.eye(2 * self.count, dtype=complex), self.count, axis=0)
        return np.broadcast_to(swap, (len(k), *swap.shape))

    def field(self, k: float, entering: ComplexArray, points: RealArray) -> ComplexArray:
        return np.full(points.shape, np.nan, complex)
