"""What is connected to the ports, against longer structures and against scikit-rf."""

from dataclasses import replace

import numpy as np
import pytest
import skrf
from structures import stack

from hornsim.chain.solve import scatter, scatter_at
from hornsim.errors import HornsimWarning, InputError
from hornsim.figures.budget import power_budget
from hornsim.figures.sparams import port_matrix
from hornsim.geometry.outside.kinds import Flange
from hornsim.geometry.structure import Region, Section, Structure
from hornsim.geometry.transition.circuits import TabulatedNetwork, Termination
from hornsim.solver.blocks.levels import LEVELS
from hornsim.solver.scattering import Options, SweepEnds

BORE, RING = Region(0, 6), Region(7, 13)
LAUNCHER = Structure((Section(8, (BORE, RING)), Section(12, (Region(0, 13),)), Section(5, (Region(0, 16),))))
HERTZ = np.array([16e9, 17e9, 18e9])


def solved(structure, hertz=HERTZ, **options):
    return scatter(structure, hertz, Options(1e-4, **options))


def tabulated(port, network):
    return TabulatedNetwork(port, tuple(network.f), tuple(tuple(s.T.ravel()) for s in network.s))


def attenuating_cable(hertz):
    """Mismatched, not reciprocal, and two nanoseconds long."""
    delay = np.exp(-2j * np.pi * hertz * 2e-9)
    s = np.array([[0.1 + 0 * delay, 0.7 * delay], [0.8 * delay, 0.15j * delay**2]])
    return skrf.Network(f=hertz, f_unit="Hz", s=np.moveaxis(s, 2, 0))


@pytest.mark.parametrize("distance", [0.5, 7.0])
@pytest.mark.parametrize("outside", [None, Flange()])
def test_a_short_behind_a_port_is_a_guide_that_starts_later(distance, outside):
    feed = replace(LAUNCHER, outside=outside)
    shorted = solved(replace(feed, circuits=(Termination(2, -1, distance),)))
    longer = solved(replace(feed, sections=(Section(1, (BORE,)), Section(distance, (BORE, RING)), *feed.sections)))
    beta = np.sqrt((2 * np.pi * HERTZ / 299_792_458e3) ** 2 - (1.8411838 / 6) ** 2)
    delay = np.exp(-1j * beta * (1 + distance))
    assert shorted.s[:, 0, 0] * delay**2 == pytest.approx(longer.s[:, 0, 0], abs=2e-4)
    assert not power_budget(shorted).by_port[:, 1].any()
    if outside:
        terms = shorted.radiation.shape[2]
        assert shorted.radiation * delay[:, None, None] == pytest.approx(longer.radiation[..., :terms], abs=2e-3)


def test_a_network_before_a_port_cascades_as_in_a_circuit_simulator():
    bare = skrf.Network(f=HERTZ, f_unit="Hz", s=port_matrix(solved(LAUNCHER)))
    found = solved(replace(LAUNCHER, circuits=(tabulated(1, attenuating_cable(np.linspace(15.9e9, 18.2e9, 24))),)))
    expected = skrf.network.connect(attenuating_cable(HERTZ), 1, bare, 0)
    assert port_matrix(found) == pytest.approx(expected.s, abs=2e-4)
    assert found.dissipated == pytest.approx(1 - (abs(found.s[:, :, 0]) ** 2).sum(axis=1))


def test_an_attenuator_takes_its_share_of_the_radiated_power():
    feed = stack((9, 0, 10), (14, 0, 10), outside=Flange())
    pad = TabulatedNetwork(1, (10e9, 20e9), ((0, 0.5, 0.5, 0),) * 2)
    bare, padded = solved(feed), solved(replace(feed, circuits=(pad,)))
    assert padded.radiation == pytest.approx(bare.radiation / 2, abs=1e-4)
    assert power_budget(padded).transmitted == pytest.approx(power_budget(bare).transmitted / 4, abs=1e-4)


def test_a_load_sends_back_its_reflection_and_takes_the_rest():
    bare = port_matrix(solved(LAUNCHER))
    reflection = 0.3 - 0.4j
    found = solved(replace(LAUNCHER, circuits=(Termination(2, reflection),)))
    reaching = bare[:, 1, 0] / (1 - reflection * bare[:, 1, 1])
    assert found.s[:, 0, 0] == pytest.approx(bare[:, 0, 0] + bare[:, 0, 1] * reflection * reaching, abs=1e-4)
    assert abs(port_matrix(found)[:, 1, 0]) == pytest.approx(abs(reaching) * 0.75**0.5, abs=1e-4)
    assert found.dissipated == pytest.approx(0, abs=1e-6)


def test_the_worst_peak_of_a_sweep_is_seen_through_the_network():
    cavity = stack((9, 0, 5), (4, 0, 1), (12, 0, 20), (4, 0, 1), (9, 0, 5))
    pad = TabulatedNetwork(1, (10e9, 20e9), ((0, 0.5, 0.5, 0),) * 2)
    found = scatter(replace(cavity, circuits=(pad,)), HERTZ, Options(), sweeps=[SweepEnds(16e9, 18e9)])
    peaks = [*found.between.resonances, found.between.worst]
    assert max(peak.reflection for peak in peaks if peak) == pytest.approx(0.25, abs=1e-3)


@pytest.mark.parametrize(
    ("circuits", "port", "message"),
    [
        ((TabulatedNetwork(1, (16.5e9, 20e9), ((0, 1, 1, 0),) * 2),), None, "lacks 16 GHz"),
        ((Termination(2, -1),), 2, "port 2 ends in a load"),
        ((Termination(1, 0.5), Termination(2, -1)), None, "every input port"),
    ],
)
def test_what_cannot_be_driven_is_refused(circuits, port, message):
    with pytest.raises(InputError, match=message):
        solved(replace(LAUNCHER, circuits=circuits), port=port)


def test_a_feed_is_not_sized_as_one_with_other_output_ports():
    pad = TabulatedNetwork(1, (10e9, 20e9), ((0, 0.5, 0.5, 0),) * 2)
    tubed = Structure((Section(8, (Region(0, 13),)), Section(9, (BORE, RING))), circuits=(pad,))
    longer = replace(tubed, sections=(*tubed.sections, Section(1, (Region(0, 13),))))
    found = scatter_at(longer, HERTZ, Options(), LEVELS[1], sized_as=tubed)
    assert found.s == pytest.approx(solved(longer).s, abs=1e-3)


def test_a_twin_has_the_waves_of_its_plain_mode():
    feed = stack((9, 0, 10), (16, 0, 10), (14, 3, 4), conductivity=1e7)
    plain, twin = solved(feed), solved(feed, mode="TE11s")
    assert [wave.mode for wave in twin.waves] == [wave.mode + "s" for wave in plain.waves]
    assert twin.s == pytest.approx(plain.s, abs=1e-9)


def test_a_rectangular_mode_is_refused_in_a_round_port():
    with pytest.raises(InputError, match="TE10 is a mode of a rectangular guide"):
        solved(LAUNCHER, mode="TE10")


def test_a_table_on_a_line_that_is_not_of_50_ohms_is_warned_of():
    pad = TabulatedNetwork(1, (10e9, 20e9), ((0, 0.5, 0.5, 0),) * 2)
    with pytest.warns(HornsimWarning, match="a line of 75.1 ohms"):
        solved(stack((3.5, 1, 5), (4, 1, 5), circuits=(pad,)), mode="TEM")
    assert solved(stack((2.3, 1, 5), (2.3, 1, 5), circuits=(pad,)), mode="TEM").s[:, 0, 0] == pytest.approx(0)
