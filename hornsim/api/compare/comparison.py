"""Runs a comparison, prints it and saves it."""

import textwrap
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from hornsim.api.compare.entries import ComparedResult, give_frequencies, give_planes, give_scale, read_entries
from hornsim.api.compare.findings import CROSS_RANGE_DB, RANGE_DB, Findings
from hornsim.api.compare.gains import compare_gains
from hornsim.api.compare.patterns import compare_patterns
from hornsim.api.compare.ports import choose_ports, drop_unswept, shift_planes
from hornsim.api.compare.waves import compare_waves
from hornsim.api.feed import Frequencies
from hornsim.api.frequencies import frequency_entries
from hornsim.errors import InputError
from hornsim.output.files import staged
from hornsim.output.plots.panels import Panel
from hornsim.output.plots.plotting import optional_plots
from hornsim.output.tables.printed import table
from hornsim.output.tables.reports import rows_text
from hornsim.reading.quantities import parse_frequencies
from hornsim.reading.results.contents import Scale, Trace
from hornsim.reading.results.notes import span_of
from hornsim.wording import shown

_PRINTED_COLUMNS = ("result", "quantity", "points", "largest", "at", "rms")
_STATED_SCALES = ("REALISED", "IEEE", "DIRECTIVITY")
_MOST_ROWS = 24
_MOST_NOTES = 16  # of one result: a file of many frequencies may have one for each
_WIDTH = 116  # characters


@dataclass(frozen=True)
class CompareOptions:
    """What the user says of the results, beyond what their files do."""

    shifts: Mapping[int, float] = field(default_factory=dict)  # mm of guide to add, by port of the first result
    ports: Mapping[str, Sequence[int]] = field(default_factory=dict)  # by a result's name, or "" for every file
    hertz: Sequence[float] = ()  # of the patterns that state no frequency
    e_plane: float | None = None  # its φ in degrees
    boresight: float | None = None  # its θ in degrees
    scale: Scale | None = None  # of the levels that state none
    normalise: bool = False


def compare_options(
    shift: Mapping[int, float] | None = None,
    ports: Mapping[str, Sequence[int]] | None = None,
    freq: Frequencies = None,
    e_plane: float | str | None = None,
    boresight: float | None = None,
    gain: str | None = None,
    normalise: bool = False,
) -> CompareOptions:
    """From values under the names of the command's options. The frequencies keep the order in which they are given."""
    if gain is not None and gain.upper() not in _STATED_SCALES:
        raise InputError(f"the gain is {shown(gain)}; use one of {', '.join(_STATED_SCALES).lower()}")
    return CompareOptions(
        shifts={int(port): length for port, length in (shift or {}).items()},
        ports=ports or {},
        hertz=tuple(each for entry in frequency_entries(freq) or () for each in parse_frequencies([entry]).tolist()),
        e_plane=None if e_plane is None else float(e_plane),
        boresight=boresight,
        scale=None if gain is None else Scale[gain.upper()],
        normalise=normalise,
    )


class Comparison:
    """The differences of each result from the first. Printing it gives the command's table and notes."""

    def __init__(self, findings: Sequence[Findings]) -> None:
        self._findings = findings
        self.differences = [row for each in findings for row in each.differences]
        self.panels: dict[Panel, dict[str, Trace]] = {}  # each curve by its result's name
        for each in findings:
            for panel, curves in each.panels.items():
                self.panels.setdefault(panel, {}).update(curves)

    @property
    def notes(self) -> list[tuple[ComparedResult, list[str]]]:
        """For each result, the sentences on how it was read and compared."""
        first = self._findings[0].first
        by_result = [(first, first.contents.notes)]
        by_result += [(each.other, each.other.contents.notes + each.notes) for each in self._findings]
        return [(entry, list(dict.fromkeys(notes))) for entry, notes in by_result]

    def save(self, folder: Path, *, plot: bool) -> None:
        """Writes compare.csv, compare.txt with all the notes, and compare.png."""
        with staged(folder, [r"compare\.png"]) as stage:
            (stage / "compare.csv").write_text(rows_text([row._asdict() for row in self.differences]), encoding="utf-8")
            (stage / "compare.txt").write_text(f"{self._notes()}\n", encoding="utf-8", errors="backslashreplace")
            if plot:
                with optional_plots():
                    from hornsim.output.plots.comparison_plot import overlay_figure
                    from hornsim.output.plots.style import save

                    save(overlay_figure(self.panels), stage / "compare.png")

    def __str__(self) -> str:
        rows = self.differences[:_MOST_ROWS]
        columns = {name: [_cell(getattr(row, name)) for row in rows] for name in _PRINTED_COLUMNS}
        more = ["compare.csv has more rows."] if len(rows) < len(self.differences) else []
        return "\n".join([table(columns, left=["result", "quantity"]), *more, self._notes(_MOST_NOTES)])

    def _notes(self, most: int | None = None) -> str:
        first = self._findings[0].first
        lines = _wrapped(
            f"Differences from {first}. Those in dB are where it is within {RANGE_DB:g} dB of its peak, "
            f"or {CROSS_RANGE_DB:g} dB for a cross-polar curve."
        )
        for entry, notes in self.notes:
            if most and len(notes) > most:
                notes = [*notes[:most], "compare.txt has more notes."]
            if notes:
                lines += [f"{entry}:", *(line for note in notes for line in _wrapped(note, "  - ", "    "))]
        return "\n".join(lines)


def compare(paths: Sequence[Path], options: CompareOptions) -> Comparison:
    """Reads two or more result folders or files, and compares each with the first."""
    entries = read_entries(paths)
    first, *others = entries
    give_frequencies(entries, options.hertz)
    give_planes(entries, options.e_plane)
    give_scale(entries, options.scale)
    has_patterns = first.contents.cuts and any(other.contents.cuts for other in others)
    for option, is_given in (("--normalise", options.normalise), ("--boresight", options.boresight is not None)):
        if is_given and not has_patterns:
            raise InputError(f"{option} is for patterns, and there are none to compare; omit it")
    for entry in entries:
        drop_unswept(entry)
    if options.shifts:
        shift_planes(first, options.shifts)
    choose_ports(entries, options.ports)
    return Comparison([_findings(first, other, options) for other in others])


def _findings(first: ComparedResult, other: ComparedResult, options: CompareOptions) -> Findings:
    findings = Findings(first, other)
    compare_waves(findings)
    compare_gains(findings)
    compare_patterns(findings, normalise=options.normalise, boresight=options.boresight)
    if not findings.differences:
        raise InputError(
            f"{other} ({_summary(other)}) has nothing in common with {first} ({_summary(first)}); "
            "solve for the same, at the same frequencies"
        )
    return findings


def _summary(entry: ComparedResult) -> str:
    """What a result holds, and at which frequencies."""
    contents = entry.contents
    kinds = {
        "S-parameters": [end for wave in contents.waves.values() for end in wave.x[[0, -1]]],
        "gain": [end for gain in contents.gains.values() for end in gain.curve.x[[0, -1]]],
        "patterns": [cut.hertz for cut in contents.cuts if cut.hertz],
    }
    held = [f"{kind} at {span_of(each / 1e9 for each in hertz)} GHz" for kind, hertz in kinds.items() if hertz]
    return ", ".join(held) or ("a pattern" if contents.cuts else "no swept S-parameter")


def _cell(value: object) -> str:
    return f"{value:.3g}" if isinstance(value, float) else str(value)


def _wrapped(text: str, first_indent: str = "", indent: str = "") -> list[str]:
    """Lines that fit a terminal, with no option or file name broken."""
    return textwrap.wrap(
        text,
        _WIDTH,
        initial_indent=first_indent,
        subsequent_indent=indent,
        break_on_hyphens=False,
        break_long_words=False,
    )
