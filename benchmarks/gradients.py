"""What all the derivatives of a horn cost, beside one `pattern` of it: python benchmarks/gradients.py"""

import os
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np

FIGURES = "--figure return_loss_db --figure cross_pol_db --figure gain_dbi"
TRUE_MODEL = "conductivity: aluminium\noutside: {wall: 3}\n"


def horn(depths: int, radii: int, slots: int, model: str) -> str:
    """A Ku horn whose first slots' depths, and the points of its profile, are parameters."""
    drawn = np.interp(range(slots), [0, 10, slots], [10.5, 7.2, 6.5]).round(3).tolist()
    profile = np.hypot(12, np.linspace(0, 45, radii)).round(3).tolist()
    depth = [f"'depths[{n + 1}]'" if n < depths else str(drawn[n]) for n in range(slots)]
    return (
        f"{model}parameters: {{depths: {drawn[:depths]}, radii: {profile}}}\n"
        "sections:\n  - {radius: 12, length: 20}\n"
        f"  - grooves: {{count: {slots}, pitch: 3, slot: 2.4, radius: {{through: radii}},\n"
        f"      depth: [{', '.join(depth)}]}}\n"
    )


def seconds(command: str, folder: Path) -> float:
    """Of the processor, for a whole command on one core: the least of two runs."""
    times = []
    for _ in range(2):
        before = os.times()
        line = [sys.executable, "-m", "hornsim", *command.split(), "--jobs", "1", "--no-plot"]
        done = subprocess.run(line, cwd=folder, check=False, capture_output=True)
        assert done.returncode in (0, 3), done.stderr
        times.append(sum(os.times()[2:4]) - sum(before[2:4]))
    return min(times)


def main() -> None:
    print("| Horn | Parameters | Frequencies | `pattern`, s | `gradient`, s | Ratio |\n|---|---|---|---|---|---|")
    cases = [("ideal", 32, 8, 60), ("ideal", 100, 100, 100), ("true", 32, 8, 60)]
    with tempfile.TemporaryDirectory() as name:
        for model, depths, radii, slots in cases:
            Path(name, "horn.yaml").write_text(horn(depths, radii, slots, TRUE_MODEL * (model == "true")))
            for count, band in ((1, "12GHz"), (21, "10.7GHz:14.5GHz:21")):
                one = seconds(f"pattern horn.yaml --freq {band}", Path(name))
                every = seconds(f"gradient horn.yaml --freq {band} {FIGURES}", Path(name))
                cells = (
                    f"{slots} slots, {model}",
                    depths + radii,
                    count,
                    f"{one:.2f}",
                    f"{every:.2f}",
                    f"{every / one:.1f}",
                )
                print("|", " | ".join(map(str, cells)), "|", flush=True)


if __name__ == "__main__":
    main()
