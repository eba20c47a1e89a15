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
