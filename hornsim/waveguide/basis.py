"""The basis of the electric field across one aperture, and its overlap integrals with a guide's modes.

It has the aperture's own lowest modes, and edge-singular basis functions, which carry the field's singularity at each
edge so that few modes are needed.
"""

import copy
import math
from functools import cached_property, lru_cache
from typing import NamedTuple

import numpy as np

from hornsim.arrays import RealArray
from hornsim.numerics.quadrature import graded_breaks, panel_rule
from hornsim.waveguide.bessel import ray_phase
from hornsim.waveguide.by_type import ByType
from hornsim.waveguide.edge_potentials import EdgePotentials, make_edge_potentials
from hornsim.waveguide.modes import Modes, guide_modes, transverse_fields
from hornsim.waveguide.spectrum import ModeCounts, PotentialSamples

# The closed form of an overlap is 0/0 at equal cutoffs. Closer than this many radians across the aperture it has
# lost more digits than a nearly dependent basis forgives, and a Gauss rule takes over.
COINCIDENT = 1e-3
# Meixner's edge condition: the potential at a right-angled edge goes as these powers of the distance.
WEDGE_POWERS = (2 / 3, 4 / 3)
_KEPT_SPECS = 1024  # a set-up asks for the size and the top of each a dozen times
_SHORTEST_PANEL = 0.5  # of a quadrature, in decay lengths of the steepest edge function
_LONGEST_PANEL = 3.0  # radians of the highest mode
_GAUSS_ORDER = 12  # on such a panel, exact to rounding
_LEAST_SINGULAR_VALUE = 1e-14  # of the greatest: rounding
_MCMAHON_OFFSET = 0.25  # the n-th zero of J₁ is near (n + ¼)π


class EdgeFamily(NamedTuple):
    """The edge-singular basis functions at one radius, which is an end of the aperture or faces a nearby edge.

    They are differences of potentials that decay from that radius at several rates.
    """

    radius: float
    rates: tuple[float, ...]  # the decay rates, over the basis's `rate_unit` there
    free: int  # so many of the first have an unknown each; the rest are summed into the power laws of a wedge

    @property
    def function_count(self) -> int:
        """The number of functions of each type, for a family at an end of the aperture."""
        return self.free - 1 + min(len(self.rates) - self.free, len(WEDGE_POWERS))


class BasisSpec(NamedTuple):
    """All that decides a basis: its annulus, its modes, its edge functions and its azimuthal order."""

    inner: float
    outer: float
    mode_counts: ModeCounts
    edge_families: tuple[EdgeFamily, ...] = ()
    order: int = 1

    @property
    def cutoff(self) -> float:
        """κ₀: about the highest cutoff among the aperture's own modes."""
        width = self.outer - self.inner
        order = self.order
        has_tem = self.inner > 0 and not order
        highest = self.mode_counts.tm - 1 if has_tem else self.mode_counts.tm
        radial = (highest + _MCMAHON_OFFSET) * math.pi / width
        if order < 2:
            return max(radial, 1 / width)
        bound = radial + (order - 1) * math.pi / (2 * width)
        return min(bound, math.hypot(radial, order / self.inner)) if self.inner else bound

    def rate_unit(self, radius: float) -> float:
        """The unit of the decay rates at a radius: κ₀, or more near the axis, where order m decays at m/r or more."""
        return max(self.cutoff, (self.order - 1) / radius) if self.order > 1 else self.cutoff

    @property
    def top(self) -> float:
        """The greatest decay rate of an edge function, or κ₀ if that is more."""
        return _top(self)

    @property
    def size(self) -> int:
        """The number of functions, before any that are nearly dependent are dropped."""
        return _size(self)

    @property
    def radii(self) -> set[float]:
        """The only radii at which an overlap looks at a mode."""
        return {self.inner, self.outer, *(family.radius for family in self.edge_families)} - {0.0}

    @property
    def is_round(self) -> bool:
        """Whether it is a disk with edge functions at its rim alone. Then its radius is the only length in it."""
        return not self.inner and len(self.edge_families) == 1 and self.edge_families[0].radius == self.outer

    def panel_breaks(self, low: float, high: float) -> RealArray:
        """Quadrature panels that resolve every function, between two neighbours among the basis's radii."""
        return graded_breaks(low, high, _SHORTEST_PANEL / self.top, _LONGEST_PANEL / self.cutoff)

    def at_unit_radius(self) -> "BasisSpec":
        """This basis scaled to a radius of 1. It must be round."""
        return BasisSpec(0.0, 1.0, self.mode_counts, (EdgeFamily(1.0, *self.edge_families[0][1:]),), self.order)


@lru_cache(maxsize=_KEPT_SPECS)
def _top(spec: BasisSpec) -> float:
    return max([spec.cutoff, *(spec.rate_unit(family.radius) * family.rates[-1] for family in spec.edge_families)])


@lru_cache(maxsize=_KEPT_SPECS)
def _size(spec: BasisSpec) -> int:
    size = sum(spec.mode_counts)
    for family in spec.edge_families:
        sides = 1 if family.radius in (spec.inner, spec.outer) else 2
        size += 2 * sides * family.function_count  # TE and TM
    return size


def aperture_mode_counts(inner: float, outer: float, cutoff: float, extra: int, order: int) -> ModeCounts:
    """How many of an aperture's own modes to take: those up to about `cutoff`, and `extra` more of each type."""
    phase = cutoff * (outer - inner)
    if order > 1:
        phase = float(ray_phase(order, cutoff * outer) - ray_phase(order, cutoff * inner))
    count = math.floor(phase / math.pi + _MCMAHON_OFFSET) + extra
    if not inner:
        return ModeCounts(count, count)
    # A coaxial aperture has one more mode, with no node across it: TEm1, or at order 0 TEM.
    return ModeCounts(count + 1, count) if order else ModeCounts(count, count + 1)


class Basis:
    """`size` functions on the annulus from `inner` to `outer`: its own modes, and edge-singular functions.

    Each is a sum of potentials, with e_φ continuous and 0 at both ends. There are P potentials of each type. The
    aperture's TE modes come first, and its TM modes last.
    """

    def __init__(self, spec: BasisSpec) -> None:
        self.spec = spec
        self.inner = spec.inner
        self.outer = spec.outer
        self.radii = np.array(sorted(spec.radii))
        self._count = count = max(spec.mode_counts)
        self.is_orthogonal = not spec.edge_families  # whether the edge functions are known to be, to the modes
        self.te_size: int | None = None  # if it is known that so many functions are TE alone, and the rest TM alone
        edges = self._edges
        ends = (spec.inner, spec.outer)
        self._mixing = _mixing(
            spec.mode_counts, tuple((family.radius in ends, *family[1:]) for family in spec.edge_families)
        )
        self._mode_cutoffs = self.modes.cutoffs.reshape(2, count, 1)
        # κ² (2, 1, P) of each potential.
        self._squares = np.concatenate([self._mode_cutoffs.mT**2, [[-(edges.rates**2)]] * 2], axis=2)
        # The bracket [f] = f(outer end) − f(inner end) of each potential's ψ and ψ′, as (2, radii, P).
        radii = self.radii[:, None]
        bracket = np.where(radii == spec.outer, 1.0, np.where(radii == spec.inner, -1.0, 0.0))
        tops, bottoms = radii == edges.outer, radii == edges.inner
        self._psi, dpsi = (
            np.concatenate(
                [of_modes.reshape(2, count, -1).mT * bracket, at[1, :, None] * tops - at[0, :, None] * bottoms], axis=2
            )
            for of_modes, at in zip(self.modes.potentials(self.radii), (edges.end_psi, edges.end_dpsi), strict=True)
        )
        self._brackets = np.concatenate([dpsi * radii, -self._squares * self._psi * radii], axis=1)
        self._are_ends = bracket[:, 0] != 0

    @cached_property
    def modes(self) -> Modes:
        """The aperture's own modes, as many of each type."""
        return guide_modes(self.inner, self.outer, self._count, self._count, self.spec.order)

    @cached_property
    def _edges(self) -> EdgePotentials:
        return _edge_potentials(self.spec)

    @cached_property
    def ends(self) -> RealArray:
        """(E, N) the first N functions' potentials at the E ends, in terms of those of the aperture's last E TE modes.

        A guide's TM mode meets those functions in no other way. They are the aperture's TE modes, or on a disk all the
        functions that are TE alone.
        """
        te = self.spec.mode_counts.te
        size = te if self.inner else self.te_size or te
        potentials = self._psi[0, self._are_ends] @ self._mixing[0, :, :size]
        if not self.spec.order:  # the two types never meet
            return np.zeros((1, size))
        if not self.inner:
            return potentials / potentials[:, te - 1]
        # At a high order no mode may reach the inner end, and then one mode is enough.
        return np.linalg.lstsq(potentials[:, -2:], potentials, rcond=_LEAST_SINGULAR_VALUE)[0]

    @cached_property
    def by_type(self) -> ByType:
        """The overlaps with TE and TM kept apart. The basis must be round, of unit radius, and have a `te_size`."""
        assert self.te_size is not None and self.spec.is_round and self.outer == 1
        rim = self.spec.order * self._psi[0, 0] @ self._mixing[0, :, : self.te_size]
        return ByType(self._squares, self._brackets, self._mixing, rim, self.te_size)

    @property
    def size(self) -> int:
        """The number of functions."""
        return self._mixing.shape[2]

    def mixed(self, transform: RealArray, is_orthogonal: bool = False, te_size: int | None = None) -> "Basis":
        """The basis whose functions are the columns of `transform` in this one."""
        other = copy.copy(self)
        other._mixing = self._mixing @ transform
        other.is_orthogonal = is_orthogonal
        other.te_size = te_size
        return other

    def edge_overlaps(self, samples: PotentialSamples) -> RealArray:
        """The `overlaps` of the raw edge functions alone."""
        te, tm = self.spec.mode_counts
        edges = copy.copy(self)
        edges._mixing = self._mixing[:, self._count :, te : self.size - tm]
        edges._squares, edges._psi, edges._brackets = (
            each[..., self._count :] for each in (self._squares, self._psi, self._brackets)
        )
        return edges.overlaps(samples)

    def stretched(self, spec: BasisSpec) -> "Basis":
        """This round basis of unit radius, at the radius of `spec`."""
        other = copy.copy(self)
        radius = spec.outer
        del other.modes, other._edges
        other.spec = spec
        other.outer = radius
        other.radii = self.radii * radius
        other._mode_cutoffs = self._mode_cutoffs / radius
        other._squares = self._squares / radius**2
        other._brackets = self._brackets / np.array([[1], [radius]])
        return other

    def fields(self, radii: RealArray) -> tuple[RealArray, RealArray]:
        """e_r and e_φ, each (R, size), at R radii above 0 within the aperture."""
        pairs = zip(self.modes.potentials(radii), self._edges.potentials(radii), strict=True)
        psi, dpsi = (
            np.concatenate([of_modes.reshape(2, self._count, -1), of_edges], axis=1) for of_modes, of_edges in pairs
        )
        radial, azimuthal = PotentialSamples(self._squares[:, 0], radii, psi, dpsi).fields(self.spec.order)
        return (radial.mT @ self._mixing).sum(axis=0), (azimuthal.mT @ self._mixing).sum(axis=0)

    def curls(self, radii: RealArray) -> RealArray:
        """(R, size) (m e_r + (r e_φ)′)/r: each function's curl along the axis, which is κ²ψ for TE and 0 for TM."""
        of_modes = self.modes.potentials(radii)[0][: self._count]
        of_edges = self._edges.potentials(radii)[0][0]
        return (np.concatenate([of_modes, of_edges]).T * self._squares[0]) @ self._mixing[0]

    def overlaps(self, samples: PotentialSamples, modes: Modes | None = None) -> RealArray:
        """(2, M, size) ⟨function of `samples`, function of this basis⟩. The samples' radii include `self.radii`.

        `modes` are the functions behind the first rows. Without them, no cutoff may equal one of `self.modes`.
        """
        # The long axis, M, is kept last in memory: numpy is slow where that axis is short.
        psi = samples.psi.mT
        dpsi = samples.dpsi.mT
        squares = samples.cutoffs[:, None] ** 2
        if len(samples.radii) > len(self.radii):
            columns = np.searchsorted(samples.radii, self.radii)
            psi, dpsi = psi.take(columns, 1), dpsi.take(columns, 1)
        same = self._brackets.mT @ np.concatenate([squares * psi, dpsi], axis=1)
        gaps = squares - self._squares.mT
        if modes is not None:
            self._mend_coincidences(same.mT, gaps.mT, modes)
        same /= gaps
        crossed = self.spec.order * (self._psi @ self._mixing)[::-1]  # TE with TM
        mixing = np.concatenate([self._mixing, crossed], axis=1)
        result = np.empty((self.size, *samples.cutoffs.shape))
        np.matmul(mixing.mT, np.concatenate([same, psi], axis=1), out=result.transpose(1, 0, 2))
        return result.transpose(1, 2, 0)

    def _mend_coincidences(self, brackets: RealArray, gaps: RealArray, modes: Modes) -> None:
        """Replaces, in place, the closed form's numerators and denominators where two cutoffs all but meet."""
        width = self.outer - self.inner
        listed = len(modes.cutoffs) // 2
        if (modes.inner, modes.outer) == (self.inner, self.outer):
            each = np.arange(min(self._count, listed))
            brackets[:, each, each] = gaps[:, each, each] = 1
            return
        close = np.abs(modes.cutoffs.reshape(2, 1, -1) - self._mode_cutoffs) < COINCIDENT / width
        if not close.any():
            return
        kinds, columns, rows = np.nonzero(close)
        parts = modes.subset(kinds * listed + rows), self.modes.subset(kinds * self._count + columns)
        breaks = np.linspace(self.inner, self.outer, math.floor(parts[0].cutoffs.max() * width / _LONGEST_PANEL) + 2)
        if self.inner:  # Y is singular on the axis, which a thin wire comes close to
            doublings = math.ceil(math.log2(breaks[1] / self.inner))
            breaks = np.sort(np.concatenate([breaks, self.inner * 2.0 ** np.arange(1, doublings)]))
        radii, weights = panel_rule(breaks, _GAUSS_ORDER)
        first, second = (
            np.stack(transverse_fields(*part.potentials(radii), part.is_te, radii, part.order)) for part in parts
        )
        brackets[kinds, rows, columns] = (first * second).sum(axis=0) @ (weights * radii)
        gaps[kinds, rows, columns] = 1


def _edge_potentials(spec: BasisSpec) -> EdgePotentials:
    """The potentials of every family. One inside the aperture has one below it and one above it for each rate."""
    rows = []
    for radius, rates, _ in spec.edge_families:
        if radius in (spec.inner, spec.outer):
            sides = [(spec.inner, spec.outer, radius == spec.outer)]
        else:
            sides = [(spec.inner, radius, True), (radius, spec.outer, False)]
        unit = spec.rate_unit(radius)
        rows += [(inner, outer, unit * rate, at_outer) for inner, outer, at_outer in sides for rate in rates]
    inner, outer, rates, at_outer = np.array(rows, dtype=float).reshape(-1, 4).T
    return make_edge_potentials(inner, outer, rates, at_outer > 0, 1 / spec.outer, spec.order)


@lru_cache(maxsize=256)
def _mixing(counts: ModeCounts, edge_families: tuple[tuple[bool, tuple[float, ...], int], ...]) -> RealArray:
    """(2, P, size) the weights of the potentials in each function.

    Each family is given as whether it is at an end, its rates, and how many of them are free.
    """
    first = max(counts)
    functions: list[dict[int, float]] = []
    for at_end, rates, free in edge_families:
        if at_end:
            functions += [{first + n: 1, first + n - 1: -1} for n in range(1, free)]
            functions += [dict(enumerate(weights, first + free - 1)) for weights in _power_laws(rates[free - 1 :])]
        else:
            for below, above in ((first + n, first + n + len(rates)) for n in range(1, len(rates))):
                functions += [{below: 1, above: 1}, {below: 1, above: -1, below - 1: -1, above - 1: 1}]
        first += len(rates) * (1 if at_end else 2)
    te, tm = ([(kind, {n: 1.0}) for n in range(count)] for kind, count in enumerate(counts))
    columns = [*te, *((kind, terms) for kind in (0, 1) for terms in functions), *tm]
    mixing = np.zeros((2, first, len(columns)))
    for column, (kind, terms) in enumerate(columns):
        mixing[kind, list(terms), column] = list(terms.values())
    return mixing


def _power_laws(rates: tuple[float, ...]) -> list[list[float]]:
    """Weights on the rates for each of the wedge's powers: x^ν is an integral of (1 − exp(−sx)) s^−ν over log s."""
    laws = []
    logs = [math.log(rate / rates[0]) for rate in rates]
    for power in WEDGE_POWERS[: len(logs) - 1]:
        weights = [math.exp(-power * logs[n]) * (logs[n + 1] - logs[n - 1]) / 2 for n in range(1, len(logs) - 1)]
        step = logs[-1] - logs[-2]
        weights.append(math.exp(-power * logs[-1]) * step / -math.expm1(-power * step))  # with all that lies beyond
        laws.append([-sum(weights), *weights])
    return laws
