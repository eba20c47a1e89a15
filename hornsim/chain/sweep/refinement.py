"""Raises the levels of a chain's components, each only as far as its own share of the error needs."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from functools import lru_cache

import numpy as np

from hornsim.arrays import IntArray, RealArray
from hornsim.chain.branches import Branch
from hornsim.chain.levels import ABSENT, ChainLevels, Component
from hornsim.chain.plan import ChainPlan
from hornsim.chain.record import ChainResults
from hornsim.chain.sweep.band import BandChain
from hornsim.chain.sweep.errors import Errors, solve_rows, solve_with_errors, too_large
from hornsim.chain.sweep.resonances import ChainSearch, chain_round_trip
from hornsim.constants import WAVENUMBER_PER_HZ
from hornsim.errors import InputError, OutOfReach, warn
from hornsim.geometry.structure import Structure
from hornsim.solver.blocks.band import Band
from hornsim.solver.blocks.levels import LEVELS, Level, first_level
from hornsim.solver.resonances.search import SHOWN_SHARE, ResonanceSearch
from hornsim.solver.scattering import Options, Resonance, Scattering, SweepEnds
from hornsim.solver.solve import level_step
from hornsim.solver.sweep.bands import BandShare, band_for, searched_spans, share_out
from hornsim.workers.base import Workers

# A junction's levels are dear, so the orders are raised first, as long as it leaves them the first share of the
# tolerance. One that does not must be raised itself, and the orders then get the second.
_LEAST_ORDERS_SHARE = 0.03
_USUAL_ORDERS_SHARE = 0.5
_WEAK_SHARE = 0.5  # of the tolerance, that weak components may take in a solve at a fixed level
_LEFT_OUT = "a finer level of accuracy was left out"
_KEPT_CHOICES = 16  # of weak components: a few bands and levels, of a design and the one before it


def scatter_chain(plan: ChainPlan, frequencies: RealArray, workers: Workers, sweeps: Sequence[SweepEnds]) -> Scattering:
    """The waves of the plan's structure, to its tolerance. Each of `sweeps` is searched for resonances."""
    structure, options = plan.structure, plan.options
    record = ChainResults(plan, structure, frequencies, options)
    spans = searched_spans(sweeps, record.k[0])
    search = ResonanceSearch(record, spans, chain_round_trip(structure))
    chains = {}
    for share in share_out(record.k, spans):
        chain = chains[share.reach] = BandChain(plan, structure, record.k[share.rows], share, workers, is_adaptive=True)
        try:
            levels = _settle(chain, record, share.rows)
            if share.searched:
                feed = ChainSearch(chain, record, levels)
                search.follow(feed, feed.peaks(share.searched), share.reach, levels.lowest)
        except OutOfReach as problem:
            raise InputError(str(problem)) from None
        chain.release()

    def shows_alone(resonance: Resonance) -> bool:
        chain = next(each for reach, each in chains.items() if resonance.hertz * WAVENUMBER_PER_HZ <= reach.high)
        chain.focus = None
        alone = ChainResults(plan, structure, np.array([resonance.hertz]), options)

        def is_shown() -> bool:
            return bool(alone.reflections()[0] >= SHOWN_SHARE * resonance.reflection)

        _settle(chain, alone, np.arange(1), is_shown)
        return is_shown()

    return record.finished(search.finished(shows_alone) if sweeps else None)


def scatter_chain_at(
    plan: ChainPlan, structure: Structure, frequencies: RealArray, level: Level, workers: Workers
) -> Scattering:
    """The waves at one level, with an infinite `error`. They vary smoothly about the plan's structure."""
    record = ChainResults(plan, structure, frequencies, plan.options)
    try:
        for share in share_out(record.k, ()):
            k = record.k[share.rows]
            levels = fixed_levels(plan, band_for(k, None, level.terms, all_meshed=False), level.number)
            solve_rows(BandChain(plan, structure, k, share, workers, is_adaptive=False), record, share.rows, levels)
    except OutOfReach as problem:
        raise InputError(str(problem)) from None
    return record.finished()


def fixed_levels(plan: ChainPlan, band: Band, number: int) -> ChainLevels:
    """Every component at a level, but those that are too weakly excited to take their share of the tolerance.

    That is worth a trial only where a transition has several ways in, of which one is idle.
    """
    if len(plan.branches) == 1 or not plan.structure.transition:
        return ChainLevels(number)
    aligned = replace(plan.structure, deviations=())
    options = replace(plan.options, is_uncoupled=False, is_weakly_coupled=False)
    confined, weak = _weak_components(aligned, options, tuple(sorted({band.low, band.high, *band.nodes})))
    if plan.structure.deviations:  # whose orders are one component
        confined &= plan.confinable
        weak = [each for each in weak if isinstance(each, Branch)]
    lowest = min(number, first_level(plan.options.tol))
    return ChainLevels(number, confined, dict.fromkeys(weak, (ABSENT, lowest)))


@lru_cache(maxsize=_KEPT_CHOICES)
def _weak_components(
    structure: Structure, options: Options, wavenumbers: tuple[float, ...]
) -> tuple[frozenset[int], list[Component]]:
    """The orders that can stay in the throat, and the components that can stay at the first level."""
    k = np.array(wavenumbers)
    plan = ChainPlan(structure, k[-1], options)
    record = ChainResults(plan, structure, k / WAVENUMBER_PER_HZ, options)
    record.k = k  # to the last digit, so that the solve which follows finds these set-ups
    rows = np.arange(len(k))
    chain = BandChain(plan, structure, k, BandShare(rows, SweepEnds(k[0], k[-1]), ()), Workers(), is_adaptive=False)
    levels = ChainLevels(first_level(options.tol), plan.confinable)
    errors = solve_with_errors(chain, record, rows, levels)
    confined = levels.confined - _released(errors, _WEAK_SHARE * options.tol)
    # All that escapes from an order that is released may reach the mouth.
    shares = {each: error for each, error in errors.shares.items() if each not in levels.confined - confined}
    strong = too_large(shares, _WEAK_SHARE * options.tol)
    return confined, [each for each in shares if each not in strong]


def _settle(
    chain: BandChain, record: ChainResults, rows: IntArray, is_enough: Callable[[], bool] = lambda: False
) -> ChainLevels:
    """Solves some rows until they meet the tolerance, or it `is_enough`, and gives the levels that the last needed."""
    plan = chain.plan
    tol = record.options.tol
    lowest = first_level(tol)
    ports = {*record.ports[rows].tolist()}
    driven = [each for each in plan.joined if ports & {plan.first_ports[each] + n for n in range(each.port_count)}]
    levels = ChainLevels(lowest, plan.confinable if rows.size else frozenset())
    levels = levels.raised(dict.fromkeys([*driven, plan.driven_order], lowest + 1))
    spent: set[Component] = set()  # those that can go no higher
    is_first = True
    while rows.size:
        try:
            errors = solve_with_errors(chain, record, rows, levels)
        except OutOfReach as problem:
            if is_first:
                raise
            warn(f"{_LEFT_OUT}: {problem}")
            break
        is_first = False
        floor = max(LEVELS[levels.of(plan.driven_order) - 1].floor, plan.neglected)
        record.error[rows] = np.maximum(np.maximum(errors.total, errors.escaped), floor)
        if is_enough():
            break
        rows = rows[errors.is_over(tol)]
        raised = _next_levels(levels, errors, spent, tol)
        for branch in (each for each in plan.joined if raised.of(each) > levels.of(each)):
            try:
                chain.set_up(record.k[rows], levels, branch, raised.of(branch))
            except OutOfReach as problem:
                warn(f"{_LEFT_OUT}: {problem}")
                spent.add(branch)
                raised = _next_levels(levels, errors, spent, tol)
        if raised == levels:
            break
        levels = raised
    return levels


def _next_levels(levels: ChainLevels, errors: Errors, spent: set[Component], tol: float) -> ChainLevels:
    """The levels to try next. They are the same if the tolerance is met, or all that could help is `spent`."""
    if released := _released(errors, tol):
        steps = {each: step for each, step in levels.steps.items() if each not in released}
        return replace(levels, confined=levels.confined - released, steps=steps)

    def can_rise(components: Iterable[Component]) -> list[Component]:
        return [each for each in components if each not in spent and levels.of(each) < len(LEVELS)]

    junctions = {each: error for each, error in errors.shares.items() if isinstance(each, Branch)}
    orders = {each: error for each, error in errors.shares.items() if each not in junctions}
    left = tol - sum(junctions.values(), errors.fits)
    allowed = np.where(left > _LEAST_ORDERS_SHARE * tol, left, _USUAL_ORDERS_SHARE * tol)
    wanted = can_rise([*too_large(orders, allowed), *errors.lossy_orders()])

    # What most frequencies need comes first, so that the rest is solved at only a few.
    if untried := [each for each in wanted if levels.before(each) == ABSENT]:
        return levels.raised({each: levels.of(each) + 1 for each in untried})
    # Where an order is far off, so is any resonance by which it magnifies a junction's error.
    in_orders = sum(orders.values(), 0 * errors.fits)
    left = np.maximum(tol - in_orders - errors.fits, _USUAL_ORDERS_SHARE * tol * (in_orders > allowed))
    if branches := can_rise(too_large(junctions, np.where((in_orders > allowed) & bool(wanted), np.inf, left))):
        return levels.raised({each: levels.of(each) + 1 for each in branches})
    steps_up = {each: level_step(errors.changes[each].max(), tol, levels.of(each)) for each in wanted}
    return levels.raised({each: levels.of(each) + step for each, step in steps_up.items()})


def _released(errors: Errors, allowed: float) -> set[int]:
    """The confined orders of which too much escapes."""
    return {*too_large({order: wave**2 for order, wave in errors.escaping.items()}, allowed**2)}
