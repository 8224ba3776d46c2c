from pathlib import Path
from typing import Any

import click
from msgspec.structs import replace

from analysis import InputError
from analysis.errors import concerning
from analysis.files.disk import behind_links
from analysis.files.linkage import TURN_START, load_linkage, write_turn
from analysis.files.outputs import require_replaceable
from analysis.linkage import Analysis, Forces, Linkage
from analysis.linkage.analysis import analyse_at, study
from analysis.linkage.motion import Cycle
from analysis.typed_quantity import parse_share
from tui.cli.linkage_text import say_linkage
from tui.cli.options import NUMBER, PATH, json_flag
from tui.cli.output import print_json


@click.command()
@click.argument("file", type=PATH)
@click.option(
    "--share",
    help="Balance on the crank only, with this share (0.6, 2/3 or 50%) of the reciprocating masses; "
    "or least-peak, or least-rms.",
)
@click.option("--at-deg", type=NUMBER, help="Give the forces at this one angle of the crank.")
@click.option("--csv", type=PATH, help="Write the forces over a turn to this file.")
@click.option(
    "--positions", type=click.IntRange(1, 36000), default=360, help="Rows of the CSV. Default: 360."
)
@click.option("--plot", type=PATH, help="Draw the mechanism and its curves: .png, .svg or .pdf.")
@json_flag
def command(
    file: Path,
    share: str | None,
    at_deg: float | None,
    csv: Path | None,
    positions: int,
    plot: Path | None,
    json: bool,
) -> None:
    """Counterweights and forces of a linkage or an engine.

    `rotorbal example four-bar` writes a file to start from.

    Example: rotorbal linkage four-bar.toml --plot four-bar.png
    """
    linkage = load_linkage(file)
    if share is not None:
        linkage = _with_share(linkage, share)
    if plot is not None:
        require_replaceable(plot, inputs=[file])
    if csv is not None:
        require_replaceable(csv, TURN_START, [file])
        if plot is not None and behind_links(csv) == behind_links(plot):
            raise InputError(f"{csv}: --csv and --plot name one file. Give each its own.")
    result: Analysis[Any]
    with concerning(file):
        if at_deg is None or csv or plot:
            result, before, after = study(linkage)
        if at_deg is not None:
            result = analyse_at(linkage, at_deg)
    if plot is not None:
        from analysis.report.plots.figure import save_figure
        from analysis.report.plots.linkage import linkage_figure

        save_figure(linkage_figure(result.counterweights, before, after, at_deg), plot)
    if csv is not None:
        # As in the printed figures, friction is left out of a turn that jams anywhere.
        bare, weighted = (
            replace(linkage, friction=None) if state.jammed.any() else linkage
            for state in (before, after)
        )
        cycle = Cycle(positions)
        write_turn(csv, Forces(bare, cycle, ()), Forces(weighted, cycle, result.counterweights))
    if json:
        print_json(result)
    else:
        say_linkage(result, linkage)


def _with_share(linkage: Linkage, text: str) -> Linkage:
    try:
        share = parse_share(text)
        return replace(linkage, balance="partial", share=share)
    except InputError:
        raise InputError(
            "--share must be from 0 to 1 (such as 0.6, 2/3 or 50%), least-peak or least-rms, "
            f"not {text!r}."
        ) from None
