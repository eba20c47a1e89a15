import numpy as np
import pytest
from scipy.special import j1
from structures import solved, stack, wavenumber

import hornsim
from hornsim.figures.aperture import far_field
from hornsim.geometry.outside.kinds import Flange, Wall
from hornsim.solver.fields import FieldSolution

ETA, TE11 = 376.730313, 1.8411837813406593


def test_one_watt_in_a_plain_guide_has_the_textbook_field_on_the_axis(write):
    found = hornsim.fields(write("horn.yaml", "sections: [{radius: 12, length: 40}]"), "9GHz")
    beta = np.sqrt(wavenumber(9e9) ** 2 - (TE11 / 12) ** 2)
    watts_per_square_volt = np.pi * 0.012**2 * beta / wavenumber(9e9) / ETA * (1 - 1 / TE11**2) * j1(TE11) ** 2
    assert found.e[0, :, 0] == pytest.approx(watts_per_square_volt**-0.5 * np.exp(-1j * beta * found.z), rel=1e-4)


def test_the_field_is_continuous_across_a_junction_and_absent_in_the_metal():
    solution = FieldSolution(stack((12, 0, 20), (19, 3, 15), (14, 0, 10)), 11e9, None)
    radii = np.array([2.0, 6.0, 9.0, 15.0])
    before, after = solution.inside(np.array([20 - 1e-6, 20 + 1e-6]), radii).transpose(1, 0, 2)
    assert before[:, 1:3] == pytest.approx(after[:, 1:3], abs=0.01 * np.abs(before[:, 1:3]).max())
    assert np.isnan(before[:, 3]).all()
    assert np.isnan(after[:, 0]).all()


@pytest.mark.parametrize("mode", ["TE11", "TM01", "TE01", "TE21", "TM31"])
@pytest.mark.parametrize("outside", [Flange(), Wall(2), None])
def test_the_field_outside_becomes_the_far_field(outside, mode):
    structure, distance, theta = stack((36, 0, 10), (40, 0, 5), outside=outside), 1e6, np.radians([20, 60])
    radial, azimuthal, axial = FieldSolution(structure, 9e9, None, mode).outside(
        15 + distance * np.cos(theta), distance * np.sin(theta), 2.0
    )
    planes = far_field(solved(structure, 9e9, mode=mode)).planes(theta)[0]
    scale = np.sqrt(ETA / (2 * np.pi)) * np.exp(-1j * wavenumber(9e9) * distance) / (distance / 1000)
    assert radial * np.cos(theta) - axial * np.sin(theta) == pytest.approx(
        scale * planes[0], abs=1e-3 * abs(scale) * np.abs(planes).max()
    )
    assert -azimuthal == pytest.approx(scale * planes[1], abs=1e-3 * abs(scale) * np.abs(planes).max())


def test_one_watt_of_tem_has_the_voltage_of_the_lines_impedance():
    r = np.array([3.5, 6.0])
    found = FieldSolution(stack((7, 3, 40)), 1e9, None, "TEM").inside(np.array([0.0]), r)[:, 0]
    volts = np.sqrt(2 * ETA * np.log(7 / 3) / (2 * np.pi))
    assert found[0] == pytest.approx(1000 * volts / (r * np.log(7 / 3)))
    assert found[1:] == pytest.approx(0, abs=1e-6)


def test_a_mode_that_is_not_the_lowest_of_its_order_is_the_one_driven():
    r = np.array([2.0, 7.0, 11.0])
    axial = FieldSolution(stack((12, 0, 40)), 20e9, None, "TM11").inside(np.array([9.0]), r)[2, 0]
    assert axial / axial[0] == pytest.approx(j1(3.8317060 * r / 12) / j1(3.8317060 * r[0] / 12), rel=1e-6)
