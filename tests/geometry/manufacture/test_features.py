"""Features are numbered as the horn file counts them, and have its dimensions."""

import pytest
from references import GEOMETRIES

from hornsim.geometry.manufacture.features import features
from hornsim.reading.load import read_source


def named(*design):
    found = features(read_source(design).build())
    assert len({feature.name for feature in found}) == len(found)
    return {feature.name: feature for feature in found}


def sizes(feature):
    return pytest.approx((feature.start, feature.stop, feature.radius))


def test_a_groove_has_the_depth_that_its_file_gives_and_the_tooth_after_it(write):
    text = "sections: [{radius: 9, length: 5}, grooves: {count: 2, pitch: 3, slot: 2, radius: [10, 11], depth: [7, 5]}]"
    found = named(write("horn.yaml", text))
    assert list(found) == ["step 1", "groove 1", "tooth 1", "groove 2", "tooth 2"]
    assert (sizes(found["groove 2"]), sizes(found["tooth 2"])) == ((8, 10, 16), (10, 11, 11))
    assert (found["groove 1"].depth, found["groove 2"].depth) == (7, 5)


def test_a_launcher_has_no_disk_and_a_rod_has_all_of_its_own():
    found = named(GEOMETRIES / "dss13")
    disks = [feature for feature in found.values() if feature.kind == "disk"]
    assert [(disk.number, disk.component) for disk in disks] == [(n, "rod 2") for n in range(1, 82)]
    assert (sizes(found["disk 1"]), sizes(found["neck 1"])) == ((88.75, 89.25, 0.55), (89.25, 90.75, 0.5))
    assert found["groove 2"].depth == pytest.approx(13.69492)
    assert found["bore 1"].radius == 3.6


def test_disks_that_stand_out_of_the_aperture_are_numbered_on():
    assert sizes(named(GEOMETRIES / "protruding_rod")["disk 14"]) == (29 + 13 * 11, 30.5 + 13 * 11, 5.4)


def test_a_ring_loaded_slot_is_a_groove_with_an_undercut():
    kinds = [feature.kind for feature in named(GEOMETRIES / "ring_loaded_horn").values()]
    assert [kinds.count(kind) for kind in ("groove", "tooth", "undercut", "axial groove")] == [70, 70, 12, 0]


@pytest.mark.parametrize("set_back", [0, 18])
def test_a_choke_is_an_axial_groove_wherever_it_stands(write, set_back):
    where = f", set_back: {set_back}" if set_back else ""
    text = f"sections: [{{radius: 46, length: 168}}, chokes: {{count: 1, wall: 1.5, width: 70, depth: 58{where}}}]"
    found = named(write("horn.yaml", f"outside: {{wall: 1.5}}\n{text}"))
    assert list(found) == ["step 1", "axial groove 1"]
    assert sizes(found["axial groove 1"]) == (110 - set_back, 168 - set_back, 117.5)
    assert found["axial groove 1"].inner_radius == 47.5


def test_a_smooth_wall_is_its_own_curve(write):
    text = "sections: [{radius: 10, length: 5}, cone: {to: 30, length: 80, profile: hyperbolic}]"
    wall = named(write("horn.yaml", text))["smooth wall 1"]
    (side,) = wall.sides
    assert (wall.start, wall.stop, wall.radius, wall.end_radius) == (5, 85, 10, 30)
    assert side.radius_at(38) == pytest.approx((100 + 800 * (33 / 80) ** 2) ** 0.5, abs=1e-4)
