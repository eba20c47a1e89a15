"""A transition to scale: its sections in the two principal planes, and its cross-sections with the ports numbered."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import shapely
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import PathPatch
from matplotlib.path import Path
from shapely import Geometry
from shapely.geometry.polygon import orient

from hornsim.geometry.structure import Structure
from hornsim.geometry.transition.blocks import BoredCone, CadJunction, Prism, Probe, SideEntry
from hornsim.geometry.transition.circuits import PortCircuit
from hornsim.geometry.transition_air.cuts import AxialPlane, axial_cut, bands, block_starts, entry_cut, rings
from hornsim.geometry.transition_air.ports import InputPort, face, input_ports
from hornsim.output.plots.style import COLOURS, EDGE_WIDTH, FILLING, HORN_METAL, INK, PART_METAL, ROD_METAL
from hornsim.reading.quantities import LENGTH_UNITS

_WALL = 0.12  # of the transition's greatest distance from the axis: the metal that is drawn round it
_STUB = 0.4  # of the same, with that metal: the length of a probe's line or an arm that stands out of it
_ZORDER = 3.2  # over the horn's own metal, whose back it passes through
_VIEWS_ACROSS = 7
_MOST_VIEWS = 21
_VIEW_MARGIN = 0.2  # inches at each side of the page, for the name of an axis
_SMALL_VIEW = 0.4  # of its frame: a number would hide an opening that reaches no further
_VIEW_TITLE = 0.42  # inches
_VIEW_SHARE = 0.9  # of its cell's width


class CrossSectionView(NamedTuple):
    """The air across the axis at one place, and where the number of each port there stands."""

    title: str
    air: Geometry
    ports: dict[int, tuple[float, float]]


def draw_along(axes: Axes, structure: Structure, across: str) -> None:
    """Draws the transition in the plane of z and `across`, x or y, in a nominal block of metal."""
    blocks, inlet = structure.transition, structure.inlet
    scale = LENGTH_UNITS[structure.unit]
    plane = AxialPlane[across.upper()]
    air = axial_cut(blocks, inlet, plane, _stub_end(structure))
    starts = block_starts(blocks)
    reach = _reach(structure)
    first = blocks[0]
    is_shorted = isinstance(first, CadJunction) and not any(port.w[2] for port in first.ports)
    back = starts[0] - (_WALL * reach if is_shorted or isinstance(first, SideEntry) else 0.0)
    casing = shapely.box(back, -reach, 0, reach)
    entry = blocks[-1]
    if isinstance(entry, SideEntry):
        if not (stub := air - casing).is_empty:  # of a line or an arm
            left, _, right, _ = stub.bounds
            casing |= shapely.box(left - _WALL * reach, 0, min(right + _WALL * reach, 0), _stub_end(structure))
        through = [inlet[port.place] for port in input_ports(blocks, inlet) if port.block is None]
        air |= bands(through, back)
    _fill(axes, air, "white", scale)
    _fill(axes, casing - air, HORN_METAL, scale)
    hollow = [replace(block, septum=None) if isinstance(block, Prism) else block for block in blocks]
    _fill(axes, axial_cut(hollow, inlet, plane, _stub_end(structure)) - air, PART_METAL, scale)
    if isinstance(entry, SideEntry):
        core = inlet[-1].inner
        _fill(axes, shapely.box(starts[-1], -core, 0, core) - air, ROD_METAL, scale)
        _fill(axes, air & _fillings(structure, starts[-1]), FILLING, scale)
    _fill(axes, casing - air, "none", scale, edge=INK)


def cross_section_views(structure: Structure) -> list[CrossSectionView]:
    """Each different cross-section of the transition, and then the first section's. A long list is thinned."""
    ports = {port: number for number, port in enumerate(input_ports(structure.transition, structure.inlet), 1)}
    guides = rings(structure.inlet)
    views: list[CrossSectionView] = []
    for number, block in enumerate(structure.transition, 1):
        title = f"Block {number}"
        if isinstance(block, SideEntry):
            end = _stub_end(structure)
            mark = {ports[InputPort(block, 0)]: (end, 0.0) if isinstance(block, Probe) else (0.0, end)}
            views.append(CrossSectionView(title, entry_cut(block, structure.inlet, end), mark))
            continue
        openings = face(block, at_end=False)
        if isinstance(block, CadJunction):
            for n, (port, air) in enumerate(zip(block.ports, openings, strict=True), 1):
                views.append(CrossSectionView("Port" if port.w[2] == 1 else "Port, face on", air, {n: _middle(air)}))
            continue
        marks = {place + 1: _middle(opening) for place, opening in enumerate(openings)} if number == 1 else {}
        views.append(CrossSectionView(title, shapely.union_all(openings), marks))
        if isinstance(block, BoredCone):
            views.append(CrossSectionView(f"End of block {number}", shapely.union_all(face(block, at_end=True)), {}))
    views = [view for n, view in enumerate(views) if view.ports or all(view.air != other.air for other in views[:n])]
    kept = sorted(set(np.linspace(0, len(views) - 1, _MOST_VIEWS - 1).round().astype(int).tolist()))
    marks = {number: _middle(guides[port.place]) for port, number in ports.items() if port.block is None}
    return [*(views[n] for n in kept), CrossSectionView("At z = 0", shapely.union_all(guides), marks)]


def views_height(views: Sequence[CrossSectionView], width: float) -> float:
    """The inches that `draw_views` takes on a page of this width."""
    return math.ceil(len(views) / _VIEWS_ACROSS) * (_cell(width) + _VIEW_TITLE)


def draw_views(figure: Figure, structure: Structure, views: Sequence[CrossSectionView]) -> None:
    """Draws cross-sections at one scale along the foot of a figure, as seen from the aperture."""
    width, height = figure.get_size_inches()
    cell = _cell(width)
    reach = (1 + _WALL) * max(abs(bound) for view in views for bound in view.air.bounds)
    circuits = {circuit.port: circuit for circuit in structure.circuits}
    for n, view in enumerate(views):
        row, column = divmod(n, _VIEWS_ACROSS)
        in_row = min(len(views) - row * _VIEWS_ACROSS, _VIEWS_ACROSS)
        left = (width - in_row * cell) / 2 + (column + (1 - _VIEW_SHARE) / 2) * cell
        bottom = views_height(views, width) - (row + 1) * (cell + _VIEW_TITLE) + (1 - _VIEW_SHARE) * cell
        side = _VIEW_SHARE * cell
        axes = figure.add_axes((left / width, bottom / height, side / width, side / height), facecolor=HORN_METAL)
        axes.set(xlim=(-reach, reach), ylim=(-reach, reach), xticks=[], yticks=[])
        _fill(axes, view.air, "white", 1.0, edge=INK)
        ends = [f"{number}: {_connected(circuits[number])}" for number in view.ports if number in circuits]
        axes.set_title("\n".join([view.title, *([", ".join(ends)] if ends else [])]), fontsize="small", pad=3)
        size = max(map(abs, view.air.bounds)) / reach
        for number, (x, y) in view.ports.items():
            place = (x / size, (1 + _SMALL_VIEW) / 2 * reach) if size < _SMALL_VIEW else (x, y)
            ring = {"boxstyle": "circle,pad=0.2", "facecolor": COLOURS[0], "linewidth": 0}
            axes.annotate(
                str(number), place, color="white", ha="center", va="center", bbox=ring, fontsize="small", zorder=5
            )
        if n == 0:
            axes.set_xlabel("x", fontsize="small", labelpad=1)
            axes.set_ylabel("y", fontsize="small", labelpad=1, rotation=0, ha="right")


def _cell(width: float) -> float:
    return (width - 2 * _VIEW_MARGIN) / _VIEWS_ACROSS


def _connected(circuit: PortCircuit) -> str:
    return "short" if circuit.is_short else "load" if circuit.is_load else "two-port"


def _middle(opening: Geometry) -> tuple[float, float]:
    point = opening.representative_point()
    return point.x, point.y


def _reach(structure: Structure) -> float:
    """How far from the axis the metal round the transition is drawn."""
    blocks = (block for block in structure.transition if not isinstance(block, SideEntry))
    faces = [opening for block in blocks for at_end in (False, True) for opening in face(block, at_end=at_end)]
    radii = [block.radius for block in structure.transition if isinstance(block, CadJunction)]
    return (1 + _WALL) * max(
        [structure.inlet[-1].outer, *radii, *(abs(bound) for each in faces for bound in each.bounds)]
    )


def _stub_end(structure: Structure) -> float:
    """How far from the axis a probe's line or a side arm is drawn."""
    return (1 + _STUB) * _reach(structure)


def _fillings(structure: Structure, start: float) -> Geometry:
    """Where there is dielectric, in a probe's or a side arm's length of guide that starts at this z."""
    boxes = [bands([region for region in structure.inlet if region.eps_r > 1], start)]
    entry = structure.transition[-1]
    if isinstance(entry, Probe) and entry.eps_r > 1:
        boxes.append(shapely.box(start, structure.inlet[-1].outer, 0, _stub_end(structure)))
    return shapely.union_all(boxes)


def _fill(axes: Axes, shape: Geometry, colour: str, scale: float, edge: str = "none") -> None:
    polygons = [orient(part) for part in shapely.get_parts(shape) if part.area]
    if polygons:
        loops = [Path(shapely.get_coordinates(ring) / scale, closed=True) for ring in shapely.get_rings(polygons)]
        path = Path.make_compound_path(*loops)
        axes.add_patch(PathPatch(path, facecolor=colour, edgecolor=edge, linewidth=EDGE_WIDTH, zorder=_ZORDER))
