"""Figures and plots are about the beam's own direction, wherever it points."""

import numpy as np
import pytest
from references import REFERENCE
from structures import radiating

import hornsim
from hornsim.design.goals.masks import Mask
from hornsim.figures.columns import metrics_columns, multimode_columns
from hornsim.figures.far_field import FarField
from hornsim.figures.multimode import ModeBeam
from hornsim.figures.reflector import Reflector
from hornsim.output.plots.pattern_plots import pattern_figure

HERTZ = np.array([10e9])
THETA = (np.arange(160) + 0.5) * np.pi / 160


def field_of(e_plane, h_plane):
    series = np.polynomial.chebyshev.chebfit(np.cos(THETA), np.transpose([e_plane, h_plane]) + 0j, 159).T
    return FarField(HERTZ, series[None], "wall")


def horn_like(theta):
    """With unequal planes, sidelobes, a back lobe, and a phase centre that is behind the aperture."""
    u = 1 - np.cos(theta)
    delay = np.exp(-4j * np.cos(theta))
    return [delay * (np.exp(-width * u) + 0.05 * np.cos(9 * theta)) for width in (14, 20)]


def forward_and_backward():
    """One beam, and its image in the plane of the aperture, which changes the sign of θ̂."""
    e_plane, h_plane = horn_like(np.pi - THETA)
    return field_of(*horn_like(THETA)), field_of(-e_plane, h_plane)


def test_a_beam_and_its_mirror_image_have_the_same_figures_but_for_places_and_directions():
    forward, backward = forward_and_backward()
    ahead = metrics_columns(radiating(forward), Reflector(30, focus=-15.0))
    behind = metrics_columns(radiating(backward), Reflector(30, focus=15.0))
    assert ahead["phase_centre_mm"] < -10
    for name in ("phase_centre_mm", "phase_centre_e_mm", "phase_centre_h_mm", "gaussian_position_mm"):
        ahead[name] = -ahead[name]
    for name in ("peak_theta_deg", "cross_pol_theta_deg"):
        ahead[name] = 180 - ahead[name]
    for name, values in ahead.items():
        assert behind[name] == pytest.approx(values, rel=1e-6, abs=1e-6), name


def test_each_frequency_has_its_own_direction():
    series = np.concatenate([field.series for field in forward_and_backward()])
    found = metrics_columns(radiating(FarField(np.repeat(HERTZ, 2), series, "wall")), Reflector())
    assert list(found["peak_theta_deg"]) == [0, 180]
    assert found["beamwidth_3db_deg"][1] == pytest.approx(found["beamwidth_3db_deg"][0])


@pytest.mark.parametrize("is_cross", [False, True])
def test_a_mask_is_measured_from_the_beam(is_cross):
    mask = Mask(((30.0, -20.0), (90.0, -30.0)), is_cross)
    forward, backward = forward_and_backward()
    assert mask.excess(radiating(backward)) == pytest.approx(mask.excess(radiating(forward)))


def test_the_summed_beam_of_every_mode_may_point_backward():
    ahead, behind = (
        multimode_columns([ModeBeam((f,), np.ones(1), np.zeros(1))], HERTZ) for f in forward_and_backward()
    )
    assert behind["multimode_peak_theta_deg"] == 180
    assert behind["multimode_beamwidth_3db_deg"] == pytest.approx(ahead["multimode_beamwidth_3db_deg"])


def test_a_backward_beam_is_plotted_as_its_forward_image_is():
    ahead, behind = (
        pattern_figure("", "TE11", field, np.arange(180.0, -1, -1), 30.0, "Gain").axes[0]
        for field in forward_and_backward()
    )
    assert "backward" in behind.get_xlabel()
    for one, other in zip(ahead.lines, behind.lines, strict=True):
        assert other.get_xdata() == pytest.approx(one.get_xdata())
        assert np.maximum(other.get_ydata(), -80) == pytest.approx(np.maximum(one.get_ydata(), -80), abs=1e-6)


def test_a_conical_beam_has_the_width_of_its_ring_and_a_lobe_on_the_axis_is_a_sidelobe():
    spread = np.radians(6)
    ring = np.exp(-(((THETA - np.radians(50)) / spread) ** 2)) + 0.1 * np.exp(-((THETA / spread) ** 2))
    found = metrics_columns(radiating(field_of(ring, ring)), Reflector())
    assert found["peak_theta_deg"] == pytest.approx(50, abs=0.01)
    assert found["beamwidth_3db_e_deg"] == pytest.approx(12 * np.sqrt(0.15 * np.log(10)), abs=0.01)
    assert found["sidelobe_db"] == pytest.approx(-20, abs=0.01)


def test_a_dish_solved_whole_has_a_dishs_figures(tmp_path):
    found = hornsim.pattern(REFERENCE.parent / "inputs" / "backward_beam.yaml", 12e9, theta="0:180:0.1")
    figures = {name: values[0] for name, values in found.columns.items()}
    assert figures["beamwidth_3db_deg"] == pytest.approx(3.4, abs=0.05)
    assert figures["sidelobe_db"] < -20
    uniform = (np.pi * 500 * 12e9 / 299.792458e9) ** 2
    assert figures["aperture_efficiency"] == pytest.approx(10 ** (figures["directivity_dbi"] / 10) / uniform)
    assert "points backward" in str(found)
    found.save(tmp_path, plot=False)
    cuts = np.genfromtxt(tmp_path / "pattern.csv", delimiter=",", names=True)
    assert cuts["co45_dbi"][-1] == pytest.approx(figures["gain_dbi"], abs=1e-4)
    near_beam = cuts["cross45_dbi"][cuts["theta_deg"] >= 170] - figures["gain_dbi"]
    assert near_beam[::5].max() == pytest.approx(-34.8, abs=0.05)  # at half degrees, between which its top lies
    assert near_beam.max() == pytest.approx(figures["front_cross_pol_db"], abs=0.01)


def test_the_aperture_efficiency_of_a_small_dish_has_the_derivative_of_its_area_in_it(write):
    design = write(
        "horn.yaml",
        """
        outside: {wall: 1}
        parameters: {size: 70}
        sections: [{radius: 9.5, length: 15}]
        parts: [{metal: true, outline: [[40, 0], [42, 0], [42, size / 2], [40, size / 2]]}]
        """,
    )
    found = hornsim.gradient(design, 12e9, figures=["aperture_efficiency", "directivity_dbi"], tol=1e-2)
    relative = np.log(10) / 10 * found.slopes["directivity_dbi"] - 2 / 70
    assert found.slopes["aperture_efficiency"] == pytest.approx(
        found.values["aperture_efficiency"] * relative, rel=1e-3
    )
