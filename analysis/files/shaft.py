"""Read a shaft, and the balancing job that it names."""

from pathlib import Path

from analysis.arguments import checked
from analysis.files.job import load_job, load_recordings
from analysis.files.toml import load_toml
from analysis.machine import Shaft
from analysis.rotor import Job
from analysis.signals import Recording

SHAFT_FORMAT = 1


@checked
def load_shaft(path: str | Path) -> Shaft:
    return load_toml(Path(path), SHAFT_FORMAT, Shaft, "shaft")


def load_shaft_job(shaft: Shaft, path: Path) -> tuple[Job | None, dict[str, Recording]]:
    if shaft.unbalance is None or not shaft.unbalance.job:
        return None, {}
    place = path.parent / shaft.unbalance.job.replace("\\", "/")
    job = load_job(place)
    return job, load_recordings(job, place)
