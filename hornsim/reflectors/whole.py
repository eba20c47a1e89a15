"""A symmetric antenna as one structure with its feed, so that the solver finds every reflection between them."""

from dataclasses import replace

import numpy as np

from hornsim.errors import InputError
from hornsim.geometry.antenna.surfaces import RadialSpline, ReflectorSurface
from hornsim.geometry.antenna.system import Frame
from hornsim.geometry.deviations import mouth_pose
from hornsim.geometry.outside.contours import contours
from hornsim.geometry.structure import ReflectorShell, Structure

_HEIGHTS = 257  # of each reflector: under a wavelength apart on the largest that can be solved
_SAMPLES = 4 * _HEIGHTS  # through which a cubic spline finds those heights to a nanometre
_USUAL_THICKNESS = 0.003  # of the main's diameter
_THINNEST = 1e-5  # of the main's diameter: the two faces of a thinner one need too fine a quadrature
_THICKEST = 0.2
_OTHER_MODEL = "or use --model optics"


def with_reflectors(structure: Structure) -> Structure:
    """The feed with the reflectors of its `antenna` round it, as metal. Raises InputError if it cannot be solved so."""
    system = structure.antenna
    assert system is not None
    if system.asymmetry:
        raise InputError(
            f"--model whole solves only an antenna that is symmetric about its axis, and this has {system.asymmetry}; "
            f"remove that, {_OTHER_MODEL}"
        )
    if any(mouth_pose(structure.deviations, structure.length)):  # the solver would move the reflectors with the mouth
        raise InputError(
            "--model whole solves only an antenna that is symmetric about its axis, and the horn's deviations move its "
            f"mouth off that; end them before the mouth, {_OTHER_MODEL}"
        )
    if system.feed.pattern is not None:
        raise InputError(f"--model whole needs a horn, and not a taper or a file as the feed; give one, {_OTHER_MODEL}")
    if not structure.has_body:
        raise InputError(
            "--model whole needs the feed's true outside, which a flange is not, since the reflectors' echo meets it; "
            f"give it a wall, as with --outside 2mm or outside: {{wall: 2}}, {_OTHER_MODEL}"
        )
    diameter = system.main.diameter
    thickness = system.thickness or _USUAL_THICKNESS * diameter
    if not _THINNEST <= thickness / diameter <= _THICKEST:
        raise InputError(
            f"the reflectors are {thickness:g} mm thick; to be solved whole, give a thickness from "
            f"{_THINNEST * diameter:.2g} to {_THICKEST * diameter:.3g} mm"
        )
    shells = [_shell(system.main, system.feed_frame, -thickness)]
    if system.sub:
        shells.append(_shell(system.sub, system.feed_frame, thickness))
    contours([complex(z - structure.length, r) for z, r in structure.body_outline], shells)  # refuses a clash
    return replace(structure, reflectors=tuple(shells))


def _shell(surface: ReflectorSurface, feed: Frame, thickness: float) -> ReflectorShell:
    """A reflector in the feed's frame. `thickness` is along the antenna's z, from its lit side to its back."""
    points = surface.points(np.linspace(0, 1, _SAMPLES), np.zeros(1))
    radii = points[:, 0]
    if np.diff(radii).min() <= 0:
        raise InputError(
            f"the subreflector curls inward at its rim, so has no thickness along z; lessen half_angle, {_OTHER_MODEL}"
        )
    profile = RadialSpline(tuple(radii.tolist()), tuple(feed.local(points)[:, 2].tolist()))
    inner, outer = radii[[0, -1]].tolist()
    heights = profile.at(np.linspace(inner, outer, _HEIGHTS))
    return ReflectorShell(inner, outer, tuple(heights.tolist()), thickness * round(feed.axes[2, 2]))
