"""Sets physical optics beside the antenna solved whole, out to 180°, for docs/whole-antenna.md.

python benchmarks/optics_against_whole.py [KIND ...]

It prints the table, and with every kind it draws docs/figures/optics_against_whole.png. That takes a few minutes.
"""

import os
import sys
import tempfile
import time
import warnings
from pathlib import Path

os.environ["OPENBLAS_NUM_THREADS"] = "1"

import numpy as np
from matplotlib.figure import Figure
from run import CASES, ROOT, heading, row

import hornsim
from hornsim.arrays import RealArray
from hornsim.constants import LIGHT_SPEED
from hornsim.output.plots.style import COLOURS, save

HERTZ = 12e9
WAVELENGTH = LIGHT_SPEED / HERTZ
SIZES = {20: 5.0, 50: 10.0, 100: 15.0}  # wavelengths across the main reflector, and across its subreflector
DRAWN_SIZE = 50
# Each kind's feed, and its dish file.
KINDS = {
    "Prime focus": ("dish_prime", "main: {{diameter: {main}, f_over_d: 0.38, thickness: 2}}\nfeed: {{focus: 0}}"),
    **{
        kind: (
            "dish_cassegrain",
            "main: {{diameter: {main}, f_over_d: 0.35, thickness: 2}}\nfeed: {{focus: -5}}\n"
            f"sub: {{{{kind: {kind.lower()}, magnification: 2.33, diameter: {{sub}}}}}}",
        )
        for kind in ("Cassegrain", "Gregorian")
    },
    "Ring focus": (
        "dish_ring_focus",
        "main: {{diameter: {main}, f_over_d: 0.3, thickness: 2}}\nfeed: {{focus: 0}}\n"
        "sub: {{kind: ring_focus, diameter: {sub}, half_angle: 45deg}}",
    ),
}
DEGREES = np.arange(1800) / 10
SECTOR = 100  # samples, or ten degrees, over which the power is averaged: single lobes move with the least change
ZONES = ((10, 60), (60, 120), (120, 180))  # degrees
FIGURES = ("gain_dbi", "first_sidelobe_db", "cross_pol_db", "antenna_temperature_k")


def solved(kind: str, size: int, model: str) -> tuple[dict[str, float], RealArray, float]:
    """The figures, the gain (2, angles) in the E and H planes, and the processor's seconds."""
    case, text = KINDS[kind]
    with tempfile.TemporaryDirectory() as folder:
        file = Path(folder) / "dish.yaml"
        file.write_text(text.format(main=size * WAVELENGTH, sub=SIZES[size] * WAVELENGTH))
        start = time.process_time()
        found = hornsim.dish(CASES / case / "sections.csv", HERTZ, dish=file, model=model, phi=[0, 90], theta=DEGREES)
    figures = {name: float(values[0]) for name, values in found.columns.items()}
    return figures, np.abs([found.e_plane[0], found.h_plane[0]]) ** 2, time.process_time() - start


def worst_sectors(optics: RealArray, whole: RealArray) -> list[float]:
    """For each zone, the greatest difference in dB between the two in any sector of either plane."""
    means = [gain.reshape(2, -1, SECTOR).mean(axis=2) for gain in (optics, whole)]
    differences = 10 * np.log10(means[0] / means[1])
    starts = DEGREES[::SECTOR]
    return [max(differences[:, (low <= starts) & (starts < high)].ravel(), key=abs) for low, high in ZONES]


def draw(patterns: dict[str, tuple[RealArray, RealArray]]) -> None:
    figure = Figure(figsize=(12, 2.3 * len(patterns)), layout="constrained")
    for panels, (kind, (optics, whole)) in zip(figure.subplots(len(patterns), 2), patterns.items(), strict=True):
        for plane, axes in enumerate(panels):
            for gain, name, colour in zip((whole, optics), ("whole", "optics"), COLOURS, strict=False):
                axes.plot(DEGREES, 10 * np.log10(gain[plane]), color=colour, linewidth=0.7, label=name)
            axes.set(xlim=(0, 180), ylim=(-35, 45), xticks=range(0, 181, 30), ylabel="dBi")
            axes.set_title(f"{kind}, {'EH'[plane]}-plane", loc="left", fontsize="medium")
            axes.grid(alpha=0.3)
    figure.axes[0].legend(frameon=False)
    figure.supxlabel("Degrees from the beam", fontsize="medium")
    save(figure, ROOT / "docs" / "figures" / "optics_against_whole.png")


def main(kinds: list[str]) -> None:
    zones = [f"{low}° to {high}°" for low, high in ZONES]
    heading("Antenna", "Gain", "First sidelobe", "Cross-polar", "Noise (K)", *zones, "Seconds: optics, whole")
    patterns = {}
    for kind in kinds:
        for size in SIZES:
            (ours, optics, quick), (true, whole, slow) = (solved(kind, size, model) for model in ("optics", "whole"))
            gain, *others = [ours[name] - true[name] for name in FIGURES] + worst_sectors(optics, whole)
            cells = [f"{gain:+.2f}", *(f"{value:+.1f}" for value in others), f"{quick:.1f}, {slow:.1f}"]
            row(f"{kind}, {size} λ", *(cell.replace("-", "−") for cell in cells))
            if size == DRAWN_SIZE:
                patterns[kind] = optics, whole
    if len(patterns) == len(KINDS):
        draw(patterns)


if __name__ == "__main__":
    warnings.simplefilter("ignore", hornsim.HornsimWarning)
    main(sys.argv[1:] or list(KINDS))
