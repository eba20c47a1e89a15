"""Numbers as a horn file has them: short, in the design's unit, and named as parameters."""

import textwrap
from collections import Counter
from collections.abc import Iterable, Sequence

import numpy as np

from hornsim.output.horn_file.bodies import Keys
from hornsim.output.horn_file.fits import TaperFit, short_fit

_WIDTH = 110  # characters
_EXACT = 1e-9  # mm: all that a length which something must meet may lose
_ALONG_AXIS = 1e-8  # mm: the misfit of a pitch or a step, of which hundreds may add up
_ROUNDING_SHARE = 0.05  # of the allowed misfit, that may go on rounding
_MOST_NAMED_POINTS = 100  # each use of a list's entry counts the whole list against the limit on arithmetic


class ParameterTable:
    """The parameters of one file. `unit` is in mm, as is `within`, by which a radius or a fitted wall may be off.

    With `is_exact`, what is not fitted keeps every digit, since something else must meet it.
    """

    def __init__(self, unit: float, within: float, is_exact: bool) -> None:
        self.unit = unit
        self.within = within
        self.is_exact = is_exact
        self.parameters: dict[str, str] = {}
        self._stems: Counter[str] = Counter()

    def number(self, mm: float) -> str:
        """A length in the file's unit, with no more digits than it needs."""
        return shortest(mm / self.unit, (_EXACT if self.is_exact else _ROUNDING_SHARE * self.within) / self.unit)

    def stem(self, word: str) -> str:
        """A start for the names of one block: the word, and from its second use a number."""
        self._stems[word] += 1
        return word if self._stems[word] == 1 else f"{word}{self._stems[word]}"

    def named(self, name: str, mm: float | Iterable[float]) -> str:
        """Makes a length, or a list of them, a parameter."""
        self.parameters[name] = listed(map(self.number, mm)) if isinstance(mm, Iterable) else self.number(mm)
        return name

    def series(self, name: str, mm: Sequence[float], is_along_axis: bool = False) -> str:
        """One value, a taper or a list, for the items of a block. Misfits along the axis would add up."""
        values = np.array(mm)
        within = _ALONG_AXIS if is_along_axis else self.within
        if np.ptp(values) <= within:
            return self.named(name, float(np.median(values)))
        fit = short_fit(np.linspace(0, 1, len(values)), values, within) if len(values) > 3 else None
        return f"{{{self.taper(name, fit)}}}" if fit else self.named(name, mm)

    def taper(self, name: str, fit: TaperFit, has_start: bool = True) -> str:
        """The keys of a taper whose points are evenly spaced. Without a start it carries on from the block before."""
        if fit.profile == "spline":
            return f"through: {self.named(name, fit.values.tolist())}"
        keys = [f"from: {self.named(f'first_{name}', fit.values[0])}"] if has_start else []
        keys.append(f"to: {self.named(f'last_{name}' if has_start else name, fit.values[1])}")
        if fit.profile != "linear":
            keys.append(f"profile: {fit.profile}")
        for key, value in fit.shape:
            self.parameters[f"{name}_{key}"] = shortest(value, 1e-6)
            keys.append(f"{key}: {name}_{key}")
        return ", ".join(keys)

    def points(self, name: str, places: Sequence[float], radii: Sequence[float]) -> str:
        """Points [z, r] whose radii are the entries of a parameter, unless they are too many to move one by one."""
        if len(radii) > _MOST_NAMED_POINTS:
            return listed(listed(map(self.number, point)) for point in zip(places, radii, strict=True))
        self.named(name, radii)
        return listed(f'[{self.number(z)}, "{name}[{n}]"]' for n, z in enumerate(places, 1))

    def keys(self, stem: str, keys: Keys) -> list[str]:
        """The text of a block's other keys. A bore or a wall is a length and so a parameter; a filling is not."""
        return [
            f"{key}: {self.named(f'{stem}_{key}', value) if key in ('bore', 'wall') else shortest(value, 0)}"
            for key, value in keys
        ]

    def lines(self) -> list[str]:
        """The file's `parameters`."""
        entries = [line for name, text in self.parameters.items() for line in wrapped(f"  {name}: {text}")]
        return ["parameters:", *entries] if entries else []


def shortest(value: float, within: float) -> str:
    """The number with the fewest decimals that is this near."""
    near = next((r for places in range(17) if abs((r := round(value, places)) - value) <= within), value)
    return repr(float(near) + 0.0).removesuffix(".0")


def listed(entries: Iterable[str]) -> str:
    """A YAML list on one line."""
    return f"[{', '.join(entries)}]"


def wrapped(line: str) -> list[str]:
    """A line of YAML, broken only after its commas."""
    indent = " " * (len(line) - len(line.lstrip(" -")) + 4)
    comma = "]," if "], [" in line else ","  # a point stays on one line
    held = line.replace(" ", "\0").replace(f"{comma}\0", f"{comma} ")
    pieces = textwrap.wrap(held, _WIDTH, subsequent_indent=indent, break_long_words=False, break_on_hyphens=False)
    return [piece.replace("\0", " ") for piece in pieces]
