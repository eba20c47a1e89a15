"""The half cross-section as closed outlines, which a CAD program can revolve about the x axis."""

import io
from collections.abc import Sequence

from ezdxf.document import Drawing
from ezdxf.entities.lwpolyline import LWPolyline
from ezdxf.enums import InsertUnits
from ezdxf.filemanagement import new

from hornsim.geometry.metal import dielectrics, metal
from hornsim.geometry.parts.trimmed import cut_parts, flattened
from hornsim.geometry.polygons import Polygon, area, sides
from hornsim.geometry.structure import Structure
from hornsim.geometry.walls.paths import open_space_shapes
from hornsim.output.non_axisymmetric import non_axisymmetric_lines
from hornsim.reading.drawing.dxf.record import mark_material, write_record
from hornsim.reading.drawing.materials import Material

_LAYER_COLOURS = {"HORN": 7, "ROD": 30, "DIELECTRIC": 4, "AXIS": 1, "NOTES": 8}
_PARTS_COLOUR = 3
_LONGEST_NOTE = 200
_MOST_FILLING_NOTES = 10
_ARC_STEP = 0.05  # radians: fine enough to tell the extent of an outline, and which way round it runs


def outline_document(structure: Structure, remarks: Sequence[str] = ()) -> Drawing:
    """Model space in mm, with x from the input and y the radius. A curve is arcs, whose chords are within 1 µm of it.

    The remarks follow its own notes.
    """
    document = new("R2010", setup=["linetypes"], units=InsertUnits.Millimeters)
    for layer, colour in _LAYER_COLOURS.items():
        document.layers.add(layer, color=colour)
    space = document.modelspace()
    body = metal(structure)
    fillings = dielectrics(structure)
    bulges = {chord: bulge for side in open_space_shapes(structure) for chord, bulge in side.bulges.items()}

    def add_outline(layer: str, polygon: Polygon) -> LWPolyline:
        corners = [(*side[0], bulges.get(side, 0.0)) for side in sides(polygon)]
        return space.add_lwpolyline(corners, format="xyb", close=True, dxfattribs={"layer": layer})

    for layer, polygons in (("HORN", (body.horn, *body.holes)), ("ROD", body.rods)):
        for polygon in polygons:
            add_outline(layer, polygon)
    for filling in fillings:
        for polygon in filling.polygons:
            mark_material(add_outline("DIELECTRIC", polygon), Material(filling.eps_r, filling.loss_tangent))
    cut = cut_parts(structure)
    if cut:
        document.layers.add("PARTS", color=_PARTS_COLOUR)
    for part, loops in cut:
        # A hole needs no outline: it is metal, or a later part.
        for loop in (loop for loop in loops if area(flattened(loop, _ARC_STEP)) > 0):
            outline = space.add_lwpolyline(loop, format="xyb", close=True, dxfattribs={"layer": "PARTS"})
            mark_material(outline, Material(part.eps_r, part.loss_tangent, True, part.is_metal))
    write_record(document, structure, non_axisymmetric_lines(structure))
    shapes = [*body.polygons, *(flattened(loop, _ARC_STEP) for _, loops in cut for loop in loops)]
    length, radius = (max(point[n] for polygon in shapes for point in polygon) for n in (0, 1))
    space.add_line((-0.03 * length, 0), (1.03 * length, 0), dxfattribs={"layer": "AXIS", "linetype": "CENTER"})
    notes = [structure.name] if structure.name else []
    notes.append("Dimensions in mm. Revolve about the axis.")
    if structure.transition:
        notes.append("The transition before x = 0 is not round, so it is stored in this file and not outlined.")
    if body.nominal_wall is not None:
        notes.append(f"The outside is not part of the design; it is drawn {body.nominal_wall:g} mm thick.")
    notes += [f"Dielectric: eps_r = {filling.eps_r:g}" for filling in fillings[:_MOST_FILLING_NOTES]]
    materials = dict.fromkeys("metal" if part.is_metal else f"eps_r {part.eps_r:g}" for part, _ in cut)
    if cut:
        notes.append(f"Parts: {', '.join(materials)}")
    height = max(length, radius) / 60
    for line, note in enumerate([*notes, *remarks], 2):
        space.add_text(literal(note), height=height, dxfattribs={"layer": "NOTES", "insert": (0, -1.6 * height * line)})
    document.set_modelspace_vport(1.3 * max(length, radius), (length / 2, radius / 2))
    return document


def dxf_bytes(document: Drawing) -> bytes:
    """The content of its file."""
    text = io.StringIO()
    document.write(text)
    return document.encode(text.getvalue())


def literal(text: str) -> str:
    """A user's text, escaped. DXF gives ^, %% and \\U+ meanings of their own, and has no line break within a value."""
    line = "".join(character if character.isprintable() else " " for character in text[:_LONGEST_NOTE])
    return line.replace("^", "^ ").replace("%%", "%%%%%%").replace("\\U+", "\\U+005CU+").replace("\\M+", "\\U+005CM+")
