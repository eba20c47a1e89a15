"""An amplitude from the columns that give it: in dB or not, with a phase or not, or as a loss or a VSWR."""

from typing import Literal

import numpy as np

from hornsim.arrays import IntArray, RealArray
from hornsim.errors import InputError
from hornsim.reading.results.contents import Trace, within_half_turn
from hornsim.reading.results.notes import some_of
from hornsim.reading.results.tables.headings import Form, Role
from hornsim.reading.results.tables.series import Series
from hornsim.wording import shown

_HIGHEST_DB = 300.0  # a greater level is a slip, or an instrument's mark for no reading
_PASSIVE = 1.1  # the greatest |S| of a horn, with room for a poor calibration
_SAME_VALUE = 1e-4  # of a column's greatest amplitude: two values that differ by less are one, rounded
_MOST_REPEATS = 2  # with another value: a turn closes on its start, and two bands share an end


def with_stated_form(series: Series, notes: list[str]) -> Series:
    """A series with the form that its values show, where the heading leaves it open. Refuses values that belie it."""
    heading = series.heading
    values = series.values[~np.isnan(series.values)]
    column = shown(heading.text)
    form = heading.form
    if empty := len(series.values) - len(values):
        notes.append(f"The column {column} has no value in {empty:,} of its {len(series.values):,} cells.")
    if not values.size:
        return series._replace(heading=heading._replace(form=Form.DB if form is Form.UNSTATED else form))
    if form is Form.UNSTATED:
        if values.min() < 0:
            form = Form.DB
        elif heading.role is Role.WAVE and values.max() <= _PASSIVE:
            form = Form.AMPLITUDE
        else:
            raise InputError(f"{series.where}: {column} may not be in dB; put dB in its heading, or else linear")
        if heading.role is Role.WAVE:
            notes.append(f"By its values, {column} is {'in dB' if form is Form.DB else 'a linear magnitude'}.")
    elif heading.role is Role.WAVE and form is Form.DB and np.median(values) > 20 * np.log10(_PASSIVE):
        form = Form.LOSS
        notes.append(f"{column} is above 0 dB, so it is taken as a loss, with the other sign.")
    elif form is Form.LOSS and np.median(values) < 0:
        form = Form.DB
        notes.append(f"{column} is negative, so it is taken as the S-parameter in dB.")
    least, most = {
        Form.DB: (-np.inf, _HIGHEST_DB),
        Form.LOSS: (-_HIGHEST_DB, np.inf),
        Form.AMPLITUDE: (0, np.inf),
        Form.POWER: (0, np.inf),
        Form.VSWR: (1, np.inf),
    }.get(form, (-np.finfo(float).max, np.inf))
    if (wrong := values[(values < least) | (values > most)]).size:
        raise InputError(f"{series.where}: {column} cannot be {wrong[0]:g}; correct the value, or the heading's unit")
    return series._replace(heading=heading._replace(form=form))


class Amplitude:
    """Gathers the columns of one S-parameter, gain or cut, which may lie in several tables of a file."""

    def __init__(self, abscissae: Literal["angles", "frequencies"], notes: list[str]) -> None:
        self._abscissae = abscissae
        self._notes = notes
        self._pieces: dict[Form, list[tuple[Series, Trace]]] = {}

    def add(self, series: Series, x: RealArray, rows: IntArray | slice = slice(None)) -> None:
        """These rows of a column whose form is known, with the abscissae of all its rows."""
        filled = ~np.isnan(series.values[rows])
        if not filled.any():
            return
        x = x[rows][filled]
        piece = Trace(within_half_turn(x) if self._abscissae == "angles" else x, _linear(series, rows)[filled])
        earlier = self._pieces.setdefault(series.heading.form, [])
        for other, _ in earlier:
            if other.where == series.where and other.values is not series.values:
                raise InputError(
                    f"{series.where}: the columns {shown(other.heading.text)} and {shown(series.heading.text)} "
                    "have the same meaning; delete one"
                )
        earlier.append((series, piece))

    def curve(self) -> Trace | None:
        """Complex if the columns give a phase at every point. None if they give no magnitude."""
        curves = {form: self._joined(self._pieces[form]) for form in Form if form in self._pieces}
        real, imaginary, phase = (curves.pop(form, None) for form in (Form.REAL, Form.IMAGINARY, Form.PHASE))
        if real and imaginary:
            x, in_real, in_imaginary = np.intersect1d(real.x, imaginary.x, return_indices=True)
            if x.size:
                self._note_unused({Form.REAL, Form.IMAGINARY})
                return Trace(x, real.y[in_real] + 1j * imaginary.y[in_imaginary])
        if not curves:
            self._note_unused(set())
            return None
        form, size = next(iter(curves.items()))
        if phase and np.array_equal(phase.x, size.x):
            self._note_unused({form, Form.PHASE})
            return Trace(size.x, size.y * phase.y)
        self._note_unused({form})
        return size

    def _note_unused(self, used: set[Form]) -> None:
        unused = [series for form, pieces in self._pieces.items() if form not in used for series, _ in pieces]
        if unused:
            self._notes.append(f"Not used: the column {some_of(shown(series.heading.text) for series in unused)}.")

    def _joined(self, pieces: list[tuple[Series, Trace]]) -> Trace:
        """A second sweep, of a setting that has no known column, must not be dropped in silence."""
        series = pieces[-1][0]
        every = Trace(*(np.concatenate(parts) for parts in zip(*(curve for _, curve in pieces), strict=True)))
        x, first, place = np.unique(every.x, return_index=True, return_inverse=True)
        y = every.y[first]
        differs = np.abs(every.y - y[place]) > _SAME_VALUE * np.abs(y).max()
        if differs.sum() > _MOST_REPEATS:
            raise InputError(
                f"{series.where}: the {self._abscissae} of {shown(series.heading.text)} come twice, with other values; "
                "keep one sweep, or tell them apart with a column such as freq_ghz or phi_deg"
            )
        if differs.any():
            self._notes.append(
                f"Not used: the second value of {shown(series.heading.text)} at {some_of(every.x[differs].tolist())}."
            )
        return Trace(x, y)


def _linear(series: Series, rows: IntArray | slice) -> RealArray:
    """The values as amplitudes, as parts of one, or for a phase as phasors of size 1."""
    values = series.values[rows]
    match series.heading.form:
        case Form.DB:
            return 10 ** (values / 20)
        case Form.LOSS:
            return 10 ** (-values / 20)
        case Form.POWER:
            return np.sqrt(values)
        case Form.VSWR:
            return (values - 1) / (values + 1)
        case Form.PHASE:
            return np.exp(1j * np.radians(np.nan_to_num(values) * (series.heading.unit or 1)))
    return values
