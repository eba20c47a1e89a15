"""`hornsim new --dish`, judged by rays that are traced through what it writes."""

import numpy as np
import pytest

import hornsim
from hornsim.design.starters.dishes import DISH_KINDS
from hornsim.geometry.antenna.rays import section, traced_rays
from hornsim.reading.dish.file import read_dish_file


def antenna(folder, **overrides):
    file = read_dish_file(folder / "dish.yaml")
    return file.build(file.scope_alone(overrides), None)


@pytest.mark.parametrize("kind", DISH_KINDS)
def test_every_kind_sends_rays_of_one_length_along_the_axis_and_fills_its_main(tmp_path, kind):
    assert hornsim.new(tmp_path, dish=kind, diameter="1.2m") is None
    assert [path.name for path in tmp_path.iterdir()] == ["dish.yaml"]
    system = antenna(tmp_path)
    rays = np.array(traced_rays(system, 2000))
    assert np.abs(np.angle(rays[:, -1] - rays[:, -2])).max() < 5e-3
    passing = rays[rays[:, -1].real > 1999]
    assert len(passing) >= 10 and np.ptp(np.abs(np.diff(passing)).sum(axis=1)) < 0.1
    assert 0.9 * 1200 < np.ptp(rays[:, -2].imag) < 1200
    if system.main.offset and system.sub:
        assert section(system.sub).imag.max() < section(system.main).imag.min()  # it casts no shadow


@pytest.mark.parametrize("kind", ["offset_cassegrain", "offset_gregorian"])
@pytest.mark.parametrize("overrides", [{}, {"sub_magnification": 3.5, "dish_clearance": 500}])
def test_an_offset_pair_meets_mizuguchis_condition_at_any_parameters(tmp_path, kind, overrides):
    hornsim.new(tmp_path, dish=kind, diameter=1200, angle=14)
    sub = antenna(tmp_path, **overrides).sub
    beta = np.arctan2(-sub.feed_focus[0], -sub.feed_focus[2])  # of the conic's axis from the main's
    alpha = sub.aim - beta  # of the feed's axis from the conic's
    e = sub.eccentricity
    assert np.tan(alpha / 2) == pytest.approx((e + 1) / (e - 1) * np.tan(beta / 2), rel=1e-9)
    assert overrides or sub.half_angle == pytest.approx(14, abs=1e-3)


def test_with_a_band_a_horn_lights_the_rim_eleven_db_down(hornsim_command, tmp_path):
    assert hornsim_command("new --dish cassegrain --diameter 900 --angle 30 --band 12GHz -o a").status == 0
    columns = hornsim.pattern(tmp_path / "a", half_angle=antenna(tmp_path / "a").half_angle).columns
    assert abs(columns["edge_taper_e_db"]) == pytest.approx(11, abs=1.5)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ("--dish gregorain --diameter 1m", "gregorian"),
        ("--dish prime", "--diameter 1.2m"),
        ("--dish prime --diameter wide", "--diameter: "),
        ("--dish prime --diameter 1m --f-over-d 0", "over zero"),
        ("--dish prime --diameter 1m --clearance 5", "--clearance has no effect"),
        ("--dish prime --diameter 1m --gain 12", "--gain has no effect"),
        ("--dish prime --diameter 1m --metal copper", "no --band"),
        ("--dish cassegrain --diameter 1m --angle 85", "must be from"),
        ("--dish ring_focus --diameter 1m --sub-diameter 2m", "make no antenna"),
        ("--band 12GHz --gain 20 --diameter 1m", "no --dish"),
    ],
)
def test_numbers_that_make_no_antenna_write_nothing(hornsim_command, tmp_path, options, words):
    ran = hornsim_command(f"new {options} -o a")
    assert ran.status == 2 and words in ran.err and not (tmp_path / "a").exists()


def test_a_dish_file_joins_a_horn_and_replaces_no_other(hornsim_command, write):
    write("horn.yaml", "sections: [{radius: 10, length: 20}]")
    assert [hornsim_command("new --dish prime --diameter 1m").status for _ in range(2)] == [0, 2]
