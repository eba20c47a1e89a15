"""Records what PyAEDT reads from hornsim's .ffd files, in tests/data/pyaedt_reading.json.

PyAEDT needs pyvista and VTK, which are too heavy for the `test` extra. If the .ffd's layout changes, install
`pyaedt pyvista`, and run `PYTHONPATH=tests python tests/output/record_pyaedt.py`.
"""

import json
import tempfile
from pathlib import Path

from ansys.aedt.core.visualization.advanced.farfield_visualization import FfdSolutionData
from test_exports import DRIVES, HERTZ, PYAEDT_READING, saved

SAMPLED = slice(5, None, 22), slice(4, None, 29)  # in θ and φ, off every plane of symmetry


def reading(folder):
    powers = {str(hertz): 1.0 for hertz in HERTZ}
    element = {"file_name": "pattern.ffd", "location": [0, 0, 0]}
    element |= dict.fromkeys(("incident_power", "accepted_power", "radiated_power"), powers)
    (folder / "ffd.json").write_text(json.dumps({"element_pattern": {"feed": element}, "touchstone_file": ""}))
    solution = FfdSolutionData(str(folder / "ffd.json"))
    solution.frequency = HERTZ[0]  # it opens at the last, whichever its constructor is given
    data = solution.farfield_data
    return {
        "head": (folder / "pattern.ffd").read_text().splitlines()[:4],
        "theta": data["Theta"][SAMPLED[0]].tolist(),
        "phi": data["Phi"][SAMPLED[1]].tolist(),
        "volts": [data[name][SAMPLED].copy().view(float).round(4).tolist() for name in ("rETheta", "rEPhi")],
        "peak_gain": round(float(data["RealizedGain"].max()), 4),
    }


if __name__ == "__main__":
    lines = []
    for drive in DRIVES:
        with tempfile.TemporaryDirectory() as folder:
            saved(Path(folder), *drive, export="ffd")
            lines.append(f' "{" ".join(drive)}": {json.dumps(reading(Path(folder)))}')
    PYAEDT_READING.write_text("{\n" + ",\n".join(lines) + "\n}\n")
