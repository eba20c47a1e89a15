"""The resonances of the azimuthal orders that a perfect feed's drive does not excite."""

import numpy as np
import pytest
from references import table

import hornsim

CAVITY = "outside: guide\nsections: [{radius: 9.5, length: 10}, {radius: 15, length: 20}, {radius: 9.5, length: 10}]\n"
SWEEP = "9.5GHz:11.9GHz:3"


def test_a_nearly_closed_cavity_has_the_resonances_of_a_closed_one(write):
    """The first zeros of J₀ and J₂′ give TM010, TM011 and TE211. The pipes trap the first."""
    pipe = "{radius: 1.5, length: 2, eps_r: 70}"
    horn = write("horn.yaml", f"outside: guide\nsections: [{pipe}, {{radius: 15, length: 20}}, {pipe}]")
    found = hornsim.solve(horn, "7.5GHz:12.5GHz:2", other_orders=True).other_resonances
    expected = np.hypot(np.array([2.404826, 2.404826, 3.054237]) / 15, np.pi / 20 * np.array([0, 1, 1]))
    assert found["freq_hz"] == pytest.approx(expected * 299_792_458e3 / (2 * np.pi), rel=3e-3)
    assert found["order"].tolist() == [0, 0, 2]
    assert np.isinf(found["q"][0])


def test_they_are_where_a_feed_with_deviations_has_its_spikes(write):
    hidden = hornsim.solve(write("horn.yaml", CAVITY), SWEEP, other_orders=True)
    assert not hidden.resonances["freq_hz"].size
    moved = write("moved.yaml", CAVITY + "deviations: [{of: wall, between: [10, 30], offset: [0.1, 0]}]")
    with pytest.warns(hornsim.HornsimWarning, match="narrow resonances"):
        spikes = hornsim.solve(moved, SWEEP).resonances["freq_hz"]
    assert len(spikes) == 2
    assert hidden.other_resonances["freq_hz"] == pytest.approx(spikes, rel=2e-4)


def test_the_command_writes_them_and_wants_a_sweep(hornsim_command, write, tmp_path):
    write("horn.yaml", CAVITY + "conductivity: aluminium")
    ran = hornsim_command(f"solve horn.yaml --freq {SWEEP} --other-orders --no-plot --jobs 1")
    assert "Resonances of the other azimuthal orders" in ran.out
    rows = table(tmp_path / "results" / "other_resonances.csv")
    assert {row["order"] for row in rows} == {"0", "2"}
    assert all(3e3 < float(row["q"]) < 3e4 and 10 <= float(row["z_mm"]) <= 30 for row in rows)
    refused = hornsim_command("solve horn.yaml --freq 10GHz --other-orders")
    assert refused.status == 2
    assert "give a sweep" in refused.err
