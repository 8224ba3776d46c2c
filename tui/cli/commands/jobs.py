from pathlib import Path

import click

from analysis import InputError
from analysis.files.csv_table import table_start
from analysis.files.job_list import HEADER, job_files, job_line, matches, write_jobs
from analysis.files.outputs import require_replaceable
from tui.cli.options import PATH, json_flag
from tui.cli.output import print_json, say
from tui.job_folders import jobs_folder
from tui.text.jobs import COLUMNS, cells


@click.command()
@click.argument("words", nargs=-1)
@click.option("--folder", type=PATH, metavar="DIR", help="That holds the jobs' folders.")
@click.option(
    "--csv", type=PATH, metavar="FILE", help="Write one table, with a row for each plane."
)
@json_flag
def command(words: tuple[str, ...], folder: Path | None, csv: Path | None, json: bool) -> None:
    """List and search the jobs, newest first.

    Each of the WORDS must be in a job's rotor, serial number, customer, operator, dates, stand,
    profile or verdict.

    Example: rotorbal jobs acme 2026-03 --csv march.csv
    """
    if folder is not None and not folder.is_dir():
        raise InputError(f"{folder}: there is no such folder. Check the name.")
    if csv is not None:
        require_replaceable(csv, table_start(HEADER))
    folder = folder or jobs_folder()
    lines = [line for line in map(job_line, job_files(folder)) if matches(line, words)]
    if csv is not None:
        write_jobs(csv, lines)
    if json:
        print_json({"jobs": lines})
        return
    rows = [(*COLUMNS, "Folder"), *((*cells(line), Path(line.file).parent.name) for line in lines)]
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    for row in rows if lines else ():
        say("  ".join(map(str.ljust, row, widths)).rstrip())
    say(f"{len(lines)} job{'s' * (len(lines) != 1)} in {folder}" + f"; wrote {csv}" * bool(csv))
