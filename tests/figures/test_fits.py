"""Fitted figures are the best there are, and figures that goals use have no jumps."""

import numpy as np
import pytest
from hypothesis import example, given
from references import GEOMETRIES, REFERENCE
from scipy.integrate import simpson
from structures import SEEDS, radiating, wavenumber

import hornsim
from hornsim.figures.columns import metrics_columns
from hornsim.figures.far_field import FarField
from hornsim.figures.lobes import PowerCut
from hornsim.figures.reflector import Reflector

INPUTS = REFERENCE.parent / "inputs"
K = float(wavenumber(10e9))


def ragged_beam(seed):
    """Rings of Huygens sources at random places, which give several hills to every fit."""
    generator = np.random.default_rng(seed)
    theta = (np.arange(80) + 0.5) * np.pi / 80
    depths, radii = generator.uniform(-30, 0, (2, 4, 1)), generator.uniform(1, 5, (2, 4, 1))
    sizes = generator.normal(size=(2, 4, 2)) @ [1, 1j]
    parts = sizes[..., None] * np.exp(1j * depths * np.cos(theta) - radii**2 * (1 - np.cos(theta)))
    series = np.polynomial.chebyshev.chebfit(np.cos(theta), parts.sum(axis=1).T, 79).T
    return FarField(np.array([10e9]), series[None], "flange")


@given(SEEDS)
@example(1232)  # a lesser maximum with a phase efficiency of 0.804
def test_no_point_on_the_axis_gives_more_gain_than_the_phase_centre(seed):
    field, theta = ragged_beam(seed), np.linspace(0, np.radians(60), 301)
    found = metrics_columns(radiating(field), Reflector(60))
    e_plane, h_plane = field.planes(theta)[0]
    for name, values in (("", e_plane + h_plane), ("_e", e_plane), ("_h", h_plane)):
        places = np.append(np.linspace(-80, 50, 400) / K, found[f"phase_centre{name}_mm"])
        gains = abs(simpson(values * np.tan(theta / 2) * np.exp(-1j * K * places[:, None] * np.cos(theta)), x=theta))
        assert gains[-1] >= gains.max() * (1 - 1e-6)


@given(SEEDS)
def test_no_gaussian_beam_couples_better_than_the_one_found(seed):
    field, theta = ragged_beam(seed), np.linspace(0, np.pi / 2, 201)
    found = metrics_columns(radiating(field), Reflector())
    waists, places = (axis.ravel() for axis in np.meshgrid(np.geomspace(1, 15, 20), np.linspace(-50, 20, 50)))
    waists = np.append(waists, K * found["gaussian_waist_mm"])[:, None]
    places = np.append(places, K * found["gaussian_position_mm"])[:, None]
    beams = (1 + np.cos(theta)) * np.exp(-(waists**2 / 2 + 1j * places) * (1 - np.cos(theta)))
    planes = field.planes(theta)[0]

    def integral(values):
        return simpson(values * np.sin(theta), x=theta)

    whole = integral((abs(planes) ** 2).mean(axis=0))
    couplings = abs(integral(planes.mean(axis=0) * beams.conj())) ** 2 / integral(abs(beams) ** 2) / whole
    assert found["gaussian_coupling"][0] == pytest.approx(couplings[-1], rel=1e-4)
    assert couplings[-1] >= couplings.max() * (1 - 1e-6)


@given(SEEDS)
def test_the_cross_polar_level_in_a_cone_is_that_of_a_dense_search(seed):
    field = ragged_beam(seed)
    found = metrics_columns(radiating(field), Reflector(50))
    e_plane, h_plane = field.planes(np.linspace(0, np.radians(50), 5001))[0]
    expected = 20 * np.log10(abs(e_plane - h_plane).max() / 2)
    assert found["cone_cross_pol_db"] + found["gain_dbi"] == pytest.approx(expected, abs=2e-3)


def test_of_two_lobes_nearly_alike_the_higher_is_the_peak_though_its_samples_are_lower():
    theta = np.arange(100.0)
    pattern = np.exp(-(((theta - 20) / 6) ** 2)) + 1.003 * np.exp(-(((theta - 60.5) / 6) ** 2))
    assert pattern.argmax() == 20
    assert PowerCut(pattern[None], 1.0).peak.angle[0] == pytest.approx(60.5)


@pytest.mark.filterwarnings("ignore::hornsim.HornsimWarning")
def test_the_xka_feeds_phase_centre_at_ka_band_is_on_the_highest_hill():
    found = hornsim.pattern(GEOMETRIES / "xka_feed", 33.7e9, half_angle=45).columns
    assert found["phase_centre_mm"][0] == pytest.approx(-139.7, abs=0.3)
    assert found["phase_efficiency"][0] == pytest.approx(0.198, abs=2e-3)


def test_a_lobe_that_becomes_a_shoulder_keeps_its_level():
    lobe, shoulder = (
        hornsim.pattern(hornsim.load(INPUTS / "shoulder.yaml", parameters={"L": length})).columns
        for length in (100, 95)
    )
    assert (lobe["sidelobe_db"][0], shoulder["sidelobe_db"][0]) == pytest.approx((-13.4, -21.6), abs=0.1)
    assert lobe["sidelobe_or_shoulder_db"][0] == pytest.approx(-13.4, abs=0.1)
    assert shoulder["sidelobe_or_shoulder_db"][0] == pytest.approx(-13.4, abs=0.5)


def test_a_lobe_that_sinks_into_the_main_beam_leaves_without_a_jump():
    theta = np.linspace(0, 6, 241)
    patterns = np.exp(-(theta**2)) + np.geomspace(0.1, 1e-3, 2000)[:, None] * np.exp(-(((theta - 2.2) / 0.5) ** 2))
    cut = PowerCut(patterns, theta[1])
    levels = 10 * np.log10(cut.sidelobe_or_shoulder())
    assert np.isnan(cut.highest_sidelobe()[-1])
    assert levels[0] == pytest.approx(10 * np.log10(patterns[0, theta > 1.9].max()), abs=0.01)
    assert levels[-1] < -50
    # A jump would be as large over one step as over ten.
    assert abs(np.diff(levels)).max() < 0.12 * abs(levels[10:] - levels[:-10]).max()


def test_the_table_gives_the_beams_own_cross_polar_level_and_names_the_back_lobe():
    found = hornsim.pattern(INPUTS / "washer", 2.2e9, f_over_d=0.4, theta="0:90:0.25")
    headings, cells = (line.split("  ") for line in str(found).splitlines()[:2])
    row = dict(zip(*([cell.strip() for cell in line if cell] for line in (headings, cells)), strict=True))
    cross = 20 * np.log10(abs(found.e_plane - found.h_plane)[0, 1:] / 2 / abs(found.e_plane[0, 0]))
    assert float(row["cross-pol dB"]) == pytest.approx(cross[found.theta[1:] <= 64].max(), abs=0.06)
    assert float(row["back lobe dB"]) == pytest.approx(-13.5, abs=0.1)
    assert found.columns["front_cross_pol_db"][0] == pytest.approx(cross.max(), abs=0.01)
    assert found.columns["cross_pol_db"][0] == pytest.approx(-13.5, abs=0.1)
