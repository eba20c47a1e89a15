"""Each component's share of a chain's error, and which components should go on to a higher level.

A component's error follows from what the chain's waves do when it alone is put back to its level before. So it counts
by how strongly it is excited, and by how much a trapped wave magnifies it.
"""

from collections.abc import Mapping
from typing import NamedTuple, TypeVar

import numpy as np

from hornsim.arrays import BoolArray, IntArray, RealArray
from hornsim.chain.cascade import Cascade
from hornsim.chain.levels import ABSENT, ChainLevels, Component
from hornsim.chain.plan import AT_CUT
from hornsim.chain.sweep.band import BandChain
from hornsim.chain.sweep.component import Answer
from hornsim.solver.record import RunningResults
from hornsim.solver.solve import loss_excess
from hornsim.solver.sweep.port_loads import PortLoads
from hornsim.solver.system.responses import Responses
from hornsim.waveguide.names import parse_mode

# The error of a component at the first level, over all that it does to the waves. It is about 1e-4 as a rule. Beside
# sharp resonances of its own it passed this share at one frequency in a thousand, where it did too much to stay there.
_FIRST_LEVEL_SHARE = 0.2
_FIT_MARGIN = 2.0  # the error that is claimed for the fits, over their difference
_FIT_SHARE = 0.1  # of the tolerance: where the fits take more, true solves take their place
_LEFT_SHARE = 0.7  # of what is allowed, that the components which stay may take: the rest still have an error

_Key = TypeVar("_Key")


class Errors(NamedTuple):
    """At F frequencies."""

    changes: dict[Component, RealArray]  # in the waves, from its level before
    shares: dict[Component, RealArray]  # of the error
    loss_excess: dict[Component, RealArray]  # as `solver.solve.loss_excess`
    fits: RealArray
    escaping: dict[int, RealArray]  # the wave of each confined order that leaves its throat

    @property
    def total(self) -> RealArray:
        """Of all but what escapes."""
        return sum(self.shares.values(), self.fits)

    @property
    def escaped(self) -> RealArray:
        """Of all the confined orders, whose waves are orthogonal."""
        return np.sqrt(sum((each**2 for each in self.escaping.values()), 0 * self.fits))

    def is_over(self, tol: float) -> BoolArray:
        """Whether each frequency needs more, for its waves or for its loss."""
        losses = (self.loss_excess[each] > 1 for each in self.lossy_orders())
        return np.asarray(np.any([self.total > tol, self.escaped > tol, *losses], axis=0))

    def lossy_orders(self) -> list[Component]:
        """Those whose loss is not yet settled. A junction's is a model, which no level would mend."""
        return [each for each, excess in self.loss_excess.items() if isinstance(each, int) and excess.max() > 1]


def solve_rows(chain: BandChain, record: RunningResults, rows: IntArray, levels: ChainLevels) -> None:
    """Stores the chain's waves in some rows of a record. Those of a `Correction` get the error of the fits alone."""
    for component in chain.components(levels):
        chain.set_up(record.k[rows], levels, component, levels.of(component))
    is_correction = record.options.is_weakly_coupled or record.options.is_uncoupled
    for batch in chain.batches(len(rows), levels):
        some = rows[batch]
        if is_correction:
            _store(record, some, chain.cascade(record.k[some], levels, Answer.SECOND))
        change = _store(record, some, chain.cascade(record.k[some], levels))
        if is_correction:
            record.error[some] = _FIT_MARGIN * change


def solve_with_errors(chain: BandChain, record: RunningResults, rows: IntArray, levels: ChainLevels) -> Errors:
    """Stores the chain's waves in some rows of a record, and estimates their errors."""
    k = record.k[rows]
    components = chain.components(levels)
    for component in components:
        for level in (levels.before(component) or levels.lowest, levels.of(component)):
            chain.set_up(k, levels, component, level)
    changes: dict[Component, RealArray] = {each: np.zeros(len(k)) for each in components}
    losses: dict[Component, RealArray] = {each: np.zeros(len(k)) for each in components}
    escaping: dict[int, RealArray] = {order: np.zeros(len(k)) for order in levels.confined}
    fits = np.zeros(len(k))
    for batch in chain.batches(len(rows), levels):
        some = rows[batch]
        _store(record, some, chain.cascade(k[batch], levels, Answer.SECOND))
        cascade = chain.cascade(k[batch], levels)
        responses = _responses(record, cascade)
        fits[batch] = _FIT_MARGIN * record.store(cascade.modes, some, responses)
        if (unsure := batch[fits[batch] > _FIT_SHARE * record.options.tol]).size:
            chain.cascade(k[unsure], levels, Answer.EXACT)
            fits[unsure] = 0
            cascade = chain.cascade(k[batch], levels)
            responses = _responses(record, cascade)
        for component in components:
            _store(record, some, chain.cascade(k[batch], levels, lowered=component))
            losses[component][batch] = record.dissipated[some]
            changes[component][batch] = record.store(cascade.modes, some, responses)
        for order, wave in _escaping(record, some, cascade, responses).items():
            escaping[order][batch] = wave

    dissipated = record.dissipated[rows]
    shares: dict[Component, RealArray] = {}
    for component in components:
        is_first = levels.before(component) == ABSENT
        share = _FIRST_LEVEL_SHARE if is_first else chain.error_share(k, levels, component)
        shares[component] = share * changes[component]
        change = (losses[component] - dissipated) * (share if is_first else 1.0) * record.structure.lossy
        losses[component] = loss_excess(change, dissipated, levels.of(component))
    return Errors(changes, shares, losses, fits, escaping)


def too_large(errors: Mapping[_Key, RealArray], allowed: RealArray | float) -> list[_Key]:
    """Those with the largest errors, at each frequency where the sum is over what is allowed."""
    if not errors:
        return []
    values = np.array([*errors.values()])
    order = np.argsort(values, axis=0)
    sums = np.cumsum(np.take_along_axis(values, order, axis=0), axis=0)
    chosen = order[(sums > _LEFT_SHARE * allowed) & (sums[-1] > allowed)].tolist()
    return [key for n, key in enumerate(errors) if n in chosen]


def _responses(record: RunningResults, cascade: Cascade) -> Responses:
    """In power waves. An evanescent wave that leaves a throat counts, since it may propagate further on."""
    sources = record.sources(cascade.modes)
    loads = PortLoads.true(cascade.modes, sources, np.flatnonzero(cascade.modes.port == AT_CUT).tolist())
    return loads.matched(cascade.k, cascade.solution(sources).responses)


def _store(record: RunningResults, rows: IntArray, cascade: Cascade) -> RealArray:
    return record.store(cascade.modes, rows, _responses(record, cascade))


def _escaping(record: RunningResults, rows: IntArray, cascade: Cascade, responses: Responses) -> dict[int, RealArray]:
    """By order, the most that leaves the throat for any source that `error` covers."""
    powers: dict[int, RealArray] = {}
    for n in np.flatnonzero(cascade.modes.port == AT_CUT):
        order = parse_mode(cascade.modes.names[n]).order
        powers[order] = powers.get(order, 0.0) + np.abs(responses.ports[:, n]) ** 2
    is_covered = record.is_covered[rows][:, record.columns(cascade.modes)]
    return {order: np.sqrt((power * is_covered).max(axis=1)) for order, power in powers.items()}
