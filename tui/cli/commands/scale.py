from pathlib import Path
from typing import get_args

import click

from analysis.rotor.job import Sense
from tui.cli.options import NUMBER, PATH, json_flag
from tui.cli.output import print_json, say


@click.command()
@click.option("--diameter-mm", type=NUMBER, required=True, help="Where the strip is wrapped.")
@click.option(
    "--angles",
    type=click.Choice(get_args(Sense)),
    default="against-rotation",
    show_default=True,
    help="Which way its numbers grow.",
)
@click.option("--out", type=PATH, required=True, metavar="FILE", help="Ends in .pdf.")
@json_flag
def command(diameter_mm: float, angles: Sense, out: Path, json: bool) -> None:
    """An angle scale to print: a strip to wrap round the rotor, and a disc.

    Example: rotorbal scale --diameter-mm 160 --out scale.pdf
    """
    # Loaded only here, since reportlab is slow to.
    from analysis.report.angle_scale import write_scale

    write_scale(out, diameter_mm, angles)
    if json:
        print_json({"file": str(out)})
    else:
        say(f"Wrote {out}. Print it at 100%, and measure the line at its foot.")
