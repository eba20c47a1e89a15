"""The rule for a first probe."""

import math

import pytest
from junction_specs import junction_spec, power_waves, wavenumbers

from hornsim.chain.solid import method
from hornsim.design.starters.probe import first_probe
from hornsim.geometry.structure import Region
from hornsim.geometry.transition_air.checks import transition_fault


def test_the_rule_matches_a_guide_that_it_was_not_fitted_to():
    guide = Region(0, 2.15 / wavenumbers(5.76)[0])
    probe = first_probe(guide, 5.76e9)
    spec = junction_spec([probe], guide, 5.76)
    reflection = power_waves(spec, method.build(spec), wavenumbers(5.76))[0, 0, 0]
    assert probe.impedance == pytest.approx(50)
    assert -20 * math.log10(abs(reflection)) > 25


@pytest.mark.parametrize("ka", [1.85, 2.4, 4, 12])
def test_the_rule_gives_a_probe_that_can_be_made_in_any_guide(ka):
    guide = Region(0, ka / wavenumbers(10)[0])
    assert transition_fault([first_probe(guide, 10e9)], [guide]) is None
