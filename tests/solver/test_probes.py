"""Internal probes spare a sweep true solves, and change none of its results."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from structures import shallow_slotted_horn, solved

import hornsim
from hornsim.geometry.outside.kinds import Flange
from hornsim.geometry.structure import Region
from hornsim.solver.blocks.band import make_band
from hornsim.solver.blocks.levels import LEVELS
from hornsim.solver.scattering import Options, SweepEnds
from hornsim.solver.setup import Problem
from hornsim.solver.solve import scatter
from hornsim.solver.system.network import Excitation, Network
from hornsim.solver.system.probes import InternalProbes

HORN = shallow_slotted_horn()
BAND = SweepEnds(12.96e9, 16.85e9)


def check_probes(network, k, sources):
    """They change no response, read what back substitution finds, and drive the ports reciprocally."""
    plain, probes = Excitation(k, network.modes.lines(k)[1], sources), network.internal_probes(sources)
    to_ports, to_probes = network.respond(plain._replace(probes=probes))
    assert np.abs(to_ports.without_probes().stacked() - network.respond(plain).to_ports.stacked()).max() < 1e-9
    fields = network.solution(plain).apertures
    expected = np.stack([fields[n][:, function] for n, function in probes.places], axis=1)
    assert np.abs(to_ports.probes - expected).max() < 1e-9
    assert np.abs(to_probes.ports[:, sources] + expected[:, probes.driven].mT).max() < 1e-9


@pytest.mark.parametrize("settings", [{}, {"conductivity": 1e6, "outside": Flange()}])
@pytest.mark.parametrize("order", [0, 1])
def test_a_probe_reads_what_back_substitution_finds_and_drives_reciprocally(settings, order):
    k = np.array([0.3, 0.33])
    network = Network(Problem(replace(HORN, **settings), make_band(k, 3), LEVELS[0], order=order))
    check_probes(network, k, np.flatnonzero(network.modes.port == 1))


@pytest.mark.parametrize("mode", ["TE11", "TM01", "TE21"])
def test_a_probed_sweep_is_within_its_estimate_of_tight_single_solves(mode):
    hertz = np.linspace(*BAND, 301)
    found = solved(HORN, hertz, mode=mode)
    roughest = np.argsort(np.abs(np.diff(found.s[:, 0, 0], 2)))[-6:] + 1
    rows = np.unique([*roughest, 7, 150, 300])
    alone = solved(HORN, hertz[rows], mode=mode, tol=1e-5)
    assert (np.abs(found.s[rows] - alone.s).max(axis=(1, 2)) <= 2 * found.error[rows]).all()


def test_probes_spare_a_third_of_a_searchs_true_solves_and_find_the_same_resonances(monkeypatch, true_solves):
    horn = replace(HORN, sections=(*HORN.sections, *HORN.sections[-2:20:-1]))  # narrower again, so it traps more

    def search():
        true_solves.clear()
        found = scatter(horn, np.linspace(*BAND, 9), Options(), sweeps=[BAND])
        return found.between.resonances, sum(true_solves)

    probed, fewer = search()
    monkeypatch.setattr(Network, "internal_probes", lambda self, driven: InternalProbes())
    plain, more = search()
    assert fewer < 2 / 3 * more
    assert len(probed) == len(plain) > 2
    for one, other in zip(probed, plain, strict=True):
        assert abs(one.hertz - other.hertz) < 0.2 * other.hertz / other.q
        assert one.reflection == pytest.approx(other.reflection, rel=0.02)


def test_a_sweep_of_a_tube_that_ends_among_grooves_equals_its_points_solved_alone():
    design = Path(__file__).parents[1] / "data" / "inputs" / "tube_among_grooves"
    swept = hornsim.solve(design, "11GHz:13GHz:3", jobs=1)
    for row, hertz in enumerate(swept.frequencies):
        assert np.abs(swept.s[row] - hornsim.solve(design, hertz, jobs=1).s[0]).max() < 1e-3


@pytest.mark.parametrize(
    "tubes",
    [[(0, 9)], [(0, 21), (0, 6)], [(0, 31)], [(12, 31)], [(0, 11), (19, 31)], [(5, 26)]],
    ids=["launcher", "nested", "throughout", "at the output", "at both ends", "afloat"],
)
@pytest.mark.parametrize("outside", [None, Flange()], ids=str)
def test_probes_change_no_wave_however_the_ports_are_arranged(tubes, outside):
    sections = []
    for n, section in enumerate(HORN.sections[:31]):
        bores = sorted(7.0 - 3 * number for number, (first, stop) in enumerate(tubes) if first <= n < stop)
        walls = [0.0, *(radius for bore in bores for radius in (bore, bore + 0.5)), section.regions[0].outer]
        sections.append(replace(section, regions=tuple(map(Region, walls[::2], walls[1::2]))))
    k = np.array([0.3, 0.33])
    network = Network(Problem(replace(HORN, sections=tuple(sections), outside=outside), make_band(k, 3), LEVELS[0]))
    check_probes(network, k, np.arange(len(network.modes.names)))
