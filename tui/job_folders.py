"""Where jobs are kept."""

from pathlib import Path

from analysis.files.disk import data_folder


def jobs_folder() -> Path:
    """One place whatever folder the program starts in, so that a job is always found again."""
    return data_folder() / "jobs"


def recent_jobs() -> list[Path]:
    """Job files, newest first."""
    return sorted(jobs_folder().glob("*/job.toml"), key=lambda f: f.stat().st_mtime, reverse=True)
