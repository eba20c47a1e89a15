"""A design, as every other function takes it."""

import numbers
import os
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path

import numpy as np

from hornsim.arrays import RealArray
from hornsim.errors import InputError
from hornsim.geometry.structure import Structure
from hornsim.output.files import write_file
from hornsim.output.section_list import section_list_text
from hornsim.reading.load import Source, read_source
from hornsim.reading.quantities import parse_frequencies

PathLike = str | os.PathLike[str]
Frequencies = float | str | Iterable[float | str] | None

DRAWING_KINDS = (".png", ".svg", ".pdf", ".dxf")


class Feed:
    """A horn, with its rod if it has one. `hornsim.load` makes one."""

    def __init__(self, source: Source, highest_hz: float = 0.0) -> None:
        self._source, self._highest_hz = source, highest_hz
        self._merged = source.build(highest_hz)

    @property
    def name(self) -> str:
        """The horn file's `name`, or nothing."""
        return self._merged.name

    @property
    def length(self) -> float:
        """From the input to the aperture, in mm."""
        return self._merged.length

    @property
    def frequencies(self) -> RealArray:
        """The file's own, in hertz."""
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

    def save(self, path: PathLike = "sections.csv") -> None:
        """Writes the section list, as `hornsim merge` does."""
        write_file(self._apart_from_inputs(Path(path)), section_list_text(self._merged))

    def draw(self, path: PathLike = "cross_section.png") -> None:
        """Writes the cross-section as PNG, SVG, PDF or DXF, by the name's ending."""
        kind = drawing_kind(Path(path))
        if kind == "dxf":
            from hornsim.output.dxf import dxf_bytes

            write_file(Path(path), dxf_bytes(self._merged))
            return
        from hornsim.output.drawing import cross_section_figure
        from hornsim.output.style import image

        write_file(Path(path), image(cross_section_figure(self._merged), kind))

    def _apart_from_inputs(self, path: Path) -> Path:
        if path.suffix.lower() in (".yaml", ".yml") or any(
            path.exists() and path.samefile(p) for p in self._source.paths
        ):
            raise InputError(
                f"{path}: a section list would replace a design file there; name another, as -o merged.csv does"
            )
        return path


def load(
    *design: PathLike,
    parameters: Mapping[str, float | str | Sequence[float]] | None = None,
    units: str | None = None,
    columns: str | None = None,
) -> Feed:
    """Reads a folder, a section list, a horn file, or a horn file and a rod file.

    `parameters` changes the files' named parameters, as --set does. `units` and `columns` are for a section list
    that does not name its own.
    """
    overrides = {
        name: str(value) if isinstance(value, str | numbers.Number) else f"[{','.join(map(str, np.ravel(value)))}]"
        for name, value in (parameters or {}).items()
    }
    return Feed(read_source([Path(path) for path in design], overrides, units=units, columns=columns))


def drawing_kind(path: Path) -> str:
    """Its ending, if that is one that can be drawn."""
    if path.suffix.lower() not in DRAWING_KINDS:
        raise InputError(f"{path}: the name must end in one of {', '.join(DRAWING_KINDS)}")
    return path.suffix.lower()[1:]


def as_feed(feed: Feed | PathLike) -> Feed:
    """Loads it if it is a path."""
    return feed if isinstance(feed, Feed) else load(feed)


def source_of(feed: Feed | PathLike) -> Source:
    """The files behind a feed."""
    return as_feed(feed)._source


def as_hertz(frequencies: Frequencies) -> RealArray | None:
    """In rising order, each once."""
    if frequencies is None:
        return None
    return parse_frequencies(
        [frequencies] if isinstance(frequencies, str) or not np.iterable(frequencies) else frequencies
    )


def problem(feed: Feed | PathLike, frequencies: Frequencies) -> tuple[Structure, RealArray]:
    """The structure, with its smooth walls cut finely enough, and the frequencies given or else the file's."""
    feed, hertz = as_feed(feed), as_hertz(frequencies)
    hertz = feed.frequencies if hertz is None else hertz
    if not hertz.size:
        raise InputError(
            f"{feed._source.paths[0]}: there is no frequency to solve at; give one, as in --freq 8.45GHz, "
            "or add frequencies: [8.45GHz] to the horn file"
        )
    is_fine = hertz[-1] <= max([feed._highest_hz, *feed.frequencies[-1:]])
    return feed._merged if is_fine else feed._source.build(float(hertz[-1])), hertz
