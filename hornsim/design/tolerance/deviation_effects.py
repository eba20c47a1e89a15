"""A sample's waves with its deviations: the design's own, and its errors of concentricity, tilt and ovality.

To first order they add to what the other machining errors do, which the round feed's surrogates give.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import numpy as np

from hornsim.arrays import ComplexArray, IntArray, RealArray
from hornsim.geometry.deviations import Deviation
from hornsim.geometry.machining.alignment import Misalignment
from hornsim.solver.scattering import Scattering
from hornsim.solver.splicing import padded, shifted, spliced, widened

if TYPE_CHECKING:
    from hornsim.chain.deviations.first_order import FirstOrder

_MOST_SECOND_ORDER = 0.25  # of a sample's own change in its waves, beside half the tolerance


def random_shares(generator: np.random.Generator, count: int, normal_sigma: float | None) -> ComplexArray:
    """So many shares x + jy of a limit: uniform over the unit disc, or normal in x and y and kept within it."""
    if normal_sigma is None:
        return np.sqrt(generator.uniform(0, 1, count)) * np.exp(2j * np.pi * generator.uniform(0, 1, count))
    shares = generator.normal(0, normal_sigma, 2 * count).view(complex)
    return shares / np.maximum(np.abs(shares), 1)


def deviations_of(misalignments: Sequence[Misalignment], shares: ComplexArray) -> tuple[Deviation, ...]:
    """The deviations for these shares. One of each kind stays even if it is 0, so that all have the same harmonics."""
    firsts = {each.kind: number for number, each in enumerate(misalignments)}.values()
    pairs = enumerate(zip(misalignments, shares.tolist(), strict=True))
    return tuple(each.at(share) for number, (each, share) in pairs if share or number in firsts)


@dataclass(frozen=True)
class BandDeviations:
    """What deviations add to the waves of one band."""

    drawn: Scattering  # the design with its own deviations, and with the harmonics of all the others
    without: Scattering  # the same waves of the design with none
    misalignments: Sequence[Misalignment]
    first_order: "FirstOrder | None"

    @classmethod
    def of(
        cls, without: Scattering, drawn: Scattering | None, misalignments: Sequence[Misalignment]
    ) -> "BandDeviations":
        """From a solve with no deviations, and one with the design's own if it has any."""
        first_order = None
        if misalignments:
            from hornsim.chain.deviations.first_order import FirstOrder

            patterns = [each.at(1.0) for each in misalignments]
            structure = (drawn or without).structure
            first_order = FirstOrder(structure, patterns, without.frequencies, without.options)
        template = first_order.drawn if first_order else drawn
        assert template is not None
        return cls(widened(drawn or without, template), widened(without, template), misalignments, first_order)

    def added(self, waves: Scattering, shares: ComplexArray) -> tuple[Scattering, IntArray]:
        """A round sample's waves with deviations, and the frequencies at which first order does not do for these."""
        every = np.arange(len(waves.frequencies))
        own = self.drawn.structure.deviations
        if (listed := spliced(self.drawn, every, waves)) is None:
            return waves, every
        found = shifted(listed, self.without, self.drawn)
        if self.first_order is None or not shares.any():
            found = _delayed(found, listed, self.without)
            return replace(found, structure=replace(waves.structure, deviations=own)), every[:0]
        moved, second_order = self.first_order.at(shares)
        found = replace(shifted(found, self.first_order.drawn, moved), dissipated=found.dissipated)
        found = _delayed(found, listed, self.without)
        # A mouth that is off centre changes only the far field's phase, which would cost the figures more harmonics.
        tilts = [each for each in deviations_of(self.misalignments, shares) if each.tilt]
        found = replace(found, structure=replace(waves.structure, deviations=(*own, *tilts)))
        allowed = _MOST_SECOND_ORDER * _change(found, self.drawn) + waves.options.tol / 2
        return found, np.flatnonzero(second_order > allowed)


def _delayed(found: Scattering, aligned: Scattering, drawn: Scattering) -> Scattering:
    """`found`, with what it adds to a sample's `aligned` beam delayed as that beam is from the `drawn` design's.

    Errors in length add up along a feed, and delay all the orders about alike.
    """

    def turned(whole: ComplexArray, own: ComplexArray, before: ComplexArray, axes: tuple[int, ...]) -> ComplexArray:
        own, before = (padded(each, whole.shape[-1]) for each in (own, before))
        delay = np.angle((before.conj() * own).sum(axis=axes, keepdims=True))
        return np.asarray(own + np.exp(1j * delay) * (whole - own))

    if found.radiation is not None and aligned.radiation is not None and drawn.radiation is not None:
        return replace(found, radiation=turned(found.radiation, aligned.radiation, drawn.radiation, (1, 2)))
    is_input = np.array([wave.port <= found.inputs for wave in found.waves])
    onward = np.ix_(np.arange(len(found.s)), ~is_input, is_input[list(found.driven)])
    s = found.s.copy()
    s[onward] = turned(found.s[onward], aligned.s[onward], drawn.s[onward], (1,))
    return replace(found, s=s)


def _change(found: Scattering, drawn: Scattering) -> RealArray:
    """(F,) the greatest change in a wave that comes back to an input."""
    is_input = [wave.port <= drawn.inputs for wave in drawn.waves]
    return np.asarray(np.abs(found.s - drawn.s)[:, is_input].max(axis=(1, 2)))
