"""The cross-section to scale: z along the page, and the radius on both sides of the axis."""

import textwrap
from collections.abc import Iterable, Sequence
from itertools import cycle

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Patch, PathPatch
from matplotlib.path import Path
from matplotlib.transforms import Affine2D, Bbox

from hornsim.geometry.deviations import deviations_summary
from hornsim.geometry.metal import Dielectric, dielectrics, metal
from hornsim.geometry.parts.trimmed import CutPart, cut_parts, flattened
from hornsim.geometry.polygons import Polygon
from hornsim.geometry.structure import Structure
from hornsim.geometry.transition.blocks import Probe
from hornsim.output.plots.style import (
    EDGE_WIDTH,
    FILLING,
    HORN_METAL,
    INK,
    PART_METAL,
    ROD_METAL,
    printable,
    set_margins,
)
from hornsim.reading.quantities import LENGTH_UNITS

_ARC_STEP = 0.02  # radians: chords this short look like the arc
_FILLINGS = ((FILLING, "////"), ("#cfe8c4", "\\\\\\\\"), ("#f4e7ae", "xxxx"), ("#e3cfee", "...."))  # colour, hatch
_FLANGE_REACH, _FLANGE_THICKNESS = 1.35, 0.03  # of the body's greatest radius

_WIDTH, _LEAST_WIDTH = 8.0, 5.0  # inches: a page's width, and what the title needs
_LEAST_HEIGHT, _MOST_HEIGHT = 1.2, 5.0  # inches, of the axes
_TRIM = (0.9, 1.6)  # inches across and down, for the title, the labels and the legend
_MOST_KEYS = 8  # in the legend
_LEGEND_ROW = 0.19  # inches
_MARGIN = 0.075  # of the drawing's greater side: room for a dimension line
_LONGEST_REMARK = 90  # characters
_CLOSE_UP_HEIGHT = 2.2  # inches, of the axes of each view of a transition
_CLOSE_UP_TRIM = (0.75, 0.5, 0.35)  # inches at the left, below and above, for its numbers, labels and title
_AHEAD = 0.25  # of a transition's greater side: how much of the horn is shown with it


def draw_metal(
    axes: Axes, structure: Structure, *, see_through: bool = False, zorder: float = 3, unit: str = "mm"
) -> list[Patch]:
    """Draw the metal and the dielectrics at equal scales, and give the labelled patches for a legend.

    The axes are in `unit`. With `see_through`, dielectrics are only outlined, so that a colour map under them shows.
    The axes' limits grow to hold the drawing, unless they have been set.
    """
    patches = []
    scale = LENGTH_UNITS[unit]
    cut = cut_parts(structure)
    for filling, (colour, hatch) in zip(_by_material(dielectrics(structure), cut), cycle(_FILLINGS)):
        polygons = _scaled(filling.polygons, scale)
        face = _fill(axes, polygons, _filling_label(filling), "none" if see_through else colour, zorder)
        if see_through:
            face.set(edgecolor="white", linestyle="--")
            _stroke(axes, polygons, zorder).set(edgecolor="white", linestyle="--")
        else:
            face.set(hatch=hatch, edgecolor=(0, 0, 0, 0.25))
            _stroke(axes, polygons, zorder).set(linewidth=EDGE_WIDTH / 2)
        patches.append(face)
    body = metal(structure)
    horn = [body.horn, *body.holes]
    label = "Horn"
    if body.nominal_wall is not None:
        label += f" (outside not given; drawn {body.nominal_wall / scale:.3g} {unit} thick)"
    parts = [(horn, label, HORN_METAL), (list(body.rods), "Rods, tubes and rings", ROD_METAL)]
    parts.append(
        ([shape for each in cut if each.part.is_metal for shape in _polygons(each)], "Metal parts", PART_METAL)
    )
    if structure.in_half_space:
        parts.insert(0, ([_flange(structure, body.horn)], "Endless flange", INK))
    for outlines, label, colour in parts:
        if polygons := _scaled(outlines, scale):
            patches.append(_fill(axes, polygons, label, colour, zorder))
            _stroke(axes, polygons, zorder)
    axes.set_aspect("equal")
    axes.autoscale_view()
    return patches


def cross_section_figure(structure: Structure) -> Figure:
    """The cross-section with its main dimensions, for a report, in the design's unit."""
    figure = Figure()
    axes = figure.add_subplot()
    patches = draw_metal(axes, structure, unit=structure.unit)
    along, across = "z from the input", "Radius"
    if structure.transition:
        from hornsim.output.plots.transition_drawing import draw_along

        along, across = "z", "x" if isinstance(structure.transition[-1], Probe) else "y"
        draw_along(axes, structure, across)
    extent = axes.dataLim.frozen()
    margin = _MARGIN * max(extent.width, extent.height)
    _dimension(axes, structure, extent, margin / 2)
    _centre_line(axes)
    _frame(figure, axes, extent.padded(1.2 * margin))
    axes.set(xlabel=f"{along} ({structure.unit})", ylabel=f"{across} ({structure.unit})")
    axes.set_title(printable(structure.name) or "Cross-section", parse_math=False, loc="left")
    if structure.deviations:
        remark = textwrap.shorten(f"Deviations, not drawn: {deviations_summary(structure.deviations)}", _LONGEST_REMARK)
        axes.text(0.01, 0.99, remark, transform=axes.transAxes, va="top", fontsize="small")
    figure.legend(handles=patches[:_MOST_KEYS], loc="lower center", ncols=2, frameon=False, fontsize="small")
    set_margins(figure, (1, 1), top=0.35, bottom=0.65 + _LEGEND_ROW * ((len(patches[:_MOST_KEYS]) + 1) // 2), between=0)
    if structure.transition:
        _add_transition(figure, structure)
    return figure


def _add_transition(figure: Figure, structure: Structure) -> None:
    """Lengthens a finished figure, and draws the transition's close-ups and cross-sections under what it has."""
    from hornsim.output.plots.transition_drawing import cross_section_views, draw_along, draw_views, views_height

    views = cross_section_views(structure)
    left, below, above = _CLOSE_UP_TRIM
    foot = views_height(views, _WIDTH) + below
    _extend_down(figure, foot + _CLOSE_UP_HEIGHT + above)
    width, height = figure.get_size_inches()
    panels = []
    for column, (across, plane) in enumerate((("y", "x = 0"), ("x", "y = 0"))):
        inches = Bbox.from_bounds(column * width / 2 + left, foot, width / 2 - left - above / 2, _CLOSE_UP_HEIGHT)
        axes = figure.add_axes(inches.transformed(Affine2D().scale(1 / width, 1 / height)).bounds)
        draw_along(axes, structure, across)
        axes.set_title(f"The transition in the plane {plane}", loc="left", fontsize="medium")
        axes.set(xlabel=f"z ({structure.unit})", ylabel=f"{across} ({structure.unit})")
        panels.append(axes)
    view = Bbox.union([axes.dataLim for axes in panels])
    size = max(view.width, view.height)
    view = Bbox.from_extents(view.x0, view.y0, _AHEAD * size, view.y1).padded(_MARGIN * size / 2)
    scale = min(inches.width / view.width, inches.height / view.height)  # inches to a unit of the axes
    view = view.expanded(inches.width / (scale * view.width), inches.height / (scale * view.height))
    for axes in panels:
        axes.set(xlim=view.intervalx, ylim=view.intervaly)
        draw_metal(axes, structure, unit=structure.unit)
        _centre_line(axes)
    draw_views(figure, structure, views)


def _extend_down(figure: Figure, inches: float) -> None:
    """Adds room at the foot of a figure, and makes it a page wide. What it holds keeps its size."""
    width, height = figure.get_size_inches()
    page = max(width, _WIDTH)
    figure.set_size_inches(page, height + inches)
    moved = Affine2D().scale(width, height).translate((page - width) / 2, inches).scale(1 / page, 1 / (height + inches))
    for axes in figure.get_axes():
        axes.set_position(axes.get_position(original=True).transformed(moved))
    for key in figure.legends:
        key.set_bbox_to_anchor(Bbox.unit().transformed(moved))


def _centre_line(axes: Axes) -> None:
    axes.axhline(0, color=INK, linewidth=EDGE_WIDTH, linestyle=(0, (12, 3, 2, 3)), zorder=4)


def _polygons(cut: CutPart) -> list[Polygon]:
    return [flattened(loop, _ARC_STEP) for loop in cut.loops]


def _by_material(fillings: Iterable[Dielectric], cut: Sequence[CutPart]) -> list[Dielectric]:
    """Fillings and dielectric parts, with all of one material together."""
    shapes = {(filling.eps_r, filling.loss_tangent): list(filling.polygons) for filling in fillings}
    for each in cut:
        if not each.part.is_metal:
            shapes.setdefault((each.part.eps_r, each.part.loss_tangent), []).extend(_polygons(each))
    return [Dielectric(*filling, tuple(polygons)) for filling, polygons in shapes.items()]


def _scaled(polygons: Iterable[Polygon], scale: float) -> list[Polygon]:
    """Polygons in mm, converted to a unit of `scale` mm."""
    return [tuple((z / scale, r / scale) for z, r in polygon) for polygon in polygons]


def _filling_label(filling: Dielectric) -> str:
    if (filling.eps_r, filling.loss_tangent) == (1, 0):
        return "Air"
    loss = f", tan δ = {filling.loss_tangent:g}" if filling.loss_tangent else ""
    return f"Dielectric, εᵣ = {filling.eps_r:g}{loss}"


def _flange(structure: Structure, horn: Polygon) -> Polygon:
    greatest = max(r for _, r in horn)
    front = structure.length
    rim = structure.mouth[-1].outer
    back = front - min(_FLANGE_THICKNESS * greatest, _last_run(structure))
    return (back, rim), (front, rim), (front, _FLANGE_REACH * greatest), (back, _FLANGE_REACH * greatest)


def _last_run(structure: Structure) -> float:
    """How far back from the aperture the flange can be drawn without covering a slot."""
    rim = structure.mouth[-1].outer
    length = 0.0
    for section in reversed(structure.sections):
        if length and section.regions[-1].outer > rim:
            break
        length += section.length
    return length


def _both_halves(polygons: Iterable[Polygon]) -> Path:
    """One path, so that no seam shows on the axis. The mirror images run backwards to keep holes as holes."""
    loops = [np.array([*polygon, polygon[0]]) for polygon in polygons]
    loops += [loop[::-1] * (1, -1) for loop in loops]
    vertices = np.concatenate(loops)
    codes = np.full(len(vertices), Path.LINETO)
    codes[np.cumsum([0, *map(len, loops[:-1])])] = Path.MOVETO
    return Path(vertices, codes)


def _fill(axes: Axes, polygons: Sequence[Polygon], label: str, colour: str, zorder: float) -> Patch:
    path = _both_halves(polygons)
    patch = PathPatch(path, facecolor=colour, linewidth=0, label=label, zorder=zorder, snap=False)
    # add_patch would find the limits one segment at a time, which takes seconds for a long horn.
    axes.add_artist(patch)
    axes.update_datalim(path.vertices)
    patch.set_in_layout(False)
    return patch


def _stroke(axes: Axes, polygons: Sequence[Polygon], zorder: float) -> Patch:
    """Draws the outlines. A side that lies on the axis is inside the solid, so the pen lifts there."""
    path = _both_halves(polygons)
    on_axis = np.asarray(path.vertices)[:, 1] == 0
    codes = np.where(on_axis & np.roll(on_axis, 1), Path.MOVETO, np.asarray(path.codes))
    patch = PathPatch(
        Path(path.vertices, codes), fill=False, edgecolor=INK, linewidth=EDGE_WIDTH, zorder=zorder + 0.1, snap=False
    )
    axes.add_artist(patch)
    patch.set_in_layout(False)
    return patch


def _dimension(axes: Axes, structure: Structure, extent: Bbox, gap: float) -> None:
    """The length under the drawing, and the diameters of the input and the aperture beside it."""
    scale = LENGTH_UNITS[structure.unit]
    length = structure.length / scale
    under = extent.y0 - gap
    first, last = (regions[-1].outer / scale for regions in (structure.inlet, structure.mouth))
    before, after = extent.x0 - gap / 2, extent.x1 + gap / 2
    lines = [
        ((0, under), (length, under), ((0, -first), (length, -last)), f"{length:.6g}", (0, -8)),
        ((before, -first), (before, first), ((0, -first), (0, first)), f"Ø {2 * first:.6g}", (-8, 0)),
        ((after, -last), (after, last), ((length, -last), (length, last)), f"Ø {2 * last:.6g}", (9, 0)),
    ]
    if structure.transition:  # it stands where the input's diameter would
        back = -sum(block.length for block in structure.transition) / scale
        lines[1] = (back, under), (0, under), ((back, -first), (0, -first)), f"{-back:.6g}", (0, -8)
    for start, end, feet, text, offset in lines:
        for foot, tip in zip(feet, (start, end), strict=True):
            axes.plot(*zip(foot, tip, strict=True), color=INK, linewidth=EDGE_WIDTH / 2, zorder=2)
        arrow = {"arrowstyle": "<|-|>", "color": INK, "linewidth": EDGE_WIDTH, "shrinkA": 0, "shrinkB": 0}
        axes.annotate("", start, end, arrowprops=arrow | {"mutation_scale": 7})
        middle = (start[0] + end[0]) / 2, (start[1] + end[1]) / 2
        axes.annotate(
            text,
            middle,
            offset,
            textcoords="offset points",
            rotation=90 if offset[0] else 0,
            ha="center",
            va="center",
            fontsize="small",
            bbox={"facecolor": "white", "linewidth": 0, "pad": 1},
            zorder=5,
        )


def _frame(figure: Figure, axes: Axes, view: Bbox) -> None:
    """Size the figure to the drawing, and widen the view to fill it."""
    scale = min((_WIDTH - _TRIM[0]) / view.width, _MOST_HEIGHT / view.height)  # inches to a unit of the axes
    width, height = max(scale * view.width, _LEAST_WIDTH), max(scale * view.height, _LEAST_HEIGHT)
    view = view.expanded(width / (scale * view.width), height / (scale * view.height))
    figure.set_size_inches(width + _TRIM[0], height + _TRIM[1])
    axes.set(xlim=view.intervalx, ylim=view.intervaly)
