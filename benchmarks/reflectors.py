"""Times `dish` by physical optics and solved whole, in units of one `pattern` of the true Ku horn at 201 points.

Each is a whole command on one core, with every figure of dish.csv, and its time is the least of a few runs.

Usage: python benchmarks/reflectors.py [RUNS]
"""

import os
import resource
import subprocess
import sys
import tempfile
from pathlib import Path

REFERENCE = Path(__file__).parents[1] / "tests" / "data" / "reference"
UNIT = ("pattern", REFERENCE / "ku_horn_wall", "--freq=10.7e9:14.5e9:201")
OFFSET = "main: {diameter: 3750, f_over_d: 0.8, clearance: 150}\nfeed: {focus: -5}"
PAIR = """main: {diameter: 3750, focal_length: 2250, offset: 2375}
sub: {kind: gregorian, eccentricity: 0.35, foci: 625, tilt: -12deg, half_angle: 24deg}
feed: {focus: -25}"""
CASSEGRAIN = """main: {diameter: 2500, f_over_d: 0.35, thickness: 2}
sub: {kind: cassegrain, eccentricity: 2.5, diameter: 375}
feed: {focus: -5}"""
MOST_BYTES = 4e9
# The name, the feed, the dish file, --model, --theta, and the most units that it may take. The offset ones are
# 150 wavelengths across.
CASES = (
    ("offset dish, three cuts near the beam", "dish_offset", OFFSET, "optics", "0:3:0.02", 1),
    ("offset dish, three cuts over the whole sphere", "dish_offset", OFFSET, "optics", "0:180:0.05", 4),
    ("offset Gregorian pair", "dish_offset_gregorian", PAIR, "optics", "0:3:0.02", 5),
    ("Cassegrain of 100 wavelengths, solved whole", "dish_cassegrain", CASSEGRAIN, "whole", "0:180:0.05", 30),
)


def seconds(arguments: tuple, folder: str, runs: int) -> float:
    """The least processor time of a command."""
    command = [sys.executable, "-m", "hornsim", *map(str, arguments), "--jobs=1", "--no-plot", "-o", folder]
    times = []
    for _ in range(runs):
        before = sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])
        subprocess.run(command, check=True, capture_output=True, env=os.environ | {"OPENBLAS_NUM_THREADS": "1"})
        times.append(sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2]) - before)
    return min(times)


def main(runs: str = "3") -> int:
    """Gives the exit status."""
    missed = 0
    with tempfile.TemporaryDirectory() as folder:
        unit = seconds(UNIT, folder, int(runs))
        print(f"one unit is {unit:.1f} s")
        dish = Path(folder) / "dish.yaml"
        for name, feed, text, model, theta, most in CASES:
            dish.write_text(text)
            arguments = (
                "dish",
                REFERENCE / feed,
                "--dish",
                dish,
                "--freq=12e9",
                f"--model={model}",
                f"--theta={theta}",
            )
            units = seconds(arguments, folder, int(runs)) / unit
            print(f"{name}: {units:.2f} units (at most {most})", flush=True)
            missed += units > most
    peak = resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss * (1 if sys.platform == "darwin" else 1024)
    print(f"the largest took {peak / 1e9:.2f} GB (at most {MOST_BYTES / 1e9:g})")
    return int(bool(missed) or peak > MOST_BYTES)


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
