"""What is connected outside a feed's input ports."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Termination:
    """A load on an idle port, `distance` mm behind its reference plane. A reflection of −1 is a short.

    A short closes the guide to every mode. Any other load is matched to all but the port's dominant mode.
    """

    port: int
    reflection: complex
    distance: float = 0.0


@dataclass(frozen=True)
class TabulatedNetwork:
    """S-parameters on a port's dominant mode. One port is a load; of two, the second faces the feed."""

    port: int
    frequencies: tuple[float, ...]  # Hz, rising
    s: tuple[tuple[complex, ...], ...]  # at each frequency S11, or S11, S21, S12 and S22


PortCircuit = Termination | TabulatedNetwork
