"""The dish file's `main` and `sub`."""

import math
from dataclasses import replace

import numpy as np

from hornsim.geometry.antenna.surfaces import (
    MainReflector,
    RadialSpline,
    ShapedSubreflector,
    Subreflector,
    conic_aim,
    covering_half_angle,
    ring_focus_subreflector,
    width_of,
)
from hornsim.reading.dish.profiles import is_shaped, read_shaping, read_through
from hornsim.reading.yamlfile.mapping import MappingReader

_RIM_KEYS = ("diameter", "height", "width")
_DEPTH_KEYS = ("focal_length", "f_over_d")
_OFFSET_KEYS = ("offset", "clearance", "offset_angle")
_POINT_KEYS = ("through", "table")
MAIN_KEYS = (*_RIM_KEYS, *_DEPTH_KEYS, *_OFFSET_KEYS, "hole", *_POINT_KEYS, "shaping", "roughness", "thickness")
_CONIC_KEYS = ("eccentricity", "magnification", "foci", "tilt")
SUB_KEYS = ("kind", *_CONIC_KEYS, "half_angle", "diameter", *_POINT_KEYS, "shaping")
_SUB_KINDS = ("cassegrain", "gregorian", "ring_focus", "shaped")

_F_OVER_D = (0.1, 100.0)  # outside this, one of the two is in the wrong unit
_HALF_ANGLES = (0.1, 80.0)  # degrees, of a subreflector at the feed
_STEEPEST_OFFSET = 120.0  # degrees
_MOST_ECCENTRICITY = 1e3  # such a hyperboloid is a plane
_HALVINGS = 50  # of the range of half-angles: to rounding


def read_reflectors(top: MappingReader) -> tuple[MainReflector, Subreflector | ShapedSubreflector | None]:
    """The main reflector and the subreflector, if there is one."""
    fields = top.inside("main", MAIN_KEYS)
    main = _shaped_main(fields) if is_shaped(fields) else _paraboloid(fields)
    given = top.inside("sub", SUB_KEYS) if "sub" in top else None
    kind = given.choice("kind", _SUB_KINDS, "shaped" if is_shaped(given) else None) if given else None
    sub: Subreflector | ShapedSubreflector | None = None
    if given and kind == "ring_focus":
        fields.refuse((*_POINT_KEYS, "hole"), "with a ring focus, whose main starts at the subreflector's radius")
        main, sub = _ring_focus(given, main)
    elif given:
        sub = _shaped_sub(given) if kind == "shaped" else _conic(given, main, is_hyperboloid=kind == "cassegrain")
    if "shaping" in fields:
        main = replace(main, shaping=read_shaping(fields, main.hole, main.diameter / 2))
    if given and isinstance(sub, Subreflector):
        sub = replace(sub, shaping=read_shaping(given, 0.0, 1.0))
    if not main.is_symmetric and (main.shaping or kind in ("ring_focus", "shaped") or (given and "shaping" in given)):
        fields.fail(
            "a shaped antenna or a ring focus must be centred and round; remove its offset, and give a diameter"
        )
    return main, sub


def _one_of(fields: MappingReader, keys: tuple[str, ...]) -> str | None:
    """Which of some keys that say the same thing is given."""
    given = [key for key in keys if key in fields]
    if len(given) > 1:
        fields.fail(f"{given[0]} and {given[1]} say the same thing; keep one", given[1])
    return given[0] if given else None


def _paraboloid(fields: MappingReader) -> MainReflector:
    if "height" in fields or "width" in fields:
        fields.refuse(["diameter"], "beside height and width")
        fields.refuse(["hole"], "in an elliptical rim")
        height, width = fields.length("height"), fields.length("width")
    else:
        height = width = fields.length("diameter")
    if (depth_key := _one_of(fields, _DEPTH_KEYS)) == "f_over_d":
        focal_length = fields.number("f_over_d", *_F_OVER_D) * math.sqrt(height * width)
    elif depth_key is None:
        fields.fail("main has no depth; add focal_length, or f_over_d as in f_over_d: 0.6")
    else:
        focal_length = fields.length("focal_length")
    if not _F_OVER_D[0] <= (ratio := focal_length / math.sqrt(height * width)) * (1 + 1e-9) <= _F_OVER_D[1] + 1:
        fields.fail(f"f/D is {ratio:.3g}; give the diameter and the focal length their units, as in 1.2m", depth_key)
    hole = fields.length("hole", 0.0, zero=True)
    if hole >= width:
        fields.fail(f"the hole is {hole:g} mm across; it must be under the diameter", "hole")
    return MainReflector(focal_length, height, width, _offset(fields, focal_length, height), hole / 2)


def _offset(fields: MappingReader, focal_length: float, height: float) -> float:
    key = _one_of(fields, _OFFSET_KEYS)
    if key == "clearance":
        offset = fields.position(key) + height / 2
    elif key == "offset_angle":  # by which the plane of the rim leans, as data sheets give it
        offset = 2 * focal_length * math.tan(math.radians(fields.angle(key, 0, _STEEPEST_OFFSET / 2)))
    else:
        offset = fields.position("offset", 0.0)
    if abs(offset) > 2 * focal_length * math.tan(math.radians(_STEEPEST_OFFSET) / 2) * (1 + 1e-9):
        fields.fail(f"the offset of {offset:g} mm is over {_STEEPEST_OFFSET:g}deg from the axis; lessen it", key or "")
    return offset


def _shaped_main(fields: MappingReader) -> MainReflector:
    """The paraboloid through the rim, with the points' departures from it."""
    fields.refuse((*_RIM_KEYS, *_DEPTH_KEYS, *_OFFSET_KEYS, "hole", "shaping"), "when points give the surface")
    profile = read_through(fields)
    rim, rim_z = profile.radii[-1], profile.heights[-1]
    if profile.heights[0] >= min(rim_z, 0):
        fields.fail("the main must rise to its rim from under its focus, which is at z = 0; lower its z")
    main = MainReflector((math.hypot(rim, rim_z) - rim_z) / 2, 2 * rim, 2 * rim, hole=profile.radii[0])
    radii = np.array(profile.radii)
    departures = profile.heights - main.z_at(radii, np.zeros_like(radii))
    return replace(main, shaping=RadialSpline(profile.radii, tuple(departures.tolist())))


def _shaped_sub(fields: MappingReader) -> ShapedSubreflector:
    unused = ("eccentricity", "magnification", "tilt", "half_angle", "diameter", "shaping")
    fields.refuse(unused, "when points give the surface")
    profile = read_through(fields)
    if profile.radii[0]:
        fields.fail("a subreflector's points start on the axis; add one with r = 0")
    return ShapedSubreflector(profile, (0.0, 0.0, -fields.position("foci")))


def _ring_focus(fields: MappingReader, main: MainReflector) -> tuple[MainReflector, Subreflector]:
    fields.refuse((*_CONIC_KEYS, *_POINT_KEYS), "on a ring focus, whose diameter and half_angle fix it")
    radius = fields.length("diameter") / 2
    if 2 * radius >= main.diameter:
        fields.fail(f"the subreflector is {2 * radius:g} mm across; it must be under the main's diameter", "diameter")
    main = replace(main, hole=radius, ring_radius=radius)
    sub = ring_focus_subreflector(main, fields.angle("half_angle", *_HALF_ANGLES))
    if sub is None:
        fields.fail("the feed does not see the subreflector's tip; lessen half_angle, or lengthen the focal length")
    return main, sub


def _eccentricity(fields: MappingReader, is_hyperboloid: bool) -> float:
    if _one_of(fields, ("eccentricity", "magnification")) == "magnification":
        magnification = fields.number("magnification", 1.01, 100)
        ratio = (magnification + 1) / (magnification - 1)
        return ratio if is_hyperboloid else 1 / ratio
    eccentricity = fields.number("eccentricity", 1 / _MOST_ECCENTRICITY, _MOST_ECCENTRICITY)
    if eccentricity == 1 or (eccentricity > 1) != is_hyperboloid:
        need = "a Cassegrain's hyperboloid has over 1" if is_hyperboloid else "a Gregorian's ellipsoid has under 1"
        other = "gregorian" if is_hyperboloid else "cassegrain"
        fields.fail(f"eccentricity is {eccentricity:g}, but {need}; change it, or write kind: {other}", "eccentricity")
    return eccentricity


def _conic(fields: MappingReader, main: MainReflector, is_hyperboloid: bool) -> Subreflector:
    """Two of `foci`, `half_angle` and `diameter` fix its size. With no half-angle, its rays just fill the main."""
    fields.refuse(_POINT_KEYS, "on a conic")
    if all(key in fields for key in ("foci", "half_angle", "diameter")):
        fields.fail("foci, half_angle and diameter are one too many; remove one of them", "diameter")
    eccentricity = _eccentricity(fields, is_hyperboloid)
    tilt = math.radians(fields.angle("tilt", -180, 180, 0.0))
    foci = fields.length("foci", 1.0 if "diameter" in fields else None)
    feed_focus = (foci * math.sin(tilt), 0.0, -foci * math.cos(tilt))
    aim = conic_aim(main, eccentricity, feed_focus)
    if aim is None:
        fields.fail("the feed does not see the subreflector, for no ray by way of it meets the main; lessen tilt")
    half_angle = fields.angle("half_angle", *_HALF_ANGLES, covering_half_angle(main, eccentricity, feed_focus, aim))
    sub = Subreflector(eccentricity, feed_focus, aim if main.offset or tilt else 0.0, half_angle)
    if "diameter" not in fields:
        return sub
    if "foci" in fields:
        return _of_diameter(fields, sub)
    scale = fields.length("diameter") / width_of(sub)
    return replace(sub, feed_focus=(scale * feed_focus[0], 0.0, scale * feed_focus[2]))


def _of_diameter(fields: MappingReader, sub: Subreflector) -> Subreflector:
    """The conic cut to the width that is given, by bisection of its half-angle."""
    wanted = fields.length("diameter")
    low, high = _HALF_ANGLES
    for _ in range(_HALVINGS):
        sub = replace(sub, half_angle=(low + high) / 2)
        rays = sub.points(np.array([[0.0], [1.0]]), np.array([0, np.pi])) - sub.feed_focus
        is_within = bool(np.all(rays[1] @ rays[0, 0] > 0)) and width_of(sub) < wanted
        low, high = (sub.half_angle, high) if is_within else (low, sub.half_angle)
    if not math.isclose(width_of(sub), wanted, rel_tol=1e-6):
        fields.fail(f"no part of this conic that the feed sees is {wanted:g} mm across; change foci", "diameter")
    return sub
