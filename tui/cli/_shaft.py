from pathlib import Path

import click

from analysis import InputError
from analysis.files._shaft_file import load_shaft, load_shaft_job
from analysis.machine._check import study
from tui.cli._options import PATH, json_flag
from tui.cli._output import print_json
from tui.cli._shaft_text import say_shaft


@click.command()
@click.argument("file", type=PATH)
@click.option("--plot", type=PATH, help="Draw the shaft and its diagrams: .png, .svg or .pdf.")
@json_flag
def command(file: Path, plot: Path | None, json: bool) -> None:
    """Check or size a rod, shaft or beam.

    The check is static: it leaves out fatigue, notches and buckling.

    \b
    Example: rotorbal shaft examples/shaft/gear-shaft.toml --plot shaft.png
    """
    shaft = load_shaft(file)
    job, recordings = load_shaft_job(shaft, file)
    try:
        found = study(shaft, job, recordings)
    except InputError as error:
        raise InputError(f"{file}: {error}") from None
    if plot is not None:
        from analysis.report._figure import save_figure
        from analysis.report._shaft_plot import shaft_figure

        save_figure(shaft_figure(found), plot)
    if json:
        print_json(found.check)
    else:
        say_shaft(found.check, shaft.theory)
