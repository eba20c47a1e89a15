"""The DXF file from which a platelet horn's plates are cut."""

import math
from collections.abc import Sequence
from itertools import groupby

from ezdxf.enums import InsertUnits, TextEntityAlignment
from ezdxf.filemanagement import new
from ezdxf.layouts.layout import Modelspace

from hornsim.geometry.manufacture.blank import Blank
from hornsim.geometry.parts.curves import Arc
from hornsim.geometry.transition.blocks import Prism
from hornsim.geometry.transition.shapes import Circle
from hornsim.geometry.transition_air.openings import loop_sides, prism_openings
from hornsim.output.dxf import dxf_bytes
from hornsim.output.workshop.measure import Measure

_LAYER_COLOURS = {"RIMS": 7, "OPENINGS": 4, "DOWELS": 1, "BOLTS": 3, "NUMBERS": 2, "NOTES": 8}
_PITCH = 2.2  # radii between the centres of two plates, which leaves a web for the cutter
_NOTE_HEIGHT = 0.2  # radii


def cutting_dxf(plates: Sequence[Prism], blank: Blank, measure: Measure) -> bytes:
    """Every plate at true size, seen from the aperture, in rows. Those of one thickness lie together under a note.

    It is in inches for a design in inches or mils, and otherwise in mm: a cutter knows no other unit.
    """
    in_inches = measure.unit in ("in", "mil")
    document = new("R2010", units=InsertUnits.Inches if in_inches else InsertUnits.Millimeters)
    for layer, colour in _LAYER_COLOURS.items():
        document.layers.add(layer, color=colour)
    cutter = _Cutter(document.modelspace(), blank, 25.4 if in_inches else 1.0)
    pitch = math.ceil(_PITCH * blank.radius)
    across = math.ceil(math.sqrt(len(plates)))
    top = 0.0
    by_thickness = sorted(enumerate(plates, 1), key=lambda numbered: numbered[1].length)
    for thickness, group in groupby(by_thickness, lambda numbered: numbered[1].length):
        alike = list(group)
        heading = f"{len(alike)} x {measure.figure(thickness)} {measure.unit} thick"
        cutter.text(heading, 1j * top, _NOTE_HEIGHT * blank.radius, "NOTES", TextEntityAlignment.LEFT)
        for place, (number, plate) in enumerate(alike):
            row, column = divmod(place, across)
            cutter.plate(number, plate, complex(pitch * (column + 0.5), top - pitch * (row + 0.5)))
        top -= pitch * (math.ceil(len(alike) / across) + 0.5)
    document.set_modelspace_vport(-top / cutter.unit, (across * pitch / 2 / cutter.unit, top / 2 / cutter.unit))
    return dxf_bytes(document)


class _Cutter:
    """Draws plates whose sizes are in mm, in a file whose unit is `unit` mm. A point is x + jy."""

    def __init__(self, space: Modelspace, blank: Blank, unit: float) -> None:
        self.unit = unit
        self._space = space
        self._blank = blank

    def plate(self, number: int, plate: Prism, centre: complex) -> None:
        blank = self._blank
        self._circle(centre, blank.radius, "RIMS")
        for hole in blank.holes:
            self._circle(centre + hole.centre, hole.diameter / 2, "DOWELS" if hole.is_dowel else "BOLTS")
        if isinstance(plate.shape, Circle) and not plate.shape.flats and not plate.septum:
            self._circle(centre + complex(*plate.offset), plate.shape.radius, "OPENINGS")
        else:
            for sides in map(loop_sides, prism_openings(plate)):
                corners = [
                    (*self._point(centre + side.centre + side.spoke), math.tan(side.turn / 4))
                    if isinstance(side, Arc)
                    else (*self._point(centre + side.start), 0.0)
                    for side in sides
                ]
                self._space.add_lwpolyline(corners, format="xyb", close=True, dxfattribs={"layer": "OPENINGS"})
        place = centre - 1j * blank.pitch_radius
        self.text(str(number), place, blank.dowel_diameter, "NUMBERS", TextEntityAlignment.MIDDLE_CENTER)

    def text(self, text: str, at: complex, height: float, layer: str, align: TextEntityAlignment) -> None:
        entity = self._space.add_text(text, height=height / self.unit, dxfattribs={"layer": layer})
        entity.set_placement(self._point(at), align=align)

    def _circle(self, centre: complex, radius: float, layer: str) -> None:
        self._space.add_circle(self._point(centre), radius / self.unit, dxfattribs={"layer": layer})

    def _point(self, point: complex) -> tuple[float, float]:
        return point.real / self.unit, point.imag / self.unit
