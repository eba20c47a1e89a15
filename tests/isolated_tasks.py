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


def step_file(boxes, radius, length):
    """The air of a round guide that ends at z = 0, and of some boxes, each given by two corners."""
    from netgen.occ import Box, Cylinder, Z

    air = Cylinder((0, 0, -length), Z, radius, length)
    for corners in boxes:
        air += Box(*corners)
    return _step_content(air)


def _step_content(shape):
    shape.WriteStep("drawn.step")
    with open("drawn.step", "rb") as file:
        return file.read()


def step_files():
    """Junctions as a CAD program would draw them, by name. None is drawn with hornsim's own solids."""
    from netgen.occ import Axis, Box, Compound, Cylinder, Sphere, X, Y, Z

    def flange_step():
        return Box((-4.7625, -9.525, -9), (4.7625, 9.525, -4)) + Cylinder((0, 0, -4), Z, 11.5, 4)

    def side_arm():
        air = Cylinder((0, 0, -38), Z, 12.5, 38) + Box((-6.312, 0, -34.2495), (6.312, 15, -5.7505))
        return air - Cylinder((0, 0, -38), Z, 4.2, 38)

    named = side_arm()
    named.faces.Max(Y).name = "Port 1"
    shapes = {
        "step": flange_step(),
        "turned": flange_step().Rotate(Axis((0, 0, 0), (1, 1, 1)), 120).Move((50, 7, -3)),
        "inches": flange_step().Scale((0, 0, 0), 1 / 25.4),
        "twisted": flange_step().Rotate(Axis((0, 0, 0), Z), 30),
        "arm": side_arm(),
        "named": named,
        "tube": Cylinder((0, 0, -9), Z, 14, 9) - Cylinder((0, 0, -9), Z, 11.5, 9),
        "block": Box((-20, -20, -9), (20, 20, 0)) - flange_step(),
        "closed": Sphere((0, 0, 0), 11.5) * Box((-20, -20, -20), (20, 20, 0)),
        "apart": Compound([flange_step(), Cylinder((40, 0, 0), X, 2, 2)]),
        "surface": flange_step().faces[0],
    }
    return {name: _step_content(shape) for name, shape in shapes.items()}
