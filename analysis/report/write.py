"""A job's report as a file."""

from collections.abc import Mapping
from pathlib import Path

from analysis.errors import InputError
from analysis.files.disk import write_atomic
from analysis.rotor import Job, Solution
from analysis.rotor.job import kept_runs
from analysis.signals import Recording


def write_report(
    path: str | Path,
    job: Job,
    solution: Solution,
    recordings: Mapping[str, Recording] | None = None,
) -> None:
    """HTML or PDF, by the file's ending. A job with recordings needs them for its curves."""
    path = Path(path)
    if path.suffix.lower() not in (".html", ".htm", ".pdf"):
        raise InputError(f"{path}: end the name in .html or .pdf.")
    recordings = recordings or {}
    if any(run.recording not in (None, *recordings) for _, run in kept_runs(job)):
        raise InputError(
            "The report needs the job's recordings. Pass those that `solve` was given."
        )

    from analysis.report.document import compose

    if path.suffix.lower() == ".pdf":
        from analysis.report.pdf import render
    else:
        from analysis.report.html import render
    write_atomic(path, render(compose(job, solution, recordings)))
