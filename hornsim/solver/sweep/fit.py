"""Two rational fits of a network's responses across a sub-band, whose difference is the error indicator.

Between the ports, the responses are a rational function of k, near enough. The fits are of nearly the highest degree,
so a narrow resonance shows by its faintest skirt.
"""

from collections.abc import Iterator, Sequence
from functools import cached_property

import numpy as np

from hornsim.arrays import ComplexArray, RealArray
from hornsim.numerics.matrix_rational import MatrixRational, two_matrix_fits
from hornsim.numerics.rational import Rational, two_fits
from hornsim.solver.sweep.port_loads import PortLoads
from hornsim.solver.system.responses import ProbedResponses, Responses

_MOST_UNPROBED_SOURCES = 8  # without probes, more have too few rows to fit a matrix denominator by
_PROBE_SHARE = 0.01  # of a difference at a probe, where a trapped wave is far stronger than at any port
_ENTRIES_AT_ONCE = 100_000  # of the responses across a batch of wavenumbers: about what the processor's cache holds


class ResponseFit:
    """Fits the `samples` that were solved with these `loads` at rising wavenumbers `k`.

    What it gives is in power waves, with every port matched.
    """

    def __init__(self, k: RealArray, samples: ProbedResponses, loads: PortLoads, is_searched: bool) -> None:
        self._loads = loads
        self._named = samples.to_ports.unstacked
        values = np.concatenate([each.stacked() for each in samples], axis=2)
        sources = len(loads.sources)
        probes = samples.to_ports.probes.shape[1]
        tries_matrix = probes > 0 or (sources <= _MOST_UNPROBED_SOURCES and not is_searched)
        matrix_fits = two_matrix_fits(k, values, sources) if tries_matrix else None
        self._fits: Sequence[Rational | MatrixRational] = matrix_fits or two_fits(k, values[:, :, :sources])
        self._unprobed = [fit.cut_to(np.arange(values.shape[1] - probes)) for fit in self._fits]
        self._batch = max(1, _ENTRIES_AT_ONCE // max(values[0].size, len(k)))

    def batches(self, k: RealArray) -> Iterator[RealArray]:
        """Cuts wavenumbers into as many as are best evaluated at once."""
        return (k[start : start + self._batch] for start in range(0, len(k), self._batch))

    def responses(self, k: RealArray) -> Responses:
        """The first fit's responses to the ports' sources, without the probes."""
        return self._matched(self._unprobed[0], k)

    def terminated(self, k: RealArray) -> list[Responses]:
        """Both fits' responses to unit currents on the ports' sources, with the true loads and without the probes."""
        return [self._loads.terminated(k, self._named(fit(k))) for fit in self._unprobed]

    def port_waves(self, k: RealArray) -> tuple[ComplexArray, RealArray]:
        """The first fit's responses at the ports (F, W, C), and the error indicator (F,) of those alone."""
        first, second = (self._matched(fit, k).ports for fit in self._unprobed)
        return first, np.abs(first - second).max(axis=(1, 2))

    def indicator(self, k: RealArray, with_probes: bool) -> RealArray:
        """(F,) the largest difference between the two fits. It is 1 where either has no value."""
        fits = self._fits if with_probes else self._unprobed
        parts = [_distance(*(self._matched(fit, some) for fit in fits)) for some in self.batches(k)]
        return np.nan_to_num(np.concatenate(parts), nan=1.0)

    def misses(self, k: RealArray, solved: Responses) -> RealArray:
        """(F,) the first fit's largest error in responses that were solved with its loads."""
        return _distance(self._matched(self._fits[0], k), self._loads.matched(k, solved))

    @cached_property
    def among_sources(self) -> list[Rational | MatrixRational]:
        """Both fits of the sources' own voltages (F, C, C), as they were solved: the ports are not yet matched."""
        return [fit.cut_to(self._loads.sources) for fit in self._fits]

    def _matched(self, fit: Rational | MatrixRational, k: RealArray) -> Responses:
        return self._loads.matched(k, self._named(fit(k)))


def _distance(first: Responses, second: Responses) -> RealArray:
    sizes = first.apply(lambda one, other: np.abs(one - other).max(axis=(1, 2), initial=0.0), second)
    sizes = sizes._replace(
        second_order=0 * sizes.second_order, faint=0 * sizes.faint, probes=_PROBE_SHARE * sizes.probes
    )  # the first two are estimates
    return np.asarray(np.max(sizes, axis=0))
