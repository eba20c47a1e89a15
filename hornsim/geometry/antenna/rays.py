"""An antenna's section in the plane of its offset, and the rays of geometrical optics in it. A point is z + jx."""

import numpy as np

from hornsim.arrays import ComplexArray, RealArray
from hornsim.geometry.antenna.surfaces import ReflectorSurface
from hornsim.geometry.antenna.system import ReflectorSystem

_ALONG = np.linspace(0, 1, 801)  # each half of a section: its chords then point within 0.05° of the surface
_LAUNCHED = np.linspace(0.09, 0.99, 6)  # the places on each half of the first reflector at which rays aim
_LEAST_PATH = 1e-6  # mm: a ray does not meet again the chord that it leaves


def in_section(points: RealArray) -> ComplexArray:
    """Points (..., 3) as they are seen along y."""
    return points[..., 2] + 1j * points[..., 0]


def section(surface: ReflectorSurface, places: RealArray = _ALONG) -> ComplexArray:
    """(2, N) the two halves of a reflector's section, each from its middle or its hole to its rim."""
    return in_section(surface.points(places, np.array([[0], [np.pi]])))


def traced_rays(system: ReflectorSystem, reach: float) -> list[ComplexArray]:
    """The corners of rays from the feed's focus, by way of each reflector, to z = `reach` or to the sub's shadow."""
    source = complex(in_section(system.beam_frame.origin))
    sections = [section(surface) for surface in (system.sub, system.main) if surface]
    rays = []
    for target in section(system.first, _LAUNCHED).ravel().tolist():
        corners = [source]
        direction = (target - source) / abs(target - source)
        for halves in sections:
            if (hit := _reflected(corners[-1], direction, halves)) is None:
                corners.append(corners[-1] + direction * system.main.focal_length)  # it spills over
                break
            corners.append(hit[0])
            direction = hit[1]
        else:
            shadowed = _reflected(corners[-1], direction, sections[0]) if system.sub else None
            corners.append(shadowed[0] if shadowed else corners[-1] + direction * abs(reach - corners[-1].real))
        rays.append(np.array(corners))
    return rays


def _reflected(start: complex, direction: complex, halves: ComplexArray) -> tuple[complex, complex] | None:
    """Where a ray first meets a section, and its direction from there; None if it passes."""
    seen = (halves - start) / direction  # the ray runs along the real axis
    before, after = seen[:, :-1].ravel(), seen[:, 1:].ravel()
    crossing = (before.imag > 0) != (after.imag > 0)
    chords = (after - before)[crossing]
    distances = (before[crossing] - chords * before[crossing].imag / chords.imag).real
    distances[distances < _LEAST_PATH] = np.inf
    if not np.isfinite(distances).any():
        return None
    chord = chords[distances.argmin()]
    return start + direction * distances.min(), direction * chord / chord.conjugate()
