"""The dish file's `feed` and `struts`."""

import math
from dataclasses import replace
from pathlib import Path

import numpy as np

from hornsim.geometry.antenna.surfaces import Vector, rim_of
from hornsim.geometry.antenna.system import FeedMount, GaussianTaper, ReflectorSystem, SourceSphere, Strut
from hornsim.geometry.structure import Point, Structure
from hornsim.limits import MAX_LENGTH, MAX_STRUTS
from hornsim.reading.yamlfile.kinds import ANGLE
from hornsim.reading.yamlfile.mapping import MappingReader
from hornsim.reading.yamlfile.named_files import named_path

FEED_KEYS = ("focus", "shift", "tilt", "backfire", "diameter", "taper", "at", "pattern")
PATTERN_SUFFIXES = (".cut", ".sph")
_TAPERS = (0.1, 60.0)  # dB
_STRUT_EXAMPLE = "{from: [0, 600, -330], to: [0, 40, 0], width: 20}"


def read_feed(fields: MappingReader, system: ReflectorSystem, structure: Structure | None) -> FeedMount:
    """How the feed stands in the antenna. It is the design's structure, unless the file gives a pattern of its own."""
    pattern = _pattern(fields, system)
    outline: list[Point] = []
    sources = SourceSphere(0.0, 0.0)
    if pattern is None and structure is not None:
        outline, sources = feed_outline(structure), _sources(structure)
    if "diameter" in fields:
        outline.append((0.0, fields.length("diameter") / 2))
    tilt = fields.scope.value(fields["tilt"], "tilt", ANGLE) if "tilt" in fields else 0.0
    angles = tilt if isinstance(tilt, list) else [tilt, 0.0]
    if len(angles) != 2:
        fields.fail("tilt is one angle, in the plane of the offset, or two, as in [2deg, 0]", "tilt")
    return FeedMount(
        fields.position("focus") if "focus" in fields else 0.0 if pattern else None,
        _vector(fields, "shift") if "shift" in fields else (0.0, 0.0, 0.0),
        (angles[0], angles[1]),
        fields.flag("backfire"),
        tuple(outline),
        sources,
        pattern,
    )


def _vector(fields: MappingReader, key: str) -> Vector:
    values = fields.scope.value(fields[key], key)
    if not isinstance(values, list) or len(values) != 3:
        fields.fail(f"{key} must be [x, y, z], with points for decimal marks", key)
    x, y, z = (value * fields.scope.unit for value in values)
    if math.hypot(x, y, z) > MAX_LENGTH:
        fields.fail(f"{key} is over the limit of {MAX_LENGTH:g} mm; check its exponent and unit", key)
    return x, y, z


def _pattern(fields: MappingReader, system: ReflectorSystem) -> GaussianTaper | Path | None:
    if "pattern" in fields:
        fields.refuse(("taper", "at"), "beside a pattern")
        path = named_path(fields["pattern"])
        if path.suffix.lower() not in PATTERN_SUFFIXES:
            fields.fail(
                f"the feed's pattern must be a {' or a '.join(PATTERN_SUFFIXES)}; give a horn as DESIGN", "pattern"
            )
        return path
    if "taper" not in fields:
        fields.refuse(["at"], "without a taper")
        return None
    written = replace(fields["taper"], text=fields.text("taper").strip().removesuffix("dB").removesuffix("db"))
    taper = abs(fields.scope.number(written, "taper"))  # data sheets give it with either sign
    angle = fields.angle("at", 0.1, 140, system.half_angle)
    least = max(_TAPERS[0], -40 * math.log10(math.cos(math.radians(angle) / 2)))  # a Huygens source's own
    if not least <= taper <= _TAPERS[1]:
        fields.fail(f"taper is {taper:g} dB; at {angle:.4g}deg it must be from {least:.2f} to {_TAPERS[1]:g}", "taper")
    return GaussianTaper(taper, angle)


def feed_outline(structure: Structure) -> list[Point]:
    """Points of the feed's body, or else of its inside wall, and of its parts, with z from the aperture."""
    points = list(structure.body_outline)
    if not points:
        for z, section in zip(structure.planes[1:], structure.sections, strict=True):
            wall = section.regions[-1]
            points += [(z - section.length, wall.start.outer), (z, wall.end.outer)]
    return [(z - structure.length, r) for z, r in [*points, *_part_points(structure)]]


def _part_points(structure: Structure) -> list[Point]:
    corners = [corner for part in structure.parts for corner in part.outline]
    return [(corner.z, corner.r) for corner in corners] + [corner.via for corner in corners if corner.via]


def _sources(structure: Structure) -> SourceSphere:
    """With no body, only the mouth radiates, and what stands before it."""
    if structure.has_body:
        z, r = np.transpose(feed_outline(structure))
        centre = float(z.min() + z.max()) / 2
        return SourceSphere(centre, float(np.hypot(z - centre, r).max()))
    ahead = [math.hypot(z - structure.length, r) for z, r in _part_points(structure) if z > structure.length]
    return SourceSphere(0.0, max([structure.mouth[-1].outer, *ahead]))


def read_struts(top: MappingReader, system: ReflectorSystem) -> tuple[Strut, ...]:
    """Struts that are listed by their ends, or so many legs evenly round a centred antenna."""
    if top["struts"].items is None:
        return _legs(top.inside("struts", ("count", "width", "radius", "angle")), system)
    nodes = top.items("struts", _STRUT_EXAMPLE)
    if len(nodes) > MAX_STRUTS:
        top.fail(f"{len(nodes)} struts are over the limit of {MAX_STRUTS}; list only those in the beam", "struts")
    struts = []
    for node in nodes:
        fields = MappingReader(node, top.scope, ("from", "to", "width"), "a strut")
        struts.append(_checked(fields, Strut(_vector(fields, "from"), _vector(fields, "to"), fields.length("width"))))
    return tuple(struts)


def _legs(fields: MappingReader, system: ReflectorSystem) -> tuple[Strut, ...]:
    """Each runs from the main reflector to the subreflector's rim, or to the side of the feed."""
    main = system.main
    if not main.is_symmetric:
        fields.fail(f"the struts of an offset or elliptical dish are listed by their ends, as in [{_STRUT_EXAMPLE}]")
    count, width = fields.count("count"), fields.length("width")
    if count > MAX_STRUTS:
        fields.fail(f"count is {count}, which is over the limit of {MAX_STRUTS} struts", "count")
    if system.sub:
        top_radius, _, top_z = rim_of(system.sub)[0].tolist()
    else:
        top_radius, top_z = max([2 * width, *(r for _, r in system.feed.outline)]), float(system.feed_frame.origin[2])
    foot = fields.length("radius", main.diameter / 2)
    if not main.hole < foot <= main.diameter / 2:
        fields.fail(f"radius is {foot:g} mm; the feet stand on the main, within {main.diameter / 2:g} mm", "radius")
    foot_z = float(main.z_at(np.array(foot), np.array(0.0)))
    first = fields.angle("angle", -360, 360, 0.0)
    turns = [(math.cos(phi), math.sin(phi)) for phi in np.radians(first + 360 * np.arange(count) / count)]
    legs = [Strut((foot * x, foot * y, foot_z), (top_radius * x, top_radius * y, top_z), width) for x, y in turns]
    return tuple(_checked(fields, leg) for leg in legs)


def _checked(fields: MappingReader, strut: Strut) -> Strut:
    if (length := math.dist(strut.start, strut.end)) <= strut.width:
        fields.fail(f"a strut is {strut.width:g} mm wide and only {length:.4g} mm long; check the units", "width")
    return strut
