"""The near field of a feed that is not round."""

import numpy as np
import pytest

import hornsim

HORN = "outside: flange\nsections: [{radius: 10, length: 8}, {radius: 14, length: 12}]\n"
OHMS = 376.7303


def test_a_plane_at_any_azimuth_holds_a_round_feeds_field(write):
    horn = write("horn.yaml", HORN)
    half, whole = (hornsim.fields(horn, 12e9, phi=phi).section() for phi in (None, "30deg"))
    wanted = half.e * np.array([np.cos(np.pi / 6), np.sin(np.pi / 6), np.cos(np.pi / 6)])[:, None, None]
    opposite = wanted[..., ::-1] * np.array([1, 1, -1])[:, None, None]
    assert whole.r == pytest.approx(np.concatenate([-half.r[::-1], half.r]))
    assert np.isnan(whole.e).any()
    assert np.nanmedian(abs(whole.e - np.concatenate([opposite, wanted], axis=2))) < 1e-3 * np.nanmedian(abs(wanted))


def test_a_twins_aperture_field_is_the_plain_modes_turned(write):
    horn = write("horn.yaml", HORN)
    plain, twin = (hornsim.fields(horn, 12e9, mode=mode).plane(20, points=9).e for mode in ("TE11", "TE11s"))
    ex, ey, ez = np.rot90(plain, -1, axes=(1, 2))
    assert twin == pytest.approx(np.array([-ey, ex, ez]), abs=2e-3 * abs(plain).max())


def test_a_pad_before_the_port_scales_the_field(write):
    write("pad.s2p", "# GHz S RI R 50\n11 0 0 0 0.5 0 0.5 0 0\n13 0 0 0 0.5 0 0.5 0 0\n")
    bare = hornsim.fields(write("bare.yaml", HORN), 12e9).plane(20, points=5).e
    padded = (
        hornsim.fields(write("padded.yaml", HORN + "ports: [{port: 1, touchstone: pad.s2p}]"), 12e9)
        .plane(20, points=5)
        .e
    )
    assert padded == pytest.approx(0.5j * bare, abs=2e-3 * abs(bare).max())


def test_a_round_step_as_a_transition_has_the_field_of_the_sections(write):
    whole = "outside: guide\nsections: [{radius: 9, length: 10}, {radius: 12, length: 20}]"
    split = "outside: guide\ntransition: [{radius: 9, length: 10}]\nsections: [{radius: 12, length: 20}]"
    wanted, found = (hornsim.fields(write("horn.yaml", text), 12e9, phi=30).section() for text in (whole, split))
    assert found.z + 10 == pytest.approx(wanted.z)
    assert np.array_equal(np.isnan(found.e), np.isnan(wanted.e))
    clear_of_edge = np.hypot(found.z[:, None], abs(found.r) - 9) > 2.5
    assert np.nanmax(abs(found.e - wanted.e)[:, clear_of_edge]) < 0.03 * np.nanmax(abs(wanted.e[:, clear_of_edge]))


def test_a_rectangular_port_holds_a_watts_wave_and_its_reflection(write):
    horn = write("horn.yaml", "transition: [{rectangular: [19, 9], length: 40, angle: 30deg}]\n" + HORN)
    s11 = hornsim.solve(horn, 12e9).s[0, 0, 0]
    found = hornsim.fields(horn, 12e9, phi=120).section()
    k = 2 * np.pi * 12 / 299.792458
    beta = np.sqrt(k**2 - (np.pi / 19) ** 2)
    peak = np.sqrt(4 * OHMS * k / beta / (19e-3 * 9e-3))
    along = found.z[found.z < -25, None] + 40
    wave = peak * np.cos(np.pi * found.r / 19) * (np.exp(-1j * beta * along) + s11 * np.exp(1j * beta * along))
    wave[:, abs(found.r) > 9.5] = np.nan
    assert -found.e[1, : len(along)] == pytest.approx(wave, abs=5e-3 * peak, nan_ok=True)
