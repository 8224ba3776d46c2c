"""Jobs from the physical stands of tests/models/stands.py, read from their files as a user's are."""

import functools
import tempfile
from pathlib import Path

import numpy as np
from msgspec.structs import replace

from analysis.files import load_job, load_recordings
from analysis.rotor import Weight
from tests.models import stands

SEED = 7


@functools.cache
def made(name, count, floor_ms2=0.0, last_gmm=None):
    stand = (stands.EFFECTS | stands.STANDS)[name]
    return stands.make_jobs(stand, count, SEED, last_gmm, floor_ms2)


def loaded(job, *, tach=True, check_gmm=None):
    """With `check_gmm`, the fourth run is a check that lists this load."""
    with tempfile.TemporaryDirectory() as folder:
        read = load_job(file := stands.write_job(job, Path(folder), tach))
        if check_gmm is not None:
            header = f"time_s,vibration ({job.unit}),tach"
            np.savetxt(
                file.with_name("check.csv"),
                np.column_stack(job.runs[3]),
                "%.7g",
                ",",
                header=header,
                comments="",
            )
            weight = Weight(
                plane="I",
                mass_g=abs(check_gmm) / stands.RADIUS_MM,
                angle_deg=np.angle(check_gmm, deg=True),
            )
            check = replace(read.runs[0], role="check", weights=(weight,), recording="check.csv")
            read = replace(read, runs=(*read.runs, check))
        return read, load_recordings(read, file)


def shares(solution, job):
    """The unbalance left and the radius, over the unbalance."""
    (c,), size = solution.corrections, abs(job.unbalance_gmm)
    return abs(c.vector_gmm + job.unbalance_gmm) / size, c.uncertainty_gmm / size
