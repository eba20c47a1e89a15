"""A beam's nominal polarisation, to which co- and cross-polar refer, when its feed radiates several harmonics.

It is linear at an angle, by Ludwig's third definition, or one hand of circular polarisation. Each frequency takes the
nearest of those that the feed can be meant to have. For a mode of azimuthal order m, the reference direction turns m
times as fast with φ, as that mode's own field does.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from hornsim.arrays import BoolArray, ComplexArray, IntArray, RealArray
from hornsim.figures.far_field import FarField
from hornsim.figures.harmonics.summed_field import SummedField, azimuthal_factors, spherical_weights
from hornsim.figures.levels import axial_ratio_db, power
from hornsim.waveguide.names import Harmonic

if TYPE_CHECKING:  # a round feed does not wait for a transition's blocks to load
    from hornsim.geometry.transition.blocks import TransitionBlock

_SAME_ANGLE = 1e-9  # radians
_LEAST_OWN_POWER = 0.1  # of the strongest order's: a pencil beam with less is lost in the ring round it
_MOST_ROTATION = np.radians(10)  # from the axes of every block: a beam that is turned by more is meant to be


class PlaneFields(NamedTuple):
    """The fields in a beam's principal planes and at 45° to them, each (F, T) but for `planes`."""

    planes: ComplexArray  # (F, 2, T) co-polar in the E-plane and in the H-plane
    co: ComplexArray
    cross: ComplexArray
    axial_ratio_db: RealArray


@dataclass(frozen=True)
class Polarisation:
    """The nominal polarisation, at F frequencies, of a field of H harmonics."""

    harmonics: tuple[Harmonic, ...]
    order: int  # of the harmonic that is meant to be radiated
    angle: RealArray  # (F,) φ of the E-plane, in radians. A circular beam has that of its port
    hand: RealArray  # (F,) 1 for right-hand circular, −1 for left, and 0 for linear
    can_polarise: bool = False  # whether the transition may be a polariser

    def weights(self, phi: RealArray) -> ComplexArray:
        """(F, 2, P, 2H) what takes the harmonics' planes to the co- and cross-polar field, at azimuths (F, P)."""
        along_theta, along_phi = azimuthal_factors(self.harmonics, phi)
        turn = self.order * phi - max(self.order, 1) * self.angle[:, None]
        cos, sin = np.cos(turn), np.sin(turn)
        hand = 1j * self.hand[:, None]
        scale = np.sqrt(1 + self.hand**2)[:, None, None, None]
        # With x and y the components by Ludwig's third definition, the two fields are x + hand y and y + hand x.
        of_theta = np.stack([cos + hand * sin, sin + hand * cos], axis=1)[..., None] / scale
        of_phi = np.stack([hand * cos - sin, cos - hand * sin], axis=1)[..., None] / scale
        weights = np.empty((*of_theta.shape[:3], 2 * len(self.harmonics)), complex)
        weights[..., 0::2] = of_theta * along_theta[:, None]
        weights[..., 1::2] = of_phi * along_phi[:, None]
        return weights

    def co_and_cross(self, planes: ComplexArray, phi: RealArray, is_backward: BoolArray | bool = False) -> ComplexArray:
        """(F, 2, P, T) from planes (F, 2H, T), at azimuths (P,) or (F, P). A backward beam's are defined about −z."""
        signs = np.where(np.reshape(is_backward, (-1, 1)), np.tile([-1, 1], len(self.harmonics)), 1)
        weights = self.weights(np.broadcast_to(phi, (len(planes), phi.shape[-1]))) * signs[:, None, None]
        return weights @ planes[:, None]

    def in_principal_planes(self, planes: ComplexArray, is_backward: BoolArray | bool = False) -> PlaneFields:
        """What a round feed's F_E and F_H, and the fields between them, become in this beam."""
        if not self.order:
            along = spherical_weights(self.harmonics, np.zeros(())) * [[1], [-1]] @ planes
            return PlaneFields(along, along[:, 0], along[:, 1], np.full(along[:, 0].shape, np.nan))
        phi = self.angle[:, None] + np.radians([0, 90, 45]) / self.order
        co, cross = self.co_and_cross(planes, phi, is_backward).swapaxes(0, 1)
        co[:, 0] *= np.where(np.reshape(is_backward, (-1, 1)), -1, 1)  # F_E stays along the feed's own θ̂
        hands = self.as_circular.co_and_cross(planes, phi[:, 2:])[:, :, 0].swapaxes(0, 1)
        of_linear = axial_ratio_db(co[:, 2], cross[:, 2])
        axial_ratio = np.where(self.has_own_axial_ratio[:, None], axial_ratio_db(*hands), of_linear)
        return PlaneFields(co[:, :2], co[:, 2], cross[:, 2], axial_ratio)

    def part(self, rows: slice | IntArray) -> "Polarisation":
        """The same polarisation at some of its frequencies."""
        return replace(self, angle=self.angle[rows], hand=self.hand[rows])

    def mirrored(self, where: BoolArray | bool = True) -> "Polarisation":
        """The polarisation when φ is counted the other way, at these frequencies."""
        sign = np.where(where, -1, 1)
        return replace(self, angle=sign * self.angle, hand=sign * self.hand)

    @property
    def as_circular(self) -> "Polarisation":
        """The one whose co- and cross-polar fields are the right and the left hand."""
        return replace(self, hand=np.ones_like(self.hand))

    @property
    def by_ludwig(self) -> "Polarisation":
        """The one that splits a mode of any order as it does TE11: along two fixed directions, or into two hands."""
        return replace(self, order=1)

    @property
    def has_own_axial_ratio(self) -> BoolArray:
        """(F,) whether the beam is meant to be circular. Any other has the axial ratio of a circular drive."""
        return (self.hand != 0) | self.can_polarise


@dataclass(frozen=True)
class PolarisedField:
    """A far field of several harmonics, with its nominal polarisation."""

    summed: SummedField
    polarisation: Polarisation

    @cached_property
    def principal(self) -> FarField:
        """The part that a round feed with a perfect drive could radiate, in the axes of the nominal polarisation.

        It alone gives a paraboloid gain on its axis, and couples to a Gaussian beam.
        """
        nominal = self.polarisation
        plain, twin = _plain_and_twin(self.summed, nominal.order)
        turn = (nominal.order * nominal.angle)[:, None, None]
        hand = nominal.hand[:, None, None]
        along = np.cos(turn) * plain + np.sin(turn) * twin
        across = np.cos(turn) * twin - np.sin(turn) * plain
        series = (along + 1j * hand * across) / np.sqrt(1 + hand**2)
        return FarField(self.summed.frequencies, series, self.summed.model, nominal.order)

    def cuts(self, theta: RealArray, phi: RealArray, is_backward: BoolArray | bool = False) -> ComplexArray:
        """(F, 2, P, T) the co- and cross-polar field by Ludwig's third definition, or as two hands, in radians."""
        return self.polarisation.by_ludwig.co_and_cross(self.summed.planes(theta), phi, is_backward)

    def part(self, rows: slice | IntArray) -> "PolarisedField":
        """The same field at some of its frequencies."""
        return PolarisedField(self.summed.part(rows), self.polarisation.part(rows))

    def turned(self, where: BoolArray | bool = True) -> "PolarisedField":
        """The field with its back lobe in front, at these frequencies: the axes are turned half round about x."""
        return PolarisedField(self.summed.turned(where), self.polarisation.mirrored(where))


def with_polarisation(field: SummedField, order: int, transition: "Sequence[TransitionBlock]") -> PolarisedField:
    """The field of a feed that is meant to radiate this order, with the polarisation that is nearest to its own."""
    order = _converted_order(field, order) if transition else order
    plain, twin = _plain_and_twin(field, order)
    if not order:
        along_theta, along_phi = power(plain).sum(axis=2).T
        angle = np.where(along_phi > along_theta, np.pi / 2, 0.0)
        return PolarisedField(field, Polarisation(field.harmonics, order, angle, np.zeros(len(angle))))
    # The Stokes parameters of that order: Q + jU, and V.
    coherence = 2 * (plain.conj() * twin).sum(axis=(1, 2))
    linear = (power(plain) - power(twin)).sum(axis=(1, 2)) + 1j * coherence.real
    circular = -coherence.imag
    axes = [_angle_of(block) for block in transition] or [0.0]
    candidates = np.add.outer(axes, [0, np.pi / 2 / order]).ravel()
    angle = candidates[(linear[:, None] * np.exp(-2j * order * candidates)).real.argmax(axis=1)]
    can_polarise = any(_can_polarise(block, axes[0]) for block in transition)
    rotation = np.angle(linear * np.exp(-2j * order * angle)) / (2 * order)
    if can_polarise:
        angle = angle + np.where(np.abs(rotation) > _MOST_ROTATION, rotation, 0)
    hand = np.where(np.abs(circular) > np.abs(linear), np.sign(circular), 0)
    angle = np.where(hand, axes[0], angle)
    return PolarisedField(field, Polarisation(field.harmonics, order, angle, hand, can_polarise))


def _converted_order(field: SummedField, order: int) -> int:
    """The strongest order over the band, if the transition is a mode converter that leaves little in this one."""
    orders = [term.order for term in field.terms]
    powers = np.bincount(orders, [term.power_within().sum() for term in field.terms], order + 1)
    return int(powers.argmax()) if powers[order] < _LEAST_OWN_POWER * powers.max() else order


def _plain_and_twin(field: SummedField, order: int) -> tuple[ComplexArray, ComplexArray]:
    """The two series (F, 2, N) of one order. One that the field lacks is 0."""
    series = {term.harmonic: term.series for term in field.terms}
    none = np.zeros_like(field.terms[0].series)
    return series.get(Harmonic(order), none), series.get(Harmonic(order, True), none)


def _angle_of(block: "TransitionBlock") -> float:
    """By how many radians a block is turned. A probe and a side arm have their field along x."""
    from hornsim.geometry.transition.blocks import BoredCone, Prism

    guide = block.guide if isinstance(block, BoredCone) else block
    return guide.angle if isinstance(guide, Prism) else 0.0


def _can_polarise(block: "TransitionBlock", port_angle: float) -> bool:
    """Whether a block may turn the port's wave into its twin, as a septum or a guide at a slant does."""
    from hornsim.geometry.transition.blocks import BoredCone, Prism, SideEntry
    from hornsim.geometry.transition.shapes import DrawnShape

    guide = block.guide if isinstance(block, BoredCone) else block
    is_slanted = abs(np.sin(2 * (_angle_of(block) - port_angle))) > _SAME_ANGLE
    if isinstance(guide, Prism):
        return is_slanted or guide.septum is not None or isinstance(guide.shape, DrawnShape)
    return is_slanted or not isinstance(guide, SideEntry)
