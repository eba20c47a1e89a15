"""Draws the figures of the README and the manual, and prints the tables that go with them."""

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


def rod_off_centre(scratch: Path) -> None:
    """The cuts of `lc_feed` with its rod centred and off centre, and its figures against the offset."""
    for name in ("horn.yaml", "rod.yaml"):
        (scratch / name).write_text((GEOMETRIES / "lc_feed" / name).read_text())
    horn = (scratch / "horn.yaml").read_text()
    figure = Figure(figsize=(9, 4), layout="constrained")
    planes = dict(zip(("H-plane", "E-plane"), figure.subplots(1, 2, sharey=True), strict=True))
    print("| Offset | Gain (dBi) | Squint (°) | Cross-polar (dB) | `error` |")
    print("|---|---|---|---|---|")
    cases = {"centred": None, "2 mm along x": [2, 0], "2 mm along y": [0, 2]}
    for (label, offset), colour in zip(cases.items(), COLOURS, strict=False):
        deviation = f"deviations: [{{of: disk-on-rod, offset: {offset}}}]" if offset else ""
        (scratch / "horn.yaml").write_text(f"{horn}\n{deviation}")
        found = hornsim.pattern(scratch, 5.01e9, tol=3e-2)
        theta = np.concatenate([-found.theta[::-1], found.theta])
        for number, (name, axes) in enumerate(planes.items()):
            along_theta, along_phi = found.field(np.abs(theta), 90 * number + 180 * (theta < 0))[0]
            fields = (along_phi, along_theta) if name == "H-plane" else (along_theta, along_phi)
            for field, style, kind in zip(fields, ("-", "--"), ("co-polar", "cross-polar"), strict=True):
                level = 20 * np.log10(np.abs(field) + 1e-9)
                axes.plot(theta, level, style, color=colour, linewidth=1.3, label=f"{label}, {kind}")
            axes.set(title=f"lc_feed, 5.01 GHz, {name}", xlabel="θ (°)", xlim=(-60, 60), ylim=(-30, 25))
        columns = found.columns
        names = "gain_dbi", "squint_deg", "cross_pol_db", "error"
        print(f"| {label} |", " | ".join(f"{columns.get(name, [0])[0]:.4g}" for name in names), "|", flush=True)
    for axes in figure.axes:
        axes.grid(alpha=0.3)
    figure.axes[0].set_ylabel("Gain (dBi)")
    figure.legend(*figure.axes[0].get_legend_handles_labels(), loc="outside lower center", ncols=3, frameon=False)
    save(figure, DOCS / "figures" / "rod_off_centre.png")


if __name__ == "__main__":
    warnings.simplefilter("ignore", hornsim.HornsimWarning)
    with tempfile.TemporaryDirectory() as folder:
        radiation_models(Path(folder))
        rod_off_centre(Path(folder))
    hornsim.fields(GEOMETRIES / "dss13", 33.7e9).draw(DOCS / "figures" / "dss13_fields.png")
