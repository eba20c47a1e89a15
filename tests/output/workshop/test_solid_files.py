"""STEP and STL files hold the feed's volumes."""

import math

import isolated_tasks
import pytest
from references import GEOMETRIES
from workshop_checks import stl_volume, volumes

import hornsim
from hornsim.cad.isolation import run_isolated
from hornsim.output.workshop.solids import solid_files, step_contents

SHIPPED = [path.parent.name for path in sorted(GEOMETRIES.glob("*/horn.yaml"))]
SEPTUM = """
outside: {wall: 5}
transition:
  - {rectangular: [12, 10], septum: {thickness: 1, height: 12}, length: 3}
  - {rectangular: [12, 10], septum: {thickness: 1, height: 5}, length: 4}
sections: [{radius: 10, length: 20}]
"""
SEPTUM_AIR = 3 * (120 - 12) + 4 * (120 - 5)


def read_back(paths):
    files = run_isolated("a test", isolated_tasks.step_solids, paths)
    assert all(is_closed and volume > 0 for solids in files for _, volume, _, is_closed in solids)
    return files


def volume_of(solids):
    return sum(volume for _, volume, _, _ in solids)


def test_the_step_files_of_every_shipped_design_have_the_volumes_of_pappus(tmp_path):
    """They are written and read by one process each, since that takes longer to start than to work."""
    structures = [hornsim.load(GEOMETRIES / name)._merged.round_part for name in SHIPPED]
    files = [
        (number, file)
        for number, structure in enumerate(structures)
        for file in solid_files(structure, of_mandrel=False)
        if not file.ending or file.shapes[0].filling
    ]
    paths = [tmp_path / f"{number}{file.ending}.step" for number, file in files]
    for path, content in zip(paths, step_contents([file for _, file in files]), strict=True):
        path.write_bytes(content)
    found = [[0.0, 0.0] for _ in structures]
    for (number, file), solids in zip(files, read_back(paths), strict=True):
        found[number][bool(file.ending)] += volume_of(solids)
    assert found == [pytest.approx(volumes(structure), rel=1e-5) for structure in structures]


@pytest.mark.parametrize("name", ["lens_horn", "protruding_rod", "splash_plate"])
def test_an_stl_file_is_watertight_even_where_components_touch(tmp_path, name):
    feed = hornsim.load(GEOMETRIES / name)
    whole, *alone = feed.draw(tmp_path / "feed.stl")
    metal, dielectric = volumes(feed._merged)
    assert stl_volume(whole) == pytest.approx(metal, rel=5e-4)
    assert sum(map(stl_volume, alone)) == pytest.approx(dielectric + metal * (len(alone) > 1), rel=5e-4)


def test_a_smooth_wall_is_one_face_and_its_mandrel_has_the_volume_of_its_formula(write, tmp_path):
    """Along a hyperbolic flare a² = a₀² + t² (a₁² − a₀²), whose mean is a₀² + (a₁² − a₀²)/3."""
    feed = hornsim.load(write("horn.yaml", "sections: [cone: {from: 10, to: 30, length: 80, profile: hyperbolic}]"))
    (((name, volume, faces, _),),) = read_back(feed.draw(tmp_path / "mandrel.step", of="mandrel"))
    assert (name, faces) == ("mandrel", 3)
    assert volume == pytest.approx(math.pi * 80 * (100 + 800 / 3), rel=1e-6)


def test_the_mandrel_of_a_choke_is_one_piece_with_a_collar(write, tmp_path):
    text = "outside: flange\nsections: [{radius: 10, length: 20}, chokes: {count: 1, wall: 2, width: 8, depth: 6}]"
    (path,) = hornsim.load(write("horn.yaml", text)).draw(tmp_path / "mandrel.stl", of="mandrel")
    assert stl_volume(path) == pytest.approx(math.pi * (100 * 20 + (400 - 144) * 6 + 400 * 2), rel=5e-4)


def test_a_transition_is_cut_from_a_cylinder_as_wide_as_the_horn(write, hornsim_command, tmp_path):
    write("horn.yaml", SEPTUM)
    assert hornsim_command("draw -o feed.step -o feed.stl").status == 0
    assert hornsim_command("draw --of mandrel -o mandrel.step").status == 0
    names = ("feed", "feed_horn", "feed_transition", "mandrel")
    whole, horn, transition, mandrel = read_back([tmp_path / f"{name}.step" for name in names])
    assert [name for name, *_ in whole] == ["horn", "transition"]
    assert volume_of(horn) == pytest.approx(math.pi * (225 - 100) * 20)
    assert volume_of(transition) == pytest.approx(math.pi * 225 * 7 - SEPTUM_AIR)
    assert volume_of(mandrel) == pytest.approx(math.pi * 100 * 20 + SEPTUM_AIR)
    assert stl_volume(tmp_path / "feed.stl") == pytest.approx(volume_of(whole), rel=2e-3)


def test_a_step_file_says_how_to_get_the_modeller(write, hornsim_command, monkeypatch, tmp_path):
    monkeypatch.setattr("hornsim.cad.isolation.find_spec", lambda name: None)
    write("horn.yaml", "sections: [{radius: 10, length: 20}]")
    ran = hornsim_command("draw -o feed.stl -o feed.step")
    assert ran.status == 2 and 'pip install "hornsim[solid]"' in ran.err
    assert sorted(path.name for path in tmp_path.iterdir()) == ["feed.stl", "horn.yaml"]
