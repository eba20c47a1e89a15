"""The air of each kind of block, as a solid, has the volume that geometry gives."""

import math

import pytest
from isolated_tasks import volumes
from scipy.integrate import quad

from hornsim.cad.air import transition_air
from hornsim.cad.isolation import run_isolated
from hornsim.geometry.structure import Region
from hornsim.geometry.transition.blocks import BoredCone, Prism, Probe, SideArm
from hornsim.geometry.transition.shapes import Circle, Rectangle, Septum


def test_the_air_of_every_kind_of_block_has_its_volume():
    def wall(offset):
        return math.sqrt(10**2 - offset**2)

    hole = quad(lambda y: 2 * math.sqrt(2**2 - y**2) * (15 - wall(y)), -2, 2)[0]
    arm = 12 * quad(lambda x: 15 - wall(x), -3, 3)[0]
    cases = {
        Prism(Rectangle(8, 4, corner=1), 3, angle=0.3, offset=(1, 2)): 3 * (32 - 4 + math.pi),
        Prism(Circle(5), 2): 50 * math.pi,
        Prism(Rectangle(8, 8), 2, Septum(1, 3), angle=1.0): 2 * (64 - 3),
        Prism(Rectangle(8, 8), 2, Septum(1, 8)): 2 * (64 - 8),
        BoredCone(Prism(Rectangle(4, 2), 6), 3, 5): 2 * math.pi * (9 + 15 + 25),
        Probe(8, 9, radius=1, depth=4, hole=2): 17 * math.pi * (100 - 9) + hole - 9 * math.pi,
        SideArm(8, 9, Rectangle(12, 6)): 17 * math.pi * (100 - 9) + arm,
    }
    airs = [transition_air([block], Region(3, 10), 15) for block in cases]
    assert run_isolated("a test", volumes, airs) == pytest.approx(list(cases.values()), rel=1e-5)
