"""Reflectors as further bodies of the method of moments."""

import numpy as np
import pytest
from exterior.outsides import flat, outside_of
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.special import jn_zeros
from structures import solved, stack

from hornsim.errors import InputError
from hornsim.exterior.moments import absorbers
from hornsim.figures.aperture import far_field
from hornsim.geometry.outside.kinds import Outline, Wall
from hornsim.geometry.structure import Corner, Part, ReflectorShell

THETA = np.linspace(0, np.pi, 91)


def shell(inner, outer, vertex, focal_length, thickness):
    radii = np.linspace(inner, outer, 9)
    return ReflectorShell(inner, outer, tuple(vertex + radii**2 / (4 * focal_length)), thickness)


def can(*reflectors, **settings):
    """Its outside is 15 mm in radius, and ends 32 mm behind the aperture."""
    return stack((13, 0, 30), outside=Outline(((30, 15), (-2, 15), (-2, 0))), reflectors=reflectors, **settings)


SUB = shell(0, 20, 18, 15, 2)
ANTENNAS = {
    "before the feed": (shell(0, 45, 35, -35, 2),),
    "a ring round the feed": (shell(20, 45, -25, 30, -2), SUB),
    "joined to the feed": (shell(0, 45, -25, 30, -2), SUB),
}


@pytest.mark.parametrize(
    ("name", "mode", "conductivity"),
    [("before the feed", "TE21", None), ("a ring round the feed", "TM01", None), ("joined to the feed", "TE11", 1e6)],
)
def test_currents_on_reflectors_agree_with_a_mesh_of_the_space(name, mode, conductivity):
    antenna = can(*ANTENNAS[name], conductivity=conductivity)
    currents, mesh = (solved(antenna, 12e9, mode=mode, method=method) for method in ("edge", "fem"))
    assert currents.s == pytest.approx(mesh.s, abs=1e-3)
    assert far_field(currents).planes(THETA) == pytest.approx(far_field(mesh).planes(THETA), abs=5e-3)
    assert currents.dissipated == pytest.approx(mesh.dissipated, rel=0.02)
    assert np.abs(currents.s - solved(can(), 12e9, mode=mode).s).max() > 0.02


def test_a_feed_that_ends_within_a_flat_reflector_is_one_body_with_it():
    joined = can(shell(0, 40, -31, np.inf, -3))
    drawn = stack((13, 0, 30), outside=Outline(((30, 15), (-1, 15), (-1, 40), (-4, 40), (-4, 0))))
    assert solved(joined, 10e9).s == pytest.approx(solved(drawn, 10e9).s, abs=2e-5)


@settings(max_examples=8)
@given(st.sampled_from([0, 10, 16, 22]), st.floats(-50, -10), st.sampled_from([0.05, 2, 15]), st.floats(9e9, 14e9))
def test_an_antenna_radiates_all_that_it_does_not_reflect_or_absorb(hole, vertex, thickness, hertz):
    antenna = can(shell(hole, 50, vertex, 1e3, -thickness), SUB, conductivity=1e6)
    try:
        found = solved(antenna, hertz)
    except InputError as problem:  # only where the feed's back is at the reflector
        assert "cleanly through" in str(problem) and vertex - thickness < -32 < vertex + 0.1
        return
    reflected = (np.abs(found.s[0, :, 0]) ** 2).sum()
    assert far_field(found).power_within()[0] + reflected + found.dissipated[0] == pytest.approx(1, abs=2e-5)


def test_a_resonance_between_the_faces_of_a_reflector_does_not_show(monkeypatch):
    wavenumbers = jn_zeros(1, 3)[-1] / 40 * np.linspace(0.995, 1.005, 16)  # the mesh shifts it by less than this

    def roughness():
        exterior = outside_of(can(shell(0, 40, 30, np.inf, 2)), wavenumbers[-1], level=1)
        return np.abs(np.diff([flat(exterior.response(k)) for k in wavenumbers], 6, axis=0)).max()

    guarded = roughness()
    monkeypatch.setattr(absorbers, "_LOAD", np.inf)
    assert guarded < 1e-7 < roughness() / 1000


@pytest.mark.parametrize("hole", [0, 20])
def test_reflectors_moved_on_one_mesh_have_the_derivative_of_fresh_ones(hole):
    def antenna(x):
        main = shell(hole * x, 45 / x, -25 * x, 30 * x, -2 * x)
        return stack((13, 0, 30), outside=Wall(2 * x), reflectors=(main, shell(0, 20 * x, 18 / x, 15, 2)))

    def derivative(step, **more):
        ahead, behind = (flat(outside_of(antenna(1 + s), 0.22, **more).response(0.22)) for s in (step, -step))
        return (ahead - behind) / (2 * step)

    fine = derivative(1e-6, moved_from=outside_of(antenna(1), 0.22))
    assert np.abs(fine - derivative(3e-4)).max() < 3e-3 * np.abs(fine).max()


@pytest.mark.parametrize(
    ("reflectors", "words"),
    [
        ((shell(0, 40, -1, 10, -3),), "cuts the feed's aperture"),
        ((shell(0, 40, -32, np.inf, -3),), "touches a reflector"),
        ((shell(0, 5, -10, 10, 1),), "cleanly through"),
        ((shell(16, 45, 15, 10, -2), SUB), "two reflectors meet"),
        ((shell(0, 9000, 3000, -3000, 2),), "physical optics"),
    ],
)
def test_reflectors_that_cannot_be_solved_are_refused(reflectors, words):
    with pytest.raises(InputError, match=words):
        solved(can(*reflectors), 12e9)


def test_a_part_in_the_mouth_is_solved_with_the_reflectors():
    window_of_air = Part(tuple(Corner(z, r) for z, r in [(30, 0), (32, 0), (32, 15), (30, 15)]), eps_r=1 + 1e-6)
    plain, windowed = (solved(can(SUB, parts=parts), 10e9) for parts in ((), (window_of_air,)))
    assert windowed.s == pytest.approx(plain.s, abs=1e-3)
