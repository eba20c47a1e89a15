"""The far field of several harmonics, and of each polarisation of the drive."""

import numpy as np
import pytest
from chains import HERTZ, MOUTH, leaving

from hornsim import InputError
from hornsim.chain.round_modes import round_fields
from hornsim.constants import WAVENUMBER_PER_HZ
from hornsim.figures.aperture import radiated_field
from hornsim.figures.harmonics.drives import driven_together, round_feed_field, twin_mode
from hornsim.geometry.structure import Section, Structure
from hornsim.geometry.transition.blocks import Prism
from hornsim.geometry.transition.shapes import Rectangle
from hornsim.solver.scattering import Options
from hornsim.solver.solve import scatter

MIXTURE = {"TE11": 0.7, "TE11s": 0.2j, "TM01": 0.3, "TE01": -0.2, "TE21s": 0.3 + 0.1j, "TM11s": 0.2, "TE31": 0.3j}
THETA, PHI = np.radians([5, 14, 31, 52]), np.radians([20, 115, 200, 290])
AXIS = np.zeros(1), np.zeros(1)


def test_the_summed_field_is_the_radiation_integral_of_the_mouths_fields():
    found = leaving(MIXTURE)
    k = HERTZ * WAVENUMBER_PER_HZ
    nodes, weights = np.polynomial.legendre.leggauss(30)
    r, phi = (part.ravel() for part in np.meshgrid((nodes + 1) * MOUTH.outer / 2, np.arange(48) * np.pi / 24))
    areas = np.tile(weights, 48) * r * MOUTH.outer / 2 * np.pi / 24
    cutoffs = {wave.mode: wave.cutoff_hz for wave in found.waves if wave.port == 2}
    admittances = np.array([(1 - (cutoffs[name] / HERTZ) ** 2) ** (0.5 if "E" in name else -0.5) for name in MIXTURE])
    voltages = np.array([*MIXTURE.values()]) / np.sqrt(admittances)
    modes = round_fields(MOUTH, [*MIXTURE], r * np.cos(phi), r * np.sin(phi))
    kernel = areas * np.exp(1j * k * np.sin(THETA)[:, None] * r * np.cos(phi - PHI[:, None]))
    turn = np.array([[np.cos(PHI), np.sin(PHI)], [-np.sin(PHI), np.cos(PHI)]])
    e, h = (np.einsum("abt,m,mbp,tp->at", turn, v, modes, kernel) for v in (voltages, voltages * admittances))
    wanted = np.array([e[0] + np.cos(THETA) * h[0], np.cos(THETA) * e[1] + h[1]]) * 1j * k / np.sqrt(4 * np.pi)
    assert radiated_field(found).at(THETA, PHI)[0] == pytest.approx(wanted, abs=1e-8)


def test_a_field_that_is_turned_round_is_the_same_field_in_the_turned_axes():
    field = radiated_field(leaving(MIXTURE))
    assert field.turned().at(np.pi - THETA, -PHI) == pytest.approx(-field.at(THETA, PHI), abs=1e-12)


@pytest.mark.parametrize(
    ("drive", "jones"),
    [("x", [1, 0]), ("y", [0, 1]), ("rhcp", np.array([1, -1j]) / 2**0.5), ("lhcp", np.array([1, 1j]) / 2**0.5)],
)
def test_a_round_feed_has_its_drives_polarisation_on_the_axis(drive, jones):
    found = scatter(Structure((Section(10.0, (MOUTH,)),)), np.array([HERTZ]), Options())
    plain = radiated_field(found).at(*AXIS)[0, 0, 0]
    assert round_feed_field(radiated_field(found), drive).at(*AXIS)[0, :, 0] == pytest.approx(plain * np.array(jones))


def test_a_feed_that_is_not_round_takes_its_twin_from_a_second_solve():
    plain, twin = leaving({"TE11": 0.8, "TM01": 0.6}), leaving({"TE11s": 0.8, "TE01": 0.6}, drive="TE11s")
    assert [twin_mode(plain, "x"), twin_mode(plain, "rhcp"), twin_mode(twin, "y")] == [None, "TE11s", "TE11"]
    both = {"TE11": 0.8, "TM01": 0.6, "TE11s": -0.8j, "TE01": -0.6j}
    wanted = radiated_field(leaving(both)).at(THETA, PHI) / 2**0.5
    assert radiated_field(driven_together(plain, twin, "rhcp")).at(THETA, PHI) == pytest.approx(wanted)
    assert radiated_field(driven_together(twin, plain, "rhcp")).at(THETA, PHI) == pytest.approx(1j * wanted)


def test_a_rectangular_port_takes_no_other_polarisation():
    found = leaving({"TE11": 1}, [Prism(Rectangle(19, 9), 5)], "TE10")
    with pytest.raises(InputError, match="transition fixes the polarisation.*turn the transition"):
        twin_mode(found, "rhcp")
