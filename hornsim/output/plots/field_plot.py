"""The field's magnitude in the cross-section and across the aperture."""

from collections.abc import Mapping, Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.colors import Normalize
from matplotlib.figure import Figure

from hornsim.arrays import ComplexArray, RealArray
from hornsim.figures.fields.axial_plane import AxialPlaneMap
from hornsim.figures.fields.map import FieldMap
from hornsim.figures.levels import decibels, power
from hornsim.output.plots.drawing import draw_metal
from hornsim.output.plots.style import COLOURS, HORN_METAL, legend, titled
from hornsim.reading.quantities import LENGTH_UNITS

_RANGE_DB = 40.0
_COLOUR_MAP = "inferno"
_TOP_PERCENTILE = 99.9  # the field at an edge has no bound, and would set the scale alone
_APERTURE_PERCENTILE = 99.0  # along one radius, the edges are a greater share of the points
_FACE_PIXELS = 400


def fields_figure(maps: Sequence[FieldMap | AxialPlaneMap]) -> Figure:
    """A row for each frequency: the cross-section, the aperture face on, and two cuts across it."""
    shape = min(max(2 * maps[0].r[-1] / np.ptp(maps[0].z), 0.35), 1.0)
    height = max(2.9, 6.5 * shape)
    figure = titled(maps[0].structure.name, "electric field for 1 W incident", (15, 0.6 + (height + 0.6) * len(maps)))
    grid = figure.subplots(len(maps), 3, squeeze=False, width_ratios=(2.4, 1, 1.15))
    for found, (section, face, cuts) in zip(maps, grid, strict=True):
        if isinstance(found, FieldMap):
            above, below = _planes(found.field, found.mode.order)
            top = _top(np.maximum(above, below), _TOP_PERCENTILE)
            names = _cut_names(found.mode.order)
            halves = "{} above the axis, {} below".format(*names) if found.mode.order else "the same at every φ"
            _section(section, found, np.concatenate([below.T[::-1], above.T]), top, halves)
            _round_aperture(face, cuts, found)
        else:
            levels = decibels(power(found.field).sum(axis=0)).T
            _section(section, found, levels, _top(levels, _TOP_PERCENTILE), f"the plane φ = {found.phi:g}°")
            _summed_aperture(face, cuts, found)
    return figure


def _section(axes: Axes, found: FieldMap | AxialPlaneMap, levels: RealArray, top: float, subject: str) -> None:
    """Levels (R, Z) from one side of the axis to the other, under the metal."""
    unit = found.structure.unit
    z, r = found.z / LENGTH_UNITS[unit], found.r / LENGTH_UNITS[unit]
    start, front = z[[0, -1]] + np.array([-0.5, 0.5]) * (z[1] - z[0])
    rim = r[-1] + (r[1] - r[0]) / 2
    if found.structure.transition:  # whose metal is wherever there is no field
        axes.fill_between([start, 0], -rim, rim, color=HORN_METAL, linewidth=0, zorder=-1)
    scale = Normalize(top - _RANGE_DB, top)
    picture = np.maximum(levels, top - _RANGE_DB)
    axes.imshow(picture, _COLOUR_MAP, scale, extent=(start, front, -rim, rim), origin="lower", interpolation="nearest")
    draw_metal(axes, found.structure, see_through=True, unit=unit)
    origin = "first section" if found.structure.transition else "input"
    axes.set(xlabel=f"z from the {origin} ({unit})", ylabel=f"Radius ({unit})")
    axes.set_title(f"{found.hertz / 1e9:.6g} GHz, {found.mode} into port {found.port}: {subject}", size=10)
    axes.figure.colorbar(ScalarMappable(scale, _COLOUR_MAP), ax=axes, label="|E| (dB V/m)", shrink=0.8, pad=0.01)


def _planes(field: ComplexArray, order: int) -> tuple[RealArray, RealArray]:
    """|E| in dB where cos mφ is 1, and where sin mφ is."""
    if not order:
        whole = decibels(power(field).sum(axis=0))
        return whole, whole
    return decibels(power(field[0]) + power(field[2])), decibels(power(field[1]))


def _cut_names(order: int) -> tuple[str, ...]:
    if order < 2:
        return ("E-plane", "H-plane") if order else ("Any φ",)
    return "φ = 0°", f"φ = {90 / order:.3g}°"


def _top(levels: RealArray, percentile: float) -> float:
    """The top of a colour scale in dB. It is 0 where a mode that is cut off leaves no field at all."""
    finite = levels[np.isfinite(levels)]
    return float(np.percentile(finite, percentile)) if finite.size else 0.0


def _round_aperture(face: Axes, cuts: Axes, found: FieldMap) -> None:
    order = found.mode.order
    unit = found.structure.unit
    levels = _planes(found.aperture, order)
    radii = found.aperture_r / LENGTH_UNITS[unit]
    top = _top(np.maximum(*levels), _APERTURE_PERCENTILE)
    rim = radii[0] + radii[-1]
    x, y = np.meshgrid(*[np.linspace(-rim, rim, _FACE_PIXELS)] * 2)
    first, second = (np.interp(np.hypot(x, y), radii, 10 ** (level / 10), right=np.nan) for level in levels)
    share = np.cos(order * np.arctan2(x, y)) ** 2
    upright = "" if not order else "E upright; " if order == 1 else "φ = 0° upward; "
    _face(face, decibels(first * share + second * (1 - share)), rim, top, upright)
    face.set(xlabel=unit)
    _cuts(cuts, radii, dict(zip(_cut_names(order), levels, strict=False)), top)
    cuts.set(xlabel=f"Radius ({unit})", xlim=(0, rim))


def _summed_aperture(face: Axes, cuts: Axes, found: AxialPlaneMap) -> None:
    unit = found.structure.unit
    levels = decibels(power(found.aperture).sum(axis=1))
    top = _top(levels, _APERTURE_PERCENTILE)
    rim = found.structure.mouth[-1].outer / LENGTH_UNITS[unit]
    _face(face, decibels(found.face[::-1]), rim, top, "")
    face.set(xlabel=f"x ({unit})", ylabel=f"y ({unit})")
    named = {f"φ = {found.phi + turn:g}°": level for turn, level in zip((0, 90), levels, strict=True)}
    _cuts(cuts, found.aperture_r / LENGTH_UNITS[unit], named, top)
    cuts.set(xlabel=f"Radius ({unit})", xlim=(-rim, rim))


def _face(axes: Axes, levels: RealArray, rim: float, top: float, remark: str) -> None:
    """The aperture face on, with the first row of its levels at the top."""
    picture = np.maximum(levels, top - _RANGE_DB)
    axes.imshow(picture, _COLOUR_MAP, Normalize(top - _RANGE_DB, top), extent=(-rim, rim, -rim, rim))
    axes.set_title(f"The aperture ({remark}top {_RANGE_DB:g} dB)", size=10)


def _cuts(axes: Axes, radii: RealArray, levels: Mapping[str, RealArray], top: float) -> None:
    for (label, level), colour, style in zip(levels.items(), COLOURS, ("-", "--"), strict=False):
        axes.plot(radii, level, style, color=colour, label=label)
    axes.set(ylabel="|E| (dB V/m)", ylim=(top - _RANGE_DB, top + 5))
    axes.set_title("Across the aperture", size=10)
    axes.grid(alpha=0.3)
    legend(axes)
