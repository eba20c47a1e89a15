"""The `--columns` options that a message offers. Each is offered only once the table has been read with it."""

from collections.abc import Callable
from enum import IntEnum

from hornsim.reading.tables.layout.columns import Column


class Verdict(IntEnum):
    """What came of reading a table with other columns, the best first."""

    PLAUSIBLE = 0
    BACKWARDS = 1  # plausible once it is turned end for end
    FAILED = 2


# Reads the table again, with these values of --columns and --units. A unit of None leaves the user's own.
Trial = Callable[[str, str | None], Verdict]


def no_trial(columns: str, units: str | None) -> Verdict:
    """Stands in for a trial where no message will be shown, so that no cure is worth finding."""
    return Verdict.FAILED


def listed(columns: list[Column], changes: dict[Column, str]) -> str:
    """The value of --columns that gives some columns other meanings, and leaves the rest as they are."""
    names = [changes.get(column) or (column.name if column.is_read else "skip") for column in columns]
    while names[-1] == "skip" and not columns[len(names) - 1].heading:
        names.pop()
    return ",".join(names)


def as_typed(options: str, verdict: Verdict) -> str:
    """Options that passed their trial, as a message gives them."""
    return f"{options}, with --reverse if it starts at the mouth" if verdict == Verdict.BACKWARDS else options
