"""The slopes of a design's waves by its parameters, and of any figure that follows from the waves."""

from collections.abc import Callable, Mapping
from dataclasses import astuple, dataclass, replace

import numpy as np

from hornsim.arrays import Array, BoolArray, ComplexArray, RealArray
from hornsim.constants import LIGHT_SPEED
from hornsim.errors import InputError, muted_warnings
from hornsim.geometry.structure import Region, Section, Structure
from hornsim.solver.blocks.levels import Level
from hornsim.solver.checks import check_problem
from hornsim.solver.scattering import Options, Scattering
from hornsim.solver.slopes.changes import Neighbours
from hornsim.solver.slopes.motion import log_conductivities
from hornsim.solver.solve import scatter_at
from hornsim.workers.base import Workers

Build = Callable[[RealArray], Structure]
Columns = Mapping[str, Array]

# Where a parameter parts two planes or radii that are drawn equal, slopes are taken about this many steps to one side.
_NUDGE = 4.0
_MOVE = 3e-6  # wavelengths, in one step: a meshed block curves enough for ten times this to cost 1% of a slope
_LEAST_MOVE = 5e-6  # mm: dimensions are rounded to 1e-9
_MOST_GROWTH = 300.0  # of the step of a parameter that does little
_WAVE_STEP = 5e-5  # of the incident wave, either way: small beside a wave 60 dB down, large beside a fit's last digit
_MOUTH_STEP = 1e-5  # of its dimensions
_NEGLIGIBLE = 1e-5  # of a parameter's effect on the waves


@dataclass(frozen=True)
class WaveSlopes:
    """By P parameters, with the shapes of `scattering`'s arrays after that axis."""

    scattering: Scattering
    s: ComplexArray
    dissipated: RealArray
    radiation: ComplexArray  # with no terms if there is no outside
    mouth: RealArray  # (P, regions, 3) of the inner and the outer radius and the permittivity
    known: BoolArray  # (P,) false, with slopes of 0, for one that cannot move smoothly, as a count cannot

    def about(self, found: Scattering) -> "WaveSlopes":
        """The same slopes, from a better solve of the same structure."""
        if found.radiation is None:
            return replace(self, scattering=found)
        terms = max(found.radiation.shape[-1], self.radiation.shape[-1])  # the series' length goes with the body's size
        found = replace(found, radiation=padded(found.radiation, terms))
        return replace(self, scattering=found, radiation=padded(self.radiation, terms))

    def at(self, change: RealArray) -> Scattering:
        """To first order in a change (P,) of the parameters. Of its structure, only the mouth has moved."""
        found = self.scattering
        s, dissipated, radiation, mouth = (
            np.tensordot(change, slopes, 1) for slopes in (self.s, self.dissipated, self.radiation, self.mouth)
        )
        return replace(
            found,
            structure=_with_mouth(found.structure, _mouth(found.structure) + mouth),
            s=found.s + s,
            dissipated=found.dissipated + dissipated,
            radiation=None if found.radiation is None else found.radiation + radiation,
        )


def wave_slopes(
    build: Build,
    x: RealArray,
    steps: RealArray,
    hertz: RealArray,
    options: Options,
    level: Level,
    workers: Workers | None = None,
) -> WaveSlopes:
    """`steps` are first guesses, of about 5e-6 of each parameter's scale. One that makes no design is turned round."""
    structure = centre = build(x)
    wavelength = LIGHT_SPEED / float(hertz[-1])
    others, steps, is_built = _nearby(build, x, structure, steps, wavelength)
    near = Neighbours(structure, others, hertz, options, level)
    if not near.known.all():
        # Uneven shares, or planes that two parameters move alike would still meet.
        aside = x + _NUDGE * steps * ~near.known * (1 + np.arange(len(x)) * 0.618034 % 1)
        if (moved := _attempt(build, aside)) is not None and _is_solvable(moved, hertz, options):
            centre, (others, steps, is_built) = moved, _nearby(build, aside, moved, steps, wavelength)
            near = Neighbours(centre, others, hertz, options, level)
    changes = near.changes(workers or Workers())
    known = changes.known & is_built
    mouth = np.array([_mouth(other if alike else centre) for other, alike in zip(others, known, strict=True)])
    found = changes.scattering if centre is structure else scatter_at(structure, hertz, options, level)

    def slopes(change: Array) -> Array:
        return (change.T / steps).T

    moves = changes.s, changes.dissipated, changes.radiation, mouth - _mouth(centre)
    s, dissipated, radiation, mouth = map(slopes, moves)
    return WaveSlopes(found, s, dissipated, radiation, mouth, known).about(found)


def figure_slopes(
    found: WaveSlopes, columns: Callable[[Scattering], Columns], step: float = _WAVE_STEP
) -> dict[str, Array]:
    """(P, F, ...) for each column. `columns` must take each frequency by itself, and is given them many times over."""
    shares, directions = _directions(found)
    count = directions.shape[1]
    wide = columns(_spread(found, np.concatenate([directions, -directions], axis=1) * step))
    slopes = {}
    for name, values in wide.items():
        ahead, behind = np.reshape(values, (len(directions), 2, count, *np.shape(values)[1:])).swapaxes(0, 1)
        with np.errstate(invalid="ignore"):
            slopes[name] = np.einsum("fpd,fd...->pf...", shares, ahead - behind, optimize=True) / (2 * step)
    structure = found.scattering.structure
    for place in map(tuple, np.argwhere(found.mouth.any(axis=0))):
        move = np.zeros(found.mouth.shape[1:])
        move[place] = _MOUTH_STEP * _mouth(structure)[place]
        higher, lower = (
            columns(replace(found.scattering, structure=_with_mouth(structure, _mouth(structure) + sign * move)))
            for sign in (1, -1)
        )
        for name in slopes:
            with np.errstate(invalid="ignore"):
                slope = (higher[name] - lower[name]) / (2 * move[place])
                slopes[name] += np.multiply.outer(found.mouth[:, *place], slope)
    return slopes


def best_move(wavelength: float) -> float:
    """How far one step should move the metal, in mm. From twice this down to a fifth of it will do."""
    return max(_MOVE * wavelength, _LEAST_MOVE)


def _nearby(
    build: Build, x: RealArray, structure: Structure, steps: RealArray, wavelength: float
) -> tuple[list[Structure], RealArray, BoolArray]:
    """A structure for each step, the steps as they were taken, and which could be."""
    others, taken, sizes = [], steps.astype(float), _sizes(structure, wavelength)
    wanted = best_move(wavelength) / wavelength
    for n, unit in enumerate(np.eye(len(x))):
        if (other := _attempt(build, x + taken[n] * unit)) is None:
            taken[n] *= -1
            other = _attempt(build, x + taken[n] * unit)
        if other is not None and (moved := _sizes(other, wavelength)).shape == sizes.shape:
            factor = wanted / max(float(np.abs(moved - sizes).max()), wanted / _MOST_GROWTH)
            if not 0.5 < factor < 5 and (better := _attempt(build, x + factor * taken[n] * unit)) is not None:
                other, taken[n] = better, factor * taken[n]
        others.append(other)
    return [other or structure for other in others], taken, np.array([other is not None for other in others])


def _is_solvable(structure: Structure, hertz: RealArray, options: Options) -> bool:
    """A nudge can open a crack that is too narrow to solve."""
    try:
        check_problem(structure, hertz, options)
    except InputError:
        return False
    return True


def _sizes(structure: Structure, wavelength: float) -> RealArray:
    """Its dimensions in wavelengths, and its materials."""
    lengths, materials, z = [], [*log_conductivities(structure)], 0.0
    for section in structure.sections:
        lengths.append(z := z + section.length)
        for region in section.regions:
            lengths += region.inner, region.outer, *(region.inner_ends or ()), *(region.outer_ends or ())
            materials += region.eps_r, region.loss_tangent
    for part in structure.parts:
        lengths += [value for corner in part.outline for value in (corner.z, corner.r, *(corner.via or ()))]
        materials += part.eps_r, part.loss_tangent
    outside = np.ravel(astuple(structure.outside) if structure.outside else ())
    return np.concatenate([np.array(lengths) / wavelength, outside / wavelength, materials])


def _attempt(build: Build, x: RealArray) -> Structure | None:
    with muted_warnings():
        try:
            return build(x)
        except InputError:
            return None


def _mouth(structure: Structure) -> RealArray:
    return np.array([(region.inner, region.outer, region.eps_r) for region in structure.mouth])


def _with_mouth(structure: Structure, mouth: RealArray) -> Structure:
    last = Section(structure.sections[-1].length, tuple(Region(*row) for row in mouth.tolist()))
    return replace(structure, sections=(*structure.sections[:-1], last))


def padded(series: Array, terms: int) -> Array:
    """With zeros along its last axis, up to so many terms."""
    missing = terms - series.shape[-1]
    return np.pad(series, [(0, 0)] * (series.ndim - 1) + [(0, missing)]) if missing > 0 else series


def _flat(found: WaveSlopes) -> list[Array]:
    """The arrays that a direction runs through, each (P, F, numbers) and in units of the incident wave."""
    radiation = found.radiation / _field_size(found)
    return [array.reshape(*found.dissipated.shape, -1) for array in (found.s, radiation, found.dissipated + 0j)]


def _field_size(found: WaveSlopes) -> float:
    return 1.0 if found.scattering.radiation is None else max(1.0, float(np.abs(found.scattering.radiation).max()))


def _directions(found: WaveSlopes) -> tuple[RealArray, RealArray]:
    """(F, P, D) and (F, D, numbers): however many the parameters, they move a few waves in a few ways."""
    moves = np.ascontiguousarray(np.concatenate(_flat(found), axis=2).swapaxes(0, 1)).view(float)
    sizes = np.linalg.norm(moves, axis=2, keepdims=True)
    shares, weights, directions = np.linalg.svd(moves / np.where(sizes > 0, sizes, 1), full_matrices=False)
    count = max(1, int((weights > _NEGLIGIBLE).sum(axis=1).max()))
    return sizes * shares[..., :count] * weights[:, None, :count], directions[:, :count]


def _spread(found: WaveSlopes, moves: RealArray) -> Scattering:
    """Each frequency once for each of its moves (F, M, numbers)."""
    base, count = found.scattering, moves.shape[1]
    ends = np.cumsum([array.shape[2] for array in _flat(found)])
    s, radiation, dissipated = np.split(moves.reshape(-1, moves.shape[2]).view(complex), ends[:-1], axis=1)

    def moved(values: Array, change: Array | float = 0) -> Array:
        repeated = np.repeat(values, count, axis=0)
        return repeated + np.reshape(change, repeated.shape) if np.ndim(change) else repeated

    return replace(
        base,
        frequencies=moved(base.frequencies),
        port=moved(base.port),
        error=moved(base.error),
        s=moved(base.s, s),
        dissipated=moved(base.dissipated, dissipated.real),
        radiation=None if base.radiation is None else moved(base.radiation, radiation * _field_size(found)),
        between=None,
    )
