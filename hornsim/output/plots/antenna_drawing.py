"""A reflector antenna to scale, with its rays: z along the page, and x up it."""

import math
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.transforms import Affine2D

from hornsim.arrays import ComplexArray
from hornsim.geometry.antenna.rays import in_section, section, traced_rays
from hornsim.geometry.antenna.surfaces import width_of
from hornsim.geometry.antenna.system import ReflectorSystem
from hornsim.geometry.structure import Structure
from hornsim.output.plots.drawing import draw_metal
from hornsim.output.plots.style import COLOURS, INK, titled

_STRUT, _RAY = COLOURS[5], COLOURS[3]
_PANEL = 5.5  # inches, across and down
_BEYOND = 0.25  # of the main's diameter: how far the rays run on past the foremost reflector
_MARGIN = 0.05  # of the drawing's greater side


def antenna_figure(system: ReflectorSystem, feed: Structure | None) -> Figure:
    """The optics in the plane of the offset, and beside them the feed's cross-section, if it is a horn."""
    horn = feed if system.feed.pattern is None else None
    panels = 2 if horn else 1
    figure = titled(horn.name if horn else "", "the optics, with their rays", (panels * _PANEL, _PANEL + 1))
    optics, *beside = figure.subplots(1, panels, squeeze=False)[0]
    draw_optics(optics, system, horn)
    if horn:
        patches = draw_metal(beside[0], horn)
        beside[0].set(xlabel="z from the input (mm)", ylabel="Radius (mm)")
        beside[0].set_aspect("equal", adjustable="datalim")
        sizes = f"{horn.length:.5g} mm long, with a mouth of Ø {2 * horn.mouth[-1].outer:.5g} mm"
        beside[0].set_title(f"The feed\n{sizes}", loc="left", fontsize="medium")
        figure.legend(handles=patches, loc="outside lower right", ncols=2, frameon=False, fontsize="small")
    return figure


def draw_optics(axes: Axes, system: ReflectorSystem, horn: Structure | None) -> None:
    """Draws the reflectors, the struts as they are seen along y, the feed, the foci and the rays, in mm."""
    if horn:
        _draw_feed(axes, system, horn)
    halves = np.concatenate([section(surface) for surface in (system.main, system.sub) if surface])
    front = max(halves.real.max(), system.beam_frame.origin[2])
    for ray in traced_rays(system, front + _BEYOND * system.main.diameter):
        _line(axes, ray, color=_RAY, linewidth=0.6, zorder=2)
    for half in halves:
        _line(axes, half, color=INK, linewidth=2, solid_capstyle="round", zorder=3)
    for strut in system.struts:
        _line(axes, in_section(np.array([strut.start, strut.end])), color=_STRUT, linewidth=1.5, zorder=1)
    ring = 1j * system.main.ring_radius
    foci = np.array([ring, -ring, in_section(system.feed_focus)])
    _line(axes, foci, color=COLOURS[1], linestyle="none", marker="+", markersize=6, zorder=5)
    axes.axhline(0, color=INK, linewidth=0.5, linestyle=(0, (12, 3, 2, 3)), zorder=1)
    axes.set(xlabel="z from the main reflector's focus (mm)", ylabel="x (mm)")
    axes.set_title(_summary(system), loc="left", fontsize="medium")
    axes.set_aspect("equal", adjustable="datalim")
    axes.margins(_MARGIN)


def _draw_feed(axes: Axes, system: ReflectorSystem, horn: Structure) -> None:
    """Draws the feed in its own frame, and then moves it to its place."""
    limits = axes.dataLim.frozen()
    draw_metal(axes, horn)
    origin, (_, _, axis) = system.feed_frame
    place = Affine2D().translate(-horn.length, 0).rotate(math.atan2(axis[0], axis[2])).translate(origin[2], origin[0])
    for patch in axes.patches:
        patch.set_transform(place + axes.transData)
    corners = place.transform(axes.dataLim.corners())
    axes.dataLim.set(limits)
    axes.update_datalim(corners)


def _line(axes: Axes, points: ComplexArray, **style: Any) -> None:
    axes.plot(points.real, points.imag, **style)


def _summary(system: ReflectorSystem) -> str:
    main = system.main
    size = f"Ø {main.diameter:.5g}" if main.height == main.width else f"{main.height:.5g} × {main.width:.5g}"
    sub = f", subreflector {width_of(system.sub):.4g} mm wide" if system.sub else ""
    place = ", and is drawn with its aperture at the focus" if system.feed.focus is None else ""
    lit = f"The feed lights ±{system.half_angle:.3g}°{place}"
    return f"{size} mm, f/D {main.focal_length / main.diameter:.3g}{sub}\n{lit}"
