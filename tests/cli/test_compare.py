"""`hornsim compare`."""

import numpy as np
import pytest
import skrf
from hypothesis import given
from hypothesis import strategies as st
from references import table

import hornsim
from hornsim.reading.results.patterns import read_table_cuts, read_ticra_cuts
from hornsim.reading.results.touchstone import read_touchstone

STEP = "outside: guide\nsections:\n- {radius: 12, length: %g, eps_r: 2}\n- {radius: 16, length: 10}\n"
CUT = "Field at 9 GHz\n0 10 2 0 3 1 2\n10 0 0 0\n1 0 0 0\n"
TABLE = "Range 2\nTheta (deg);E-plane (dB)\n0;20\n10;0,5\n"


def largest(folder):
    return [float(row["largest"]) for row in table(folder / "comparison" / "compare.csv")]


def test_a_shifted_plane_is_a_longer_guide(hornsim_command, write, tmp_path):
    for name, length in (("short", 10), ("long", 17)):
        hornsim_command(f"solve --freq 8GHz:9GHz:5 --no-plot -o {name}", write(f"{name}.yaml", STEP % length))
    assert hornsim_command("compare short long/sparams.s2p").status == 0
    assert max(largest(tmp_path)) > 0.5
    assert max(largest(tmp_path)[1::2]) < 1e-3  # the sizes
    assert hornsim_command("compare short long/sparams.s2p --shift 7mm --no-plot").status == 0
    assert max(largest(tmp_path)) < 1e-3


def test_a_pattern_agrees_with_its_own_cuts_and_table(hornsim_command, write, tmp_path):
    hornsim_command("pattern --freq 8GHz --freq 9GHz --no-plot", write("horn.yaml", STEP % 10))
    assert hornsim_command("compare results results/pattern.cut results/pattern.csv").status == 0
    assert largest(tmp_path) == pytest.approx([0] * 8, abs=1e-3)


def test_a_table_and_a_cut_differ_by_what_is_written_in_them(hornsim_command, write, tmp_path):
    assert hornsim_command("compare --no-plot", write("a.cut", CUT), write("b.csv", TABLE)).status == 0
    assert largest(tmp_path) == pytest.approx([0.5])


@pytest.mark.parametrize("version", ["1.0", "2.0"])
@pytest.mark.parametrize(("ports", "form", "unit"), [(1, "db", "mhz"), (2, "ma", "ghz"), (5, "ri", "khz")])
def test_touchstone_files_of_scikit_rf_are_read(write, ports, form, unit, version):
    s = np.random.default_rng(0).normal(size=(3, ports, ports, 2)) @ [1, 1j]
    network = skrf.Network(frequency=skrf.Frequency(8, 9, 3, unit), s=s, name="a")
    found = read_touchstone(
        write(f"a.s{ports}p", network.write_touchstone(return_string=True, form=form, version=version))
    )
    assert found.s == pytest.approx(s)
    assert found.frequencies == pytest.approx(network.f)


@pytest.mark.parametrize(("text", "read"), [(CUT, read_ticra_cuts), (TABLE, read_table_cuts)])
@given(st.integers(0, 50), st.text("0123456789 .e-#;,\nx", max_size=6))
def test_a_mangled_pattern_is_read_or_refused(tmp_path_factory, text, read, place, slip):
    path = tmp_path_factory.mktemp("mangled") / "a"
    path.write_text(text[:place] + slip + text[place + 2 :])
    try:
        assert all(cut.theta.shape == cut.levels.shape for cut in read(path))
    except hornsim.InputError as error:
        assert str(path) in str(error)
