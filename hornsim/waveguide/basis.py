"""The functions in which the electric field across one aperture is expanded, and their overlaps with modes."""

import copy
import math
from functools import cached_property, lru_cache
from typing import NamedTuple

import numpy as np

from hornsim.arrays import RealArray
from hornsim.numerics.quadrature import graded_breaks, panel_rule
from hornsim.waveguide.bessel import ray_phase
from hornsim.waveguide.by_type import ByType
from hornsim.waveguide.layers import Layers, make_layers
from hornsim.waveguide.modes import Modes, guide_modes, transverse_fields
from hornsim.waveguide.spectrum import ModeCounts, Samples

# The closed form of an overlap is 0/0 at equal cutoffs. Closer than this many radians across the aperture it has
# lost more digits than a nearly dependent basis forgives, and a Gauss rule takes over.
COINCIDENT = 1e-3
# Along an aperture, the potential at a right-angled edge goes as these powers of the distance.
WEDGE_POWERS = (2 / 3, 4 / 3)
_KEPT_SPECS = 1024  # a set-up asks for the size and the top of each a dozen times
_SHORTEST_PANEL = 0.5  # of a quadrature, in decay lengths of the steepest edge function
_LONGEST_PANEL = 3.0  # radians of the highest mode
_GAUSS_ORDER = 12  # on such a panel, exact to rounding


class EdgeFamily(NamedTuple):
    """Layers of several decay rates at one radius: an end of the aperture, or inside it."""

    radius: float
    rates: tuple[float, ...]  # the rates, over the basis's `rate_unit` there
    free: int  # so many of the first have an unknown each; the rest are summed into the power laws of a wedge

    @property
    def steps(self) -> int:
        """The number of functions of each type, at an end of the aperture."""
        return self.free - 1 + min(len(self.rates) - self.free, len(WEDGE_POWERS))


class BasisSpec(NamedTuple):
    """All that decides a basis."""

    inner: float
    outer: float
    mode_counts: ModeCounts
    edge_families: tuple[EdgeFamily, ...] = ()
    order: int = 1

    @property
    def cutoff(self) -> float:
        """κ₀: about the highest cutoff among the aperture's own modes."""
        width, order = self.outer - self.inner, self.order
        radial = (self.mode_counts.tm + 0.25 - (self.inner > 0 and not order)) * math.pi / width
        if order < 2:
            return max(radial, 1 / width)
        bound = radial + (order - 1) * math.pi / (2 * width)
        return min(bound, math.hypot(radial, order / self.inner)) if self.inner else bound

    def rate_unit(self, radius: float) -> float:
        """κ₀, or more close to the axis: there every layer of order m dies away at m/r at the least."""
        return max(self.cutoff, (self.order - 1) / radius) if self.order > 1 else self.cutoff

    @property
    def top(self) -> float:
        """The thinnest layer's rate, or κ₀ if that is more."""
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
        """Whether it is a disk with one ladder, at its rim. Then its radius is the only length in it."""
        return not self.inner and len(self.edge_families) == 1 and self.edge_families[0].radius == self.outer

    def panel_breaks(self, low: float, high: float) -> RealArray:
        """Quadrature panels that resolve every function, between two neighbours among the basis's radii."""
        return graded_breaks(low, high, _SHORTEST_PANEL / self.top, _LONGEST_PANEL / self.cutoff)

    def at_unit_radius(self) -> "BasisSpec":
        """Of a round one."""
        return BasisSpec(0.0, 1.0, self.mode_counts, (EdgeFamily(1.0, *self.edge_families[0][1:]),), self.order)


@lru_cache(maxsize=_KEPT_SPECS)
def _top(spec: BasisSpec) -> float:
    return max([spec.cutoff, *(spec.rate_unit(family.radius) * family.rates[-1] for family in spec.edge_families)])


@lru_cache(maxsize=_KEPT_SPECS)
def _size(spec: BasisSpec) -> int:
    ends = (spec.inner, spec.outer)
    return sum(spec.mode_counts) + sum(
        family.steps * (2 if family.radius in ends else 4) for family in spec.edge_families
    )


def aperture_mode_counts(inner: float, outer: float, cutoff: float, extra: int, order: int) -> ModeCounts:
    """An aperture's own modes: those up to about `cutoff`, and `extra` more of each type."""
    phase = cutoff * (outer - inner)
    if order > 1:
        phase = float(ray_phase(order, cutoff * outer) - ray_phase(order, cutoff * inner))
    count = math.floor(phase / math.pi + 0.25) + extra
    # A coaxial aperture has one more mode, with no node across it.
    return ModeCounts(count + (inner > 0 and order > 0), count + (inner > 0 and not order))


class Basis:
    """`size` functions on the annulus from `inner` to `outer`: its own modes, and differences of layers.

    Each is a sum of potentials, with e_φ continuous and 0 at both ends. There are P potentials of each type.
    The own TE modes come first, and the own TM modes last.
    """

    def __init__(self, spec: BasisSpec) -> None:
        self.spec, self.inner, self.outer = spec, spec.inner, spec.outer
        self.radii = np.array(sorted(spec.radii))
        self._count = count = max(spec.mode_counts)
        self.is_orthogonal = not spec.edge_families  # whether the layers are known to be, to the own modes
        self.te_size: int | None = None  # if it is known that so many functions are TE alone, and the rest TM alone
        layers, ends = self._layers, (spec.inner, spec.outer)
        self._mixing = _mixing(
            spec.mode_counts, tuple((family.radius in ends, *family[1:]) for family in spec.edge_families)
        )
        self._own_cutoffs = self.own.cutoffs.reshape(2, count, 1)
        self._squares = np.concatenate([self._own_cutoffs.mT**2, [[-(layers.rates**2)]] * 2], axis=2)  # (2, 1, P)
        # The bracket [f] = f(outer end) − f(inner end) of each potential's ψ and ψ′, as (2, radii, P).
        radii = self.radii[:, None]
        bracket = (radii == spec.outer) * 1.0 - (radii == spec.inner)
        tops, bottoms = radii == layers.outer, radii == layers.inner
        self._psi, slope = (
            np.concatenate(
                [own.reshape(2, count, -1).mT * bracket, at[1, :, None] * tops - at[0, :, None] * bottoms], axis=2
            )
            for own, at in zip(self.own.potentials(self.radii), (layers.end_psi, layers.end_slope), strict=True)
        )
        self._brackets = np.concatenate([slope * radii, -self._squares * self._psi * radii], axis=1)
        self._are_ends = bracket[:, 0] != 0

    @cached_property
    def own(self) -> Modes:
        """The aperture's own modes, as many of each type."""
        return guide_modes(self.inner, self.outer, self._count, self._count, self.spec.order)

    @cached_property
    def _layers(self) -> Layers:
        return _make_layers(self.spec)

    @cached_property
    def ends(self) -> RealArray:
        """(E, N) the first N functions' potentials at the E ends, in terms of those of the last E own TE modes.

        A TM mode meets those functions in no other way. They are the own TE modes, or on a disk all that are TE alone.
        """
        te, size = (
            self.spec.mode_counts.te,
            self.spec.mode_counts.te if self.inner else self.te_size or self.spec.mode_counts.te,
        )
        potentials = self._psi[0, self._are_ends] @ self._mixing[0, :, :size]
        if not self.spec.order:  # the two types never meet
            return np.zeros((1, size))
        if not self.inner:
            return potentials / potentials[:, te - 1]
        # At a high order no mode may reach the inner end, and then one mode is enough.
        return np.linalg.lstsq(potentials[:, -2:], potentials, rcond=1e-14)[0]

    @cached_property
    def by_type(self) -> ByType:
        """Of a round basis of unit radius, with a `te_size`."""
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
        other._mixing, other.is_orthogonal, other.te_size = self._mixing @ transform, is_orthogonal, te_size
        return other

    def stretched(self, spec: BasisSpec) -> "Basis":
        """This round basis of unit radius, at the radius of `spec`."""
        other, radius = copy.copy(self), spec.outer
        del other.own, other._layers
        other.spec, other.outer, other.radii = spec, radius, self.radii * radius
        other._own_cutoffs, other._squares = self._own_cutoffs / radius, self._squares / radius**2
        other._brackets = self._brackets / np.array([[1], [radius]])
        return other

    def fields(self, radii: RealArray) -> tuple[RealArray, RealArray]:
        """e_r and e_φ, each (R, size), at R radii above 0 within the aperture."""
        pairs = zip(self.own.potentials(radii), self._layers.potentials(radii), strict=True)
        psi, slope = (np.concatenate([own.reshape(2, self._count, -1), layer], axis=1) for own, layer in pairs)
        radial, azimuthal = Samples(self._squares[:, 0], radii, psi, slope).fields(self.spec.order)
        return (radial.mT @ self._mixing).sum(axis=0), (azimuthal.mT @ self._mixing).sum(axis=0)

    def curls(self, radii: RealArray) -> RealArray:
        """(R, size) (m e_r + (r e_φ)′)/r: each function's curl along the axis, which is κ²ψ for TE and 0 for TM."""
        own, layer = self.own.potentials(radii)[0][: self._count], self._layers.potentials(radii)[0][0]
        return (np.concatenate([own, layer]).T * self._squares[0]) @ self._mixing[0]

    def overlaps(self, samples: Samples, modes: Modes | None = None) -> RealArray:
        """(2, M, size) ⟨function of `samples`, function of this basis⟩. The samples' radii include `self.radii`.

        `modes` are the functions behind the first rows. Without them, no cutoff may equal one of `self.own`.
        """
        # The long axis, M, is kept last in memory: numpy is slow where that axis is short.
        psi, slope, squares = samples.psi.mT, samples.slope.mT, samples.cutoffs[:, None] ** 2
        if len(samples.radii) > len(self.radii):
            columns = np.searchsorted(samples.radii, self.radii)
            psi, slope = psi.take(columns, 1), slope.take(columns, 1)
        same, gaps = self._brackets.mT @ np.concatenate([squares * psi, slope], axis=1), squares - self._squares.mT
        if modes is not None:
            self._mend_coincidences(same.mT, gaps.mT, modes)
        same /= gaps
        crossed = self.spec.order * (self._psi @ self._mixing)[::-1]  # TE with TM
        mixing = np.concatenate([self._mixing, crossed], axis=1)
        result = np.empty((self.size, *samples.cutoffs.shape))
        np.matmul(mixing.mT, np.concatenate([same, psi], axis=1), out=result.transpose(1, 0, 2))
        return result.transpose(1, 2, 0)

    def _mend_coincidences(self, brackets: RealArray, gaps: RealArray, modes: Modes) -> None:
        width, listed = self.outer - self.inner, len(modes.cutoffs) // 2
        if (modes.inner, modes.outer) == (self.inner, self.outer):
            each = np.arange(min(self._count, listed))
            brackets[:, each, each] = gaps[:, each, each] = 1
            return
        close = np.abs(modes.cutoffs.reshape(2, 1, -1) - self._own_cutoffs) < COINCIDENT / width
        if not close.any():
            return
        kinds, columns, rows = np.nonzero(close)
        parts = modes.subset(kinds * listed + rows), self.own.subset(kinds * self._count + columns)
        breaks = np.linspace(self.inner, self.outer, math.floor(parts[0].cutoffs.max() * width / _LONGEST_PANEL) + 2)
        if self.inner:  # Y is singular on the axis, which a thin wire comes close to
            doublings = math.ceil(math.log2(breaks[1] / self.inner))
            breaks = np.sort(np.concatenate([breaks, self.inner * 2.0 ** np.arange(1, doublings)]))
        radii, weights = panel_rule(breaks, _GAUSS_ORDER)
        first, second = (
            np.stack(transverse_fields(*part.potentials(radii), part.is_te, radii, part.order)) for part in parts
        )
        brackets[kinds, rows, columns], gaps[kinds, rows, columns] = (first * second).sum(axis=0) @ (weights * radii), 1


def _make_layers(spec: BasisSpec) -> Layers:
    """A ladder inside the aperture has a layer below it and a layer above it for each rung."""
    rows = []
    for radius, rungs, _ in spec.edge_families:
        if radius in (spec.inner, spec.outer):
            sides = [(spec.inner, spec.outer, radius == spec.outer)]
        else:
            sides = [(spec.inner, radius, True), (radius, spec.outer, False)]
        unit = spec.rate_unit(radius)
        rows += [(inner, outer, unit * rung, at_outer) for inner, outer, at_outer in sides for rung in rungs]
    inner, outer, rates, at_outer = np.array(rows, dtype=float).reshape(-1, 4).T
    return make_layers(inner, outer, rates, at_outer > 0, 1 / spec.outer, spec.order)


@lru_cache(maxsize=256)
def _mixing(own: ModeCounts, edge_families: tuple[tuple[bool, tuple[float, ...], int], ...]) -> RealArray:
    """(2, P, size) from potentials to functions. A ladder is: whether it is at an end, its rungs, and `free`."""
    first = max(own)
    functions: list[dict[int, float]] = []
    for at_end, rungs, free in edge_families:
        if at_end:
            functions += [{first + n: 1, first + n - 1: -1} for n in range(1, free)]
            functions += [dict(enumerate(weights, first + free - 1)) for weights in _power_laws(rungs[free - 1 :])]
        else:
            for below, above in ((first + n, first + n + len(rungs)) for n in range(1, len(rungs))):
                functions += [{below: 1, above: 1}, {below: 1, above: -1, below - 1: -1, above - 1: 1}]
        first += len(rungs) * (1 if at_end else 2)
    te, tm = ([(kind, {n: 1.0}) for n in range(count)] for kind, count in enumerate(own))
    columns = [*te, *((kind, terms) for kind in (0, 1) for terms in functions), *tm]
    mixing = np.zeros((2, first, len(columns)))
    for column, (kind, terms) in enumerate(columns):
        mixing[kind, list(terms), column] = list(terms.values())
    return mixing


def _power_laws(rungs: tuple[float, ...]) -> list[list[float]]:
    """Weights on the rungs that make each power: x^ν is an integral of (1 − exp(−sx)) s^−ν over log s."""
    laws, logs = [], [math.log(rung / rungs[0]) for rung in rungs]
    for power in WEDGE_POWERS[: len(logs) - 1]:
        weights = [math.exp(-power * logs[n]) * (logs[n + 1] - logs[n - 1]) / 2 for n in range(1, len(logs) - 1)]
        step = logs[-1] - logs[-2]
        weights.append(math.exp(-power * logs[-1]) * step / -math.expm1(-power * step))  # with all that lies beyond
        laws.append([-sum(weights), *weights])
    return laws
