"""Metal that stands out of the aperture becomes part of the body's outline."""

from dataclasses import replace

from hornsim.geometry.merge import SAME_PLANE, Merged
from hornsim.geometry.outline import body_outline
from hornsim.geometry.polygons import boundary, rectangle, rounded
from hornsim.geometry.structure import Outline, Structure, Wall


def with_protrusion(structure: Structure, merged: Merged) -> Structure:
    """The structure with an outline that runs round whatever the rod file puts beyond the aperture."""
    if not merged.protruding:
        return structure
    piece = merged.protruding[0].piece
    shapes = [
        tuple(map(rounded, ((a, inner.start), (b, inner.end), (b, outer.end), (a, outer.start))))
        for a, b, inner, outer, _ in merged.protruding
    ]
    passes = f"{piece.name} passes the aperture (z = {structure.length:.6g} mm)"
    if not isinstance(structure.outside, Wall | Outline):
        reach = max(z for polygon in shapes for z, _ in polygon)
        piece.node.fail(
            f"{passes}, and the rod ends at z = {reach:.6g} mm; shorten it, or give the horn file an outside wall, "
            "as in outside: {wall: 2mm}, so that a rod can stand out"
        )
    curve = body_outline(structure)
    if curve[0][0] != structure.length:
        piece.node.fail(f"{passes}, where the outline has metal too; start the outline in the plane of the aperture")
    plane, rim = min(z for polygon in shapes for z, _ in polygon), curve[1][1]
    feet = [(polygon[0][1], polygon[-1][1]) for polygon in shapes if polygon[0][0] == plane]
    for inner, outer in feet if abs(plane - structure.length) <= SAME_PLANE * 10 else ():
        if outer >= rim or any(max(inner, r.inner) < min(outer, r.outer) for r in structure.mouth):
            piece.node.fail(
                f"{passes}, and starts or widens in its very plane; move that step a little to one side of the plane"
            )
    # A slab behind the aperture joins everything that stands on it into one shape.
    loops = boundary([rectangle(plane - 1, plane, 0, rim), *shapes])
    if len(loops) > 1 or abs(plane - structure.length) > SAME_PLANE * 10:
        piece.node.fail(f"{passes}, but some of the metal out there floats or is sealed; join it to a rod inside")
    loop = loops[0]
    start = loop.index(max(point for point in loop if point[1] == 0))
    front = (loop[start:] + loop[:start])[: (loop.index(rounded((plane, rim))) - start) % len(loop)]
    points = [(structure.length if z == plane else z, r) for z, r in front]
    return replace(structure, outside=Outline((*points, *curve[1:])))
