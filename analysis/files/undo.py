"""A job's earlier states, kept in a hidden file beside it so that they outlast the program."""

import contextlib
from pathlib import Path

import msgspec

from analysis.errors import InputError
from analysis.files.disk import read_bytes, write_atomic
from analysis.rotor import Job

# Several times the changes of a long job.
_MOST_STATES = 100


def _file_for(job_file: Path) -> Path:
    return job_file.with_name(f".{job_file.name}.undo")


def earlier_states(job_file: Path, job: Job) -> list[Job]:
    """Return the states before this one, the oldest first.

    There are none if the file has been edited by hand, since going back would lose that edit.
    """
    with contextlib.suppress(InputError, msgspec.DecodeError, UnicodeError):
        states = msgspec.json.decode(read_bytes(_file_for(job_file)), type=list[Job])
        if states[-1:] == [job]:
            return states[:-1]
    return []


def keep_states(job_file: Path, earlier: list[Job], job: Job) -> None:
    """The job itself is saved already, so a full disk here costs only the undo."""
    with contextlib.suppress(InputError):
        write_atomic(_file_for(job_file), msgspec.json.encode([*earlier[-_MOST_STATES:], job]))
