"""The modes of the ports that stay out of the elimination, and how the elimination sees the ports."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from hornsim.arrays import BoolArray, ComplexArray, IntArray, RealArray
from hornsim.solver.blocks.layout import Guide
from hornsim.solver.blocks.lines import wave_admittances
from hornsim.solver.blocks.protocol import Susceptances
from hornsim.solver.blocks.uniform.block import UniformBlock
from hornsim.solver.blocks.uniform.sums import GuideSums, SumsSpec
from hornsim.waveguide.names import mode_names

# The elimination is real, so it sees each kept mode closed by a susceptance. This one is no round number, so that no
# designed length, such as a quarter wave, makes part of the structure resonate exactly.
CLOSING_SUSCEPTANCE = 0.6180339887
KEPT_MARGIN = 1.2  # a port's modes with cutoffs up to this many times the band's top are terminated last of all


class PortModes(NamedTuple):
    """The W modes of all the ports that propagate in the band or nearly do, with each port's lowest TE mode."""

    port: IntArray  # (W,) from 1
    names: list[str]
    cutoffs: RealArray  # (W,) κ
    is_te: BoolArray  # (W,)
    eps_r: RealArray  # (W,)
    lengths: RealArray  # (W,) from the port's first junction to its reference plane

    def lines(self, k: RealArray) -> tuple[ComplexArray, ComplexArray]:
        """The propagation constants γ and the wave admittances Y, each (F, W)."""
        return wave_admittances(self.cutoffs, self.is_te, k[:, None], self.eps_r)

    @classmethod
    def joined(cls, parts: "Sequence[PortModes]") -> "PortModes":
        """The modes of several, one after another."""
        ports, names, *rest = map(np.concatenate, zip(*parts, strict=True))
        return cls(ports, names.tolist(), *rest)

    def subset(self, chosen: IntArray) -> "PortModes":
        """Some of the modes, by their indices."""
        names = [self.names[n] for n in chosen]
        return PortModes(
            self.port[chosen], names, self.cutoffs[chosen], self.is_te[chosen], self.eps_r[chosen], self.lengths[chosen]
        )


def port_modes(guides: Sequence[Guide], blocks: Sequence[UniformBlock], order: int) -> PortModes:
    """The kept modes of the ports that have these guides and blocks. They are the same at every accuracy."""
    rows = []
    for port, (guide, block) in enumerate(zip(guides, blocks, strict=True), 1):
        sums = block.sums
        names = mode_names(order, guide.region.inner > 0, sums.is_te)
        for n in np.flatnonzero(kept_modes(block.spec, sums)):
            rows.append((port, names[n], sums.cutoffs[n], sums.is_te[n], guide.region.eps_r, guide.length))
    ports, labels, *rest = zip(*rows, strict=True)
    return PortModes(np.array(ports), list(labels), *map(np.array, rest))


def kept_modes(spec: SumsSpec, sums: GuideSums) -> BoolArray:
    """Which of a port's low modes are among the `PortModes`."""
    limit = max(KEPT_MARGIN * spec.band.high * spec.eps.real**0.5, spec.driven_cutoff)
    return (sums.cutoffs < limit) | (np.arange(len(sums.cutoffs)) == 0)


def close_port(entries: Susceptances, spec: SumsSpec, sums: GuideSums, kept: BoolArray, k: RealArray) -> None:
    """Adds a port's low modes to its susceptances: the `kept` ones as the elimination sees them, the rest endless."""
    _, admittances = wave_admittances(sums.cutoffs, sums.is_te, k[:, None], np.array(spec.eps))
    closing = np.where(kept, CLOSING_SUSCEPTANCE, admittances.imag)[:, :, None]
    for (p, q), entry in entries.items():
        entry += sums.low[p].T @ (closing * sums.low[q])
