"""The tabled Bessel functions, against scipy's."""

import subprocess
import sys

import numpy as np
import pytest
from scipy import special

from hornsim.waveguide.bessel import bessel_j
from hornsim.waveguide.special import erf, hankels, i0, modified

_OCTAVES = 2.0 ** np.arange(-40, 36)
# Every cell of the tables, the ends of every octave from both sides, and a stretch outside the tables at each end.
X = np.concatenate([np.geomspace(1e-12, 1e10, 30_001), _OCTAVES, np.nextafter(_OCTAVES, 0)])


@pytest.mark.parametrize("order", [0, 1])
def test_hankel_functions(order):
    x = X[X < 1e8]
    assert np.abs(hankels(x)[order] / (special.hankel1e(order, x) * np.exp(1j * x)) - 1).max() < 1e-14
    j, y = (special.j0, special.y0) if order == 0 else (special.j1, special.y1)
    assert (np.abs(hankels(X)[order] / (j(X) + 1j * y(X)) - 1) < 1e-14 + 3e-16 * X).all()  # scipy rounds x − π/4
    small = X[X < 2]
    assert np.abs(hankels(small)[order].real / j(small) - 1).max() < 1e-14  # however far under Y it is


def test_modified_functions():
    expected = [function(X) for function in (special.i0e, special.i1e, special.k0e, special.k1e)]
    assert np.abs(modified(X) / expected - 1).max() < 1e-14


def test_the_functions_of_the_windows():
    x = np.linspace(1e-3, 30, 100)
    assert i0(x) == pytest.approx(special.i0(x), rel=1e-14)
    assert erf(x - 4) == pytest.approx(special.erf(x - 4), rel=1e-14)


def test_a_value_does_not_depend_on_those_that_come_with_it():
    grid = np.append(X[:9000:3], X[9000::7][:3000]).reshape(3, -1).T
    for row in range(0, len(grid), 97):
        assert (np.array(hankels(grid[row])) == np.array(hankels(grid))[:, row]).all()
        assert (modified(grid[row]) == modified(grid)[:, row]).all()


@pytest.mark.parametrize("order", [2, 7, 60])
def test_j_under_its_order_is_scipys(order):
    x = np.append(np.geomspace(1e-6, order, 200), np.linspace(0.1, 1.5 * order, 200))
    value, derivative = bessel_j(order, x)
    under = x < order
    assert value[under] == pytest.approx(special.jv(order, x[under]), rel=1e-12, abs=1e-55)
    assert np.abs(np.array([value - special.jv(order, x), derivative - special.jvp(order, x)])).max() < 1e-13


def test_no_values_and_values_that_are_no_use():
    assert hankels(np.empty((0, 3)))[0].shape == (0, 3)
    zeroth = hankels(np.array([0.0, np.nan, -1.0]))[0]
    assert zeroth[0] == complex(1, -np.inf) and np.isnan(zeroth[1:].imag).all()


def test_a_corrugated_horn_with_its_wall_waits_for_neither_scipy_nor_a_transition(tmp_path):
    program = (
        "import sys, hornsim\n"
        "hornsim.pattern(sys.argv[1], [12e9], tol=0.03).save(sys.argv[2], plot=False)\n"
        "hornsim.solve(sys.argv[1], [16e9], tol=0.03, mode='TE21')\n"
        "assert not {'scipy', 'hornsim.geometry.transition', 'hornsim.geometry.deviations'} & {*sys.modules}"
    )
    horn = tmp_path / "horn.csv"
    rows = "11.5,20\n" + "19,2.4\n11.5,0.6\n" * 3
    horn.write_text(f"# outside: {{wall: 2}}\nouter_radius_mm,length_mm\n{rows}")
    subprocess.run([sys.executable, "-c", program, horn, tmp_path], check=True)
