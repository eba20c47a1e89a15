"""A junction from a STEP file: how it is read, refused, carried in other files and solved."""

import shutil

import numpy as np
import pytest
from isolated_tasks import step_files
from junction_specs import junction_spec, power_waves, wavenumbers

import hornsim
from hornsim.api.provenance import fingerprint
from hornsim.cad.isolation import run_isolated
from hornsim.chain.prisms import method as prisms
from hornsim.chain.solid import method
from hornsim.geometry.structure import Region
from hornsim.geometry.transition.blocks import Prism
from hornsim.geometry.transition.flat_faces import Annulus
from hornsim.geometry.transition.shapes import Circle, Rectangle

WR75 = Rectangle(19.05, 9.525)


@pytest.fixture(scope="module")
def drawings():
    return run_isolated("a test", step_files)


@pytest.fixture
def design(drawings, write):
    def design(name, keys="", radius=11.5):
        write(f"{name}.step", drawings[name])
        transition = f"transition:\n  - {{step: {name}.step{keys}}}"
        return write("horn.yaml", f"outside: guide\n{transition}\nsections: [{{radius: {radius}, length: 5}}]")

    return design


def junction_of(path):
    (junction,) = hornsim.load(path)._merged.transition
    return junction


@pytest.mark.parametrize(("name", "keys"), [("step", ""), ("turned", ", end: +x"), ("inches", ", units: in")])
def test_the_solid_is_placed_by_its_end_and_its_only_outer_face_is_its_port(design, name, keys):
    junction = junction_of(design(name, keys))
    (port,), (end,) = junction.ports, junction.ends
    assert (port.shape.broad, port.shape.narrow, *port.centre) == pytest.approx((19.05, 9.525, 0, 0, -9), abs=1e-6)
    assert (port.u, port.w, port.outward) == ((1, 0, 0), (0, 0, 1), -1)
    assert (end.shape.inner, end.shape.outer, junction.length, junction.radius) == pytest.approx((0, 11.5, 9, 11.5))
    assert junction.mirrors == (True, True)


def test_a_guide_at_a_slant_has_no_mirror(design):
    junction = junction_of(design("twisted"))
    assert junction.mirrors == (False, False)
    assert junction.ports[0].u == pytest.approx((3**0.5 / 2, 0.5, 0))


def test_ports_are_chosen_by_side_by_centre_or_by_their_names_in_the_file(design, write):
    write("rod.yaml", "sections: [{radius: 4.2, length: 5}]")
    by_side = junction_of(design("arm", ", ports: [+y, -z]", 12.5).parent)
    assert [port.shape for port in by_side.ports] == [Rectangle(28.499, 12.624), Annulus(4.2, 12.5)]
    assert by_side.mirrors == (True, False)
    assert junction_of(design("arm", ", ports: [[0, 15, -20]]", 12.5).parent).ports == by_side.ports[:1]
    assert junction_of(design("named", "", 12.5).parent).ports == by_side.ports[:1]


@pytest.mark.parametrize(
    ("name", "keys", "words"),
    [
        ("closed", "", "has no port; end each of its guides in a flat face"),
        ("tube", "", "the solid is the metal; export the air"),
        ("block", "", "as the metal round a guide would; export the air"),
        ("inches", "", "as in units: in"),
        ("apart", "", "2 solids that do not touch"),
        ("surface", "", "has no solid"),
        ("arm", "", "+y [0, 15, -20] rectangular, 28.499 by 12.624 mm"),
        ("step", ", ports: [+x]", "no rectangular, circular or coaxial face there"),
        ("step", ", ports: [-z, [0, 0, -9]]", "one face twice"),
        ("step", ", end: up", "one of +x, -x"),
        ("step", ", sha256: 12ab", "has changed since"),
        ("step", "}\n  - {radius: 11.5, length: 2", "must be the whole transition"),
    ],
)
def test_a_solid_that_is_no_junction_is_refused_with_its_line_and_the_cure(design, hornsim_command, name, keys, words):
    design(name, keys)
    run = hornsim_command("merge horn.yaml -o merged.csv")
    assert run.status == 2
    assert "horn.yaml:3" in run.err
    assert words in run.err


@pytest.mark.parametrize(
    ("content", "words"),
    [(b"solid part\n", "is not a STEP file"), (b"\0\1\2", "is not a STEP file"), (b"ISO-10303-21;\nHEAD", "export")],
)
def test_a_file_that_is_not_step_is_refused(design, write, content, words):
    horn = design("step")
    write("step.step", content)
    with pytest.raises(hornsim.InputError, match=f"horn.yaml:3.*step.step.*{words}"):
        hornsim.load(horn)


def test_a_merged_list_names_the_file_and_finds_it_when_both_are_moved(design, hornsim_command, tmp_path):
    original = hornsim.load(design("turned", ", end: +x"))
    assert hornsim_command("merge horn.yaml -o merged.csv").status == 0
    (tmp_path / "sent").mkdir()
    for name in ("merged.csv", "turned.step"):
        shutil.move(name, "sent")
    moved = hornsim.load("sent/merged.csv")
    assert moved._merged.transition == original._merged.transition
    assert fingerprint(moved) == fingerprint(original)


def test_it_solves_as_the_same_blocks_do_by_mode_matching_with_a_radius_that_was_rounded(design):
    region = Region(0, 11.51)
    k = wavenumbers(10.7, 14.5)
    drawn = junction_spec([junction_of(design("step"))], region, 10.7, 14.5)
    blocks = junction_spec([Prism(WR75, 5), Prism(Circle(11.5), 4)], region, 10.7, 14.5, level=3)
    waves = power_waves(drawn, method.build(drawn), k)
    assert np.abs(waves - power_waves(blocks, prisms.build(blocks), k)).max() < 1e-3
