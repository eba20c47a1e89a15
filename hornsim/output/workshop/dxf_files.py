"""DXF files for the workshop: true-size outlines in model space, for CAM, and the sheets in paper space."""

from collections.abc import Sequence

from ezdxf.enums import InsertUnits
from ezdxf.filemanagement import new

from hornsim.errors import warn
from hornsim.geometry.manufacture.components import Component
from hornsim.geometry.manufacture.contours import polygon_of
from hornsim.geometry.structure import Structure
from hornsim.output.dxf import dxf_bytes, outline_document
from hornsim.output.workshop.sheet.marks import Sheet
from hornsim.output.workshop.sheet.paper_space import add_sheets
from hornsim.reading.drawing.dxf.document import MAX_DRAWING_BYTES

_CHORD_MISFIT = 1e-5  # of the narrowest radius
_MOST_SHEETS = 40  # a sheet of tables takes 0.25 MB and as many seconds, so more are not even tried
_CENTRE_COLOUR = 1


def feed_dxf(structure: Structure, sheets: Sequence[Sheet]) -> bytes:
    """A feed's drawing, which reads back as that feed. It has no sheets if they are too many for that."""
    if len(sheets) <= _MOST_SHEETS:
        document = outline_document(
            structure, ["The dimensioned drawing is in paper space, from the layout Sheet 1 on."]
        )
        add_sheets(document, sheets)
        if len(content := dxf_bytes(document)) <= MAX_DRAWING_BYTES:
            return content
    warn(
        f"with its {len(sheets)} sheets the DXF would be too large to read back, so it has only the outline; "
        "for the sheets, write a .pdf"
    )
    return dxf_bytes(outline_document(structure))


def mandrel_dxf(mandrel: Component, structure: Structure, sheets: Sequence[Sheet]) -> bytes:
    """A mandrel's drawing, with its half-section in mm on the layer MANDREL."""
    document = new("R2010", setup=["linetypes"], units=InsertUnits.Millimeters)
    document.layers.add("MANDREL")
    document.layers.add("AXIS", color=_CENTRE_COLOUR, linetype="CENTER")
    corners = polygon_of(mandrel.contours[0], _CHORD_MISFIT * structure.narrowest)
    space = document.modelspace()
    space.add_lwpolyline(corners, close=True, dxfattribs={"layer": "MANDREL"})
    space.add_line((0, 0), (max(corners)[0], 0), dxfattribs={"layer": "AXIS"})
    add_sheets(document, sheets)
    return dxf_bytes(document)
