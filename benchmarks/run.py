"""Prints the tables of docs/performance.md. Each figure is a ratio within this run; leave the machine idle.

python benchmarks/run.py [--old PROGRAM] [feeds] [growth] [paper] [accuracy] [honesty]

The first three parts are the default. `--old` names the `hornsim` of another release, to time the feeds with it too.
"""

import argparse
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

os.environ["OPENBLAS_NUM_THREADS"] = "1"

ROOT = Path(__file__).resolve().parents[1]
CASES = ROOT / "tests" / "data" / "reference"
KU_SWEEP = "10.7e9:14.5e9"
# With these counts the paper's method is still 1e-3 to 5e-3 off.
SWEEPS = (("ku_horn", KU_SWEEP, 300), ("xka_feed", "31.8e9:33.8e9", 534))
ALUMINIUM = "# conductivity: 25000000\n"
LARGE = """outside: flange
sections:
  - {radius: 1.5, length: 3}
  - grooves: {count: 300, pitch: 1, slot: 0.7, radius: {to: 45}, centre: 90GHz, converter: variable_depth}
"""
THIS = (sys.executable, "-m", "hornsim")
SHORT, LONG = 3.0, 30.0  # seconds: a shorter command is not worth a second core, and a longer one is timed once


@dataclass
class Run:
    seconds: float  # of the processor, which other work on the machine disturbs least
    wall: float
    megabytes: float  # the peak of the largest process
    tables: dict[str, int]  # a hash of each


def command(
    *arguments: object, jobs: int = 1, repeats: int = 1, plot: bool = False, program: Sequence[str] = THIS
) -> Run:
    """The quickest of a few runs of a whole command."""
    runs: list[Run] = []
    while not runs or (len(runs) < repeats and runs[0].seconds < LONG):
        with tempfile.TemporaryDirectory() as folder:
            line = [*program, *map(str, arguments), *["--no-plot"] * (not plot), f"--jobs={jobs}", "-o", folder]
            start = time.perf_counter()
            process = subprocess.Popen(line, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
            _, status, usage = os.wait4(process.pid, 0)
            wall, process.returncode = time.perf_counter() - start, os.waitstatus_to_exitcode(status)
            if process.returncode:
                raise SystemExit(f"{' '.join(line)} exited {process.returncode}")
            tables = {path.name: hash(path.read_bytes()) for path in Path(folder).glob("*.csv")}
            megabytes = usage.ru_maxrss / (1e6 if sys.platform == "darwin" else 1e3)
            runs.append(Run(usage.ru_utime + usage.ru_stime, wall, megabytes, tables))
    return min(runs, key=lambda run: run.seconds)


def heading(*names: str) -> None:
    print()
    row(*names)
    row(*["---"] * len(names))


def row(what: str, *figures: str) -> None:
    print(f"| {what} | {' | '.join(figures)} |", flush=True)


def corrugated(folder: str, sections: int) -> Path:
    """A horn of so many sections, with no two radii alike."""
    path = Path(folder) / f"horn_{sections}.yaml"
    grooves = (
        f"count: {sections // 2}, pitch: 3, slot: 2.4, radius: {{to: 47}}, centre: 11.9GHz, converter: variable_depth"
    )
    path.write_text(f"sections: [{{radius: 12, length: 20}}, grooves: {{{grooves}}}]")
    return path


def workloads(folder: Path) -> dict[str, tuple[object, ...]]:
    """Commands by their names in the table."""
    (folder / "large.yaml").write_text(LARGE)
    for case in ("ku_horn_wall", "xka_feed_wall"):
        (folder / f"{case}.csv").write_text(ALUMINIUM + (CASES / case / "sections.csv").read_text())
    ku, ka = (f"--freq={sweep}:201" for _, sweep, _ in SWEEPS)
    return {
        "Ku horn, ideal": ("pattern", CASES / "ku_horn", ku),
        "Ku horn, ideal, with plots": ("pattern", CASES / "ku_horn", ku),
        "Ku horn in aluminium": ("pattern", CASES / "lossy_ku_horn", ku),
        "Ku horn in aluminium, with its outside wall": ("pattern", folder / "ku_horn_wall.csv", ku),
        "X/Ka feed, ideal": ("pattern", CASES / "xka_feed", ka),
        "X/Ka feed in aluminium, with its outside wall": ("pattern", folder / "xka_feed_wall.csv", ka),
        "300 slots, 30 wavelengths across, 21 points": ("pattern", folder / "large.yaml", "--freq=80e9:100e9:21"),
        "Smooth spline horn, 80 to 165 GHz": ("pattern", CASES / "smooth_spline", "--freq=80e9:165e9:201"),
        "Forty disks that stand out, 1 point": ("pattern", CASES / "part_forty_disks_out", "--freq=8.45e9"),
        "`tolerance` of the ideal Ku horn, 200 samples of 21 points": (
            "tolerance",
            CASES / "ku_horn",
            f"--freq={KU_SWEEP}:21",
            "--samples=200",
        ),
    }


def feeds(old: str | None) -> None:
    heading("Work", "Seconds", "MB", "Times its bare algebra", "Gain from two cores", *["Gain over 1.0"] * bool(old))
    with tempfile.TemporaryDirectory() as folder:
        for name, arguments in workloads(Path(folder)).items():
            plot = "plots" in name
            one = command(*arguments, repeats=3, plot=plot)
            cells = [f"{one.seconds:.1f}", f"{one.megabytes:.0f}", "", ""]
            if arguments[0] == "pattern" and not plot and (bare := bare_seconds(*arguments[1:])):
                cells[2] = f"{one.seconds / bare:.1f}"
            if one.seconds > SHORT:
                two = command(*arguments, jobs=2, repeats=3, plot=plot)
                cells[3] = f"{one.wall / two.wall:.1f}" + ", OTHER RESULTS" * (one.tables != two.tables)
            if old:
                cells.append(f"{command(*arguments, repeats=3, plot=plot, program=[old]).seconds / one.seconds:.1f}")
            row(name, *cells)


def bare_seconds(design: object, sweep: object) -> float:
    """In a process of its own, since every command that this one starts would count this one's memory."""
    line = [sys.executable, Path(__file__).with_name("bare_algebra.py"), design, str(sweep).removeprefix("--freq=")]
    return float(subprocess.check_output([*map(str, line)]))


def paper() -> None:
    from accuracy import classical_seconds

    heading("`solve`, 201 points", "Seconds", "The paper's algebra, seconds", "Times faster")
    for case, sweep, modes in SWEEPS:
        arguments = "solve", CASES / case / "sections.csv", f"--freq={sweep}:201"
        # In turns, so that a slow spell of the machine falls on both.
        turns = [(command(*arguments).seconds, 201 * classical_seconds(case, modes)) for _ in range(3)]
        ours, theirs = map(min, zip(*turns, strict=True))
        row(f"`{case}`, against {modes} modes", f"{ours:.1f}", f"{theirs:.0f}", f"{theirs / ours:.0f}")


def growth() -> None:
    heading("Ten times the", "Times the time", "Seconds", "MB")
    horn, sweep = CASES / "ku_horn", f"--freq={KU_SWEEP}"
    with tempfile.TemporaryDirectory() as folder:
        commands = {
            "sections: 120 to 1,200, at 21 points": lambda n: ("pattern", corrugated(folder, 120 * n), f"{sweep}:21"),
            "frequencies: 201 to 2,001": lambda n: ("pattern", horn, f"{sweep}:{200 * n + 1}"),
            "samples: 200 to 2,000": lambda n: ("tolerance", horn, f"{sweep}:21", f"--samples={200 * n}"),
        }
        for name, arguments in commands.items():
            usual, large = command(*arguments(1)), command(*arguments(10))
            seconds = f"{usual.seconds:.1f} to {large.seconds:.1f}"
            row(
                name, f"{large.seconds / usual.seconds:.1f}", seconds, f"{usual.megabytes:.0f} to {large.megabytes:.0f}"
            )


def accuracy() -> None:
    from accuracy import compare_methods

    heading("What", "Result", "Times")
    for case, error, edge, modal in compare_methods(ROOT / "docs" / "figures" / "error_against_time.png"):
        row(
            f"`{case}`, one frequency, both methods within {error:.0e}",
            f"{modal / edge:.0f} times faster",
            f"{edge:.2f} s, {modal:.1f} s",
        )


def honesty() -> None:
    import numpy as np
    from honesty import awkward, errors, radiating, resonant, smooth, wide

    families = {
        "awkward structures": (awkward, 300, (1e-3, 1e-4, 1e-5)),
        "wide structures": (wide, 60, (1e-3, 1e-4, 1e-5)),
        "resonant sweeps": (resonant, 30, (1e-3, 1e-4)),
        "radiating feeds": (radiating, 15, (1e-3, 1e-4)),
        "smooth walls": (smooth, 20, (1e-3,)),
    }
    heading("Problems", "The true error, against the estimate", "and against the tolerance")
    for name, (family, count, tols) in families.items():
        true, estimate, tol = np.concatenate(list(errors(family, count, tols)), axis=1)
        met = estimate <= tol
        row(
            f"{count} {name}, {len(true):,} results, {(~met).sum()} reported as out of reach",
            f"{np.mean(true <= estimate):.2%} within `error`, and the worst {max(true / estimate):.1f} times it",
            f"the worst {max(true[met] / tol[met]):.2f} of `--tol`",
        )


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("parts", nargs="*")
    parser.add_argument("--old", metavar="PROGRAM")
    given = parser.parse_args()
    parts = {
        "feeds": lambda: feeds(given.old),
        "growth": growth,
        "paper": paper,
        "accuracy": accuracy,
        "honesty": honesty,
    }
    if not set(given.parts) <= set(parts):
        parser.error(f"the parts are {', '.join(parts)}")
    for part in given.parts or ("feeds", "growth", "paper"):
        parts[part]()
