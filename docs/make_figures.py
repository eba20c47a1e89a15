"""Draws the figures of the README and docs/radiation.md, and prints the table that goes with them."""

import tempfile
import warnings
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

import hornsim
from hornsim.output.plots.style import COLOURS, save

DOCS = Path(__file__).resolve().parent
GEOMETRIES = DOCS.parent / "geometries"
MODELS = {"aperture model": "", "flange": "outside: flange\n", "outside wall": "outside: {wall: 2}\n"}
FEEDS = {"choke_feed": 1.42e9, "potter_horn": 8.45e9, "ku_horn": 12.5e9}


def radiation_models(scratch: Path) -> None:
    figure = Figure(figsize=(11, 4), layout="constrained")
    print("| Feed | Model | Return loss (dB) | Gain (dBi) | Cross-polar within the −10 dB cone (dB) |")
    print("|---|---|---|---|---|")
    for axes, (name, hertz) in zip(figure.subplots(1, 3, sharey=True), FEEDS.items(), strict=True):
        lines = (GEOMETRIES / name / "horn.yaml").read_text().splitlines(keepends=True)
        for (model, outside), colour in zip(MODELS.items(), COLOURS[2::-1], strict=True):
            (scratch / "horn.yaml").write_text(
                outside + "".join(line for line in lines if not line.startswith("outside"))
            )
            found, loss = hornsim.pattern(scratch, hertz), hornsim.solve(scratch, hertz).columns["return_loss_db"][0]
            for sign, style, label in ((1, "-", "co-polar"), (-1, "--", "cross-polar")):
                level = 20 * np.log10(np.abs(found.e_plane + sign * found.h_plane)[0] / 2 + 1e-9)
                axes.plot(found.theta, level, style, color=colour, linewidth=1.3, label=f"{model}, {label}")
            gain, cross = (found.columns[column][0] for column in ("gain_dbi", "cone_cross_pol_db"))
            print(f"| `{name}` | {model} | {f'{loss:.1f}' if loss < 100 else 'none'} | {gain:.2f} | {cross:.1f} |")
        axes.set(
            title=f"{name}, {hertz / 1e9:g} GHz",
            xlabel="θ (°)",
            xlim=(0, 180),
            xticks=range(0, 181, 30),
            ylim=(-45, 22),
        )
        axes.grid(alpha=0.3)
    figure.axes[0].set_ylabel("Gain at φ = 45° (dBi)")
    figure.legend(*figure.axes[0].get_legend_handles_labels(), loc="outside lower center", ncols=3, frameon=False)
    save(figure, DOCS / "figures" / "radiation_models.png")


if __name__ == "__main__":
    warnings.simplefilter("ignore", hornsim.HornsimWarning)
    with tempfile.TemporaryDirectory() as folder:
        radiation_models(Path(folder))
    hornsim.fields(GEOMETRIES / "dss13", 33.7e9).draw(DOCS / "figures" / "dss13_fields.png")
