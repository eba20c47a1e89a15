"""What a drawing holds beside metal: fillings of whole regions, and parts. Points are z + jr in mm."""

import re
from collections.abc import Callable, Iterator, Sequence

import numpy as np
import shapely
from shapely import Geometry

from hornsim.errors import InputError
from hornsim.reading.drawing.areas import above_axis, union, without_holes
from hornsim.reading.drawing.dxf.entities import MaterialOutline, SortedEntities
from hornsim.reading.drawing.materials import Material, MaterialArea
from hornsim.reading.drawing.polylines import DrawnCurve, Polyline, points_of

MAX_MATERIALS = 200  # each is looked up for every region

_NOTED_PERMITTIVITY = re.compile(r"Dielectric: eps_r = (\d[\d.]*(?:e[+-]?\d+)?)$")
_MOST_EPS_R = 1000  # as in a horn file
_ON_WALL = 3e-3  # mm: a filling and its wall are each drawn within a micrometre of one curve


def materials(sheet: SortedEntities) -> list[tuple[Material, MaterialOutline]]:
    """Each outline with its material. Release 1.0 wrote its permittivities in notes, in the order of its outlines."""
    noted = [float(match[1]) for note in sheet.notes if (match := _NOTED_PERMITTIVITY.match(note.text))]
    unknown = [entry for entry in sheet.filled if entry.material is None]
    if unknown and len(noted) not in (1, len(unknown)):
        name = unknown[0].layer[:40]
        raise InputError(
            f"the layer {name!r} holds a dielectric, and does not give its permittivity; put each dielectric on a "
            f"layer with a name such as '{name} eps_r 2.1', or '{name} eps_r 2.1 loss_tangent 0.0003'"
        )
    guesses = iter(noted * len(unknown))
    found = [(entry.material or Material(next(guesses)), entry) for entry in sheet.filled]
    for material, entry in found:
        if not (1 <= material.eps_r <= _MOST_EPS_R and 0 <= material.loss_tangent <= 1):
            raise InputError(
                f"the layer {entry.layer[:40]!r} has eps_r {material.eps_r:g} and loss_tangent "
                f"{material.loss_tangent:g}; give an eps_r from 1 to {_MOST_EPS_R} and a loss_tangent from 0 to 1"
            )
    return found


def material_areas(
    sheet: SortedEntities, placed: Callable[[Sequence[DrawnCurve]], list[Polyline]]
) -> Iterator[MaterialArea]:
    """The fillings and parts above the axis, in the drawing's order. `placed` takes curves to the feed's frame."""
    groups: dict[tuple[Material, int], list[MaterialOutline]] = {}
    for number, (material, entry) in enumerate(materials(sheet)):
        groups.setdefault((material, number if material.is_part else 0), []).append(entry)
    if len(groups) > MAX_MATERIALS:
        raise InputError(f"the drawing is over the limit of {MAX_MATERIALS} dielectrics and parts")
    for (material, _), entries in groups.items():
        polylines = placed([curve for entry in entries for curve in entry.curves])
        area = union(without_holes(above_axis(polylines)[1]))
        if area.is_empty:
            raise InputError(
                f"the lines on the layer {entries[0].layer[:40]!r} do not close an outline; join their ends"
            )
        yield MaterialArea(material, area)


def fills_whole_regions(shape: MaterialArea, space: Geometry) -> bool:
    """Whether an area lies in the open space, and meets air only in faces across the axis."""
    near_wall = space.boundary.buffer(_ON_WALL, quad_segs=1)
    if shape.material.is_part or not shape.area.difference(space).difference(near_wall).is_empty:
        return False
    faces = shapely.get_parts(shape.area.boundary.difference(near_wall))
    return all(np.ptp(points_of(face).real) == 0 for face in faces if not face.is_empty)
