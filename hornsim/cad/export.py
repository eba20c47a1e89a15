"""Components and housings as STEP files and as triangles. Give those two functions to `isolation.run_isolated`."""

import functools
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from hornsim.arrays import RealArray
from hornsim.cad.pieces import HousingPiece, Shape


def step_files(files: Sequence[Sequence[Shape]]) -> list[bytes]:
    """The content of a STEP file for each list of shapes, whose solids have their names."""
    from netgen import occ

    from hornsim.cad.components import solids_of

    made_once = functools.cache(solids_of)
    contents = []
    for file in files:
        occ.Compound([solid for shape in file for solid in made_once(shape)]).WriteStep("solids.step")
        contents.append(Path("solids.step").read_bytes())
    return contents


def surface_triangles(pieces: Sequence[HousingPiece]) -> list[RealArray]:
    """The surface of each piece as triangles (N, 3, xyz), which run anticlockwise from outside."""
    from hornsim.cad.components import solids_of, triangles_of

    return [np.concatenate([*map(triangles_of, solids_of(piece))]) for piece in pieces]
