"""The entries of a rod file's `sections`."""

import numpy as np

from hornsim.arrays import Array, RealArray
from hornsim.geometry.pieces import Filling
from hornsim.geometry.walls.parabola import Parabola
from hornsim.geometry.walls.smooth import Curve, spans
from hornsim.reading.horn.body import BodyBuilder, read_cone_length
from hornsim.reading.horn.horn_blocks import BlockReader
from hornsim.reading.horn.radii import either, read_radius
from hornsim.reading.horn.tapers import TAPER_KEYS, Taper, read_radii, read_series, read_taper
from hornsim.reading.materials import FILLING_KEYS, read_filling
from hornsim.reading.yamlfile.mapping import MappingReader

_PINHOLE = 1e-3  # of the wall: a bore that closes to a point keeps this radius, which no wave can tell from none
_WALL_TOO_THICK = "the wall is thicker than the cone's least radius; thin it, or leave it out for a solid cone"


def _bore_filling(fields: MappingReader, bore: float) -> Filling | None:
    if not any(key in fields for key in FILLING_KEYS):
        return None
    if not bore:
        fields.fail("a rod is metal, and eps_r fills only the bore of a tube; give a bore, or fill the horn's section")
    return read_filling(fields)


def _refuse_bore(fields: MappingReader, name: str, bore: float, radius: float) -> None:
    fields.fail(
        f"{name} has a bore of {bore:g} mm in a radius of {radius:g} mm; bore is the inner radius, so make it less"
    )


def _lay(fields: MappingReader, body: BodyBuilder, name: str, length: float, bore: float, radius: float) -> None:
    if bore >= radius:
        _refuse_bore(fields, name, bore, radius)
    body.lay(fields, name, length, (bore, radius), _bore_filling(fields, bore))


def _straight(fields: MappingReader, body: BodyBuilder, bore: float, radius: float) -> None:
    body.radius = radius
    length = body.sizes.length(fields.length("length"), fields, "length")
    if radius or bore:
        sized = (
            body.sizes.radius(bore, fields, "bore", is_plain=True),
            body.sizes.radius(radius, fields, "radius", is_plain=True),
        )
        _lay(fields, body, "the tube" if bore else "the rod", length, *sized)
    else:
        body.z += length


def _plain(fields: MappingReader, body: BodyBuilder) -> None:
    _straight(fields, body, read_radius(fields, "bore", 0.0, zero=True), read_radius(fields, "radius", zero=True))


def _tube(fields: MappingReader, body: BodyBuilder) -> None:
    bore = read_radius(fields, "bore")
    _straight(fields, body, bore, bore + fields.length("wall"))


def _cone(fields: MappingReader, body: BodyBuilder) -> None:
    """Lays a cone whose outside is the taper. `bore` leaves a straight hole in it, and `wall` one that follows it."""
    taper = read_taper(fields, fields.length("length", 0.0), body.radius, zero=True)
    fields.refuse(either("bore") if "wall" in fields else (), "beside wall")
    lay = _staircase if "steps" in fields else _smooth_wall
    lay(fields, body, taper, read_cone_length(fields, taper))


def _smooth_wall(fields: MappingReader, body: BodyBuilder, taper: Taper, length: float) -> None:
    drawn = taper.curve
    whole_length = body.sizes.length(length, fields, "cone length")
    cuts = body.cuts(fields, drawn, length)
    outside = body.sizes.curve(drawn, fields, "cone radius")
    if "wall" in fields:
        hole = _hole(fields, body, drawn)
        bores = [span.wall for span in spans(hole, cuts, body.z, whole_length)]
    else:
        bore = read_radius(fields, "bore", 0.0, zero=True)
        edges = [sized for end, sized in zip(drawn.ends, outside.ends, strict=True) if end == bore]
        hole_radius = min(edges) if edges else body.sizes.radius(bore, fields, "cone bore")  # a knife edge stays one
        bores = [Parabola.of(hole_radius)] * len(cuts.stretch)
    filling = _bore_filling(fields, bores[0].middle)
    for inner, (start, stop, outer) in zip(bores, spans(outside, cuts, body.z, whole_length), strict=True):
        metal = outer.minus(inner).rounded()
        if inner.middle and (metal.least < 0 or not metal.middle):  # it may come to a knife edge
            _refuse_bore(fields, "the cone", inner.at(metal.least_at), outer.at(metal.least_at))
        if outer.middle > 0:
            body.add_smooth(fields, "the cone", (start, stop), (inner, outer), filling)
    body.z = body.z + whole_length
    body.radius = drawn.ends[1]


def _hole(fields: MappingReader, body: BodyBuilder, outside: Curve) -> Curve:
    """The bore that `wall` leaves."""
    thickness = fields.length("wall")

    def within(stretch: Array, u: RealArray) -> RealArray:
        radii = outside.within(stretch, u) - thickness
        if radii.min() < -_PINHOLE * thickness:
            fields.fail(_WALL_TOO_THICK, "wall")
        return np.maximum(radii, 0.0)

    sized = body.sizes.curve(Curve(outside.knots, within), fields, "cone bore")
    return Curve(sized.knots, lambda stretch, u: np.maximum(sized.within(stretch, u), _PINHOLE * thickness))


def _staircase(fields: MappingReader, body: BodyBuilder, taper: Taper, length: float) -> None:
    radii = body.staircase(fields, taper)
    bores = (
        radii - fields.length("wall")
        if "wall" in fields
        else np.full_like(radii, read_radius(fields, "bore", 0.0, zero=True))
    )
    if "wall" in fields and bores.min() <= 0:
        fields.fail(_WALL_TOO_THICK, "wall")
    bores += body.sizes.radius(float(bores.max()), fields, "cone bore") - bores.max()
    radii = radii + body.sizes.radius(float(radii.max()), fields, "cone radius") - radii.max()
    step = body.sizes.length(length, fields, "cone length") / len(radii)
    for number, (bore, radius) in enumerate(zip(bores.tolist(), radii.tolist(), strict=True), 1):
        if radius > 0:
            _lay(fields, body, f"step {number}", step, max(bore, 0.0), radius)
        else:  # the tip was given a radius of its own
            body.z += step


def _disks(fields: MappingReader, body: BodyBuilder) -> None:
    count = fields.count("count")
    periods, thicknesses = (read_series(fields, key, count).tolist() for key in ("period", "thickness"))
    rods = read_radii(fields, "rod", count, sum(periods[1:]), body.radius).tolist()
    radii = read_radii(fields, "radius", count, sum(periods[1:]), body.radius).tolist()
    bore = body.sizes.radius(read_radius(fields, "bore", 0.0, zero=True), fields, "bore")
    for number, (period, thickness, rod, radius) in enumerate(zip(periods, thicknesses, rods, radii, strict=True), 1):
        name = f"disk {number}"
        if thickness >= period:
            fields.fail(f"{name} is {thickness:g} mm thick at a period of {period:g} mm; leave a gap", "thickness")
        if radius < rod:
            fields.fail(f"{name} (radius {radius:g} mm) is smaller than its rod ({rod:g} mm); swap them", "radius")
        length = body.sizes.length(thickness, fields, f"{name} thickness")
        _lay(fields, body, name, length, bore, body.sizes.radius(radius, fields, f"{name} radius"))
        length = body.sizes.length(period - thickness, fields, f"{name} gap")
        _lay(fields, body, f"the rod after {name}", length, bore, body.sizes.radius(rod, fields, f"{name} rod radius"))
    body.radius = rods[-1]


ROD_BLOCKS: dict[str, BlockReader] = {
    "": (_plain, (*either("radius", "bore"), *FILLING_KEYS, "length")),
    "tube": (_tube, (*either("bore"), "wall", *FILLING_KEYS, "length")),
    "cone": (_cone, (*TAPER_KEYS, "steps", *either("bore"), "wall", *FILLING_KEYS, "length")),
    "disks": (_disks, ("count", "period", "thickness", *either("rod", "bore"), *FILLING_KEYS, *either("radius")[::-1])),
}
