"""Draws the picture of docs/validation.md, and prints its tables."""

import sys
import warnings
from collections import defaultdict
from pathlib import Path
from typing import NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

import hornsim
from hornsim.output.plots.style import COLOURS, save

DOCS = Path(__file__).resolve().parent
sys.path.insert(0, str(DOCS.parent / "tests"))
import published  # noqa: E402
import references  # noqa: E402

KINDS = {"lossy": "Wall loss", "smooth": "Smooth walls", "part": "Parts", "order": "Other orders"}


class Case(NamedTuple):
    """The largest differences from one finite-element case."""

    waves: float
    claimed: float  # `error`
    uncertainty: float  # the reference's own
    far_field: float  # over its peak; NaN where it has none
    heat: float  # over the reference's; NaN where it has none


def kind_of(name: str) -> str:
    if name.split("_")[0] in KINDS:
        return KINDS[name.split("_")[0]]
    return "Flange, outside wall" if name.endswith(("_flange", "_wall")) else "Steps and grooves"


def far_fields(name: str, mode: str) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The angles, and (frequencies, angles, 2) the reference's E- and H-plane and hornsim's."""
    expected = references.reference_pattern(name)
    hertz, angles = (sorted(set(values)) for values in zip(*expected, strict=True))
    found = hornsim.pattern(references.REFERENCE / name, hertz, theta=f"0:{angles[-1]}:1", mode=mode)
    wanted = np.array([[expected[frequency, angle] for angle in found.theta] for frequency in hertz])
    return found.theta, wanted, np.stack([found.e_plane, found.h_plane], axis=2)


def compared(name: str) -> Case:
    facts, folder = references.facts(name), references.REFERENCE / name
    mode, far_field = facts.get("mode", "TE11"), np.nan
    found = hornsim.solve(folder, references.reference_frequencies(name), mode=mode)
    if (folder / "pattern.csv").exists():
        _, wanted, ours = far_fields(name, mode)
        far_field = np.abs(ours - wanted).max() / np.abs(wanted).max()
    heat = abs(found.columns["dissipated"][0] / (facts.get("dissipated") or np.nan) - 1)
    waves = references.reference_error(name, found)
    return Case(waves, found.columns["error"].max(), facts["uncertainty"], far_field, heat)


def print_cases(kinds: dict[str, list[Case]]) -> None:
    print(
        "\n| Kind | Cases | Within `error` | Waves | Far field | Heat | The reference's uncertainty |\n"
        + "|---" * 7
        + "|"
    )
    for kind, cases in kinds.items():
        worst = Case(*np.fmax.reduce(cases))
        covered = sum(case.waves <= case.claimed + case.uncertainty for case in cases)
        cells = [f"{worst.waves:.0e}", f"{worst.far_field:.0e}", f"{worst.heat:.2%}", f"{worst.uncertainty:.0e}"]
        cells = ["" if "nan" in cell else cell.replace("e-0", "e-") for cell in cells]
        print(f"| {kind} | {len(cases)} | {covered} | {' | '.join(cells)} |")


def print_rows(source: str, rows: list[published.Row]) -> None:
    """Each of hornsim's figures has as many places as the source's, and a small whole number gets one."""
    print(f"\n| | {source} | hornsim |\n|---|---|---|")
    for figure, theirs, ours in rows:
        places = max(len(f"{part:.7g}".partition(".")[2]) for part in (theirs.real, theirs.imag))
        cells = f"{theirs:.{places}f} | {ours:.{places or int(abs(theirs) < 100)}f}"
        print(f"| {figure} | {cells.replace('-', '−')} |")


def print_polariser() -> None:
    print()
    for depth, theirs in published.FLATS_CUTOFFS.items():
        print(f"Flats {depth} deep: cutoffs {np.round(published.flats_cutoffs(depth), 3)} GHz, by HFSS {theirs}")
    leakage, return_loss = published.polariser(list(np.linspace(210e9, 270e9, 7)))
    print(f"The polariser: leakage {leakage.round(3)}, return loss {return_loss.round(1)} dB")


def print_alma() -> None:
    found = hornsim.pattern(published.alma_horn(), published.ALMA_HERTZ).columns
    rows = [
        *published.ALMA_MEASURED.items(),
        ("directivity_dbi", ("Directivity by HFSS (dBi)", published.ALMA_HFSS_DBI)),
    ]
    heads = (f"{hertz / 1e9:g} GHz: theirs | hornsim" for hertz in published.ALMA_HERTZ)
    print(f"\n| | {' | '.join(heads)} |\n" + "|---" * 7 + "|")
    for column, (figure, values) in rows:
        places = 2 if values is published.ALMA_HFSS_DBI else 1
        cells = (f"{value:.{places}f}" for pair in zip(values, found[column], strict=True) for value in pair)
        print(f"| {figure} | {' | '.join(cells).replace('-', '−')} |")


def draw_alma(gain: Axes, width: Axes) -> None:
    found = hornsim.pattern(published.alma_horn(), "31.3GHz:45GHz:70", theta="0:90:30")
    ghz, theirs = found.frequencies / 1e9, np.array(published.ALMA_HERTZ) / 1e9
    gain.plot(ghz, found.columns["directivity_dbi"], color=COLOURS[0], label="hornsim")
    gain.plot(theirs, published.ALMA_MEASURED["directivity_dbi"][1], "ko", markersize=5, label="measured")
    gain.plot(theirs, published.ALMA_HFSS_DBI, "kx", markersize=7, label="HFSS")
    gain.set(title="A corrugated horn: directivity", xlabel="Frequency (GHz)", ylabel="Directivity (dBi)")
    for plane, colour in zip("eh", COLOURS, strict=False):
        width.plot(ghz, found.columns[f"beamwidth_10db_{plane}_deg"], color=colour, label=f"{plane.upper()}-plane")
    width.plot(theirs, published.ALMA_MEASURED["beamwidth_10db_e_deg"][1], "ko", markersize=5, label="measured")
    width.set(title="The same horn: beamwidth", xlabel="Frequency (GHz)", ylabel="−10 dB width (°)")


def draw_can(axes: Axes) -> None:
    body = published.CAN.splitlines()[1]
    models = {"outside wall": body, "flange": "outside: flange", "no outside": ""}
    for (label, outside), colour in zip(models.items(), COLOURS, strict=False):
        beam = published.run(hornsim.pattern, published.CAN.replace(body, outside), 2.5e9, theta="0:80:1")
        axes.plot(beam.theta, published.decibels(beam.h_plane[0] / beam.h_plane[0, 0]), color=colour, label=label)
    axes.errorbar(*zip(*published.CAN_H_PLANE.items(), strict=True), 0.3, fmt="ko", markersize=4, label="measured")
    axes.set(title="An open can: H-plane, 2.5 GHz", xlabel="θ (°)", ylabel="Level (dB)", xlim=(0, 80), ylim=(-18, 1))


def draw_cone(axes: Axes) -> None:
    theta, wanted, ours = far_fields("smooth_cone_wall", "TE11")
    for plane, name in enumerate("EH"):
        axes.plot(theta, published.decibels(ours[-1, :, plane]), color=COLOURS[plane], label=f"{name}-plane")
    points = theta[::4].repeat(2), published.decibels(wanted[-1, ::4]).ravel()
    axes.plot(*points, "ko", markersize=2.5, label="finite elements")
    axes.set(title="A smooth cone with its outside wall", xlabel="θ (°)", ylabel="Gain (dBi)", xticks=range(0, 181, 30))


def draw_errors(axes: Axes, kinds: dict[str, list[Case]]) -> None:
    for (kind, cases), colour, marker in zip(kinds.items(), COLOURS, "os^vDP", strict=True):
        allowed, waves = zip(*((case.claimed + case.uncertainty, case.waves) for case in cases), strict=True)
        axes.loglog(allowed, np.maximum(waves, 1e-7), marker, color=colour, markersize=4, label=kind)
    axes.axline((1e-5, 1e-5), (1e-4, 1e-4), color="k", linewidth=0.8)
    axes.set(
        title="Every finite-element case",
        xlabel="hornsim's error estimate + the reference's",
        ylabel="Largest difference in any wave",
        ylim=(7e-8, 2e-2),
    )


def main() -> None:
    print_alma()
    print_rows("Measured", published.can())
    print_rows("HFSS", [row for filling in published.FILLINGS for row in published.cavity(filling)])
    print_polariser()
    print_rows("FEKO", published.step())
    print_rows("CST", published.cone())
    print_rows("GRASP", published.offset_paraboloid())
    print_rows("Exact", [row for ka in published.PIPES for row in published.pipe(ka)])
    kinds = defaultdict(list)
    for path in sorted(references.REFERENCE.glob("*/case.json")):
        if not path.parent.name.startswith(("dish", "off")):
            kinds[kind_of(path.parent.name)].append(compared(path.parent.name))
    print_cases(kinds)
    figure = Figure(figsize=(12, 7.6), layout="constrained")
    panels = figure.subplot_mosaic("ggwwcc;nnneee")
    can, cone, errors = panels["c"], panels["n"], panels["e"]
    draw_alma(panels["g"], panels["w"])
    draw_can(can)
    draw_cone(cone)
    draw_errors(errors, kinds)
    for axes in figure.axes:
        axes.grid(alpha=0.3)
        axes.legend(frameon=False, fontsize="small", ncols=1 + (axes is errors))
    save(figure, DOCS / "figures" / "validation.png")


if __name__ == "__main__":
    warnings.simplefilter("ignore", hornsim.HornsimWarning)
    main()
