"""The tolerance study of a design, if one was run with its present goals."""

from contextlib import suppress

from hornsim.api.report.request import Request
from hornsim.api.report.stored import UNREADABLE, StoredRun
from hornsim.design.goals.goal import Goal, Goals
from hornsim.output.report.contents import GoalSpread, StudySummary

_SPREAD = ("nominal", "p5", "p50", "p95")


def stored_study(request: Request, goal_file: Goals | None) -> tuple[StudySummary, StoredRun] | None:
    """The first that is of this design and of these goals, or of none if there is no goal file."""
    for run in request.stored.runs("tolerance"):
        if _has_goals(run, request, goal_file):
            with suppress(*UNREADABLE):
                study = _study(run, goal_file)
                request.stored.use(run, "the tolerance study")
                return study, run
        request.stored.notes.append(
            f"not used: the tolerance in {run.folder}, whose goal file or dish file was another, or none; run it again"
        )
    return None


def _has_goals(run: StoredRun, request: Request, goal_file: Goals | None) -> bool:
    if goal_file is None:
        return run.has(goals=None)
    return run.has_read("goals", request.digests) and (not goal_file.model or run.has_read("dish", request.digests))


def _study(run: StoredRun, goal_file: Goals | None) -> StudySummary:
    found = run.entry["found"]
    if goal_file is None:
        goals = [Goal(row["figure"], row["kind"], float(row["limit"]), (), 1.0, True, "") for row in found["goals"]]
    else:
        goals = [goal for goal in (*goal_file.goals, *goal_file.aims) if goal.bands]
    spreads = [
        GoalSpread(goal, [float(row[name]) for name in _SPREAD], float(row["yield"]))
        for goal, row in zip(goals, found["goals"], strict=True)
    ]
    limits = {kind: float(limit) for kind, limit in found["limits"].items()}
    machining = goal_file.machining if goal_file else None
    distribution = str(found["distribution"])
    specified = (machining.limits, machining.distribution, machining.cumulative) if machining else None
    typed = run.entry["options"]["cumulative"]
    cumulative = bool(machining and machining.cumulative if typed is None else typed)
    low, high = map(float, found["yield_interval"])
    return StudySummary(
        samples=int(found["samples"]),
        share=float(found["yield"]),
        interval=(low, high),
        goals=spreads,
        limits=limits,
        distribution=distribution,
        cumulative=cumulative,
        dimensions=[str(name) for name in found["dimensions"]],
        is_as_specified=specified == (limits, distribution, cumulative),
        converged=bool(found["converged"]),
    )
