"""Prints the seconds that LAPACK alone needs for the true solves of one `pattern`, or 0 if any of it is meshed.

python benchmarks/bare_algebra.py DESIGN FREQUENCIES

That is one solve and one product for each junction, at each frequency and level that the command solves.
"""

import sys
import time
import warnings
from collections import Counter
from unittest.mock import patch

import numpy as np

import hornsim
from hornsim.solver.system.network import Network

BATCH = 16


def junctions(design: str, frequencies: str) -> Counter[tuple[int, bool]]:
    """How many are eliminated, by their unknowns and by whether they are complex."""
    counts: Counter[tuple[int, bool]] = Counter()
    respond, meshed = Network.respond, []

    def counted(network, request):
        meshed.append(network.layout.outside or any(guide.is_meshed for guide in network.layout.guides))
        counts.update([(size, network.problem.structure.lossy) for size in network.setup.sizes] * len(request.k))
        return respond(network, request)

    with patch.object(Network, "respond", counted), warnings.catch_warnings(action="ignore"):
        hornsim.pattern(design, frequencies)
    return Counter() if any(meshed) else counts


def seconds_each(size: int, is_complex: bool) -> float:
    matrices = np.random.default_rng(0).normal(size=(BATCH, size, size)) * (1 + 1j if is_complex else 1)
    times = []
    for _ in range(3):
        start = time.process_time()
        matrices.mT @ np.linalg.solve(matrices, matrices)
        times.append(time.process_time() - start)
    return min(times) / BATCH


if __name__ == "__main__":
    print(sum(count * seconds_each(*kind) for kind, count in junctions(*sys.argv[1:]).items()))
