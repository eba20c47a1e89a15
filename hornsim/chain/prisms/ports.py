"""The modes of the ports at a transition's first block, with their names and signs.

In the block's own frame, a rectangle's TEmn and TMmn have m half waves along y and n along x. Seen from the corner at
the least x and y, TEmn has e_x = +cos(nπx/a) sin(mπy/b), TE0n has e_y = +sin(nπx/a), and TMmn is the gradient of
+sin(nπx/a) sin(mπy/b). A circle's modes are those of `chain.round_modes`.
Any other opening borrows names and signs. By rising cutoff, each mode takes those of the mode that it overlaps most,
of those not yet taken: a mode of the whole circle if it has flats, and otherwise of the least rectangle round it.
"""

import cmath
import math
from collections.abc import Callable, Sequence
from functools import lru_cache
from itertools import product
from typing import NamedTuple

import numpy as np

from hornsim.arrays import ComplexArray, RealArray
from hornsim.chain.junction import GuideMode, Parity
from hornsim.chain.prisms.plane.grading import Fineness
from hornsim.chain.prisms.plane.modes import MeshModes, potential_gradients
from hornsim.chain.prisms.plane.outlines import MIRROR_IMAGES, Mirrors, distances, mirrors_of, misfit, reflected
from hornsim.chain.prisms.steps import MeshSpec, StepSpec, step_for
from hornsim.chain.round_modes import round_fields, round_modes
from hornsim.geometry.coincidence import SAME_PLACE
from hornsim.geometry.structure import Region
from hornsim.geometry.transition.blocks import BoredCone, Prism
from hornsim.geometry.transition.shapes import Circle, Loop, Rectangle, moved
from hornsim.geometry.transition_air.openings import block_openings, extent, loop_sides

_FINENESS = Fineness(7, 1.0, 6.0)  # the cutoffs of the modes that propagate are then within about a millionth
_LEAST_HALF_WAVES = 2  # across an opening, up to which its modes are always found
_NAMES_BEYOND = 2.0  # a name is borrowed from modes up to this many times the cutoff
_DEGENERATE = 1e-5  # modes whose cutoffs differ by a smaller share are mixed so as to look like their namesakes
_SHARE_DECIMALS = 3  # of an overlap squared: of two namesakes that are as close, the first is taken on every mesh
_PURE = 1e-3  # of its peak, by which a mode with a parity may differ from its image
_SPARE = 1 + 1e-4  # on a cutoff, to be sure that its mode is found again
_PROBES = np.outer([0.31, 0.62, 0.87], np.exp(2j * np.pi * np.arange(0.23, 7) / 7)).ravel()  # of an opening's half box


class _Catalogue(NamedTuple):
    """Some modes of one opening, in the block's own frame."""

    names: list[str]
    cutoffs: list[float]
    fields: Callable[[Sequence[int], ComplexArray], RealArray]  # (M, 2, P) of the modes with these places


def modes_of_ports(block: Prism | BoredCone, k: float, mirrors: Mirrors) -> list[GuideMode]:
    """Each port's dominant mode, and all others with a cutoff under k. `mirrors` are those of the whole junction."""
    found = []
    for port, loop in enumerate(_own_openings(block)):
        names, cutoffs, _ = _catalogue(loop, k)
        # Rounding must not choose between two modes of one cutoff, and that with E along x comes first.
        order = sorted(range(len(names)), key=lambda n: (float(f"{cutoffs[n]:.4e}"), names[n] != "TE10", names[n]))
        for n in order[:1] + [n for n in order[1:] if cutoffs[n] < k]:
            found.append(GuideMode(port, names[n], cutoffs[n], names[n].startswith("TE"), 1.0, Parity(0, 0)))
    signs = [
        _signs(block, found, image) if holds else [0] * len(found)
        for image, holds in zip(MIRROR_IMAGES, mirrors, strict=True)
    ]
    return [mode._replace(parity=Parity(*parity)) for mode, *parity in zip(found, *signs, strict=True)]


def fields_of_ports(block: Prism | BoredCone, modes: Sequence[GuideMode], points: ComplexArray) -> RealArray:
    """(M, 2, P) e_x and e_y at points x + jy of the ports. A mode is 0 at a point that is nearer another port."""
    prism = _prism(block)
    turn = cmath.exp(1j * prism.angle)
    local = (points - complex(*prism.offset)) / turn
    loops = _own_openings(block)
    nearest = np.argmin([_gaps(loop, local) for loop in loops], axis=0) if len(loops) > 1 else np.zeros(len(points))
    fields = np.zeros((len(modes), len(points)), complex)
    for port, loop in enumerate(loops):
        rows = [row for row, mode in enumerate(modes) if mode.guide == port]
        if rows and (nearest == port).any():
            catalogue = _catalogue(loop, _SPARE * max(modes[row].cutoff for row in rows))
            found = catalogue.fields([catalogue.names.index(modes[row].name) for row in rows], local[nearest == port])
            fields[np.ix_(rows, nearest == port)] = (found[:, 0] + 1j * found[:, 1]) * turn
    return np.stack([fields.real, fields.imag], axis=1)


def _gaps(loop: Loop, points: ComplexArray) -> RealArray:
    """From the walls of an opening to each point. A point within one opening is nearer its walls than any other's."""
    return distances(loop_sides(loop), points).min(axis=0)


def _prism(block: Prism | BoredCone) -> Prism:
    return block if isinstance(block, Prism) else block.guide


def _own_openings(block: Prism | BoredCone) -> tuple[Loop, ...]:
    prism = _prism(block)
    if block_openings(block) == block_openings(prism):
        return block_openings(Prism(prism.shape, 0.0, prism.septum))
    shifted = (moved(loop, 0.0, (-prism.offset[0], -prism.offset[1])) for loop in block_openings(block))
    return tuple(moved(loop, -prism.angle) for loop in shifted)


def _signs(block: Prism | BoredCone, modes: list[GuideMode], image: tuple[int, int]) -> list[int]:
    """Each mode's parity in one mirror, or all 0 if that does not take every port and every mode onto itself."""
    boxes = [extent(loop_sides(loop)) for loop in block_openings(block)]
    middles = np.array([(low + high) / 2 for low, high in boxes])
    if np.abs(reflected(middles, image) - middles).max() > SAME_PLACE:
        return [0] * len(modes)
    halves = np.array([(high - low) / 2 for low, high in boxes])[:, None]
    points = (middles[:, None] + halves.real * _PROBES.real + 1j * halves.imag * _PROBES.imag).ravel()
    fields = fields_of_ports(block, modes, points)
    images = fields_of_ports(block, modes, reflected(points, image)) * np.array(image)[:, None]
    signs = np.sign((fields * images).sum(axis=(1, 2), keepdims=True))
    is_pure = np.abs(images - signs * fields).max() < _PURE * np.abs(fields).max()
    return [int(sign) * bool(is_pure) for sign in signs.ravel()]


def _catalogue(loop: Loop, k: float) -> _Catalogue:
    """An opening's dominant mode, and at least all those with a cutoff under k."""
    low, high = extent(loop_sides(loop))
    half_wave = math.pi / max((high - low).real, (high - low).imag)
    # A few limits serve every k, so that one mesh gives a mode's cutoff and later its field.
    octaves = math.ceil(2 * math.log2(max(k / half_wave / _LEAST_HALF_WAVES, 1))) / 2
    return _catalogue_up_to(loop, _LEAST_HALF_WAVES * half_wave * 2**octaves)


@lru_cache(maxsize=64)
def _catalogue_up_to(loop: Loop, limit: float) -> _Catalogue:
    sides = loop_sides(loop)
    low, high = extent(sides)
    middle, size = (low + high) / 2, high - low
    radius = size.imag / 2
    centred = moved(loop, 0.0, (-middle.real, -middle.imag))
    flats = max(radius - size.real / 2, 0.0)
    if misfit((centred,), (Rectangle(size.imag, size.real).loop,)) <= SAME_PLACE:
        return _rectangle(low, size, limit)
    if misfit((centred,), (Circle(radius, flats).loop,)) > SAME_PLACE:
        return _meshed(centred, middle, limit, _rectangle(low, size, _NAMES_BEYOND * limit))
    if flats > SAME_PLACE:
        return _meshed(centred, middle, limit, _circle(middle, radius, _NAMES_BEYOND * limit))
    return _circle(middle, radius, limit)


def _rectangle(corner: complex, size: complex, limit: float) -> _Catalogue:
    steps = math.pi / size.imag, math.pi / size.real
    indices = [
        (is_te, m, n)
        for is_te, m, n in product((True, False), *(range(int(limit / step) + 1) for step in steps))
        if (m or n if is_te else m and n) and math.hypot(m * steps[0], n * steps[1]) <= limit
    ]

    def fields(chosen: Sequence[int], points: ComplexArray) -> RealArray:
        is_te, m, n = np.array([indices[place] for place in chosen]).T[..., None]
        along_y, along_x = m * steps[0], n * steps[1]
        x, y = along_x * (points - corner).real, along_y * (points - corner).imag
        scale = np.sqrt(np.where(m * n, 4, 2) / (size.real * size.imag)) / np.hypot(along_x, along_y)
        e_x = np.where(is_te, along_y, along_x) * scale * np.cos(x) * np.sin(y)
        e_y = np.where(is_te, np.where(m, -along_x, along_x), along_y) * scale * np.sin(x) * np.cos(y)
        return np.stack([e_x, e_y], axis=1)

    names = [f"{'TE' if is_te else 'TM'}{m}{'_' if max(m, n) > 9 else ''}{n}" for is_te, m, n in indices]
    return _Catalogue(names, [math.hypot(m * steps[0], n * steps[1]) for _, m, n in indices], fields)


def _circle(centre: complex, radius: float, limit: float) -> _Catalogue:
    region = Region(0.0, radius)
    modes = round_modes(0, region, limit)

    def fields(chosen: Sequence[int], points: ComplexArray) -> RealArray:
        return round_fields(
            region, [modes[place].name for place in chosen], (points - centre).real, (points - centre).imag
        )

    return _Catalogue([mode.name for mode in modes], [mode.cutoff for mode in modes], fields)


def _meshed(loop: Loop, middle: complex, limit: float, namesakes: _Catalogue) -> _Catalogue:
    """The modes of an opening that is drawn about the origin and lies about `middle`."""
    guides = ((loop,),)
    mirrors = mirrors_of(guides)
    mesh = MeshSpec(guides, mirrors, math.pi / limit, _FINENESS)
    step = step_for(StepSpec(mesh, guides, mirrors, mirrors.parities), object())
    modes = MeshModes(step.spaces[0], [family for (guide,) in step.by_parity for family in guide.families])
    order = np.argsort(modes.cutoffs)
    order = order[: max(1, np.count_nonzero(modes.cutoffs < _SPARE * limit))]
    is_te = np.array([name.startswith("TE") for name in namesakes.names])
    overlaps = modes.overlaps(
        lambda points, some: potential_gradients(namesakes.fields(some.tolist(), points + middle), is_te[some]),
        is_te,
        Mirrors(),
    )
    taken: list[int] = []
    cutoffs: list[float] = []
    mixtures = np.zeros((len(modes.cutoffs), len(order)))
    for group in np.split(order, 1 + np.flatnonzero(np.diff(np.log(modes.cutoffs[order])) > _DEGENERATE)):
        shares = (overlaps[group] ** 2).sum(axis=0)
        shares[taken] = -1
        chosen = np.argsort(-shares.round(_SHARE_DECIMALS), kind="stable")[: len(group)].tolist()
        left, _, right = np.linalg.svd(overlaps[np.ix_(group, chosen)])
        mixtures[group, len(taken) : len(taken) + len(group)] = left @ right
        cutoffs += (modes.cutoffs[group] @ (left @ right) ** 2).tolist()
        taken += chosen

    order = np.sort(order)

    def fields(chosen: Sequence[int], points: ComplexArray) -> RealArray:
        vectors = modes.gradients(points - middle, order) * np.where(modes.is_te[order], 1j, 1)
        mixed = (vectors @ mixtures[order][:, chosen]).T
        return np.stack([mixed.real, mixed.imag], axis=1)

    return _Catalogue([namesakes.names[place] for place in taken], cutoffs, fields)
