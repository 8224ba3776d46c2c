from pathlib import Path

import click

from analysis import InputError
from analysis.files import load_job, load_recordings
from analysis.files._job_file import job_file
from analysis.rotor import solve
from tui.cli._options import PATH, json_flag
from tui.cli._output import print_json
from tui.cli._solution_text import say_solution


@click.command()
@click.argument("job", type=PATH)
@json_flag
def command(job: Path, json: bool) -> None:
    """Corrections from a job file or folder."""
    loaded = load_job(job)
    recordings = load_recordings(loaded, job)
    try:
        solution = solve(loaded, recordings)
    except InputError as error:
        raise InputError(f"{job_file(job)}: {error}") from None
    (print_json if json else say_solution)(solution)
