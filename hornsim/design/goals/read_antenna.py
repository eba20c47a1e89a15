"""The parts of a goal file that say what the beam is for: a reflector, a dish, a mask."""

import math

from hornsim.design.goals.masks import Mask
from hornsim.design.goals.units import read_value
from hornsim.errors import InputError
from hornsim.figures.catalogue.quantities import FigureUnit
from hornsim.figures.dish.description import OPTICS, Dish, Site, feed_half_angle
from hornsim.figures.reflector import Reflector, make_reflector
from hornsim.reading.yamlfile.mapping import MappingReader

_ANY = -math.inf, math.inf
# In the order of `Site`, with the names that `hornsim dish` has for them.
_TEMPERATURES = {
    "sky_temperature": Site.sky,
    "ground_temperature": Site.ground,
    "temperature": Site.feed,
    "receiver_temperature": Site.receiver,
}
_DISH_KEYS = ("diameter", "half_angle", "focus", "optics", "magnification", "blockage", "roughness", "elevation")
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


def read_dish(top: MappingReader) -> Dish:
    """The goal file's `dish`, whose keys are the options of `hornsim dish`."""
    given = top.inside("dish", (*_DISH_KEYS, *_TEMPERATURES, "f_over_d"))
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
    elevation = given.angle("elevation", *_ANY, Site.elevation)
    kelvins = [
        read_value(given[key], key, "a temperature", FigureUnit.KELVIN) if key in given else usual
        for key, usual in _TEMPERATURES.items()
    ]
    try:
        rim = feed_half_angle(half_angle, f_over_d, magnification)
        return Dish(diameter, rim, focus, optics, blockage, roughness, Site(elevation, *kelvins))
    except InputError as error:
        given.fail(str(error).replace("--f-over-d", "f_over_d").replace("--half-angle", "half_angle"))


def read_mask(goal: MappingReader) -> Mask:
    """A goal's mask, whose corners are in degrees and in dB from the beam's peak."""
    corners: list[tuple[float, float]] = []
    for corner in goal.items("mask", _MASK_EXAMPLE):
        if corner.items is None or len(corner.items) != 2:
            corner.fail(f"each corner of a mask is an angle and a level, as in {_MASK_EXAMPLE}")
        angle = read_value(corner.items[0], "mask", "an angle", FigureUnit.DEGREE)
        level = read_value(corner.items[1], "mask", "a level", FigureUnit.DB)
        if not (corners[-1][0] if corners else 0) <= angle <= 180:
            corner.fail(f"the mask's angle of {angle:g} degrees is out of order; they rise, from 0 to 180")
        if not _LOWEST_MASK <= level <= 0:
            corner.fail(f"the mask's level of {level:g} dB is not from {_LOWEST_MASK:g} to 0; count from the peak")
        corners.append((angle, level))
    if corners[0][0] == corners[-1][0]:
        goal.fail(f"a mask runs from one angle to another, as in {_MASK_EXAMPLE}", "mask")
    return Mask(tuple(corners), goal.choice("of", ("co", "cross"), "co") == "cross")
