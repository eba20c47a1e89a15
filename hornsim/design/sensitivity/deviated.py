"""The derivatives of the waves of a design with deviations.

They are the aligned design's, by the adjoint method. How a parameter changes what the deviations do is smaller by the
order of the coupling, and takes a solve for each: so it is added only where it is the whole answer, and else estimated.
"""

from collections.abc import Iterable
from dataclasses import replace
from functools import cache, cached_property
from typing import NamedTuple

import numpy as np

from hornsim.arrays import ComplexArray, RealArray
from hornsim.chain.deviations.correction import correction_options, coupling_level
from hornsim.chain.solve import scatter
from hornsim.constants import LIGHT_SPEED
from hornsim.design.sensitivity.convergence import Converged, converged
from hornsim.design.sensitivity.parameters import Parameters
from hornsim.design.sensitivity.perturbation import Build, Stepper
from hornsim.design.sensitivity.waves import WaveDerivatives, wave_derivatives
from hornsim.errors import muted_warnings
from hornsim.figures.catalogue.entry import AnyFigure, Needs
from hornsim.geometry.structure import Structure
from hornsim.solver.scattering import Scattering
from hornsim.solver.splicing import distance, harmonic_rows, padded, shifted, wave_rows, widened
from hornsim.workers.base import Workers

_MIXTURES = 3  # of all the parameters with random signs, whose derivatives estimate what is left out
_SAFETY_FACTOR = 3.0  # on such an estimate
_LEAST_ERROR_SHARE = 0.04  # of a derivative of what the deviations do: twice that of what they do
_MOST_SHARE = 2.0  # a parameter has no more than the whole, which so few mixtures give to a factor of two


def need_deviations(figures: Iterable[AnyFigure | None]) -> bool:
    """Whether any of these figures is one that a round feed lacks, such as the squint."""
    return any(figure and Needs.ASYMMETRY in figure.needs for figure in figures)


class LeftOut(NamedTuple):
    """An estimate of what the aligned design's derivatives lack."""

    samples: WaveDerivatives  # of what they lack for a step of all the parameters at once
    shares: RealArray  # (P,) of the samples' rms, for a unit of each parameter


class DeviatedDerivatives:
    """About the waves `found` of the design that `build` makes at x. `steps` are as for `wave_derivatives`.

    The change in what the deviations do is `followed` for each parameter of the deviations themselves, or for all.
    """

    def __init__(
        self,
        build: Build,
        x: RealArray,
        steps: RealArray,
        found: Scattering,
        workers: Workers,
        *,
        follows_all: bool,
        one_sided: bool = False,
    ) -> None:
        built = cache(lambda packed: build(np.frombuffer(packed)))
        self._build: Build = lambda there: built(there.tobytes())
        self._x = x
        self._guesses = steps
        self._found = found
        self._workers = workers
        self._one_sided = one_sided
        structure = self._build(x)
        stepper = Stepper(self._build, x, structure, LIGHT_SPEED / float(found.frequencies[-1]))
        self._steps = {n: stepper.step(n, guess) for n, guess in enumerate(steps.tolist()) if guess}
        self.followed = np.zeros(len(x), bool)
        for number, step in self._steps.items():
            self.followed[number] = follows_all or _changes_deviations(structure, step.structure)

    def aligned(self, x: RealArray) -> Structure:
        """The design at x without its deviations."""
        return replace(self._build(x), deviations=())

    def with_aligned(self, aligned: WaveDerivatives, share: RealArray | float = 1.0) -> WaveDerivatives:
        """The derivatives, from those of the `aligned` design. A `share` (F,) of what is followed is added."""
        whole = _widened(aligned, self._found)
        if not self.followed.any():
            return whole
        change = self._difference(self._followed_pair)
        remarks = {**change.remarks, **{n: each for n, each in whole.remarks.items() if change.known[n]}}
        mouth = np.where(self.followed[:, None, None], change.mouth, whole.mouth)
        return replace(_sum(whole, change, share), mouth=mouth, remarks=remarks)

    def left_out(self, aligned: WaveDerivatives) -> LeftOut | None:
        """None if no parameter lacks anything, or if they cannot be stepped together.

        Each has the share that it has in the change of the `aligned` waves, or an equal one if that is more.
        """
        numbers = np.flatnonzero(~self.followed & aligned.known & (self._guesses != 0))
        if not numbers.size:
            return None
        sizes = np.array([self._steps[n].size for n in numbers.tolist()])
        signs = 2 * np.random.default_rng(0).integers(2, size=(_MIXTURES, len(numbers))) - 1
        signs[:, np.isin(numbers, [*aligned.remarks])] = 1  # those that can move to one side only
        mixtures = np.zeros((_MIXTURES, len(self._x)))
        mixtures[:, numbers] = signs * sizes
        none = np.zeros(_MIXTURES)
        found = self._difference(self._pair(lambda amounts: self._build(self._x + amounts @ mixtures), none, none + 1))
        if not found.known.all():
            return None
        # A quarter turn of their phase gives as many samples again.
        samples = replace(
            found,
            s=np.concatenate([found.s, 1j * found.s]),
            dissipated=np.concatenate([found.dissipated] * 2),
            radiation=np.concatenate([found.radiation, 1j * found.radiation]),
            mouth=np.zeros((2 * _MIXTURES, *found.mouth.shape[1:])),
        )
        moves = np.linalg.norm(aligned.s[numbers].reshape(len(numbers), -1), axis=1) * np.abs(sizes)
        own = np.maximum(moves / (np.linalg.norm(moves) or 1.0), len(numbers) ** -0.5)
        shares = np.zeros(len(self._x))
        shares[numbers] = np.minimum(_SAFETY_FACTOR * own, _MOST_SHARE) / np.abs(sizes)
        return LeftOut(samples, shares)

    def error_share(self, aligned: Scattering) -> RealArray | float:
        """(F,) the error of what is followed, over its size. It is large where the lowest level misses the solve."""
        if not self.followed.any():
            return 0.0
        found = self._found
        assert found.second_order is not None
        coupled, uncoupled = (widened(each.scattering, found) for each in self._followed_pair)
        miss = distance(found, shifted(widened(aligned, found), uncoupled, coupled)) + found.second_order
        return _LEAST_ERROR_SHARE + _SAFETY_FACTOR * miss / (distance(coupled, uncoupled) + found.options.tol)

    @cached_property
    def _followed_pair(self) -> list[WaveDerivatives]:
        return self._pair(self._build, self._x, self._guesses * self.followed)

    def _pair(self, build: Build, x: RealArray, steps: RealArray) -> list[WaveDerivatives]:
        """The derivatives of the two solves of a `Correction`, by finite differences at the lowest level."""
        hertz = self._found.frequencies
        level = coupling_level(self._found.structure)
        return [
            wave_derivatives(build, x, steps, hertz, options, level, self._workers, one_sided=self._one_sided)
            for options in correction_options(self._found.options)
        ]

    def _difference(self, pair: list[WaveDerivatives]) -> WaveDerivatives:
        coupled, uncoupled = (_widened(each, self._found) for each in pair)
        return _sum(replace(coupled, remarks={**uncoupled.remarks, **coupled.remarks}), uncoupled, -1.0)


def converged_with_deviations(
    parameters: Parameters, found: Scattering, workers: Workers, follows_all: bool, is_of_loss: bool
) -> tuple[Converged, LeftOut | None]:
    """As `converged`, with what these derivatives leave out."""
    follows_all |= len(parameters.values) <= _MIXTURES  # which is then the cheaper way
    deviated = DeviatedDerivatives(
        parameters.build, parameters.values, parameters.steps, found, workers, follows_all=follows_all, one_sided=True
    )
    with muted_warnings():  # the solve with the deviations has given them
        aligned = scatter(deviated.aligned(parameters.values), found.frequencies, found.options, workers)
    waves = converged(deviated.aligned, parameters.values, parameters.steps, aligned, workers, is_of_loss)
    left_out = deviated.left_out(waves.best)
    if left_out is None:
        deviated.followed[:] |= waves.best.known
    best = deviated.with_aligned(waves.best)
    coarser = deviated.with_aligned(waves.coarser, 1 + deviated.error_share(aligned))
    slower = best if waves.slower is waves.best else deviated.with_aligned(waves.slower)
    return Converged(best, coarser, slower, waves.agreed), left_out


def _changes_deviations(structure: Structure, other: Structure) -> bool:
    """Whether another structure has other deviations. Planes that only keep up with the metal do not count."""
    if replace(structure, deviations=other.deviations) == other:
        return structure != other
    before, after = ([each.placed(lambda _: 0.0) for each in one.deviations] for one in (structure, other))
    return before != after


def _widened(derivatives: WaveDerivatives, found: Scattering) -> WaveDerivatives:
    """The same derivatives, about a solve that may have more port modes and harmonics."""
    own = derivatives.scattering
    count = len(derivatives.s)
    s = np.zeros((count, *found.s.shape), complex)
    s[:, :, wave_rows(own, found)] = derivatives.s
    terms = derivatives.radiation.shape[-1]
    radiation = np.zeros((count, len(found.frequencies), 2 * len(found.harmonics), terms), complex)
    radiation[:, :, harmonic_rows(own, found)] = derivatives.radiation
    return replace(derivatives, s=s, radiation=radiation).about(found)


def _sum(first: WaveDerivatives, second: WaveDerivatives, share: RealArray | float) -> WaveDerivatives:
    """The first, and a share (F,) of the second. The two are about the same solve."""
    terms = max(first.radiation.shape[-1], second.radiation.shape[-1])
    shares = np.reshape(share, (-1, 1, 1))
    radiation: ComplexArray = padded(first.radiation, terms) + shares * padded(second.radiation, terms)
    dissipated = first.dissipated + share * second.dissipated
    found = replace(first, s=first.s + shares * second.s, dissipated=dissipated, radiation=radiation)
    return found.about(first.scattering)
