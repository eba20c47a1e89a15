"""The accessible modes at z = 0: those that carry a wave from a junction to the first face behind it, or back."""

import math
from typing import NamedTuple

from hornsim.chain.branches import Branch
from hornsim.chain.junction import GuideMode
from hornsim.chain.plan import ChainPlan
from hornsim.chain.reach import uniform_length
from hornsim.chain.round_modes import round_modes
from hornsim.errors import OutOfReach
from hornsim.solver.system.port_modes import KEPT_MARGIN
from hornsim.waveguide.names import parse_mode

# By level, a mode is left out if its way leaves less of it than this. Each end of that way takes about a factor of 5.
_FAINTEST = (2e-2, 2e-3, 2e-4, 2e-5, 2e-6, 2e-7)
# However short the way, κa exceeds ka by no more than this. The count of modes grows as its square.
_MOST_EXCESS = (5.0, 9.0, 15.0, 25.0, 40.0, 60.0)
_CARRIED_FACTOR = 3.0  # on that excess, for the few orders that go on: their modes are cheap, and count after one way
_CROWDED = 0.05  # of a mode at the limit, after both ways: so much makes the convergence algebraic
_MOST_MODES = 1500  # a frequency then takes seconds


class Accessible(NamedTuple):
    """The modes of a branch's guides that join it to the sections."""

    modes: list[GuideMode]
    is_cut_short: bool  # whether the first face is so near that higher ones would still count


def accessible_modes(plan: ChainPlan, branch: Branch, k: float, level: int) -> Accessible:
    """For a branch with blocks, at wavenumbers up to `k`."""
    nepers = -math.log(_FAINTEST[level - 1])
    modes = []
    is_cut_short = False
    for guide, region in enumerate(branch.regions):
        wavenumber = k * math.sqrt(region.eps_r)
        way = max(branch.clearance + uniform_length(plan.structure, region), 1e-9)
        excess = _MOST_EXCESS[level - 1] / region.outer
        both_ways, one_way = (
            max(KEPT_MARGIN * wavenumber, min(wavenumber + most, math.hypot(wavenumber, nepers / length)))
            for length, most in ((2 * way, excess), (way, _CARRIED_FACTOR * excess))
        )
        highest = max(harmonic.order for harmonic in plan.harmonics)
        candidates = {*round_modes(guide, region, both_ways), *round_modes(guide, region, one_way, highest)}
        for mode in sorted(candidates, key=lambda mode: (parse_mode(mode.name).order, mode.name)):
            name = parse_mode(mode.name)
            if plan.is_carried(name) or (mode.cutoff < both_ways and plan.excites(name)):
                modes.append(mode)
        is_cut_short |= math.exp(-2 * way * math.sqrt(excess * (excess + 2 * wavenumber))) > _CROWDED
    if len(modes) > _MOST_MODES:
        raise OutOfReach(
            f"{len(modes):,} modes join the transition to the sections, over the limit of {_MOST_MODES:,}; "
            "make the first section longer or narrower"
        )
    return Accessible(modes, is_cut_short)
