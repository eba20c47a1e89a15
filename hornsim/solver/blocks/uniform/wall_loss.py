"""The surface impedance of a guide's walls and flat faces, inside the linear system.

With h the magnetic field (over j) that the aperture functions drive in the closed, lossless guide, the walls add
−j Z_s ∮ h·h to its susceptance. That form takes power and never gives it. It fails only where h has a pole, at a
resonance of the closed guide, so there the resonant wave's current is kept as an unknown and eliminated with the
loss in place. A wave is the even or the odd part of a mode.
"""

import math
from functools import lru_cache, partial
from itertools import accumulate, combinations_with_replacement, pairwise
from typing import NamedTuple

import numpy as np

from hornsim.arrays import Array, BoolArray, ComplexArray, IntArray, RealArray
from hornsim.solver.blocks.band import Band, make_band
from hornsim.solver.blocks.lines import decay_rates, wave_susceptances
from hornsim.solver.blocks.uniform.mode_sums import weighted_products
from hornsim.solver.blocks.uniform.wall_samples import WallCurrents
from hornsim.waveguide.skin import surface_impedance

# A pole this many band widths (in εk²) from the band leaves a smooth loss: each of the band's terms gains ten times.
_NEAR_MARGIN = 2.0
_LEAST_MARGIN = 1.2  # and no pole under this many times the band's top is passed over
_LEAST_TERMS = 2  # a sharp resonance feels even a narrow band's change of loss
_THIN = 500.0  # skin depths: in a shorter guide, the walls' impedance is no small part of any TM wave's
_FOLDS = 40.0  # a mode that has died away by e to this power is gone
_HALF = math.sqrt(0.5)


class _Field(NamedTuple):
    """h at Q samples of the walls. That of M near modes is found at each frequency, and the rest is smooth in k."""

    cutoffs: RealArray  # (M,)
    is_te: BoolArray  # (M,)
    voltages: RealArray  # (2M, n) the even, then the odd, waves' from the n functions of both faces
    places: RealArray  # (Z,) along the guide
    mirrors: IntArray  # (Z,) the place that is as far from its other end
    rows: IntArray  # (Q,) each sample's among `_profiles`
    values: RealArray  # (Q, 2M) for a unit profile
    impedances: ComplexArray  # (Q,) over R_s
    far: RealArray  # (nodes, Q × n), at the nodes of `_loss_band`
    length: float
    eps_r: float

    def rates(self, k: RealArray) -> ComplexArray:
        return decay_rates(self.cutoffs, k[:, None], self.eps_r, self.length)

    def resonant(self, gamma: ComplexArray) -> BoolArray:
        """(F, 2M) whether each wave is nearer to a pole than to a zero. A TM mode's cutoff is a pole too."""
        quarters = np.round(gamma.imag * self.length / np.pi)
        even = quarters % 2 == 1
        return np.concatenate([even, ~even & ((quarters > 0) | ~self.is_te)], axis=1)

    def samples(self, k: RealArray, weights: RealArray, gamma: ComplexArray, resonant: BoolArray) -> RealArray:
        """(F, Q, n + w) h, for n functions and for a current 1/k in each of w waves that are `resonant` somewhere."""
        endless = wave_susceptances(gamma, self.is_te, k[:, None], self.eps_r)
        half = np.tanh(gamma * (self.length / 2))
        ends = np.concatenate([endless * half, endless / half], axis=1).real
        shapes = self._profiles(gamma, endless, k).take(self.rows, 1) * self.values
        kept = np.flatnonzero(resonant.any(axis=0))
        functions = self.voltages.shape[1]
        drives = np.zeros((*resonant.shape, functions + len(kept)))
        np.multiply(self.voltages, ~resonant[..., None], out=drives[..., :functions])
        drives[:, kept, functions + np.arange(len(kept))] = (resonant / (k[:, None] * ends))[:, kept]
        field = shapes @ drives
        field[..., :functions] += (weights @ self.far).reshape(len(k), len(self.rows), -1)
        return np.asarray(field)

    def _profiles(self, gamma: ComplexArray, endless: ComplexArray, k: RealArray) -> RealArray:
        """(F, 2Z, 2M) voltage/k, then current/j, at the places, for a unit even, then odd, voltage on each mode."""
        forward = np.exp(-gamma[:, None] * self.places[:, None])
        backward = forward.take(self.mirrors, 1)
        change = np.expm1(gamma * -self.length)[:, None]
        even = _HALF / (2 + change)
        odd = -_HALF / change
        voltages = np.concatenate([even, odd], axis=2) / k[:, None, None]
        currents = np.concatenate([even * endless[:, None], odd * endless[:, None]], axis=2)
        total = forward + backward
        difference = forward - backward
        voltages = np.concatenate([total, difference], axis=2) * voltages
        currents = np.concatenate([difference, total], axis=2) * currents
        return np.concatenate([voltages.real, currents.real], axis=1)


class _Grams(NamedTuple):
    """−j ∮ Z_s h·h over R_s at σ = 1, at F wavenumbers. Each piece has its numbers as pairs of reals on one axis."""

    kept: IntArray  # (w,) the waves that are resonant at any of them
    shares: RealArray | float  # (F, w) 1 where they are, else 0
    waves: RealArray  # their rows
    pairs: dict[tuple[int, int], RealArray]  # between each two apertures


def _grams(
    field: RealArray, impedances: ComplexArray, resonant: BoolArray, spans: list[slice], is_mirrored: bool
) -> _Grams:
    """From `_Field.samples`, and their impedances (F, Q) or (Q,)."""
    weighted = (field * (-1j * impedances)[..., None]).view(float)

    def piece(rows: slice, columns: slice) -> RealArray:
        return (field[..., rows].mT @ weighted[..., 2 * columns.start : 2 * columns.stop]).reshape(len(field), -1)

    kept = np.flatnonzero(resonant.any(axis=0))
    pairs = combinations_with_replacement(enumerate(spans), 2)
    pieces = {(p, q): piece(rows, columns) for (p, rows), (q, columns) in pairs if not (p and is_mirrored)}
    waves = piece(slice(spans[-1].stop, None), slice(0, field.shape[2]))
    return _Grams(kept, 1.0 if resonant[:, kept].all() else resonant[:, kept].astype(float), waves, pieces)


class WallLoss(NamedTuple):
    """What a guide's walls add to its block.

    In a guide that is well under half a wave long, the only poles are TM cutoffs. Those near the band are always taken
    as resonant, and the gram is then smooth. The `source` is that gram at the nodes of `_loss_band`, times k.
    """

    modes: IntArray  # (2M,) of the even, then the odd, waves, among the block's low modes
    signs: RealArray  # (2M,) 1, then −1
    voltages: RealArray  # as in `_Field`
    spans: list[slice]  # of each aperture's functions
    source: _Field | _Grams
    is_mirrored: bool  # as a tooth is: its second aperture's own entry is then the first's, and is left out
    resampling: RealArray  # (band nodes, nodes) from the weights of the guide's band to those of `_loss_band`

    @property
    def nbytes(self) -> int:
        """The memory that it holds."""
        source = self.source
        arrays = [source.far, source.values] if isinstance(source, _Field) else [source.waves, *source.pairs.values()]
        return sum(array.nbytes for array in (self.voltages, *arrays))

    def split(
        self, k: RealArray, weights: RealArray, lines: Array
    ) -> tuple[Array, dict[tuple[int, int], ComplexArray]]:
        """The low modes' `lines` without the resonant waves; and those waves and the walls, for each two apertures."""
        resistance = surface_impedance(k, 1.0).real[:, None]
        weights = weights @ self.resampling
        source = self.source
        n = self.voltages.shape[1]
        if isinstance(source, _Field):
            gamma = source.rates(k)
            resonant = source.resonant(gamma)
            field = source.samples(k, weights, gamma, resonant)
            source = _grams(field, source.impedances, resonant, self.spans, self.is_mirrored)
            scaled = partial(np.multiply, resistance)
        else:
            scaled = partial(np.matmul, weights * (resistance / k[:, None]))
        modes = self.modes[source.kept]
        signs = self.signs[source.kept]
        count = len(source.kept)
        own = (lines[0][:, modes] + lines[1][:, modes] * signs) * source.shares
        halves = (modes[:, None] == np.arange(lines.shape[2])) / 2
        lines = lines - np.array([own, own * signs]) @ halves
        walls = (scaled(source.waves) * k[:, None]).view(complex).reshape(len(k), count, n + count)
        coupling = self.voltages[source.kept] + walls[..., :n]
        damped = np.linalg.inv(np.eye(count) - (own * k[:, None])[..., None] * walls[..., n:]) * own[:, None]
        currents = damped @ coupling
        entries = {}
        for (p, q), piece in source.pairs.items():
            entries[p, q] = entry = coupling[..., self.spans[p]].mT @ currents[..., self.spans[q]]
            entry += scaled(piece).view(complex).reshape(entry.shape)
        return lines, entries


def wall_loss(
    samples: WallCurrents,
    cutoffs: RealArray,
    overlaps: list[RealArray],
    is_low: BoolArray,
    starts: int,
    length: float,
    eps_r: float,
    band: Band,
) -> WallLoss:
    """A guide's wall loss. `overlaps` are those of each aperture with a spectrum's plain rows, of these `cutoffs`."""
    clearance = _pole_clearance(band)
    limit = math.sqrt(eps_r * (band.high**2 + clearance))
    nodes, resampling = _loss_band(band)
    sizes = [x.shape[2] for x in overlaps]
    is_te = np.arange(cutoffs.size) < cutoffs.shape[1]
    cutoffs = cutoffs.ravel()
    is_low = is_low.ravel()
    near = is_low & (cutoffs < limit)
    split = sum(sizes[:starts])
    plain = np.concatenate([x.reshape(len(cutoffs), -1).T for x in overlaps])
    even = plain.T[near] * _HALF
    voltages = np.concatenate([even, np.where(np.arange(sum(sizes)) < split, even, -even)])
    plain[:, near] = 0
    far = _far_field(samples, np.where(near, 2 * limit, cutoffs), is_te, plain, split, nodes, length, eps_r)

    count = len(samples.z)
    places = np.concatenate([samples.z, [0.0, length]])
    mirrors = np.concatenate([samples.mirrors, [count + 1, count]])
    along = np.arange(count)
    on_faces = np.repeat([count, count + 1], [len(face) for face in samples.faces])
    rows = np.concatenate([len(places) + on_faces, len(places) + along, along])
    which = np.flatnonzero(near)
    values = np.zeros((len(rows), 2, len(which)))
    values[: len(rows) - count] = np.concatenate([h.take(which, 1) for h in (*samples.faces, samples.around)])[:, None]
    values[len(rows) - count :, :, : is_te[which].sum()] = samples.along.take(which[is_te[which]], 1)[:, None]
    both = values.reshape(len(rows), -1)
    field = _Field(
        cutoffs[near], is_te[near], voltages, places, mirrors, rows, both, samples.impedances, far, length, eps_r
    )
    spans = [slice(*ends) for ends in pairwise(accumulate(sizes, initial=0))]
    modes = np.flatnonzero(near[is_low])
    signs = np.repeat([1.0, -1.0], len(even))
    is_mirrored = len(overlaps) == 2 and starts == 1 and overlaps[0] is overlaps[1] and not any(map(len, samples.faces))
    loss = WallLoss(np.concatenate([modes, modes]), signs, voltages, spans, field, is_mirrored, resampling)
    if limit * length >= math.pi:
        return loss
    has_pole = ~field.is_te
    if length > _THIN * samples.skin_depth:
        has_pole &= field.cutoffs**2 > eps_r * (band.low**2 - clearance)
    resonant = np.concatenate([np.zeros(len(even), bool), has_pole])[None].repeat(len(nodes), 0)
    at_nodes = field.samples(nodes, np.eye(len(nodes)), field.rates(nodes), resonant)
    return loss._replace(source=_grams(at_nodes, samples.impedances * nodes[:, None], resonant, spans, is_mirrored))


def _pole_clearance(band: Band) -> float:
    """How far from the band, in k², a pole counts as smooth across it."""
    return max(_NEAR_MARGIN * (band.high**2 - band.low**2), (_LEAST_MARGIN**2 - 1) * band.high**2)


@lru_cache(maxsize=16)
def _loss_band(band: Band) -> tuple[RealArray, RealArray]:
    """The nodes at which the smooth part of the loss is tabulated, and their weights at the band's own nodes.

    A narrow band is many of its widths from any pole, so fewer Chebyshev terms hold its loss as well.
    """
    if band.is_points:
        return np.array(band.nodes), np.eye(len(band.nodes))
    margin = _pole_clearance(band) / (band.high**2 - band.low**2)
    gain, least_gain = (math.acosh(2 * widths + 1) for widths in (margin, _NEAR_MARGIN))  # nepers for each term
    terms = min(len(band.nodes), max(_LEAST_TERMS, math.ceil(len(band.nodes) * least_gain / gain)))
    fewer = make_band(np.linspace(band.low, band.high, terms + 1), terms)
    return np.array(fewer.nodes), fewer.weights(np.array(band.nodes))


def _far_field(
    samples: WallCurrents,
    cutoffs: RealArray,
    is_te: BoolArray,
    overlaps: RealArray,
    split: int,
    nodes: RealArray,
    length: float,
    eps_r: float,
) -> RealArray:
    """(nodes, Q × n) h from M modes that all die away. Of the `overlaps` (n, M), `split` are on the first face."""
    # Many of the tail's rows share a cutoff, and so a profile along the guide.
    is_first = np.concatenate([[True], (cutoffs[1:] != cutoffs[:-1]) | (is_te[1:] != is_te[:-1])])
    firsts = np.flatnonzero(is_first)
    runs = np.cumsum(is_first) - 1
    k = nodes[:, None]
    gamma = np.sqrt(cutoffs[firsts] ** 2 - eps_r * k**2)
    endless = wave_susceptances(gamma, is_te[firsts], k, eps_r)
    change = np.expm1(-gamma * length)
    passing, bounces = 1 + change, -1 / (change * (2 + change))
    currents = endless * bounces * np.array([1 + passing * passing, 2 * passing])  # at the driven face, and the other
    currents = currents.take(runs, 2)
    felt = np.flatnonzero(cutoffs * length < _FOLDS + k.max() * length)
    parts = []
    sides = (slice(split), slice(split, None))
    for side, face in enumerate(samples.faces):
        part = np.empty((len(k), len(overlaps), len(face)))
        own = sides[side]
        other = sides[1 - side]
        if len(face):
            part[:, own] = weighted_products(currents[0], overlaps[own], face)
            part[:, other] = weighted_products(
                *(values.take(felt, 1) for values in (currents[1], overlaps[other], face))
            )
        parts.append(part.mT)
    forward = np.exp(-np.minimum(gamma[:, None] * samples.z[:, None], _FOLDS)) * bounces[:, None]
    backward = forward.take(samples.mirrors, 1) * passing[:, None]
    around, along = (forward + backward) * endless[:, None], (forward - backward) / k[..., None]
    for profiles, values in ((around, samples.around), (along, samples.along)):
        modes = slice(values.shape[1])
        each = profiles.take(runs[modes], 2)
        each *= values
        part = (each.reshape(-1, modes.stop) @ overlaps[:, modes].T).reshape(len(k), len(values), len(overlaps))
        part[..., split:] = part[..., split:].take(samples.mirrors, 1)
        parts.append(part)
    field = np.concatenate(parts, axis=1)
    field[:, : field.shape[1] - len(samples.z), split:] *= -1  # from the second face, a current runs backward
    return field.reshape(len(k), -1)
