"""The poles of a closed guide's susceptance, set apart so that all that is left is smooth in its dimensions.

A wave is the even or the odd part of a mode. Near the resonances of w waves the susceptance is rest + Cᵀ N⁻¹ C, in
which none of the three has a pole, with or without loss.
"""

from typing import NamedTuple

import numpy as np

from hornsim.arrays import Array, RealArray
from hornsim.solver.blocks.uniform.sums import GuideSums, SumsSpec
from hornsim.solver.sensitivity.stencils import NotExpandable

_NEAR = 100.0  # steps: a quadratic misses 1e-4 of the change that a pole so far off makes
_HIGHEST = 1.15  # of √ε k: a mode with a higher cutoff is far from resonance, and may not be among the low ones


class ClosedWave(NamedTuple):
    """A standing wave of a closed guide, named so that it is the same in a guide that has moved a little."""

    is_te: bool
    rank: int  # among the modes of its type
    sign: int  # 1 if even, −1 if odd


def near_waves(specs: list[SumsSpec], drawn: GuideSums, k: float) -> list[ClosedWave]:
    """The waves that steps from the first of `specs` to the others bring noticeably nearer to resonance."""
    radii = np.array([(spec.guide.inner, spec.guide.outer) for spec in specs])
    stretch = np.abs(radii - radii[0]).sum(axis=1, keepdims=True) / np.diff(radii[0])
    eps, lengths = np.array([(spec.eps.real, spec.length) for spec in specs]).T[..., None]
    # Of β, at each point. A cutoff changes by no greater a share than the width does.
    squares = eps * k**2 - (drawn.cutoffs * (1 + np.array([stretch, -stretch]))) ** 2
    halves = np.round(np.sqrt(np.maximum(squares[0, 0], 0)) * lengths[0] / np.pi)
    detunings = squares - (halves * np.pi / lengths) ** 2
    is_near = np.abs(detunings[0, 0]) < _NEAR * np.abs(detunings - detunings[0, 0]).max(axis=(0, 1))
    is_near &= (drawn.cutoffs < _HIGHEST * k * eps[0] ** 0.5) & ((halves > 0) | ~drawn.is_te)  # TE has none at cutoff
    te = int(drawn.is_te.sum())
    return [
        ClosedWave(n < te, n - te * (n >= te), 1 if halves[n] % 2 else -1) for n in np.flatnonzero(is_near).tolist()
    ]


def places_of(sums: GuideSums, modes: list[tuple[bool, int]]) -> list[int]:
    """The indices, among a guide's low modes, of modes that are given by type and rank."""
    te = int(sums.is_te.sum())
    if any(rank >= (te if is_te else len(sums.is_te) - te) for is_te, rank in modes):
        raise NotExpandable
    return [rank if is_te else te + rank for is_te, rank in modes]


def wave_parts(waves: list[ClosedWave], spec: SumsSpec, sums: GuideSums, lines: Array) -> tuple[RealArray, Array]:
    """The waves' overlaps (w, n) with both faces' functions, and their susceptance (n, n), from `lines` (2, low)."""
    places = places_of(sums, [wave[:2] for wave in waves])
    signs = np.array([wave.sign for wave in waves])
    sides = [low[places] * (1 if p < spec.starts else signs[:, None]) for p, low in enumerate(sums.low)]
    overlaps = np.concatenate(sides, axis=1)
    return overlaps, (overlaps.T * (lines[0, places] + signs * lines[1, places]) / 2) @ overlaps


def set_apart(steep: Array, overlaps: RealArray) -> tuple[Array, Array]:
    """Cᵀ N⁻¹ C (T, n, n), and N beside C (T, w, w + n), of the parts (T, n, n) that hold the waves' poles."""
    directions = np.linalg.qr(overlaps.T)[0]
    seen = directions.T @ steep
    inverse = np.linalg.inv(seen @ directions)
    coupling = inverse @ seen
    return seen.mT @ coupling, np.concatenate([inverse, coupling], axis=2)


def put_back(apart: Array) -> tuple[Array, Array]:
    """C and N⁻¹ C, from N beside C."""
    count = apart.shape[1]
    small, coupling = apart[..., :count], apart[..., count:]
    return coupling, coupling / small if count == 1 else np.linalg.inv(small) @ coupling
