"""`--vary`, which `solve`, `pattern` and `dish` share."""

import copy
from pathlib import Path
from typing import Any

import click
from click.core import ParameterSource

from hornsim.cli import options
from hornsim.cli.console import progress_bar, say
from hornsim.cli.unfinished import keeping_unfinished

# Each command's options that bear only on files that a study does not write.
_UNUSED_OPTIONS = {
    "solve": ("all_modes",),
    "pattern": ("theta", "export", "phi", "directivity"),
    "dish": ("theta", "export", "phi"),
}


def with_vary(plain: click.Command) -> click.Command:
    """The command, with the option that makes a study of it."""

    def callback(vary: tuple[str, ...], **given: Any) -> Any:
        assert plain.callback is not None
        if len(vary) > 1:
            raise click.UsageError("a study varies one parameter; keep one --vary, and give the other with --set")
        return _study(str(plain.name), vary[0], **given) if vary else plain.callback(**given)

    meaning = "Repeat for each value of a parameter, and write one table and one plot of them all."
    command = copy.copy(plain)
    command.params = [
        *plain.params,
        click.Option(["--vary"], multiple=True, metavar="NAME=START:STOP:POINTS", help=meaning),
    ]
    command.callback = callback
    return command


def _study(name: str, text: str, output: Path, plot: bool, **given: Any) -> int:
    from hornsim.api.vary import vary
    from hornsim.output.files import check_writable

    for unused in _UNUSED_OPTIONS[name]:
        if click.get_current_context().get_parameter_source(unused) is ParameterSource.COMMANDLINE:
            raise click.UsageError(f"--{unused.replace('_', '-')} does nothing in a study; leave it or --vary out")
        del given[unused]
    from hornsim.cli.dish import load_with_dish

    feed = (load_with_dish if name == "dish" else options.load_design)(given, prefer_sections=False)
    check_writable(output)
    with keeping_unfinished(output, plot), progress_bar():
        study = vary(feed, text, command=name, **given)
    study.save(output, plot=plot)
    say(f"{study}\nResults are in {output}")
    return options.exit_status(study.converged, given)
