"""Where jobs are kept, and what a new one takes from those before it."""

import contextlib
from collections.abc import Iterator
from pathlib import Path

from msgspec.structs import replace

from analysis import InputError
from analysis.files import load_job
from analysis.files.disk import data_folder
from analysis.files.job_folder import dated_folder
from analysis.files.job_list import job_files
from analysis.rotor import Job
from rig.simulator.options import Options


def jobs_folder() -> Path:
    """One place whatever folder the program starts in, so that a job is always found again."""
    return data_folder() / "jobs"


def recent_jobs() -> list[Path]:
    """Job files, newest first."""
    return job_files(jobs_folder())


def folder_for(job: Job) -> Path:
    return dated_folder(
        jobs_folder(),
        f"{job.rotor.name[:24] if job.rotor.serial else job.rotor.name} {job.rotor.serial}",
    )


def latest_jobs() -> Iterator[Job]:
    """Newest first, without the damaged ones."""
    for file in recent_jobs():
        with contextlib.suppress(InputError):
            yield load_job(file)


def another_simulated(job: Job) -> Job:
    """On the simulated stand, the next job of a series gets another rotor."""
    if not (port := job.stand.port or "").startswith("sim://"):
        return job
    options = Options.from_url(port)
    return replace(
        job, stand=replace(job.stand, port=replace(options, rotor=options.rotor + 1).url())
    )
