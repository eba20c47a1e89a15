"""The figures of beams of several harmonics."""

from dataclasses import replace

import numpy as np
import pytest
from chains import HERTZ, leaving
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.optimize import brentq, minimize

from hornsim.constants import WAVENUMBER_PER_HZ
from hornsim.design.goals.masks import Mask
from hornsim.figures.antenna.models import driven_feed
from hornsim.figures.aperture import radiated_field, radiator
from hornsim.figures.catalogue.entry import FEED, Needs
from hornsim.figures.catalogue.lookup import every_figure, figure_named
from hornsim.figures.columns import FigureSet, metrics_columns
from hornsim.figures.harmonics.polarised import with_polarisation
from hornsim.figures.harmonics.summed_field import SummedField
from hornsim.figures.reflector import Reflector
from hornsim.geometry.transition.blocks import Prism
from hornsim.geometry.transition.shapes import Rectangle, Septum
from hornsim.waveguide.names import parse_mode

HORN = {"TE11": 0.9, "TM11": 0.3 + 0.1j, "TE12": 0.1j}
SKEWED = HORN | {"TM01": 0.1j, "TE21": 0.15j, "TE21s": 0.05 + 0.1j, "TE11s": 0.03 + 0.04j, "TE31": 0.08, "TE01": 0.04}
AZIMUTHS = ("squint_phi_deg", "tilt_deg", "e_plane_phi_deg")


def figures(found, half_angle=30):
    return {name: values[0] for name, values in metrics_columns(radiator(found), Reflector(half_angle)).items()}


def guide(angle=0.0, septum=None):
    return [Prism(Rectangle(19, 19), 5, septum, np.radians(angle))]


def circular(amplitudes, hand=1):
    return {n + s: a * f / 2**0.5 for n, a in amplitudes.items() for s, f in (("", 1), ("s", -1j * hand))}


def turned(amplitudes, degrees):
    result = {}
    for name, amplitude in amplitudes.items():
        mode = parse_mode(name)
        cos, sin = np.cos(mode.order * np.radians(degrees)), np.sin(mode.order * np.radians(degrees))
        result[name] = result.get(name, 0) + cos * amplitude
        if mode.order:
            other = str(mode._replace(is_twin=not mode.is_twin))
            result[other] = result.get(other, 0) + (-sin if mode.is_twin else sin) * amplitude
    return result


def ludwig(found, theta, phi):
    """The field along x and y by Ludwig's third definition, at angles in degrees that broadcast."""
    theta, phi = np.broadcast_arrays(np.radians(theta), np.radians(phi))
    along_theta, along_phi = radiated_field(found).at(theta.ravel(), phi.ravel())[0].reshape(2, *theta.shape)
    return along_theta * np.cos(phi) - along_phi * np.sin(phi), along_theta * np.sin(phi) + along_phi * np.cos(phi)


def db(field):
    return 20 * np.log10(np.abs(field) + 1e-15)


def best_direction(merit):
    def cost(point):
        return -merit(np.hypot(*point), np.degrees(np.arctan2(point[1], point[0])))

    options = {"xatol": 1e-6, "fatol": 1e-13}
    return minimize(cost, [0.5, 0.5], method="Nelder-Mead", options=options)


@pytest.mark.parametrize(
    ("mode", "amplitudes"),
    [
        ("TE11", HORN),
        ("TE11", {"TE11": 0.3, "TM11": -0.9}),
        ("TE21", {"TE21": 0.9, "TM21": 0.3j}),
        ("TM01", {"TM01": 0.9, "TM02": 0.2}),
        ("TE01", {"TE01": 1}),
    ],
)
@pytest.mark.parametrize("half_angle", [None, 30])
def test_one_plain_harmonic_has_the_figures_of_the_round_feed(mode, amplitudes, half_angle):
    found = leaving(amplitudes, drive=mode)
    source = radiator(found)
    wanted = metrics_columns(source._replace(polarised=None), Reflector(half_angle))
    every = figures(found, half_angle)
    assert list(every)[: len(wanted)] == list(wanted)
    assert source.field.series == pytest.approx(radiated_field(found).terms[0].series)
    for name, (value,) in wanted.items():
        assert every[name] == pytest.approx(value, abs=0.02 if "theta" in name else 2e-3, nan_ok=True), name
    assert every["asymmetry_db"] == pytest.approx(0, abs=1e-9)


@settings(max_examples=6, deadline=None, derandomize=True)
@given(st.floats(-170, 170), st.booleans())
def test_a_turned_transition_has_the_same_figures_with_its_beam_turned(angle, is_circular):
    amplitudes = SKEWED | (circular(HORN) if is_circular else {})
    before = figures(leaving(amplitudes, guide(), "TE10"))
    after = figures(leaving(turned(amplitudes, angle), guide(angle), "TE10"))
    for name in before.keys() - {"squint_x_deg", "squint_y_deg"}:
        if name in AZIMUTHS and np.isfinite(before[name]):
            assert (after[name] - before[name] - angle + 180) % 360 == pytest.approx(180, abs=1e-2), name
        else:
            assert after[name] == pytest.approx(before[name], abs=1e-3, nan_ok=True), name


@pytest.mark.parametrize("size", [1e-3, 1, 4])
def test_the_gain_and_the_squint_are_those_of_the_highest_point(size):
    found = leaving({name: value * (1 if name in HORN else size) for name, value in SKEWED.items()})
    best = best_direction(lambda theta, phi: db(ludwig(found, theta, phi)[0]))
    got = figures(found)
    assert got["gain_dbi"] == pytest.approx(-best.fun, abs=1e-5)
    assert [got["squint_x_deg"], got["squint_y_deg"]] == pytest.approx(best.x, rel=1e-3, abs=1e-5)
    assert got["squint_deg"] == pytest.approx(got["peak_theta_deg"])
    assert got["squint_phi_deg"] == pytest.approx(np.degrees(np.arctan2(best.x[1], best.x[0])), abs=0.3)


@pytest.mark.parametrize("mode", ["TE21", "TM01", "TM02"])  # the last has a deeper null, within its highest ring
def test_a_difference_beams_squint_is_that_of_its_null(mode):
    found = leaving({mode: 1, "TE11": 0.01 + 0.01j, "TE11s": 0.01 - 0.01j}, drive=mode)
    best = best_direction(lambda theta, phi: -np.sum(np.abs(ludwig(found, theta, phi)) ** 2))
    got = figures(found)
    assert [got["squint_x_deg"], got["squint_y_deg"]] == pytest.approx(best.x, rel=1e-3)
    assert got["boresight_gain_dbi"] == pytest.approx(db(np.linalg.norm(ludwig(found, 0, 0))))
    assert np.isnan(got["beamwidth_3db_deg"])


def test_levels_are_the_highest_in_any_plane():
    found = leaving(SKEWED | {"TE41s": 0.2})
    theta, phi = np.arange(0, 90.1, 0.25)[:, None], np.arange(0, 360, 1.5)
    co, cross = map(db, ludwig(found, theta, phi))
    got = figures(found, 20)
    peak = got["gain_dbi"]
    assert got["front_cross_pol_db"] == pytest.approx(cross.max() - peak, abs=0.02)
    assert got["cone_cross_pol_db"] == pytest.approx(cross[theta[:, 0] <= 20].max() - peak, abs=0.02)
    assert got["boresight_cross_pol_db"] == pytest.approx(cross[0, 0] - peak)
    shifts = [np.roll(co, (a, b), (0, 1)) for a in (-1, 0, 1) for b in (-1, 0, 1)]
    lobes = co[(co >= np.max(shifts, axis=0)) & (co < peak - 3)]
    assert got["sidelobe_db"] == pytest.approx(lobes.max() - peak, abs=0.02)
    rim = co[80]
    assert got["asymmetry_db"] == pytest.approx((rim - np.roll(rim, 120)).max(), abs=0.05)
    assert [got["asymmetry_e_db"], got["asymmetry_h_db"]] == pytest.approx(rim[[0, 60]] - rim[[120, 180]])
    for is_cross, levels in ((False, co), (True, cross)):
        excess = Mask(((40, -20), (80, -20)), is_cross).excess(radiator(found))
        assert excess == pytest.approx(levels[160:321].max() - peak + 20, abs=0.02)


@pytest.mark.parametrize("size", [0.15, 1.2])
def test_a_beamwidth_runs_from_one_side_of_a_squinted_beam_to_the_other(size):
    found = leaving(HORN | {"TM01": size * 1j})
    theta = np.arange(-60, 60, 0.05)
    levels = db(ludwig(found, theta, 0)[0])
    top = levels.argmax()
    under = levels < levels[top] - 3
    ends = theta[:top][under[:top]][-1], theta[top:][under[top:]][0]
    edges = [brentq(lambda t: db(ludwig(found, t, 0)[0]) - levels[top] + 3, theta[top], end) for end in ends]
    assert figures(found)["beamwidth_3db_e_deg"] == pytest.approx(np.ptp(edges), abs=0.02)


def test_the_efficiencies_are_integrals_over_the_reflector():
    found = leaving(SKEWED)
    got = figures(found)
    nodes, weights = np.polynomial.legendre.leggauss(60)
    phi = np.arange(0, 360, 10)

    def integral(half_angle, integrand):
        theta = (nodes[:, None] + 1) * half_angle / 2
        values = integrand(*ludwig(found, theta, phi), np.radians(theta))
        return weights @ values.mean(axis=1) * np.radians(half_angle) / 2

    def both(x, y, theta):
        return (abs(x) ** 2 + abs(y) ** 2) * np.sin(theta)

    lag = HERTZ * WAVENUMBER_PER_HZ * got["phase_centre_mm"]
    on_axis = integral(30, lambda x, _, theta: x * np.tan(theta / 2) * np.exp(-1j * lag * np.cos(theta)))
    efficiency = 2 * abs(on_axis) ** 2 / np.tan(np.radians(15)) ** 2 / integral(180, both)
    assert got["reflector_efficiency"] == pytest.approx(efficiency)
    assert got["spillover_efficiency"] == pytest.approx(integral(30, both) / integral(180, both))
    co_share = integral(30, lambda x, y, theta: both(x, 0, theta)) / integral(30, both)
    assert got["linear_polarisation_efficiency"] == pytest.approx(co_share)
    round_part = figures(leaving(HORN))
    of_horn = radiated_field(leaving(HORN)).power_within() / radiated_field(found).power_within()
    assert got["gaussian_coupling"] == pytest.approx(round_part["gaussian_coupling"] * of_horn[0])


@pytest.mark.parametrize("hand", [1, -1])
def test_a_perfect_polariser_gives_the_round_feeds_figures_for_a_circular_drive(hand):
    got, linear = figures(leaving(circular(HORN, hand), guide(), "TE10"), 20), figures(leaving(HORN), 20)
    assert (got["hand"], linear["hand"]) == (hand, 0)
    same = "gain_dbi axial_ratio_db cone_cross_pol_db beamwidth_10db_deg phase_centre_mm reflector_efficiency"
    assert [got[name] for name in same.split()] == pytest.approx([linear[name] for name in same.split()], abs=2e-3)
    assert got["boresight_axial_ratio_db"] == pytest.approx(0, abs=1e-6)
    assert got["squint_deg"] == 0


@pytest.mark.parametrize(("minor", "tilt"), [(0.9, 25.0), (-0.7, -50.0), (0.2, 30.0)])
def test_the_ellipse_on_the_axis_is_that_of_the_mode_in_the_mouth(minor, tilt):
    got = figures(leaving(turned({"TE11": 1, "TE11s": -1j * minor}, tilt), guide(septum=Septum(1, 5)), "TE10"), 1)
    ratio = -20 * np.log10(abs(minor))
    assert [got["boresight_axial_ratio_db"], got["tilt_deg"]] == pytest.approx([ratio, tilt])
    assert got["hand"] == (np.sign(minor) if abs(minor) > 0.5 else 0)
    assert got["axial_ratio_db"] == pytest.approx(ratio, abs=0.01)  # a polariser that has failed shows it


def test_a_beam_that_points_backward_has_the_figures_of_its_mirror_image():
    source = radiator(leaving(SKEWED | circular(HORN) | {"TE11s": -0.5j}))
    ahead = SummedField(tuple(replace(term, model="wall") for term in source.polarised.summed.terms))
    results = []
    for field in (ahead, ahead.turned()):
        polarised = with_polarisation(field, 1, ())
        results.append(metrics_columns(source._replace(field=polarised.principal, polarised=polarised), Reflector(30)))
    for name in ("gain_dbi", "sidelobe_db", "front_cross_pol_db", "hand", "squint_x_deg", "asymmetry_e_db"):
        assert results[1][name] == pytest.approx(results[0][name], abs=1e-6), name
    for name in ("squint_y_deg", "tilt_deg", "asymmetry_h_db", "phase_centre_mm"):
        assert results[1][name] == pytest.approx(-results[0][name], abs=1e-6), name


def test_each_frequency_has_its_own_polarisation_and_no_field_gives_no_figure():
    found = leaving({"TE11": [1, 0.7, 0, 0], "TE11s": [0, 0.7j, 1, 0]}, hertz=[HERTZ] * 4)
    columns = metrics_columns(radiator(found), Reflector(30))
    assert columns["hand"] == pytest.approx([0, -1, 0, np.nan], nan_ok=True)
    assert columns["e_plane_phi_deg"] == pytest.approx([0, 0, 90, np.nan], nan_ok=True)


def test_every_figure_is_smooth_in_the_waves():
    rng = np.random.default_rng(1)
    steps = np.array([-1, 1, -10, 10]) * 5e-6
    moved = {name: value + steps * complex(*rng.normal(size=2)) for name, value in SKEWED.items()}
    for name, values in metrics_columns(radiator(leaving(moved, hertz=[HERTZ] * 4)), Reflector(30)).items():
        near, far = np.diff(values)[::2] / np.diff(steps)[::2]
        assert near == pytest.approx(far, rel=1e-3, abs=1e-3, nan_ok=True), name


def test_a_round_feed_has_the_figures_of_asymmetry_when_a_goal_asks():
    found = replace(leaving(HORN), chain=None)
    names = [each.name for each in every_figure() if each.owner is FEED and Needs.ASYMMETRY in each.needs]
    got = FigureSet({name: figure_named(name) for name in names}, Reflector(30)).columns(found)
    assert [got["squint_deg"][0], got["asymmetry_db"][0], got["bor1_efficiency"][0]] == pytest.approx([0, 0, 1])
    assert not figures(found).keys() & set(names)


def test_a_transition_that_converts_to_another_order_has_that_orders_figures():
    got = figures(leaving({"TM01": 0.99, "TE11": 0.01}, guide(), "TE10"))
    wanted = figures(leaving({"TM01": 0.99, "TE11": 0.01}, drive="TM01"))
    assert got == pytest.approx(wanted, nan_ok=True)
    assert got["null_slope_per_deg"] > 0


def test_a_reflector_is_told_of_the_order_that_a_transition_converts_to():
    assert driven_feed(leaving({"TM01": 0.99, "TE11": 0.01}, guide(), "TE10"), "linear").order == 0
