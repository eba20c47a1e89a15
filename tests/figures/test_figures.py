"""The figures of merit of patterns that have closed forms."""

import numpy as np
import pytest
from scipy.integrate import dblquad, quad
from scipy.special import j0, j1
from structures import LIGHT, radiating, solved, stack, wavenumber

from hornsim.errors import InputError
from hornsim.figures.aperture import radiator
from hornsim.figures.columns import metrics_columns
from hornsim.figures.far_field import FarField
from hornsim.figures.reflector import Reflector, make_reflector

HERTZ = 10e9
K = float(wavenumber(HERTZ))


def figures_of(e_plane, h_plane=None, model="flange", **reflector):
    theta = (np.arange(400) + 0.5) * np.pi / 400
    samples = np.array([e_plane(theta), (h_plane or e_plane)(theta)], complex)
    series = np.polynomial.chebyshev.chebfit(np.cos(theta), samples.T, 399).T
    found = metrics_columns(radiating(FarField(np.array([HERTZ]), series[None], model)), Reflector(**reflector))
    return {name: values[0] for name, values in found.items()}


def test_te11_has_an_aperture_efficiency_of_0_837():
    found = solved(stack((600, 0, 10)), HERTZ)
    assert metrics_columns(radiator(found), Reflector())["aperture_efficiency"][0] == pytest.approx(0.837, abs=5e-4)


def test_te11_has_its_textbook_beamwidths_and_first_sidelobe():
    # Balanis, Antenna Theory, table 12.2
    found = solved(stack((10 * LIGHT / HERTZ, 0, 10)), HERTZ)
    columns = metrics_columns(radiator(found), Reflector())
    assert columns["beamwidth_3db_e_deg"][0] == pytest.approx(2.92, abs=0.03)
    assert columns["beamwidth_3db_h_deg"][0] == pytest.approx(3.70, abs=0.03)
    assert columns["first_sidelobe_db"][0] == pytest.approx(-17.6, abs=0.05)


@pytest.mark.parametrize("degrees", [35, 53.1, 70])
def test_a_cosine_feed_has_silvers_efficiencies(degrees):
    # For a power pattern of cos⁴θ (Silver, Microwave Antenna Theory and Design, section 12.4)
    half, found = np.radians(degrees) / 2, figures_of(lambda t: np.sqrt(10) * np.cos(t) ** 2, half_angle=degrees)
    overall = 40 * (np.sin(half) ** 4 + np.log(np.cos(half))) ** 2 / np.tan(half) ** 2
    assert found["gain_dbi"] == pytest.approx(10)
    assert found["spillover_efficiency"] == pytest.approx(1 - np.cos(2 * half) ** 5)
    assert found["reflector_efficiency"] == pytest.approx(overall)
    assert found["illumination_efficiency"] == pytest.approx(overall / (1 - np.cos(2 * half) ** 5))
    assert found["edge_taper_db"] == pytest.approx(-40 * np.log10(np.cos(2 * half)))
    assert found["beamwidth_10db_deg"] == pytest.approx(2 * np.degrees(np.arccos(10**-0.25)), abs=0.01)
    assert np.isnan(found["sidelobe_db"])


def test_a_shifted_source_has_its_phase_centre_there_and_loses_by_defocus():
    def shifted(position):
        return lambda t: np.cos(t) ** 6 * np.exp(1j * K * position * np.cos(t))

    found = figures_of(shifted(-83), half_angle=30)
    assert (found["phase_centre_mm"], found["phase_efficiency"]) == pytest.approx((-83, 1))
    apart = figures_of(shifted(-20), shifted(-26), phase_angle=25)
    assert [apart[f"phase_centre{plane}_mm"] for plane in ("_e", "", "_h")] == pytest.approx([-20, -23, -26])

    def integral(part):
        return quad(lambda t: part(shifted(-83)(t)) * np.tan(t / 2), 0, np.pi / 6)[0]

    expected = (integral(np.real) ** 2 + integral(np.imag) ** 2) / integral(np.abs) ** 2
    assert figures_of(shifted(-83), half_angle=30, focus=0.0)["phase_efficiency"] == pytest.approx(expected)


def test_he11_couples_98_percent_to_a_gaussian_of_waist_0_6435_a():
    radius = 150 / K

    def he11(theta):
        u = K * radius * np.sin(theta)
        return (1 + np.cos(theta)) * j0(u) / (2.404825557695773**2 - u**2) * np.exp(-40j * K * np.cos(theta))

    found = figures_of(he11)
    assert found["gaussian_waist_mm"] / radius == pytest.approx(0.6435, abs=1e-3)
    assert found["gaussian_coupling"] == pytest.approx(0.98, abs=1.5e-3)
    assert found["gaussian_position_mm"] == pytest.approx(-40, abs=0.1)


def test_unequal_planes_give_cross_polar_field_and_an_axial_ratio():
    found = figures_of(lambda t: np.cos(t) ** 2, lambda t: np.cos(t) ** 4, half_angle=40)
    assert found["cross_pol_db"] == pytest.approx(20 * np.log10(1 / 8), abs=1e-3)
    assert found["cross_pol_theta_deg"] == pytest.approx(45, abs=0.01)
    assert found["axial_ratio_db"] == pytest.approx(-40 * np.log10(np.cos(np.radians(40))))

    def power(sign):
        return quad(lambda c: (c**2 + sign * c**4) ** 2, np.cos(np.radians(40)), 1)[0]

    assert found["polarisation_efficiency"] == pytest.approx(power(1) / (power(1) + power(-1)))

    def linear(part):
        def density(phi, c):
            along_theta, along_phi = c**2 * np.cos(phi), -(c**4) * np.sin(phi)
            return part(along_theta, along_phi, phi)

        return dblquad(density, np.cos(np.radians(40)), 1, 0, 2 * np.pi)[0]

    co = linear(lambda a, b, phi: (a * np.cos(phi) - b * np.sin(phi)) ** 2)
    assert found["linear_polarisation_efficiency"] == pytest.approx(co / linear(lambda a, b, _: a**2 + b**2))


def test_a_dipole_with_a_weaker_magnetic_partner_has_the_front_to_back_ratio_of_their_sum_and_difference():
    found = figures_of(lambda t: np.cos(t) + 0.6, lambda t: 1 + 0.6 * np.cos(t), model="wall")
    assert found["front_to_back_db"] == pytest.approx(20 * np.log10(1.6 / 0.4))


def test_a_uniform_aperture_has_the_airy_sidelobe():
    found = figures_of(lambda t: j1(40 * np.sin(t)) / np.sin(t))
    assert (found["first_sidelobe_db"], found["sidelobe_db"]) == pytest.approx((-17.57, -17.57), abs=0.01)


def test_f_over_d_gives_the_paraboloids_half_angle():
    assert make_reflector(None, 0.25, None, None).half_angle == pytest.approx(90)
    with pytest.raises(InputError, match="give one"):
        make_reflector(30, 0.5, None, None)
