"""hornsim leaves the libraries that it shares with its caller as they were."""

import subprocess
import sys

from references import GEOMETRIES


def test_scipys_error_handling_works_after_a_solve():
    script = (
        "import hornsim; hornsim.solve('geometries/rod_experiment', 8e9); import scipy.special as s\n"
        "with s.errstate(singular='raise'):\n"
        "    try: s.gammaln(0)\n"
        "    except s.SpecialFunctionError: print('raised')"
    )
    ran = subprocess.run([sys.executable, "-c", script], cwd=GEOMETRIES.parent, capture_output=True, text=True)
    assert ran.stdout == "raised\n", ran.stderr
