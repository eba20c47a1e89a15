"""A kind of block that the package has never seen solves, sweeps and differentiates.

The toy is a dielectric window with a thin capacitive sheet across its middle. It couples no two modes.
"""

from dataclasses import dataclass, replace

import numpy as np
import pytest
from structures import stack, wavenumber

from hornsim.solver.blocks.levels import LEVELS
from hornsim.solver.blocks.protocol import Block, BlockDerivative, BlockSpec
from hornsim.solver.scattering import Options
from hornsim.solver.sensitivity.changes import Neighbourhood
from hornsim.solver.solve import scatter
from hornsim.waveguide.basis import BasisSpec
from hornsim.waveguide.modes import guide_modes
from hornsim.workers.base import Workers

RADIUS, EPS_R, SHEET = 10.0, 2.0, 0.8  # the sheet's susceptance, relative to free space


@dataclass(frozen=True)
class SheetSpec(BlockSpec):
    basis: BasisSpec  # of both its apertures: the guide's own modes
    length: float

    def build(self, factory):
        return SheetBlock(self)


class SheetBlock(Block):
    nbytes = 0

    def __init__(self, spec):
        self.spec = spec
        self.transforms = [np.eye(spec.basis.size)] * 2

    def susceptances(self, k, weights):
        modes, k = guide_modes(0.0, RADIUS, *self.spec.basis.mode_counts), k[:, None]
        gamma = np.sqrt(modes.cutoffs**2 - EPS_R * k**2 + 0j)
        admittance = np.where(modes.is_te, gamma / (1j * k), 1j * EPS_R * k / gamma)
        own = admittance / np.tanh(gamma * self.spec.length / 2)  # of each half
        mutual = admittance / np.sinh(gamma * self.spec.length / 2)
        across = -(mutual**2) / (2 * own + 1j * SHEET)
        diagonals = {(0, 0): own + across, (0, 1): across, (1, 1): own + across}
        return {pair: values.imag[..., None] * self.transforms[0] for pair, values in diagonals.items()}

    def field(self, k, bases, unknowns, z, r):
        return np.full((3, len(z), len(r)), np.nan)

    def derivatives(self, motion, fields, task):
        step = 1e-7
        longer = SheetBlock(replace(self.spec, length=self.spec.length + step))
        after, before = (fields.currents(block.susceptances(fields.k, fields.weights)) for block in (longer, self))
        yield BlockDerivative(motion.length_changes / step, fields.reaction(after - before))


def sheet_spec(discretisation, number):
    guide = discretisation.layout.guides[number]
    return SheetSpec(discretisation.bases(guide.apertures)[0], guide.length) if guide.region.eps_r == EPS_R else None


OPTIONS = Options(extra_kinds=(sheet_spec,))


def window(length):
    return stack((RADIUS, 0, 5), (RADIUS, 0, length, EPS_R), (RADIUS, 0, 5))


def reflection(hertz, length):
    """Of TE11, by carrying the output's admittance back along the line to the input's reference plane."""
    k = wavenumber(hertz)
    empty, filled = (np.sqrt(eps_r * k**2 - (1.8411837813406593 / RADIUS) ** 2) for eps_r in (1, EPS_R))

    def through_half(load):
        tangent = 1j * np.tan(filled * length / 2)
        return filled * (load + filled * tangent) / (filled + load * tangent)

    seen = through_half(through_half(empty) + 1j * SHEET * k)
    return (empty - seen) / (empty + seen) * np.exp(-2j * empty * 5)


@pytest.mark.parametrize("points", [3, 201])
def test_a_toy_block_gives_the_reflection_of_its_transmission_line(points):
    hertz = np.linspace(10e9, 13e9, points)
    assert scatter(window(7), hertz, OPTIONS).s[:, 0, 0] == pytest.approx(reflection(hertz, 7), abs=1e-6)


def test_a_toy_block_gives_the_derivative_of_its_transmission_line():
    hertz, step = np.array([10e9, 13e9]), 1e-4
    neighbourhood = Neighbourhood(window(7), hertz, OPTIONS, LEVELS[1])
    assert neighbourhood.has(window(7 + step))
    found = neighbourhood.changes([window(7 + step)], Workers()).s[0, :, 0, 0]
    assert found == pytest.approx(reflection(hertz, 7 + step / 2) - reflection(hertz, 7 - step / 2), rel=1e-4)
