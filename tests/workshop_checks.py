"""Reads what `draw` writes with other code than wrote it, for the tests of drawings and solids."""

import csv
import math

import numpy as np
import shapely
from ezdxf.path import make_path

from hornsim.output.dxf import outline_document
from hornsim.output.workshop.sheet.marks import extent

METAL_LAYERS = ("HORN", "ROD")


def outlines(structure):
    """The points (N, 2) of each closed outline that CAD is given, with its layer and whether it is metal."""
    for outline in outline_document(structure).modelspace().query("LWPOLYLINE"):
        is_metal_part = outline.dxf.layer == "PARTS" and outline.get_xdata("HORNSIM")[2].value == 2
        points = np.array([vertex.xyz[:2] for vertex in make_path(outline).flattening(1e-5)])
        yield points, outline.dxf.layer in METAL_LAYERS or is_metal_part


def pappus(points):
    """The volume that a closed polygon (z, r) sweeps out: 2π times its area times the radius of its centroid."""
    (z0, r0), (z1, r1) = points.T, np.roll(points, -1, axis=0).T
    return math.pi / 3 * math.fsum((z0 * r1 - z1 * r0) * (r0 + r1))


def volumes(structure):
    """Those of the metal and of the dielectrics, by Pappus."""
    found = [(pappus(points), is_metal) for points, is_metal in outlines(structure)]
    return tuple(sum(volume for volume, is_metal in found if is_metal == wanted) for wanted in (True, False))


def stl_volume(path):
    """The volume within a binary STL file, once it is seen that each edge has one facet on either side."""
    data = path.read_bytes()
    facets = np.frombuffer(
        data, np.dtype([("normal", "<f4", 3), ("corners", "<f4", (3, 3)), ("spare", "<u2")]), offset=84
    )
    assert len(facets) == int.from_bytes(data[80:84], "little")
    corners = np.ascontiguousarray(facets["corners"])
    numbers = np.unique(corners.reshape(-1, 3).view("V12").ravel(), return_inverse=True)[1].reshape(-1, 3)
    starts, ends = numbers.ravel(), np.roll(numbers, -1, axis=1).ravel()
    edges, opposite = (np.sort(a * numbers.size + b) for a, b in ((starts, ends), (ends, starts)))
    assert (np.diff(edges) > 0).all() and (edges == opposite).all(), "it is not watertight"
    return np.linalg.det(corners.astype(float)).sum() / 6


def table_rows(path):
    """The rows of a table of dimensions, by label, with numbers as numbers and without empty cells."""
    with open(path, newline="", encoding="utf-8") as file:
        return {
            row["label"]: {
                key: float(cell) if key.endswith(("_mm", "_in", "_deg")) else cell for key, cell in row.items() if cell
            }
            for row in csv.DictReader(file)
        }


def check_layout(sheets):
    """No view or table overlaps another, the frame or the title block."""
    for sheet in sheets:
        boxes = [[corner + panel.origin for corner in extent(panel.marks)] for panel in sheet.panels[1:]]
        for number, (low, high) in enumerate(boxes):
            assert (
                low.real > 20
                and low.imag > 40
                and high.real < sheet.size.real - 10
                and high.imag < sheet.size.imag - 10
            )
            for a, b in boxes[:number]:
                assert low.real > b.real or high.real < a.real or low.imag > b.imag or high.imag < a.imag


def check_table(structure, rows):
    """Every place that a table in mm gives is on the feed's surface, and every corner of the feed is in the table."""
    listed = []
    for row in rows.values():
        if row["component"] != "transition":
            start, stop = row["z_mm"], row.get("z_end_mm", row["z_mm"])
            listed += [(start, row["diameter_mm"] / 2), (stop, row.get("end_diameter_mm", row["diameter_mm"]) / 2)]
            listed += [(z, row["inner_diameter_mm"] / 2) for z in (start, stop) if "inner_diameter_mm" in row]
    paths = [points for points, _ in outlines(structure)]
    surface = shapely.multilinestrings([shapely.LineString(points) for points in paths])
    assert shapely.distance(surface, shapely.points(listed)).max() < 1e-3
    for points in paths:
        sides = np.diff(points[:, 0] + 1j * points[:, 1])
        is_corner = (np.abs(np.angle(sides / np.roll(sides, 1))) > 0.5) & (points[:-1, 1] > 0)
        assert shapely.distance(shapely.multipoints(listed), shapely.points(points[:-1][is_corner])).max() < 1e-3
