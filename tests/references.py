"""Access to the finite-element reference values in tests/data/reference."""

import csv
import json
from pathlib import Path

REFERENCE = Path(__file__).parent / "data" / "reference"
GEOMETRIES = Path(__file__).parent.parent / "geometries"


def table(path):
    with open(path, encoding="utf-8") as lines:
        return list(csv.DictReader(line for line in lines if not line.startswith("#")))


def facts(case):
    return json.loads((REFERENCE / case / "case.json").read_text())


def reference_waves(case):
    """{(hertz, from port, from mode, to port, to mode): S}"""
    return {
        (float(r["freq_hz"]), int(r["from_port"]), r["from_mode"], int(r["to_port"]), r["to_mode"]): complex(
            float(r["re"]), float(r["im"])
        )
        for r in table(REFERENCE / case / "modes.csv")
    }


def reference_pattern(case):
    """{(hertz, degrees): (F_E, F_H)}"""
    return {
        (float(r["freq_hz"]), float(r["theta_deg"])): tuple(
            complex(float(r[f"{plane}_plane_re"]), float(r[f"{plane}_plane_im"])) for plane in "eh"
        )
        for r in table(REFERENCE / case / "pattern.csv")
    }


def reference_frequencies(case):
    return sorted({key[0] for key in reference_waves(case)})


def reference_error(case, solution):
    """The largest difference from any of the case's waves."""
    rows = {round(hertz): row for row, hertz in enumerate(solution.frequencies)}
    return max(
        abs(value - solution.wave(to_port, to_mode, from_port, from_mode)[rows[round(hertz)]])
        for (hertz, from_port, from_mode, to_port, to_mode), value in reference_waves(case).items()
    )
