"""The entries of a horn file's `sections`."""

from collections.abc import Callable, Mapping, Sequence

import numpy as np

from hornsim.arrays import RealArray
from hornsim.constants import LIGHT_SPEED
from hornsim.geometry.coincidence import coincide
from hornsim.geometry.outside.rings import Ring
from hornsim.geometry.walls.corrugation import CONVERTERS, Slots, ruled_depths, with_converter
from hornsim.geometry.walls.parabola import Parabola
from hornsim.geometry.walls.smooth import spans
from hornsim.limits import MAX_SECTIONS
from hornsim.reading.horn.body import BodyBuilder, read_cone_length
from hornsim.reading.horn.radii import CIRCULAR_KEYS, either, read_circular, read_radius
from hornsim.reading.horn.tapers import TAPER_KEYS, Taper, read_radii, read_series, read_taper
from hornsim.reading.materials import FILLING_KEYS, read_filling
from hornsim.reading.yamlfile.mapping import MappingReader, plain_word
from hornsim.reading.yamlfile.scope import Scope
from hornsim.reading.yamlfile.tree import Node

BlockReader = tuple[
    Callable[[MappingReader, BodyBuilder], None], Sequence[str]
]  # the function that lays a block, and its keys

_CONVERTER_SLOTS = 5  # in a mode converter, unless the file says
_FIRST_DEPTH = 0.42  # wavelengths: the first slot of a mode converter, unless the file says
_WIDTH_ROUNDING = 1e-12  # a neck that is wider than its slot by a smaller share is as wide but for arithmetic


def lay_blocks(nodes: list[Node], scope: Scope, body: BodyBuilder, blocks: Mapping[str, BlockReader]) -> None:
    """Lays each entry of `sections` on the body. The block named "" is the plain section, which has no heading."""
    if len(nodes) > MAX_SECTIONS:
        nodes[MAX_SECTIONS].fail(f"the file is over the limit of {MAX_SECTIONS:,} sections; use fewer or longer ones")
    for node in nodes:
        body.start_block(node)
        named = [key for key in map(plain_word, node.entries or ()) if key and key in blocks]
        if not named:
            lay, keys = blocks[""]
            lay(MappingReader(node, scope, [*keys[:-1], *filter(None, blocks), keys[-1]], "a section"), body)
            continue
        if len(node.entries or ()) > 1:
            node.fail(f"the keys of {named[0]} must stand under it; indent them further, or write {named[0]}: {{...}}")
        lay, keys = blocks[named[0]]
        lay(MappingReader(node, scope, named, "a section").inside(named[0], keys), body)


def _plain(fields: MappingReader, body: BodyBuilder) -> None:
    length = body.sizes.length(fields.length("length"), fields, "length")
    if "regions" not in fields:
        body.radius = read_circular(fields)
        body.lay(
            fields,
            "section",
            length,
            (0.0, body.sizes.radius(body.radius, fields, "radius", is_plain=True)),
            read_filling(fields),
        )
        return
    fields.refuse((*CIRCULAR_KEYS, *FILLING_KEYS), "beside regions, each of which has its own")
    reached = -1.0
    for number, node in enumerate(fields.items("regions", "{inner: 0, outer: 12mm}"), 1):
        region = MappingReader(
            node, fields.scope, (*either("inner"), *FILLING_KEYS, *either("outer")[::-1]), "a region"
        )
        inner, outer = read_radius(region, "inner", 0.0, zero=True), read_radius(region, "outer")
        if not reached < inner < outer:
            region.fail("list the regions from the axis outward, with inner under outer and some metal between them")
        radii = (
            body.sizes.radius(inner, fields, f"region {number} inner", is_plain=True),
            body.sizes.radius(outer, fields, f"region {number} outer", is_plain=True),
        )
        body.add(region, f"region {number}", (body.z, body.z + length), radii, read_filling(region))
        body.radius = reached = outer
    body.z += length


def _cone(fields: MappingReader, body: BodyBuilder) -> None:
    taper = read_taper(fields, fields.length("length", 0.0), body.radius)
    lay = _staircase if "steps" in fields else _smooth_wall
    lay(fields, body, taper, read_cone_length(fields, taper))


def _smooth_wall(fields: MappingReader, body: BodyBuilder, taper: Taper, length: float) -> None:
    cuts = body.cuts(fields, taper.curve, length)
    filling = read_filling(fields)
    curve = body.sizes.curve(taper.curve, fields, "cone radius")
    whole_length = body.sizes.length(length, fields, "cone length")
    for start, stop, wall in spans(curve, cuts, body.z, whole_length):
        body.add_smooth(fields, "the cone", (start, stop), (Parabola.of(0.0), wall), filling)
    body.z = body.z + whole_length
    body.radius = taper.curve.ends[1]


def _staircase(fields: MappingReader, body: BodyBuilder, taper: Taper, length: float) -> None:
    radii = body.staircase(fields, taper)
    filling = read_filling(fields)
    offset = body.sizes.radius(float(radii.min()), fields, "cone radius") - radii.min()
    step = body.sizes.length(length, fields, "cone length") / len(radii)
    for number, radius in enumerate((radii + offset).tolist(), 1):
        body.lay(fields, f"step {number}", step, (0.0, radius), filling)


def _grooves(fields: MappingReader, body: BodyBuilder) -> None:
    count = fields.count("count")
    pitches = read_series(fields, "pitch", count)
    radii = read_radii(fields, "radius", count, float(pitches[1:].sum()), body.radius)
    slots = _slots(fields, pitches, radii)
    filling = read_filling(fields)
    columns = (values.tolist() for values in (pitches, radii, slots.widths, slots.depths, slots.necks, slots.rings))
    for number, (pitch, radius, width, depth, neck, ring) in enumerate(zip(*columns, strict=True), 1):
        name = f"groove {number}"
        if width >= pitch:
            fields.fail(
                f"{name} is {width:g} mm wide at a pitch of {pitch:g} mm, which leaves no tooth; narrow slot", "slot"
            )
        if neck > width * (1 + _WIDTH_ROUNDING) or ring >= depth:
            fields.fail(f"{name} needs its neck within its slot's width, and its ring under its depth", "neck")
        bottom = body.sizes.radius(radius + depth, fields, f"{name} bottom radius")
        tip = body.sizes.radius(radius, fields, f"{name} tooth radius")
        slot = body.sizes.length(width, fields, f"{name} slot width")
        mouth = body.sizes.length(neck, fields, f"{name} neck width") if ring and neck < width else slot
        if mouth < slot:
            lip = body.sizes.radius(radius + depth - ring, fields, f"{name} ring radius")
            body.add(fields, name, (body.z, body.z + slot - mouth), (lip, bottom), filling)
            body.lay(fields, name, slot - mouth, (0.0, tip), filling)
        body.lay(fields, name, min(mouth, slot), (0.0, bottom), filling)
        body.lay(fields, name, body.sizes.length(pitch - width, fields, f"{name} tooth width"), (0.0, tip), filling)
    body.radius = float(radii[-1])


def _slots(fields: MappingReader, pitches: RealArray, radii: RealArray) -> Slots:
    """The slots of a block of grooves: as they are given, or by rule from its centre frequency and mode converter."""
    count = len(pitches)
    widths = read_series(fields, "slot", count)
    loaded = "neck" in fields or "ring" in fields
    necks, rings = (
        (read_series(fields, key, count) for key in ("neck", "ring")) if loaded else (widths, np.zeros(count))
    )
    if "centre" not in fields:
        fields.refuse(("output", "converter"), "without centre, the frequency that the slots are tuned to")
        if "depth" not in fields:
            fields.fail("grooves has no depth; give depth, or centre: 12.5GHz to have it set by rule")
        return Slots(widths, read_series(fields, "depth", count), necks, rings)
    fields.refuse(("depth",), "with centre, which sets the depths by rule")
    refractive_index = read_filling(fields).eps_r ** 0.5
    wavelength = LIGHT_SPEED / fields.frequency("centre") / refractive_index
    output = LIGHT_SPEED / fields.frequency("output") / refractive_index if "output" in fields else wavelength
    if radii.min() < min(wavelength, output) / 20 or not 0.5 < output / wavelength < 2:
        fields.fail("centre and output must be frequencies that these grooves can carry; check their units", "centre")
    if "converter" not in fields:
        return Slots(widths, ruled_depths(radii, wavelength, output, 0), necks, rings)
    if fields["converter"].entries is None:
        kind = fields.choice("converter", CONVERTERS)
        converter_count = min(_CONVERTER_SLOTS, count)
        first_depth = _FIRST_DEPTH
    else:
        converter = fields.inside("converter", ("kind", "first_depth", "count"))
        kind = converter.choice("kind", CONVERTERS)
        converter_count = converter.count("count", min(_CONVERTER_SLOTS, count))
        converter.refuse(("first_depth",) if kind == "ring_loaded" else (), "on a ring-loaded converter")
        first_depth = converter.number("first_depth", 0.1, 1, _FIRST_DEPTH)
        if converter_count > count:
            converter.fail(f"the converter has {converter_count} slots, but the block has {count}; shorten it", "count")
    slots = Slots(widths, ruled_depths(radii, wavelength, output, converter_count), necks, rings)
    return with_converter(slots, kind, converter_count, pitches, wavelength, first_depth)


def _axial_grooves(fields: MappingReader, body: BodyBuilder) -> None:
    """Lays grooves that are cut backward from a face, outside the guide there. `step` leads on to the next face."""
    count = fields.count("count")
    radius = read_radius(fields, "radius", body.radius)
    walls, widths, depths = (read_series(fields, key, count).tolist() for key in ("wall", "width", "depth"))
    steps = read_series(fields, "step", count).tolist() if fields.what != "chokes" else [0.0] * count
    if not body.pieces:
        fields.fail(f"{fields.what} are cut back into the metal round the sections before them; put a section first")
    for number, (wall, width, depth, step) in enumerate(zip(walls, widths, depths, steps, strict=True), 1):
        name = f"{'groove' if step else 'choke'} {number}"
        inner, outer = _groove_radii(fields, body, name, radius + wall, radius + (wall + width))
        radius += wall + width
        bottom = body.z - body.sizes.length(depth, fields, f"{name} depth")
        if bottom <= 0:
            fields.fail(
                f"{name} is {depth:g} mm deep, and reaches back to the input; lengthen the guide before it", "depth"
            )
        for piece in body.pieces:
            if coincide(piece.stop, bottom) and max(piece.inner, inner) < min(piece.outer, outer):
                fields["depth"].warn(
                    f"the floor of {name} lies in the plane where {piece.name} of line {piece.node.line + 1} ends, "
                    "so no metal parts the two; make it shallower, unless it is meant to break through"
                )
        body.add(fields, name, (bottom, body.z), (inner, outer), read_filling(fields))
        body.choke = body.z, radius
        if step:
            body.radius = radius
            body.lay(fields, name, body.sizes.length(step, fields, f"{name} step"), (0.0, outer), read_filling(fields))


def _groove_radii(
    fields: MappingReader, body: BodyBuilder, name: str, inner: float, outer: float
) -> tuple[float, float]:
    return (
        body.sizes.radius(inner, fields, f"{name} inner radius"),
        body.sizes.radius(outer, fields, f"{name} outer radius"),
    )


def _chokes(fields: MappingReader, body: BodyBuilder) -> None:
    lay = _set_back_chokes if "set_back" in fields else _axial_grooves
    lay(fields, body)


def _set_back_chokes(fields: MappingReader, body: BodyBuilder) -> None:
    """Adds choke rings. Each lip is `set_back` behind the aperture, and its groove's floor `depth` behind that."""
    fields.refuse(FILLING_KEYS, "on chokes that are set back, whose grooves are open to the air")
    if not body.pieces:
        fields.fail("chokes stand round the sections before them; put a section first")
    count = fields.count("count")
    radius = read_radius(fields, "radius", body.choke[1] if body.choke[0] == body.z else body.radius)
    walls, widths, depths = (read_series(fields, key, count).tolist() for key in ("wall", "width", "depth"))
    set_backs = read_series(fields, "set_back", count, zero=True).tolist()
    for number, (wall, width, depth, set_back) in enumerate(zip(walls, widths, depths, set_backs, strict=True), 1):
        name = f"choke {number}"
        inner, outer = _groove_radii(fields, body, name, radius + wall, radius + (wall + width))
        radius += wall + width
        lip = body.z - body.sizes.length(set_back, fields, f"{name} set-back")
        body.rings.append(Ring(inner, outer, lip - body.sizes.length(depth, fields, f"{name} depth"), lip, fields.node))


_GROOVE_KEYS = (
    "count",
    "pitch",
    "slot",
    *either("radius"),
    "centre",
    "output",
    "converter",
    "neck",
    "ring",
    *FILLING_KEYS,
)
_CHOKE_KEYS = ("count", *either("radius"), "wall", "width", *FILLING_KEYS, "depth")
HORN_BLOCKS: dict[str, BlockReader] = {
    "": (_plain, (*CIRCULAR_KEYS, *FILLING_KEYS, "regions", "length")),
    "cone": (_cone, (*TAPER_KEYS, "steps", *FILLING_KEYS, "length")),
    "grooves": (_grooves, (*_GROOVE_KEYS, "depth")),
    "axial_grooves": (_axial_grooves, (*_CHOKE_KEYS, "step")),
    "chokes": (_chokes, (*_CHOKE_KEYS[:-1], "set_back", "depth")),
}
