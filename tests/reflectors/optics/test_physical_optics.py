"""Physical optics against closed forms, and against another program's physical optics."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from references import REFERENCE, table

from hornsim.constants import WAVENUMBER_PER_HZ
from hornsim.figures.antenna.models import driven_feed
from hornsim.geometry.antenna.surfaces import axes_about
from hornsim.geometry.antenna.system import Frame, SourceSphere
from hornsim.numerics.quadrature import panel_rule
from hornsim.reading.dish.file import read_dish_file
from hornsim.reading.load import read_source
from hornsim.reflectors.directions import spherical_axes, unit
from hornsim.reflectors.optics import sheet, sums
from hornsim.reflectors.optics.antenna import PhysicalOptics
from hornsim.reflectors.optics.feed_waves import FeedRadiation, feed_waves
from hornsim.reflectors.optics.fringe import fringe_current
from hornsim.solver.scattering import Options
from hornsim.solver.solve import scatter

K = 12e9 * WAVENUMBER_PER_HZ


def dipole_field(place, moment, points):
    """H of a Hertzian dipole."""
    rays = points - place
    distance = np.linalg.norm(rays, axis=1)[:, None]
    return (np.cross(moment, rays) * (1j * K + 1 / distance) * np.exp(-1j * K * distance) / distance**2).T / (4 * np.pi)


class Dipole:
    def __init__(self, place, moment):
        self.place, self.moment = np.array(place), np.array(moment)

    def at(self, theta, phi):
        directions, *axes = spherical_axes(theta, phi)
        return (np.array(axes) @ self.moment * np.exp(1j * K * directions @ self.place))[None] * (-1j * K / (4 * np.pi))


@given(st.floats(-20, 20), st.floats(-3, 3), st.floats(70, 2000))
def test_spherical_waves_give_a_displaced_dipoles_near_field(across, aim, distance):
    dipole = Dipole([across, 5, -25], [1, 0.5j, 0.3])
    frame = Frame(np.array([10.0, -20, 30]), axes_about(aim))
    waves = feed_waves(FeedRadiation(dipole, 0, 20), K, frame, SourceSphere(-10, 30))
    directions = unit(np.random.default_rng(0).normal(size=(20, 3)))
    place, moment = frame.origin + dipole.place @ frame.axes, dipole.moment @ frame.axes
    exact = dipole_field(place, moment, waves.centre + distance * directions)
    assert np.abs(waves.magnetic(waves.centre + distance * directions)[0] - exact).max() < 1e-3 * np.abs(exact).max()
    across_ray = moment - (directions @ moment)[:, None] * directions
    far = -1j * K / (4 * np.pi) * across_ray.T * np.exp(1j * K * directions @ place)
    assert np.abs(waves.far(directions)[0] - far).max() < 1e-4 * np.abs(far).max()


def test_the_sums_of_point_currents_are_those_of_their_dipoles(monkeypatch):
    monkeypatch.setattr(sums, "_MOST_CELLS", 60_000)  # so that sources and directions are both halved
    monkeypatch.setattr(sums, "_DIRECT_PAIRS", 0)
    random = np.random.default_rng(1)
    points = random.uniform(-1, 1, (300, 3)) * [400, 300, 40]
    currents = sums.PointSources(points, random.normal(size=(1, 3, 300)) + 0j)
    directions = unit(random.normal(size=(200, 3)))
    exact = currents.strengths @ np.exp(1j * K * points @ directions.T)
    assert np.abs(sums.far_sums(currents, K, directions) - exact).max() < 3e-4 * np.abs(exact).max()
    near = sum(dipole_field(*each, 900 * directions) for each in zip(points, currents.strengths[0].T, strict=True))
    assert np.abs(sums.near_magnetic(currents, K, 900 * directions)[0] - near).max() < 1e-5 * np.abs(near).max()


@given(st.floats(0.3, 2.6), st.floats(0.6, 3.1), st.floats(0.7, 2.4))
def test_the_fringe_current_radiates_sommerfelds_wave_less_that_of_physical_optics(incidence, seen, skew):
    """On Keller's cone, by the diffraction coefficients of a half-plane for E and for H along its edge."""
    across = np.sin(skew)
    rays = np.array([-across * np.cos(incidence), -across * np.sin(incidence), np.cos(skew)])
    roots, weights = panel_rule(np.linspace(0, 30, 301), 12)
    x = roots**2
    weights = 2 * roots * weights * np.exp(1j * across * x * np.cos(seen) - (x / 500) ** 6)
    divisor = np.cos(seen) + np.cos(incidence) + 1e-12
    half_sines, half_cosines = np.sin(incidence / 2) * np.sin(seen / 2), np.cos(incidence / 2) * np.cos(seen / 2)
    for e_z, h_z in ((1, 0), (0, 1)):
        j_x, j_z = (part @ weights for part in fringe_current(1.0, rays, e_z, h_z, x))
        along_cone = across**2 * j_z - across * np.cos(skew) * np.cos(seen) * j_x  # the part of J that gives E_z
        soft = 2j * (2 * half_sines - np.sin(incidence)) / divisor
        hard = 2j * (2 * half_cosines - np.sin(seen)) / divisor
        if e_z:
            assert (along_cone, j_x) == pytest.approx((soft, 0), abs=2e-3)
        else:
            assert across * np.sin(seen) * j_x == pytest.approx(hard, abs=2e-3)
            assert along_cone == pytest.approx(2j * np.cos(skew), abs=2e-3)  # cancels that of physical optics


@pytest.fixture(scope="module", params=["dish_offset", "dish_offset_gregorian"])
def case(request):
    folder = REFERENCE / request.param
    structure = read_source([folder / "sections.csv"]).with_dish(read_dish_file(folder / "dish.yaml"), {}).build()
    return folder, scatter(structure, np.array([12e9]), Options())


def solved(found, drive, tol=1e-3, **options):
    return PhysicalOptics(
        found.structure.antenna, FeedRadiation(driven_feed(found, drive).field, 0, 1), K, tol, **options
    )


def test_without_the_fringe_current_it_is_the_references_physical_optics(case):
    folder, found = case
    rows = [row for row in table(folder / "cuts.csv") if row["polarisation"] == "rhcp"]
    theta, phi, co, cross = (
        np.array([float(row[key]) for row in rows]) for key in ("theta_deg", "phi_deg", "co", "cross")
    )
    field = solved(found, "rhcp", has_fringe=False).at(np.radians(np.abs(theta)), np.radians(phi + 180 * (theta < 0)))[
        0
    ]
    hands = np.abs(field[0] + np.array([[1j], [-1j]]) * field[1]) / np.sqrt(2)
    own = 0 if found.structure.antenna.sub else 1  # each reflection exchanges the hands
    assert np.abs(hands[[own, 1 - own]] - [co, cross]).max() < 1e-4 * co.max()


def test_its_own_points_serve_the_whole_sphere_to_the_error_that_it_claims(case, monkeypatch):
    theta, phi = np.linspace(0, np.pi, 200), np.arange(200) * 2.4
    usual = solved(case[1], "x")
    field = usual.at(theta, phi)
    monkeypatch.setattr(sheet, "_EXCESS_POINTS", 12.0)
    finer = solved(case[1], "x", tol=1e-4).at(theta, phi)
    assert np.abs(field - finer).max() < max(usual.error, 3e-5) * np.abs(finer).max() < 1e-3 * np.abs(finer).max()
