"""The standards' envelopes, against levels worked out from their formulas."""

import numpy as np
import pytest

from hornsim.reflectors.envelopes import ENVELOPES

NONE = np.inf
CUT = np.linspace(-180, 180, 3601)


@pytest.mark.parametrize(
    ("name", "ghz", "wavelengths", "levels"),
    [
        ("itu_465", 12, 200, {0: NONE, 0.99: NONE, 1: 32, -10: 7, 49: -10, 180: -10}),
        ("itu_465", 12, 50, {1.99: NONE, 2: 24.47}),
        ("itu_465", 12, 20, {4.35: NONE, 4.36: 16.01}),
        ("itu_580", 12, 80, {1.24: NONE, 1.25: 26.58, 10: 4, 23: -3.5, 30: -4.93, 100: -10}),
        ("itu_580", 12, 49, {10: NONE, 180: NONE}),
        ("fcc", 6, 50, {1.4: NONE, 1.5: 24.6, 8: 8, 10: 7, 30: -4.93, 90: -10}),
        ("fcc", 13.75, 50, {90: -10}),
        ("fcc", 14.5, 50, {1.5: 24.6, 19: 0.03, 30: 0, 180: 0}),
        ("fcc", 30, 50, {1.9: NONE, 2: 21.47, 90: 0}),
        ("fcc_cross", 14, 50, {1.7: NONE, 1.9: 12.03, 7: -2.13, 7.1: NONE}),
        ("fcc_cross", 30, 50, {1.9: NONE, 2: 11.47}),
    ],
)
def test_an_envelope_has_the_levels_of_its_standard(name, ghz, wavelengths, levels):
    found = ENVELOPES[name](ghz * 1e9, wavelengths).levels(np.array(list(levels)))
    assert found == pytest.approx(list(levels.values()), abs=0.01)


def lobe(envelope, start, stop, over):
    """A cut that is 5 dB under the envelope, but for one lobe."""
    inside = (start <= CUT) & (stop >= CUT)
    return np.minimum(envelope.levels(CUT), 40) + np.where(inside, over, -5), inside


@pytest.mark.parametrize(
    ("start", "stop", "over", "margin"),
    [(100, 134, 2, 1), (100, 135, 2, -2), (100, 101, 4, -1), (5, 6, 2, -2), (100, 101, -4, 5)],
)
def test_the_fcc_excuses_three_db_in_a_tenth_of_the_angles_beyond_seven_degrees(start, stop, over, margin):
    envelope = ENVELOPES["fcc"](14e9, 56)
    gains, _ = lobe(envelope, start, stop, over)
    assert (envelope.ceiling(CUT, gains) - gains).min() == pytest.approx(margin)


def test_the_fcc_excuses_six_db_of_spillover_however_wide_and_the_itu_none():
    for name, margin in (("fcc", 1), ("itu_580", -5)):
        envelope = ENVELOPES[name](14e9, 56)
        gains, spillover = lobe(envelope, 90, 140, 5)
        cuts = np.array([gains, gains - 1])
        assert (envelope.ceiling(CUT, cuts, spillover) - cuts).min(axis=1) == pytest.approx([margin, margin + 1])
