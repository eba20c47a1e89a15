"""`hornsim draw`."""

from pathlib import Path
from typing import Any

import click

from hornsim.cli.console import say
from hornsim.cli.options import DESIGN_HELP, design_options, load_design


@click.command("draw", epilog=DESIGN_HELP)
@design_options
@click.option(
    "-o",
    "--output",
    "outputs",
    multiple=True,
    type=click.Path(path_type=Path, readable=False),
    default=["cross_section.png"],
    metavar="FILE",
    help="A .png, .svg, .pdf or .dxf file. May be repeated.  [default: cross_section.png]",
)
def command(outputs: tuple[Path, ...], **given: Any) -> None:
    """Draw the cross-section to scale, or write it as closed outlines for CAD."""
    from hornsim.api.feed import drawing_kind
    from hornsim.output.files import check_writable

    for output in outputs:
        drawing_kind(output)
        check_writable(output.parent)
    feed = load_design(given, prefer_sections=False)
    for output in outputs:
        feed.draw(output)
        say(f"wrote {output}")
