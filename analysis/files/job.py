"""Read a job and the recordings that it names."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

from msgspec import Struct

from analysis.arguments import checked
from analysis.errors import InputError, spelling
from analysis.files.readouts import with_readouts_in_grams
from analysis.files.toml import convert, read_toml
from analysis.files.typed_values import in_own_units
from analysis.limits import MOST_SAMPLES
from analysis.rotor import Job, Plane, Run
from analysis.rotor.job import hole_places_deg
from analysis.signals import Recording
from analysis.signals.columns import JOB_KEYS, Columns, EdgeKind
from analysis.signals.thinning import manageable
from analysis.workshop import Holes

JOB_FORMAT = 1
JOB_FILE = "job.toml"


class _Planes(Struct):
    plane: list[Plane]


def job_file(path: str | Path) -> Path:
    """A job may be named by its file or by its folder."""
    return Path(path) / JOB_FILE if Path(path).is_dir() else Path(path)


def holes_by_plane(planes: Sequence[Plane]) -> dict[str, Holes]:
    """Return the holes by which a job's file may give an angle, under each plane's name."""
    return {p.name: Holes(tuple(hole_places_deg(p)), p.holes_from) for p in planes}


@checked
def load_job(path: str | Path) -> Job:
    file = job_file(path)
    tables = read_toml(file, JOB_FORMAT, "job")
    # The planes come first, since a weight may lie at "hole 3".
    planes = in_own_units(str(file), {"plane": tables.get("plane", [])})
    known = convert(file, planes, _Planes).plane
    if isinstance(stand := tables.get("stand"), dict) and stand.get("readout"):
        tables = with_readouts_in_grams(str(file), tables, known)
    holes_deg = holes_by_plane(known)
    job = convert(file, in_own_units(str(file), tables, holes_deg), Job)
    if (latest := max((change.after_run for change in job.changes), default=0)) > len(job.runs):
        raise InputError(
            f"{file}: a [[change]] has after_run = {latest}, and there is no such run. Give the "
            "number of the last run that was made before the change."
        )
    return job


@checked
def load_recordings(job: Job, path: str | Path) -> dict[str, Recording]:
    """The recordings of the runs that count, for the job at `path`."""
    recordings, samples = {}, 0
    for run in job.runs:
        if run.recording is not None and not run.discarded:
            recordings[run.recording] = recording = load_run(job, run, path)
            samples += len(recording.time_s) * (1 + len(recording.channels))
            if samples > MOST_SAMPLES:
                raise InputError(
                    f"The job's first {len(recordings)} recordings already hold more samples than "
                    "rotorbal keeps in memory. Discard runs that you no longer need, shorten the "
                    "records, or split the job."
                )
    return recordings


def load_run(job: Job, run: Run, path: str | Path) -> Recording:
    from analysis.files.logs.reader import read_log

    folder = job_file(path).parent
    # A job typed on Windows may name a file in a folder with a backslash.
    file = folder / (run.recording or "").replace("\\", "/")
    with spelling(JOB_KEYS):
        return manageable(read_log(file, job.recordings, folder).recording)


@checked
def read_recording(
    path: str | Path,
    *,
    channels: Sequence[str | int] = (),
    tach: str | int | None = None,
    rate_hz: float | None = None,
    edge: EdgeKind | None = None,
    **more: Any,
) -> Recording:
    """Read a log of any form. The keywords are the keys of a job's [recordings] table."""
    # Loaded here, so that a typed job does not wait for the reader.
    from analysis.files.logs.reader import read_log

    if unknown := sorted(more.keys() - JOB_KEYS.keys()):
        raise InputError(f"There is no keyword `{unknown[0]}`. They are {', '.join(JOB_KEYS)}.")
    columns = Columns(channels=tuple(channels), tach=tach, rate_hz=rate_hz, edge=edge, **more)
    return read_log(Path(path), columns).recording
