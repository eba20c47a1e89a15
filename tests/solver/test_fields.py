import numpy as np
import pytest
from scipy.special import j1
from structures import solved, stack, wavenumber

import hornsim
from hornsim.figures.aperture import far_field
from hornsim.geometry.structure import Flange, Wall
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


@pytest.mark.parametrize("outside", [Flange(), Wall(2)])
def test_the_field_outside_becomes_the_far_field(outside):
    structure, distance, theta = stack((14, 0, 20), outside=outside), 30_000.0, np.radians([20, 60])
    radial, azimuthal, axial = FieldSolution(structure, 9e9, None).outside(
        20 + distance * np.cos(theta), distance * np.sin(theta), 0.5
    )
    planes = far_field(solved(structure, 9e9)).planes(theta)[0]
    scale = np.sqrt(ETA / (2 * np.pi)) * np.exp(-1j * wavenumber(9e9) * distance) / (distance / 1000)
    assert radial * np.cos(theta) - axial * np.sin(theta) == pytest.approx(scale * planes[0], rel=0.02)
    assert -azimuthal == pytest.approx(scale * planes[1], rel=0.02)
