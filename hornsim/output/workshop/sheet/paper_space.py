"""Sheets as the paper-space layouts of a DXF file, with dimensions that a CAD program knows for dimensions."""

import cmath
import math
from collections.abc import Iterable, Sequence

from ezdxf.document import Drawing
from ezdxf.enums import TextEntityAlignment
from ezdxf.layouts.base import BaseLayout

from hornsim.output.dxf import literal
from hornsim.output.workshop.sheet.marks import (
    ARROW_LENGTH,
    DIAMETER_SIGN,
    TEXT_HEIGHT,
    Arrowhead,
    Hatching,
    Lettering,
    LinearDimension,
    Mark,
    Pen,
    Sheet,
    Stroke,
)

_STYLE = "HORNSIM"  # of text and of dimensions
_PEN_LAYERS = {
    Pen.FRAME: "SHEET_FRAME",
    Pen.OUTLINE: "SHEET_OUTLINES",
    Pen.FINE_OUTLINE: "SHEET_FINE_OUTLINES",
    Pen.THIN: "SHEET_THIN_LINES",
    Pen.CENTRE: "SHEET_CENTRE_LINES",
}
_HATCHING, _TEXT, _DIMENSIONS = "SHEET_HATCHING", "SHEET_TEXT", "SHEET_DIMENSIONS"
_ALIGNMENTS = {
    "left": TextEntityAlignment.LEFT,
    "centre": TextEntityAlignment.CENTER,
    "right": TextEntityAlignment.RIGHT,
}
_DIMENSION_STYLE = {
    "dimtxt": TEXT_HEIGHT,
    "dimasz": ARROW_LENGTH,
    "dimtxsty": _STYLE,
    "dimtad": 1,  # the text stands over its line
    "dimzin": 0,  # and keeps its trailing zeros
    "dimdsep": ord("."),
}
_LINEWEIGHTS_IN_A_MM = 100
_CENTRE_SCALE = 3.0  # the long dash of the CENTER line type is then about 10 mm
_CUSTOM_PATTERN = 2


def add_sheets(document: Drawing, sheets: Sequence[Sheet]) -> None:
    """Adds the layouts "Sheet 1", "Sheet 2" and so on.

    The document's own empty layout stays the active one. That one's entities are stored among model space's, where a
    simple reader, such as a CAM program's, would take them for part of the outline.
    """
    document.styles.add(_STYLE, font="arial.ttf")
    document.dimstyles.add(_STYLE, dxfattribs=_DIMENSION_STYLE)
    pens = {name: pen for pen, name in _PEN_LAYERS.items()} | dict.fromkeys((_HATCHING, _TEXT, _DIMENSIONS), Pen.THIN)
    for name, pen in pens.items():
        linetype = "CENTER" if pen is Pen.CENTRE else "Continuous"
        document.layers.add(name, lineweight=round(pen.value * _LINEWEIGHTS_IN_A_MM), linetype=linetype)
    empty = document.layouts.active_layout()
    for number, sheet in enumerate(sheets, 1):
        layout = document.layouts.new(f"Sheet {number}")
        layout.page_setup(size=(sheet.size.real, sheet.size.imag), margins=(0, 0, 0, 0), units="mm")
        for marks, origin in sheet.panels:
            _add(marks, origin, layout, document)
        layout.dxf.taborder = number
    empty.dxf.taborder = len(sheets) + 1
    document.header["$LWDISPLAY"] = 1


def _add(marks: Iterable[Mark], origin: complex, layout: BaseLayout, document: Drawing) -> None:
    def placed(*points: complex) -> list[tuple[float, float]]:
        return [(point.real + origin.real, point.imag + origin.imag) for point in points]

    for mark in marks:
        match mark:
            case Stroke():
                attributes = {"layer": _PEN_LAYERS[mark.pen], "ltscale": _CENTRE_SCALE if mark.pen is Pen.CENTRE else 1}
                layout.add_lwpolyline(placed(*mark.points), dxfattribs=attributes)
            case Arrowhead():
                layout.add_solid(placed(*mark.points), dxfattribs={"layer": _PEN_LAYERS[Pen.THIN]})
            case Lettering():
                text = layout.add_text(literal(mark.text), height=mark.height, rotation=90 if mark.is_upright else 0)
                text.update_dxf_attribs({"layer": _TEXT, "style": _STYLE})
                text.set_placement(placed(mark.at)[0], align=_ALIGNMENTS[mark.align])
            case Hatching():
                hatch = layout.add_hatch(dxfattribs={"layer": _HATCHING})
                hatch.set_pattern_fill("SECTION", definition=[_pattern_line(each, mark.pitch) for each in mark.angles])
                hatch.dxf.pattern_type = _CUSTOM_PATTERN
                for loop in mark.loops:
                    hatch.paths.add_polyline_path(placed(*loop))
            case LinearDimension():
                place, first, second, middle = placed(
                    mark.place, mark.first, mark.second, sum(mark.lettering.points) / 2
                )
                style = layout.add_linear_dim(
                    place,
                    first,
                    second,
                    text=f"{mark.prefix.replace(DIAMETER_SIGN, '%%c')}<>",
                    angle=90 if mark.is_upright else 0,
                    dimstyle=_STYLE,
                    override={"dimlfac": mark.factor, "dimdec": mark.decimals},
                    dxfattribs={"layer": _DIMENSIONS, "text_midpoint": middle},
                )
                # A dimension shows a block until a CAD program draws it anew. This one has the marks of the PDF.
                block = document.blocks.new_anonymous_block("D")
                _add(mark.marks, origin, block, document)
                style.dimension.dxf.geometry = block.name
                style.commit()


def _pattern_line(angle: float, pitch: float) -> list[object]:
    """An unbroken line of a hatch pattern: its angle, a point on it, the step to the next, and no dashes."""
    step = cmath.rect(pitch, math.radians(angle + 90))
    return [angle, (0.0, 0.0), (step.real, step.imag), []]
