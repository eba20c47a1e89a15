import numpy as np
import pytest
from scipy import special
from scipy.integrate import quad

from hornsim.waveguide.basis import Basis, BasisSpec, Ladder
from hornsim.waveguide.modes import guide_modes, transverse_fields
from hornsim.waveguide.spectrum import ModeCounts, Spectrum


def test_circular_cutoffs_are_the_tabulated_bessel_zeros():
    # Abramowitz and Stegun, table 9.5
    zeros = [1.84118, 5.33144, 8.53632, 3.83171, 7.01559, 10.17347]
    assert guide_modes(0, 2.0, 3, 3).cutoffs * 2 == pytest.approx(zeros, abs=1e-5)


def test_coaxial_cutoffs_are_the_tabulated_cross_product_zeros():
    # For a/b = 2: Marcuvitz gives (a + b)κ/b = 2.031 for TE11, and Abramowitz and Stegun 3.1966 for TM11.
    te11, tm11 = guide_modes(1.0, 2.0, 1, 1).cutoffs
    assert 3 * te11 == pytest.approx(2.031, abs=2e-3)
    assert tm11 == pytest.approx(3.1966, abs=1e-4)


@pytest.mark.parametrize("ratio", [1e-4, 0.01, 0.3, 0.9, 0.9999])
def test_no_coaxial_root_is_missed(ratio):
    modes = guide_modes(ratio, 1.0, 12, 12)
    for cutoffs, j, y in ((modes.cutoffs[:12], special.jvp, special.yvp), (modes.cutoffs[12:], special.jv, special.yv)):
        top = cutoffs[-1] + 0.5 / (1 - ratio)
        kappa = np.union1d(np.linspace(0.3, 3, 500), np.linspace(0.3, top, 5000))
        signs = np.sign(j(1, kappa) * y(1, ratio * kappa) - y(1, kappa) * j(1, ratio * kappa))
        crossings = np.flatnonzero(np.diff(signs))
        assert len(crossings) == 12
        assert np.all((kappa[crossings] <= cutoffs) & (cutoffs <= kappa[crossings + 1]))


def field(modes, index, radius):
    radii = np.array([radius])
    return np.array(transverse_fields(*modes.potentials(radii), modes.is_te, radii))[:, index, 0]


@pytest.mark.parametrize("inner", [0.0, 0.4])
def test_modes_have_unit_norm_and_point_outward_at_the_wall(inner):
    modes = guide_modes(inner, 1.0, 2, 2)
    for n in range(4):
        assert quad(lambda r, n=n: r * field(modes, n, r) @ field(modes, n, r), inner, 1)[0] == pytest.approx(1)
        assert field(modes, n, 1.0)[0] > 0


@pytest.mark.parametrize("outer", [9.0, 5.0, 5.0 + 1e-9])
def test_overlaps_equal_their_integrals_even_between_nearly_equal_guides(outer):
    ladders = (Ladder(5.0, (0.3, 1.0, 3.0, 9.0), 2), Ladder(3.0, (0.5, 2.0), 2))
    basis = Basis(BasisSpec(1.0, 5.0, ModeCounts(3, 2), ladders))
    spectrum = Spectrum(1.0, outer, ModeCounts(3, 3), basis.radii)
    x, weights = special.roots_legendre(60)
    radii, weights = np.concatenate([2 + x, 4 + x]), np.tile(weights, 2)
    modes = transverse_fields(*spectrum.listed.potentials(radii), spectrum.listed.is_te, radii)
    integrals = sum((mode * radii * weights) @ own for mode, own in zip(modes, basis.fields(radii), strict=True))
    found = basis.overlaps(spectrum.plain(), spectrum.listed).reshape(6, -1)
    assert found == pytest.approx(integrals, abs=1e-9)
