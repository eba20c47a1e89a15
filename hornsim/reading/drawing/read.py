"""From a DXF file to a structure."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import numpy as np
import shapely
from shapely import Geometry
from shapely.errors import GEOSException

from hornsim.errors import InputError
from hornsim.geometry.coincidence import SAME_PLACE
from hornsim.geometry.outside.outline import check_outline
from hornsim.geometry.structure import Outside, Structure
from hornsim.geometry.walls.smooth import cutting_wavelength
from hornsim.reading.drawing.areas import middle, polygons, solid, union
from hornsim.reading.drawing.body import drawn_outline, floating_metal, outside_as_written, without_back_grooves
from hornsim.reading.drawing.dielectrics import fills_whole_regions, material_areas
from hornsim.reading.drawing.dxf.document import drawing_unit, ezdxf_faults, open_drawing
from hornsim.reading.drawing.dxf.entities import sort_entities
from hornsim.reading.drawing.dxf.record import DrawingRecord, read_record
from hornsim.reading.drawing.leftovers import warn_of_dimensions, warn_of_leftovers
from hornsim.reading.drawing.locate import DrawnFeed, Linework, find_feed
from hornsim.reading.drawing.materials import METAL, MaterialArea, parts_of
from hornsim.reading.drawing.polylines import DrawnCurve, Polyline, points_of
from hornsim.reading.drawing.sides import Sides
from hornsim.reading.drawing.slices import filled, slices, with_undercuts_opened
from hornsim.reading.quantities import parse_frequencies
from hornsim.reading.setting_lines import SettingLine

_OWN_NOTE = "Dimensions in mm. Revolve about the axis."
_NOMINAL_NOTE = "The outside is not part of the design"
_LEAST_INPUT, _MOST_INPUT = 0.02, 2000.0  # mm of radius: a guide for 5 THz, and one for 50 MHz


class DrawingDesign(NamedTuple):
    """A drawing's round feed, and what its record holds beyond that, for the horn file's reader to add."""

    structure: Structure
    non_axisymmetric: tuple[SettingLine, ...]


def read_drawing(path: Path, units: str | None = None) -> DrawingDesign:
    """Reads a feed from a DXF of its section. `units` overrules the drawing's own unit."""
    try:
        with np.errstate(all="ignore"):
            return _read(path, units)
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    except GEOSException:
        raise InputError(f"{path}: its lines cross each other and close no clear outline; draw it again") from None


def _read(path: Path, units: str | None) -> DrawingDesign:
    with ezdxf_faults():
        document = open_drawing(path)
        sheet = sort_entities(document)
        record = read_record(document)
        notes = [note.text for note in sheet.notes]
        unit, scale = drawing_unit(document, notes, units)
    lines = Linework(sheet, record is not None or _OWN_NOTE in notes)
    found = find_feed(lines, str(path), scale, record.length if record else None)
    found = found._replace(body=without_back_grooves(found.body))
    _check_size(found, unit, units)
    warn_of_dimensions(sheet, found)
    warn_of_leftovers(lines, found)
    structure = _structure(found, lines, record.settings if record else Structure((), unit=unit))
    is_nominal = any(note.startswith(_NOMINAL_NOTE) for note in notes)
    structure = replace(structure, outside=_outside(structure, found, lines, record, is_nominal))
    structure = replace(structure, ends_in_guide=structure.ends_in_guide and structure.outside is None)
    check_outline(structure)
    stored = record.non_axisymmetric if record else {}
    return DrawingDesign(structure, tuple(SettingLine(key, text, str(path), 1) for key, text in stored.items()))


def _structure(found: DrawnFeed, lines: Linework, settings: Structure) -> Structure:
    """The feed as sections, which hold all that they can, and parts, which hold the rest."""
    body = found.body
    placement = found.placement
    polylines = list(found.polylines)

    def placed(curves: Sequence[DrawnCurve]) -> list[Polyline]:
        more = [
            _on_axis(placement.feed(polyline), 0.0 if lines.is_own else lines.snap_distance * placement.scale)
            for polyline in lines.closed(curves)
        ]
        polylines.extend(more)
        return more

    others = list(material_areas(lines.sheet, placed))
    highest = parse_frequencies(settings.frequencies).max(initial=0.0)
    on_curves = frozenset(point for polyline in polylines for point in polyline[1:-1].tolist())
    sides = Sides(on_curves, cutting_wavelength(body.radii(0)[0], highest))
    space, undercut_metal = with_undercuts_opened(body.space, sides)
    if body.whole is not None and space.difference(solid(body.whole)).area > 0:
        where = placement.where(middle(space.difference(solid(body.whole))))
        raise InputError(
            f"the undercut near {where} is too close to the outside to be modelled; thicken the wall there"
        )
    is_filling = [fills_whole_regions(shape, body.space) for shape in others]
    fillings = [shape for shape, flag in zip(others, is_filling, strict=True) if flag]
    loose = [shape for shape, flag in zip(others, is_filling, strict=True) if not flag]
    loose.append(MaterialArea(METAL, union([undercut_metal, *floating_metal(body, placement)])))
    planes = [z for shape in fillings for z in _faces(shape.area) if 0 < z < body.stop]
    sections = filled(slices(space, sides, planes), fillings)
    parts = tuple(part for shape in loose for part in parts_of(shape, sides, placement))
    return replace(settings, sections=sections, parts=parts)


def _on_axis(polyline: Polyline, within: float) -> Polyline:
    polyline = np.where(np.abs(polyline.imag) < SAME_PLACE, polyline.real, polyline)
    ends = polyline[[0, -1]]
    polyline[[0, -1]] = np.where(np.abs(ends.imag) <= within, ends.real, ends)
    return polyline


def _faces(area: Geometry) -> list[float]:
    """The planes of its upright sides."""
    rings = map(points_of, shapely.get_rings(polygons(area)))
    return [z for ring in rings for z in ring.real[1:][np.diff(ring.real) == 0].tolist()]


def _outside(
    structure: Structure, found: DrawnFeed, lines: Linework, record: DrawingRecord | None, is_nominal: bool
) -> Outside | None:
    stored = record.settings.outside if record else None
    if found.body.whole is None or is_nominal or (stored and stored.is_half_space):
        return stored
    drawn = drawn_outline(found.body, structure.inlet[-1].outer)
    return outside_as_written(structure, drawn, stored) if lines.is_own else drawn


def _check_size(found: DrawnFeed, unit: str, given: str | None) -> None:
    """Many programs write metres into a drawing's settings, whatever it is drawn in."""
    radius = found.body.radii(0)[0]
    if not _LEAST_INPUT <= radius <= _MOST_INPUT:
        cure = "m" if radius < _LEAST_INPUT else "mm"
        raise InputError(
            f"in {unit}, the input is {2 * radius:.4g} mm across, which is outside the limit of {2 * _LEAST_INPUT:g} "
            f"to {2 * _MOST_INPUT:g} mm; {'give another unit, as in' if given else 'add'} --units {cure}"
        )
