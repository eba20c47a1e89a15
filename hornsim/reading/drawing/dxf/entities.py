"""Sorts what is on the sheet into outlines, centre lines, hatching and text. Points are x + jy, in its own unit."""

import math
import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np
from ezdxf.document import Drawing
from ezdxf.entities.dxfentity import DXFTagStorage
from ezdxf.math import Matrix44

from hornsim.errors import InputError
from hornsim.reading.drawing.dxf.curves import EntityFrame, entity_curves, hatch_loops, is_curve
from hornsim.reading.drawing.dxf.linetypes import LineMeaning, lacks_its_pattern, meaning_of
from hornsim.reading.drawing.dxf.record import marked_material
from hornsim.reading.drawing.materials import Material
from hornsim.reading.drawing.polylines import DrawnCurve

MAX_ENTITIES = 100_000  # with each side of a polyline, and each entity of a block every time that it is placed
MAX_BLOCK_DEPTH = 16

_ENDLESS = 1e6  # units of the drawing, each way along a line that has no ends
_CORNER_DECIMALS = 4  # of the drawing's unit, to which two ends are compared
_FLAT = 1e-9  # of the greatest coordinate: the rounding of a turn in space
_CENTRE_LAYER = re.compile(
    r"cent(er|re)|axis|achse|mittel|中心|(?<![^\W\d_])(cl|axes?|ejes?|ass[ei]|eixos?|ось|оси|осевые)(?![^\W\d_])",
    re.IGNORECASE,
)
_ANNOTATION_LAYER = re.compile(r"defpoints|dimension|annot|(?<![a-z])(dims?|text|notes?)(?![a-z])", re.IGNORECASE)
_AUXILIARY_LAYER = re.compile(r"(?<![a-z])(frame|border|title\w*|hidden|construction)(?![a-z])", re.IGNORECASE)
_GUIDE_LAYER = re.compile(r"hidden|construction", re.IGNORECASE)
_HATCH_LAYER = re.compile(r"hatch|schraff", re.IGNORECASE)
_DIELECTRIC_LAYER = re.compile(
    r"dielec|ptfe|teflon|rexolite|hdpe|polyst|polyeth|quartz|foam|radome|(?<![a-z])(lens|window)(?![a-z])",
    re.IGNORECASE,
)
_NUMBER = r"[ _=]*(\d+(?:[.,]\d+)?(?:e-?\d+)?)"
_PERMITTIVITY = re.compile(rf"(?<![a-z])(?:eps_?r?|er|dk){_NUMBER}", re.IGNORECASE)
_LOSS_TANGENT = re.compile(rf"(?<![a-z])(?:loss_tangent|tan_?d?|df){_NUMBER}", re.IGNORECASE)
_SOLIDS = {"3DSOLID", "REGION", "BODY", "MESH", "3DFACE", "SURFACE"}
# Entities that annotate a drawing, and are never the shape of anything.
_ANNOTATIONS = {
    *("ACAD_TABLE", "ARC_DIMENSION", "ATTDEF", "IMAGE", "LARGE_RADIAL_DIMENSION", "LEADER", "LIGHT", "MLEADER"),
    *("MULTILEADER", "OLE2FRAME", "POINT", "SHAPE", "TOLERANCE", "VIEWPORT", "WIPEOUT"),
}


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
    """What a drawing shows, sorted by its meaning.

    Each of `hatches` is a list of loops. `filled` is in the order of the drawing. `guides` are straight lines that
    are dashed or for construction. `set_aside` holds, by layer, continuous lines that only their layer's name keeps
    from being outlines. `unread` counts, by type, the entities whose shape cannot be read.
    """

    outlines: list[DrawnCurve] = field(default_factory=list)
    centre_lines: list[DrawnCurve] = field(default_factory=list)
    guides: list[DrawnCurve] = field(default_factory=list)
    hatches: list[list[list[DrawnCurve]]] = field(default_factory=list)
    filled: list[MaterialOutline] = field(default_factory=list)
    notes: list[Note] = field(default_factory=list)
    dimensions: list[DimensionLabel] = field(default_factory=list)
    set_aside: dict[str, list[DrawnCurve]] = field(default_factory=dict)
    unread: Counter[str] = field(default_factory=Counter)
    patternless_linetypes: set[str] = field(default_factory=set)
    count: int = 0

    @property
    def has_solids(self) -> bool:
        """Whether it holds a solid, a surface or a region, whose shape cannot be read."""
        return not _SOLIDS.isdisjoint(self.unread)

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
    model = _sorted(document.modelspace(), Matrix44())
    if view := _side_view(model.outlines):
        side = _sorted(document.modelspace(), view)
        model = model if _side_view(side.outlines) else side  # a plain pipe's wall is one line from every side
    if model.outlines or model.hatches:
        return model
    for name in list(document.layout_names_in_taborder())[1:]:
        paper = _sorted(document.layout(name), Matrix44(), model.count)
        if paper.outlines:
            return paper
        model.count = paper.count
    return model


def _sorted(entities: Iterable[Any], view: Matrix44, count: int = 0) -> SortedEntities:
    """One layout's entities, as seen in `view`. `count` is how many have been counted towards the limit before."""
    sheet = SortedEntities(count=count)
    _collect(entities, view, _Style(), 0, sheet)
    for layer, curves in list(sheet.set_aside.items()):
        if _AUXILIARY_LAYER.search(layer):
            sheet.guides += _straight(curves) if _GUIDE_LAYER.search(layer) else []
        elif _has_corners(curves):  # the layer is that of a centre conductor, or of lines of middle weight
            sheet.outlines += sheet.set_aside.pop(layer)
        else:
            sheet.centre_lines += _straight(curves)
    return sheet


def _side_view(outlines: list[DrawnCurve]) -> Matrix44 | None:
    """A 3D program may leave its section in the xz or the yz plane, which is one line from above. Then z is upward."""
    ends = np.array([curve[:2] for curve in outlines], complex)
    if len(ends) < 2 or min(np.ptp(ends.real), np.ptp(ends.imag)) > _FLAT * np.abs(ends).max():
        return None
    x, y = (1.0, 0.0) if np.ptp(ends.real) > np.ptp(ends.imag) else (0.0, 1.0)
    return Matrix44((x, 0, y, 0), (y, 0, x, 0), (0, 1, 0, 0), (0, 0, 0, 1))


def _collect(entities: Iterable[Any], matrix: Matrix44, parent: _Style, depth: int, sheet: SortedEntities) -> None:
    """Sorts entities into `sheet`. `matrix` and `parent` are the place and the style of the block that holds them."""
    if depth > MAX_BLOCK_DEPTH:
        raise InputError(f"blocks are nested past the limit of {MAX_BLOCK_DEPTH} deep; explode them in the CAD program")
    for entity in sheet.counted(entities):
        kind = entity.dxftype()
        if kind in _ANNOTATIONS:
            continue
        if isinstance(entity, DXFTagStorage):  # of a type that ezdxf does not know
            sheet.unread[kind] += 1
        elif (style := _style(entity, parent)) is None:
            continue
        elif kind == "INSERT":
            _collect_block(entity, matrix, style, depth + 1, sheet)
        elif kind in ("TEXT", "MTEXT", "ATTRIB"):
            sheet.notes.append(Note(entity.plain_text(), EntityFrame.of(matrix).place(entity.dxf.insert)))
        elif kind == "DIMENSION":
            sheet.dimensions += _dimension(entity) if depth == 0 else []
        elif kind in ("XLINE", "RAY"):
            along = _ENDLESS * entity.dxf.unit_vector
            frame = EntityFrame.of(matrix)
            sheet.guides.append(
                DrawnCurve(frame.place(entity.dxf.start - along), frame.place(entity.dxf.start + along))
            )
        elif not _ANNOTATION_LAYER.search(style.layer):
            _sort(entity, matrix, style, sheet)


def _collect_block(insert: Any, matrix: Matrix44, style: _Style, depth: int, sheet: SortedEntities) -> None:
    name = insert.dxf.name or ""
    if not name or insert.block() is None or insert.is_xref():
        raise InputError(f"the block {name[:40]!r} is not in this file; bind it in the CAD program")
    _collect(insert.attribs, matrix, style, depth, sheet)
    for _ in sheet.counted(range(insert.mcount)):  # before ezdxf walks a grid whose copies all coincide
        pass
    for copy in insert.multi_insert() if insert.mcount > 1 else [insert]:
        _collect(insert.block(), copy.matrix44() @ matrix, style, depth, sheet)


def _style(entity: Any, parent: _Style) -> _Style | None:
    """An entity's layer and line type, or None if it is not shown. In a block, 0 and BYBLOCK are its insertion's."""
    if not entity.dxf.is_supported("layer") or entity.dxf.invisible:
        return None
    name = parent.layer if entity.dxf.layer == "0" else entity.dxf.layer
    linetype = entity.dxf.linetype
    layer = entity.doc.layers.get(name) if entity.doc.layers.has_entry(name) else None
    if layer is not None and (layer.is_frozen() or (layer.is_off() and entity.dxftype() != "INSERT")):
        return None
    if linetype.upper() == "BYLAYER":
        linetype = "" if layer is None else layer.dxf.linetype
    return _Style(name, parent.linetype if linetype.upper() == "BYBLOCK" else linetype)


def _sort(entity: Any, matrix: Matrix44, style: _Style, sheet: SortedEntities) -> None:
    """Sorts an entity that has a shape."""
    kind = entity.dxftype()
    is_auxiliary = bool(_AUXILIARY_LAYER.search(style.layer))
    material = marked_material(entity) or _named_material(style.layer)
    is_filled = material is not None or (_DIELECTRIC_LAYER.search(style.layer) and not is_auxiliary)
    if kind in ("HATCH", "MPOLYGON"):
        loops = [list(sheet.counted(loop)) for loop in hatch_loops(entity, matrix)]
        if is_filled:
            sheet.filled.append(MaterialOutline(material, style.layer, [curve for loop in loops for curve in loop]))
        elif not is_auxiliary:
            sheet.hatches.append(loops)
    elif is_curve(entity):
        curves = list(sheet.counted(entity_curves(entity, matrix)))
        if not is_filled:
            _sort_curves(curves, style, entity.doc, sheet)
        elif curves:
            sheet.filled.append(MaterialOutline(material, style.layer, curves))
    elif not is_auxiliary and not _is_arrow_head(entity):
        sheet.unread["MESH" if kind == "POLYLINE" else kind] += 1


def _sort_curves(curves: list[DrawnCurve], style: _Style, document: Drawing, sheet: SortedEntities) -> None:
    meaning = meaning_of(style.linetype, document)
    is_auxiliary = bool(_AUXILIARY_LAYER.search(style.layer))
    is_on_centre_layer = bool(_CENTRE_LAYER.search(style.layer))
    if meaning == LineMeaning.OUTLINE and (is_auxiliary or is_on_centre_layer):
        sheet.set_aside.setdefault(style.layer, []).extend(curves)
    elif is_auxiliary:
        sheet.guides += _straight(curves) if _GUIDE_LAYER.search(style.layer) else []
    elif meaning == LineMeaning.CENTRE or is_on_centre_layer:
        sheet.centre_lines += _straight(curves)
    elif meaning == LineMeaning.BROKEN:
        sheet.guides += _straight(curves)
    elif not _HATCH_LAYER.search(style.layer):
        sheet.outlines += curves
        if lacks_its_pattern(style.linetype, document):
            sheet.patternless_linetypes.add(style.linetype)


def _straight(curves: list[DrawnCurve]) -> list[DrawnCurve]:
    return [curve for curve in curves if curve.at is None]


def _has_corners(curves: list[DrawnCurve]) -> bool:
    """Whether the lines turn two corners or more, as an outline does. Centre lines cross, or meet in one point."""
    directions: defaultdict[complex, set[float]] = defaultdict(set)
    for line in _straight(curves):
        direction = round(float(np.angle(line.end - line.start, deg=True)), 0) % 180
        for end in (line.start, line.end):
            directions[complex(np.round(end, _CORNER_DECIMALS))].add(direction)
    return sum(len(meeting) > 1 for meeting in directions.values()) >= 2


def _is_arrow_head(entity: Any) -> bool:
    """Whether it is a filled triangle, as an exploded dimension leaves."""
    return entity.dxftype() == "SOLID" and len(set(entity.vertices())) <= 3


def _named_material(layer: str) -> Material | None:
    """The material that a layer's name gives, as in `PTFE eps_r 2.1 loss_tangent 0.0003`."""
    eps_r, loss = (pattern.search(layer) for pattern in (_PERMITTIVITY, _LOSS_TANGENT))
    if eps_r is None:
        return None
    return Material(float(eps_r[1].replace(",", ".")), float(loss[1].replace(",", ".")) if loss else 0.0)


def _dimension(entity: Any) -> list[DimensionLabel]:
    """What a linear dimension shows and spans, or nothing for any other kind."""
    if entity.dimtype != entity.LINEAR:
        return []
    drawn = float(entity.get_measurement())
    typed = re.fullmatch(r"(?:%%c|[Ø⌀R])?\s*(\d+(?:[.,]\d+)?)", entity.dxf.text.strip(), re.IGNORECASE)
    has_style = entity.doc.dimstyles.has_entry(entity.dxf.dimstyle)
    factor = abs(entity.override().get("dimlfac", 1.0)) if has_style else 1.0
    shown = float(typed[1].replace(",", ".")) if typed else drawn * factor
    return [DimensionLabel(shown, drawn)] if 0 < drawn < math.inf and 0 < shown < math.inf else []
