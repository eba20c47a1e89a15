"""How finely each component of a chain is solved. Each has a level of its own."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

from hornsim.chain.branches import Branch

Component = Branch | int  # a branch's junction, or an azimuthal order of the sections with any that are coupled to it
ABSENT = 0  # the level before a component's first, at which it is a matched load


@dataclass(frozen=True)
class ChainLevels:
    """Every component is at the `lowest` level until it is raised."""

    lowest: int
    confined: frozenset[int] = frozenset()  # the orders that are solved in the throat alone, though they could go on
    steps: Mapping[Component, tuple[int, int]] = field(default_factory=dict)  # each one's last: from and to

    def of(self, component: Component) -> int:
        """Its level."""
        return self.steps.get(component, (ABSENT, self.lowest))[1]

    def before(self, component: Component) -> int:
        """The level that it had before, against which its error is judged."""
        return self.steps.get(component, (ABSENT, self.lowest))[0]

    def raised(self, levels: Mapping[Component, int]) -> "ChainLevels":
        """With some components taken up to these levels. One that is there already is left alone."""
        steps = {each: (self.of(each), level) for each, level in levels.items() if level > self.of(each)}
        return replace(self, steps={**self.steps, **steps})
