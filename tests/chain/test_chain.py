"""Junctions joined to the sections: the laws that hold of the whole, and the sections' own answer."""

import math
from dataclasses import replace

import numpy as np
import pytest
from structures import stack

from hornsim.chain.round_modes import line_waves, round_modes
from hornsim.chain.solve import neighbourhood, scatter, scatter_at
from hornsim.constants import FREE_SPACE_IMPEDANCE, WAVENUMBER_PER_HZ
from hornsim.errors import HornsimWarning, InputError
from hornsim.figures.aperture import radiated_field
from hornsim.figures.budget import power_budget
from hornsim.geometry.outside.kinds import Flange, Wall
from hornsim.geometry.structure import Corner, Part, Region, Section, Structure
from hornsim.geometry.transition.blocks import Prism
from hornsim.geometry.transition.shapes import Circle, Rectangle
from hornsim.solver.blocks.levels import LEVELS
from hornsim.solver.scattering import Options, SweepEnds
from hornsim.workers.base import Workers

WR75 = Prism(Rectangle(19.05, 9.525), 5)
HORN = stack((12, 0, 3), (17, 0, 6), (21, 0, 5))
CONE = Structure((Section(20, (Region(0, 15, outer_ends=(12, 18)),)),))
BEAD = Part(tuple(Corner(z, r) for z, r in [(0.5, 0), (2.5, 0), (2.5, 6), (0.5, 6)]), 2.1)
HERTZ = np.array([13e9])
ROUGH = 1e-2  # a tolerance, for a law that holds at every level


def solved(structure, *blocks, hertz=HERTZ, **options):
    return scatter(replace(structure, transition=blocks), hertz, Options(**options))


def waves(found):
    return {
        (*found.waves[source][:2], *wave[:2]): found.s[0, row, column]
        for column, source in enumerate(found.driven)
        for row, wave in enumerate(found.waves)
    }


@pytest.mark.parametrize(
    "feed",
    [
        HORN,
        CONE,
        replace(HORN, conductivity=1e6),
        replace(HORN, outside=Flange()),
        replace(HORN, parts=(BEAD,)),
        stack((12, 0, 0.2), (17, 0, 6)),
        stack((12, 3, 4), (17, 0, 6)),
    ],
    ids=["steps", "cone", "lossy", "flange", "part", "thin", "rod"],
)
def test_a_round_step_as_a_transition_gives_the_sections_answer(feed):
    found = solved(feed, Prism(Circle(9), 4))
    shifted = [replace(part, outline=tuple(c._replace(z=c.z + 4) for c in part.outline)) for part in feed.parts]
    whole = replace(feed, sections=(Section(4, (Region(0, 9),)), *feed.sections), parts=tuple(shifted))
    expected = solved(whole, tol=1e-4)
    miss = max(abs(value - waves(expected).get(key, 0)) for key, value in waves(found).items())
    assert miss < max(2 * found.error[0], 2e-4) and found.error[0] < 1e-3
    assert found.dissipated == pytest.approx(expected.dissipated, rel=0.05)
    if feed.outside:
        theta, phi = np.linspace(0, 1.5, 7), np.linspace(0, 3, 7)
        assert radiated_field(found).at(theta, phi) == pytest.approx(radiated_field(expected).at(theta, phi), abs=5e-3)


def test_the_radiated_power_of_all_orders_is_what_is_not_reflected():
    found = solved(replace(HORN, outside=Wall(2)), replace(WR75, offset=(1.5, 0)), tol=ROUGH)
    assert {harmonic.order for harmonic in found.harmonics} >= {0, 1, 2}
    assert radiated_field(found).power_within() == pytest.approx(power_budget(found).transmitted, abs=2e-3)


def test_turning_a_transition_turns_its_beam():
    feed = replace(HORN, outside=Flange())
    angle = math.radians(25)
    plain, turned = (solved(feed, replace(WR75, angle=each), tol=ROUGH) for each in (0.0, angle))
    theta, phi = np.linspace(0, 1.4, 9), np.linspace(0, 5, 9)
    assert radiated_field(turned).at(theta, phi + angle) == pytest.approx(
        radiated_field(plain).at(theta, phi), abs=5e-3
    )


def test_all_modes_make_a_unitary_symmetric_matrix():
    found = solved(HORN, replace(WR75, offset=(1, 2)), all_modes=True, tol=ROUGH)
    s = found.s[0][np.ix_(found.propagating[0], found.propagating[0])]
    assert s == pytest.approx(s.T, abs=1e-8)
    assert s.conj().T @ s == pytest.approx(np.eye(len(s)), abs=1e-6)


def test_the_search_finds_a_tm01_wave_that_is_trapped_before_the_throat():
    # TM01 propagates in the 12 mm guide from 9.56 GHz, and in the 9.5 mm one only from 12.08.
    feed = replace(stack((12, 0, 30), (9.5, 0, 40)), transition=(replace(WR75, offset=(1, 0)),))
    ends = SweepEnds(10.2e9, 11.7e9)
    (resonance,) = scatter(feed, np.linspace(*ends, 3), Options(ROUGH), sweeps=[ends]).between.resonances
    # It is about half a wave long between the transition's face and the throat.
    half_wave = math.hypot(2.405 / 12, math.pi / 30) / WAVENUMBER_PER_HZ
    assert resonance.hertz == pytest.approx(half_wave, rel=0.05)
    assert scatter(feed, np.array([resonance.hertz]), Options(0.1)).reflections[0] > 0.9 * resonance.reflection > 0.7
    centred = scatter(replace(feed, transition=(WR75,)), np.linspace(*ends, 3), Options(ROUGH), sweeps=[ends])
    assert not centred.between.resonances


def test_a_guide_that_the_transition_does_not_feed_stays_a_port_after_its_own():
    feed = Structure((Section(6, (Region(0, 4), Region(5, 12))), Section(8, (Region(0, 12),))))
    found = solved(feed, Prism(Rectangle(7.112, 3.556), 2), hertz=np.array([8.5e9, 30e9]))
    assert found.port_drives == ("TE10", "TE11", "TE11")
    assert found.port.tolist() == [2, 1]
    assert found.reflections[0] == pytest.approx(solved(feed, hertz=np.array([8.5e9])).reflections[0], abs=1e-3)


@pytest.mark.parametrize("outside", [None, Flange()])
def test_derivatives_by_the_transition_and_by_the_horn_are_the_differences(outside):
    def feed(radius=12, slot=17, length=4, narrow=13):
        blocks = WR75, Prism(Rectangle(19.05, narrow), length)
        return stack((radius, 0, 3), (slot, 0, 6), (15, 0, 5), outside=outside, conductivity=1e7, transition=blocks)

    moves = [{"radius": 12}, {"slot": 17}, {"length": 4}, {"narrow": 13}]
    step, wide = 1e-4, 2e-3
    around = neighbourhood(feed(), HERTZ, Options(), LEVELS[1])
    others = [feed(**{name: value + step for name, value in move.items()}) for move in moves]
    assert all(map(around.has, others))
    changes = around.changes(others, Workers())
    for n, move in enumerate(moves):
        ahead, behind = (
            scatter_at(feed(**{name: value + by for name, value in move.items()}), HERTZ, Options(), LEVELS[1], feed())
            for by in (wide, -wide)
        )
        assert changes.s[n] / step == pytest.approx((ahead.s - behind.s) / (2 * wide), abs=2e-3)
        if outside:
            expected = (ahead.radiation - behind.radiation) / (2 * wide)
            assert changes.radiation[n] / step == pytest.approx(expected, abs=5e-3)


@pytest.mark.parametrize(
    ("name", "factor"), [("TE11", lambda ratio: ratio**2 + 1 / (1.8412**2 - 1)), ("TM01", lambda _: 1)]
)
def test_a_line_has_the_textbook_attenuation(name, factor):
    region, k, conductivity = Region(0, 4), np.array([0.8]), 3e7
    mode = next(mode for mode in round_modes(0, region, 1.0) if mode.name == name)
    ratio = mode.cutoff / k[0]
    resistance = math.sqrt(k[0] * 1e3 * FREE_SPACE_IMPEDANCE / (2 * conductivity)) / FREE_SPACE_IMPEDANCE
    expected = resistance / (region.outer * math.sqrt(1 - ratio**2)) * factor(ratio)
    assert -np.log(abs(line_waves(region, mode, k, conductivity, 100)[1][0])) / 100 == pytest.approx(expected, rel=1e-3)


def test_a_port_that_is_cut_off_is_skipped_or_refused():
    with pytest.warns(HornsimWarning, match="7.5 GHz is below the TE10 cutoff of input port 1, 7.868"):
        assert solved(HORN, WR75, hertz=np.array([7.5e9, 13e9])).frequencies.tolist() == [13e9]
    with pytest.raises(InputError, match="take a larger guide"):
        solved(HORN, WR75, hertz=np.array([7.5e9]))
    with pytest.raises(InputError, match="no TM01 wave.*TE10"):
        solved(HORN, WR75, mode="TM01")
