"""Whatever has happened to a horn, rod or goal file, it is read, or refused by name."""

import re

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from mangling import EDITS, mangled

from hornsim.design.goals.read import read_goals
from hornsim.errors import InputError
from hornsim.reading.load import read_source

pytestmark = pytest.mark.filterwarnings("ignore::hornsim.errors.HornsimWarning")

HORN = b"""units: mm
frequencies: [10GHz:12GHz:3]
outside: {wall: 2}
parameters: {a: &a 12, n: 4, depths: [9, 8, 7, 7]}
sections:
  - {diameter: 2 * a, length: 3/4in, eps_r: 1}
  - grooves: {count: n, pitch: 3, slot: 2, radius: {from: *a, to: 14}, depth: depths}
  - cone: {half_angle: 12deg, length: 20}
  - chokes: {count: 2, wall: 1, width: 3, depth: 7, set_back: 1}
"""
ROD = b"""parameters: {core: 1.5}
sections:
  - tube: {bore: 1, wall: 0.5, length: 8}
  - disks: {count: 3, period: 2, thickness: 0.5, radius: [3, 4, 3], rod: core}
  - cone: {from: core, to: 0, length: 6, steps: 3}
"""
GOALS = b"""variables: {a: [11, 13], "depths[1]": {min: 5, max: 10}}
bands: {x: {frequencies: 10GHz:12GHz:3, port: 1}}
reflector: {half_angle: 16deg}
goals:
  - {figure: return_loss_db, min: 30dB, band: x, weight: 2}
  - {figure: gain_dbi, spread: 1, optional: true}
workshop: {thinnest_metal: 0.7}
search: {seed: 1, tol: 5e-3}
"""


def read_all(folder, texts):
    for name, text in texts.items():
        (folder / name).write_bytes(text)
    assert read_goals(folder / "goals.yaml").goals
    assert read_source([folder]).build().length > 0


FILES = {"horn.yaml": HORN, "rod.yaml": ROD, "goals.yaml": GOALS}


def test_the_files_are_sound_before_they_are_mangled(tmp_path):
    read_all(tmp_path, FILES)


@pytest.mark.parametrize("name", FILES)
@settings(max_examples=40)
@given(edits=EDITS, word=st.sampled_from([b"0", b"-1", b"1e9", b"[]", b"{}", b"~", b"*a", b"x", b"2deg", b"1/0"]))
def test_a_mangled_file_is_read_or_refused(tmp_path, name, edits, word):
    """An edit at random mostly breaks the YAML, so one whole value is also replaced."""
    values = list(re.finditer(rb"(?<=: )[^,{}\[\]\n]+", FILES[name]))
    value = values[int(edits[0][0] * (len(values) - 1))]
    for text in (mangled(FILES[name], edits), FILES[name][: value.start()] + word + FILES[name][value.end() :]):
        try:
            read_all(tmp_path, FILES | {name: text})
        except InputError as error:
            assert str(error).startswith(str(tmp_path))
