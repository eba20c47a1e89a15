"""One component of the sections as it is swept: an order with its twin, or all the orders that deviations couple."""

from collections.abc import Callable, Sequence, Set
from typing import NamedTuple

import numpy as np

from hornsim.arrays import IntArray, RealArray
from hornsim.chain.cascade import RoundSide
from hornsim.chain.orders import named_for
from hornsim.chain.plan import INNER, ChainPlan
from hornsim.chain.sweep.component import Answer, SweptComponent
from hornsim.solver.solve import ERROR_SHARE
from hornsim.solver.sweep.sweeper import Sweeper
from hornsim.solver.system.network import SweptNetwork
from hornsim.solver.system.port_modes import PortModes
from hornsim.waveguide.names import Harmonic, parse_mode


class _Copy(NamedTuple):
    """Some harmonics that a component's responses stand for: its own, or an order's twin."""

    harmonics: Sequence[Harmonic]  # that reach the mouth
    modes: PortModes
    outer_ports: IntArray


class SweptSections:
    """For a network of some `harmonics`, whose `accessible` modes are given by their port and their name."""

    def __init__(
        self,
        plan: ChainPlan,
        network: Callable[[], SweptNetwork],
        harmonics: Sequence[Harmonic],
        accessible: Set[tuple[int, str]],
        confined: Set[int],
        sweeper: Sweeper,
        is_provisional: bool,
    ) -> None:
        modes = network().modes
        self._band = network().problem.band
        if plan.is_coupled:
            named = [(tuple(each for each in plan.harmonics if each.order not in confined), modes)]
        else:
            named = [((each,) if each in plan.harmonics else (), named_for(each, modes)) for each in harmonics]
        self._copies = [_Copy(own, each, plan.outer_ports(each, confined)) for own, each in named]
        inner = set()
        driven = set()
        for _, own, outer_ports in self._copies:
            for n, (port, name) in enumerate(zip(own.port.tolist(), own.names, strict=True)):
                if (port, name) in accessible:
                    inner.add(n)
                elif outer_ports[n] > INNER and plan.is_driven(outer_ports[n], name):
                    driven.add(n)
        faint = {n for n, name in enumerate(modes.names) if parse_mode(name).harmonic in plan.faint_harmonics}
        sources = np.array(sorted(inner | driven), int)
        self.swept = SweptComponent(network, sweeper, sources, sorted(inner), is_provisional, sorted(faint - inner))
        # A spurious resonance is at one level alone, so that level's error may be the whole difference.
        is_suspect = any(each.setup.discretisation.may_resonate_spuriously for each in network().orders)
        self.error_share = 1.0 if is_suspect else ERROR_SHARE

    def holds(self, k: RealArray) -> bool:
        """Whether its set-up serves these wavenumbers."""
        if self._band.is_points:
            return {*k.tolist()} <= {*self._band.nodes}
        return bool(self._band.low <= k.min() and k.max() <= self._band.high)

    def round_sides(self, k: RealArray, answer: Answer) -> list[RoundSide]:
        """What it brings to a cascade. With nothing to drive it, that is nothing."""
        sources = self.swept.sources
        if not sources.size:
            return []
        responses = self.swept.at(k, answer)
        if not answer.is_searched:
            return [RoundSide(*copy, sources, responses) for copy in self._copies]
        each = np.arange(len(sources))
        return [
            RoundSide((), modes.subset(sources), outer[sources], each, responses) for _, modes, outer in self._copies
        ]
