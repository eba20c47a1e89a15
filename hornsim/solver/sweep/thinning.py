"""A dense sweep from a few true solves.

Between the ports, the structure's response is a rational function of k, near enough. Only the ports bring branch
points, at their cutoffs. So a mode whose cutoff is near is solved with a fixed load, and given its true one after
the interpolation. True solves are added wherever two fits differ, until they agree at every point and have foretold
the last true solves. The fits are of nearly the highest degree, so a narrow resonance shows by its faintest skirt.
"""

import math
from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from hornsim.arrays import BoolArray, ComplexArray, IntArray, RealArray
from hornsim.solver.sweep.rational import Rational, two_fits
from hornsim.solver.system.network import PortModes

WINDOW_RADIANS = 70.0  # of the phase that a wave gains across a window, on its way to the aperture and back
_LEAST_SAMPLES = 16
_SAMPLES_PER_RADIAN = 0.55
_MOST_SAMPLES = 150  # beyond this the fit costs more than it saves, and the window is halved
_LEAST_GAIN = 1.5  # points for each sample expected, under which every point is solved
_CHECKS = 3  # the fewest true solves that a fit must foretell
_SHARE = 0.1  # of the tolerance
_FIXED_BETA = 0.4  # over √ε k: the fixed load is that of a mode a little above its cutoff
_ENTRIES_AT_ONCE = 100_000


class Samples(NamedTuple):
    """Indices of true solves: those that a fit needed, and those that it has yet to foretell."""

    fitted: IntArray
    checks: IntArray


class Window:
    """A run of wavenumbers. Solve what it `wants` with its `terminations`, and `take` them, until it wants none.

    `radians` is as for WINDOW_RADIANS, or None to solve every point. `start` is an earlier level's `samples`.
    A `provisional` only serves as the next level's yardstick, so it leaves its last checks to that level.
    """

    def __init__(
        self,
        k: RealArray,
        modes: PortModes,
        radians: float | None,
        tol: float,
        start: Samples | None = None,
        provisional: bool = False,
    ) -> None:
        self.k, self._modes, self._radians, self._tol, self._provisional = k, modes, radians or 0.0, tol, provisional
        count = len(start.fitted) if start else math.ceil(_LEAST_SAMPLES + _SAMPLES_PER_RADIAN * self._radians)
        self.thinned = radians is not None and len(k) >= _LEAST_GAIN * (count + _CHECKS)
        self.near = near_modes(modes, k[0], k[-1]) & self.thinned
        self.wants = np.arange(len(k)) if not self.thinned else np.concatenate(start) if start else _spread(k, count)
        self._checks = start.checks if start and self.thinned else np.empty(0, int)
        self.failed = False
        self.solved = np.empty(0, int)
        self._samples: list[ComplexArray] = []
        self._fits: list[Rational] = []
        self._doubt = np.zeros(len(k))
        self._sources = np.empty(0, int)

    def terminations(self, k: RealArray) -> ComplexArray:
        """(F, W) the true admittances, but for the modes whose cutoffs are near."""
        fixed = np.sqrt(self._modes.eps_r) * np.where(self._modes.is_te, _FIXED_BETA, 1 / _FIXED_BETA)
        return np.where(self.near, fixed, self._modes.lines(k)[1])

    @property
    def samples(self) -> Samples:
        """Where the next level should start."""
        return Samples(np.sort(self.solved), self._checks)

    def take(self, responses: ComplexArray, sources: IntArray) -> None:
        """The responses at `wants`. `sources` has the `near` modes among it."""
        self._sources, split = sources, [len(responses) - len(self._checks)]
        self._checks = np.empty(0, int)
        for indices, values in zip(np.split(self.wants, split), np.split(responses, split), strict=True):
            if indices.size:
                self._add(indices, values)
        if self._provisional and self._doubt.max() <= _SHARE * self._tol:
            self._checks, self.wants = self.wants, self._checks

    def _add(self, checked: IntArray, responses: ComplexArray) -> None:
        limit = _SHARE * self._tol
        self.solved, self.wants = np.concatenate([self.solved, checked]), np.empty(0, int)
        self._samples.append(responses)
        if len(self.solved) == len(self.k):
            return
        foretold = False
        if self._fits:
            k = self.k[checked]
            misses = np.abs(self._loaded(k, self._fits[0](k)) - self._loaded(k, responses)).max(axis=(1, 2))
            foretold = bool((misses <= np.maximum(limit, 5 * self._doubt[checked])).all())
            if foretold and self._doubt.max() <= limit:
                return
        if len(self.solved) > _MOST_SAMPLES:
            self.failed = True
            return
        order = np.argsort(self.solved)
        self._fits = two_fits(self.k[self.solved[order]], np.concatenate(self._samples)[order])
        self._doubt[:] = 0
        for indices in self._unsolved():
            first, second = (self._loaded(self.k[indices], fit(self.k[indices])) for fit in self._fits)
            self._doubt[indices] = np.nan_to_num(np.abs(first - second).max(axis=(1, 2)), nan=1.0) + 1e-300
        # The most doubtful point of each gap between samples, worst first.
        peaks = np.array([low + self._doubt[low:high].argmax() for low, high in pairwise(self.solved[order])])
        peaks = peaks[np.argsort(-self._doubt[peaks], kind="stable")][: max(_CHECKS, len(peaks) // 2)]
        count = max(_CHECKS, int((self._doubt[peaks] > limit).sum()))
        self.wants = np.sort(peaks[:count][self._doubt[peaks[:count]] > 0])

    def results(self) -> Iterator[tuple[IntArray, ComplexArray, RealArray]]:
        """Indices into `k`, their responses with every port matched, and how far interpolation may have moved each."""
        samples = np.concatenate(self._samples)
        yield self.solved, self._loaded(self.k[self.solved], samples), np.zeros(len(samples))
        for indices in self._unsolved():
            yield indices, self._loaded(self.k[indices], self._fits[0](self.k[indices])), 2 * self._doubt[indices]

    def halves(self) -> list["Window"]:
        """What takes the place of a window that has `failed`."""
        middle = len(self.k) // 2
        return [
            Window(k, self._modes, self._radians / 2, self._tol, None, self._provisional)
            for k in np.split(self.k, [middle])
        ]

    def _unsolved(self) -> Iterator[IntArray]:
        rest = np.delete(np.arange(len(self.k)), self.solved)
        step = max(1, _ENTRIES_AT_ONCE // max(self._samples[0][0].size, len(self.solved)))
        return (rest[start : start + step] for start in range(0, len(rest), step))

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
