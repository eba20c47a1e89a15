"""What a probe's sweep costs beside one frequency, and its memory.

python benchmarks/probe.py
"""

from run import ROOT, command, row

CAN = ROOT / "geometries" / "probe_can"

if __name__ == "__main__":
    one, sweep = (command("solve", CAN, f"--freq={points}") for points in ("1296MHz", "1200MHz:1380MHz:21"))
    row(
        "`probe_can`, 21 points from 1200 to 1380 MHz",
        f"{sweep.seconds / one.seconds:.1f} times one point, which takes {one.seconds:.0f} s",
        f"{sweep.megabytes:.0f} MB",
    )
