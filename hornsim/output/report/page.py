"""Puts a report's contents on the page. Import and call it within `plotting.default_settings`."""

import base64
import hashlib
import math
from collections.abc import Sequence
from importlib import resources
from typing import NamedTuple

import jinja2

from hornsim.output.report import description, pictures
from hornsim.output.report.band_figures import RETURN_LOSS, BandFigures, figures_table
from hornsim.output.report.chart import SIDE, Chart
from hornsim.output.report.contents import BandResults, Columns, Measurement, ReportContents
from hornsim.output.report.pattern_charts import PatternFrame, antenna_frames, feed_frames, measured_charts
from hornsim.output.report.verdict import ReportVerdict, spread_table, yield_sentence
from hornsim.output.report.words import ABSENT, PageTable, band_text, gigahertz, number
from hornsim.output.workshop.specification import plain_line, tolerance_lines
from hornsim.version import VERSION
from hornsim.waveguide.names import DEFAULT_MODE, parse_mode

_MOST_RESONANCES = 20  # in a table
_MOST_DIFFERENCES = 40
_FEED_SUMMARY = (
    RETURN_LOSS,
    "isolation_db",
    "insertion_loss_db",
    "gain_dbi",
    "beamwidth_10db_e_deg",
    "beamwidth_10db_h_deg",
    "front_cross_pol_db",
    "boresight_axial_ratio_db",
    "sidelobe_or_shoulder_db",
    "edge_taper_db",
)
_ANTENNA_SUMMARY = {
    RETURN_LOSS: "Antenna: return loss, with the echo (dB)",
    "gain_dbi": "Antenna: realised gain (dBi)",
    "efficiency": "Antenna: aperture efficiency",
    "g_over_t_db": "Antenna: G/T (dB/K)",
}


class _Part(NamedTuple):
    """The patterns, the charts and the table of a feed or of an antenna."""

    frames: list[PatternFrame]
    charts: list[Chart]
    table: PageTable


class _BandSection:
    """All that the page has of one band."""

    def __init__(self, band: BandResults, contents: ReportContents) -> None:
        self.figures = figures = BandFigures(band, contents)
        self.title = f"{band.name}: {band_text(band.hertz)}" if band.name else band_text(band.hertz)
        self.title += "" if band.mode == DEFAULT_MODE else f", {band.mode}"
        self.drive = description.drive_sentence(band, contents.structure)
        self.return_loss = figures.charts([figures.feed[RETURN_LOSS]])
        self.is_searched = band.resonances is not None
        self.resonance_count = len(band.resonances["q"]) if band.resonances else 0
        self.resonances = _resonance_table(band.resonances) if band.resonances else None
        self.feed = _Part(
            feed_frames(band, figures, contents.reflector.half_angle),
            figures.charts(series for name, series in figures.feed.items() if name != RETURN_LOSS),
            figures_table(list(figures.feed.values())),
        )
        self.antenna = None
        if figures.antenna:
            frames = []
            if band.antenna and contents.antenna:
                frames = antenna_frames(band.antenna, figures, contents.antenna, parse_mode(band.mode).order == 1)
            series = list(figures.antenna.values())
            self.antenna = _Part(frames, figures.charts(series), figures_table(series))


def page(contents: ReportContents, command: str) -> str:
    """The whole HTML document. `command` is what makes it again."""
    structure = contents.structure
    script = (resources.files(__package__) / "templates" / "page.js").read_text(encoding="utf-8")
    sections = [_BandSection(band, contents) for band in contents.bands]
    values = {
        "contents": contents,
        "title": plain_line(structure.name) or "Feed horn",
        "verdict": ReportVerdict(contents),
        "summary": _summary(sections),
        "cross_section": pictures.cross_section(structure),
        "facts": list(description.feed_facts(structure)),
        "bands": sections,
        "model": list(description.model_sentences(contents)),
        "error": description.error_sentence(contents),
        "omissions": list(description.omissions(contents)),
        "sheets": [
            pictures.embedded(sheet, f"sheet{place}", f"Sheet {place} of the drawing")
            for place, sheet in enumerate(contents.sheets, 1)
        ],
        "command": command,
        "script": script,
        "script_digest": base64.b64encode(hashlib.sha256(script.encode()).digest()).decode(),
    }
    if setting := contents.antenna:
        focus = next(float(band.antenna.columns["focus_mm"][0]) for band in contents.bands if band.antenna)
        values["antenna"] = description.antenna_sentences(setting, focus)
        values["optics"] = pictures.optics(setting.system, structure)
    if study := contents.study:
        values["yield_sentence"] = "" if math.isnan(study.share) else yield_sentence(study)
        values["spread"] = spread_table(study, structure.unit)
        values["errors"] = tolerance_lines(structure, study.limits, study.cumulative)
    if measurement := contents.measurement:
        values["measured"] = measured_charts(measurement)
        values["differences"] = _difference_table(measurement)
    return _environment().get_template("page.html").render(values)


def _environment() -> jinja2.Environment:
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader(__package__),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.globals.update(side=SIDE, version=VERSION)
    return environment


def _summary(sections: Sequence[_BandSection]) -> PageTable:
    """The range of each of the main figures, in each band."""
    rows: dict[str, list[str]] = {}
    for place, section in enumerate(sections):
        feed, antenna = section.figures.feed, section.figures.antenna
        listed = {feed[name].shown.heading: feed[name] for name in _FEED_SUMMARY if name in feed}
        listed |= {heading: antenna[name] for name, heading in _ANTENNA_SUMMARY.items() if name in antenna}
        for heading, series in listed.items():
            rows.setdefault(heading, [ABSENT] * len(sections))[place] = series.range_text
    return PageTable(
        ["Figure", *(section.title for section in sections)], [[key, *cells] for key, cells in rows.items()]
    )


def _resonance_table(resonances: Columns) -> PageTable:
    worst = sorted(resonances[RETURN_LOSS].argsort()[:_MOST_RESONANCES])
    rows = [
        [gigahertz(hertz, max(6, 3 + math.ceil(math.log10(q)))), f"{loss:z.2f}", f"{q:,.0f}"]  # enough to land on it
        for hertz, loss, q in zip(*(resonances[name][worst] for name in ("freq_hz", RETURN_LOSS, "q")), strict=True)
    ]
    return PageTable(["Resonance at (GHz)", "Return loss (dB)", "Loaded Q"], rows)


def _difference_table(measurement: Measurement) -> PageTable:
    rows = [
        [quantity, file, number(largest, ".3g"), place.replace(" deg", "°"), number(rms, ".3g")]
        for file, quantity, largest, place, rms in measurement.differences[:_MOST_DIFFERENCES]
    ]
    return PageTable(["Quantity", "File", "Largest difference", "At", "Rms"], rows)
