"""Sorts what is on the sheet into outlines, centre lines, hatching and text. Points are x + jy, in its own unit."""

import math
import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np
from ezdxf.document import Drawing
from ezdxf.math import Matrix44

from hornsim.errors import InputError
from hornsim.reading.drawing.curves import DrawnCurve, EntityFrame, entity_curves, hatch_loops
from hornsim.reading.drawing.record import Material, marked_material

MAX_ENTITIES = 100_000  # with each side of a polyline, and each entity of a block every time that it is placed
MAX_BLOCK_DEPTH = 16

_ENDLESS = 1e6  # units of the drawing, each way along a line that has no ends
_FLAT = 1e-9  # of the greatest coordinate: the rounding of a turn in space
_CENTRE_LAYER = re.compile(r"cent(er|re)|axis|achse|mittel|(?<![a-z])(cl|axe|eje)(?![a-z])", re.IGNORECASE)
_CENTRE_TYPE = re.compile(r"cent|mitte|dashdot|chain|iso0?(4|8|10)w", re.IGNORECASE)
_BROKEN_TYPE = re.compile(r"hidden|dash|phantom|dot|divide|border|verdeckt|iso0?[23579]w", re.IGNORECASE)
_REMARK_LAYER = re.compile(
    r"defpoints|dimension|annot|(?<![a-z])(dims?|text|notes?|frame|border|title\w*|hidden|construction)(?![a-z])",
    re.IGNORECASE,
)
_HATCH_LAYER = re.compile(r"hatch|schraff", re.IGNORECASE)
_DIELECTRIC_LAYER = re.compile(
    r"dielec|ptfe|teflon|rexolite|hdpe|polyst|polyeth|quartz|foam|radome|(?<![a-z])(lens|window)(?![a-z])",
    re.IGNORECASE,
)
_NUMBER = r"[ _=]*(\d+(?:[.,]\d+)?(?:e-?\d+)?)"
_PERMITTIVITY = re.compile(rf"(?<![a-z])(?:eps_?r?|er|dk){_NUMBER}", re.IGNORECASE)
_LOSS_TANGENT = re.compile(rf"(?<![a-z])(?:loss_tangent|tan_?d?|df){_NUMBER}", re.IGNORECASE)
_SOLIDS = ("3DSOLID", "REGION", "BODY", "MESH", "3DFACE", "SURFACE")


class Note(NamedTuple):
    """A text, and where it stands."""

    text: str
    place: complex


class DimensionLabel(NamedTuple):
    """The number that a dimension shows, and the length that it spans on the sheet."""

    shown: float
    drawn: float


class MaterialOutline(NamedTuple):
    """Lines round something that is not the horn's metal. `material` is None if the drawing does not give it."""

    material: Material | None
    layer: str
    curves: list[DrawnCurve]


class _Style(NamedTuple):
    layer: str = "0"
    linetype: str = ""


@dataclass
class SortedEntities:
    """Each of `hatches` is a list of loops. `filled` is in the order of the drawing.

    `guides` are straight lines that are dashed or for construction.
    """

    outlines: list[DrawnCurve] = field(default_factory=list)
    centre_lines: list[DrawnCurve] = field(default_factory=list)
    guides: list[DrawnCurve] = field(default_factory=list)
    hatches: list[list[list[DrawnCurve]]] = field(default_factory=list)
    filled: list[MaterialOutline] = field(default_factory=list)
    notes: list[Note] = field(default_factory=list)
    dimensions: list[DimensionLabel] = field(default_factory=list)
    has_solids: bool = False
    count: int = 0

    def counted(self, items: Iterable[Any]) -> Iterator[Any]:
        """The items, as long as the limit holds."""
        for item in items:
            self.count += 1
            if self.count > MAX_ENTITIES:
                raise InputError(
                    f"the drawing is over the limit of {MAX_ENTITIES:,} lines and entities; export the section alone"
                )
            yield item


def sort_entities(document: Drawing) -> SortedEntities:
    """What the model space shows, or if it has no outlines, the first paper layout that has."""
    model = SortedEntities()
    _collect(document.modelspace(), Matrix44(), _Style(), 0, model)
    if view := _side_view(model.outlines):
        side = SortedEntities()
        _collect(document.modelspace(), view, _Style(), 0, side)
        model = model if _side_view(side.outlines) else side  # a plain pipe's wall is one line from every side
    for name in list(document.layout_names_in_taborder())[1:] if not model.outlines and not model.hatches else ():
        paper = SortedEntities(count=model.count)
        _collect(document.layout(name), Matrix44(), _Style(), 0, paper)
        if paper.outlines:
            return paper
        model.count = paper.count
    return model


def _side_view(outlines: list[DrawnCurve]) -> Matrix44 | None:
    """A 3D program may leave its section in the xz or the yz plane, which is one line from above. Then z is upward."""
    ends = np.array([curve[:2] for curve in outlines], complex)
    if len(ends) < 2 or min(np.ptp(ends.real), np.ptp(ends.imag)) > _FLAT * np.abs(ends).max():
        return None
    x, y = (1.0, 0.0) if np.ptp(ends.real) > np.ptp(ends.imag) else (0.0, 1.0)
    return Matrix44((x, 0, y, 0), (y, 0, x, 0), (0, 1, 0, 0), (0, 0, 0, 1))


def _collect(entities: Iterable[Any], matrix: Matrix44, parent: _Style, depth: int, sheet: SortedEntities) -> None:
    if depth > MAX_BLOCK_DEPTH:
        raise InputError(f"blocks are nested past the limit of {MAX_BLOCK_DEPTH} deep; explode them in the CAD program")
    for entity in sheet.counted(entities):
        style, kind = _style(entity, parent), entity.dxftype()
        if style is None:
            continue
        if kind == "INSERT":
            if entity.block() is None or entity.is_xref():
                raise InputError(f"the block {entity.dxf.name[:40]!r} is not in this file; bind it in the CAD program")
            _collect(entity.attribs, matrix, style, depth + 1, sheet)
            for _ in sheet.counted(range(entity.mcount)):  # before ezdxf walks a grid whose copies all coincide
                pass
            for copy in entity.multi_insert() if entity.mcount > 1 else [entity]:
                _collect(entity.block(), copy.matrix44() @ matrix, style, depth + 1, sheet)
        elif kind in ("TEXT", "MTEXT", "ATTRIB"):
            sheet.notes.append(Note(entity.plain_text(), EntityFrame.of(matrix).place(entity.dxf.insert)))
        elif kind == "DIMENSION":
            sheet.dimensions += _dimension(entity) if depth == 0 else []
        elif kind in _SOLIDS:
            sheet.has_solids = True
        elif kind == "XLINE":
            start, along = entity.dxf.start, _ENDLESS * entity.dxf.unit_vector
            sheet.guides.append(
                DrawnCurve(EntityFrame.of(matrix).place(start - along), EntityFrame.of(matrix).place(start + along))
            )
        elif kind == "LINE" and "construction" in style.layer.lower():
            sheet.guides += entity_curves(entity, matrix)
        elif not _REMARK_LAYER.search(style.layer):
            _sort(entity, matrix, style, sheet)


def _style(entity: Any, parent: _Style) -> _Style | None:
    """None for what is not shown. In a block, layer 0 and the line type BYBLOCK are those of its insertion."""
    if not entity.dxf.is_supported("layer") or entity.dxf.invisible:
        return None
    name, linetype = parent.layer if entity.dxf.layer == "0" else entity.dxf.layer, entity.dxf.linetype
    layer = entity.doc.layers.get(name) if entity.doc.layers.has_entry(name) else None
    if layer is not None and (layer.is_frozen() or (layer.is_off() and entity.dxftype() != "INSERT")):
        return None
    if linetype.upper() == "BYLAYER":
        linetype = "" if layer is None else layer.dxf.linetype
    return _Style(name, parent.linetype if linetype.upper() == "BYBLOCK" else linetype)


def _sort(entity: Any, matrix: Matrix44, style: _Style, sheet: SortedEntities) -> None:
    material = marked_material(entity) or _named_material(style.layer)
    is_filled = material is not None or _DIELECTRIC_LAYER.search(style.layer)
    if entity.dxftype() == "HATCH":
        loops = [list(sheet.counted(loop)) for loop in hatch_loops(entity, matrix)]
        if is_filled:
            sheet.filled.append(MaterialOutline(material, style.layer, [curve for loop in loops for curve in loop]))
        else:
            sheet.hatches.append(loops)
        return
    curves = list(sheet.counted(entity_curves(entity, matrix)))
    if is_filled:
        sheet.filled += [MaterialOutline(material, style.layer, curves)] if curves else []
    elif _CENTRE_TYPE.search(style.linetype) or _CENTRE_LAYER.search(style.layer):
        sheet.centre_lines += [curve for curve in curves if curve.at is None]
    elif _BROKEN_TYPE.search(style.linetype):
        sheet.guides += [curve for curve in curves if curve.at is None]
    elif not _HATCH_LAYER.search(style.layer):
        sheet.outlines += curves


def _named_material(layer: str) -> Material | None:
    """From a layer's name such as `PTFE eps_r 2.1 loss_tangent 0.0003`."""
    eps_r, loss = (pattern.search(layer) for pattern in (_PERMITTIVITY, _LOSS_TANGENT))
    if eps_r is None:
        return None
    return Material(float(eps_r[1].replace(",", ".")), float(loss[1].replace(",", ".")) if loss else 0.0)


def _dimension(entity: Any) -> list[DimensionLabel]:
    """Only a straight one, which shows a plain number."""
    if entity.dimtype != entity.LINEAR:
        return []
    drawn = float(entity.get_measurement())
    typed = re.fullmatch(r"(?:%%c|[Ø⌀R])?\s*(\d+(?:[.,]\d+)?)", entity.dxf.text.strip(), re.IGNORECASE)
    shown = float(typed[1].replace(",", ".")) if typed else drawn * abs(entity.override().get("dimlfac", 1.0))
    return [DimensionLabel(shown, drawn)] if 0 < drawn < math.inf and 0 < shown < math.inf else []
