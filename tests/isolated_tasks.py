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
