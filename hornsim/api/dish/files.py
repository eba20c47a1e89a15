"""Finds a design's dish file, puts the feed in its antenna, and checks the antenna's size."""

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

from hornsim.api.feed import Feed, PathLike, source_of
from hornsim.api.pattern import in_mm
from hornsim.api.provenance import text_digest
from hornsim.arrays import RealArray
from hornsim.constants import LIGHT_SPEED
from hornsim.errors import InputError, muted_warnings, warn
from hornsim.figures.dish.description import check_roughness
from hornsim.geometry.antenna.checks import is_beside_feed
from hornsim.geometry.antenna.surfaces import width_of
from hornsim.geometry.antenna.system import ReflectorSystem
from hornsim.geometry.structure import Structure
from hornsim.limits import MAX_MAIN_WAVELENGTHS, MAX_SUB_WAVELENGTHS
from hornsim.reading.dish.file import DishFile, read_dish_file
from hornsim.reading.load import file_in
from hornsim.reading.yamlfile.named_files import file_nodes, named_path
from hornsim.reflectors.whole import with_reflectors
from hornsim.wording import shown

if TYPE_CHECKING:
    from hornsim.design.goals.goal import Goals

MODELS = ("rays", "optics", "whole")
# Wavelengths across, under which the waves between the parts move the gain by over a few tenths of a decibel.
LEAST_MAIN, LEAST_SUB = 10.0, 5.0


def dish_file_of(feed: Feed | None, named: PathLike | None, *, look_beside: bool = True) -> DishFile | None:
    """The dish file that is named, or that the feed was loaded with, or else the dish.yaml in the design's folder."""
    if named is not None:
        return read_dish_file(Path(named))
    if feed is None:
        return None
    source = source_of(feed)
    if source.dish or not look_beside or not source.paths[0].is_file():
        return source.dish
    path = file_in(source.paths[0].parent, "dish")
    return read_dish_file(path) if path else None


def dish_digest(file: DishFile, feed: Feed | None) -> str:
    """A digest of all that decides an antenna: its file, the files that it names, and the parameters that it sees."""
    named = [named_path(node).read_bytes().decode("latin-1") for node in file_nodes(file.document.root)]
    seen = []
    if feed is not None:
        source = source_of(feed)
        seen = [f"{name}={value}" for name, value in sorted(source.overrides.items())]
        if not isinstance(source.content, Structure):
            seen.append(source.content.horn.text)
    return text_digest("\0".join([file.document.text, *named, *seen]))


def checked_model(model: str | None, default: str) -> str:
    """One of the `MODELS`."""
    if model is not None and model not in MODELS:
        raise InputError(f"the model is {shown(model)}; use one of {', '.join(MODELS)}")
    return model or default


def amended(
    file: DishFile, focus: float | str | None, roughness: float | str | None, shape: Mapping[str, object]
) -> DishFile:
    """The file with any focus and roughness that overrule its own. Any option of the `shape` is refused."""
    for name, value in shape.items():
        if value:
            option = name.replace("_", "-")
            raise InputError(f"{file.document.path} describes the antenna, so --{option} has no effect; leave it out")
    file = replace(file, focus=in_mm(focus), roughness=in_mm(roughness))
    check_roughness(file.roughness or 0.0)
    return file


def antenna_of(feed: Feed) -> tuple[ReflectorSystem, DishFile]:
    """The antenna in which `in_antenna` has put a feed, and its file."""
    system, file = feed._merged.antenna, source_of(feed).dish
    assert system is not None and file is not None
    return system, file


def in_antenna(
    feed: Feed, file: DishFile, model: str = "optics", parameters: Mapping[str, str | float] | None = None
) -> Feed:
    """The feed whose structures have their `antenna`, and for the model "whole" its reflectors too."""
    file = replace(file, solved_with=with_reflectors if model == "whole" else None)
    with muted_warnings() as messages:
        placed = Feed(source_of(feed).with_dish(file, parameters or {}), feed._highest_hz)
    for message in messages:
        if message.startswith(str(file.document.path)):  # the design's own were given when it was loaded
            warn(message)
    placed._checks = feed._checks
    return placed


def check_size(system: ReflectorSystem, file: DishFile, hertz: RealArray, model: str) -> None:
    """Refuses a slip in a unit and a size past the limit, and warns of one that is too small for physical optics."""
    path = file.document.path
    longest, shortest = LIGHT_SPEED / hertz[[0, -1]]
    main = system.main
    if min(main.height, main.width) < longest:
        raise InputError(
            f"{path}: the dish is {main.diameter:g} mm across, which is under a wavelength; give its lengths their "
            f"unit, as in diameter: {main.diameter:g}m, or add units: m"
        )
    if model != "optics":
        return
    sizes = [("main reflector", main.height, main.width, LEAST_MAIN, MAX_MAIN_WAVELENGTHS)]
    if system.sub:
        sizes.append(("subreflector", width_of(system.sub), width_of(system.sub), LEAST_SUB, MAX_SUB_WAVELENGTHS))
    for name, height, width, _, most in sizes:
        if (size := max(height, width) / shortest) > most:
            raise InputError(
                f"{path}: the {name} is {size:,.0f} wavelengths across at {hertz[-1] / 1e9:.6g} GHz, which is over the "
                f"limit of {most} for physical optics; check the units, or use --model rays, which has no limit"
            )
    if is_beside_feed(system):
        warn(
            f"the {sizes[-1][0]} comes beside the feed's body, where physical optics does not know the feed's field, "
            "so these figures may be far off; shorten the feed behind its aperture, or use --model whole"
        )
    for name, height, width, least, _ in sizes:
        if round(size := min(height, width) / longest, 1) < least:
            cure = "take its figures as rough" if system.asymmetry else "--model whole has no such error"
            warn(
                f"the {name} is {size:.1f} wavelengths across at {hertz[0] / 1e9:.6g} GHz, and under about {least:g} "
                f"physical optics can miss the gain by half a decibel and the sidelobes by several; {cure}"
            )
            return


def for_study(feed: Feed, file: DishFile, model: str, hertz: RealArray) -> Feed:
    """The feed in its antenna, for derivatives, a search or tolerances, in which the horn must keep its place."""
    path = file.document.path
    if file.has_own_feed:
        raise InputError(
            f"{path}: it gives its own feed, so the design would have no effect; remove its taper or pattern"
        )
    placed = in_antenna(feed, file, model)
    system, _ = antenna_of(placed)
    if system.feed.focus is None:
        raise InputError(
            f"{path}: the feed has no focus; add one, as in feed: {{focus: -5mm}}, where hornsim dish prints the best"
        )
    check_size(system, file, hertz, model)
    return placed


def with_goals(feed: Feed, path: PathLike, dish: PathLike | None) -> tuple[Feed, "Goals"]:
    """A goal file, and the feed in the antenna of its dish file if the goals are of that."""
    from hornsim.design.goals.read import read_goals

    source = source_of(feed)
    is_beside = source.paths[0].is_file() and file_in(source.paths[0].parent, "dish") is not None
    goals = read_goals(Path(path), has_dish_file=bool(dish or source.dish or is_beside))
    if goals.model is None:
        if dish is not None:
            raise InputError(
                f"{path}: no goal is of the dish file's antenna; leave out --dish, or add one such as g_over_t_db"
            )
        return feed, goals
    file = dish_file_of(feed, dish)
    assert file is not None
    return for_study(feed, file, goals.model, goals.frequencies), goals
