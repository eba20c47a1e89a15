"""`hornsim fields`."""

from pathlib import Path
from typing import Any

import click

from hornsim.cli import options
from hornsim.cli.console import note, progress_bar, say
from hornsim.cli.last_solve import default_frequencies
from hornsim.errors import InputError
from hornsim.progress import report

_MOST_FREQUENCIES = 6  # each is a row of the picture
_NOT_FOLDERS = (".csv", ".grd", ".jpg", ".jpeg", ".gif", ".tif", ".tiff", ".bmp", ".eps")  # endings of -o


@click.command("fields", epilog=options.DESIGN_HELP)
@options.design_options
@options.frequency_option("Frequency to draw at")
@options.output_option(kind="FOLDER|PICTURE")
@options.port_option
@options.mode_option
@click.option(
    "--phi",
    metavar="ANGLE",
    help="Show the whole plane through the axis at this azimuth.  [default: the E-plane above the axis and the H-plane "
    "below; with a transition 0, or 90 for a side arm]",
)
@click.option(
    "--export",
    "kinds",
    multiple=True,
    type=click.Choice(["csv", "grd"], case_sensitive=False),
    help="Write the complex field as data too. May be repeated.",
)
@click.option(
    "--distance",
    type=options.LENGTH,
    metavar="LENGTH",
    help="Export a plane this far beyond the aperture as well, in mm or with a unit.",
)
@click.option("--width", type=options.LENGTH, metavar="LENGTH", help="Of that plane.  [default: the main beam's]")
@click.option("--points", type=int, metavar="N", help="Along each side of a plane.  [default: four a wavelength]")
@options.plot_option
def command(output: Path, port: int | None, plot: bool, **given: Any) -> None:
    """Draw the field in the cross-section and across the aperture, as fields.png, and export it as data.

    -o names a folder, or the picture itself if it ends in .png, .svg or .pdf.
    """
    from hornsim.api.feed import as_hertz, structure_and_frequencies
    from hornsim.api.fields import PICTURE, field_exports, fields, save_together
    from hornsim.output.files import check_writable
    from hornsim.output.plots.style import bands

    output, picture = _destination(output)
    if picture != PICTURE and not plot:
        raise InputError(f"{output / picture}: -o names a picture, and --no-plot asks for none; leave one out")
    kinds, distance, width, points = (given.pop(name) for name in ("kinds", "distance", "width", "points"))
    if not kinds and not (plot and distance is width is points is None):
        kinds = ("csv",)  # those options ask for data
    exports = field_exports(kinds, distance or 0.0, width, points)
    feed = options.load_design(given)
    frequencies = as_hertz(given["frequencies"])
    check_writable(output)
    if frequencies is not None and len(frequencies) > _MOST_FREQUENCIES:
        raise InputError(
            f"--freq: {len(frequencies):,} frequencies is over the limit of {_MOST_FREQUENCIES} in one picture"
        )
    hertz = structure_and_frequencies(
        feed, default_frequencies(feed, output, _MOST_FREQUENCIES) if frequencies is None else frequencies
    )[1]
    if len(hertz) > _MOST_FREQUENCIES:
        hertz = hertz[[rows[len(rows) // 2] for rows in bands(hertz)]]
        note(f"note: drawing the middle of each band: {', '.join(f'{f / 1e9:.7g}' for f in hertz)} GHz")
    found = []
    with progress_bar():
        for number, frequency in enumerate(hertz.tolist()):
            report(f"{frequency / 1e9:.7g} GHz", number / len(hertz))
            found.append(fields(feed, frequency, port=port, mode=given["mode"], phi=given["phi"]))
        names = save_together(found, output, picture if plot else None, exports)
    say(f"wrote {', '.join(str(output / name) for name in names)}")


def _destination(output: Path) -> tuple[Path, str]:
    """The folder, and the picture's name in it."""
    from hornsim.api.fields import PICTURE, PICTURE_ENDINGS

    ending = "" if output.is_dir() else output.suffix.lower()
    if ending in PICTURE_ENDINGS:
        return output.parent, output.name
    if ending in _NOT_FOLDERS:
        cure = f"-o {output.with_suffix('.png')}"
        if ending in (".csv", ".grd"):
            cure = f"--export {ending[1:]} -o {output.with_suffix('')}"
        raise InputError(f"{output}: -o names a folder, or a picture that ends in .png, .svg or .pdf; try {cure}")
    return output, PICTURE
