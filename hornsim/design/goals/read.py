"""The goal file."""

import math
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from hornsim.constants import LIGHT_SPEED
from hornsim.design.goals.goal import AIM_KINDS, LIMIT_KINDS, PROFILE, Goal, GoalBand, Goals, Machined, Monotonic
from hornsim.design.goals.read_antenna import (
    dish_fields,
    is_by_rays,
    read_dish,
    read_mask,
    read_reflector,
    read_station,
    standard_margin,
)
from hornsim.design.goals.units import read_limit, read_value
from hornsim.errors import InputError
from hornsim.figures.catalogue import workshop
from hornsim.figures.catalogue.entry import ANTENNA, FEED, AnyFigure, Needs
from hornsim.figures.catalogue.lookup import ambiguity, check_available, figure_named, is_of_dish, meanings
from hornsim.figures.catalogue.quantities import Better, FigureUnit
from hornsim.figures.columns import circumstances
from hornsim.figures.dish.description import Dish
from hornsim.figures.reflector import Reflector
from hornsim.geometry.deviations import MOST_TILT
from hornsim.geometry.machining.alignment import ALIGNMENT_KINDS
from hornsim.geometry.machining.parts import PERMITTIVITY
from hornsim.geometry.manufacture.stock import Stock
from hornsim.limits import MAX_SEARCH_POINTS
from hornsim.reading.horn.settings import read_frequencies
from hornsim.reading.load import file_in
from hornsim.reading.quantities import parse_frequencies
from hornsim.reading.yamlfile.mapping import MappingReader, checked_entries, plain_word
from hornsim.reading.yamlfile.scope import Scope
from hornsim.reading.yamlfile.tree import Node, read_document
from hornsim.waveguide.names import DEFAULT_MODE, parse_mode
from hornsim.wording import nearest, shown

if TYPE_CHECKING:
    from hornsim.figures.antenna.station import Station

_KEYS = ("units", "variables", "bands", "workshop", "machining", "reflector", "dish", "search", "goals")
_GOAL_KEYS = ("figure", "band", "weight", "optional", "mask", "of", "on", *AIM_KINDS, *reversed(LIMIT_KINDS))
_GOAL_EXAMPLE = "{figure: return_loss_db, min: 30}"
_DISH_CURE = "give a dish file with --dish, or describe it, as in dish: {diameter: 1.2m, f_over_d: 0.4}"
_USUAL_ERRORS = {"radius": 0.02, "length": 0.02, "position": 0.05}  # mm
_USUAL_SHARE, _MOST_SHARE = 0.01, 0.5  # of a part's permittivity
_USUAL_YIELD, _MOST_YIELD = 0.9, 0.999  # the search draws too few samples to tell a greater one
_LEAST_UNDERCUT = 1e-3  # mm: no tool feels less, and the parabolas that stand for a spline may dip by less


class _Setting(NamedTuple):
    """What the goals of a file refer to."""

    bands: tuple[GoalBand, ...]
    reflector: Reflector
    dish: Dish | None = None  # for rays
    station: "Station | None" = None  # of a dish file's antenna
    model: str | None = None


def read_goals(path: Path, has_dish_file: bool | None = None) -> Goals:
    """A goal file, with all checked that can be without a solve. Unless told, it looks for a dish file beside it."""
    document = read_document(path, f"goals: [{_GOAL_EXAMPLE}]")
    top = MappingReader(
        document.root, Scope(checked_entries(document.root, _KEYS, "a goal file"), {}), _KEYS, "a goal file"
    )
    setting = _setting(top, file_in(path.parent, "dish") is not None if has_dish_file is None else has_dish_file)
    goals: list[Goal] = []
    for node in top.items("goals", _GOAL_EXAMPLE):
        goals += _goals(node, top.scope, setting, len({goal.figure for goal in goals if goal.mask}))
    in_workshop, stock = _workshop(top) if "workshop" in top else ([], None)
    goals += in_workshop
    search = top.inside_or_empty("search", ("method", "tol", "rounds", "seed"))
    return Goals(
        document,
        setting.bands,
        goals=tuple(goal for goal in goals if not goal.is_aim),
        aims=tuple(goal for goal in goals if goal.is_aim),
        reflector=setting.reflector,
        machining=_machining(top, goals) if "machining" in top else None,
        is_global=search.choice("method", ("local", "global"), "local") == "global",
        seed=round(search.number("seed", 0, 2**32 - 1, 0)),
        search_tol=search.number("tol", 1e-7, 0.1) if "tol" in search else None,
        rounds=search.count("rounds", 40),
        stock=stock,
        model=setting.model,
    )


def variables_node(goals: Goals) -> Node:
    """The mapping of the parameters that may move."""
    node = checked_entries(goals.document.root, _KEYS, "a goal file").get("variables")
    if node is None or not node.entries:
        (node or goals.document.root).fail("name the parameters that may move, as in variables: {depth: [5mm, 8mm]}")
    return node


def _setting(top: MappingReader, has_dish_file: bool) -> _Setting:
    """A dish file counts only if the goal file has a `dish`, or a goal that is the antenna's."""
    setting = _Setting(_bands(top), read_reflector(top) if "reflector" in top else Reflector())
    dish = dish_fields(top)
    if is_by_rays(dish):
        return setting._replace(dish=read_dish(dish))
    if "dish" in top and not has_dish_file:
        dish.fail(f"there is no dish; {_DISH_CURE}")
    goals = [MappingReader(node, top.scope, _GOAL_KEYS, "a goal") for node in top.items("goals", _GOAL_EXAMPLE)]
    if not has_dish_file or not ("dish" in top or any(map(_is_of_antenna, goals))):
        return setting
    station, model = read_station(dish)
    return setting._replace(station=station, model=model)


def _is_of_antenna(goal: MappingReader) -> bool:
    if "mask" in goal:
        return goal["mask"].items is None or ("on" in goal and plain_word(goal.text("on")) == "antenna")
    return is_of_dish((goal["figure"].text or "").strip().lower())


def _bands(top: MappingReader) -> tuple[GoalBand, ...]:
    entries = top["bands"].entries or top.fail(
        "bands must be names with sweeps, as in {ku: 10.7GHz:14.5GHz:11}", "bands"
    )
    bands = []
    for name, node in entries.items():
        port = None
        mode = DEFAULT_MODE
        if node.entries is not None:
            given = MappingReader(node, top.scope, ("frequencies", "mode", "port"), "a band")
            node = given["frequencies"]
            port = given.count("port") if "port" in given else None
            spelt = given.text("mode") if "mode" in given else mode
            try:
                mode = str(parse_mode(spelt))
            except InputError as error:
                given.fail(str(error), "mode")
        frequencies = parse_frequencies(read_frequencies(node, top.scope))
        if not 0 < len(frequencies) <= MAX_SEARCH_POINTS:
            node.fail(f"a band takes from 1 frequency to the limit of {MAX_SEARCH_POINTS:,} search points")
        bands.append(GoalBand(name, frequencies, port, mode))
    return tuple(bands)


def _goals(node: Node, scope: Scope, setting: _Setting, earlier_masks: int) -> list[Goal]:
    given = MappingReader(node, scope, _GOAL_KEYS, "a goal")
    names = [band.name for band in setting.bands]
    chosen = [item.text or "" for item in given["band"].items or [given["band"]]] if "band" in given else names
    for name in chosen:
        if name not in names:
            given.fail(f"there is no band {shown(name)}; {nearest(name, names, 'bands')}", "band")
    chosen = list(dict.fromkeys(chosen))
    required = not given.flag("optional")
    goal = Goal("", "max", 0.0, tuple(chosen), given.number("weight", 1e-6, 1e6, 1.0), required, node.where)
    goal = replace(goal, station=setting.station)
    if "mask" in given:
        masked = _masked(given, goal, setting, earlier_masks)
        return [replace(masked, bands=(name,)) for name in chosen]
    given.refuse(["of", "on"], "without a mask")
    goal = replace(goal, figure=given.text("figure").strip().lower(), dish=setting.dish)
    quantity = _figure(given, goal, setting).quantity
    limits = {kind: read_limit(given, kind, goal.figure, quantity) for kind in LIMIT_KINDS if kind in given}
    aims = {kind: given.choice(kind, ("worst", "mean")) == "mean" for kind in AIM_KINDS if kind in given}
    if len(aims) > 1:
        given.fail("a goal cannot both maximize and minimize; keep one")
    if not limits | aims or limits.get("min", -math.inf) > limits.get("max", math.inf) or limits.get("spread", 0) < 0:
        given.fail(
            "a goal needs min, max or spread, with min no greater than max and spread no less than 0; "
            "or it needs maximize or minimize"
        )
    # A least or greatest value is reported band by band; a spread or an aim is across them.
    return [
        replace(goal, kind=kind, limit=limit, bands=among)
        for kind, limit in limits.items()
        for among in ([goal.bands] if kind == "spread" else [(name,) for name in chosen])
    ] + [replace(goal, kind=kind, limit=math.nan, required=False, on_mean=mean) for kind, mean in aims.items()]


def _masked(given: MappingReader, goal: Goal, setting: _Setting, earlier_masks: int) -> Goal:
    """A goal whose limit is a mask. A standard's is a margin of no less than 0."""
    given.refuse(("figure", *LIMIT_KINDS, *AIM_KINDS), "beside a mask, which is a limit by itself")
    if given["mask"].text:
        goal = replace(goal, figure=standard_margin(given), kind="min")
        _figure(given, goal, setting)
        return goal
    mask = read_mask(given)
    if mask.is_on_antenna and setting.station is None:
        given.fail("a mask on the antenna needs its whole pattern; describe it in a dish file, given by --dish", "on")
    if not mask.is_on_antenna and setting.model == "whole":
        given.fail("the feed has no pattern of its own when the antenna is solved whole; add on: antenna")
    return replace(goal, figure=f"over_mask_{earlier_masks + 1}_db" if earlier_masks else "over_mask_db", mask=mask)


def _figure(given: MappingReader, goal: Goal, setting: _Setting) -> AnyFigure:
    """The catalogue's entry for a goal's figure, which each of the goal's bands must have."""
    bands = [band for band in setting.bands if band.name in goal.bands]
    orders = {parse_mode(band.mode).order for band in bands}
    try:
        figure = figure_named(goal.figure)
        if Needs.SUM_BEAM in figure.needs:
            raise InputError(
                "the tracking slope is a ratio of two modes' beams, and a goal is on one; give a min to "
                "null_slope_per_deg in this band, and a max to boresight_gain_dbi in a band of TE11"
            )
        if figure.owner is FEED and setting.model == "whole":
            others = [f"write {each.full_name}" for each in meanings(goal.figure, True) if each.owner is ANTENNA]
            raise InputError(
                f"{goal.figure} is the feed's, which has no pattern of its own when the antenna is solved whole; "
                + next(iter(others), "remove it")
            )
        for order in orders:
            check_available(
                figure, circumstances(order, setting.reflector, station=setting.station), "give a reflector too"
            )
    except InputError as error:
        given.fail(str(error))
    hertz = np.concatenate([band.frequencies for band in bands])
    if station := setting.station:
        doubt = station.sky_warning(hertz, "sky_temperature in dish") if Needs.SKY in figure.needs else None
        if doubt := doubt or ambiguity(goal.figure, figure, has_dish_file=True):
            given.entries.get("figure", given.node).warn(doubt)
        return figure
    dish = setting.dish
    if dish is None:
        if figure.owner is ANTENNA:
            given.fail(f"{goal.figure} is a figure of a dish; {_DISH_CURE}")
        return figure
    if figure.owner is ANTENNA and dish.focus is None and orders != {1}:
        given.fail("only TE11's beam tells where the feed stands; give the dish a focus")
    if dish.diameter < LIGHT_SPEED / hertz.min():
        given.fail(f"the dish is {dish.diameter:g} mm across, which is under a wavelength; give its unit, as in 1.2m")
    doubt = dish.site.sky_warning(hertz, "sky_temperature in dish") if Needs.SKY in figure.needs else None
    if doubt := doubt or ambiguity(goal.figure, figure):
        given["figure"].warn(doubt)
    return figure


def _workshop(top: MappingReader) -> tuple[list[Goal], Stock | None]:
    kinds = {figure.name: "min" if figure.quantity.better is Better.HIGHER else "max" for figure in workshop.FIGURES}
    given = top.inside("workshop", [*kinds, "monotonic", "stock"])
    goals = [
        Goal(key, kinds[key], given.length(key), (), 1.0, True, given[key].where)
        for key in given.entries
        if key in kinds
    ]
    goals += _monotonic(given["monotonic"]) if "monotonic" in given else []
    return goals, _stock(given) if "stock" in given else None


def _stock(given: MappingReader) -> Stock:
    sizes = [given.in_mm(size, "stock") for size in np.atleast_1d(given.scope.value(given["stock"], "stock")).tolist()]
    try:
        return Stock(sizes)
    except InputError as error:
        given.fail(str(error), "stock")


def _monotonic(node: Node) -> list[Goal]:
    goals = []
    ways = {name: plain_word(way.text or "") for name, way in (node.entries or {}).items()}
    ways = ways or {item.text or "": "rising" for item in node.items or [node]}
    for name, way in ways.items():
        if not name or way not in ("rising", "falling"):
            node.fail(f"monotonic takes {PROFILE} or a list's name, as in {{{PROFILE}: rising, depths: falling}}")
        figure = f"{name}_{'fall' if way == 'rising' else 'rise'}"
        limit = _LEAST_UNDERCUT if name == PROFILE else 0.0
        goals.append(Goal(figure, "max", limit, (), 1.0, True, node.where, monotonic=Monotonic(name, way == "rising")))
    return goals


def _machining(top: MappingReader, goals: list[Goal]) -> Machined:
    given = top.inside(
        "machining", (*_USUAL_ERRORS, PERMITTIVITY, *ALIGNMENT_KINDS, "cumulative", "distribution", "yield")
    )
    limits = {kind: given.length(kind, usual, zero=True) for kind, usual in _USUAL_ERRORS.items()}
    limits[PERMITTIVITY] = _fraction(given, PERMITTIVITY, _USUAL_SHARE)
    if not 0 <= limits[PERMITTIVITY] <= _MOST_SHARE:
        given.fail(f"the error in permittivity must be from 0 to {_MOST_SHARE:.0%}, as in 1%", PERMITTIVITY)
    for kind in (kind for kind in ALIGNMENT_KINDS if kind in given):
        is_tilt = kind.endswith("tilt")
        limits[kind] = math.radians(given.angle(kind, 0, MOST_TILT)) if is_tilt else given.length(kind, zero=True)
    if not {"plate_concentricity", "plate_tilt"} & {*limits}:
        given.refuse(["cumulative"], "without plate_concentricity or plate_tilt")
    if not any(limits.values()):
        given.fail("no dimension has an error; give one above zero, as in radius: 0.02mm")
    if not any(goal.required and goal.bands for goal in goals):
        given.fail("there is no required goal to hold under these errors; give a figure a min or a max")
    share = _fraction(given, "yield", _USUAL_YIELD)
    if not 0.5 <= share <= _MOST_YIELD:
        given.fail(f"yield is {share:g}; it must be from 50% to {_MOST_YIELD:.1%}, as in yield: 90%", "yield")
    distribution = given.choice("distribution", ("uniform", "normal"), "uniform")
    return Machined(limits, distribution, share, given.node.where, given.flag("cumulative"))


def _fraction(given: MappingReader, key: str, usual: float) -> float:
    return read_value(given[key], key, key, FigureUnit.FRACTION) if key in given else usual
