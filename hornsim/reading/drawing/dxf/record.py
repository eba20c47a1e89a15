"""What a drawing from `hornsim draw` carries beside its lines, where CAD programs keep it and do not show it."""

import json
import math
from dataclasses import dataclass
from typing import Any

from ezdxf.document import Drawing
from ezdxf.entities.dxfentity import DXFEntity
from ezdxf.entities.dxfobj import XRecord

from hornsim.errors import InputError
from hornsim.geometry.outside.kinds import Flange, Outline, Wall
from hornsim.geometry.structure import Outside, Structure
from hornsim.reading.drawing.materials import Material
from hornsim.reading.quantities import length_unit, parse_conductivity, parse_frequencies
from hornsim.reading.setting_lines import NON_AXISYMMETRIC_KEYS

_OWNER = "HORNSIM"
_NO_OUTSIDE = {"flange": False, "wall": None, "outline": None}  # a reader of release 2.0 needs every key
_LONGEST_VALUE = 250  # characters: older CAD programs cut a value at 255
_TEXT, _EXTRA_REAL, _EXTRA_INTEGER = 1, 1040, 1070  # DXF's group codes
_FILLING, _DIELECTRIC_PART, _METAL_PART = range(3)


@dataclass(frozen=True)
class DrawingRecord:
    """What hornsim stored: a structure with no sections and no parts, and the z of its aperture in mm."""

    settings: Structure
    length: float
    non_axisymmetric: dict[str, str]  # the values of the horn file's `NON_AXISYMMETRIC_KEYS`, as YAML


def write_record(document: Drawing, structure: Structure, non_axisymmetric: dict[str, str]) -> None:
    """Stores in a drawing all that its lines do not show. `non_axisymmetric` is as in `DrawingRecord`."""
    values = {
        "name": structure.name,
        "frequencies": structure.frequencies,
        "conductivity": structure.conductivity,
        "rod_conductivity": structure.rod_conductivity,
        "guide": structure.ends_in_guide,
        **_NO_OUTSIDE,
        **(structure.outside.as_json() if structure.outside else {}),
        "unit": structure.unit,
        "length": structure.length,
        **non_axisymmetric,
    }
    # As hexadecimal, since DXF gives meanings of its own to ^, \ and the spaces at a value's ends.
    text = json.dumps(values).encode().hex()
    chunks = [(_TEXT, text[start : start + _LONGEST_VALUE]) for start in range(0, len(text), _LONGEST_VALUE)]
    document.rootdict.add_xrecord(_OWNER).reset(chunks)


def mark_material(entity: DXFEntity, material: Material) -> None:
    """Says what an outline that is already in a drawing is made of."""
    if entity.doc is not None and _OWNER not in entity.doc.appids:
        entity.doc.appids.add(_OWNER)
    kind = _METAL_PART if material.is_metal else _DIELECTRIC_PART if material.is_part else _FILLING
    values = [(_EXTRA_REAL, material.eps_r), (_EXTRA_REAL, material.loss_tangent), (_EXTRA_INTEGER, kind)]
    entity.set_xdata(_OWNER, values)


def marked_material(entity: DXFEntity) -> Material | None:
    """The material that hornsim stored with an outline, if it stored one."""
    if not entity.has_xdata(_OWNER):
        return None
    eps_r, loss_tangent, kind = (float(tag.value) for tag in entity.get_xdata(_OWNER))
    return Material(eps_r, loss_tangent, kind != _FILLING, kind == _METAL_PART)


def read_record(document: Drawing) -> DrawingRecord | None:
    """The settings that hornsim stored in a drawing, or None if another program made it."""
    stored = document.rootdict.get(_OWNER)
    if not isinstance(stored, XRecord):
        return None
    try:
        values = json.loads(bytes.fromhex("".join(tag.value for tag in stored.tags)))
        non_axisymmetric = {key: str(values[key]) for key in NON_AXISYMMETRIC_KEYS if key in values}
        return DrawingRecord(_settings(values), _finite(values["length"]), non_axisymmetric)
    except (ValueError, TypeError, KeyError, RecursionError):
        raise InputError(
            "the settings that hornsim stored in it are damaged; write it again with hornsim draw"
        ) from None


def _settings(values: dict[str, Any]) -> Structure:
    outside: Outside | None = Flange() if values["flange"] else None
    if values["wall"] is not None:
        outside = Wall(_finite(values["wall"]))
    if values["outline"] is not None:
        outside = Outline(tuple((_finite(z), _finite(r)) for z, r in values["outline"]))
    horn, rod = (
        None if values[key] is None else parse_conductivity(values[key]) for key in ("conductivity", "rod_conductivity")
    )
    frequencies = tuple(map(str, values["frequencies"]))
    parse_frequencies(frequencies)
    name = str(values["name"])
    unit = length_unit(str(values["unit"]))
    return Structure((), outside, horn, rod, frequencies, name, ends_in_guide=bool(values["guide"]), unit=unit)


def _finite(value: float) -> float:
    if not math.isfinite(value):
        raise ValueError(value)
    return float(value)
