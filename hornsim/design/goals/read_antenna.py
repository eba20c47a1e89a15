"""The parts of a goal file that say what the beam is for: a reflector, a dish, a mask."""

import math
import re
from typing import TYPE_CHECKING

from hornsim.design.goals.masks import Mask
from hornsim.design.goals.units import read_value
from hornsim.errors import InputError
from hornsim.figures.catalogue.quantities import FigureUnit
from hornsim.figures.dish.description import OPTICS, Dish, Site, feed_half_angle
from hornsim.figures.harmonics.drives import DRIVES
from hornsim.figures.reflector import Reflector, make_reflector
from hornsim.reading.yamlfile.mapping import MappingReader
from hornsim.reading.yamlfile.tree import Node

if TYPE_CHECKING:
    from hornsim.figures.antenna.station import Station

_ANY = -math.inf, math.inf
# In the order of `Site`, with the names that `hornsim dish` has for them.
_TEMPERATURES = {
    "sky_temperature": Site.sky,
    "ground_temperature": Site.ground,
    "temperature": Site.feed,
    "receiver_temperature": Site.receiver,
}
_SHAPE_KEYS = ("diameter", "f_over_d", "half_angle", "optics", "magnification")
_OF_RAYS = ("focus", "blockage", "roughness")
_OF_DISH_FILE = ("model", "polarisation", "solar_flux")
_DISH_KEYS = (*_SHAPE_KEYS, *_OF_RAYS, *_OF_DISH_FILE, "elevation", *_TEMPERATURES)
_MASK_EXAMPLE = "[[20deg, -20dB], [60deg, -35dB]]"
_LOWEST_MASK = -200.0  # dB, under which a pattern is rounding


def read_reflector(top: MappingReader) -> Reflector:
    """The goal file's `reflector`, whose keys are the options of `hornsim pattern`."""
    given = top.inside("reflector", ("half_angle", "phase_angle", "focus", "f_over_d"))
    half, phase = (given.angle(key, *_ANY) if key in given else None for key in ("half_angle", "phase_angle"))
    f_over_d = given.number("f_over_d", *_ANY) if "f_over_d" in given else None
    focus = given.position("focus") if "focus" in given else None
    try:
        return make_reflector(half, f_over_d, phase, focus)
    except InputError as error:
        given.fail(str(error))


def dish_fields(top: MappingReader) -> MappingReader:
    """The goal file's `dish`, whose keys are the options of `hornsim dish`. It may be absent."""
    blank = Node(top.node.path, top.node.line, entries={}, key_lines={})
    node = top.entries.get("dish", blank)
    if node.text:
        node.fail("dish takes options, as in {elevation: 30deg}; name the file with --dish, or call it dish.yaml")
    return MappingReader(blank if node.text == "" else node, top.scope, _DISH_KEYS, "dish")


def is_by_rays(given: MappingReader) -> bool:
    """Whether the goal file's `dish` describes the reflector itself, in place of a dish file."""
    return any(key in given for key in _SHAPE_KEYS)


def read_station(given: MappingReader) -> tuple["Station", str]:
    """How a dish file's antenna is used, and the model by which it is solved."""
    from hornsim.figures.antenna.station import Station

    given.refuse(_OF_RAYS, "with a dish file, which gives it")
    flux = given.number("solar_flux", 1e-3, 1e9) if "solar_flux" in given else None
    station = Station(_read_site(given), given.choice("polarisation", list(DRIVES), "linear"), flux)
    return station, given.choice("model", ("optics", "whole"), "optics")


def _read_site(given: MappingReader) -> Site:
    kelvins = [
        read_value(given[key], key, "a temperature", FigureUnit.KELVIN) if key in given else usual
        for key, usual in _TEMPERATURES.items()
    ]
    elevation = given.angle("elevation", *_ANY, Site.elevation)
    try:
        return Site(elevation, *kelvins)
    except InputError as error:
        given.fail(str(error))


def read_dish(given: MappingReader) -> Dish:
    """The dish for rays that the goal file's `dish` describes."""
    given.refuse(_OF_DISH_FILE, "on a dish that is described here, and not in a dish file")
    f_over_d, magnification = (
        given.number(key, *_ANY) if key in given else None for key in ("f_over_d", "magnification")
    )
    half_angle = given.angle("half_angle", *_ANY) if "half_angle" in given else None
    optics = given.choice("optics", OPTICS, "prime" if magnification is None else "cassegrain")
    if optics == "prime":
        given.refuse(["magnification"], "at a prime focus")
    diameter = given.length("diameter")
    focus = given.position("focus") if "focus" in given else None
    blockage, roughness = (given.length(key, 0.0, zero=True) for key in ("blockage", "roughness"))
    site = _read_site(given)
    try:
        rim = feed_half_angle(half_angle, f_over_d, magnification)
        return Dish(diameter, rim, focus, optics, blockage, roughness, site)
    except InputError as error:
        given.fail(str(error).replace("--f-over-d", "f_over_d").replace("--half-angle", "half_angle"))


def read_mask(goal: MappingReader) -> Mask:
    """A goal's mask, whose corners are in degrees and in dB from the beam's peak, or in dBi."""
    corners: list[tuple[float, float]] = []
    nodes = goal.items("mask", _MASK_EXAMPLE)
    in_dbi = [(node.entry(1).text or "").strip().lower().endswith("dbi") for node in nodes]
    for corner, is_in_dbi in zip(nodes, in_dbi, strict=True):
        if corner.items is None or len(corner.items) != 2:
            corner.fail(f"each corner of a mask is an angle and a level, as in {_MASK_EXAMPLE}")
        angle = read_value(corner.items[0], "mask", "an angle", FigureUnit.DEGREE)
        level = read_value(corner.items[1], "mask", "a level", FigureUnit.DBI)
        if is_in_dbi != in_dbi[0]:
            corner.fail("a mask's levels are all in dBi, or all in dB from the peak; write them alike")
        if not (corners[-1][0] if corners else 0) <= angle <= 180:
            corner.fail(f"the mask's angle of {angle:g} degrees is out of order; they rise, from 0 to 180")
        if not _LOWEST_MASK <= level <= (math.inf if is_in_dbi else 0):
            corner.fail(
                f"the mask's level of {level:g} dB is not from {_LOWEST_MASK:g} to 0; count from the peak, or write dBi"
            )
        corners.append((angle, level))
    if corners[0][0] == corners[-1][0]:
        goal.fail(f"a mask runs from one angle to another, as in {_MASK_EXAMPLE}", "mask")
    is_cross = goal.choice("of", ("co", "cross"), "co") == "cross"
    return Mask(tuple(corners), is_cross, in_dbi[0], goal.choice("on", ("feed", "antenna"), "feed") == "antenna")


def standard_margin(goal: MappingReader) -> str:
    """The figure that is the margin to the envelope which a goal's mask names."""
    from hornsim.reflectors.envelopes import ENVELOPES

    goal.refuse(("of", "on"), "beside a standard's name")
    word = "".join(re.findall("465|580|fcc|cross", goal.text("mask").lower()))  # however the standard is spelt
    names = {name.removeprefix("itu").replace("_", ""): name for name in ENVELOPES}
    if word not in names:
        goal.fail(f"a mask is its corners, as in {_MASK_EXAMPLE}, or one of {', '.join(ENVELOPES)}", "mask")
    return f"{names[word]}_margin_db"
