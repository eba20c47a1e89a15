"""The kinds of starting design. Each gives a horn that starts at its own circular guide."""

from collections.abc import Callable

from hornsim.design.starters.corrugated import corrugated_horn
from hornsim.design.starters.horn_file import StartingHorn
from hornsim.design.starters.smooth import choke_feed, potter_horn, spline_horn
from hornsim.design.starters.specification import Specification

KINDS: dict[str, Callable[[Specification], StartingHorn]] = {
    "corrugated": corrugated_horn,
    "spline": spline_horn,
    "potter": potter_horn,
    "choke": choke_feed,
}
