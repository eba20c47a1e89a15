"""The waves of guides with smooth walls."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from references import REFERENCE, facts, reference_error, reference_frequencies
from structures import HERTZ, SEEDS, random_smooth, solved

import hornsim
from hornsim.geometry.structure import Region, Section, Structure
from hornsim.solver.blocks.levels import LEVELS
from hornsim.solver.scattering import Options
from hornsim.solver.solve import scatter_at

few = settings(max_examples=5)


def cut(section, low, high):
    """The part between two shares of its length, from the parabola through each wall's three radii."""

    def wall(middle, ends):
        if ends is None:
            return middle, None
        curve = np.polynomial.Polynomial.fit([0, 0.5, 1], [ends[0], middle, ends[1]], 2)
        start, stop = (ends[int(t)] if t in (0, 1) else float(curve(t)) for t in (low, high))
        return float(curve((low + high) / 2)), (start, stop)

    (region,) = section.regions
    (inner, inner_ends), (outer, outer_ends) = (
        wall(region.inner, region.inner_ends),
        wall(region.outer, region.outer_ends),
    )
    part = replace(region, inner=inner, outer=outer, inner_ends=inner_ends, outer_ends=outer_ends)
    return Section(section.length * abs(high - low), (part,))


def matrix(sections, hertz, **settings):
    """Between all the propagating waves, with its error, and how many of them are the input's."""
    found = solved(Structure(tuple(sections), **settings), hertz, all_modes=True)
    alive = np.flatnonzero(found.propagating[0])
    return (
        found.s[0][np.ix_(alive, alive)],
        found.error[0],
        sum(found.waves[n].port == found.waves[0].port for n in alive),
    )


@pytest.mark.filterwarnings("ignore:the feed has no outside")
@pytest.mark.parametrize("case", sorted(path.name for path in REFERENCE.glob("smooth_*")))
def test_smooth_walls_are_within_the_claimed_error_of_finite_elements(case):
    solution = hornsim.solve(REFERENCE / case, reference_frequencies(case))
    assert reference_error(case, solution) - facts(case)["uncertainty"] <= solution.columns["error"].max() <= 1e-3
    if "dissipated" in facts(case):
        assert solution.columns["dissipated"][0] == pytest.approx(facts(case)["dissipated"], rel=0.015)


@few
@given(SEEDS, HERTZ, st.floats(0.02, 0.98), st.sampled_from([0, 1e-4]))
def test_a_smooth_piece_cut_in_two_gives_the_same_waves(seed, hertz, share, nick):
    """A nick too small to matter makes two meshes of it, with an aperture between them."""
    first, piece, *rest = random_smooth(seed).sections
    before, after = cut(piece, 0, share), cut(piece, share, 1)
    end = before.regions[0].end
    between = [Section(nick, (replace(end, outer=end.outer + nick),))] if nick else []
    whole, error, _ = matrix([first, piece, *rest], hertz)
    halves, other_error, _ = matrix([first, before, *between, after, *rest], hertz)
    assert np.abs(halves - whole).max() <= error + other_error <= 2e-3


@few
@given(SEEDS, HERTZ, st.sampled_from([None, 1e6]))
def test_a_mirrored_smooth_piece_swaps_its_ports(seed, hertz, conductivity):
    sections = random_smooth(seed).sections
    s, error, inputs = matrix(sections, hertz, conductivity=conductivity)
    mirrored, other_error, _ = matrix([cut(one, 1, 0) for one in sections[::-1]], hertz, conductivity=conductivity)
    assert np.abs(np.roll(s, -inputs, axis=(0, 1)) - mirrored).max() <= error + other_error <= 2e-3
    assert s == pytest.approx(s.T, abs=1e-6)
    lost = np.linalg.eigvalsh(np.eye(len(s)) - s.conj().T @ s)
    assert lost.min() > -1e-6
    assert (lost.max() > 1e-6) == bool(conductivity)


@pytest.mark.parametrize(("seed", "hertz"), [(2, 13e9), (767, 9e9), (1_000_000, 10.55e9)])
def test_a_staircase_of_ever_more_steps_converges_on_the_smooth_wall(seed, hertz):
    """Its error falls as the step does, so three staircases predict their limit.

    Two would not: on each of these walls, the error's term of second order is as large as its first.
    """
    smooth = random_smooth(seed)

    def staircase(count):
        parts = [
            cut(one, n / count, (n + 1) / count) if one.regions[0].is_smooth else one
            for one in smooth.sections
            for n in range(count if one.regions[0].is_smooth else 1)
        ]
        steps = (Section(s.length, (replace(s.regions[0], inner_ends=None, outer_ends=None),)) for s in parts)
        return scatter_at(Structure(tuple(steps)), np.array([hertz]), Options(), LEVELS[1]).s

    s, stairs = solved(smooth, hertz, tol=1e-4).s, [staircase(count) for count in (10, 20, 40)]
    errors = [np.abs(stair - s).max() for stair in stairs]
    assert errors[0] > 1.5**2 * errors[2] and errors[0] > errors[1] > errors[2]
    assert np.abs((8 * stairs[2] - 6 * stairs[1] + stairs[0]) / 3 - s).max() < errors[2] / 2


def test_a_pointed_probe_just_short_of_a_step_is_within_its_error_at_order_0(write):
    write("horn.yaml", "outside: guide\nsections: [{radius: 10, length: 21}, {radius: 14, length: 10}]")
    rod = write("rod.yaml", "sections: [{radius: 2, length: 12}, {cone: {to: 0, length: 8}}]")
    found, meshed = (hornsim.solve(rod.parent, 13e9, mode="TEM", method=method) for method in ("edge", "fem"))
    assert np.abs(found.s - meshed.s).max() <= found.columns["error"][0] + meshed.columns["error"][0]


def test_a_coaxial_taper_far_shorter_than_the_wavelength_reflects_as_its_impedances_say():
    """Its corners' elements are a millionth of a wavelength across, or less."""
    taper = Section(10.0, (Region(1.75, 5.25, inner_ends=(1.5, 2.0), outer_ends=(3.5, 7.0)),))
    ends = (Section(5.0, (region,)) for region in (taper.regions[0].start, taper.regions[0].end))
    found = solved(Structure((next(ends), taper, next(ends))), 1e6, mode="TEM")
    before, after = np.log(3.5 / 1.5), np.log(7 / 2)
    assert abs(found.s[0, 0, 0]) == pytest.approx((after - before) / (after + before), abs=found.error[0])


def test_the_error_of_a_short_steep_flare_is_seen_though_all_its_elements_are_small():
    flare = Section(2.0, (Region(0.0, 17.6, outer_ends=(16.5, 18.1)),))
    horn = Structure((Section(5.0, (Region(0.0, 15.1),)), flare))
    found, finer = solved(horn, 10.33e9), scatter_at(horn, np.array([10.33e9]), Options(), LEVELS[3])
    assert np.abs(found.s - finer.s).max() <= found.error[0]


def test_a_ceramic_plug_in_a_straight_cone_is_within_its_error_of_a_mesh_of_triangles(write):
    """Its faces meet the wall aslant, so the field is singular there, though the metal has no corner."""
    cones = "{cone: {to: 13, length: 3}}, {cone: {to: 16, length: 3, eps_r: 9.8}}, {cone: {to: 19, length: 3}}"
    horn = write("horn.yaml", f"outside: guide\nsections: [{{radius: 10, length: 5}}, {cones}]")
    found, meshed = hornsim.solve(horn, 11e9), hornsim.solve(horn, 11e9, method="fem", tol=1e-4)
    assert np.abs(found.s - meshed.s).max() <= found.columns["error"][0] + meshed.columns["error"][0]


def test_a_spurious_resonance_of_one_level_is_not_taken_for_the_answer():
    """The second level has one at 12.71 GHz, in the joint before the cone. The mesh of triangles has no such joint."""
    sections = [{"radius": 12, "length": 8}, {"cone": {"to": 16, "length": 4}}]
    sections.append({"cone": {"to": 10, "length": 4, "steps": 2}})
    feed = hornsim.load({"outside": "guide", "sections": sections}, {"sections": [{"radius": 4, "length": 4}]})
    assert hornsim.solve(feed, 12.7e9).s == pytest.approx(
        hornsim.solve(feed, 12.7e9, method="fem", tol=1e-4).s, abs=1e-3
    )
