"""Prints the tables of docs/performance.md. Each figure is a ratio within this run; leave the machine idle.

python benchmarks/run.py [speed] [sections] [frequencies] [jobs] [imports] [pattern] [wall] [floor]
                         [accuracy] [honesty]
"""

import os
import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path

os.environ["OPENBLAS_NUM_THREADS"] = "1"

ROOT = Path(__file__).resolve().parents[1]
CASES = ROOT / "tests" / "data" / "reference"
KU_SWEEP = "10.7e9:14.5e9"
# With these counts the paper's method is still 1e-3 to 5e-3 off.
SWEEPS = (("ku_horn", KU_SWEEP, 300), ("xka_feed", "31.8e9:33.8e9", 534))


@dataclass
class Run:
    seconds: float
    megabytes: float  # the peak of the largest process
    files: dict[str, bytes]


def command(*arguments: object, jobs: int = 1, repeats: int = 1) -> Run:
    """The quickest of a few runs of a whole command."""
    runs = []
    for _ in range(repeats):
        with tempfile.TemporaryDirectory() as folder:
            line = [sys.executable, "-m", "hornsim", *map(str, arguments), "--no-plot", f"--jobs={jobs}", "-o", folder]
            start = time.perf_counter()
            process = subprocess.Popen(line, stdout=subprocess.DEVNULL)
            _, status, usage = os.wait4(process.pid, 0)
            seconds, process.returncode = time.perf_counter() - start, os.waitstatus_to_exitcode(status)
            if process.returncode:
                raise SystemExit(f"{' '.join(line)} exited {process.returncode}")
            files = {path.name: path.read_bytes() for path in Path(folder).iterdir()}
            runs.append(Run(seconds, usage.ru_maxrss / (1e6 if sys.platform == "darwin" else 1e3), files))
    return min(runs, key=lambda run: run.seconds)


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


def speed() -> None:
    from accuracy import classical_seconds, modal_seconds

    for case, sweep, modes in SWEEPS:
        # In turns, so that a slow spell of the machine falls on all three.
        turns = [
            (
                command("solve", CASES / case / "sections.csv", f"--freq={sweep}:201", repeats=2).seconds,
                classical_seconds(case, modes),
                modal_seconds(case, float(sweep.split(":")[1]), modes),
            )
            for _ in range(4)
        ]
        whole, classical, modal = map(min, zip(*turns, strict=True))
        rivals = {f"the paper's algebra with {modes} modes": classical, f"`--method modal --modes {modes}`": modal}
        for name, each in rivals.items():
            ratio = 201 * each / whole
            row(
                f"`{case}`, 201 points, against {name}",
                f"{ratio:.0f} times faster",
                f"{whole:.2f} s, {201 * each:.0f} s",
            )


def sections() -> None:
    with tempfile.TemporaryDirectory() as folder:
        few, many = (command("solve", corrugated(folder, n), f"--freq={KU_SWEEP}:51") for n in (400, 4000))
    figures = f"{many.seconds / few.seconds:.1f} times the time, {many.megabytes:.0f} MB"
    row("4,000 sections against 400, 51 points", figures, f"{many.seconds:.1f} s, {few.seconds:.1f} s")


def frequencies() -> None:
    few, many = (command("solve", CASES / "ku_horn", f"--freq={KU_SWEEP}:{n}") for n in (10_000, 100_000))
    more_files = (sum(map(len, many.files.values())) - sum(map(len, few.files.values()))) / 1e6
    figures = f"{many.megabytes - few.megabytes:.0f} MB more memory, for {more_files:.0f} MB more results"
    row("`ku_horn`, 100,000 points against 10,000", figures, f"{many.seconds:.1f} s, {few.seconds:.1f} s")


def jobs() -> None:
    with tempfile.TemporaryDirectory() as folder:
        work = {
            "4,000 sections": (corrugated(folder, 4000), f"--freq={KU_SWEEP}:51"),
            "`xka_feed`, 801 points": (CASES / "xka_feed" / "sections.csv", "--freq=27e9:35e9:801"),
        }
        for name, arguments in work.items():
            one, two = (command("solve", *arguments, jobs=count) for count in (1, 2))
            figures = (
                f"{one.seconds / two.seconds:.2f} times faster, {'same' if one.files == two.files else 'OTHER'} files"
            )
            row(f"`--jobs 2` against 1, {name}", figures, f"{two.seconds:.1f} s, {one.seconds:.1f} s")


def imports() -> None:
    with tempfile.TemporaryDirectory() as folder:
        for arguments in (["--help"], ["merge", str(ROOT / "geometries" / "xka_feed"), "-o", f"{folder}/sections.csv"]):
            start = time.perf_counter()
            ran = subprocess.run(
                [sys.executable, "-X", "importtime", "-m", "hornsim", *arguments], capture_output=True, check=True
            )
            heavy = [name for name in ("scipy", "matplotlib") if name.encode() in ran.stderr]
            row(
                f"`hornsim {arguments[0]}`",
                f"imports {' and '.join(heavy) or 'neither scipy nor matplotlib'}",
                f"{time.perf_counter() - start:.2f} s",
            )


def pattern() -> None:
    for case, sweep, _ in SWEEPS:
        solve, far = (
            command(name, CASES / case / "sections.csv", f"--freq={sweep}:201", repeats=5).seconds
            for name in ("solve", "pattern")
        )
        row(
            f"`pattern` against `solve`, `{case}`, 201 points",
            f"{far / solve:.2f} times the time",
            f"{far:.2f} s, {solve:.2f} s",
        )


def wall() -> None:
    plain, walled = (
        command("pattern", CASES / case, f"--freq={KU_SWEEP}:21", repeats=5).seconds
        for case in ("ku_horn", "ku_horn_wall")
    )
    row(
        "`ku_horn` with its outside wall against none, 21 points",
        f"{walled / plain:.1f} times the time",
        f"{walled:.2f} s, {plain:.2f} s",
    )


def floor() -> None:
    from accuracy import elimination_against_floor

    for case, sweep, _ in SWEEPS:
        unknowns, ours, bare = elimination_against_floor(case, *map(float, sweep.split(":")))
        row(
            f"`{case}`, a junction of {unknowns:.0f} unknowns against LAPACK's solve alone",
            f"{ours / bare:.1f} times the time",
            f"{1e6 * ours:.0f} µs, {1e6 * bare:.0f} µs",
        )


def accuracy() -> None:
    from accuracy import compare_methods

    for case, error, edge, modal in compare_methods(ROOT / "docs" / "figures" / "error_against_time.png"):
        row(
            f"`{case}`, one frequency, both methods within {error:.0e}",
            f"{modal / edge:.0f} times faster",
            f"{edge:.2f} s, {modal:.1f} s",
        )


def honesty() -> None:
    import numpy as np
    from honesty import awkward, errors, radiating, resonant, smooth

    families = {
        "awkward structures": (awkward, 300, (1e-3, 1e-4, 1e-5)),
        "resonant sweeps": (resonant, 30, (1e-3, 1e-4)),
        "radiating feeds": (radiating, 15, (1e-3, 1e-4)),
        "smooth walls": (smooth, 40, (1e-3,)),
    }
    for name, (family, count, tols) in families.items():
        true, estimate, tol = np.concatenate(list(errors(family, count, tols)), axis=1)
        met = estimate <= tol
        row(
            f"{count} {name}, {len(true):,} results, {(~met).sum()} reported as out of reach",
            f"{np.mean(true <= estimate):.2%} within `error`, and the worst {max(true / estimate):.1f} times it",
            f"the worst {max(true[met] / tol[met]):.2f} of `--tol`",
        )


if __name__ == "__main__":
    parts = {
        part.__name__: part
        for part in (sections, frequencies, jobs, imports, pattern, wall, speed, floor, accuracy, honesty)
    }
    if not set(sys.argv[1:]) <= set(parts):
        raise SystemExit(__doc__)
    row("What", "Result", "Times")
    row("---", "---", "---")
    for name in sys.argv[1:] or parts:
        parts[name]()
