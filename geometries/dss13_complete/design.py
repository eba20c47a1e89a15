"""Designs this feed from the rules in start/, and makes its report and its drawing.

    python design.py                            for the DSS-13 bands
    python design.py --ka 31.8 32.3 -o dsn      for the Deep Space Network's receiving bands

Each step moves a few parameters on the least model that feels them, and aims past the goals, which leaves room for
the errors of machining. Run again after an interruption, it resumes. It needs hornsim[solid].
"""

import argparse
import re
import shutil
from pathlib import Path

import yaml

import hornsim

HERE = Path(__file__).parent
X_BAND = (8.4, 8.5)  # GHz, as the files have them
KA_BAND = (33.6, 33.8)
GUARD = 0.02  # the match must not collapse so far beyond each edge
STEP_TOL = 1e-2  # for the steps' own checks; the report solves the result at the default tolerance


def edges(x, ka):
    """Each band's ends and middle, and the ends of the wider band round it, as text."""
    points = [(low, high, (low + high) / 2, low * (1 - GUARD), high * (1 + GUARD)) for low, high in (x, ka)]
    return [f"{point:g}GHz" for band in points for point in band]


def copy_for_bands(folder, x, ka):
    """Copies the start and the goals, with other bands in place of their own."""
    new_edges = dict(zip(edges(X_BAND, KA_BAND), edges(x, ka), strict=True))
    (folder / "start").mkdir(parents=True, exist_ok=True)
    for path in [HERE / "goals.yaml", *HERE.glob("start/*.yaml")]:
        text = re.sub(r"[\d.]+GHz", lambda edge: new_edges[edge[0]], path.read_text(encoding="utf-8"))
        (folder / path.relative_to(HERE)).write_text(text, encoding="utf-8")


def simpler_horn(start, name, **changes):
    """Writes the horn file with no deviations, and with some keys replaced or, for None, left out."""
    horn = yaml.safe_load((start / "horn.yaml").read_text(encoding="utf-8")) | {"deviations": None} | changes
    path = start / f"{name}.horn.yaml"
    path.write_text(yaml.safe_dump({key: value for key, value in horn.items() if value}), encoding="utf-8")
    return path


def search(folder):
    """Runs the steps in turn, and gives the folder of the last one's result."""
    start = folder / "start"
    rod = start / "rod.yaml"
    prisms = yaml.safe_load((start / "horn.yaml").read_text(encoding="utf-8"))["transition"][:-1]
    bore = simpler_horn(start, "bore", transition=prisms, sections=[{"radius": "bore", "length": 5}], outside="guide")
    pipe = [{"radius": "1.4 * lx", "length": "window_at + lk"}]
    flanged = simpler_horn(start, "flanged", transition=None, outside="flange")
    round_horn = simpler_horn(start, "round", transition=None)
    steps = {
        "1_transformer": ([bore], {}),
        "2_rod": ([simpler_horn(start, "pipe", transition=None, sections=pipe, outside="guide"), rod], {}),
        "3_horn": ([flanged, rod], {"disks": 2}),
        "4_rod_in_horn": ([round_horn, rod], {}),
        "5_throat": ([round_horn, rod], {}),
        "6_side_arm": ([start / "horn.yaml", rod], {}),
    }
    found = {}
    for name, (files, simpler) in steps.items():
        feed = hornsim.load(*files, parameters=found | simpler)
        best = hornsim.optimize(feed, start / f"{name}.yaml", folder / name, tol=STEP_TOL, jobs=None)
        print(name, best, sep="\n", flush=True)
        found |= best.parameters
    return folder / name


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--x", nargs=2, type=float, default=X_BAND, metavar="GHZ", help="the ends of X band")
    parser.add_argument("--ka", nargs=2, type=float, default=KA_BAND, metavar="GHZ", help="the ends of Ka band")
    parser.add_argument("-o", type=Path, default=HERE / "optimized", dest="folder", help="the folder to write")
    given = parser.parse_args()
    copy_for_bands(given.folder, given.x, given.ka)
    result = search(given.folder)
    for name in ("horn.yaml", "rod.yaml"):
        shutil.copy(result / name, given.folder)
    feed = hornsim.load(given.folder)
    feed.draw(given.folder / "drawing.pdf", goals=given.folder / "goals.yaml")
    report = hornsim.report(feed, jobs=None)
    report.save(given.folder / "report.html")
    print(report)


if __name__ == "__main__":
    main()
