"""The feed on a reflector."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from references import GEOMETRIES, REFERENCE, table
from scipy.special import j1
from structures import radiating, wavenumber

import hornsim
from hornsim.api.dish import dish
from hornsim.figures.columns import dish_columns
from hornsim.figures.dish.best import best_choices
from hornsim.figures.dish.description import Dish, Site
from hornsim.figures.dish.secondary import antenna_planes
from hornsim.figures.far_field import FarField

K = float(wavenumber(10e9))
DIAMETER = 3000.0
SIZE = K * DIAMETER / 2
LOSSLESS = np.ones(1), np.zeros(1)


def feed(e_plane, h_plane=None, model="flange", order=1, terms=60):
    """Fitted where the model has a field. An even order's planes are given without their factor of sin θ."""
    theta = (np.arange(400) + 0.5) * np.pi / 400
    samples = np.array([e_plane(theta), (h_plane or e_plane)(theta)], complex)
    series = np.polynomial.chebyshev.chebfit(np.cos(theta), samples.T, terms).T
    return FarField(np.array([10e9]), series[None], model, order)


def figures(field, reflector, budget=LOSSLESS):
    return {name: values[0] for name, values in dish_columns(radiating(field, *budget), reflector).items()}


def cosine_feed(n, position=0.0):
    return feed(lambda t: np.sqrt(2 * (n + 1)) * np.cos(t) ** (n // 2) * np.exp(1j * K * position * np.cos(t)))


def silver(n, degrees):
    # Microwave Antenna Theory and Design, section 12.4
    half = np.radians(degrees) / 2
    return {2: 24, 4: 40}[n] * (np.sin(half) ** n + np.log(np.cos(half))) ** 2 / np.tan(half) ** 2


def even_feed():
    """sec²(θ/2) lights the aperture evenly. Its pole at 180° is moved, which changes it by 1e-8 within 60°."""
    return feed(lambda t: sum(np.sin(t / 2) ** (2 * n) for n in range(14)))


@given(st.sampled_from([2, 4]), st.floats(10, 90), st.floats(-60, 60))
def test_a_cosine_feed_gives_silvers_efficiency_wherever_its_phase_centre_is(n, degrees, position):
    found = figures(cosine_feed(n, position), Dish(DIAMETER, degrees))
    assert found["efficiency"] == pytest.approx(silver(n, degrees), rel=1e-6)
    assert found["gain_dbi"] == pytest.approx(10 * np.log10(silver(n, degrees) * SIZE**2), abs=1e-5)
    assert found["focus_mm"] == pytest.approx(position, abs=1e-3)


@pytest.mark.parametrize("shadow", [0, 0.2])
def test_an_evenly_lit_aperture_gives_airys_pattern(shadow):
    theta = np.linspace(1e-9, 0.06, 200)
    u = SIZE * np.sin(theta)
    whole, blocked = (
        antenna_planes(even_feed(), Dish(DIAMETER, 60, blockage=share * DIAMETER), np.zeros(1), theta)[0]
        for share in (0, shadow)
    )
    airy = 2 * (j1(u) - shadow * j1(shadow * u)) / u * (1 + np.cos(theta)) / 2
    assert blocked / whole[0, 0] == pytest.approx(np.array([airy, airy]), abs=1e-7)


def test_an_evenly_lit_aperture_has_airys_beamwidth_and_sidelobe_and_no_taper():
    found = figures(even_feed(), Dish(DIAMETER, 60))
    assert found["beamwidth_3db_deg"] == pytest.approx(2 * np.degrees(1.6137 / SIZE), rel=5e-4)
    assert found["first_sidelobe_db"] == pytest.approx(-17.57, abs=0.01)
    assert found["aperture_taper_db"] == pytest.approx(0, abs=1e-6)


@pytest.mark.parametrize("order", [0, 1, 2, 3])
def test_the_pattern_of_any_order_is_the_aperture_fields_plane_wave_spectrum(order):
    field = feed(
        lambda t: np.sin(t) ** (2 * (order == 3)) * np.cos(t) ** 2,
        lambda t: np.sin(t) ** (2 * (order == 3)) * np.cos(t) ** 4 * (1 + 0.3j * np.sin(t) ** 2),
        order=order,
    )
    focal, rim, angles = DIAMETER / (4 * np.tan(np.pi / 6)), 60, np.array([1e-6, 0.005, 0.011, 0.02])
    rho = (np.arange(1000) + 0.5) / 1000 * DIAMETER / 2
    phi, theta = np.arange(48)[:, None] * np.pi / 24, 2 * np.arctan(rho / (2 * focal))
    e_plane, h_plane = field.planes(theta)[0] * np.cos(theta / 2) ** 2 / focal
    radial, around = e_plane * np.cos(order * phi), -h_plane * (np.sin(order * phi) if order else 1)
    x, y = radial * np.cos(phi) - around * np.sin(phi), radial * np.sin(phi) + around * np.cos(phi)
    quarter = np.pi / 2 / order if order else 0.0
    expected = [
        [
            (part * rho * np.exp(1j * K * rho * np.sin(angle) * np.cos(phi - cut))).mean()
            * SIZE
            * np.cos(angle / 2) ** 2
            for angle in angles
        ]
        for cut, part in ((0, x), (quarter, x * np.sin(quarter) - y * np.cos(quarter)))
    ]
    reflector = Dish(DIAMETER, rim, 0.0)
    found = antenna_planes(field, reflector, np.zeros(1), angles)[0] * 1j ** (order - 1)
    assert found == pytest.approx(np.array(expected), abs=1e-5 * abs(found).max())
    if order in (0, 2):
        slope = abs(np.array(expected)[:, 0]).max() / np.degrees(angles[0])
        assert figures(field, reflector)["null_slope_per_deg"] == pytest.approx(slope, rel=1e-5)


def test_a_surface_rough_by_a_wavelength_over_4_pi_loses_a_neper():
    smooth, rough = (figures(cosine_feed(2), Dish(DIAMETER, 60, roughness=rms)) for rms in (0, 0.5 / K))
    assert rough["efficiency"] / smooth["efficiency"] == pytest.approx(1 / np.e)


def test_at_the_zenith_a_prime_focus_spills_on_the_ground_and_a_cassegrain_on_the_sky():
    site, spilt = Site(90, 0, 300, 280, 40), np.cos(np.radians(50)) ** 3
    budget = np.array([0.9]), np.array([0.06])
    prime, pair = (
        figures(cosine_feed(2), Dish(DIAMETER, 50, None, kind, site=site), budget) for kind in ("prime", "cassegrain")
    )
    assert prime["spillover_ground_k"] == pytest.approx(0.9 * 300 * spilt)
    assert prime["antenna_temperature_k"] == pytest.approx(0.9 * 300 * spilt + 0.06 * 280)
    assert prime["g_over_t_db"] == pytest.approx(prime["gain_dbi"] - 10 * np.log10(prime["antenna_temperature_k"] + 40))
    assert pair["antenna_temperature_k"] == pytest.approx(0.06 * 280)


@pytest.mark.parametrize("optics", ["prime", "gregorian"])
@pytest.mark.parametrize("elevation", [0, 20, 65])
def test_the_noise_is_the_brightness_of_every_direction_by_its_share_of_the_power(elevation, optics):
    field = feed(lambda t: (1.3 + np.cos(t)) / np.sqrt(1.69 + 1 / 3), model="wall")
    found = figures(field, Dish(DIAMETER, 40, optics=optics, site=Site(elevation, 8, 290)))
    theta, phi = np.radians(np.arange(0.05, 180, 0.1))[:, None], np.radians(np.arange(0.125, 180, 0.25))
    off_beam = np.pi - theta if optics == "prime" else theta * (theta < np.pi / 2)
    off_beam, up = off_beam * (theta > np.radians(40)), np.radians(elevation)
    sine = np.sin(up) * np.cos(off_beam) + np.cos(up) * np.sin(off_beam) * np.cos(phi)
    depth = np.log((275 - 2.725) / (275 - 8)) / np.hypot(sine, np.sqrt(1 - sine**2) / 38)
    brightness = np.where(sine < 0, 290, 2.725 * np.exp(-depth) + 275 * (1 - np.exp(-depth)))
    weights = np.broadcast_to((1.3 + np.cos(theta)) ** 2 * np.sin(theta), sine.shape)
    assert found["antenna_temperature_k"] == pytest.approx(np.average(brightness, weights=weights), abs=0.05)


def test_the_best_dish_for_a_cosine_feed_is_silvers_and_a_deeper_one_is_quieter():
    best = best_choices(radiating(cosine_feed(2, -25)), Dish(DIAMETER, 40))
    angles = np.linspace(40, 89, 5000)
    assert best.gain.dish.half_angle == pytest.approx(angles[silver(2, angles).argmax()], abs=0.05)
    assert best.gain.gain_dbi == pytest.approx(10 * np.log10(0.829 * SIZE**2), abs=0.005)
    assert [choice.dish.focus for choice in best] == pytest.approx([-25] * 3, abs=0.02)
    assert best.g_over_t.dish.half_angle > best.gain.dish.half_angle + 3
    assert best.g_over_t.g_over_t_db == pytest.approx(figures(cosine_feed(2, -25), best.g_over_t.dish)["g_over_t_db"])


def test_a_feed_that_fires_backward_has_its_dish_behind_it():
    def forward(t):
        return (1 + np.cos(t)) ** 2 * np.exp(-12j * K * np.cos(t))

    ahead = feed(forward, lambda t: forward(t) * np.cos(t / 2) ** 2, model="wall")
    behind = feed(lambda t: forward(np.pi - t), lambda t: -forward(np.pi - t) * np.sin(t / 2) ** 2, model="wall")
    reflector = Dish(DIAMETER, 70, -5.0)
    expected, found = figures(ahead, reflector), figures(behind, replace(reflector, focus=5.0))
    assert found == pytest.approx(expected | {"focus_mm": 5.0})
    assert figures(behind, replace(reflector, focus=None))["focus_mm"] == pytest.approx(12)


@pytest.mark.parametrize("focus", [None, -40])
def test_the_ku_horns_gain_on_a_dish_agrees_with_its_reflector_efficiency(tmp_path, focus):
    band = GEOMETRIES / "ku_horn", [11e9, 14e9]
    beam = hornsim.pattern(*band, f_over_d=1.6, focus=focus).columns
    found = dish(*band, diameter="2.4m", f_over_d=0.4, magnification=4, focus=focus)
    ideal = 10 * np.log10(beam["reflector_efficiency"] * (wavenumber(band[1]) * 1200) ** 2)
    assert found.columns["gain_dbi"] == pytest.approx(ideal + beam["gain_dbi"] - beam["directivity_dbi"], abs=0.01)
    found.save(tmp_path, plot=False)
    on_axis = [row for row in table(tmp_path / "dish_pattern.csv") if row["theta_deg"] == "0"]
    assert [float(row["co45_dbi"]) for row in on_axis] == pytest.approx(found.columns["gain_dbi"])
    for shift in (-3, 3) * (focus is None):
        moved = dish(*band, diameter="2.4m", f_over_d=1.6, focus=found.best[0]["focus_mm"] + shift)
        assert found.best[0]["gain_dbi"] - 0.01 < moved.columns["gain_dbi"].mean() < found.best[0]["gain_dbi"]


def test_the_tracking_slope_is_that_of_the_two_beams_patterns(write):
    design = write("horn.yaml", "outside: flange\nsections: [{radius: 20, length: 10}]")
    given = {"diameter": "2m", "f_over_d": 0.5, "theta": [0, 1e-3]}
    total, difference = dish(design, 10e9, **given), dish(design, 10e9, mode="TE21", **given)
    slope = abs(difference.e_plane[0, 1] / total.e_plane[0, 0]) / 1e-3
    assert difference.columns["tracking_slope_per_deg"][0] == pytest.approx(slope, rel=1e-4)
    assert difference.columns["focus_mm"] == pytest.approx(total.columns["focus_mm"])
    assert np.isnan([difference.columns[name] for name in ("beamwidth_3db_deg", "g_over_t_db", "efficiency")]).all()


@pytest.mark.parametrize(
    ("given", "words"),
    [
        ({"diameter": 1.2, "f_over_d": 0.4}, "--diameter 1.2m"),
        ({"diameter": "1m"}, "--f-over-d"),
        ({"diameter": "1m", "half_angle": 20, "magnification": 4}, "magnification"),
        ({"diameter": "1m", "f_over_d": 0.4, "blockage": "1m"}, "blockage"),
        ({"diameter": "1m", "f_over_d": 0.4, "blockage": 0.1}, "--blockage 0.1m"),
        ({"diameter": "1m", "f_over_d": 0.4, "elevation": 120}, "elevation"),
        ({"diameter": "1m", "f_over_d": 0.4, "receiver_temperature": np.nan}, "kelvin"),
        ({"diameter": "70m", "f_over_d": 0.4, "theta": "0:90:1"}, "stay within"),
    ],
)
def test_a_dish_that_cannot_be_is_refused_with_its_cure(given, words):
    with pytest.raises(hornsim.InputError, match=words):
        dish(GEOMETRIES / "ku_horn", 12e9, **given)


def test_the_command_writes_its_tables_and_plots_and_warns_only_of_a_reflector_too_small_for_rays(
    hornsim_command, write, tmp_path
):
    write("horn.yaml", "units: in\noutside: flange\nsections: [{radius: 0.6, length: 1}]")
    line = "dish horn.yaml --freq 9GHz:10GHz:2 --jobs 1 --diameter 1.2m"
    ran = hornsim_command(f"{line} --f-over-d 0.4 --blockage 4in --roughness 0.2mm --elevation 90")
    assert (ran.status, "warning" in ran.err, "no back lobes" in ran.out) == (0, False, True)
    names = {"dish.csv", "dish_best.csv", "dish_pattern.csv", "dish.png", "dish_pattern.png"}
    assert names <= {path.name for path in (tmp_path / "results").iterdir()}
    row = {name: float(cell) for name, cell in table(tmp_path / "results" / "dish.csv")[0].items()}
    assert row["g_over_t_db"] == pytest.approx(row["gain_dbi"] - 10 * np.log10(row["antenna_temperature_k"] + 50))
    assert (
        "subreflector is 3.0"
        in hornsim_command(f"{line} --f-over-d 0.3 --magnification 2 --blockage 10cm --no-plot").err
    )


def test_a_reflector_within_the_feeds_rayleigh_distance_is_warned_of():
    # A mouth of 94 mm at 14 GHz has d²/2λ = 206 mm.
    with pytest.warns(hornsim.HornsimWarning, match="subreflector is about 180 mm .* within 206 mm"):
        dish(GEOMETRIES / "ku_horn", 14e9, diameter="1.2m", f_over_d=0.3, magnification=4, blockage=150, tol=1e-2)


def test_a_splash_plate_feed_on_ten_wavelengths_of_dish_is_within_a_decibel_of_finite_elements_for_the_whole():
    def finite_elements(case):
        rows = table(REFERENCE / case / "pattern.csv")
        planes = [[complex(float(r[f"{p}_plane_re"]), float(r[f"{p}_plane_im"])) for p in "eh"] for r in rows]
        return np.radians([float(row["theta_deg"]) for row in rows]), np.array(planes)

    theta, planes = finite_elements("part_splash_plate")
    field = FarField(np.array([10.368e9]), np.polynomial.chebyshev.chebfit(np.cos(theta), planes, 40).T[None], "wall")
    found = figures(field, Dish(300, np.degrees(2 * np.arctan(150 / 240)), focus=20, blockage=56))
    assert found["gain_dbi"] == pytest.approx(20 * np.log10(abs(finite_elements("part_small_dish")[1][0, 0])), abs=1)
