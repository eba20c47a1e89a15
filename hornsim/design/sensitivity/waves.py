"""The derivatives of a design's waves by its parameters.

The adjoint method differences each block of the system between two structures of one topology, in which every face is
the same face. A parameter that parts faces which coincide changes the topology. Its derivative is one-sided, and is
taken a small offset to that side, where the faces are apart and stay so.
"""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from hornsim.arrays import Array, BoolArray, ComplexArray, RealArray
from hornsim.chain.solve import neighbourhood, scatter_at
from hornsim.constants import LIGHT_SPEED
from hornsim.design.sensitivity.perturbation import Build, Remark, Step, Stepper, attempt
from hornsim.errors import InputError
from hornsim.figures.aperture import outside_parts_radius
from hornsim.geometry.deviations import Body, BodyKind, Deviation, mouth_pose
from hornsim.geometry.structure import Region, Section, Structure
from hornsim.solver.blocks.levels import Level
from hornsim.solver.scattering import Options, Scattering
from hornsim.solver.sensitivity.changes import Neighbourhood
from hornsim.solver.splicing import padded
from hornsim.workers.base import Workers

MOUTH_SIZES = 4  # columns of `mouth_of` that are sizes. The rest are its pose
_LEAST_OFFSET = 4.0  # steps
# An offset grows until the faces are well apart: a part must clear its contact distance, and a guide be no sliver.
_OFFSET_GROWTH, _MOST_GROWTHS = 3.0, 6
_MOST_FOR_SLIVERS = 500.0  # steps, of all the offsets together: past this, lengths add up to another feed
_GOLDEN = 0.618034  # gives parameters uneven offsets, or two faces that move alike would still coincide


@dataclass(frozen=True)
class WaveDerivatives:
    """By P parameters, with the shapes of `scattering`'s arrays after that axis."""

    scattering: Scattering
    s: ComplexArray
    dissipated: RealArray
    radiation: ComplexArray  # with no terms if there is no outside
    mouth: RealArray  # (P, regions, 8) of the dimensions that figures read directly: see `mouth_of`
    remarks: Mapping[int, Remark]  # by the parameter's number
    offsets: Mapping[int, float]  # in steps, of each parameter that parts faces

    @property
    def known(self) -> BoolArray:
        """(P,) whether each parameter has a derivative. One that has none has zeros in its place."""
        return np.array([n not in self.remarks or self.remarks[n].has_derivative for n in range(len(self.s))])

    def about(self, found: Scattering) -> "WaveDerivatives":
        """The same derivatives, from a better solve of the same structure."""
        if found.radiation is None:
            return replace(self, scattering=found)
        terms = max(found.radiation.shape[-1], self.radiation.shape[-1])  # the series' length goes with the body's size
        found = replace(found, radiation=padded(found.radiation, terms))
        return replace(self, scattering=found, radiation=padded(self.radiation, terms))

    def at(self, change: RealArray) -> Scattering:
        """To first order in a change (P,) of the parameters. Of its structure, only the mouth has moved."""
        found = self.scattering
        s, dissipated, radiation, mouth = (
            np.tensordot(change, derivatives, 1)
            for derivatives in (self.s, self.dissipated, self.radiation, self.mouth)
        )
        return replace(
            found,
            structure=with_mouth(found.structure, mouth_of(found.structure) + mouth),
            s=found.s + s,
            dissipated=found.dissipated + dissipated,
            radiation=None if found.radiation is None else found.radiation + radiation,
        )


def wave_derivatives(
    build: Build,
    x: RealArray,
    steps: RealArray,
    hertz: RealArray,
    options: Options,
    level: Level,
    workers: Workers | None = None,
    *,
    one_sided: bool = False,
    offsets: Mapping[int, float] | None = None,
    solved: Scattering | None = None,
    freezes_loss: bool = False,
) -> WaveDerivatives:
    """`steps` are first guesses, of about 5e-6 of each parameter's scale. A parameter whose step is 0 is left out.

    Where several parameters part the same faces, each gets the derivative on one side or the other, which serves a
    search and costs one solve. With `one_sided` each gets that on the side of its own step. `offsets` has the
    least offsets of some parameters, in steps. `solved` is the design's own waves at this level, if they are known.
    `freezes_loss` halves the work for lossy walls, and does for any figure but one that `is_of_loss`.
    """
    task = _Differentiation(build, x, hertz, options, level, workers or Workers(), one_sided, freezes_loss)
    task.offsets |= offsets or {}
    parting = task.at_design({n: step for n, step in enumerate(steps.tolist()) if step}, solved)
    together = list(parting)
    while parting:
        done = task.at_offset({n: parting[n] for n in together})
        if not done and len(together) == 1:
            task.give_up(together[0])
            done = together
        parting = {n: step for n, step in parting.items() if n not in done}
        together = list(parting) if done else together[: len(together) // 2]
    return task.finished()


class _Point(NamedTuple):
    """A structure at which derivatives are taken, with the steps that keep its topology."""

    around: Neighbourhood
    stepper: Stepper
    steps: dict[int, Step]


class _Differentiation:
    """Gathers each parameter's derivatives, from the design itself or from a structure at an offset."""

    def __init__(
        self,
        build: Build,
        x: RealArray,
        hertz: RealArray,
        options: Options,
        level: Level,
        workers: Workers,
        one_sided: bool,
        freezes_loss: bool,
    ) -> None:
        self._build = build
        self._x = x
        self._workers = workers
        self._one_sided = one_sided
        self._freezes_loss = freezes_loss
        self._solving = hertz, options, level
        self._structure = build(x)
        self._rows: dict[int, list[Array]] = {}  # of the waves, the lost power, the radiation and the mouth
        self.remarks: dict[int, Remark] = {}
        self.offsets: dict[int, float] = {}

    def at_design(self, guesses: Mapping[int, float], solved: Scattering | None) -> dict[int, float]:
        """Takes all the derivatives that the design itself gives. Returns the steps of those that part faces."""
        around, stepper = self._surroundings(self._x, self._structure)
        steps = {n: stepper.step(n, guess) for n, guess in guesses.items()}
        self.remarks |= {n: step.remark for n, step in steps.items() if step.remark}
        steps = {n: step for n, step in steps.items() if not step.remark or step.remark.has_derivative}
        smooth = {n: step for n, step in steps.items() if around.has(step.structure)}
        self._found = self._store(around, smooth) if smooth else solved or scatter_at(self._structure, *self._solving)
        return {n: step.size for n, step in steps.items() if n not in smooth}

    def at_offset(self, sizes: Mapping[int, float]) -> list[int]:
        """Offsets these parameters together. Returns those whose derivatives that gave."""
        self._failure = Remark.UNRESOLVED
        offsets = {n: self.offsets.get(n, _LEAST_OFFSET * (1 + n * _GOLDEN % 1)) for n in sizes}
        for growths in range(_MOST_GROWTHS + 1):
            point = self._offset_point(sizes, offsets)
            if point and self._one_sided and point.stepper.is_past_jump(self._structure, sum(offsets.values())):
                self._failure = Remark.JUMP
                return []
            stuck = [n for n in sizes if point is None or n not in point.steps]
            slivers = [n for n, s in point.steps.items() if point.around.stretches_sliver(s.structure)] if point else []
            if sum(offsets.values()) < _MOST_FOR_SLIVERS:
                stuck += slivers
            if point and point.steps and (not stuck or growths == _MOST_GROWTHS):
                steps = point.steps
                if self._one_sided and len(sizes) > 1:
                    steps = self._on_own_side(point, sum(offsets.values()))
                    steps = {n: step for n, step in steps.items() if n not in slivers}
                if not steps or self._try_to_store(point.around, steps):
                    self.remarks |= {n: self.remarks.get(n, Remark.RISE) for n in steps}
                    self.offsets |= {n: offsets[n] for n in steps}
                    return list(steps)
            offsets |= {n: offsets[n] * _OFFSET_GROWTH for n in stuck or sizes}
        return []

    def give_up(self, number: int) -> None:
        """Notes why the last offset, of this parameter alone, gave no derivative."""
        self.remarks[number] = self._failure

    def finished(self) -> WaveDerivatives:
        """With zeros for each parameter that has no derivative."""
        found, count = self._found, len(self._x)
        terms = max([row[2].shape[-1] for row in self._rows.values()], default=0)
        s, dissipated = np.zeros((count, *found.s.shape), complex), np.zeros((count, *found.dissipated.shape))
        radiation = np.zeros((count, len(found.frequencies), 2 * len(found.harmonics), terms), complex)
        mouth = np.zeros((count, *mouth_of(self._structure).shape))
        for n, row in self._rows.items():
            s[n], dissipated[n], radiation[n], mouth[n] = row[0], row[1], padded(row[2], terms), row[3]
        return WaveDerivatives(found, s, dissipated, radiation, mouth, self.remarks, self.offsets).about(found)

    def _surroundings(self, x: RealArray, structure: Structure) -> tuple[Neighbourhood, Stepper]:
        wavelength = LIGHT_SPEED / float(self._solving[0][-1])
        return neighbourhood(structure, *self._solving), Stepper(self._build, x, structure, wavelength)

    def _offset_point(self, sizes: Mapping[int, float], offsets: Mapping[int, float]) -> _Point | None:
        """None where the offsets make no feed, or open a crack that is too narrow to solve."""
        x = self._x.copy()
        x[list(sizes)] += [sizes[n] * offsets[n] for n in sizes]
        if (structure := attempt(self._build, x)) is None:
            return None
        try:
            around, stepper = self._surroundings(x, structure)
        except InputError:
            return None
        steps = {n: stepper.step(n, size) for n, size in sizes.items()}
        return _Point(around, stepper, {n: s for n, s in steps.items() if not s.remark and around.has(s.structure)})

    def _on_own_side(self, point: _Point, all_offsets: float) -> dict[int, Step]:
        """Those whose faces lie as if they alone had moved: going on, past all the other offsets, crosses nothing."""
        far = {n: point.stepper.moved(n, 2 * all_offsets * step.size) for n, step in point.steps.items()}
        return {n: point.steps[n] for n, structure in far.items() if structure and point.around.has(structure)}

    def _try_to_store(self, around: Neighbourhood, steps: Mapping[int, Step]) -> bool:
        """A sliver that has only just opened may be too thin to mesh."""
        try:
            self._store(around, steps)
        except InputError:
            return False
        return True

    def _store(self, around: Neighbourhood, steps: Mapping[int, Step]) -> Scattering:
        changes = around.changes([step.structure for step in steps.values()], self._workers, self._freezes_loss)
        if around.structure is not self._structure and changes.s.shape[1:] != self._found.s.shape:
            raise InputError("the offset crosses the cutoff of a port's mode")
        # A tube that is flush with an open mouth may have drawn back from it, and joined two openings.
        before = mouth_of(around.structure)
        nearest = np.abs(mouth_of(self._structure)[:, 1:2] - before[:, 1]).argmin(axis=1)
        for row, (n, step) in enumerate(steps.items()):
            mouth = (mouth_of(step.structure) - before)[nearest]
            moves = changes.s[row], changes.dissipated[row], changes.radiation[row], mouth
            self._rows[n] = [move / step.size for move in moves]
        return changes.scattering


def mouth_of(structure: Structure) -> RealArray:
    """(regions, 8) each opening's inner radius, outer radius and permittivity, and the reach of the parts outside.

    Then come x and y of the mouth's centre, and of the slope of its axis.
    """
    shared = outside_parts_radius(structure), *np.array(mouth_pose(structure.deviations, structure.length)).view(float)
    return np.array([(region.inner, region.outer, region.eps_r, *shared) for region in structure.mouth])


def with_mouth(structure: Structure, mouth: RealArray) -> Structure:
    """The structure with other openings, another reach of its parts and its mouth moved, as `mouth_of` gives them."""
    last = Section(structure.sections[-1].length, tuple(Region(*row) for row in mouth[:, :3].tolist()))
    parts = structure.parts
    if reach := outside_parts_radius(structure):
        scale = float(mouth[:, 3].mean()) / reach
        parts = tuple(replace(part, outline=tuple(c._replace(r=c.r * scale) for c in part.outline)) for part in parts)
    deviations = structure.deviations
    if not np.array_equal(mouth[:, MOUTH_SIZES:], mouth_of(structure)[:, MOUTH_SIZES:]):
        x, y, *slope = mouth[:, MOUTH_SIZES:].mean(axis=0).tolist()
        deviations = (Deviation(Body(BodyKind.WALL), offset=(x, y), tilt=(slope[0], slope[1]), pivot=structure.length),)
    return replace(structure, sections=(*structure.sections[:-1], last), parts=parts, deviations=deviations)
