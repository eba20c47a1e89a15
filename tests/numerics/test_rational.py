"""Rational fits recover functions whose poles are known."""

import numpy as np
import pytest

from hornsim.numerics.matrix_rational import two_matrix_fits
from hornsim.numerics.rational import two_fits


def test_a_matrix_fit_holds_more_resonances_than_it_has_samples():
    random = np.random.default_rng(1)
    poles = random.uniform(0, 1, 40) + 1j * 10 ** random.uniform(-4, -1, 40)
    rows, columns = (random.normal(size=(40, size)) for size in (30, 4))

    def responses(x):
        return np.einsum("xp,pr,pc->xrc", poles.imag / (x[:, None] - poles), rows, columns)

    samples, between = np.linspace(0, 1, 30), np.linspace(0.001, 0.999, 997)
    for fit in two_matrix_fits(samples, responses(samples), 4):
        assert np.abs(fit(between) - responses(between)).max() < 1e-6
        assert np.abs(fit.poles()[:, None] - poles).min(axis=0).max() < 1e-6
        assert fit.from_poles(poles + 1e-5) == pytest.approx(1e-5, rel=0.1)
    assert np.abs(two_fits(samples, responses(samples))[0](between) - responses(between)).max() > 0.1


def test_a_matrix_fit_takes_a_source_that_drives_nothing():
    def responses(x):
        values = np.zeros((len(x), 12, 2), complex)
        values[:, :, 0], values[:, 1, 1] = np.exp(1j * np.outer(x, np.arange(12))), 1
        return values

    samples, between = np.linspace(0, 1, 24), np.array([0.33, 0.71])
    for fit in two_matrix_fits(samples, responses(samples), 2):
        assert np.abs(fit(between) - responses(between)).max() < 1e-8
