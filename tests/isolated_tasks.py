"""What tests run in Netgen's own process, which must be able to import it."""

import os
import signal


def volumes(airs):
    from hornsim.cad.solids import fused_solid

    return [sum(solid.mass for solid in fused_solid(bodies).solids) for bodies in airs]


def crash():
    os.write(1, b"some noise")
    os.kill(os.getpid(), signal.SIGTERM)


def flat_box():
    from netgen import occ

    occ.Box((0, 0, 0), (1, 1, 0))


def step_solids(paths):
    """The name, the volume and the count of faces of each solid in each STEP file, and whether all are closed."""
    from collections import Counter

    from netgen import occ

    def is_closed(solid):
        """Each edge is met twice, by two faces or by one at its seam, unless it has shrunk to a point."""
        met = Counter(edge for face in solid.faces for edge in face.edges if edge.mass > 1e-9)
        return set(met.values()) == {2}

    files = [occ.OCCGeometry(str(path)).shape.solids for path in paths]
    return [[(solid.name, solid.mass, len(solid.faces), is_closed(solid)) for solid in solids] for solids in files]
