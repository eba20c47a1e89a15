"""A design's own deviations, on the design as it is machined."""

from collections.abc import Iterable, Mapping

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

        return deviation.placed(lambda z: z + float(np.interp(z, drawn, machined - drawn)))

    return tuple(map(carried, deviations))
