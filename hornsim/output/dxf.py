"""The half cross-section as closed outlines, which a CAD program can revolve about the x axis."""

import io

from ezdxf.enums import InsertUnits
from ezdxf.filemanagement import new

from hornsim.geometry.metal import dielectrics, metal
from hornsim.geometry.structure import Structure

_LAYER_COLOURS = {"HORN": 7, "ROD": 30, "DIELECTRIC": 4, "AXIS": 1, "NOTES": 8}
_LONGEST_NOTE = 200


def dxf_bytes(structure: Structure) -> bytes:
    """In mm, with x from the input and y the radius."""
    document, body = new("R2010", setup=["linetypes"], units=InsertUnits.Millimeters), metal(structure)
    for layer, colour in _LAYER_COLOURS.items():
        document.layers.add(layer, color=colour)
    space, fillings = document.modelspace(), dielectrics(structure)
    outlines = [("HORN", polygon) for polygon in (body.horn, *body.holes)] + [("ROD", rod) for rod in body.rods]
    outlines += [("DIELECTRIC", polygon) for filling in fillings for polygon in filling.polygons]
    for layer, polygon in outlines:
        space.add_lwpolyline(polygon, close=True, dxfattribs={"layer": layer})
    length, radius = (max(point[n] for polygon in body.polygons for point in polygon) for n in (0, 1))
    space.add_line((-0.03 * length, 0), (1.03 * length, 0), dxfattribs={"layer": "AXIS", "linetype": "CENTER"})
    notes = [structure.name] if structure.name else []
    notes.append("Dimensions in mm. Revolve about the axis.")
    if body.nominal_wall is not None:
        notes.append(f"The outside is not part of the design; it is drawn {body.nominal_wall:g} mm thick.")
    notes += [f"Dielectric: eps_r = {filling.eps_r:g}" for filling in fillings[:10]]
    height = max(length, radius) / 60
    for line, note in enumerate(notes, 2):
        space.add_text(
            _literal(note), height=height, dxfattribs={"layer": "NOTES", "insert": (0, -1.6 * height * line)}
        )
    document.set_modelspace_vport(1.3 * max(length, radius), (length / 2, radius / 2))
    text = io.StringIO()
    document.write(text)
    return document.encode(text.getvalue())


def _literal(text: str) -> str:
    """DXF gives ^, %% and \\U+ meanings of their own, and has no line break within a value."""
    line = "".join(character if character.isprintable() else " " for character in text[:_LONGEST_NOTE])
    return line.replace("^", "^ ").replace("%%", "%%%%%%").replace("\\U+", "\\U+005CU+").replace("\\M+", "\\U+005CM+")
