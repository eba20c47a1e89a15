"""The goal file."""

import math
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from hornsim.arrays import RealArray
from hornsim.design.goal_units import read_limit
from hornsim.errors import InputError
from hornsim.figures.reflector import Reflector, make_reflector
from hornsim.geometry.workshop import LIMITS
from hornsim.limits import MAX_SEARCH_POINTS
from hornsim.reading.horn.settings import read_frequencies
from hornsim.reading.quantities import parse_frequencies
from hornsim.reading.yamlfile.fields import Fields, checked_entries
from hornsim.reading.yamlfile.scope import Scope
from hornsim.reading.yamlfile.tree import Document, Node, read_document
from hornsim.wording import nearest, shown

_KEYS = ("units", "variables", "bands", "workshop", "reflector", "search", "goals")
_KINDS = ("min", "max", "spread")
_GOAL_EXAMPLE = "{figure: return_loss_db, min: 30}"


@dataclass(frozen=True)
class Band:
    """Frequencies of the search, and the port that is driven at them."""

    name: str
    frequencies: RealArray
    port: int | None

    def denser(self, times: int) -> "Band":
        """With `times` steps in place of each."""
        count = len(self.frequencies)
        between = np.interp(np.arange((count - 1) * times + 1) / times, np.arange(count), self.frequencies)
        return Band(self.name, between.round(3), self.port)


@dataclass(frozen=True)
class Goal:
    """A limit on a column, or on a workshop figure. A `spread` limits its greatest value less its least."""

    figure: str
    kind: str  # min, max or spread
    limit: float
    bands: tuple[str, ...]  # none for a workshop figure
    weight: float
    required: bool
    where: str


@dataclass(frozen=True)
class Goals:
    """All of a goal file but its variables, which need the design."""

    document: Document
    bands: tuple[Band, ...]
    goals: tuple[Goal, ...]
    reflector: Reflector
    is_global: bool
    seed: int
    search_tol: float
    rounds: int


def read_goals(path: Path) -> Goals:
    """Checks all that can be checked without a solve."""
    document = read_document(path, f"goals: [{_GOAL_EXAMPLE}]")
    top = Fields(document.root, Scope(checked_entries(document.root, _KEYS, "a goal file"), {}), _KEYS, "a goal file")
    bands = _bands(top)
    goals = [goal for node in top.items("goals", _GOAL_EXAMPLE) for goal in _goals(node, top.scope, bands)]
    if "workshop" in top:
        shop = top.inside("workshop", list(LIMITS))
        goals += [
            Goal(key, "min" if LIMITS[key] else "max", shop.length(key), (), 1.0, True, shop[key].where)
            for key in shop.entries
        ]
    reflector = _reflector(top) if "reflector" in top else Reflector()
    blank = Node(path, 0, entries={}, key_lines={})
    search = Fields(top.entries.get("search", blank), top.scope, ("method", "tol", "rounds", "seed"), "search")
    is_global = search.choice("method", ("local", "global"), "local") == "global"
    seed, tol = round(search.number("seed", 0, 2**32 - 1, 0)), search.number("tol", 1e-7, 0.1, 5e-3)
    return Goals(document, bands, tuple(goals), reflector, is_global, seed, tol, search.count("rounds", 40))


def variables_node(goals: Goals) -> Node:
    """The mapping of the parameters that may move."""
    node = checked_entries(goals.document.root, _KEYS, "a goal file").get("variables")
    if node is None or not node.entries:
        (node or goals.document.root).fail("name the parameters that may move, as in variables: {depth: [5mm, 8mm]}")
    return node


def _reflector(top: Fields) -> Reflector:
    given = top.inside("reflector", ("half_angle", "phase_angle", "focus", "f_over_d"))
    half, phase = (
        given.angle(key, -math.inf, math.inf) if key in given else None for key in ("half_angle", "phase_angle")
    )
    f_over_d = given.number("f_over_d", -math.inf, math.inf) if "f_over_d" in given else None
    focus = given.position("focus") if "focus" in given else None
    try:
        return make_reflector(half, f_over_d, phase, focus)
    except InputError as error:
        given.fail(str(error))


def _bands(top: Fields) -> tuple[Band, ...]:
    entries = top["bands"].entries or top.fail(
        "bands must be names with sweeps, as in {ku: 10.7GHz:14.5GHz:11}", "bands"
    )
    bands = []
    for name, node in entries.items():
        port = None
        if node.entries is not None:
            given = Fields(node, top.scope, ("frequencies", "port"), "a band")
            node, port = given["frequencies"], given.count("port") if "port" in given else None
        frequencies = parse_frequencies(read_frequencies(node, top.scope))
        if not 0 < len(frequencies) <= MAX_SEARCH_POINTS:
            node.fail(f"a band takes from 1 frequency to the limit of {MAX_SEARCH_POINTS:,} search points")
        bands.append(Band(name, frequencies, port))
    return tuple(bands)


def _goals(node: Node, scope: Scope, bands: tuple[Band, ...]) -> list[Goal]:
    given = Fields(node, scope, ("figure", "band", "weight", "optional", *reversed(_KINDS)), "a goal")
    names = [band.name for band in bands]
    chosen = [item.text or "" for item in given["band"].items or [given["band"]]] if "band" in given else names
    for name in chosen:
        if name not in names:
            given.fail(f"there is no band {shown(name)}; {nearest(name, names, 'bands')}", "band")
    figure = given.text("figure").strip().lower()
    limits = {kind: read_limit(given, kind, figure) for kind in _KINDS if kind in given}
    if not limits or limits.get("min", -math.inf) > limits.get("max", math.inf) or limits.get("spread", 0) < 0:
        given.fail("a goal needs min, max or spread, with min no greater than max and spread no less than 0")
    required = given.choice("optional", ("true", "false", "yes", "no"), "no") in ("false", "no")
    weight = given.number("weight", 1e-6, 1e6, 1.0)
    # A least or greatest value is reported band by band; a spread is across them.
    return [
        Goal(figure, kind, limit, among, weight, required, node.where)
        for kind, limit in limits.items()
        for among in ([tuple(chosen)] if kind == "spread" else [(name,) for name in chosen])
    ]
