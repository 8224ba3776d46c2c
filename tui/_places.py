"""Where jobs are kept."""

import os
from pathlib import Path


def jobs_folder() -> Path:
    """One place whatever folder the program starts in, so that a job is always found again."""
    if chosen := os.environ.get("ROTORBAL_JOBS"):
        return Path(chosen)
    from platformdirs import user_data_path

    return user_data_path("rotorbal", appauthor=False) / "jobs"


def recent_jobs() -> list[Path]:
    """Job files, newest first."""
    return sorted(jobs_folder().glob("*/job.toml"), key=lambda f: f.stat().st_mtime, reverse=True)
