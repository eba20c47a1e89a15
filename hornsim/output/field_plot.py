"""The field's magnitude in the cross-section and across the aperture."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.colors import Normalize
from matplotlib.figure import Figure

from hornsim.arrays import ComplexArray, RealArray
from hornsim.figures.field_map import FieldMap
from hornsim.figures.levels import decibels, power
from hornsim.output.drawing import draw_metal
from hornsim.output.style import COLOURS, titled

_RANGE = 40.0  # dB
_COLOUR_MAP = "inferno"
_TOP_PERCENTILE = 99.9  # the field at an edge has no bound, and would set the scale alone


def fields_figure(maps: Sequence[FieldMap]) -> Figure:
    """A row for each frequency: the cross-section, the aperture face on, and two cuts across it."""
    shape = min(max(2 * maps[0].r[-1] / maps[0].z[-1], 0.35), 1.0)
    height = max(2.9, 6.5 * shape)
    figure = titled(maps[0].structure.name, "electric field for 1 W incident", (15, 0.6 + (height + 0.6) * len(maps)))
    grid = figure.subplots(len(maps), 3, squeeze=False, width_ratios=(2.4, 1, 1.15))
    for found, (section, face, cuts) in zip(maps, grid, strict=True):
        e_plane, h_plane = _planes(found.field)
        top = float(np.nanpercentile(np.maximum(e_plane, h_plane), _TOP_PERCENTILE))
        scale = Normalize(top - _RANGE, top)
        extent = (0, found.z[0] + found.z[-1], -found.r[0] - found.r[-1], found.r[0] + found.r[-1])
        picture = np.concatenate([h_plane.T[::-1], e_plane.T])
        section.imshow(picture, _COLOUR_MAP, scale, extent=extent, origin="lower", interpolation="nearest")
        draw_metal(section, found.structure, see_through=True)
        section.set(xlabel="z from the input (mm)", ylabel="Radius (mm)")
        section.set_title(
            f"{found.hertz / 1e9:.6g} GHz, port {found.port}: E-plane above the axis, H-plane below", size=10
        )
        figure.colorbar(ScalarMappable(scale, _COLOUR_MAP), ax=section, label="|E| (dB V/m)", shrink=0.8, pad=0.01)
        _aperture(face, cuts, found)
    return figure


def _planes(field: ComplexArray) -> tuple[RealArray, RealArray]:
    return decibels(power(field[0]) + power(field[2])), decibels(power(field[1]))


def _aperture(face: Axes, cuts: Axes, found: FieldMap) -> None:
    levels, rim = _planes(found.aperture), found.aperture_r[0] + found.aperture_r[-1]
    top = float(np.nanpercentile(np.maximum(*levels), 99))
    x, y = np.meshgrid(*[np.linspace(-rim, rim, 400)] * 2)
    e_plane, h_plane = (
        np.interp(np.hypot(x, y), found.aperture_r, 10 ** (level / 10), right=np.nan) for level in levels
    )
    picture = decibels((e_plane * y**2 + h_plane * x**2) / (x**2 + y**2))
    face.imshow(picture, _COLOUR_MAP, Normalize(top - _RANGE, top), extent=(-rim, rim, -rim, rim))
    face.set(xlabel="mm")
    face.set_title(f"The aperture (E upright; top {_RANGE:g} dB)", size=10)
    for level, label, colour, style in zip(levels, ("E-plane", "H-plane"), COLOURS, ("-", "--"), strict=False):
        cuts.plot(found.aperture_r, level, style, color=colour, label=label)
    cuts.set(xlabel="Radius (mm)", ylabel="|E| (dB V/m)", xlim=(0, rim), ylim=(top - _RANGE, top + 5))
    cuts.set_title("Across the aperture", size=10)
    cuts.grid(alpha=0.3)
    cuts.legend(fontsize="small")
