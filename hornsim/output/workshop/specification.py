"""What a drawing says beside the shape: materials, tolerances, and the dimensions that are critical."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from hornsim.geometry.machining.alignment import BODY_KINDS, misalignments
from hornsim.geometry.machining.parts import PERMITTIVITY
from hornsim.geometry.manufacture.components import MANDREL, Component
from hornsim.geometry.metal import metal
from hornsim.geometry.structure import Structure
from hornsim.output.workshop.measure import Measure
from hornsim.output.workshop.schedule import Dimension, ScheduleRow
from hornsim.output.workshop.sheet.layout import A3, ANSI_B, Paper, TitleBlock
from hornsim.reading.materials import DIELECTRICS
from hornsim.reading.quantities import METALS
from hornsim.version import VERSION
from hornsim.wording import capitalised

CRITICAL_MARK = "▲"
_LONGEST_TEXT = 120  # characters of a user's name for a design or a file
_INCH_UNITS = ("in", "mil")
_MOST_MATERIALS = 8  # in the title block
# The columns that a word of a tolerance study's name for a dimension is about.
_COLUMNS = {
    "depth": (Dimension.DEPTH, Dimension.LENGTH),
    "diameter": (Dimension.END_DIAMETER, Dimension.DIAMETER),
    "radius": (Dimension.CONE_END_DIAMETER, Dimension.END_DIAMETER, Dimension.DIAMETER),
    "inner diameter": (Dimension.INNER_DIAMETER,),
    "width": (Dimension.LENGTH,),
    "thickness": (Dimension.LENGTH,),
    "length": (Dimension.LENGTH,),
    "broad side": (Dimension.BROAD,),
    "narrow side": (Dimension.NARROW,),
    "flats": (Dimension.FLATS,),
    "septum's thickness": (Dimension.SEPTUM_THICKNESS,),
    "septum's height": (Dimension.SEPTUM_HEIGHT,),
    "radius at the start": (Dimension.CONE_DIAMETER,),
    "probe's radius": (Dimension.PROBE_DIAMETER,),
    "probe's length": (Dimension.PROBE_LENGTH,),
    "hole": (Dimension.HOLE_DIAMETER,),
    "back": (Dimension.BACK,),
    "front": (Dimension.FRONT,),
}
_BODIES = {"horn": "horn", "rod": "rods", "part": "loose parts"}  # by the first word of a body's name


class CriticalDimension(NamedTuple):
    """A dimension that a tolerance study ranks high. `name` is the study's, as "groove 12, depth"."""

    name: str
    sizes: Sequence[str]  # each in the tables that it sets, named likewise
    error: float | None  # mm, either way, in that study; None if it is not a length
    tilt: float | None = None  # degrees, in that study, if it is a tilt

    def columns_in(self, row: ScheduleRow) -> Iterator[Dimension]:
        """The cells of a row that it sets."""
        for feature, _, size in (name.partition(", ") for name in self.sizes):
            if feature == row.name:
                yield from [column for column in _COLUMNS.get(size, ()) if column in row.values][:1]


@dataclass(frozen=True)
class DrawingSpecification:
    """Where a design came from, and how closely it must be made. `tolerances` is a goal file's `machining`."""

    source: str = ""
    fingerprint: str = ""
    tolerances: Mapping[str, float] | None = None
    critical: Sequence[CriticalDimension] = ()
    cumulative: bool = False  # whether a plate's concentricity and tilt are from the one before it

    def critical_columns(self, row: ScheduleRow) -> set[Dimension]:
        """The cells of a row that are critical."""
        return {column for each in self.critical for column in each.columns_in(row)}

    def critical_alignments(self, row: ScheduleRow) -> list[str]:
        """Which of a row's concentricity, tilt and ovality are critical. They have no cells."""
        names = {each.name for each in self.critical}
        return [kind for kind in BODY_KINDS if f"{row.name}, {kind}" in names]


def title_block(
    structure: Structure, subject: str, materials: Sequence[str], specification: DrawingSpecification
) -> TitleBlock:
    """The title block of a drawing. `subject` is what of the feed it shows, if not the whole."""
    name = plain_line(structure.name) or "Feed horn"
    tolerances = tolerance_lines(structure, specification.tolerances, specification.cumulative)
    main = {"TOLERANCES": tolerances, "MATERIAL": materials}
    minor = {
        "DESIGN FILE": plain_line(specification.source),
        "DESIGN NO.": specification.fingerprint,
        "MADE WITH": f"hornsim {VERSION}",
        "UNIT": structure.unit,
    }
    return TitleBlock(f"{name}: {subject}" if subject else name, main, minor)


def paper_for(structure: Structure) -> Paper:
    """The paper of a shop that works in the design's unit."""
    return ANSI_B if structure.unit in _INCH_UNITS else A3


def materials_of(components: Sequence[Component]) -> list[str]:
    """A line for each material, with the components that are made of it."""
    users: dict[str, list[str]] = {}
    for component in components:
        users.setdefault(material_of(component), []).append(component.name)
    if len(users) == 1:
        return [capitalised(material) for material in users]
    if len(users) > _MOST_MATERIALS:
        return ["As under each component's view"]
    return [capitalised(f"{', '.join(names)}: {material}") for material, names in users.items()]


def material_of(component: Component) -> str:
    """Its material by name, if it has the values of a named one."""
    if component.name == MANDREL:
        return "as the electroformer chooses"
    if filling := component.filling:
        name = next((name for name, known in DIELECTRICS.items() if known == filling), "dielectric")
        shown = name.upper() if name in ("ptfe", "hdpe", "peek") else name.replace("_", " ")
        return f"{shown}, permittivity {filling.eps_r:g}, loss tangent {filling.loss_tangent:g}"
    if component.conductivity is None:
        return "metal, not specified (calculated as a perfect conductor)"
    named = (name.replace("-", " ") for name, known in METALS.items() if known == component.conductivity)
    return next(named, f"metal of {component.conductivity / 1e6:g} MS/m")


def critical_notes(critical: Sequence[CriticalDimension], measure: Measure) -> list[str]:
    """A note that lists the critical dimensions, if there are any."""
    if not critical:
        return []
    listed = (
        plain_line(name) + (f" (±{measure.worded(error)})" if error else f" (±{tilt:.3g}°)" if tilt else "")
        for name, _, error, tilt in critical
    )
    return [
        f"{CRITICAL_MARK} marks a critical dimension: inspect it. The most critical first, each with the error that "
        f"the tolerance study allowed, which across an opening is on each wall: {'; '.join(listed)}."
    ]


def plain_line(text: str) -> str:
    """A user's text on one line of a length that fits."""
    line = "".join(character if character.isprintable() else " " for character in text[:_LONGEST_TEXT])
    return line if len(text) <= _LONGEST_TEXT else f"{line}…"


def tolerance_lines(structure: Structure, limits: Mapping[str, float] | None, cumulative: bool) -> list[str]:
    """A line for each kind of error in a goal file's `machining` that this feed can have."""
    if limits is None:
        return ["Not specified: agree them with the designer"]
    measure = Measure.of(structure)
    has_rods = bool(metal(structure).rods)
    lines = []
    if limit := limits["radius"]:
        sides = "; a guide's sides alike" if structure.transition else ""
        lines.append(f"Each diameter ±{measure.worded(2 * limit)} (±{measure.worded(limit)} on the radius){sides}")
    if limit := limits["length"]:
        lines.append(f"Each length and width ±{measure.worded(limit)}")
    if (limit := limits["position"]) and (has_rods or structure.parts):
        lines.append(f"Axial position of a rod or a loose part ±{measure.worded(limit)}")
    lines += filter(None, (_alignment_line(structure, kind, limits, cumulative) for kind in BODY_KINDS))
    if (limit := limits[PERMITTIVITY]) and any(part.eps_r > 1 for part in structure.parts):
        lines.append(f"Permittivity of a part ±{100 * limit:g}%")
    return lines


def _alignment_line(structure: Structure, kind: str, limits: Mapping[str, float], cumulative: bool) -> str:
    """The limits of one of the `BODY_KINDS`, for such bodies as the feed has and for its plates; or nothing."""

    def size(limit: float) -> str:
        return f"{math.degrees(limit):.3g}°" if kind == "tilt" else Measure.of(structure).worded(limit)

    sizes = []
    if (limit := limits.get(kind, 0.0)) and (bodies := misalignments(structure, {kind: limit}, cumulative=False)):
        names = dict.fromkeys(_BODIES[each.name.replace(",", " ").split()[0]] for each in bodies)
        sizes.append(f"{' and '.join(names)} {size(limit)}")
    if limit := limits.get(f"plate_{kind}", 0.0):
        datum = " from the one before" if cumulative and kind != "ovality" else ""
        sizes.append(f"each groove, tooth and step {size(limit)}{datum}")
    heading = {"concentricity": "Concentricity, off centre", "tilt": "Tilt", "ovality": "Ovality, ± on the radius"}
    return f"{heading[kind]}: {'; '.join(sizes)}" if sizes else ""
