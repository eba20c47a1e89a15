"""`hornsim merge`."""

import math
from pathlib import Path
from typing import Any

import click

from hornsim.cli.console import say
from hornsim.cli.options import DESIGN_HELP, LENGTH, design_options, frequency_option, load_design, output_option


@click.command("merge", epilog=DESIGN_HELP)
@design_options
@output_option("sections.csv", "FILE")
@frequency_option("Cut smooth walls finely enough for this frequency too")
@click.option("--round", "step", type=LENGTH, metavar="STEP", help="Round lengths and diameters to the shop's step.")
@click.option("--stock", metavar="LENGTHS", help="Make each plate a stack of these sheets, as in 0.2mm,0.5mm.")
def command(output: Path, step: float | None, stock: str | None, **given: Any) -> None:
    """Write a design as a section list, with the horn and the rod cut at every plane of either."""
    feed = load_design(given, prefer_sections=False)
    if step is not None or stock is not None:
        feed = feed.rounded(step, stock=stock)
    feed.save(output)
    sections = feed.sections
    end = sections["outer_end_mm"][-1]
    mouth = sections["outer_radius_mm"][-1] if math.isnan(end) else end
    say(
        f"{output}: {sections['section'][-1]:,.0f} sections, {feed.length:.6g} mm long, "
        f"with an aperture {2 * mouth:.6g} mm across"
    )
