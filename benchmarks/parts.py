"""What parts cost, and whether finite elements alone agree with the default.

python benchmarks/parts.py [sweeps] [fem] [shipped]

`sweeps` times 201 points of the Ku horn with a lens or a window, over the bare horn. `fem` times them with
--method fem too, which takes minutes. `shipped` solves each shipped design both ways, at its lowest frequency.
"""

import sys
import tempfile
import warnings
from pathlib import Path

from run import CASES, KU_SWEEP, ROOT, command, row

import hornsim
from hornsim.api.feed import structure_and_frequencies
from hornsim.solver.scattering import Options
from hornsim.solver.solve import scatter

LENS = "{eps_r: 2.08, outline: [[200, 0], [220, 0], {via: [215, 25]}, [200, 50]]}"
WINDOW = "{eps_r: 2.53, outline: [[206, 0], [208, 0], {via: [206.5, 27]}, [202, 54], [200, 54], {via: [204.5, 27]}]}"
INNER = "{eps_r: 2.53, outline: [[196, 0], [198, 0], {via: [196.5, 27]}, [192, 54], [190, 54], {via: [194.5, 27]}]}"
FEEDS = (
    ("a lens, on a flange", "ku_horn_flange", LENS),
    ("a curved window, on an outside wall", "ku_horn_wall", WINDOW),
    ("a curved window inside, with no outside", "ku_horn", INNER),
)


def sweeps(with_fem: bool) -> None:
    sweep = f"--freq={KU_SWEEP}:201"
    for name, case, part in FEEDS:
        with tempfile.TemporaryDirectory() as folder:
            bare, fitted = CASES / case / "sections.csv", Path(folder) / "sections.csv"
            fitted.write_text(f"# parts: [{part}]\n{bare.read_text()}")
            without, run = command("solve", bare, sweep), command("solve", fitted, sweep)
            row(name, f"{run.seconds / without.seconds:.1f} times the bare horn", f"{run.megabytes:.0f} MB")
            if with_fem:
                whole = command("solve", fitted, sweep, "--method=fem")
                row("with `--method fem`", f"{whole.seconds / run.seconds:.1f} times that", f"{whole.megabytes:.0f} MB")


def shipped() -> None:
    warnings.simplefilter("ignore")
    for path in sorted((ROOT / "geometries").glob("*/horn.yaml")):
        structure, hertz = structure_and_frequencies(hornsim.load(path.parent), None)
        default, fem = (scatter(structure, hertz[:1], Options(method=method)) for method in ("edge", "fem"))
        figures = abs(default.s - fem.s).max(), default.error[0], fem.error[0]
        row(
            f"`{path.parent.name}`, {hertz[0] / 1e9:.4g} GHz",
            "apart by {:.1e}; errors {:.1e} and {:.1e}".format(*figures),
        )


if __name__ == "__main__":
    wanted = sys.argv[1:] or ["sweeps"]
    if {"sweeps", "fem"} & set(wanted):
        sweeps("fem" in wanted)
    if "shipped" in wanted:
        shipped()
