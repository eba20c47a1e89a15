"""The rule for a first septum polariser."""

import numpy as np

from hornsim.chain.solve import scatter_at
from hornsim.design.starters.septum import MATCHED_RADIUS, first_septum
from hornsim.geometry.structure import Region, Section, Structure
from hornsim.solver.blocks.levels import LEVELS
from hornsim.solver.scattering import Options


def test_at_another_frequency_it_is_matched_and_makes_one_hand():
    hertz = 2.4e9
    radius = MATCHED_RADIUS * 124.91
    feed = Structure((Section(50, (Region(0, radius),)),), transition=first_septum(hertz))
    found = scatter_at(feed, np.array([hertz]), Options(), LEVELS[0])
    waves = {wave[:2]: value for wave, value in zip(found.waves, found.s[0, :, 0], strict=True)}
    weak, strong = sorted(abs(waves[3, "TE11"] + turn * waves[3, "TE11s"]) for turn in (1j, -1j))
    assert max(abs(waves[1, "TE10"]), abs(waves[2, "TE10"])) < 0.1
    assert 20 * np.log10((strong + weak) / (strong - weak)) < 0.5
