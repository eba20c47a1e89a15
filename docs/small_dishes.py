"""Prints the tables of dish.md: antennas of growing size, by `hornsim.dish` and solved whole.

Usage: python docs/small_dishes.py splash|cassegrain [WAVELENGTHS ACROSS ...]

The splash plate's dish is a part. In a Cassegrain antenna both reflectors belong to the body's outline, and a thin
wire on the axis holds the subreflector.
"""

import math
import sys
import tempfile
import warnings
from pathlib import Path

import numpy as np
import yaml

import hornsim

HERTZ, WAVELENGTH = 10e9, 29.979
F_OVER_D, HALF_ANGLE = 0.35, 45.0  # the main reflector's; degrees from the feed's axis to the subreflector's rim
SUBREFLECTOR = 0.2  # of the diameter
BORE, TUBE, WIRE = 19.0, 21.0, 0.3  # radii, mm
FOCUS = 0.0  # mm from the tube's mouth
BACK = 10.0  # mm from the input to the main reflector's vertex
SPLASH_PLATE, SPLASH_HERTZ = Path(__file__).parents[1] / "geometries" / "splash_plate" / "horn.yaml", 12.2e9

Points = list[list[float]]


def feed(path: Path, length: float, ahead: Points, behind: Points) -> hornsim.Feed:
    """An open tube. The wire starts 20 mm inside it, if there is anything ahead to hold."""
    outline = np.round([*ahead, [length, TUBE], *behind, [-5, TUBE], [-5, 0]], 4).tolist()
    rows = f"{BORE},0,{length - 20:.4f}\n{BORE},{WIRE if ahead else 0},20"
    path.write_text(f"# outside: {{outline: {outline}}}\nouter_radius_mm,inner_radius_mm,length_mm\n{rows}\n")
    return hornsim.load(path)


def radii(start: float, stop: float, curvature: float) -> np.ndarray:
    """Corners of straight sides that stay within λ/200 of a curve."""
    return np.linspace(start, stop, math.ceil((stop - start) / math.sqrt(WAVELENGTH / 25 / curvature)) + 1)


def cassegrain_row(wavelengths: float, path: Path) -> str:
    diameter = wavelengths * WAVELENGTH
    focal, rim, slope = F_OVER_D * diameter, SUBREFLECTOR * diameter / 2, math.tan(math.radians(HALF_ANGLE) / 2)
    magnification = 1 / (4 * F_OVER_D * slope)
    c = rim / 2 * (1 / math.tan(math.radians(HALF_ANGLE)) + 1 / math.tan(2 * math.atan(1 / (4 * F_OVER_D))))
    a = c * (magnification - 1) / (magnification + 1)
    length = round(BACK + focal - 2 * c - FOCUS, 4)

    r = radii(WIRE, rim, a / (c**2 - a**2))[::-1]
    hyperbola = np.column_stack([length + FOCUS + c + a * np.sqrt(1 + r**2 / (c**2 - a**2)), r]).tolist()
    ahead = [[hyperbola[0][0] + 2, rim], *hyperbola, [length, WIRE]]
    r = radii(TUBE, diameter / 2, 1 / (2 * focal))
    parabola = np.column_stack([BACK + r**2 / (4 * focal), r])
    behind = [*parabola.tolist(), *(parabola[::-1] - [2, 0]).tolist()]

    whole = hornsim.pattern(feed(path, length, ahead, behind), HERTZ, tol=1e-2).columns
    given = {"diameter": diameter, "half_angle": HALF_ANGLE, "focus": FOCUS, "blockage": 2 * rim}
    rays = hornsim.dish(feed(path, length, [], []), HERTZ, optics="cassegrain", **given).columns
    return f"| {wavelengths:g} | {2 * rim / WAVELENGTH:g} | {side_by_side(rays, whole)} |"


def splash_row(wavelengths: float, path: Path) -> str:
    """The shipped design, with its dish and without it."""
    size = {"dish_diameter": round(wavelengths * WAVELENGTH * HERTZ / SPLASH_HERTZ, 3)}
    text = SPLASH_PLATE.read_text()
    given = yaml.safe_load(text)["parameters"]
    alone = path.with_suffix(".yaml")
    alone.write_text(text[: text.index("  - paraboloid")])
    whole = hornsim.pattern(hornsim.load(SPLASH_PLATE, parameters=size), SPLASH_HERTZ, tol=1e-2).columns
    rays = hornsim.dish(
        hornsim.load(alone, parameters=size),
        SPLASH_HERTZ,
        diameter=size["dish_diameter"],
        f_over_d=0.3,
        focus=given["focus_offset"],
        blockage=2 * given["plate_radius"],
    ).columns
    return f"| {wavelengths:g} | {side_by_side(rays, whole)} |"


def side_by_side(rays: dict[str, np.ndarray], whole: dict[str, np.ndarray]) -> str:
    forms = {"gain_dbi": ".2f", "beamwidth_3db_deg": ".2f", "first_sidelobe_db": ".1f"}
    return " | ".join(f"{rays[name][0]:{form}} | {whole[name][0]:{form}}" for name, form in forms.items())


TABLES = {"splash": (splash_row, (8, 10, 12, 16, 20, 25, 32)), "cassegrain": (cassegrain_row, (10, 20, 30, 40, 60))}

if __name__ == "__main__":
    warnings.filterwarnings("ignore", "the dish is")
    row, sizes = TABLES[sys.argv[1]]
    with tempfile.TemporaryDirectory() as scratch:
        for size in map(float, sys.argv[2:] or sizes):
            print(row(size, Path(scratch) / "feed.csv"), flush=True)
