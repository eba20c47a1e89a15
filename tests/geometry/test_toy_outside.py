"""A kind of outside that the package has never seen is solved, drawn and written like its own."""

from dataclasses import dataclass

import numpy as np
import pytest
from structures import solved, stack

from hornsim.geometry.metal import metal
from hornsim.geometry.outside.kinds import Outline
from hornsim.output.section_list import section_list_text
from hornsim.reading.plausible.understood import understood


@dataclass(frozen=True)
class Billet:
    """A cylinder of metal that the horn is bored in, with 2 mm left behind the input."""

    radius: float

    is_half_space = False
    thickness = None
    points = ()

    @property
    def dimensions(self):
        return (self.radius,)

    def outline(self, structure):
        return (structure.length, 0), (structure.length, self.radius), (-2, self.radius), (-2, 0)

    def fault(self, structure):
        return None if self.radius > structure.widest else "the horn breaks out of its billet"

    def summary(self, length):
        return f"bored in a billet of radius {length(self.radius)}"

    def as_yaml(self, length, point):
        return f"{{billet: {length(self.radius)}}}"

    def as_json(self):
        return {"billet": self.radius}


BORED, DRAWN = (
    stack((10, 0, 10), (14, 0, 12), outside=outside) for outside in (Billet(17), Outline(((22, 17), (-2, 17), (-2, 0))))
)


def test_a_new_outside_radiates_as_its_outline_does():
    found, drawn = (solved(structure, 11e9, tol=1e-2) for structure in (BORED, DRAWN))
    assert np.abs(drawn.radiation).max() > 0
    assert found.radiation == pytest.approx(drawn.radiation, abs=1e-12)


def test_a_new_outside_is_drawn_named_and_written():
    assert metal(BORED) == metal(DRAWN)
    assert understood(BORED, []).endswith("bored in a billet of radius 17 mm")
    assert "# outside: {billet: 17}\n" in section_list_text(BORED)
