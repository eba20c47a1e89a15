"""Metal that stands out of the aperture becomes part of the body's outline."""

from dataclasses import replace

from hornsim.errors import warn
from hornsim.geometry.coincidence import TYPED_PLACE
from hornsim.geometry.merge import Merged, Slice
from hornsim.geometry.outside.kinds import Outline
from hornsim.geometry.pieces import Filling
from hornsim.geometry.polygons import Polygon, boundary, rectangle, rounded
from hornsim.geometry.structure import Structure
from hornsim.geometry.walls.parabola import Span
from hornsim.geometry.walls.paths import Face, wall_shapes

_MISFIT = 1e-5  # wavelengths: chords this close to a curved rod change the waves by about 1e-5
_MOST_CHORDS = 300  # on the curves of all that stands out; the method of moments meshes each


def with_protrusion(structure: Structure, merged: Merged, wavelength: float) -> Structure:
    """The structure with an outline that runs round the rod's metal beyond the aperture. `wavelength` is in mm."""
    if not merged.protruding:
        return structure
    piece = merged.protruding[0].piece
    passes = f"{piece.name} passes the aperture (z = {structure.length:.6g} mm)"
    if not structure.has_body:
        reach = merged.protruding[-1].stop
        piece.node.fail(
            f"{passes}, and the rod ends at z = {reach:.6g} mm; shorten it, or give the horn file an outside wall, "
            "as in outside: {wall: 2mm}, so that a rod can stand out"
        )
    curve = structure.body_outline
    if curve[0][0] != structure.length:
        piece.node.fail(f"{passes}, where the outline has metal too; start the outline in the plane of the aperture")
    plane = rounded((merged.protruding[0].start, 0))[0]
    rim = curve[1][1]
    feet = [
        (foot.inner.start, foot.outer.start) for foot in merged.protruding if foot.start == merged.protruding[0].start
    ]
    stands_on_aperture = abs(plane - structure.length) <= TYPED_PLACE
    for inner, outer in feet:
        covers_opening = any(max(inner, r.inner) < min(outer, r.outer) for r in structure.mouth)
        if stands_on_aperture and (outer >= rim or covers_opening):
            piece.node.fail(
                f"{passes}, and starts or widens in its very plane; move that step a little to one side of the plane"
            )
    # A slab behind the aperture joins everything that stands on it into one shape.
    loops = boundary([rectangle(plane - 1, plane, 0, rim), *_shapes(merged.protruding, wavelength)])
    if len(loops) > 1 or not stands_on_aperture:
        piece.node.fail(f"{passes}, but some of the metal out there floats or is sealed; join it to a rod inside")
    loop = loops[0]
    start = loop.index(max(point for point in loop if point[1] == 0))
    front = (loop[start:] + loop[:start])[: (loop.index(rounded((plane, rim))) - start) % len(loop)]
    points = [(structure.length if z == plane else z, r) for z, r in front]
    return replace(structure, outside=Outline((*points, *curve[1:])))


def _shapes(metal: list[Slice], wavelength: float) -> list[Polygon]:
    """Polygons that sum to the protruding metal, with chords for its curves."""
    faces = [
        Face(Span(part.start, part.stop, wall), is_outer, Filling())
        for part in metal
        for wall, is_outer in ((part.inner, False), (part.outer, True))
    ]
    misfit = _MISFIT
    while True:
        shapes = [side.shape for side in wall_shapes(faces, misfit * wavelength)]
        if sum(len(shape) - 4 for shape in shapes) <= _MOST_CHORDS:
            break
        misfit *= 2
    if misfit > 2 * _MISFIT:
        message = (
            f"the curves of the rod that stands out are solved as straight runs within {misfit * wavelength:.2g} mm of "
            f"them, which may change the waves by {4 * misfit:.0e} more than error says; give the cones steps, or a "
            "table of fewer points, to say exactly what is meant"
        )
        warn(message)
    return shapes
