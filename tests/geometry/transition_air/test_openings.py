import math

import pytest

from hornsim.geometry.parts.curves import enclosed_area
from hornsim.geometry.transition.blocks import BoredCone, Prism
from hornsim.geometry.transition.shapes import Circle, Rectangle, Septum
from hornsim.geometry.transition_air.openings import block_openings, loop_sides, opening_polygon, prism_openings

CHORDS = 1e-3  # the share of a circle's area that a polygon may miss


def test_a_low_septum_takes_its_own_area_from_the_lowest_wall():
    (loop,) = prism_openings(Prism(Rectangle(10, 8), 1, Septum(1, 4)))
    polygon = opening_polygon([loop])
    assert polygon.area == pytest.approx(76)
    assert polygon.centroid.y == pytest.approx(4 * 3 / 76)


@pytest.mark.parametrize(
    "shape, height", [(Rectangle(10, 10), 10), (Rectangle(10, 10, 2), 10), (Circle(5), 10), (Circle(5), 9.99)]
)
def test_a_septum_that_reaches_the_far_wall_leaves_two_openings_the_first_at_negative_x(shape, height):
    loops = prism_openings(Prism(shape, 1, Septum(1, height)))
    first, second = (opening_polygon([loop]) for loop in loops)
    assert first.bounds[::2] == pytest.approx((-5, -0.5), abs=1e-2)
    assert second.bounds[::2] == pytest.approx((0.5, 5), abs=1e-2)
    assert all(enclosed_area(loop_sides(loop)) > 0 for loop in loops)


def test_a_prism_is_turned_with_its_septum_and_then_shifted():
    first, _ = prism_openings(Prism(Rectangle(10, 8), 1, Septum(2, 10), math.pi / 2, (1, 0)))
    assert opening_polygon([first]).bounds == pytest.approx((-4, -4, 6, -1))


def test_a_bored_cone_is_its_guide_and_its_circle_together():
    cone = BoredCone(Prism(Rectangle(8, 4), 10), 0, 5)
    caps = 2 * (9 * math.acos(2 / 3) - 2 * math.sqrt(5))  # of a circle of radius 3, beyond x = ±2
    areas = [opening_polygon(block_openings(cone, share)).area for share in (0, 0.2, 0.4, 0.6, 1)]
    assert areas == pytest.approx([32, 32, 32, 32 + caps, 25 * math.pi], rel=CHORDS)
