"""Add logs to a job as its runs."""

import re
import shutil
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

from msgspec.structs import replace

from analysis.errors import InputError
from analysis.files.job_folder import JobFolder
from analysis.files.logs.reader import ATTACHED_FROM
from analysis.files.recording import EDGE, SPEED, TACH, TIME
from analysis.rotor import Job, Run, Solution, solve
from analysis.rotor.job import kept_runs
from analysis.signals import Recording


class LoggedRun(NamedTuple):
    """A run that is in no job yet, with its samples and the name of their log."""

    run: Run
    recording: Recording
    source: str


def runs_beside(job: Job, measures: str | None) -> list[Run]:
    """The runs that a new one will be compared with."""
    return [run for _, run in kept_runs(job) if len(job.planes) == 1 or run.measures == measures]


def attach(folder: JobFolder, run: Run, recording: Recording, source: str) -> None:
    """The job gets its own copy of the samples as they were read, so it needs no flags."""
    job = folder.job
    if len(job.planes) > 1 and any(
        (r.measures is None) != (run.measures is None) for _, r in kept_runs(job)
    ):
        raise InputError(
            "Either every run names the plane that was off the pivot, or none does. "
            "Fill that field as for the job's other runs."
        )
    channels = _with_plain_names(recording).channels
    for other in runs_beside(job, run.measures)[:1]:
        if other.recording is None:
            raise InputError(
                "The job's other runs are typed, and a log cannot be compared with them. "
                "Attach it to a new job."
            )
        theirs = folder.recordings()[other.recording].channels
        if [c.unit for c in theirs] != [c.unit for c in channels]:
            listed = ", ".join(f"{c.name} ({c.unit or 'no unit'})" for c in theirs)
            raise InputError(f"The job's other runs have {listed}. Choose the same channels.")
    name = "".join(filter(str.isprintable, Path(source).name))
    parameters = recording.parameters | {ATTACHED_FROM: name}
    note = " ".join([f"From {name}.", *(warning.message for warning in recording.warnings)])
    copy = replace(recording, channels=channels, parameters=parameters)
    folder.add_run(replace(run, note=note), copy)


def solve_logs(job: Job, logged: Sequence[LoggedRun]) -> Solution:
    """Return the solution that `save_logs` would lead to. Nothing is written."""
    first = logged[0]
    for other in logged:
        if _sensors(other.recording) != _sensors(first.recording):
            raise InputError(
                f"{other.source} has other sensors than {first.source}, or other names or units "
                "for them. Leave one of them out, or choose the same columns in both."
            )
    recordings = {each.source: _with_plain_names(each.recording) for each in logged}
    runs = tuple(replace(each.run, recording=each.source) for each in logged)
    return solve(replace(job, runs=runs), recordings)


def save_logs(place: Path, job: Job, logged: Sequence[LoggedRun]) -> Path:
    """Start a job with these runs in a new folder, and return its file."""
    folder = JobFolder.create(place, job)
    try:
        with folder:
            for each in logged:
                attach(folder, *each)
    except InputError:
        # A job with only some of its runs would pass for the whole. The folder was empty when
        # `create` took it, so it holds nothing but copies.
        shutil.rmtree(folder.file.parent, ignore_errors=True)
        raise
    return folder.file


def _sensors(recording: Recording) -> list[tuple[str, str]]:
    return [(channel.name, channel.unit) for channel in recording.channels]


def _with_plain_names(recording: Recording) -> Recording:
    channels = tuple(
        replace(c, name=_column_name(c.name, number))
        for number, c in enumerate(recording.channels, 1)
    )
    if len({c.name for c in channels}) < len(channels):
        channels = tuple(replace(c, name=f"{c.name}_{n}") for n, c in enumerate(channels, 1))
    return replace(recording, channels=channels)


def _column_name(name: str, number: int) -> str:
    """One that can stand in the header of a CSV, and that no spreadsheet takes for a formula."""
    plain = re.sub(r"\W+", "_", name).strip("_")
    usable = plain[:1].isalpha() and plain.lower() not in (TIME, TACH, EDGE, SPEED)
    return plain if usable else f"channel_{number}"
