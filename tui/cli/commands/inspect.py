from pathlib import Path
from typing import Any, get_args

import click
import msgspec
from msgspec.structs import replace

from analysis import InputError
from analysis.signals.columns import Columns, EdgeKind, TimeUnit
from analysis.signals.inspection.rating import rated
from analysis.signals.steady.diagnosis.zones import MachineClass
from analysis.units import Amplitudes, require_unit
from tui.cli.inspect_files import LogResult, Request, inspect_files, named_files
from tui.cli.inspect_folder import say_passed_over, say_table, with_folders_opened
from tui.cli.options import NUMBER, PATH, json_flag
from tui.cli.output import print_json, say, say_wrapped
from tui.text import log as words

_BAD_INPUT = 2


@click.command()
@click.argument("logs", nargs=-1, required=True, type=PATH, metavar="LOG...")
@click.option("--channel", "channels", multiple=True, metavar="COL", help="Vibration; repeatable.")
@click.option("--tach", metavar="COL", help="The tachometer, or `none`.")
@click.option(
    "--edge", type=click.Choice(get_args(EdgeKind)), help="Default: where a pulse begins."
)
@click.option("--pulses-per-turn", type=int, default=1, metavar="N", help="Marks on the rotor.")
@click.option(
    "--rpm",
    type=NUMBER,
    help="Rough speed, if there is no tachometer; or the running speed, for a bump test.",
)
@click.option("--speed", metavar="COL", help="A column of speeds, or `none`.")
@click.option("--rate", "rate_hz", type=NUMBER, metavar="HZ", help="Samples a second.")
@click.option("--time", metavar="COL", help="The time column, or `none`.")
@click.option("--interval", metavar="COL", help="A column of times between samples.")
@click.option("--time-unit", type=click.Choice(get_args(TimeUnit)), help="Of either column.")
@click.option("--decimal", type=click.Choice(["point", "comma"]), help="If it is in doubt.")
@click.option("--sensor-id", metavar="COL", help="Tells whose row it is, or `none`.")
@click.option("--part", metavar="NAME", help="One sheet, cell or sensor: a name or a number.")
@click.option("--scale", type=NUMBER, default=1.0, help="Multiply the samples by this.")
@click.option("--unit", help="What the samples are in after that, such as g or um.")
@click.option(
    "--slow-roll",
    multiple=True,
    metavar="RUNOUT",
    help="Subtract a slow log, a sweep's turns under `300rpm`, or AMPLITUDE@PHASE per channel.",
)
@click.option("--to", metavar="UNIT", help="Convert amplitudes, such as to mm/s.")
@click.option(
    "--amplitude", type=click.Choice(get_args(Amplitudes)), default="peak", show_default=True
)
@click.option(
    "--machine-class",
    type=click.Choice(get_args(MachineClass), case_sensitive=False),
    metavar="CLASS",
    help="Give the ISO 20816 zone: group-1-rigid, group-1-flexible (over 300 kW), group-2-rigid, "
    "group-2-flexible (15 to 300 kW), or I (up to 15 kW) to IV of ISO 10816-1.",
)
@click.option("--plot", type=PATH, metavar="FILE", help="Draw into a .png, .svg or .pdf.")
@click.option("--csv", type=PATH, metavar="FILE", help="Write one table of all results.")
@json_flag
def command(
    logs: tuple[Path, ...],
    to: str | None,
    amplitude: Amplitudes,
    machine_class: MachineClass | None,
    plot: Path | None,
    csv: Path | None,
    json: bool,
    **reading: Any,
) -> int:
    """Speed, 1X amplitude and phase, and resonances of logs.

    Says how much balancing can lower a steady vibration. Of a bump test it gives the natural
    frequencies and their damping.

    Reads text tables, WAV, MATLAB, xlsx, NumPy, TDMS, LVM and UFF58. COL is a name, or a number
    from 1. Columns are found by themselves where that leaves no doubt. A folder gives one row for
    each of its logs.
    """
    for unit in filter(None, (to, reading["unit"])):
        require_unit(unit)
    files, passed_over = with_folders_opened(named_files(logs))
    as_table = passed_over is not None
    _check_outputs(files, plot, csv)
    findings = inspect_files(files, Request(Columns(**reading), to, amplitude, plot))
    findings = [replace(f, result=f.result and rated(f.result, machine_class)) for f in findings]
    if len(findings) == 1 and findings[0].result is None and not as_table:
        raise InputError(findings[0].error)
    if csv is not None:
        from analysis.files.results_table import write_results

        write_results(csv, [(f.file, f.result or f.error) for f in findings])
    if json:
        values = [_as_json(finding) for finding in findings]
        print_json(values if len(values) > 1 or as_table else values[0])
    elif as_table:
        say_table(findings)
    say_passed_over(passed_over or [], error=json)
    for number, finding in enumerate([] if as_table and not json else findings):
        if finding.result is None:
            say(f"Error: {finding.error}", error=True)
        elif not json:
            _say_finding(finding, first=not number)
    return _BAD_INPUT if any(finding.result is None for finding in findings) else 0


def _check_outputs(files: list[Path], plot: Path | None, csv: Path | None) -> None:
    """Find out before the work, and never write over a log."""
    if plot is not None and plot.suffix.lower() not in (".png", ".svg", ".pdf"):
        raise InputError(f"{plot}: end the name in .png, .svg or .pdf.")
    for output in filter(None, (plot, csv)):
        if not output.parent.is_dir():
            raise InputError(f"{output}: there is no folder {output.parent}. Make it first.")
    if csv is not None:
        from analysis.files.csv_table import table_start
        from analysis.files.outputs import require_replaceable
        from analysis.files.results_table import HEADER

        require_replaceable(csv, table_start(HEADER), files)


def _as_json(finding: LogResult) -> dict[str, object]:
    if finding.result is None:
        return {"file": finding.file, "error": finding.error}
    return {
        "file": finding.file,
        **msgspec.to_builtins(finding.result),
        "columns": finding.columns,
        "notes": finding.notes,
        "plot": finding.plot,
    }


def _say_finding(finding: LogResult, first: bool) -> None:
    result = finding.result
    assert result is not None
    if not first:
        say()
    say(f"{finding.file}{f' ({finding.part})' * bool(finding.part)}: {words.samples_text(result)}")
    for line in words.column_lines(finding.columns):
        say(f"  {line}")
    for note in finding.notes:
        say(f"  {note}")
    say(f"\nSpeed: {words.speed_text(result)}")
    say(f"{words.amplitude_heading(result)}:")
    width = max(len(channel.name) for channel in result.channels)
    for channel in result.channels:
        say(f"  {channel.name:<{width}}  {words.vector_text(result, channel)}")
        say(f"  {'':<{width}}  {words.rest_text(channel)}")
    if result.motion == "sweep":
        say("Resonances:" if result.resonances else "Resonances: none passed")
        for line in words.resonance_lines(result):
            say(f"  {line}")
    for line in words.diagnosis_lines(result):
        say(line)
    for warning in result.warnings:
        say_wrapped(f"Warning ({warning.code}): {warning.message}")
    if finding.plot:
        say(f"Plots: {finding.plot}")
