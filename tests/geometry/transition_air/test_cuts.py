"""The air that a drawing shows of a transition, against areas that are worked out by hand."""

import math

import pytest

from hornsim.geometry.structure import Region
from hornsim.geometry.transition.blocks import BoredCone, Prism, Probe, SideArm
from hornsim.geometry.transition.shapes import Rectangle, Septum
from hornsim.geometry.transition_air.cuts import AxialPlane, axial_cut

GUIDE = Rectangle(20, 10)
REACH = 16


@pytest.mark.parametrize(
    ("block", "in_x", "in_y"),
    [
        (Prism(GUIDE, 3), 3 * 10, 3 * 20),
        (Prism(GUIDE, 3, angle=math.pi / 2), 3 * 20, 3 * 10),
        (Prism(GUIDE, 3, offset=(6, 0)), 3 * 10, 0),
        (Prism(GUIDE, 3, Septum(1, 12)), 3 * 9, 3 * 8),
        (BoredCone(Prism(GUIDE, 4), 5, 9), 4 * 14, 4 * 20),
        (Probe(8, 4, radius=1, depth=5, hole=2), 12 * 24 + 4 * 4 - 2 * 9, 12 * 24),
        (SideArm(10, 12, GUIDE), 22 * 24, 22 * 24 + 20 * 4),
    ],
)
def test_each_principal_plane_cuts_the_air_that_lies_in_it(block, in_x, in_y):
    areas = [axial_cut([block], [Region(0, 12)], plane, REACH).area for plane in (AxialPlane.X, AxialPlane.Y)]
    assert areas == pytest.approx([in_x, in_y])
