"""A design that has had its full check: how it is stored, and how it ranks."""

from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from hornsim.arrays import RealArray
from hornsim.design.goals.assess import Figures
from hornsim.design.optimise.coarse_model import CoarseModel, ResonanceTerms
from hornsim.design.optimise.merit import Merit
from hornsim.solver.blocks.levels import LEVELS

_MARGIN_DECIMALS = 3  # of a step, in a stored margin: there is one for every term


@dataclass(frozen=True)
class CheckedDesign:
    """A design, its figures at the full accuracy, and the coarse model as they have corrected it."""

    x: RealArray
    figures: Figures
    converged: bool
    coarse: CoarseModel
    worst: RealArray  # (G,) each goal's shortfall with its margin; an aim's is counted from the search's start
    yield_margins: RealArray  # (G,) what machining errors add to each shortfall
    share: float  # the yield to first order, or NaN
    left_out: list[str]  # dimensions that the yield does not count
    has_new_model: bool  # whether the coarse model has gained frequencies or a level, or follows resonances or did

    def as_json(self) -> dict[str, Any]:
        """The design as a journal stores it."""
        coarse = self.coarse
        return {
            "x": self.x.tolist(),
            "figures": {key: {name: v.tolist() for name, v in each.items()} for key, each in self.figures.items()},
            "limits": [goal.limit for goal in coarse.goals],
            "bands": [band.frequencies.tolist() for band in coarse.bands],
            "angles": {name: [*angles[-1:].tolist(), len(angles)] for name, angles in coarse.angles.items()},
            "level": coarse.level.number,
            "offsets": [[*key, values.tolist()] for key, values in coarse.offsets.items()],
            "term_margins": [
                [number, values.round(_MARGIN_DECIMALS).tolist()] for number, values in coarse.yield_margins.items()
            ],
            "escapes": [[number, *(part.tolist() for part in each)] for number, each in coarse.resonance_terms.items()],
            "worst": self.worst.tolist(),
            "margins": self.yield_margins.tolist(),
            "converged": self.converged,
            "share": self.share,
            "left_out": self.left_out,
            "is_news": self.has_new_model,
        }

    @classmethod
    def from_json(cls, kept: dict[str, Any], first: CoarseModel) -> "CheckedDesign":
        """The design in a journal's entry. `first` is the coarse model that the search began with."""
        coarse = CoarseModel(
            first.problem,
            tuple(replace(goal, limit=limit) for goal, limit in zip(first.goals, kept["limits"], strict=True)),
            tuple(replace(band, frequencies=np.array(f)) for band, f in zip(first.bands, kept["bands"], strict=True)),
            {name: np.linspace(0, ends[0], ends[-1]) for name, ends in kept["angles"].items()},
            LEVELS[kept["level"] - 1],
            {(number, band): np.array(values) for number, band, values in kept["offsets"]},
            {number: np.array(values) for number, values in kept["term_margins"]},
            {number: ResonanceTerms(*map(np.array, parts)) for number, *parts in kept["escapes"]},
        )
        figures = {key: {name: np.array(v) for name, v in each.items()} for key, each in kept["figures"].items()}
        return cls(
            x=np.array(kept["x"]),
            figures=figures,
            converged=kept["converged"],
            coarse=coarse,
            worst=np.array(kept["worst"]),
            yield_margins=np.array(kept["margins"]),
            share=kept["share"],
            left_out=kept["left_out"],
            has_new_model=kept["is_news"],
        )


class Rank(NamedTuple):
    """Of two designs, the one with the lesser rank is the better. The fields are compared in turn."""

    missed: float  # steps, over the required goals
    lost_yield: float
    optional: float  # steps, over the optional goals and the aims
    crowding: float  # the constraint margin that its limits lack

    @property
    def violation(self) -> tuple[float, float]:
        """The part that must be zero for the run to succeed."""
        return self.missed, self.lost_yield


def rank(found: CheckedDesign) -> Rank:
    """The key by which checked designs compete. The required goals come first."""
    goals = found.coarse.goals
    machined = found.coarse.problem.goal_file.machining
    exact = Merit.of(goals, 0.0, 1.0)
    exact = replace(exact, floors=np.where(np.isfinite(exact.floors), 0.0, -np.inf))
    drawn = exact.excesses(found.worst - found.yield_margins)
    lost = max(machined.share - found.share, 0.0) if machined else 0.0
    crowding = Merit.of(goals, 1.0, 1.0).total(found.worst)
    return Rank(float(drawn @ exact.required), lost, float(drawn @ ~exact.required), crowding)
