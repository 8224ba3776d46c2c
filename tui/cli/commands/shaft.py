from pathlib import Path

import click

from analysis.errors import concerning
from analysis.files.outputs import require_replaceable
from analysis.files.shaft import load_shaft, load_shaft_job
from analysis.machine.shafts.check import study
from tui.cli.options import PATH, json_flag
from tui.cli.output import print_json
from tui.cli.shaft_text import say_shaft


@click.command()
@click.argument("file", type=PATH)
@click.option("--plot", type=PATH, help="Draw the shaft and its diagrams: .png, .svg or .pdf.")
@json_flag
def command(file: Path, plot: Path | None, json: bool) -> None:
    """Check or size a rod, shaft or beam.

    The check leaves out fatigue, notches and buckling.
    `rotorbal example gear-shaft` writes a file to start from.

    \b
    Example: rotorbal shaft gear-shaft.toml --plot shaft.png
    """
    shaft = load_shaft(file)
    if plot is not None:
        require_replaceable(plot, inputs=[file])
    job, recordings = load_shaft_job(shaft, file)
    with concerning(file):
        found = study(shaft, job, recordings)
    if plot is not None:
        from analysis.report.plots.figure import save_figure
        from analysis.report.plots.shaft import shaft_figure

        save_figure(shaft_figure(found), plot)
    if json:
        print_json(found.check)
    else:
        say_shaft(found.check, shaft.theory)
