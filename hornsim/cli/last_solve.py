"""The frequencies that `pattern` and `fields` take when none are given."""

import csv
from pathlib import Path
from typing import TYPE_CHECKING

from hornsim.cli.console import note

if TYPE_CHECKING:
    from hornsim.api.feed import Feed


def default_frequencies(feed: "Feed", folder: Path, few: int) -> list[float] | None:
    """The frequencies of the last solve in `folder` if there are at most `few`, or else the design's. It says which."""
    from hornsim.api.provenance import solved_design

    solved = _solved_frequencies(folder / "sparams.csv")
    own = feed.frequencies.tolist()
    if solved and (other := solved_design(folder, feed)):
        note(f"note: the last solve in {folder} was of another design ({other}), so its frequencies are not used")
        solved = []
    if 0 < len(solved) <= few:
        chosen = solved
        origin = f"those of the last solve in {folder}"
    elif own:
        chosen = own
        origin = "the design's own"
    elif solved:
        chosen = [solved[0], solved[len(solved) // 2], solved[-1]]
        origin = f"the ends and middle of the last solve in {folder}"
    else:
        return None
    shown = ", ".join(f"{hertz / 1e9:.7g}" for hertz in chosen)
    shown = shown if len(chosen) <= 4 else f"{len(chosen):,} from {chosen[0] / 1e9:.7g} to {chosen[-1] / 1e9:.7g}"
    note(f"note: no --freq, so the frequencies are {origin}: {shown} GHz")
    return chosen


def _solved_frequencies(path: Path) -> list[float]:
    """The frequencies in a sparams.csv. A file that has been changed past reading counts as none."""
    try:
        with path.open(encoding="utf-8-sig", newline="") as file:
            frequencies = sorted({float(row["freq_hz"]) for row in csv.DictReader(file)})
    except (OSError, ValueError, KeyError, TypeError, csv.Error):
        return []
    return frequencies if all(1e6 <= hertz <= 1e15 for hertz in frequencies) else []
