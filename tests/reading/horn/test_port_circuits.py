"""Loads and Touchstone files on a feed's input ports, and the files that carry them on."""

import csv
import json
import math

import numpy as np
import pytest

import hornsim
from hornsim.geometry.transition.circuits import TabulatedNetwork, Termination
from hornsim.reading.horn.design import read_design
from hornsim.reading.load import read_source
from hornsim.reading.yamlfile.rewrite import text_for_folder

TWO_GUIDES = "sections: [{regions: [{outer: 4}, {inner: 5, outer: 12}], length: 9}]\n"
ADAPTER = "# GHz S RI R 50\n10 0.1 0 0.9 0 0.8 0 -0.2 0\n11 0 0.1 0 0.9 0 0.8 0 -0.123456789012345\n"
LOAD = "# MHz S DB R 50\n10000 -20 0\n"


def built(*paths):
    return read_source(paths).build()


def horn_with(write, *entries, horn=TWO_GUIDES):
    """The first entry is on line 2."""
    write("design/data/adapter.s2p", ADAPTER)
    write("design/load.s1p", LOAD)
    return write("design/horn.yaml", "ports:\n" + "".join(f"  - {entry}\n" for entry in entries) + horn)


@pytest.mark.parametrize(
    ("entry", "circuit"),
    [
        ("{port: 2, load: short, distance: 1cm}", Termination(2, -1, 10)),
        ("{port: 2, load: 1, phase: 180}", Termination(2, -1)),
        ("{port: 1, load: -20 dB, phase: 90deg}", Termination(1, 0.1j)),
        ("{port: 1, load: [0.3, -0.4]}", Termination(1, 0.3 - 0.4j)),
        ("{port: 1, load: matched}", Termination(1, 0)),
        ("{port: 2, touchstone: load.s1p}", TabulatedNetwork(2, (1e10,), ((0.1,),))),
        (
            r"{port: 1, touchstone: data\adapter.s2p}",
            TabulatedNetwork(1, (1e10, 1.1e10), ((0.1, 0.9, 0.8, -0.2), (0.1j, 0.9j, 0.8j, -0.123456789012345j))),
        ),
    ],
)
def test_each_circuit_is_read_and_a_section_list_holds_it_whole(write, tmp_path, entry, circuit):
    horn = horn_with(write, entry)
    assert built(horn).circuits == (circuit,)
    hornsim.load(horn).save(tmp_path / "list.csv")
    assert built(tmp_path / "list.csv") == built(horn)


@pytest.fixture
def whole_feed(write):
    """A horn file in inches, with a transition, a two-port and a load."""
    horn = """units: in
transition:
  - {outline: [[0.1, 0], {via: [0, 0.1]}, [-0.1, 0], [0, -0.1]], angle: 100/3, offset: [-0.01, 0], length: 0.2}
  - side_arm: {rectangular: WR75, corner: 1mm, back: 0.5, front: 0.5}
sections: [{regions: [{outer: 0.15}, {inner: 0.2, outer: 0.5}], length: 1}, {radius: 0.5, length: 1}]
"""
    return horn_with(write, "{port: 1, touchstone: data/adapter.s2p}", "{port: 2, load: 0.3, phase: 10}", horn=horn)


def non_axisymmetric(structure):
    return structure.transition, structure.circuits


def test_a_drawing_and_a_new_horn_file_carry_transition_and_circuits(whole_feed, hornsim_command, tmp_path):
    assert hornsim_command(f"draw {whole_feed} -o feed.dxf").status == 0
    assert hornsim_command("new --from feed.dxf -o again").status == 0
    assert non_axisymmetric(built(tmp_path / "feed.dxf")) == non_axisymmetric(built(whole_feed))
    assert non_axisymmetric(built(tmp_path / "again")) == non_axisymmetric(built(whole_feed))


def test_a_spreadsheet_that_cuts_the_settings_at_their_commas_changes_nothing(whole_feed, tmp_path):
    def saved(cell):
        """As a spreadsheet with decimal commas saves it: a number to ten digits."""
        try:
            return f"{float(cell):.10g}".replace(".", ",")
        except ValueError:
            return cell

    hornsim.load(whole_feed).save(tmp_path / "list.csv")
    rows = list(csv.reader((tmp_path / "list.csv").read_text().splitlines()))
    with (tmp_path / "saved.csv").open("w", newline="", encoding="utf-8-sig") as file:
        width = max(map(len, rows))
        csv.writer(file, delimiter=";").writerows([*map(saved, row), *[""] * (width - len(row))] for row in rows)
    assert non_axisymmetric(built(tmp_path / "saved.csv")) == non_axisymmetric(built(whole_feed))


def test_a_horn_file_that_is_written_elsewhere_still_finds_its_files(whole_feed, write, tmp_path):
    text = text_for_folder(read_design(whole_feed).horn, tmp_path / "runs" / "best")
    assert json.dumps("../../design/data/adapter.s2p") in text
    assert built(write("runs/best/horn.yaml", text)) == built(whole_feed)


def test_a_files_name_keeps_its_anchor_when_it_is_rewritten(write, tmp_path):
    horn = horn_with(write, "{port: 1, touchstone: &both data/adapter.s2p}", "{port: 2, touchstone: *both}")
    assert built(write("best/horn.yaml", text_for_folder(read_design(horn).horn, tmp_path / "best"))) == built(horn)


@pytest.mark.parametrize("reference", ["R 50", "R (50+0j)", ""])
def test_a_50_ohm_network_on_a_probe_of_75_ohms_shows_the_step(write, reference):
    hole = math.exp(75 / 59.958491592)
    probe = f"transition: [probe: {{radius: 1, length: 8, hole: {hole}, back: 9, front: 5}}]\n"
    write("design/through.s2p", f"# GHz S RI {reference}\n10 0 0 1 0 1 0 0 0\n")
    horn = horn_with(write, "{port: 1, touchstone: through.s2p}", horn=probe + "sections: [{radius: 12, length: 9}]")
    passed = math.sqrt(1 - 0.2**2)
    assert np.array(built(horn).circuits[0].s[0]) == pytest.approx([0.2, passed, passed, -0.2], abs=1e-8)


def test_a_file_that_was_renormalised_is_warned_of_on_a_guide(write):
    write("design/other.s1p", LOAD.replace("50", "377"))
    with pytest.warns(hornsim.HornsimWarning, match="377 ohms"):
        built(horn_with(write, "{port: 1, touchstone: other.s1p}"))


@pytest.mark.parametrize(
    ("entries", "line", "words"),
    [
        (["{port: 3, load: short}"], 2, "the input has ports 1 to 2"),
        (["{port: 1}"], 2, "either a load or a Touchstone file"),
        (["{port: 1, load: open}"], 2, "write short, matched"),
        (["{port: 1, load: 20dB}"], 2, "write -20dB"),
        (["{port: 1, load: 50}"], 2, "load is a reflection"),
        (["{port: 1, touchstone: lost.s2p}"], 2, "lost.s2p: no such file"),
        (["{port: 1, touchstone: load.s1p, distance: 3}"], 2, "distance has no effect"),
        (["{port: 1, network: ['1e10 0.1']}"], 2, "a row of a network"),
        (["{port: 1, network: ['2e10 0 0', '1e10 0 0']}"], 2, "rising frequencies"),
        (["{port: 1, load: short}", "{port: 1, load: 0.1}"], 3, "two entries"),
        (["{port: 1, load: short}", "{port: 2, touchstone: load.s1p}"], 2, "none is left to drive"),
    ],
)
def test_a_bad_circuit_is_refused_with_its_line_and_its_cure(write, entries, line, words):
    with pytest.raises(hornsim.InputError) as refusal:
        built(horn_with(write, *entries))
    assert f"horn.yaml:{line}: " in str(refusal.value)
    assert words in str(refusal.value)


def test_an_optimised_feed_solves_from_its_own_folder_until_its_touchstone_file_changes(write, hornsim_command):
    sections = "parameters: {step: 11}\nsections: [{radius: 10, length: 5}, {radius: step, length: 5}]\n"
    horn_with(write, "{port: 1, touchstone: data/adapter.s2p}", horn=sections)
    goals = "variables: {step: [10, 12]}\nbands: {x: 10GHz}\ngoals: [{figure: return_loss_db, min: 3}]\n"
    search = f"optimize design --goals {write('goals.yaml', goals)} --jobs 1 --no-plot -o runs/best"
    assert hornsim_command(search).status == 0
    assert hornsim_command("solve runs/best --freq 10GHz --jobs 1 --no-plot").status == 0
    write("design/data/adapter.s2p", ADAPTER.replace("0.9", "0.7"))
    assert "--restart" in hornsim_command(search).err
