import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.integrate import quad, simpson
from structures import HERTZ, LIGHT, SEEDS, random_structure, solved, stack

import hornsim
from hornsim.errors import InputError
from hornsim.exterior.moments import absorbers
from hornsim.exterior.ring_kernels import exact_powers
from hornsim.figures.aperture import far_field
from hornsim.geometry.outside.kinds import Flange, Outline, Wall
from hornsim.solver.blocks.cache import SETUPS
from hornsim.solver.blocks.levels import LEVELS
from hornsim.solver.scattering import Options
from hornsim.solver.solve import scatter_at
from hornsim.solver.system.network import Network


@settings(max_examples=16)
@given(SEEDS, HERTZ, st.sampled_from([Flange(), Wall(1.5)]), st.sampled_from([None, 1e6]))
def test_radiated_reflected_and_dissipated_power_add_to_one(seed, hertz, outside, conductivity):
    found = solved(random_structure(seed, outside=outside, conductivity=conductivity), hertz)
    theta = np.linspace(0, np.pi / 2 if outside == Flange() else np.pi, 1001)
    radiated = simpson((np.abs(far_field(found).planes(theta)[0]) ** 2).sum(axis=0) * np.sin(theta), x=theta) / 4
    reflected = (np.abs(found.s[0, :, found.port[0] - 1]) ** 2).sum()
    assert radiated + reflected + found.dissipated[0] == pytest.approx(1, abs=5e-5)
    assert (found.dissipated[0] > 0) == (conductivity is not None)


@pytest.mark.parametrize("order", [0, 1, 2, 25])
@pytest.mark.parametrize("gap", [1e-5, 0.3, 2, 40])
def test_the_ring_integrals_equal_their_quadrature(gap, order):
    found = exact_powers(np.array([5j]), np.array([gap + 5j]), 4, order)[..., 0]
    for row, power in enumerate((-3, -1, 1, 3)):
        size = max(gap**power * min(gap, 1), (gap + 5) ** power)
        for column, m in enumerate(range(order - 1, order + 2)):

            def integrand(psi, m=m, power=power):
                return np.cos(m * psi) * (gap**2 + 100 * np.sin(psi / 2) ** 2) ** (power / 2) / (2 * np.pi)

            expected = quad(integrand, 0, np.pi, points=np.geomspace(1e-7, 1, 8), limit=200)[0]
            assert found[row, column] == pytest.approx(expected, rel=1e-6, abs=1e-9 * size)


@pytest.mark.parametrize(
    ("mode", "root", "half_waves"),
    [
        ("TE11", 1.8411837813406593, 1),
        ("TE11", 3.8317059702075125, 0),
        ("TM01", 2.4048255576957724, 1),
        ("TE01", 3.8317059702075125, 2),
        ("TE21", 3.0542369282271404, 1),
    ],
)
def test_a_resonance_of_the_closed_body_does_not_show(monkeypatch, mode, root, half_waves):
    can = stack((14 if mode == "TE11" else 15.5, 0, 25), outside=Outline(((25, 17), (-5, 17), (-5, 0))))
    resonance = np.hypot(root / 17, half_waves * np.pi / 30) * LIGHT / (2 * np.pi)
    offsets = np.concatenate([-np.geomspace(3e-3, 1e-7, 12), np.geomspace(1e-7, 3e-3, 12)])

    def roughness():
        found = scatter_at(can, resonance * (1 + offsets), Options(mode=mode), LEVELS[0])
        SETUPS.clear()  # the outside is kept with its loads, and knows nothing of a patched constant
        s11 = found.s[:, found.driven[0], 0]
        return np.abs(s11 - np.polyval(np.polyfit(offsets, s11, 3), offsets)).max()

    guarded = roughness()
    monkeypatch.setattr(absorbers, "_LOAD", np.inf)
    assert guarded < 2e-6 < roughness() / 10


def test_a_wide_front_face_acts_as_a_flange():
    plate = Outline(((20, 400), (-2, 400), (-2, 0)))
    flange, wall = (solved(stack((14, 0, 20), outside=outside), 8e9).s[0, 0, 0] for outside in (Flange(), plate))
    assert wall == pytest.approx(flange, abs=2e-3)


def test_a_rod_that_stands_out_loses_by_the_rods_metal():
    outline = Outline(((70, 3), (20, 3), (20, 16), (-2, 16), (-2, 0)))
    rows = (14, 0, 15), (14, 3, 5)
    inside_only = solved(stack(*rows, outside=Wall(2), rod_conductivity=1e6), 9e9).dissipated[0]
    assert solved(stack(*rows, outside=outline, rod_conductivity=1e6), 9e9).dissipated[0] > 1.5 * inside_only


def test_an_outside_past_the_limit_is_refused():
    with pytest.raises(InputError, match="limit of 6,000 unknowns"):
        solved(stack((14, 0, 40_000), outside=Wall(2)), 9e9)


def test_too_many_disks_for_the_second_level_are_refused_before_the_first_is_solved(write, monkeypatch):
    monkeypatch.setattr(Network, "respond", lambda *_: pytest.fail("a level was solved"))
    horn = write("horn.yaml", "outside: {wall: 2}\nsections: [{radius: 12, length: 20}]")
    rod = write("rod.yaml", "start: 10\nsections: [disks: {count: 120, period: 12, thickness: 1, rod: 2, radius: 5}]")
    with pytest.raises(InputError, match="limit of 6,000 unknowns"):
        hornsim.solve(hornsim.load(horn, rod), 9e9)
