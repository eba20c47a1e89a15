"""A starting horn keeps to the shop's limits, and comes with a goal file that does."""

import numpy as np
import pytest
import yaml
from references import table

import hornsim

pytestmark = pytest.mark.filterwarnings("error::hornsim.HornsimWarning")

W_BAND = {"band": "75GHz:110GHz", "gain": 20}


def slots_and_teeth(feed):
    """The widths and depths of the slots, and the widths of the teeth, of a horn that starts with a plain guide."""
    assert len(set(feed.sections["section"])) == len(feed.sections["section"])  # an undercut is a second region
    lengths, radii = feed.sections["length_mm"], feed.sections["outer_radius_mm"]
    return lengths[1::2], radii[1::2] - radii[2::2], lengths[2::2]


def test_a_first_design_that_nobody_can_make_is_warned_of(tmp_path):
    with pytest.warns(hornsim.HornsimWarning, match=r"0\.067 mm thick.*undercuts.*--thinnest-metal.*--no-undercuts"):
        hornsim.new(tmp_path, band="75GHz:110GHz", gain=19)


def test_a_horn_keeps_to_the_shop_and_is_still_good(tmp_path):
    limits = {"thinnest_metal": "200um", "narrowest_slot": 0.4, "deepest_slot": 1.4}
    feed = hornsim.new(tmp_path, **W_BAND, **limits, no_undercuts=True)
    widths, depths, teeth = slots_and_teeth(feed)
    assert teeth.min() > 0.2 - 1e-6 and widths.min() > 0.4 - 1e-6 and depths.max() <= 1.4
    assert hornsim.solve(feed).worst_return_loss_db > 20
    assert hornsim.pattern(feed, 92.5e9).columns["gain_dbi"][0] == pytest.approx(20, abs=0.2)
    workshop = yaml.safe_load((tmp_path / "goals.yaml").read_text())["workshop"]
    assert workshop == {"thinnest_metal": "0.2mm", "narrowest_slot": "0.4mm", "deepest_slot": "1.4mm"}


@pytest.mark.parametrize(
    "asked",
    [{"band": "90GHz", "gain": 19, "input": "WR10"}, {"band": "90GHz", "gain": 16, "kind": "potter", "input": 2.4}],
)
def test_every_length_of_a_horn_of_plates_is_a_stack_of_the_stock(tmp_path, asked):
    feed = hornsim.new(tmp_path, **asked, stock="0.25mm,1mm")
    sheets = np.r_[feed.sections["length_mm"], [block.length for block in feed._merged.transition]] / 0.25
    assert sheets == pytest.approx(sheets.round(), abs=1e-5)
    assert hornsim.solve(feed, tol=1e-2).worst_return_loss_db > 22


@pytest.mark.parametrize(
    ("asked", "words"),
    [
        ({"thinnest_metal": 1}, "need a pitch under.*--kind spline"),
        ({"stock": [1, 2]}, "need a pitch under"),
        ({"deepest_slot": 0.6, "band": "85GHz:95GHz"}, r"--deepest-slot cannot be kept to: this horn needs 0\.9"),
        ({"no_undercuts": True, "band": "55GHz:110GHz"}, "needs ring-loaded slots"),
        ({"stock": 0.2, "kind": "choke", "gain": 9, "band": "90GHz"}, "loose in plates"),
        ({"narrowest_slot": "thin"}, "--narrowest-slot: 'thin'"),
        ({"stock": "0"}, "--stock: "),
    ],
)
def test_limits_that_no_such_horn_keeps_to_are_refused(tmp_path, asked, words):
    with pytest.raises(hornsim.InputError, match=words):
        hornsim.new(tmp_path, **W_BAND | asked)
    assert not list(tmp_path.iterdir())


def test_optimize_follows_new_with_no_typing(hornsim_command, tmp_path):
    new = "new --band 11.7GHz:12.2GHz --taper 12 --angle 20 --input WC80 --thinnest-metal 1"
    assert hornsim_command(new).status == 0
    assert hornsim_command("optimize --jobs 1 --no-plot").status == 0
    report = {(row["figure"], row["limit"]): row for row in table(tmp_path / "optimized" / "report.csv")}
    assert {figure for figure, _ in report} >= {"edge_taper_db", "return_loss_db", "cross_pol_db", "thinnest_metal"}
    assert all(row["met"] == "yes" for row in report.values())


@pytest.mark.parametrize("more", ["--gain 20", "--dish offset --diameter 1m"])
def test_an_earlier_goal_file_is_kept(hornsim_command, write, more):
    earlier = write("goals.yaml", "mine\n")
    done = hornsim_command(f"new --band 12GHz {more}")
    assert done.status == 0 and "is kept" in done.err
    assert earlier.read_text() == "mine\n"


def test_tolerance_takes_the_new_goal_file_unasked_only_once_it_is_edited(hornsim_command, write, tmp_path):
    """So a script that runs new and then tolerance gets the columns that it did with no goal file."""
    assert hornsim_command("new --band 12GHz --gain 19").status == 0
    write("horn.yaml", "frequencies: [12GHz]\noutside: guide\nsections: [{radius: 12, length: 9}]")  # quick to solve
    goals = tmp_path / "goals.yaml"
    has_yield = []
    for text in (goals.read_text(), goals.read_text().replace("min: 20", "min: 21")):
        goals.write_text(text)
        assert hornsim_command("tolerance --samples 2 --jobs 1 --no-plot --radius 0").status == 0
        has_yield.append("met" in table(tmp_path / "tolerance" / "samples.csv")[0])
    assert has_yield == [False, True]
