"""A smooth wall at a few frequencies, which is condensed ring by ring, against the same wall reduced for a band."""

import numpy as np
import pytest
from structures import random_smooth

from hornsim.geometry.structure import Region, Section, Structure
from hornsim.solver.blocks.levels import LEVELS
from hornsim.solver.scattering import Options
from hornsim.solver.solve import scatter_at

STEEP = Structure(
    (
        Section(5.0, (Region(0, 14),)),
        Section(4.0, (Region(0, 19, eps_r=2.0, loss_tangent=0.01, outer_ends=(14, 24)),)),
        Section(5.0, (Region(0, 24),)),
    )
)


@pytest.mark.parametrize(
    ("structure", "mode"),
    [(random_smooth(2, conductivity=1e6), "TE11"), (random_smooth(1), "TM01"), (STEEP, "TE21")],
    ids=["lossy metal", "order 0", "a fan with a lossy filling"],
)
def test_a_frequency_gives_the_same_waves_alone_as_in_a_band(structure, mode):
    hertz = np.linspace(13.9e9, 14e9, 5)
    band, alone = (scatter_at(structure, some, Options(mode=mode), LEVELS[0]) for some in (hertz, hertz[[0, -1]]))
    assert np.abs(alone.s - band.s[[0, -1]]).max() < 1e-6
