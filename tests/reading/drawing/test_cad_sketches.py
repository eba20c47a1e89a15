"""Sketches as a 3D program exports them: in any plane, about either axis, and with their fillets."""

import math

import numpy as np
import pytest
from drawings import INSIDE, METAL, STEPS, add_lines, read, read_quietly, sheet, steps

import hornsim
from hornsim import HornsimWarning

PLANES = {
    "xy, about y": lambda z, r: (r, z, 0),
    "xy, about y and downward": lambda z, r: (-r, -z, 0),
    "xz, about x": lambda z, r: (z, 0, r),
    "xz, about z": lambda z, r: (r, 5, z),
    "yz, about z": lambda z, r: (0, r, z),
}


@pytest.mark.parametrize("plane", PLANES)
@pytest.mark.parametrize("drawn", ["metal", "inside", "3D polyline"])
def test_a_sketch_in_any_plane_with_no_centre_line_is_the_horn(tmp_path, plane, drawn):
    document, space = sheet()
    points = [PLANES[plane](*point) for point in (INSIDE if drawn == "inside" else METAL)]
    if drawn == "3D polyline":
        space.add_polyline3d(points, close=True)
    else:
        add_lines(space, points, close=drawn == "metal")
    assert steps(read_quietly(document, tmp_path)) == pytest.approx(np.array(STEPS))


def test_a_pipe_that_is_one_line_is_seen_from_above(tmp_path):
    document, space = sheet()
    add_lines(space, [(0, 10), (20, 10), (50, 10)], close=False)
    assert steps(read_quietly(document, tmp_path)).tolist() == [[50, 10]]


@pytest.mark.parametrize("kind", ["dashed", "construction", "endless"])
def test_an_axis_that_is_only_a_guide_line_is_warned_of_and_the_cure_finds_it(tmp_path, kind):
    document, space = sheet()
    add_lines(space, [(x, y + 15) for x, y in METAL])
    if kind == "endless":
        space.add_xline((0, 15), (1, 0))
    else:
        space.add_line((0, 15), (70, 15), {"linetype": "DASHED"} if kind == "dashed" else {"layer": "Construction"})
    with pytest.warns(HornsimWarning, match="along y = 15; .*AXIS"):
        read(document, tmp_path)
    space.add_line((0, 15), (70, 15), {"layer": "AXIS"})
    assert steps(read_quietly(document, tmp_path)) == pytest.approx(np.array(STEPS))


@pytest.mark.filterwarnings("error::hornsim.HornsimWarning")
def test_slots_with_the_tools_radius_in_their_corners_are_not_doubted(tmp_path):
    document, space = sheet()
    corners, quarter = [(0, 10, 0)], -math.tan(math.pi / 8)
    for z, r in ((10 + 4 * n, 10 + n) for n in range(6)):
        floor = [(z, r + 6.8, quarter), (z + 0.2, r + 7, 0), (z + 2.8, r + 7, quarter), (z + 3, r + 6.8, 0)]
        corners += [(z, r, 0), *floor, (z + 3, r + 1, 0)]
    space.add_lwpolyline([*corners, (34, 16, 0), (34, 25, 0), (0, 25, 0)], format="xyb", close=True)
    document.saveas(tmp_path / "horn.dxf")
    assert hornsim.load(tmp_path / "horn.dxf").sections["outer_radius_mm"].max() == pytest.approx(22)


@pytest.mark.filterwarnings("error::hornsim.HornsimWarning")
def test_the_scatter_of_a_traced_wall_is_not_taken_for_slots():
    z = np.linspace(0, 100, 120)
    r = 10 + 15 * np.sin(np.pi * z / 200) ** 2 + np.random.default_rng(0).normal(0, 0.1, z.size)
    assert hornsim.load({"z_mm": z, "r_mm": r}).length == pytest.approx(100)
