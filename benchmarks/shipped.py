"""Solves each shipped design at its own frequencies, gives its figures, and fails if it gives a warning.

Usage: python benchmarks/shipped.py [NAME ...]
"""

import sys
import warnings
from pathlib import Path

import hornsim

GEOMETRIES = Path(__file__).parents[1] / "geometries"


def main(*names: str) -> int:
    """Gives the exit status."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", hornsim.HornsimWarning)
        for name in names or sorted(path.parent.name for path in GEOMETRIES.glob("*/horn.yaml")):
            earlier = len(caught)
            solution, beam = hornsim.solve(GEOMETRIES / name), hornsim.pattern(GEOMETRIES / name).columns
            print(
                f"{name}: at worst, return loss {solution.worst_return_loss_db:.1f} dB, "
                f"gain {beam['gain_dbi'].min():.1f} dBi, cross-polar {beam['cross_pol_db'].max():.1f} dB",
                *(f"\n  warning: {warning.message}" for warning in caught[earlier:]),
                flush=True,
            )
    return int(bool(caught))


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
