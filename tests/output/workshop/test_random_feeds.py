"""All that goes to the workshop, of random feeds whose faces coincide."""

import contextlib
import math

import isolated_tasks
import pytest
from random_feeds import random_feed
from workshop_checks import check_layout, check_table, stl_volume, table_rows, volumes

import hornsim
from hornsim.cad.isolation import run_isolated
from hornsim.errors import muted_warnings
from hornsim.output.workshop.drawing import FeedDrawing
from hornsim.output.workshop.solids import solid_files, step_contents
from hornsim.output.workshop.specification import DrawingSpecification

# Between them they have every kind of block, rod, part, outside and transition.
SEEDS = (25, 27, 43, 67, 106, 1000, 1001, 1002, 1004, 1005, 1006, 1011, 1014, 1015, 1024, 1025)


def loaded(seed, folder):
    with muted_warnings():
        return hornsim.load(random_feed(seed).write(folder / f"{seed}"))


def check_for_workshop(feed, folder):
    """Every file but STEP, and what must hold of it. Only plates and rounding may be refused."""
    structure = feed._merged
    for of_mandrel in (False, True):  # tests/feed_checks.py writes the DXF
        check_layout(FeedDrawing(structure, DrawingSpecification(), of_mandrel).sheets())
    feed.draw(folder / "feed.csv")
    check_table(structure, table_rows(folder / "feed.csv"))
    if not structure.transition:  # its triangles take seconds
        assert stl_volume(feed.draw(folder / "feed.stl")[0]) == pytest.approx(volumes(structure)[0], rel=1e-3)
    with muted_warnings(), contextlib.suppress(hornsim.InputError):
        feed.draw(folder / "plates.dxf", of="plates"), feed.draw(folder / "plates.csv", of="plates")
        rows = [row for row in table_rows(folder / "plates.csv").values() if "thickness_mm" in row]
        assert rows[0]["z_mm"] + math.fsum(row["thickness_mm"] for row in rows) == pytest.approx(feed.length)
    with muted_warnings():
        for step in (1e-6, 0.03):
            try:
                feed.rounded(step).save(folder / "rounded.csv")
            except hornsim.InputError:
                assert step > 1e-6
                continue
            assert hornsim.load(folder / "rounded.csv").length == pytest.approx(feed.length, abs=20 * step)


@pytest.mark.parametrize("seed", SEEDS)
def test_a_random_feed_has_its_drawing_its_table_and_its_plates(tmp_path, seed):
    check_for_workshop(loaded(seed, tmp_path), tmp_path)


def test_random_feeds_have_closed_solids_with_the_volumes_of_pappus(tmp_path):
    structures = [loaded(seed, tmp_path)._merged for seed in SEEDS]
    paths = [tmp_path / f"{seed}.step" for seed in SEEDS]
    contents = step_contents([solid_files(structure, of_mandrel=False)[0] for structure in structures])
    for path, content in zip(paths, contents, strict=True):
        path.write_bytes(content)
    for structure, solids in zip(structures, run_isolated("a test", isolated_tasks.step_solids, paths), strict=True):
        assert all(is_closed for *_, is_closed in solids)
        turned = sum(volume for name, volume, *_ in solids if name != "transition")
        assert turned == pytest.approx(volumes(structure)[0], rel=1e-5)
        assert any(name == "transition" for name, *_ in solids) == bool(structure.transition)
