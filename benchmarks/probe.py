"""What finite elements in three dimensions cost: a probe's sweep beside one frequency, and a side arm in two bands.

python benchmarks/probe.py
"""

import tempfile
from pathlib import Path

from run import ROOT, command, row

CAN = ROOT / "geometries" / "probe_can"
ARM = """outside: guide
conductivity: aluminium
transition:
  - {rectangular: WR28, length: 3}
  - {radius: 3.6, length: 3}
  - side_arm: {rectangular: WR112, back: 20, front: 25}
sections: [{radius: 11.5, length: 10}]
"""
TUBE = "sections: [{radius: 4.2, bore: 3.6, length: 10}]"

if __name__ == "__main__":
    one, sweep = (command("solve", CAN, f"--freq={points}") for points in ("1296MHz", "1200MHz:1380MHz:21"))
    row(
        "`probe_can`, 21 points from 1200 to 1380 MHz",
        f"{sweep.seconds / one.seconds:.1f} times one point, which takes {one.seconds:.0f} s",
        f"{sweep.megabytes:.0f} MB",
    )
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "horn.yaml").write_text(ARM)
        Path(folder, "rod.yaml").write_text(TUBE)
        for band in ("8.4GHz:8.5GHz:11", "33.6GHz:33.8GHz:11"):
            run = command("solve", folder, f"--freq={band}")
            row(f"A WR112 side arm, {band}", f"{run.seconds:.0f} s", f"{run.megabytes:.0f} MB")
