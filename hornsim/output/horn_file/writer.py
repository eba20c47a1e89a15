"""Writes a structure as a short horn file with named parameters, and a rod file if it has a rod."""

import json
from collections.abc import Iterable, Iterator
from itertools import accumulate, pairwise
from pathlib import Path

import numpy as np

from hornsim.errors import InputError
from hornsim.geometry.structure import Part, Point, Region, Structure
from hornsim.geometry.walls.parabola import inner_wall, outer_wall
from hornsim.output.horn_file.blocks import BlockWriter
from hornsim.output.horn_file.bodies import bodies_of, filling_keys
from hornsim.output.horn_file.values import ParameterTable, listed, shortest, wrapped
from hornsim.output.non_axisymmetric import non_axisymmetric_entries
from hornsim.reading.horn.design import HORN_EXAMPLE, Design
from hornsim.reading.quantities import LENGTH_UNITS, METALS
from hornsim.reading.yamlfile.tree import parse_document

# How far a fitted wall may be from the design's, over the input's radius. It moves a wave by about 1e-4.
_MISFIT = 2e-5
_CHECKED_MISFITS = 4  # the misfits of a tooth and of its slot add up, and so does their rounding
_ONE_LINE = 100  # characters: a longer block gets a line for each key


def horn_files(structure: Structure, origin: str) -> dict[str, str]:
    """The text of horn.yaml and any rod.yaml, by name. They are read back, and must give the structure again."""
    within = _MISFIT * structure.inlet[-1].outer
    is_smooth = any(region.is_smooth for section in structure.sections for region in section.regions)
    writers = [_as_blocks] if is_smooth else [_as_blocks, _row_by_row]  # rows would make stairs of a sloping wall
    for writer in writers:
        texts = writer(structure, within)
        texts["horn.yaml"] = f"# From {json.dumps(origin)[1:-1]}.\n{texts['horn.yaml']}"
        try:
            again = Design(*(parse_document(text, Path(name), HORN_EXAMPLE) for name, text in texts.items())).build({})
        except InputError:
            continue
        if _is_same(structure, again, _CHECKED_MISFITS * within):
            return texts
    raise InputError(
        f"{origin}: no blocks of a horn file can hold this design, as when a groove beside the guide has a sloping "
        "side; give the file itself to the other commands"
    )


def _as_blocks(structure: Structure, within: float) -> dict[str, str]:
    bodies = bodies_of(structure)
    is_exact = bool(bodies.rods or structure.parts or structure.drawn_outline)
    values = ParameterTable(LENGTH_UNITS[structure.unit], within, is_exact)
    texts = {
        "horn.yaml": _horn_text(
            structure, values, BlockWriter(values, bodies.bore, bodies.pockets, is_rod=False).entries()
        )
    }
    if bodies.rods:
        values = ParameterTable(values.unit, within, is_exact)
        lines = ["bodies:"] if len(bodies.rods) > 1 else []
        for rod in bodies.rods:
            start = values.named(values.stem("rod_start"), rod[0].start) if rod[0].start else "0"
            body = [f"start: {start}", "sections:", *_entries(BlockWriter(values, rod, [], is_rod=True).entries())]
            lines += (
                [f"{'    ' if n else '  - '}{line}" for n, line in enumerate(body)] if len(bodies.rods) > 1 else body
            )
        metal = _metal(structure.rod_conductivity)
        texts["rod.yaml"] = "\n".join([f"units: {structure.unit}", *metal, *values.lines(), *lines]) + "\n"
    return texts


def _row_by_row(structure: Structure, within: float) -> dict[str, str]:
    values = ParameterTable(LENGTH_UNITS[structure.unit], within, is_exact=True)

    def region_text(region: Region) -> str:
        radii = [f"inner: {values.number(region.inner)}", f"outer: {values.number(region.outer)}"]
        return f"{{{', '.join([*radii, *values.keys('', filling_keys(region))])}}}"

    rows = (
        f"{{length: {values.number(s.length)}, regions: {listed(map(region_text, s.regions))}}}"
        for s in structure.sections
    )
    return {"horn.yaml": _horn_text(structure, values, rows)}


def _horn_text(structure: Structure, values: ParameterTable, entries: Iterable[str]) -> str:
    sections = list(_entries(entries))
    lines = []
    if structure.name:
        lines.append(f"name: {json.dumps(structure.name, ensure_ascii=not structure.name.isprintable())}")
    lines.append(f"units: {structure.unit}")
    lines.append(
        f"frequencies: {listed(structure.frequencies)}" if structure.frequencies else "# frequencies: [10GHz:12GHz:21]"
    )
    lines += [*_metal(structure.conductivity), *_outside(structure, values), *values.lines()]
    for key, listed_entries in non_axisymmetric_entries(structure, "" if structure.unit == "mm" else "mm").items():
        lines += [f"{key}:", *(line for entry in listed_entries for line in wrapped(f"  - {entry}"))]
    lines += ["sections:", *sections]
    if structure.parts:
        lines += ["parts:", *(line for part in structure.parts for line in wrapped(f"  - {_part(part, values)}"))]
    return "\n".join(lines) + "\n"


def _entries(entries: Iterable[str]) -> Iterator[str]:
    """The lines of a YAML list of blocks. A long block is split at its own commas, with a line for each key."""
    for entry in entries:
        name, _, inside = entry.partition(": {")
        if len(entry) <= _ONE_LINE or entry.startswith("{"):
            yield from wrapped(f"  - {entry}")
            continue
        yield f"  - {name}:"
        inside = inside[:-1]
        depths = accumulate((mark in "[{") - (mark in "]}") for mark in inside)
        commas = [n for n, (mark, depth) in enumerate(zip(inside, depths, strict=True)) if mark == "," and not depth]
        for first, last in pairwise([-2, *commas, len(inside)]):
            yield from wrapped(f"      {inside[first + 2 : last]}")


def _metal(conductivity: float | None) -> list[str]:
    names = {value: name for name, value in METALS.items()}
    return [] if conductivity is None else [f"conductivity: {names.get(conductivity, f'{conductivity:.12g}')}"]


def _outside(structure: Structure, values: ParameterTable) -> list[str]:
    def point(place: Point) -> str:
        """A point of the outline. Those at the front of the body move with the aperture."""
        z, r = place
        ahead = values.number(z - structure.length)
        from_aperture = (
            "aperture" if ahead == "0" else f"aperture {'-' if z < structure.length else '+'} {ahead.lstrip('-')}"
        )
        return f"[{from_aperture if z > structure.length / 2 else values.number(z)}, {values.number(r)}]"

    if structure.outside is None:
        return ["outside: guide"] if structure.ends_in_guide else []
    value = structure.outside.as_yaml(values.number, point)
    if "[" not in value:
        return [f"outside: {value}"]
    return [
        "outside:",
        *wrapped(f"  {value[1:-1]}"),
    ]  # a list may be long, so it leaves its braces for lines of its own


def _part(part: Part, values: ParameterTable) -> str:
    def point(place: Point) -> str:
        return listed(map(values.number, place))

    keys = ["metal: true" if part.is_metal else f"eps_r: {shortest(part.eps_r, 0)}"]
    if part.loss_tangent and not part.is_metal:
        keys.append(f"loss_tangent: {shortest(part.loss_tangent, 0)}")
    corners = (point((z, r)) + (f", {{via: {point(via)}}}" if via else "") for z, r, via in part.outline)
    return f"{{{', '.join(keys)}, outline: {listed(corners)}}}"


def _is_same(one: Structure, other: Structure, within: float) -> bool:
    """Whether two structures agree half way between every two planes of either, but for slivers of rounding."""
    planes = [np.cumsum([0, *(section.length for section in each.sections)]) for each in (one, other)]
    cuts = np.union1d(*planes)
    sliver = within * (1 + len(one.sections) / 20)
    if abs(one.length - other.length) > sliver:
        return False
    for z in ((cuts[1:] + cuts[:-1]) / 2)[np.diff(cuts) > sliver].tolist():
        (walls, allowed), (others, _) = (_across(each, at, z) for each, at in zip((one, other), planes, strict=True))
        if walls.shape != others.shape or np.any(np.abs(walls - others)[:, :2] > within + sliver * allowed):
            return False
        if not np.allclose(walls[:, 2:], others[:, 2:], rtol=1e-12, atol=0):
            return False
    return True


def _across(structure: Structure, planes: np.ndarray, z: float) -> tuple[np.ndarray, float]:
    """Each region's two radii and its filling, and the steepest slope there."""
    index = int(np.searchsorted(planes, z)) - 1
    section = structure.sections[index]
    t = (z - planes[index]) / section.length
    rows = [(inner_wall(r).at(t), outer_wall(r).at(t), r.eps_r, r.loss_tangent) for r in section.regions]
    slopes = [abs(wall(r).slope(t, section.length)) for r in section.regions for wall in (inner_wall, outer_wall)]
    return np.array(rows), max(slopes)
