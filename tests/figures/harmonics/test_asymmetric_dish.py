"""A feed of several harmonics on a dish, by rays."""

import numpy as np
import pytest
from chains import HERTZ, leaving
from scipy.optimize import minimize

import hornsim
from hornsim.constants import WAVENUMBER_PER_HZ
from hornsim.figures.aperture import radiated_field, radiator
from hornsim.figures.columns import dish_columns
from hornsim.figures.dish.description import Dish

HORN = {"TE11": 0.9, "TM11": 0.3 + 0.1j}
SKEWED = HORN | {"TM01": 0.2, "TE21": 0.1j, "TE21s": 0.15, "TE11s": 0.05j, "TE31": 0.08, "TE01": 0.1 + 0.1j}
DIAMETER, RIM = 1500.0, 25.0
K = HERTZ * WAVENUMBER_PER_HZ
# The signs that x and y take, from the feed's axes to the dish's aperture in the antenna's.
IMAGES = {"prime": (-1, 1), "cassegrain": (1, 1), "gregorian": (-1, -1)}


def antenna_field(found, optics):
    """What gives the field along x and y at small angles (x, y) in degrees, by summing the aperture ray by ray."""
    focal = DIAMETER / (4 * np.tan(np.radians(RIM) / 2))
    nodes, weights = np.polynomial.legendre.leggauss(24)
    rho, phi = (part.ravel() for part in np.meshgrid((nodes + 1) * DIAMETER / 4, np.arange(32) * np.pi / 16))
    theta = 2 * np.arctan(rho / (2 * focal))
    along_theta, along_phi = radiated_field(found).at(theta, phi)[0] * np.cos(theta / 2) ** 2 / focal
    signs = np.array(IMAGES[optics])[:, None]
    radial, around = np.array([np.cos(phi), np.sin(phi)]), np.array([-np.sin(phi), np.cos(phi)])
    areas = np.tile(weights, 32) * rho * DIAMETER / 4 * np.pi / 16
    field = signs * (along_theta * radial + along_phi * around) * areas * K / (2 * np.pi)
    return lambda direction: field @ np.exp(1j * K * np.radians(direction) @ (signs * rho * radial))


@pytest.mark.parametrize("optics", IMAGES)
def test_the_antenna_squints_as_the_rays_say(optics):
    found = leaving(SKEWED)
    field = antenna_field(found, optics)
    best = minimize(lambda at: -abs(field(at)[0]), [0.01, 0.01], method="Nelder-Mead", options={"xatol": 1e-8})
    got = dish_columns(radiator(found), Dish(DIAMETER, RIM, 0.0, optics))
    assert got["gain_dbi"] == pytest.approx(20 * np.log10(-best.fun), abs=1e-4)
    assert [got["squint_x_deg"][0], got["squint_y_deg"][0]] == pytest.approx(best.x, rel=1e-3)
    assert got["boresight_cross_pol_db"] == pytest.approx(20 * np.log10(abs(field([0, 0])[1] / best.fun)), abs=1e-3)


@pytest.mark.parametrize(("optics", "hand"), [("prime", -1), ("cassegrain", 1), ("gregorian", 1)])
def test_each_reflection_exchanges_the_hands(optics, hand):
    got = dish_columns(radiator(leaving({"TE11": 0.8, "TE11s": -0.6j})), Dish(DIAMETER, RIM, 0.0, optics))
    assert [got["hand"][0], got["boresight_axial_ratio_db"][0]] == pytest.approx([hand, 20 * np.log10(0.8 / 0.6)])


@pytest.mark.parametrize(("mode", "amplitudes"), [("TE11", HORN), ("TE21", {"TE21": 1}), ("TE01", {"TE01": 1})])
def test_one_plain_harmonic_gives_the_round_feeds_antenna(mode, amplitudes):
    source, dish = radiator(leaving(amplitudes, drive=mode)), Dish(DIAMETER, RIM, blockage=100)
    got = dish_columns(source, dish)
    for name, values in dish_columns(source._replace(polarised=None), dish).items():
        assert got[name] == pytest.approx(values, abs=2e-3, nan_ok=True), name


def test_power_in_a_stray_order_spills_and_adds_noise():
    dish = Dish(DIAMETER, RIM)
    feeds = [radiator(leaving({name: size}, drive=name)) for name, size in (("TE11", 0.8), ("TE31", 0.6))]
    parts = [dish_columns(feed._replace(radiated=np.ones(1)), dish) for feed in feeds]
    powers = [feed.field.power_within()[0] for feed in feeds]
    mixed = dish_columns(radiator(leaving({"TE11": 0.8, "TE31": 0.6})), dish)
    for name in ("spillover_efficiency", "spillover_ground_k"):
        assert mixed[name] == pytest.approx(np.average([part[name] for part in parts], axis=0, weights=powers))


def test_the_dishs_cuts_are_those_of_the_rays(write, tmp_path, monkeypatch):
    found = leaving(SKEWED)
    monkeypatch.setattr("hornsim.api.beams.BeamSolver.driven", lambda *_: found)
    horn = write("horn.yaml", "outside: guide\nsections: [{radius: 30, length: 10}]")
    antenna = hornsim.dish(horn, HERTZ, diameter=DIAMETER, half_angle=RIM, focus=0, theta="0:1.5:0.5")
    antenna.save(tmp_path / "out", plot=False)
    cuts = hornsim.load_results(tmp_path / "out")["dish_cuts"]
    field = antenna_field(found, "prime")
    turns = np.radians(cuts["phi_deg"])
    wanted = np.abs([*map(field, cuts["theta_deg"][:, None] * np.column_stack([np.cos(turns), np.sin(turns)]))])
    assert 10 ** (np.column_stack([cuts["co_dbi"], cuts["cross_dbi"]]) / 20) == pytest.approx(wanted, abs=0.03)
    assert abs(antenna.e_plane[0]) == pytest.approx(wanted[3:7, 0], abs=0.03)
    assert "squint" in str(antenna)
