import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import special
from scipy.integrate import quad

from hornsim.errors import InputError
from hornsim.waveguide.basis import Basis, BasisSpec, EdgeFamily
from hornsim.waveguide.modes import guide_modes, transverse_fields
from hornsim.waveguide.names import ModeName, parse_mode
from hornsim.waveguide.spectrum import ModeCounts, Spectrum


@pytest.mark.parametrize(
    ("order", "zeros"),
    [  # Abramowitz and Stegun, table 9.5: three of J′, then three of J
        (0, [3.83171, 7.01559, 10.17347, 2.40483, 5.52008, 8.65373]),
        (1, [1.84118, 5.33144, 8.53632, 3.83171, 7.01559, 10.17347]),
        (2, [3.05424, 6.70613, 9.96947, 5.13562, 8.41724, 11.61984]),
        (3, [4.20119, 8.01524, 11.34592, 6.38016, 9.76102, 13.01520]),
    ],
)
def test_circular_cutoffs_are_the_tabulated_bessel_zeros(order, zeros):
    assert guide_modes(0, 2.0, 3, 3, order).cutoffs * 2 == pytest.approx(zeros, abs=1e-5)


@pytest.mark.parametrize("order", [7, 30, 100])
def test_circular_cutoffs_of_high_orders_are_scipys_bessel_zeros(order):
    zeros = [*special.jnp_zeros(order, 20), *special.jn_zeros(order, 20)]
    assert guide_modes(0, 1.0, 20, 20, order).cutoffs == pytest.approx(zeros, rel=1e-12)


def test_a_coaxial_guide_has_tem_before_tm01():
    modes = guide_modes(1.0, 2.0, 1, 2, 0)
    assert modes.names() == ["TE01", "TEM", "TM01"]
    assert modes.cutoffs == pytest.approx([3.1966, 0, 3.1230], abs=1e-4)  # Abramowitz and Stegun, table 9.7


def test_coaxial_cutoffs_are_the_tabulated_cross_product_zeros():
    # For a/b = 2: Marcuvitz gives (a + b)κ/b = 2.031 for TE11, and Abramowitz and Stegun 3.1966 for TM11.
    te11, tm11 = guide_modes(1.0, 2.0, 1, 1).cutoffs
    assert 3 * te11 == pytest.approx(2.031, abs=2e-3)
    assert tm11 == pytest.approx(3.1966, abs=1e-4)


@pytest.mark.parametrize("order", [0, 1, 2, 30])
@pytest.mark.parametrize("ratio", [1e-4, 0.01, 0.3, 0.9, 0.9999])
def test_no_coaxial_root_is_missed(ratio, order):
    modes = guide_modes(ratio, 1.0, 12, 12 + (not order), order)
    for cutoffs, j, y in (
        (modes.cutoffs[:12], special.jvp, special.yvp),
        (modes.cutoffs[-12:], special.jv, special.yv),
    ):
        top = cutoffs[-1] + 0.5 / (1 - ratio)
        kappa = np.union1d(np.linspace(0.3, order + 2, 200), np.linspace(0.3, top, 1000))
        signs = np.sign(j(order, kappa) * y(order, ratio * kappa) - y(order, kappa) * j(order, ratio * kappa))
        crossings = np.flatnonzero(np.diff(signs))
        assert len(crossings) == 12
        assert np.all((kappa[crossings] <= cutoffs) & (cutoffs <= kappa[crossings + 1]))


def field(modes, index, radius):
    radii = np.array([radius])
    return np.array(transverse_fields(*modes.potentials(radii), modes.is_te, radii, modes.order))[:, index, 0]


@pytest.mark.parametrize("order", [0, 1, 2, 12])
@pytest.mark.parametrize("inner", [0.0, 0.4])
def test_modes_have_unit_norm_and_point_outward_at_the_wall(inner, order):
    modes = guide_modes(inner, 1.0, 2, 2, order)
    for n in range(4):
        assert quad(lambda r, n=n: r * field(modes, n, r) @ field(modes, n, r), inner, 1)[0] == pytest.approx(1)
        # TE0n has no e_r. Its potential rises to the wall, so e_φ = −ψ′ is below 0 just inside.
        assert (field(modes, n, 1.0)[0] if order or n > 1 else -field(modes, n, 0.99)[1]) > 0


@pytest.mark.parametrize("order", [0, 1, 2, 9])
@pytest.mark.parametrize("outer", [9.0, 5.0, 5.0 + 1e-9])
def test_overlaps_equal_their_integrals_even_between_nearly_equal_guides(outer, order):
    edge_families = (EdgeFamily(5.0, (0.3, 1.0, 3.0, 9.0), 2), EdgeFamily(3.0, (0.5, 2.0), 2))
    basis = Basis(BasisSpec(1.0, 5.0, ModeCounts(3, 2), edge_families, order))
    spectrum = Spectrum(1.0, outer, ModeCounts(3, 3), basis.radii, order)
    x, weights = special.roots_legendre(60)
    radii, weights = np.concatenate([2 + x, 4 + x]), np.tile(weights, 2)
    modes = transverse_fields(*spectrum.listed.potentials(radii), spectrum.listed.is_te, radii, order)
    integrals = sum((mode * radii * weights) @ own for mode, own in zip(modes, basis.fields(radii), strict=True))
    found = basis.overlaps(spectrum.plain, spectrum.listed).reshape(6, -1)
    assert found == pytest.approx(integrals, abs=1e-9)


@pytest.mark.parametrize("order", [0, 1, 2, 9])
def test_a_basis_has_the_curl_of_its_own_field(order):
    basis = Basis(BasisSpec(1.0, 5.0, ModeCounts(3, 2), (EdgeFamily(5.0, (0.3, 1.0, 3.0, 9.0), 2),), order))
    r, step = np.array([[1.5], [3.3], [4.9]]), 1e-5
    radial, (below, above) = basis.fields(r[:, 0])[0], ((r + h) * basis.fields(r[:, 0] + h)[1] for h in (-step, step))
    assert basis.curls(r[:, 0]) == pytest.approx((order * radial + (above - below) / (2 * step)) / r, abs=1e-6)


@given(st.booleans(), st.integers(0, 320), st.integers(1, 200))
def test_a_modes_name_reads_back_as_that_mode(is_te, order, radial):
    assert parse_mode(str(ModeName(is_te, order, radial))) == ModeName(is_te, order, radial)


def test_two_digits_are_the_radial_index_unless_the_order_is_set_off():
    assert parse_mode("TE110") == parse_mode("te1,10") == ModeName(True, 1, 10)
    assert str(parse_mode("TM11,1")) == "TM11_1"


@pytest.mark.parametrize("text", ["", "HE11", "TE1", "TM10", "TM01s", "TE101", "TM00", "TE11x", "TE999_1"])
def test_what_is_no_mode_is_refused(text):
    with pytest.raises(InputError, match="mode"):
        parse_mode(text)
