"""A design, as every other function takes it."""

import numbers
import os
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from hornsim.api.keywords import with_checked_keywords
from hornsim.arrays import RealArray
from hornsim.errors import InputError
from hornsim.geometry.structure import Structure
from hornsim.output.files import write_file
from hornsim.output.plots.plotting import default_settings
from hornsim.output.section_list import section_list_text
from hornsim.reading.amend import Amendments
from hornsim.reading.load import ReadOptions, Source, read_source
from hornsim.reading.plausible.checks import PlausibilityChecks
from hornsim.reading.plausible.understood import transition_summary
from hornsim.reading.quantities import LENGTH_UNITS, parse_frequencies
from hornsim.wording import nearest, setting, shown

if TYPE_CHECKING:
    from hornsim.geometry.antenna.system import ReflectorSystem

PathLike = str | os.PathLike[str]
Frequencies = float | str | Iterable[float | str] | None
Lengths = float | str | Iterable[float | str]  # each in mm or with its unit; in one text, with commas between

PICTURE_KINDS = ("png", "svg")
NO_ANTENNA_PICTURE = "an antenna is drawn only as a picture; end the name in .png or .svg, or give no dish file"
SHEET_KINDS = ("pdf", "dxf", "csv", "xlsx")  # a drawing, or its table
_SOLID_KINDS = ("step", "stp", "stl")
_DRAWING_KINDS = {
    "feed": (*PICTURE_KINDS, *SHEET_KINDS, *_SOLID_KINDS),
    "mandrel": (*SHEET_KINDS, *_SOLID_KINDS),
    "plates": SHEET_KINDS,
}


class Feed:
    """A horn, with its rod if it has one. `hornsim.load` makes one."""

    def __init__(self, source: Source, highest_hz: float = 0.0) -> None:
        self._source = source
        self._highest_hz = highest_hz
        self._merged = source.build(highest_hz)
        self._keywords: dict[str, object] = {}  # those that `load` was given for a table or a drawing
        self._checks = PlausibilityChecks(source.paths[0], is_horn_file=not isinstance(source.content, Structure))

    @property
    def name(self) -> str:
        """The horn file's `name`, or an empty string."""
        return self._merged.name

    @property
    def length(self) -> float:
        """The distance from z = 0 to the aperture, in mm. A transition lies before that."""
        return self._merged.length

    @property
    def frequencies(self) -> RealArray:
        """The frequencies that the design's file gives, in hertz."""
        return parse_frequencies(self._merged.frequencies)

    @property
    def sections(self) -> dict[str, RealArray]:
        """The columns of the section list, with a row for each region of each section.

        The radii are those half way along. `outer_start_mm` and the three after it are those at a smooth wall's ends,
        and NaN where the wall is plain.
        """
        names = ("outer_radius_mm", "inner_radius_mm", "length_mm", "section", "eps_r", "loss_tangent")
        ends = ("outer_start_mm", "outer_end_mm", "inner_start_mm", "inner_end_mm")
        rows = [
            (region.outer, region.inner, section.length, number, region.eps_r, region.loss_tangent)
            + (region.outer_ends or (np.nan, np.nan))
            + (region.inner_ends or (np.nan, np.nan))
            for number, section in enumerate(self._merged.sections, 1)
            for region in section.regions
        ]
        return dict(zip(names + ends, np.array(rows).T, strict=True))

    @with_checked_keywords
    def save(self, path: PathLike = "sections.csv") -> None:
        """Writes the section list, as `hornsim merge` does."""
        write_file(self._apart_from_inputs(Path(path)), section_list_text(self._merged))

    @with_checked_keywords
    def draw(
        self,
        path: PathLike = "cross_section.png",
        *,
        of: str = "feed",
        goals: PathLike | None = None,
        results: PathLike | None = None,
        stock: Lengths | None = None,
        dish: PathLike | None = None,
    ) -> list[Path]:
        """Does what `hornsim draw` does, by the name's ending, and gives the files that it wrote.

        `goals` is the goal file whose tolerances a drawing states, and `results` the folder of a tolerance study.
        `stock` has the thicknesses of the sheets that plates are cut from. With a `dish` file, a picture shows the
        antenna and its rays.
        """
        path = Path(path)
        kind = drawing_kind(path, of)
        if stock is not None and of != "plates":
            raise InputError(f"{setting('stock')} is for plates; add {setting('of', 'plates')}")
        if self._was_read_from(path):
            raise InputError(f"{path}: the new drawing would replace the design there; name another with -o")
        if dish is not None:
            from hornsim.api.dish.files import in_antenna
            from hornsim.reading.dish.file import read_dish_file

            if kind not in PICTURE_KINDS:
                raise InputError(f"{path}: {NO_ANTENNA_PICTURE}")
            return in_antenna(self, read_dish_file(Path(dish))).draw(path)
        if kind in PICTURE_KINDS:
            write_file(path, picture(self._merged, self._merged.antenna, kind))
            return [path]
        from hornsim.api.workshop import write_for_workshop

        return write_for_workshop(self, path, kind, of, goals, results, stock)

    @with_checked_keywords
    def rounded(self, step: float | str | None = None, *, stock: Lengths | None = None) -> "Feed":
        """The feed with its lengths and diameters on multiples of `step`, and its plates as stacks of `stock`."""
        from hornsim.api.workshop import rounded_feed

        return rounded_feed(self, step, stock)

    def __repr__(self) -> str:
        unit = self._merged.unit
        name = f" {self.name!r}" if self.name else ""
        sizes = (self.length, 2 * self._merged.inlet[0].outer, 2 * self._merged.mouth[-1].outer)
        length, inlet, mouth = (f"{size / LENGTH_UNITS[unit]:.6g} {unit}" for size in sizes)
        if self._merged.transition:
            horn = f"{length} long, {inlet} across at z = 0 and {mouth} at the mouth"
            return f"<Feed{name}: {horn}, after {transition_summary(self._merged)}>"
        return f"<Feed{name}: {length} long, {inlet} across at the input and {mouth} at the mouth>"

    def _repr_png_(self) -> bytes:
        """The cross-section, as a notebook shows it."""
        return picture(self._merged, self._merged.antenna, "png")

    def _was_read_from(self, path: Path) -> bool:
        return path.exists() and any(given.exists() and path.samefile(given) for given in self._source.paths)

    def _apart_from_inputs(self, path: Path) -> Path:
        if path.suffix.lower() in (".yaml", ".yml") or self._was_read_from(path):
            raise InputError(
                f"{path}: a section list would replace a design file there; name another, as -o merged.csv does"
            )
        if path.suffix.lower() in (".xlsx", ".xlsm", ".xls", ".ods", ".dxf"):
            raise InputError(f"{path}: a section list is text, which a spreadsheet opens; name it {path.stem}.csv")
        return path


@with_checked_keywords
def load(
    *design: PathLike | Mapping[str, Any] | ArrayLike,
    parameters: Mapping[str, float | str | Sequence[float]] | None = None,
    units: str | None = None,
    columns: str | None = None,
    reverse: bool = False,
    outside: str | None = None,
    metal: str | float | None = None,
) -> Feed:
    """Reads a folder, a table, a drawing, a horn file, or a horn file and a rod file.

    In place of files it takes a horn file's content as a dict, with a rod file's after it; or a table as a dict of
    columns, a data frame or an array of rows.

    `parameters` changes the files' named parameters, as --set does. The rest are for a table or a drawing, as the
    options of those names are.
    """
    overrides: dict[str, str | float] = {
        name: str(value) if isinstance(value, str | numbers.Number) else f"[{','.join(map(str, np.ravel(value)))}]"
        for name, value in (parameters or {}).items()
    }
    paths = [Path(path) for path in design if isinstance(path, str | os.PathLike)]
    outside = None if outside is None else str(outside)
    if len(paths) < len(design):
        from hornsim.reading.memory import source_in_memory

        source = source_in_memory(design, ReadOptions(overrides, units, columns, Amendments(reverse, outside, metal)))
    else:
        source = read_source(
            paths, overrides, units=units, columns=columns, reverse=reverse, outside=outside, metal=metal
        )
    feed = Feed(source)
    keywords = {"units": units, "columns": columns, "reverse": reverse, "outside": outside, "metal": metal}
    feed._keywords = {name: value for name, value in keywords.items() if value}
    check_plausible(feed)
    return feed


def check_plausible(feed: Feed, hertz: Iterable[float] = (), mode: str | None = None) -> Structure:
    """Warns of what is implausible in the feed, once for each thing, and gives its structure."""
    feed._checks.run(feed._merged, hertz, mode)
    return feed._merged


def picture(feed: Structure | None, antenna: "ReflectorSystem | None", kind: str) -> bytes:
    """A PNG or SVG file of the antenna with its rays and any feed, or else of the feed's cross-section."""
    with default_settings():
        from hornsim.output.plots.drawing import cross_section_figure
        from hornsim.output.plots.style import image

        if antenna:
            from hornsim.output.plots.antenna_drawing import antenna_figure

            return image(antenna_figure(antenna, feed), kind)
        assert feed is not None
        return image(cross_section_figure(feed), kind)


def drawing_kind(path: Path, of: str) -> str:
    """The format of a drawing of this subject, by the ending of its name. Any other ending is refused."""
    if of not in _DRAWING_KINDS:
        raise InputError(f"there is no drawing of {shown(of)}; {nearest(str(of), _DRAWING_KINDS, 'subjects')}")
    kind = path.suffix.lower()[1:]
    if kind not in _DRAWING_KINDS[of]:
        endings = ", ".join(f".{each}" for each in _DRAWING_KINDS[of])
        raise InputError(f"{path}: {'' if of == 'feed' else f'for the {of}, '}the name must end in one of {endings}")
    return kind


def as_feed(feed: Feed | PathLike) -> Feed:
    """The feed itself, or the one that is loaded from a path."""
    return feed if isinstance(feed, Feed) else load(feed)


def source_of(feed: Feed | PathLike) -> Source:
    """The files behind a feed."""
    return as_feed(feed)._source


def as_hertz(frequencies: Frequencies) -> RealArray | None:
    """The frequencies in hertz, in rising order and each once; None if none were given."""
    if frequencies is None:
        return None
    return parse_frequencies(
        [frequencies] if isinstance(frequencies, str) or not np.iterable(frequencies) else frequencies
    )


def structure_and_frequencies(
    feed: Feed | PathLike, frequencies: Frequencies, mode: str | None = None
) -> tuple[Structure, RealArray]:
    """The structure, with its smooth walls cut finely enough, and the frequencies given or else the file's."""
    feed = as_feed(feed)
    hertz = as_hertz(frequencies)
    hertz = feed.frequencies if hertz is None else hertz
    if not hertz.size:
        is_horn_file = not isinstance(feed._source.content, Structure)
        line = ", or add frequencies: [8.45GHz] to the horn file" if is_horn_file else ""
        if feed._source.table and feed._source.paths[0].exists():
            line = ", or write # frequencies: [8.45GHz] above the table's header"
        raise InputError(
            f"{feed._source.paths[0]}: there is no frequency to solve at; give one, as in --freq 8.45GHz{line}"
        )
    check_plausible(feed, hertz, mode)
    is_fine = hertz[-1] <= max([feed._highest_hz, *feed.frequencies[-1:]])
    return feed._merged if is_fine else feed._source.build(float(hertz[-1])), hertz
