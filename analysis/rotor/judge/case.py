"""What the evidence for one plane is drawn from."""

import math

from msgspec import Struct

from analysis.rotor.estimate.values import PlaneEstimate, RotorEstimate, SensorLevel, Solved
from analysis.rotor.grade import plane_limit_gmm
from analysis.rotor.job import Job, to_peak
from analysis.rotor.judge.values import Grade


class Case(Struct, frozen=True, eq=False):
    rotor: RotorEstimate
    mounting: Solved
    plane: PlaneEstimate
    margins: Grade | None

    @property
    def job(self) -> Job:
        return self.rotor.job

    @property
    def names(self) -> tuple[str, ...]:
        return (self.plane.name,)

    @property
    def limit_gmm(self) -> float | None:
        return plane_limit_gmm(self.job, self.plane.plane)

    @property
    def judged_rows(self) -> list[int]:
        """The runs that say what is left: a check and its repeats, or else all trial runs."""
        setup = self.mounting.setup
        if not self.plane.checked:
            return [row for row, fitted in enumerate(setup.fitted) if fitted]
        same = setup.carrying(setup.runs[-1].weights) & ~setup.fitted
        return [row for row, counted in enumerate(same) if counted]


def at_tolerance(mounting: Solved, level: SensorLevel) -> float:
    """Return the most that a sensor can show while every plane is within its tolerance."""
    limits_gmm = [plane_limit_gmm(mounting.setup.job, plane.plane) for plane in mounting.planes]
    if not any(limits_gmm):
        return math.inf
    return float(level.response @ [limit_gmm or 0.0 for limit_gmm in limits_gmm])


def at_any_limit(mounting: Solved, level: SensorLevel) -> float:
    """Return the same, or the sensor's own limit if that is less. Infinite if there is neither."""
    job = mounting.setup.job
    limit = job.sensors[level.number - 1].limit if job.sensors else None
    per_reading = mounting.vibration[mounting.sensors.index(level)].per_reading
    own = limit * to_peak(job) / per_reading if limit and per_reading else math.inf
    return min(own, at_tolerance(mounting, level))
