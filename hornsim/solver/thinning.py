"""A dense sweep from a few true solves.

Between the ports, the structure's response is a rational function of k, near enough. Only the ports bring branch
points, at their cutoffs. So a mode whose cutoff is near is solved with a fixed load, and given its true one after
the interpolation. A fit is accepted when it foretells true solves at the points where it is most in doubt.
"""

import math
from collections.abc import Iterator

import numpy as np

from hornsim.arrays import BoolArray, ComplexArray, IntArray, RealArray
from hornsim.solver.network import PortModes
from hornsim.solver.rational import Rational, fit

_LEAST_SAMPLES = 12
_SAMPLES_PER_RADIAN = 0.45  # of the phase that a wave gains across the window, on its way to the aperture and back
_MOST_SAMPLES = 110  # beyond this the fit costs more than it saves, and the window is halved
WINDOW_RADIANS = 70.0
_LEAST_GAIN = 1.6  # points for each sample expected, under which every point is solved
_CHECKS = 5  # true solves that a fit must foretell
_CHECK_SHARE = 0.02  # of the tolerance
_FIT_SHARE = 1e-3  # of the tolerance; far under it, since a narrow resonance shows only by its skirts
_NOISE = 1e-10
_FIXED_BETA = 0.4  # over √ε k: the fixed load is that of a mode a little above its cutoff
_ENTRIES_AT_ONCE = 100_000


class Window:
    """A run of wavenumbers. Solve what it `wants` with its `terminations`, and `take` them, until it wants none."""

    def __init__(self, k: RealArray, modes: PortModes, radians: float, tol: float, hint: int = 0) -> None:
        self.k, self._modes, self._radians, self._tol = k, modes, radians, tol
        count = max(hint, math.ceil(_LEAST_SAMPLES + _SAMPLES_PER_RADIAN * radians))
        self.thinned = len(k) >= _LEAST_GAIN * (count + _CHECKS)
        self.near = near_modes(modes, k[0], k[-1]) & self.thinned
        self.wants = _spread(k, count) if self.thinned else np.arange(len(k))
        self.failed, self.slack = False, 0.0
        self.solved = np.empty(0, int)
        self._samples: list[ComplexArray] = []
        self._fit: Rational | None = None
        self._sources = np.empty(0, int)

    def terminations(self, k: RealArray) -> ComplexArray:
        """(F, W) the true admittances, but for the modes whose cutoffs are near."""
        fixed = np.sqrt(self._modes.eps_r) * np.where(self._modes.is_te, _FIXED_BETA, 1 / _FIXED_BETA)
        return np.where(self.near, fixed, self._modes.lines(k)[1])

    def take(self, responses: ComplexArray, sources: IntArray) -> None:
        """The responses at `wants`. `sources` has the `near` modes among it."""
        self._sources, checked, earlier = sources, self.wants, self._fit
        self.solved, self.wants = np.concatenate([self.solved, checked]), np.empty(0, int)
        self._samples.append(responses)
        if not self.thinned or len(self.solved) == len(self.k):
            return
        goal = max(_NOISE, self._tol * min(_FIT_SHARE, 0.02 * len(self.solved) / len(self.k)))
        if earlier is not None and earlier.misfit <= max(goal, self._tol * _FIT_SHARE):
            k = self.k[checked]
            self.slack = float(np.abs(self._loaded(k, earlier(k)) - self._loaded(k, responses)).max())
            if self.slack <= _CHECK_SHARE * self._tol:
                return
        if len(self.solved) > _MOST_SAMPLES:
            self.failed = True
            return
        order = np.argsort(self.solved)
        x = self.k[self.solved[order]]
        start = None if earlier is None else np.searchsorted(x, earlier.nodes)
        self._fit = fit(x, np.concatenate(self._samples)[order], goal, start)
        # A fit that misses its own samples is far from done, and asks for more at once.
        self.wants = self._doubtful(self._fit, _CHECKS if self._fit.misfit <= goal else max(_CHECKS, len(x) // 4))

    def results(self) -> Iterator[tuple[IntArray, ComplexArray, float]]:
        """Indices into `k`, their responses with every port matched, and how far interpolation may have moved them."""
        samples = np.concatenate(self._samples)
        yield self.solved, self._loaded(self.k[self.solved], samples), 0.0
        if self._fit is not None:
            for indices in self._unsolved(self._fit):
                yield indices, self._loaded(self.k[indices], self._fit(self.k[indices])), 2 * self.slack

    def halves(self) -> list["Window"]:
        """What takes the place of a window that has `failed`."""
        middle = len(self.k) // 2
        return [Window(k, self._modes, self._radians / 2, self._tol) for k in (self.k[:middle], self.k[middle:])]

    def _unsolved(self, rational: Rational) -> Iterator[IntArray]:
        rest = np.delete(np.arange(len(self.k)), self.solved)
        step = max(1, _ENTRIES_AT_ONCE // max(rational.values[0].size, len(rational.nodes)))
        return (rest[start : start + step] for start in range(0, len(rest), step))

    def _doubtful(self, rational: Rational, count: int) -> IntArray:
        """The most doubtful point of each of the `count` most doubtful gaps between samples."""
        doubt = np.zeros(len(self.k))
        for indices in self._unsolved(rational):
            k = self.k[indices]
            doubt[indices] = rational.doubt(k)
            if self.near.any():  # a mode that its true load traps magnifies any error
                near = Rational(rational.nodes, rational.weights, self._between_near(rational.values), 0.0)(k)
                doubt[indices] *= np.maximum(1, np.abs(self._feedback(k, near)).max(axis=(1, 2))) ** 2
        ends = np.sort(self.solved)
        peaks = np.array([low + doubt[low:high].argmax() for low, high in zip(ends, ends[1:], strict=False)])
        peaks = peaks[doubt[peaks] > 0]
        return np.sort(peaks[np.argsort(-doubt[peaks], kind="stable")[:count]])

    def _between_near(self, responses: ComplexArray) -> ComplexArray:
        return responses[:, np.flatnonzero(self.near)][:, :, self.near[self._sources]]

    def _feedback(self, k: RealArray, between: ComplexArray) -> ComplexArray:
        """(F, near, near) the currents that the true loads draw from the near modes, for unit voltage without them."""
        change = (self._modes.lines(k)[1] - self.terminations(k))[:, self.near, None]
        unit = np.eye(between.shape[1])
        return np.linalg.solve(unit + change * between, change * unit)

    def _loaded(self, k: RealArray, responses: ComplexArray) -> ComplexArray:
        """In terms of power waves: rows and columns of port modes are scaled by √Y."""
        if self.near.any():
            currents = self._feedback(k, self._between_near(responses)) @ responses[:, np.flatnonzero(self.near)]
            responses = responses - responses[:, :, self.near[self._sources]] @ currents
        admittances = self._modes.lines(k)[1]
        roots = np.sqrt(admittances.real)
        scaled = 2 * responses * roots[:, None, self._sources]
        scaled[:, : roots.shape[1]] *= roots[:, :, None]
        return scaled


def near_modes(modes: PortModes, low: float, high: float) -> BoolArray:
    """The modes with a cutoff among these wavenumbers, or close enough to slow a fit."""
    cutoffs, margin = modes.cutoffs / np.sqrt(modes.eps_r), 0.15 * (high - low)
    return (cutoffs > low - margin) & (cutoffs < high + margin)


def _spread(k: RealArray, count: int) -> IntArray:
    """Both ends, and points between that crowd a little towards them."""
    even = np.linspace(-1, 1, count)
    places = (k[0] + k[-1]) / 2 + (k[-1] - k[0]) / 2 * (0.7 * even + 0.3 * np.sin(even * np.pi / 2))
    nearest = np.rint(np.interp(places, k, np.arange(len(k)))).astype(int)
    # Where the sweep has gaps several places share a point; those that are lost go evenly by index.
    filling = np.rint(np.linspace(0, len(k) - 1, count - len(set(nearest.tolist())) + 2)).astype(int)
    return np.array(sorted({*nearest.tolist(), *filling.tolist()}))
