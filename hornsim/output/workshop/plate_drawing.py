"""The list and the drawing of a platelet horn, with the dowel holes that align its plates. Lengths are in mm."""

import math
from collections.abc import Iterator
from itertools import accumulate

import shapely

from hornsim.geometry.manufacture.blank import blank_for
from hornsim.geometry.manufacture.components import Component
from hornsim.geometry.manufacture.features import HORN
from hornsim.geometry.manufacture.plates import plates, transition_plates
from hornsim.geometry.manufacture.stock import Stock
from hornsim.geometry.metal import metal
from hornsim.geometry.structure import Structure
from hornsim.geometry.transition_air.cuts import AxialPlane, axial_cut
from hornsim.geometry.transition_air.openings import opening_polygon, prism_openings
from hornsim.output.workshop.measure import Measure, scale_text
from hornsim.output.workshop.schedule import Dimension, Schedule, ScheduleRow, outline_schedule, prism_values
from hornsim.output.workshop.section_view import Callout, CutArea, SectionView
from hornsim.output.workshop.sheet.layout import TitleBlock, laid_out, notes
from hornsim.output.workshop.sheet.marks import DIAMETER_SIGN, Mark, Sheet
from hornsim.output.workshop.specification import DrawingSpecification, materials_of, paper_for, title_block
from hornsim.output.workshop.tables import sheet_tables
from hornsim.output.workshop.transition_views import BLOCK_CONVENTIONS

_STACK_ROOM = 330 + 150j  # mm of paper
_FACE_ROOM = 110 + 110j


class PlateDrawing:
    """The plates of a feed, numbered from the connector, with their tables and their sheets."""

    def __init__(self, structure: Structure, specification: DrawingSpecification, stock: Stock | None) -> None:
        self.measure = Measure.of(structure)
        self.plates = plates(structure, stock)
        self.blank = blank_for(structure, self.plates)
        self._structure = structure
        self._specification = specification
        first = -math.fsum(prism.length for prism in transition_plates(structure))
        self._planes = list(accumulate((plate.length for plate in self.plates), initial=first))
        self.schedules = list(self._schedules())

    def title_block(self) -> TitleBlock:
        """What each sheet says at its foot."""
        material = materials_of([Component(HORN, (), conductivity=self._structure.conductivity)])
        return title_block(self._structure, "plates", material, self._specification)

    def sheets(self) -> list[Sheet]:
        """A section through the stack, the face of its first plate, and the list."""
        stack = self._stack_view()
        groups = [stack.titled("THE STACK AT y = 0, x UP"), notes("NOTES", self._notes()), self._face_view()]
        groups += sheet_tables(self.schedules[::-1], self.measure, self._specification)
        return laid_out(groups, paper_for(self._structure), self.title_block(), scale_text(stack.scale))

    def dxf(self) -> bytes:
        """The DXF file to cut the plates from."""
        from hornsim.output.workshop.cutting import cutting_dxf  # ezdxf is slow to load

        return cutting_dxf(self.plates, self.blank, self.measure)

    def _schedules(self) -> Iterator[Schedule]:
        rows = [
            ScheduleRow(
                str(number),
                f"plate {number}",
                {Dimension.Z: z, Dimension.THICKNESS: plate.length} | prism_values(plate),
            )
            for number, (plate, z) in enumerate(zip(self.plates, self._planes, strict=False), 1)
        ]
        yield Schedule("plates", "plates", rows)
        for row, plate in zip(rows, self.plates, strict=True):
            yield from outline_schedule(row, plate.shape)
        shared = [ScheduleRow("rim", "rim", {Dimension.DIAMETER: 2 * self.blank.radius})]
        for name, centre, diameter in self.blank.holes:
            shared.append(
                ScheduleRow(
                    name, name, {Dimension.DIAMETER: diameter, Dimension.X: centre.real, Dimension.Y: centre.imag}
                )
            )
        yield Schedule("every plate", "every plate", shared)

    def _stack_view(self) -> SectionView:
        radius = self.blank.radius
        areas = []
        for number, (plate, stop) in enumerate(zip(self.plates, self._planes[1:], strict=True)):
            air = axial_cut([plate], self._structure.inlet, AxialPlane.X, radius)
            region = shapely.affinity.translate(shapely.box(-plate.length, -radius, 0, radius).difference(air), stop)
            areas.append(CutArea(region, (135,) if number % 2 else (45,)))
        view = SectionView(areas, self.measure, _STACK_ROOM)
        first, last = self._planes[0], self._planes[-1]
        view.length((first, -radius), (last, -radius))
        view.height((last, -radius), (last, radius), "right", DIAMETER_SIGN)
        middles = (z + plate.length / 2 for plate, z in zip(self.plates, self._planes, strict=False))
        view.label(Callout(str(number), (z, radius), "plates", number) for number, z in enumerate(middles, 1))
        return view

    def _face_view(self) -> list[Mark]:
        holes = self.blank.holes
        openings = [shapely.Point(at.real, at.imag).buffer(diameter / 2) for _, at, diameter in holes]
        openings.append(opening_polygon(prism_openings(self.plates[0])))
        disk = shapely.Point(0, 0).buffer(self.blank.radius, quad_segs=45)
        view = SectionView([CutArea(disk.difference(shapely.union_all(openings)), (45,))], self.measure, _FACE_ROOM)
        view.centre_line((0.0, view.window.bottom), (0.0, view.window.top))
        view.length((-self.blank.pitch_radius, 0.0), (self.blank.pitch_radius, 0.0))
        dowels = (hole for hole in holes if hole.is_dowel)
        view.label(Callout(name, (at.real, at.imag + diameter / 2)) for name, at, diameter in dowels)
        return view.titled("PLATE 1", "seen from the aperture, x right, y up")

    def _notes(self) -> list[str]:
        structure = self._structure
        found = [
            f"Dimensions are in {self.measure.unit_name}. Do not scale. Stack the plates in order, with "
            "their numbers towards the aperture.",
            "Every plate has the same rim, three dowel holes and four bolt holes. The dowels are not evenly spaced, "
            "so a plate fits them only one way. The stack's section does not show these holes.",
            "The calculation takes the plates as in perfect contact. Lap them flat, and clamp or bond them.",
        ]
        is_filled = any(region.eps_r != 1 for section in structure.sections for region in section.regions)
        if structure.parts or is_filled or metal(structure).rods:
            found.append("Rods, fillings and parts are not plates. They are on the drawing of the feed.")
        return [*found, BLOCK_CONVENTIONS] if transition_plates(structure) else found
