"""What is connected outside a feed's input ports."""

from dataclasses import dataclass, replace


@dataclass(frozen=True)
class Termination:
    """A load on an idle port, `distance` mm behind its reference plane. A reflection of −1 is a short.

    A short closes the guide to every mode. Any other load is matched to all but the port's dominant mode.
    """

    port: int
    reflection: complex
    distance: float = 0.0

    @property
    def is_load(self) -> bool:
        """Whether it ends its port, which then cannot be driven."""
        return True

    @property
    def is_short(self) -> bool:
        """Whether metal closes the guide."""
        return self.reflection == -1


@dataclass(frozen=True)
class TabulatedNetwork:
    """S-parameters on a port's dominant mode. One port is a load; of two, the second faces the feed."""

    port: int
    frequencies: tuple[float, ...]  # Hz, rising
    s: tuple[tuple[complex, ...], ...]  # at each frequency S11, or S11, S21, S12 and S22

    @property
    def is_load(self) -> bool:
        """Whether it ends its port, which then cannot be driven."""
        return len(self.s[0]) == 1

    @property
    def is_short(self) -> bool:
        """Whether metal closes the guide. A table acts on the dominant mode alone."""
        return False


PortCircuit = Termination | TabulatedNetwork


def circuits_between(
    circuits: tuple[PortCircuit, ...], others: tuple[PortCircuit, ...], share: float
) -> tuple[PortCircuit, ...]:
    """Circuits a share of the way to others, whose loads differ a little."""

    def between(old: PortCircuit, new: PortCircuit) -> PortCircuit:
        if not (isinstance(old, Termination) and isinstance(new, Termination)):
            return old
        reflection = old.reflection + share * (new.reflection - old.reflection)
        return replace(old, reflection=reflection, distance=old.distance + share * (new.distance - old.distance))

    return tuple(map(between, circuits, others))
