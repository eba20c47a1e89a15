"""What a transition costs, and whether finite elements in three dimensions agree with its mode matching.

python benchmarks/transitions.py [sweeps] [fem]

`sweeps` times 201 points of the Ku horn behind each transition, over the bare horn, and fails if one costs more than
it may. `fem` solves each transition both ways at one frequency, which takes minutes and needs hornsim[solid].
"""

import sys
import tempfile
import warnings
from pathlib import Path

from run import CASES, KU_SWEEP, command, row

import hornsim

MOST_MEGABYTES = 4000
SEPTUM_STEPS = ((16, 3), (12.3, 2.6), (7.6, 6.5), (4.4, 6.5), (2, 8.5))  # height and length
SEPTUM = [f"{{square: 16, septum: {{thickness: 1, height: {h}}}, length: {length}}}" for h, length in SEPTUM_STEPS]
STEPS = ["{rectangular: [19.3, 11.8], corner: 2, length: 7.5}", "{rectangular: [20, 16.5], corner: 2, length: 7.3}"]
# Each has a name, its blocks, and how many times the bare horn it may cost.
TRANSITIONS = (
    ("WR75 and two milled steps", ["{rectangular: WR75, length: 5}", *STEPS], 3),
    ("a septum of four steps", [*SEPTUM, "{square: 16, length: 5}"], 10),
)


def sweeps() -> bool:
    bare, sweep = CASES / "ku_horn" / "sections.csv", f"--freq={KU_SWEEP}:201"
    without = command("solve", bare, sweep, repeats=3)
    holds = True
    for name, blocks, allowed in TRANSITIONS:
        with tempfile.TemporaryDirectory() as folder:
            fitted = Path(folder) / "sections.csv"
            fitted.write_text(f"# transition: [{', '.join(blocks)}]\n{bare.read_text()}")
            run = command("solve", fitted, sweep)
        ratio = run.seconds / without.seconds
        row(name, f"{ratio:.1f} times the bare horn, of {allowed} allowed", f"{run.megabytes:.0f} MB")
        holds &= ratio <= allowed and run.megabytes < MOST_MEGABYTES
    return holds


def second_opinions() -> None:
    warnings.simplefilter("ignore")
    for name, blocks, _ in TRANSITIONS:
        with tempfile.TemporaryDirectory() as folder:
            path = Path(folder) / "horn.yaml"
            path.write_text(f"transition: [{', '.join(blocks)}]\nsections: [{{radius: 11.5, length: 5}}]\n")
            default, fem = (hornsim.solve(path, "12GHz", method=method) for method in ("edge", "fem"))
        figures = abs(default.s - fem.s).max(), default.columns["error"][0], fem.columns["error"][0]
        row(name, "apart by {:.1e}; errors {:.1e} and {:.1e}".format(*figures))


if __name__ == "__main__":
    wanted = sys.argv[1:] or ["sweeps"]
    if "fem" in wanted:
        second_opinions()
    sys.exit("sweeps" in wanted and not sweeps())
