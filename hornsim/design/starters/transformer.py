"""A stepped quarter-wave transformer from a rectangular or circular guide into a horn's input.

Its steps start as a binomial transformer's, and are tuned against the horn's own reflection by least squares. The
frequencies are Chebyshev nodes, which makes the ripple nearly equal. The coarse model is a row of transmission lines,
which implicit space mapping aligns with each true solve.
"""

import math
from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from hornsim.arrays import ComplexArray, RealArray
from hornsim.constants import WAVENUMBER_PER_HZ
from hornsim.design.starters.horn_file import ParameterLine, StartingHorn, plain_guide, two_figures
from hornsim.design.starters.input_guide import TE11, TM11
from hornsim.design.starters.specification import NamedGuide, Specification
from hornsim.design.starters.tuning import TunedDimension, coarse_solve, reflection, tuned_lines, tuned_sizes
from hornsim.errors import InputError, warn
from hornsim.figures.budget import dominant_waves
from hornsim.geometry.transition.shapes import Circle, Rectangle

_POINTS = 15  # across the band: a few to each ripple of a horn's reflection
_RIPPLE = 0.015  # the reflection that the count of steps is chosen for, 36 dB down
_MOST_STEPS = 5
_PORT_LENGTH = 0.3  # wavelengths, from the port's reference plane to the first step
_LEAST_STEPS = 2  # over a band, for the horn's own reflection and the steps' capacitance, which the rule leaves out
_ROUNDS, _TRUE_ROUNDS = 30, 8  # on the row of lines, and then by mode matching
# Towards the rule, for each wavelength. It decides what the band leaves free, and is stronger on a broad side, whose
# steps the lines model poorly.
_PULL, _BROAD_PULL = 0.02, 0.3
_LEAST_OVER_CUTOFF = 1.03  # the lowest frequency over a step's cutoff
_UNDER_NEXT_MODE = 0.97  # of the size at which a step would carry TE20, or TM11 if it is circular
_LEAST_RANGE = 1e-3  # wavelengths, between a dimension's bounds, which may not meet
_LEVEL = 1 - 1e-9  # a ratio of two heights that is no step, and keeps a logarithm finite
_CIRCLE_HEIGHT = 1.54  # radii: from TE11's overlap with TE10 of a thin guide that has the same cutoff
_CIRCLE_EXPONENT = 2 / (TE11**2 - 1)  # a change of radius acts on TE11 as a change of height to this power


class _Line(NamedTuple):
    """A guide as a transmission line. Its impedance is its wave impedance times its height."""

    cutoff: float  # rad/mm
    height: float  # mm

    def phase_constants(self, k: RealArray) -> RealArray:
        return np.sqrt(k**2 - self.cutoff**2)

    def impedances(self, k: RealArray) -> RealArray:
        return self.height * k / self.phase_constants(k)


class _RoundSteps:
    """Circular steps, which are the first of the horn file's sections."""

    def __init__(self, spec: Specification, port: NamedGuide, radius: float, length: float) -> None:
        assert isinstance(port.shape, Circle)
        self._length = length
        self._spec = spec
        self._radius = radius
        self._name = port.name
        self._port_radius = port.shape.radius
        self.first = self.line([port.shape.radius])
        self.last = self.line([radius])

    def line(self, sizes: Sequence[float]) -> _Line:
        return _Line(TE11 / sizes[0], self._radius * (sizes[0] / self._radius) ** _CIRCLE_EXPONENT)

    def cross_section(self, number: int, line: _Line) -> list[TunedDimension]:
        spec = self._spec
        least = _LEAST_OVER_CUTOFF * TE11 / (WAVENUMBER_PER_HZ * spec.low)
        most = _UNDER_NEXT_MODE * TM11 / (WAVENUMBER_PER_HZ * spec.high)
        return [_dimension(spec, f"step{number}_radius", least, TE11 / line.cutoff, most)]

    def before(self, horn: StartingHorn, parameters: list[ParameterLine], count: int) -> StartingHorn:
        diameter = ParameterLine("port_diameter", f"{2 * self._port_radius:.7g}", self._name)
        sections = [
            plain_guide(self._spec, "port_diameter / 2", self._length),
            *(f"- {{radius: step{n}_radius, length: step{n}_length}}" for n in range(1, count + 1)),
        ]
        parameters = [*horn.parameters, diameter, *parameters]
        monotonic = horn.monotonic and "radii"  # the steps may narrow, so only the spline's points must rise
        return replace(horn, parameters=parameters, sections=[*sections, *horn.sections], monotonic=monotonic)


class _RectangularSteps:
    """Rectangular steps with the cutter's corners, which are the horn file's transition."""

    def __init__(self, spec: Specification, port: NamedGuide, radius: float, length: float) -> None:
        assert isinstance(port.shape, Rectangle)
        self._length = length
        self._spec = spec
        self._shape = port.shape
        self._name = port.name
        self._corner = spec.shop.cutter or 0.0
        self._corners_area = (4 - math.pi) * self._corner**2
        self.first = _Line(math.pi / port.shape.broad, port.shape.narrow)
        self.last = _Line(TE11 / radius, _CIRCLE_HEIGHT * radius)

    def line(self, sizes: Sequence[float]) -> _Line:
        """Metal in the corners, where H is greatest, raises the cutoff by its share of the area."""
        broad, narrow = sizes
        return _Line(math.pi / broad * (1 + self._corners_area / (broad * narrow)), narrow)

    def cross_section(self, number: int, line: _Line) -> list[TunedDimension]:
        spec = self._spec
        if 2 * self._corner > line.height:
            raise InputError(
                f"--cutter: a radius of {self._corner:g} mm does not fit in the transformer, whose step {number} is "
                f"{line.height:.3g} mm across; give the radius of one under {line.height / 2:.3g} mm"
            )
        lowest = max(2 * self._corner + _LEAST_RANGE * spec.wavelength, 0.7 * line.height)

        def broad(cutoff: float, narrow: float) -> float:
            sharp = math.pi / cutoff
            return sharp / 2 + math.sqrt(sharp**2 / 4 + sharp * self._corners_area / narrow)

        least = broad(WAVENUMBER_PER_HZ * spec.low / _LEAST_OVER_CUTOFF, lowest)
        most = broad(WAVENUMBER_PER_HZ * spec.high / 2 / _UNDER_NEXT_MODE, line.height)
        start = broad(line.cutoff, line.height)
        return [
            _dimension(spec, f"step{number}_broad", max(least, 0.9 * start), start, min(most, 1.15 * start)),
            _dimension(spec, f"step{number}_narrow", lowest, line.height, 1.3 * line.height),
        ]

    def before(self, horn: StartingHorn, parameters: list[ParameterLine], count: int) -> StartingHorn:
        size = self._name or f"[{self._shape.broad:.7g}, {self._shape.narrow:.7g}]"
        length = self._spec.shop.thickness(two_figures(self._length))
        corner = ", corner: cutter" if self._corner else ""
        transition = [
            f"- {{rectangular: {size}, length: {length:.7g}}}  # the guide that the feed is bolted to",
            *(
                f"- {{rectangular: [step{n}_broad, step{n}_narrow]{corner}, length: step{n}_length}}"
                for n in range(1, count + 1)
            ),
        ]
        cutter = [ParameterLine("cutter", f"{self._corner:.7g}", "the radius of the steps' corners")] if corner else []
        return replace(horn, parameters=[*horn.parameters, *cutter, *parameters], transition=transition)


def with_transformer(horn: StartingHorn, port: NamedGuide, length: float = _PORT_LENGTH) -> StartingHorn:
    """The horn behind a transformer that matches it to a guide, which is `length` wavelengths long."""
    spec = horn.spec
    hertz = np.unique(spec.middle + (spec.high - spec.low) / 2 * np.cos(np.linspace(0, np.pi, _POINTS)))
    k = hertz * WAVENUMBER_PER_HZ
    radius = horn.structure.inlet[0].outer
    steps = (_RoundSteps if isinstance(port.shape, Circle) else _RectangularSteps)(
        spec, port, radius, length * spec.wavelength
    )
    load = reflection(coarse_solve(horn.structure, hertz))
    count = max(_step_count(steps.first, steps.last, k), min(len(hertz), _LEAST_STEPS))
    dimensions = _step_dimensions(spec, steps, count, k)
    starts = np.array([dimension.start for dimension in dimensions])
    pulls = np.array([_BROAD_PULL if dimension.name.endswith("broad") else _PULL for dimension in dimensions])
    # The transformer is solved into an endless guide, which ends where the horn's reflection is referred to.
    guide_length = horn.structure.sections[0].length
    guide = replace(horn, outside=(), parameters=(), sections=[f"- {{radius: {radius}, length: {guide_length}}}"])
    beyond = load * np.exp(2j * steps.last.phase_constants(k) * guide_length)

    # The last step is the one that the lines model worst. So each true solve gives them the load with which they agree.
    effective_load = load

    def residuals(sizes: RealArray, is_coarse: bool) -> RealArray:
        nonlocal effective_load
        rows = sizes.reshape(count, -1)
        lines = [steps.first, *(steps.line(row[:-1].tolist()) for row in rows), steps.last]
        (a, b), (c, d) = _transfer_matrix(lines, rows[:, -1], k).transpose(1, 2, 0)
        if is_coarse:
            s11 = (a * effective_load + b) / (c * effective_load + d)
        else:
            trial = steps.before(guide, tuned_lines(spec, dimensions, sizes), count)
            port_length = (trial.structure.transition or trial.structure.sections)[0].length
            s11 = _loaded_reflection(trial, hertz, beyond) * np.exp(2j * steps.first.phase_constants(k) * port_length)
            effective_load = (d * s11 - b) / (a - c * s11)
        waves = s11 / math.sqrt(len(k))
        return np.concatenate([waves.real, waves.imag, pulls * (sizes / spec.wavelength - starts)])

    sizes = tuned_sizes(spec, "tuning the transformer", residuals, dimensions, _ROUNDS, _TRUE_ROUNDS)
    real, imaginary = residuals(sizes, False)[: 2 * len(k)].reshape(2, -1)
    return_loss = -10 * math.log10(len(k) * (real**2 + imaginary**2).max())
    if return_loss < horn.expectation.least_return_loss:
        warn(
            f"the return loss at the transformer's input is only {return_loss:.0f} dB; "
            "run hornsim optimize, or design for a narrower band"
        )
    return steps.before(horn, tuned_lines(spec, dimensions, sizes), count)


def _step_dimensions(
    spec: Specification, steps: _RoundSteps | _RectangularSteps, count: int, k: RealArray
) -> list[TunedDimension]:
    """Each step's cross-section and then its length, by rule, from the port on."""
    rows = []
    for number, line in enumerate(_binomial_lines(steps.first, steps.last, count), 1):
        quarter = math.pi / float(line.phase_constants(k[[0, -1]]).sum())
        length = _dimension(spec, f"step{number}_length", 0.4 * quarter, quarter, 1.5 * quarter)
        rows.append([*steps.cross_section(number, line), length._replace(is_thickness=True)])
    rows[0][0] = rows[0][0]._replace(remark="the transformer's steps count from the port")
    if spec.shop.cutter and isinstance(steps, _RectangularSteps):
        # A cutter reaches the first step from the port, and each other through those that follow it.
        for row, following in pairwise(rows[1:]):
            row[0], following[0] = _kept_in_order(row[0], following[0])
    return [dimension for row in rows for dimension in row]


def _kept_in_order(lesser: TunedDimension, greater: TunedDimension) -> tuple[TunedDimension, TunedDimension]:
    """The two with bounds that meet, so that neither a tuning nor a search can make the first the greater."""
    start = max(greater.start, lesser.start + 2 * _LEAST_RANGE)
    between = (lesser.start + start) / 2
    most = max(greater.most, start + _LEAST_RANGE)
    return lesser._replace(most=between), greater._replace(least=between, start=start, most=most)


def _dimension(spec: Specification, name: str, least: float, start: float, most: float) -> TunedDimension:
    """From lengths in mm. The bounds are widened to hold the start."""
    unit = spec.wavelength
    return TunedDimension(name, min(least, start) / unit, start / unit, max(most, start + _LEAST_RANGE * unit) / unit)


def _step_count(first: _Line, last: _Line, k: RealArray) -> int:
    """The fewest steps with which a Chebyshev transformer's ripple would be small enough over the band."""
    mismatch = np.abs(np.log(last.impedances(k) / first.impedances(k))).max() / 2
    low, high = _Line(max(first.cutoff, last.cutoff), 1.0).phase_constants(k[[0, -1]])
    edge = math.pi * low / (low + high)  # a step's phase at the band's lower end
    growth = math.acosh(1 / max(math.cos(edge), _RIPPLE))
    return min(math.ceil(math.acosh(max(mismatch / _RIPPLE, 1.0)) / growth), _MOST_STEPS)


def _binomial_lines(first: _Line, last: _Line, count: int) -> list[_Line]:
    """The steps between two lines, whose cutoffs and heights change in the binomial coefficients' proportions."""
    shares = np.cumsum([math.comb(count, n) for n in range(count)]) / 2**count
    return [_Line(*(np.array(first) ** (1 - share) * np.array(last) ** share).tolist()) for share in shares]


def _transfer_matrix(lines: list[_Line], lengths: RealArray, k: RealArray) -> ComplexArray:
    """(F, 2, 2) from the backward and forward waves at the last line's start to those at the first's end.

    It leaves out a common factor. `lengths` are those of the lines between.
    """
    matrix = np.eye(2, dtype=complex)
    for (before, line), length in zip(pairwise(lines), [*lengths, 0.0], strict=True):
        ratio = before.impedances(k) / line.impedances(k)
        shunt = 1j * _step_susceptance(before, line, k) * before.impedances(k)
        delay = np.exp(-2j * line.phase_constants(k) * length)
        step = [[(1 + ratio - shunt) * delay, 1 - ratio - shunt], [(1 - ratio + shunt) * delay, 1 + ratio + shunt]]
        matrix = matrix @ np.array(step).transpose(2, 0, 1)
    return matrix


def _step_susceptance(first: _Line, second: _Line, k: RealArray) -> RealArray:
    """The quasi-static capacitance of a symmetric step in height (Marcuvitz, Waveguide Handbook, section 5.26)."""
    low, high = sorted((first, second), key=lambda line: line.height)
    ratio = min(low.height / high.height, _LEVEL)
    shape = math.log((1 - ratio**2) / (4 * ratio)) + (ratio + 1 / ratio) * math.atanh(ratio)
    return high.height * high.phase_constants(k) / math.pi * shape / high.impedances(k)


def _loaded_reflection(transformer: StartingHorn, hertz: RealArray, load: ComplexArray) -> ComplexArray:
    """S11 of a two-port whose output reflects `load`."""
    found = coarse_solve(transformer.structure, hertz)
    (s11, s12), (s21, s22) = found.s[:, dominant_waves(found)].transpose(1, 2, 0)
    return np.asarray(s11 + s12 * s21 * load / (1 - s22 * load))
