"""gradient.csv, and what `gradient` prints."""

from collections.abc import Iterator, Mapping
from typing import NamedTuple

import numpy as np

from hornsim.arrays import IntArray, RealArray
from hornsim.output.tables.csv_table import header
from hornsim.output.tables.printed import table

_SHOWN = 6  # parameters, for each figure
_MOST_NAMED = 5


class Sensitivities(NamedTuple):
    """The derivatives of some figures by P parameters at F frequencies, as the tables and plots take them."""

    frequencies: RealArray
    names: list[str]
    units: list[str]
    values: RealArray  # (P,)
    figures: Mapping[str, RealArray]  # each (F,)
    derivatives: Mapping[str, RealArray]  # each (P, F)
    errors: Mapping[str, RealArray]
    notes: Mapping[str, str]  # by parameter: that its derivative is one-sided, or why it has none

    def effects(self, figure: str) -> RealArray:
        """(P, F) the effect of a rise by 1% of each value, or of its unit if it is 0: unlike units cannot be ranked."""
        return self.derivatives[figure] * np.where(self.values == 0, 1, np.abs(self.values))[:, None] / 100

    def ranked(self, figure: str) -> tuple[IntArray, IntArray]:
        """The parameters that have a derivative, greatest effect first, and the frequency of each one's greatest."""
        sizes = np.nan_to_num(np.abs(self.effects(figure)), nan=-1.0, posinf=-1.0)
        order = np.argsort(-sizes.max(axis=1), kind="stable")[: (sizes.max(axis=1) >= 0).sum()]
        return order, sizes.argmax(axis=1)[order]


def gradient_chunks(found: Sensitivities) -> Iterator[bytes]:
    """A row for each frequency, figure and parameter. Names are words, so no cell needs quoting."""
    yield header(
        ["freq_hz", "figure", "parameter", "slope", "unit", "error", "figure_value", "parameter_value", "note"]
    )
    units, values = [unit.replace('"', "in").replace("°", "deg") for unit in found.units], _cells(found.values, 12)
    for n, hertz in enumerate(_cells(found.frequencies, 15)):
        for figure, drawn in found.figures.items():
            derivatives, errors = _cells(found.derivatives[figure][:, n], 6), _cells(found.errors[figure][:, n], 2)
            (level,) = _cells(drawn[n : n + 1], 9)
            notes = [
                _note(found.notes.get(name, ""), derivative, level)
                for name, derivative in zip(found.names, derivatives, strict=True)
            ]
            rows = zip(found.names, derivatives, units, errors, [level] * len(values), values, notes, strict=True)
            yield "".join(f"{hertz},{figure},{','.join(row)}\n" for row in rows).encode()


def _note(of_parameter: str, derivative: str, level: str) -> str:
    """An empty cell of `slope` always has its reason."""
    if derivative or of_parameter.startswith("none"):
        return of_parameter
    return "none: the figure has a corner or a pole here" if level else "none: the figure does not exist here"


def gradient_table(found: Sensitivities) -> str:
    """For each figure, the parameters that matter most."""
    blocks = []
    for figure, derivatives in found.derivatives.items():
        rows, at = (each[:_SHOWN] for each in found.ranked(figure))
        if not rows.size:
            blocks.append(f"{figure} has no slope here; the note column of gradient.csv says why.")
            continue
        text = {
            figure: [found.names[n] for n in rows],
            "value": [f"{found.values[n]:.6g} {found.units[n]}".strip() for n in rows],
            "GHz": [f"{hertz / 1e9:.7g}" for hertz in found.frequencies[at]],
            "slope": [f"{derivative:.4g}" for derivative in derivatives[rows, at]],
            "error": [f"{error:.0e}" for error in found.errors[figure][rows, at]],
            "for +1%": [f"{effect:+.3g}" for effect in found.effects(figure)[rows, at]],
        }
        blocks.append(table(text, left=[figure]))
    lines = ["Each slope is per unit of its parameter, at the frequency where it is steepest."]
    for note in dict.fromkeys(found.notes.values()):
        names = [name for name, own in found.notes.items() if own == note]
        more = ", ..." if len(names) > _MOST_NAMED else ""
        lines.append(f"The slope by {', '.join(names[:_MOST_NAMED])}{more} is {note}.")
    return "\n\n".join([*blocks, "\n".join(lines)])


def _cells(values: RealArray, digits: int) -> list[str]:
    finite = np.isfinite(values).tolist()
    return [f"{value + 0:.{digits}g}" if shown else "" for value, shown in zip(values.tolist(), finite, strict=True)]
