"""A chain is swept by its components, each at a level of its own: the whole must be what one solve of it gives."""

from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pytest
from structures import shallow_slotted_horn

from hornsim.chain import branches
from hornsim.chain.solid import method
from hornsim.chain.solve import cheapest_level, neighbourhood, scatter, scatter_at
from hornsim.chain.sweep import refinement
from hornsim.figures.budget import outgoing
from hornsim.geometry.outside.kinds import Flange
from hornsim.geometry.structure import Region, Section, Structure
from hornsim.geometry.transition.blocks import Prism, SideArm
from hornsim.geometry.transition.circuits import TabulatedNetwork, Termination
from hornsim.geometry.transition.shapes import Circle, Rectangle
from hornsim.solver.blocks.levels import LEVELS
from hornsim.solver.scattering import Options, SweepEnds
from hornsim.waveguide.names import Harmonic
from hornsim.workers.base import Workers

BORE, RING = Region(0, 6), Region(7, 13)
LAUNCHER = Structure((Section(8, (BORE, RING)), Section(12, (Region(0, 13),)), Section(5, (Region(0, 16),))))


def swept(structure, low, high, count):
    return scatter(structure, np.linspace(low, high, count), Options(), sweeps=[SweepEnds(low, high)])


def test_a_round_step_as_a_transition_has_the_sweep_and_the_resonances_of_the_sections():
    horn = shallow_slotted_horn()
    found = swept(replace(horn, transition=(Prism(Circle(9), 4),)), 12.96e9, 14.5e9, 81)
    expected = swept(replace(horn, sections=(Section(4, (Region(0, 9),)), *horn.sections)), 12.96e9, 14.5e9, 81)
    assert [wave[:2] for wave in found.waves] == [wave[:2] for wave in expected.waves]
    assert (np.abs(found.s - expected.s).max(axis=(1, 2)) < found.error + expected.error).all()
    assert found.error.max() <= 1e-3
    assert len(found.between.resonances) == len(expected.between.resonances) == 2
    for own, other in zip(found.between.resonances, expected.between.resonances, strict=True):
        assert own.hertz == pytest.approx(other.hertz, rel=0.3 / other.q)
        assert (own.q, own.reflection) == pytest.approx((other.q, other.reflection), rel=0.1)


@pytest.mark.parametrize(
    "load", [Termination(2, -1j), TabulatedNetwork(2, (15e9, 19e9), ((-1j,), (-1j,)))], ids=["load", "table"]
)
def test_the_search_finds_a_wave_that_is_trapped_by_a_load(load):
    # The ring opens into the bore by a narrow slit, so it is a cavity once its port reflects.
    sections = Section(30, (BORE, RING)), Section(0.6, (Region(0, 7.3),)), Section(10, (BORE,))
    assert not swept(Structure(sections), 16e9, 18e9, 3).between.resonances
    feed = Structure(sections, circuits=(load,))
    resonance = max(swept(feed, 16e9, 18e9, 3).between.resonances, key=lambda each: each.reflection)
    across = scatter(feed, resonance.hertz * (1 + np.array([-2, 0, 2]) / resonance.q), Options()).reflections
    assert across[1] == pytest.approx(resonance.reflection, abs=0.02) and across[1] > 0.9 > 2 * max(across[::2])


@pytest.fixture
def mixing_arm(monkeypatch):
    """Gives a launcher whose side arm reflects all that meets it, and turns a share of TE11 into TE21."""

    def launcher(share, broad=12):
        def build(spec):
            def scattering(k):
                modes = spec.port_modes + spec.round_modes
                names = [None] * len(spec.port_modes) + [mode.name for mode in spec.round_modes]
                s = -np.eye(len(modes), dtype=complex)
                pair = names.index("TE11"), names.index("TE21s")
                s[np.ix_(pair, pair)] = -np.array(
                    [[(1 - share**2) ** 0.5, 1j * share], [1j * share, (1 - share**2) ** 0.5]]
                )
                return np.tile(s, (len(k), 1, 1)) * np.exp(-1j * k)[:, None, None]

            return SimpleNamespace(scattering=scattering)

        monkeypatch.setattr(method, "build", build)
        return replace(LAUNCHER, transition=(SideArm(back=19, front=19, shape=Rectangle(broad, 5)),))

    yield launcher
    branches.junction_for.cache_clear()
    refinement._weak_components.cache_clear()


@pytest.mark.parametrize(("share", "is_carried"), [(1e-3, False), (0.1, True)])
def test_an_order_is_left_in_the_throat_only_while_the_error_covers_what_it_would_carry(mixing_arm, share, is_carried):
    feed = mixing_arm(share)
    found, whole = (scatter(feed, np.array([17e9]), Options(all_modes=each)) for each in (False, True))
    expected = dict(zip(whole.waves, outgoing(whole)[0], strict=True))
    waves = dict(zip(found.waves, outgoing(found)[0], strict=True))
    converted = next(wave for wave in waves if wave[:2] == (3, "TE21s"))
    assert abs(expected[converted]) > 1e-5 and (waves[converted] != 0) == is_carried
    assert max(abs(value - expected[wave]) for wave, value in waves.items()) < found.error[0] + 1e-5 < 1e-3
    assert cheapest_level(found, 2e-3).number <= 2


@pytest.mark.parametrize("share", [1e-4, 0.1])
def test_a_derivative_takes_the_orders_that_a_solve_at_its_level_does(mixing_arm, share):
    def feed(radius):
        mouth = Section(5, (Region(0, radius),))
        return replace(mixing_arm(share), sections=(*LAUNCHER.sections[:2], mouth), outside=Flange())

    hertz, step = np.array([17e9]), 1e-4
    around = neighbourhood(feed(16), hertz, Options(), LEVELS[1])
    assert around.has(feed(16 + step))
    changes = around.changes([feed(16 + step)], Workers())
    ahead, behind = (scatter_at(feed(16 + by), hertz, Options(), LEVELS[1], feed(16)) for by in (2e-3, -2e-3))
    assert changes.s[0] / step == pytest.approx((ahead.s - behind.s) / 4e-3, abs=1e-3)
    assert changes.radiation[0] / step == pytest.approx((ahead.radiation - behind.radiation) / 4e-3, abs=3e-3)
    row = 2 * ahead.harmonics.index(Harmonic(2, is_twin=True))
    assert ahead.radiation[:, row].any() == changes.radiation[:, :, row].any() == (share > 1e-3)


def test_the_error_leaves_out_an_idle_flange_only_far_above_its_own_band(mixing_arm):
    feed = mixing_arm(0.1, broad=20)  # TE20 propagates from 15 GHz, and the bore's TE11 from 14.6
    hertz = np.array([14.8e9, 17e9])
    assert scatter(feed, hertz, Options()).is_covered.tolist() == [[True, True, True], [False, True, True]]
    assert scatter(feed, hertz, Options(port=1)).is_covered.all()
