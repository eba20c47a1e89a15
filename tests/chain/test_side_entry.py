"""A guide that passes through the short of a side arm, with an arm that is bricked up so that the answer is known."""

from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pytest

from hornsim.chain import branches
from hornsim.chain.solid import method
from hornsim.chain.solve import scatter
from hornsim.figures.sparams import port_matrix
from hornsim.geometry.structure import Region, Section, Structure
from hornsim.geometry.transition.blocks import Prism, SideArm
from hornsim.geometry.transition.shapes import Circle, Rectangle
from hornsim.solver.blocks.lines import wave_admittances
from hornsim.solver.scattering import Options

BORE, RING = Region(0, 6), Region(7, 13)
ARM = SideArm(back=9, front=11, shape=Rectangle(12, 5))
LAUNCHER = Structure((Section(2, (BORE, RING)), Section(12, (Region(0, 13),))))
HERTZ = np.array([17e9])


def bricked_up(spec):
    """The arm is shorted at its port, and the ring is an empty guide as far as its short."""

    def scattering(k):
        cutoffs, is_te = np.array([(mode.cutoff, mode.is_te) for mode in spec.round_modes]).T
        gamma, admittances = wave_admittances(cutoffs, is_te > 0, k[:, None], np.array(1.0))
        looking_in = admittances / np.tanh(gamma * ARM.length)
        reflections = np.column_stack([-np.ones((len(k), len(spec.port_modes))), (1 - looking_in) / (1 + looking_in)])
        return reflections[:, :, None] * np.eye(reflections.shape[1])

    return SimpleNamespace(scattering=scattering)


@pytest.fixture(autouse=True)
def closed_arm(monkeypatch):
    monkeypatch.setattr(method, "build", bricked_up)
    yield
    branches.junction_for.cache_clear()


def test_the_bore_is_the_last_port_and_is_driven_first_from_the_plane_of_the_short():
    found = scatter(replace(LAUNCHER, transition=(ARM,)), HERTZ, Options())
    sections = Section(1e-3, (BORE,)), Section(ARM.length, (BORE, RING)), *LAUNCHER.sections
    expected = scatter(Structure(sections), HERTZ, Options(1e-4))
    assert found.port_drives == ("TE10", "TE11", "TE11") and found.port.tolist() == [2]
    bore = found.waves.index(next(wave for wave in found.waves if wave[:2] == (2, "TE11")))
    assert found.s[0, bore, 1] == pytest.approx(expected.s[0, 0, 0], abs=5e-4)


def test_blocks_before_the_arm_feed_the_bore_whose_wall_takes_power():
    # No wave reaches the ring, whose stand-in has no loss.
    feed = Structure((Section(2, (BORE, RING)), Section(5, (BORE,))), conductivity=1e6)
    found = scatter(replace(feed, transition=(Prism(Circle(6), 3), ARM)), HERTZ, Options(1e-4))
    pipe = (Section(3 + ARM.length + 7, (BORE,)),)
    expected = scatter(replace(feed, sections=pipe), HERTZ, Options(1e-4))
    assert port_matrix(found)[0, [0, -1], 0] == pytest.approx(port_matrix(expected)[0, :, 0], abs=1e-4)
    assert found.dissipated == pytest.approx(expected.dissipated, rel=0.02)
