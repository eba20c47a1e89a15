"""Prisms by finite elements in three dimensions, against mode matching, with which they share only the ports' modes."""

from dataclasses import replace

import numpy as np
import pytest
from junction_specs import junction_spec, power_waves, wavenumbers

from hornsim.chain.prisms import method as prisms
from hornsim.chain.solid import method
from hornsim.errors import InputError
from hornsim.geometry.structure import Region
from hornsim.geometry.transition.blocks import Prism
from hornsim.geometry.transition.shapes import Rectangle

BLOCKS = Prism(Rectangle(2.54, 1.27), 3), Prism(Rectangle(2.9, 2.0, corner=0.5), 1.05)
GUIDE = Region(0, 1.7)


@pytest.fixture(scope="module")
def spec():
    return junction_spec(BLOCKS, GUIDE, 80, 105, cutoff=4.0, conductivity=1e7)


def test_the_two_methods_give_the_same_waves_and_the_same_loss(spec):
    k = wavenumbers(80, 105)
    meshed, matched = method.build(spec), prisms.build(spec._replace(level=3))
    first, second = (power_waves(spec, junction, k)[:, :, 0] for junction in (meshed, matched))
    assert len(spec.round_modes) > 4
    assert np.abs(first - second)[:, :2].max() < 1e-3
    assert np.abs(first - second).max() < 5e-3  # the evanescent waves are taken in the plane of a singular edge
    lost, expected = (1 - (np.abs(waves[:, :2]) ** 2).sum(axis=1) for waves in (first, second))
    assert lost == pytest.approx(expected, rel=0.05)


def test_a_derivative_that_would_need_another_mesh_is_refused(spec):
    turned = BLOCKS[0], replace(BLOCKS[1], angle=1e-5)
    with pytest.raises(InputError, match="breaks the transition's symmetry"):
        method.build(junction_spec(turned, GUIDE, 80, 105)._replace(sized_as=spec))
