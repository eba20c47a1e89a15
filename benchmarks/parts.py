"""What parts cost: a 201-point sweep of the Ku horn with a lens or a window, over that of the bare horn.

python benchmarks/parts.py [fem]        With `fem`, also against --method fem, which takes minutes.
"""

import sys
import tempfile
from pathlib import Path

from run import CASES, KU_SWEEP, command

LENS = "{eps_r: 2.08, outline: [[200, 0], [220, 0], {via: [215, 25]}, [200, 50]]}"
WINDOW = "{eps_r: 2.53, outline: [[206, 0], [208, 0], {via: [206.5, 27]}, [202, 54], [200, 54], {via: [204.5, 27]}]}"
FEEDS = (("lens on a flange", "ku_horn_flange", LENS), ("curved window on a wall", "ku_horn_wall", WINDOW))


def main() -> None:
    sweep = f"--freq={KU_SWEEP}:201"
    for name, case, part in FEEDS:
        with tempfile.TemporaryDirectory() as folder:
            bare, fitted = CASES / case / "sections.csv", Path(folder) / "sections.csv"
            fitted.write_text(f"# parts: [{part}]\n{bare.read_text()}")
            without, run = command("solve", bare, sweep), command("solve", fitted, sweep)
            print(f"{name}: {run.seconds / without.seconds:.1f} times the bare horn, in {run.megabytes:.0f} MB")
            if "fem" in sys.argv[1:]:
                whole = command("solve", fitted, sweep, "--method=fem")
                print(f"  --method fem: {whole.seconds / run.seconds:.1f} times that, in {whole.megabytes:.0f} MB")


if __name__ == "__main__":
    main()
