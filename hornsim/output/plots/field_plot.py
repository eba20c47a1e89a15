"""The field's magnitude in the cross-section and across the aperture."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.colors import Normalize
from matplotlib.figure import Figure

from hornsim.arrays import ComplexArray, RealArray
from hornsim.figures.fields.map import FieldMap
from hornsim.figures.levels import decibels, power
from hornsim.output.plots.drawing import draw_metal
from hornsim.output.plots.style import COLOURS, legend, titled
from hornsim.reading.quantities import LENGTH_UNITS

_RANGE_DB = 40.0
_COLOUR_MAP = "inferno"
_TOP_PERCENTILE = 99.9  # the field at an edge has no bound, and would set the scale alone
_APERTURE_PERCENTILE = 99.0  # along one radius, the edges are a greater share of the points
_FACE_PIXELS = 400


def fields_figure(maps: Sequence[FieldMap]) -> Figure:
    """A row for each frequency: the cross-section, the aperture face on, and two cuts across it."""
    shape = min(max(2 * maps[0].r[-1] / maps[0].z[-1], 0.35), 1.0)
    height = max(2.9, 6.5 * shape)
    figure = titled(maps[0].structure.name, "electric field for 1 W incident", (15, 0.6 + (height + 0.6) * len(maps)))
    grid = figure.subplots(len(maps), 3, squeeze=False, width_ratios=(2.4, 1, 1.15))
    for found, (section, face, cuts) in zip(maps, grid, strict=True):
        order = found.mode.order
        unit = found.structure.unit
        above, below = _planes(found.field, order)
        top = _top(np.maximum(above, below), _TOP_PERCENTILE)
        scale = Normalize(top - _RANGE_DB, top)
        front, rim = ((axis[0] + axis[-1]) / LENGTH_UNITS[unit] for axis in (found.z, found.r))
        picture = np.maximum(np.concatenate([below.T[::-1], above.T]), top - _RANGE_DB)
        section.imshow(
            picture, _COLOUR_MAP, scale, extent=(0, front, -rim, rim), origin="lower", interpolation="nearest"
        )
        draw_metal(section, found.structure, see_through=True, unit=unit)
        section.set(xlabel=f"z from the input ({unit})", ylabel=f"Radius ({unit})")
        halves = "{} above the axis, {} below".format(*_cut_names(order)) if order else "the same at every φ"
        section.set_title(f"{found.hertz / 1e9:.6g} GHz, {found.mode} into port {found.port}: {halves}", size=10)
        figure.colorbar(ScalarMappable(scale, _COLOUR_MAP), ax=section, label="|E| (dB V/m)", shrink=0.8, pad=0.01)
        _aperture(face, cuts, found)
    return figure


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


def _aperture(face: Axes, cuts: Axes, found: FieldMap) -> None:
    order = found.mode.order
    unit = found.structure.unit
    levels = _planes(found.aperture, order)
    radii = found.aperture_r / LENGTH_UNITS[unit]
    top = _top(np.maximum(*levels), _APERTURE_PERCENTILE)
    rim = radii[0] + radii[-1]
    x, y = np.meshgrid(*[np.linspace(-rim, rim, _FACE_PIXELS)] * 2)
    first, second = (np.interp(np.hypot(x, y), radii, 10 ** (level / 10), right=np.nan) for level in levels)
    share = np.cos(order * np.arctan2(x, y)) ** 2
    picture = np.maximum(decibels(first * share + second * (1 - share)), top - _RANGE_DB)
    face.imshow(picture, _COLOUR_MAP, Normalize(top - _RANGE_DB, top), extent=(-rim, rim, -rim, rim))
    face.set(xlabel=unit)
    upright = "" if not order else "E upright; " if order == 1 else "φ = 0° upward; "
    face.set_title(f"The aperture ({upright}top {_RANGE_DB:g} dB)", size=10)
    for level, label, colour, style in zip(levels, _cut_names(order), COLOURS, ("-", "--"), strict=False):
        cuts.plot(radii, level, style, color=colour, label=label)
    cuts.set(xlabel=f"Radius ({unit})", ylabel="|E| (dB V/m)", xlim=(0, rim), ylim=(top - _RANGE_DB, top + 5))
    cuts.set_title("Across the aperture", size=10)
    cuts.grid(alpha=0.3)
    legend(cuts)
