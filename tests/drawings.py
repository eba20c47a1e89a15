"""Drawings as a CAD program would save them."""

import warnings

import ezdxf
import numpy as np

from hornsim.geometry.walls.parabola import outer_wall
from hornsim.reading.drawing.read import read_drawing

# A stepped horn with one slot: the inside from the input to the mouth, and then the outside back again.
INSIDE = [(0, 10), (20, 10), (20, 19), (23, 19), (23, 13), (40, 13), (40, 25), (70, 25)]
METAL = [*INSIDE, (70, 28), (15, 28), (15, 12), (0, 12)]
STEPS = [(20, 10), (3, 19), (17, 13), (30, 25)]  # (length, radius)


def sheet(version="R2010", units=4):
    document = ezdxf.new(version, setup=["linetypes"], units=units)
    return document, document.modelspace()


def add_lines(space, points, close=True, **attributes):
    for start, end in zip(points, [*points[1:], points[0]] if close else points[1:], strict=False):
        space.add_line(start, end, dxfattribs=attributes)


def box(left, low, right, high):
    return [(left, low), (right, low), (right, high), (left, high)]


def mirrored(points):
    return [(x, -y) for x, y in points]


def read(document, folder, **options):
    document.saveas(folder / "horn.dxf")
    return read_drawing(folder / "horn.dxf", **options).structure


def read_quietly(document, folder, **options):
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        return read(document, folder, **options)


def steps(structure):
    assert all(len(section.regions) == 1 and not section.regions[0].is_smooth for section in structure.sections)
    return np.array([(section.length, section.regions[0].outer) for section in structure.sections])


def wall_points(structure):
    """Along the outermost wall, as z + jr."""
    t, starts = np.linspace(0, 1, 9), np.cumsum([0, *(section.length for section in structure.sections)])
    return np.concatenate(
        [
            start + t * section.length + 1j * outer_wall(section.regions[-1]).at(t)
            for start, section in zip(starts, structure.sections, strict=False)
        ]
    )
