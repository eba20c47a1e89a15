"""What every part of a report is made for."""

from collections.abc import Mapping
from typing import NamedTuple

from hornsim.api.feed import Feed
from hornsim.api.report.stored import StoredResults
from hornsim.figures.reflector import Reflector


class Request(NamedTuple):
    """A design, how closely and where it is to be solved, and the results that there already are."""

    feed: Feed
    reflector: Reflector
    tol: float
    jobs: int | None
    scheduler: str | None
    stored: StoredResults
    digests: Mapping[str, str]  # of its goal file and its dish file
