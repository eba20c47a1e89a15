"""A feed's metal and each of its components as STEP and STL, in mm and in the horn's frame."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from hornsim.arrays import RealArray
from hornsim.cad.export import step_files, surface_triangles
from hornsim.cad.isolation import ModellerFailure, run_isolated
from hornsim.cad.pieces import HousingPiece, Shape, housing_pieces
from hornsim.errors import InputError
from hornsim.geometry.manufacture.components import Component, components, mandrel
from hornsim.geometry.manufacture.contours import polygon_of
from hornsim.geometry.manufacture.housing import housing
from hornsim.geometry.structure import Structure

_FACETS = 180  # round the axis: they miss a circle by 1.5e-4 of its radius, and its area by 2e-4
_CHORD_MISFIT = 1e-4  # of the narrowest radius, along a curve
_STL_HEADER = b"hornsim: binary STL in mm".ljust(80)
_STL_FACET = np.dtype([("normal", "<f4", 3), ("corners", "<f4", (3, 3)), ("attributes", "<u2")])


class SolidFile(NamedTuple):
    """A file's shapes, and what is added to the stem of the name that was asked for."""

    ending: str
    shapes: list[Shape]


def solid_files(structure: Structure, of_mandrel: bool) -> list[SolidFile]:
    """All the metal in one file. Each dielectric, and each component of the metal if there are several, has its own."""
    shapes: list[Shape] = [mandrel(structure)] if of_mandrel else [*components(structure)]
    if structure.transition:
        shapes += housing_pieces(housing(structure), of_mandrel)
    metal = [shape for shape in shapes if shape.filling is None]
    alone = [shape for shape in shapes if shape.filling is not None or (len(metal) > 1 and not of_mandrel)]
    return [SolidFile("", metal), *(SolidFile(f"_{shape.name.replace(' ', '_')}", [shape]) for shape in alone)]


def step_contents(files: Sequence[SolidFile]) -> list[bytes]:
    """The content of each as a STEP file."""
    try:
        return run_isolated("a STEP file", step_files, [file.shapes for file in files])
    except ModellerFailure as failure:
        raise InputError(f"{failure}; write a DXF, and revolve its outlines in the CAD program") from None


def stl_contents(files: Sequence[SolidFile], structure: Structure) -> list[bytes]:
    """The content of each as a binary STL file, in which each component is a closed surface of its own."""
    shapes = {shape.name: shape for file in files for shape in file.shapes}
    meshed = [shape for shape in shapes.values() if isinstance(shape, HousingPiece)]
    try:
        surfaces = run_isolated("the STL file of a transition", surface_triangles, meshed) if meshed else []
    except ModellerFailure as failure:
        raise InputError(f"{failure}; write a STEP file, and save that as STL in a CAD program") from None
    triangles = {shape.name: surface for shape, surface in zip(meshed, surfaces, strict=True)}
    for number, shape in enumerate(shapes.values(), 1):
        if isinstance(shape, Component):
            # Components that touch share no corner, and so no edge has four facets.
            first_angle = 2 * math.pi / _FACETS * number / (len(shapes) + 1)
            triangles[shape.name] = _revolved(shape, _CHORD_MISFIT * structure.narrowest, first_angle)
    return [_stl(np.concatenate([triangles[shape.name] for shape in file.shapes])) for file in files]


def _revolved(component: Component, within: float, first_angle: float) -> RealArray:
    """Triangles (N, 3, xyz), anticlockwise from outside. Those on the axis have two equal corners."""
    around = np.exp(1j * (first_angle + 2 * np.pi * np.arange(_FACETS) / _FACETS))
    found = []
    for contour in component.contours:
        z, r = np.array(polygon_of(contour, within)).T
        xy = r[:, None] * around
        here = np.stack([xy.real, xy.imag, np.broadcast_to(z[:, None], xy.shape)], axis=-1)
        onward = np.roll(here, -1, axis=0)
        beside, opposite = (np.roll(corners, -1, axis=1) for corners in (here, onward))
        found += [np.stack(corners, axis=-2) for corners in ((here, onward, opposite), (here, opposite, beside))]
    return np.concatenate([triangles.reshape(-1, 3, 3) for triangles in found])


def _stl(triangles: RealArray) -> bytes:
    corners = triangles.astype(np.float32) + 0  # a reader that joins corners by their bytes tells -0 from 0
    corners = corners[(corners != np.roll(corners, 1, axis=1)).any(axis=2).all(axis=1)]
    normals = np.cross(corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0])
    facets = np.zeros(len(corners), _STL_FACET)
    facets["corners"] = corners
    facets["normal"] = normals / np.maximum(np.linalg.norm(normals, axis=1, keepdims=True), np.finfo(np.float32).tiny)
    return _STL_HEADER + len(facets).to_bytes(4, "little") + facets.tobytes()
