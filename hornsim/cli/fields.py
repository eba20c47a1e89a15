"""`hornsim fields`."""

from pathlib import Path
from typing import Any

import click

from hornsim.cli import options
from hornsim.cli.console import note, progress_bar, say
from hornsim.cli.last_solve import default_frequencies
from hornsim.errors import InputError
from hornsim.progress import report

_MOST = 6  # frequencies: each is a row of the picture


@click.command("fields", epilog=options.DESIGN_HELP)
@options.design_options
@options.frequency_option("Frequency to draw at")
@options.output_option()
@options.port_option
def command(output: Path, port: int | None, **given: Any) -> None:
    """Draw the field's magnitude in the cross-section and across the aperture, as fields.png."""
    from hornsim.api.feed import as_hertz, problem
    from hornsim.api.fields import draw_together, fields
    from hornsim.output.files import check_writable
    from hornsim.output.style import bands

    feed, frequencies = options.load_design(given), as_hertz(given["frequencies"])
    check_writable(output)
    if frequencies is not None and len(frequencies) > _MOST:
        raise InputError(f"--freq: {len(frequencies):,} frequencies is over the limit of {_MOST} in one picture")
    hertz = problem(feed, default_frequencies(feed, output, _MOST) if frequencies is None else frequencies)[1]
    if len(hertz) > _MOST:
        hertz = hertz[[rows[len(rows) // 2] for rows in bands(hertz)]]
        note(f"note: drawing the middle of each band: {', '.join(f'{f / 1e9:.7g}' for f in hertz)} GHz")
    found = []
    with progress_bar():
        for number, frequency in enumerate(hertz.tolist()):
            report(f"{frequency / 1e9:.7g} GHz", number / len(hertz))
            found.append(fields(feed, frequency, port=port))
    draw_together(found, output / "fields.png")
    say(f"wrote {output / 'fields.png'}")
