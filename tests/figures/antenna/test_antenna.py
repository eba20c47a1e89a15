"""The figures of a dish file's antenna."""

import math

import numpy as np
import pytest
from published import offset_paraboloid
from references import REFERENCE, table
from scipy.interpolate import CubicSpline
from scipy.special import j0

import hornsim
from hornsim.constants import LIGHT_SPEED
from hornsim.reflectors.sky.clear import clear_sky

SMALL = "main: {diameter: 400, focal_length: 240, offset: 220}\nfeed: {taper: 11dB}"
HORN = "outside: {wall: 1}\nsections: [{radius: 9.5, length: 20}, {radius: 13, length: 15}]"
TRACKER = "outside: flange\nsections: [{radius: 16, length: 20}]"


def test_an_offset_paraboloid_has_the_figures_that_grasp_finds():
    for figure, theirs, ours in offset_paraboloid():
        assert ours == pytest.approx(theirs, abs=0.03 if "(dB)" in figure else 0.001), figure


def test_an_offset_dish_exchanges_the_hands_and_squints_them_apart(write):
    right, left = (
        hornsim.dish(None, 9e9, dish=write("d.yaml", SMALL), polarisation=hand).columns for hand in ("rhcp", "lhcp")
    )
    assert (right["hand"], left["hand"]) == (-1, 1)
    tilt = 2 * math.atan(220 / 480)
    expected = math.degrees(math.asin(LIGHT_SPEED / 9e9 * math.sin(tilt) / (4 * math.pi * 240)))  # Adatia and Rudge's
    assert abs(right["squint_y_deg"]) == pytest.approx(expected, rel=0.02)
    assert left["squint_y_deg"] == pytest.approx(-right["squint_y_deg"], rel=1e-4)


def test_the_efficiencys_factors_and_a_shadows_loss_are_those_of_silvers_integrals(write):
    dish = write("dish.yaml", "main: {diameter: 1500, f_over_d: 0.5, roughness: 0.4}\nfeed: {taper: 10, diameter: 200}")
    found = hornsim.dish(None, 12e9, dish=dish, theta=[0, 1.0, 1.8])
    rim, shadow = 2 * math.atan(0.5), 2 * math.atan(200 / 3000)
    theta = (np.arange(20000) + 0.5) * np.pi / 20000
    kb = math.log(10**0.5 * math.cos(rim / 2) ** 2) / (1 - math.cos(rim))
    field = (1 + np.cos(theta)) * np.exp(kb * np.cos(theta))
    shares = field**2 * np.sin(theta)
    lit = field * np.tan(theta / 2) * (theta < rim)
    expected = {
        "spillover": shares[theta < rim].sum() / shares.sum(),
        "illumination": 2 * lit.sum() ** 2 * np.pi / 20000 / shares[theta < rim].sum() / 0.5**2,
        "blockage": (lit[theta > shadow].sum() / lit.sum()) ** 2,
        "roughness": math.exp(-((4 * math.pi * 0.4 * 12e9 / LIGHT_SPEED) ** 2)),
        "phase": 1,
        "polarisation": 1,
    }
    assert {name: found.columns[f"{name}_efficiency"][0] for name in expected} == pytest.approx(expected, abs=2e-3)
    assert found.columns["efficiency"] == pytest.approx(math.prod(expected.values()), abs=2e-3)
    across = 2 * math.pi * 12e9 / LIGHT_SPEED * 1500 * np.tan(theta / 2)
    pattern = j0(np.outer(np.sin(np.radians(found.theta)), across)) @ (lit * (theta > shadow))
    assert np.abs(found.e_plane[0] / found.e_plane[0, 0]) == pytest.approx(np.abs(pattern / pattern[0]), abs=3e-3)


def test_struts_take_twice_their_share_of_an_almost_evenly_lit_aperture(write):
    text = "main: {diameter: 600, f_over_d: 0.6}\nfeed: {taper: 1.5}\n"
    text += "struts: [{from: [-300, 0, 50], to: [300, 0, 50], width: 12}]"
    found = hornsim.dish(None, 10e9, dish=write("dish.yaml", text))
    assert found.columns["blockage_efficiency"] == pytest.approx((1 - 600 * 12 / (math.pi * 300**2)) ** 2, abs=0.01)


def test_a_shifted_feed_scans_the_beam_by_the_beam_deviation_factor(write):
    dish = write("dish.yaml", "main: {diameter: 800, f_over_d: 1}\nfeed: {taper: 10, shift: [0, 60, 0], tilt: [0, -4]}")
    columns = hornsim.dish(None, 12e9, dish=dish).columns
    factor = (1 + 0.36 / 16) / (1 + 1 / 16)  # Lo's
    assert columns["squint_y_deg"] == pytest.approx(-factor * math.degrees(math.atan(60 / 800)), rel=0.01)
    assert columns["efficiency"] > 0.75


@pytest.fixture(scope="module")
def sphere(tmp_path_factory):
    """A small offset antenna, with its gain on a fine grid over the whole sphere."""
    dish = tmp_path_factory.mktemp("small") / "dish.yaml"
    dish.write_text(SMALL)
    found = hornsim.dish(None, 12e9, dish=dish, elevation=12, solar_flux=500, phi="0:177.5:2.5", theta="0:180:0.2")
    theta, phi = np.meshgrid(np.radians(np.arange(-900, 901) / 5), np.radians(found.phi))
    return found.columns, theta, phi, np.abs(found.cuts[0]) ** 2


def test_the_pattern_holds_the_power_and_its_noise_is_the_integral_of_the_brightness(sphere):
    columns, theta, phi, gains = sphere
    shares = gains.sum(axis=0) * np.abs(np.sin(theta)) * np.radians(0.2) * np.radians(2.5) / (4 * np.pi)
    assert shares.sum() == pytest.approx(1, abs=0.005)
    sines = math.sin(math.radians(12)) * np.cos(theta) + math.cos(math.radians(12)) * np.sin(theta) * np.cos(phi)
    sky = clear_sky(np.array([12e9]))
    assert columns["spillover_ground_k"] == pytest.approx(290 * shares[sines < 0].sum(), rel=0.01)
    kelvin = (shares * np.where(sines < 0, 290, sky.brightness(sines)[0])).sum()
    assert columns["antenna_temperature_k"] == pytest.approx(kelvin, rel=0.01)
    assert columns["g_over_t_db"] == pytest.approx(10 * np.log10(gains[0].max() / (kelvin + 50)), abs=0.02)


def test_a_sun_far_smaller_than_the_beam_gives_the_y_factor_of_a_point_source(sphere):
    columns = sphere[0]
    passed = 10 ** (-clear_sky(np.array([12e9])).attenuation_db(np.sin(np.radians([12.0])))[0] / 10)
    kelvin_per_gain = 500e-22 * (LIGHT_SPEED / 12e12) ** 2 / (8 * math.pi * 1.380649e-23) * passed
    expected = 10 * np.log10(1 + kelvin_per_gain * 10 ** (columns["g_over_t_db"] / 10))
    assert columns["sun_noise_db"] == pytest.approx(expected, abs=0.03)


def test_the_margins_and_the_xpd_are_read_off_the_same_pattern(sphere):
    columns, theta, phi, gains = sphere
    degrees = np.abs(np.degrees(theta))
    start = 114 * (400 * 12e9 / LIGHT_SPEED) ** -1.09
    over = 10 * np.log10(gains.sum(axis=0)) - np.maximum(32 - 25 * np.log10(np.maximum(degrees, start)), -10)
    assert columns["itu_465_margin_db"] == pytest.approx(-over[degrees > start].max(), abs=0.15)
    assert np.isnan(columns["itu_580_margin_db"])  # it starts at 50 wavelengths
    co, cross = np.sqrt(gains[:, 36, 902:912])  # at φ = 90°, where an offset's cross-polar lobes lie
    on_contour = CubicSpline(columns["gain_dbi"] - 20 * np.log10(co), cross / co)(1)
    assert columns["xpd_db"] == pytest.approx(-20 * np.log10(on_contour), abs=0.02)


def test_the_currents_at_the_rim_give_the_back_lobes_of_the_antenna_solved_whole(write):
    folder = REFERENCE / "dish_prime"
    found = hornsim.dish(folder, 12e9, phi=[0, 90], theta="0:180:0.5")
    assert found.model == "optics"
    whole = np.reshape([float(row["co"]) for row in table(folder / "cuts.csv")], (3, -1))[::2]
    own = np.abs(found.cuts[0, 0, :, 360:])
    assert np.abs(own - whole).max() < 0.015 * whole.max()
    behind = slice(290, 345)  # where physical optics alone is 3 dB off, one way in each plane
    assert 10 * np.log10((own[:, behind] ** 2).sum(axis=1) / (whole[:, behind] ** 2).sum(axis=1)) == pytest.approx(
        0, abs=1.3
    )


def test_rays_and_physical_optics_agree_on_a_large_dish_and_on_its_difference_beam(write):
    horn = write("horn.yaml", TRACKER)
    for mode, name in (("TE11", "gain_dbi"), ("TE21", "tracking_slope_per_deg")):
        rays, optics = (
            hornsim.dish(horn, 12e9, diameter=1000, f_over_d=0.6, blockage=32, focus=-2, mode=mode, model=model).columns
            for model in ("rays", "optics")
        )
        assert optics[name] == pytest.approx(rays[name], rel=0.003)
        assert optics["gain_dbi"] == pytest.approx(rays["gain_dbi"], abs=0.05)
        assert optics["first_sidelobe_db"] == pytest.approx(rays["first_sidelobe_db"], abs=1)


@pytest.mark.parametrize(("kind", "drive"), [("cut", "linear"), ("sph", "rhcp")])
def test_a_horn_and_its_exported_pattern_light_the_dish_alike(write, tmp_path, kind, drive):
    horn = write("horn.yaml", HORN)
    hornsim.pattern(horn, 12e9, theta="0:180:2").save(tmp_path / "feed", plot=False, export="sph", polarisation=drive)
    main = "main: {diameter: 400, focal_length: 200, offset: 230}\nfeed: {focus: -3"
    direct = hornsim.dish(horn, 12e9, dish=write("a.yaml", main + "}"), polarisation=drive)
    stored = hornsim.dish(dish=write("b.yaml", f"{main}, pattern: feed/pattern.{kind}}}"))
    assert np.abs(stored.cuts - direct.cuts).max() < 1e-4 * np.abs(direct.cuts).max()
    assert stored.columns["g_over_t_db"] == pytest.approx(direct.columns["g_over_t_db"], abs=0.005)


def test_an_export_holds_the_antennas_cuts(write, tmp_path):
    from hornsim.reading.results.contents import FieldComponent
    from hornsim.reading.results.ticra import read_cut

    found = hornsim.dish(None, 8e9, dish=write("dish.yaml", SMALL), phi=[45], theta="0:180:1")
    found.save(tmp_path, plot=False, export=["cut", "ffd"])
    cut = read_cut(tmp_path / "dish_pattern.cut").polar[0].by_phi[45]
    size = np.hypot(np.abs(cut[FieldComponent.THETA].y), np.abs(cut[FieldComponent.PHI].y))
    assert size == pytest.approx(np.linalg.norm(found.cuts[0, :, 0], axis=0), abs=1e-4 * size.max())
    assert (tmp_path / "dish_pattern.ffd").read_text().startswith("0 180 181")
