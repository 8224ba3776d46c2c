from pathlib import Path
from typing import Any

import click
import numpy as np
from msgspec.structs import replace

from analysis import InputError
from analysis.errors import concerning
from analysis.files.disk import behind_links
from analysis.files.linkage import TURN_START, load_linkage, write_turn
from analysis.files.outputs import require_replaceable
from analysis.linkage import Analysis, Linkage, forces
from analysis.linkage.analysis import analyse_at, study
from analysis.quantities import degrees, parse_number
from tui.cli.options import NUMBER, PATH, json_flag
from tui.cli.output import print_json, say, say_warnings, say_wrapped
from tui.text import linkage as words
from tui.text.plain import lined_up


@click.command()
@click.argument("file", type=PATH)
@click.option(
    "--share",
    help="Balance on the crank only, with this share (0 to 1) of the reciprocating masses; "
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
    """Counterweights and forces of a linkage.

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
        angles_deg = np.arange(positions) * 360 / positions
        # As in the printed figures, friction is left out of a turn that jams anywhere.
        bare, weighted = (
            replace(linkage, friction=None) if state.jammed.any() else linkage
            for state in (before, after)
        )
        write_turn(
            csv, forces(bare, angles_deg), forces(weighted, angles_deg, result.counterweights)
        )
    if json:
        print_json(result)
    else:
        _say(result, at_deg)


def _with_share(linkage: Linkage, text: str) -> Linkage:
    try:
        share = text if text in ("least-peak", "least-rms") else parse_number(text)
        return replace(linkage, balance="partial", share=share)
    except InputError:
        raise InputError(
            f"--share must be a number from 0 to 1, least-peak or least-rms, not {text!r}."
        ) from None


def _say(result: Analysis[Any], at_deg: float | None) -> None:
    say(words.balance_text(result))
    for weight in result.counterweights:
        say(f"  {words.weight_text(weight)} counter-clockwise from the link's axis")
    if result.working:
        say("\nWorking")
    for line in result.working:
        say_wrapped(f"  {line}", "    ")
    if at_deg is None:
        title, rows = "Over a turn", words.turn_rows(result.before, result.after)
    else:
        title, rows = (
            f"Crank at {degrees(at_deg)}",
            words.position_rows(result.before, result.after),
        )
    say()
    say(lined_up([(title, "Before", "After"), *((f"  {a}", b, c) for a, b, c in rows)]))
    say(f"\nLeast transmission angle: {degrees(result.least_transmission_deg)}")
    say_warnings(result.warnings)
