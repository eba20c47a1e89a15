"""`solve` says when the model is not the feed, and is quiet when it is."""

from dataclasses import replace
from pathlib import Path

import pytest
from structures import solved, stack

import hornsim
from hornsim.figures.catalogue.ports import sparams_columns
from hornsim.figures.mouth import mouth_echo
from hornsim.geometry.outside.kinds import Flange

INPUTS = Path(__file__).parents[1] / "data" / "inputs"

pytestmark = pytest.mark.filterwarnings("error::hornsim.HornsimWarning")


@pytest.mark.parametrize(
    ("name", "fault", "cure", "decibels"),
    [
        ("open_pipe", "matched guide", "outside: {wall: 2mm}", 17.7),
        ("window_last", "last filling", "outside: flange", 33.7),
    ],
)
def test_a_mouth_that_would_reflect_is_warned_of_and_the_cure_works_as_typed(write, name, fault, cure, decibels):
    with pytest.warns(hornsim.HornsimWarning, match=fault) as caught:
        hornsim.solve(INPUTS / f"{name}.yaml")
    assert cure in str(caught[0].message)
    text = (INPUTS / f"{name}.yaml").read_text()
    cured = hornsim.solve(write("cured.yaml", f"{cure}\n{text}"))
    assert cured.columns["return_loss_db"][0] == pytest.approx(decibels, abs=0.1)
    assert hornsim.solve(write("meant.yaml", f"outside: guide\n{text}")).converged


def test_a_table_is_offered_the_option_that_cures_it(hornsim_command, write):
    table = write("pipe.csv", "outer_radius_mm,inner_radius_mm,length_mm\n44.45,0,150\n")
    assert "--outside 2mm" in hornsim_command("solve --no-plot --freq 2.4GHz", table).err
    for cure in ("2mm", "flange", "guide"):
        run = hornsim_command(f"solve --no-plot --freq 2.4GHz --outside {cure}", table)
        assert run.status == 0
        assert "warning" not in run.err


@pytest.mark.parametrize(
    "rows", [[(10, 0, 20)], [(10, 0, 20), (11, 0, 9)], [(12, 0, 20), (15, 0, 9), (22, 0, 8), (22, 0, 4, 1.5)]], ids=str
)
def test_the_echo_is_what_a_flange_adds_to_s11(rows):
    guide, flange = (solved(stack(*rows, outside=outside), 10e9) for outside in (None, Flange()))
    # It leaves out the echo's second trip, which counts for up to the feed's own reflection times the mouth's.
    assert mouth_echo(guide).size == pytest.approx(abs(flange.s[0, 0, 0] - guide.s[0, 0, 0]), rel=0.2)
    assert mouth_echo(replace(guide, structure=replace(guide.structure, ends_in_guide=True))) is None


@pytest.mark.parametrize(
    ("outer", "inner", "mode"), [(5, 2, "TEM"), (60, 55, "TE11"), (50, 10, "TE11"), (60, 0, "TM01")]
)
def test_a_mouths_edges_echo_a_wave_that_is_matched_to_free_space(outer, inner, mode):
    guide, flange = (solved(stack((outer, inner, 20), outside=one), 10e9, mode=mode) for one in (None, Flange()))
    assert mouth_echo(guide).size == pytest.approx(10 ** (sparams_columns(flange)["s11_db"][0] / 20), rel=0.01)


def test_a_corrugated_horn_has_no_echo_to_speak_of_and_gives_no_warning(write):
    text = (INPUTS / "hidden_spikes.yaml").read_text()
    guide, flange = (hornsim.solve(write("horn.yaml", start + text), 21e9) for start in ("", "outside: flange\n"))
    assert abs(guide.s[0, 0, 0] - flange.s[0, 0, 0]) < 0.005


def test_the_summary_says_what_else_an_overmoded_input_sends_back():
    below, above = (str(hornsim.solve(INPUTS / "overmoded_input.yaml", hertz)) for hertz in (150e9, 156e9))
    assert "TM11 from 152.4 GHz" in above
    assert "all the reflected power is 20.9 dB down" in above
    assert "TM11" not in below
