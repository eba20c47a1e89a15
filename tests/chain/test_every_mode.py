"""The summed beam of every mode, for feeds that are not round."""

import numpy as np
import pytest

import hornsim
from hornsim.chain.solve import scatter
from hornsim.reading.load import read_source
from hornsim.solver.scattering import Options

OUTSIDES = ["guide", "flange"]
SECTIONS = "{radius: 15, length: 6}, {radius: 19, length: 5}"
PIPE = "{radius: 14, length: 25}"


def every_mode(write, text, **options):
    return hornsim.pattern(write("horn.yaml", text), "13GHz", all_modes=True, theta="0:80:10", **options)


@pytest.mark.parametrize("outside", OUTSIDES)
def test_a_round_step_as_a_transition_has_the_summed_beam_of_the_sections(write, outside):
    step = "{radius: 12, length: 4}"
    found = every_mode(write, f"outside: {outside}\ntransition: [{step}]\nsections: [{SECTIONS}]")
    expected = every_mode(write, f"outside: {outside}\nsections: [{step}, {SECTIONS}]")
    assert found.columns["propagating_modes"] == expected.columns["propagating_modes"] == 5
    assert found.columns["effective_modes"] == pytest.approx(expected.columns["effective_modes"], abs=5e-3)
    assert found.summed_gain == pytest.approx(expected.summed_gain, rel=5e-3)


def test_a_square_guide_radiates_all_that_its_modes_do_not_reflect(write):
    # TE10 and TE01 propagate from 8.3 GHz, TE11 and TM11 from 11.8, and the next from 16.7.
    path = write("horn.yaml", f"outside: flange\ntransition: [{{square: 18, length: 3}}]\nsections: [{PIPE}]")
    found = hornsim.pattern(path, "13GHz", all_modes=True, theta="0:90:1")
    waves = scatter(read_source([path]).build(), np.array([13e9]), Options(all_modes=True)).s
    reflected = (np.abs(waves) ** 2).sum()
    assert found.columns["propagating_modes"] == 4
    assert found.columns["effective_modes"] == pytest.approx(4 - reflected, abs=5e-3)
    theta = np.radians(found.theta)
    assert np.trapezoid(found.summed_gain[0] * np.sin(theta), theta) / 2 == pytest.approx(4 - reflected, abs=5e-3)


def test_an_attenuator_takes_its_share_of_the_one_mode_that_it_is_on(write):
    write("pad.s2p", "# GHz S RI R 50\n10 0 0 0.5 0 0.5 0 0 0\n20 0 0 0.5 0 0.5 0 0 0\n")
    horn = "outside: flange\nsections: [{radius: 8, length: 9}]\n"
    bare, padded = (every_mode(write, horn + more) for more in ("", "ports: [{port: 1, touchstone: pad.s2p}]"))
    assert padded.columns["effective_modes"] == pytest.approx(bare.columns["effective_modes"] * 1.25 / 2, abs=2e-3)
