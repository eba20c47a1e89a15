"""A design's own deviations, on the design as it is machined."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import replace

import numpy as np

from hornsim.geometry.deviations import BodyKind, Deviation

Faces = Iterable[tuple[float, float]]  # the z of some faces, as drawn and as machined


def on_machined_faces(deviations: Iterable[Deviation], faces: Mapping[BodyKind, Faces]) -> tuple[Deviation, ...]:
    """The deviations with each z moved as the faces of its kind of body have, so that a plate stays that plate."""
    tables = {kind: np.array(sorted(pairs)).reshape(-1, 2).T for kind, pairs in faces.items()}

    def carried(deviation: Deviation) -> Deviation:
        drawn, machined = tables.get(deviation.body.kind, np.empty((2, 0)))
        if not drawn.size:
            return deviation

        def moved(z: float) -> float:
            return z + float(np.interp(z, drawn, machined - drawn)) if math.isfinite(z) else z

        droop = deviation.droop
        return replace(
            deviation,
            start=moved(deviation.start),
            stop=moved(deviation.stop),
            pivot=None if deviation.pivot is None else moved(deviation.pivot),
            droop=droop and replace(droop, supports=tuple((moved(low), moved(high)) for low, high in droop.supports)),
        )

    return tuple(map(carried, deviations))
