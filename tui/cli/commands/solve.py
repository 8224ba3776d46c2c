from pathlib import Path
from typing import Any, Literal

import click

# First, and not from deep in a chain of imports: there Python can map and unmap a piece of its frame
# stack at every call, which has added a sixth to the start.
import numpy  # noqa: F401
from msgspec.structs import replace

from analysis.errors import concerning
from analysis.files import load_job, load_recordings
from analysis.files.job import job_file
from analysis.rotor import Job, Solution, solve
from analysis.rotor.methods.optimise import Method
from analysis.signals import Recording
from analysis.workshop import Positions, Units
from tui.cli.options import PATH, json_flag, positions_option, units_option
from tui.cli.output import print_json
from tui.cli.solution_text import say_solution

EstimatorChoice = Literal["whole-record", "peak"]

method_option = click.option(
    "--method",
    type=click.Choice(["least-squares", "min-max"]),
    help="With more sensors than planes: the least sum of squares, or the least worst sensor.",
)
estimator_option = click.option(
    "--estimator",
    type=click.Choice(["whole-record", "peak"]),
    help="How coast-downs are read. `peak` gives the textbook's answer.",
)


@click.command()
@click.argument("job", type=PATH)
@method_option
@estimator_option
@click.option("--profile", metavar="NAME", help="A saved stand profile, in place of trial runs.")
@units_option
@positions_option
@json_flag
def command(
    job: Path,
    method: Method | None,
    estimator: EstimatorChoice | None,
    profile: str | None,
    json: bool,
    **shown: Any,
) -> None:
    """Corrections from a job file or folder.

    `rotorbal example` has jobs to start from.
    """
    loaded, _, solution = solve_file(job, method, estimator, profile, **shown)
    if json:
        print_json(solution)
    else:
        say_solution(solution, loaded)


def solve_file(
    path: Path,
    method: Method | None = None,
    estimator: EstimatorChoice | None = None,
    profile: str | None = None,
    units: Units | None = None,
    positions: Positions | None = None,
) -> tuple[Job, dict[str, Recording], Solution]:
    job = load_job(path)
    job = replace(
        job,
        estimator=estimator or job.estimator,
        units=units or job.units,
        positions=positions or job.positions,
    )
    if profile is not None:
        from calibration import load_profile, use_profile

        job = use_profile(job, load_profile(profile))
    recordings = load_recordings(job, path)
    with concerning(job_file(path)):
        return job, recordings, solve(job, recordings, method=method)
