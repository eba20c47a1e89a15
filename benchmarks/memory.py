"""Memory: the estimate over the true peak of some heavy set-ups.

python benchmarks/memory.py
"""

import resource
import sys
import tempfile
import warnings
from multiprocessing import get_context
from pathlib import Path

from run import CASES, row

import hornsim
from hornsim.api.feed import structure_and_frequencies
from hornsim.constants import WAVENUMBER_PER_HZ
from hornsim.solver.blocks.band import make_band
from hornsim.solver.blocks.levels import LEVELS
from hornsim.solver.resources.memory import MemoryNeed
from hornsim.solver.scattering import Options
from hornsim.solver.setup import Problem, Setup
from hornsim.solver.solve import scatter_at
from hornsim.workers.memory import PROCESS_BYTES

GROOVES = "grooves: {count: 100, pitch: 1, slot: 0.7, radius: {to: 45}, centre: 90GHz, converter: variable_depth}"
# A reference case or a horn file's text, its frequencies, and a level.
HEAVY = {
    "100 slots, 30 wavelengths across": (f"sections: [{{radius: 1.5, length: 3}}, {GROOVES}]", "80e9:100e9:21", 2),
    "a flange 93 wavelengths across": (
        "outside: flange\nsections: [{radius: 10, length: 3}, {radius: 140, length: 3}]",
        "98e9:100e9:3",
        2,
    ),
    "a pinhole": (
        "sections: [{radius: 20, length: 3}, {radius: 0.002, length: 1}, {radius: 20, length: 3}]",
        "1e10",
        3,
    ),
    "a smooth cone": ("sections: [{radius: 2, length: 3}, cone: {to: 25, length: 40}]", "90e9:100e9:9", 2),
    "the X/Ka feed with its wall": (CASES / "xka_feed_wall", "33e9", 5),
    "forty disks that stand out": (CASES / "part_forty_disks_out", "8.45e9", 3),
    "a sweep of a small dish": (CASES / "part_small_dish", "11e9:13e9:21", 3),
}


def estimate_and_peak(path: Path, frequencies: str, number: int) -> tuple[float, float]:
    """In bytes. It needs a process of its own."""
    warnings.simplefilter("ignore")
    (structure, hertz), level = structure_and_frequencies(hornsim.load(path), [frequencies]), LEVELS[number - 1]
    estimate = MemoryNeed(
        Setup(Problem(structure, make_band(hertz * WAVENUMBER_PER_HZ, level.terms), level))
    ).peak_bytes
    scatter_at(structure, hertz, Options(), level)
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * (1 if sys.platform == "darwin" else 1024)
    return PROCESS_BYTES + estimate, peak


def estimates(folder: str) -> None:
    for name, (design, *settings) in HEAVY.items():
        if isinstance(design, str):
            (Path(folder) / "horn.yaml").write_text(design)
            design = Path(folder) / "horn.yaml"
        with get_context("spawn").Pool(1) as pool:
            estimate, peak = pool.apply(estimate_and_peak, (design, *settings))
        row(name, f"{peak / 1e6:.0f} MB", f"estimate {estimate / peak:.2f} times that")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        estimates(scratch)
