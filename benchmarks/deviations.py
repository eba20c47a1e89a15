"""What deviations cost, beside the same command on the round feed: python benchmarks/deviations.py [CASE...]"""

import shutil
import sys
import tempfile
from pathlib import Path

from gradients import seconds

GEOMETRIES = Path(__file__).resolve().parent.parent / "geometries"
KU_SWEEP = "--freq 10.7GHz:14.5GHz:201"
PLATES = [[0.01 * (-1) ** number, 0.0] for number in range(60)]

# A design, a command, and what is added to its horn file and to the command.
CASES = {
    "rod": ("lc_feed", "pattern --freq 5.01GHz", "{of: disk-on-rod, offset: [0.2, 0]}", ""),
    "plate": ("ku_horn", f"pattern {KU_SWEEP}", "{of: wall, between: [20, 23], offset: [0.02, 0]}", ""),
    "stack": (
        "ku_horn",
        f"pattern {KU_SWEEP}",
        f"{{of: wall, between: [aperture - 180, aperture], plates: 60, offset: {PLATES}}}",
        "",
    ),
    "tolerance": ("ku_horn", "tolerance --freq 10.7GHz:14.5GHz:5 --samples 100", "", "--plate-concentricity 0.01"),
}


def main(names: list[str]) -> None:
    print("| Case | Command | Round, s | With deviations, s | Ratio |\n|---|---|---|---|---|")
    for name in names or CASES:
        design, command, deviation, options = CASES[name]
        with tempfile.TemporaryDirectory() as scratch:
            folder = Path(shutil.copytree(GEOMETRIES / design, Path(scratch, design)))
            perfect = seconds(command, folder)
            if deviation:
                with (folder / "horn.yaml").open("a") as horn:
                    horn.write(f"\ndeviations: [{deviation}]\n")
            deviated = seconds(f"{command} {options}", folder)
        print(f"| {name} | `{command}` | {perfect:.1f} | {deviated:.1f} | {deviated / perfect:.1f} |", flush=True)


if __name__ == "__main__":
    main(sys.argv[1:])
