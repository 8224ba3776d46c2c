"""Read a job and the recordings that it names."""

from pathlib import Path

from analysis.files._recording_file import read_recording
from analysis.files._toml import convert, read_toml
from analysis.rotor import Job, Run
from analysis.signals import Recording

JOB_FORMAT = 1
JOB_FILE = "job.toml"


def job_file(path: str | Path) -> Path:
    """A job may be named by its file or by its folder."""
    return Path(path) / JOB_FILE if Path(path).is_dir() else Path(path)


def load_job(path: str | Path) -> Job:
    file = job_file(path)
    return convert(file, read_toml(file, JOB_FORMAT), Job)


def load_recordings(job: Job, path: str | Path) -> dict[str, Recording]:
    """The recordings of the runs that count, for the job at `path`."""
    return {
        run.recording: load_run(job, run, path)
        for run in job.runs
        if run.recording is not None and not run.discarded
    }


def load_run(job: Job, run: Run, path: str | Path) -> Recording:
    columns = job.recordings
    return read_recording(
        # A job typed on Windows may name a file in a folder with a backslash.
        job_file(path).parent / (run.recording or "").replace("\\", "/"),
        channels=columns.channels,
        tach=columns.tach,
        rate_hz=columns.rate_hz,
        edge=columns.edge,
    )
