"""What the run screen shows while the rotor turns."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from analysis.quantities import figure, grams, position
from analysis.rotor.estimate.values import Solved
from analysis.rotor.job import was_cut_short
from analysis.vectors import angle_of
from rig.procedure.procedure import Procedure
from rig.protocol import Greeting
from rig.run.controller import Stage
from rig.run.meter import LiveReading
from rig.run.vibration_speed import REST_S
from tui.workers.stand import StandWorker

Curve = Sequence[tuple[Stage, LiveReading]]

_STAGES: dict[Stage | None, str] = {
    None: "STARTING",
    "searching": "SPEEDING UP TO FIND THE RESONANCE",
    "spinning up": "SPEEDING UP",
    "recording": "MEASURING",
    "coasting": "COASTING THROUGH THE RESONANCE",
    "done": "WORKING OUT THE READING",
}
# A line is the rotor's, and not the floor's, once it is this many times as strong as any at rest.
_OVER_REST = 4.0
# The trail shows the last two seconds.
_TRAIL_READINGS = 25


class Point(NamedTuple):
    """One sensor's vibration, or one plane's unbalance."""

    title: str
    large: str
    now: complex | None
    trail: list[complex]
    earlier: dict[int, complex]
    """By the number of the run."""
    tolerance: float | None = None


def state_of(
    procedure: Procedure, worker: StandWorker | None, *, failed: bool
) -> tuple[str, str, float | None]:
    """Return the machine's state in words, its kind, and the progress of the run's stage."""
    if worker is None or (stand := worker.stand) is None:
        return ("NOT CONNECTED", "fault", None) if failed else ("CONNECTING", "ready", None)
    if worker.in_run and (controller := procedure.controller):
        words = _STAGES[stage := worker.stage]
        if stage == "recording" and (seconds := controller.recording_s):
            words += ", {:.0f} of {:.0f} s".format(*seconds)
        return words, "running", None if stage == "done" else controller.progress
    if procedure.state == "unconfirmed":
        runs = procedure.job.runs
        if failed and runs and was_cut_short(runs[-1]):
            return "THE RUN WAS CUT SHORT. WAIT FOR STANDSTILL", "fault", None
        return "WAIT FOR STANDSTILL", "waiting", None
    if (live := worker.live) is None:
        return "READY, but no signal has come yet", "ready", None
    if live.tach_rpm:
        return f"THE ROTOR TURNS AT {live.tach_rpm:.0f} RPM", "waiting", None
    vibration = amplitude_text(live.amplitude, stand.greeting.sensors[0].unit, 2)
    return f"READY. The sensor shows {vibration} peak", "ready", None


def speed_rpm(live: LiveReading | None, greeting: Greeting, run: Curve) -> float | None:
    """Return the speed, if something has measured it. `run` is empty between runs.

    A trembling floor rings the frame, so the vibration gives a speed only during a run.
    """
    if live is None or greeting.tach:
        return live.tach_rpm if live else None
    at_rest = [seen.amplitude for _, seen in run[:_TRAIL_READINGS] if seen.time_s < REST_S]
    turning = at_rest and run[-1][0] != "done" and live.amplitude > _OVER_REST * max(at_rest)
    return live.swing_rpm if turning else None


def amplitude_text(amplitude: float, unit: str, digits: int = 3) -> str:
    return f"{figure(amplitude, digits)} {unit}".strip()


def greatest_amplitude(run: Curve) -> float:
    """Return that of the coast or, until that begins, the present one."""
    coasting = [live.amplitude for stage, live in run if stage == "coasting"]
    return max(coasting) if coasting else run[-1][1].amplitude if run else 0.0


def points(procedure: Procedure, greeting: Greeting, run: Curve) -> list[Point]:
    """Return one for each sensor. A calibrated stand shows each plane instead, while it measures."""
    job, count = procedure.job, len(greeting.sensors)
    own = job.sensors if len(job.sensors) == count else ()
    scales = np.array([sensor.scale for sensor in own] or [1.0] * count)
    seen = [(stage, live.vectors) for stage, live in run if live.vectors]
    trail = (
        np.array([vectors for _, vectors in seen[-_TRAIL_READINGS:]]).reshape(-1, count) * scales
    )
    recorded = [vectors for stage, vectors in seen if stage == "recording"]
    now = np.mean(recorded, axis=0) * scales if recorded else trail[-1] if len(trail) else None
    mounting = procedure.mounting(job.planes[0].name)
    setup = mounting.setup
    rows = setup.measured.readings if setup and setup.vectors.shape[1] == count else []
    numbers = setup.numbers if setup and rows else []
    earlier = np.array([[r.vector for r in row] for row in rows]).reshape(-1, count)
    if recorded and rows and isinstance(mounting, Solved) and _shows_planes(mounting):
        assert now is not None
        return _planes(procedure, mounting, np.vstack([now, trail, earlier]), numbers)
    found = []
    for index, sensor in enumerate(greeting.sensors):
        unit = own[index].unit if own and own[index].unit is not None else sensor.unit
        vector = None if now is None else complex(now[index])
        large = ""
        if vector is not None:
            large = f"{amplitude_text(abs(vector), unit or '')} at {angle_of(vector):.0f}°"
        name = (own[index].name if own else "") or str(index + 1)
        before = dict(zip(numbers, earlier[:, index].tolist(), strict=True))
        found.append(Point(f"Sensor {name}", large, vector, trail[:, index].tolist(), before))
    return found


def _shows_planes(mounting: Solved) -> bool:
    """Return whether the response alone turns readings into the unbalance that is judged."""
    setup, answer = mounting.setup, mounting.answer
    job = setup.job
    other_parts = setup.arbor or job.stand.mark_on or job.masses or job.stand.planes_separated
    sound = setup.has_phase and not (mounting.dispute or answer.reversed_sense)
    return sound and not (other_parts or any(run.role == "slow-roll" for run in job.runs))


def _planes(
    procedure: Procedure, mounting: Solved, lags: np.ndarray, numbers: list[int]
) -> list[Point]:
    """`lags` has the present readings, then the trail, and then each earlier run's."""
    setup, weights = mounting.setup, mounting.setup.sensor_weights
    vectors = lags if setup.sense == "against-rotation" else lags.conj()
    heavy_gmm = np.linalg.pinv(mounting.answer.influence * weights[:, None]) @ (vectors * weights).T
    allowed_g = {each.plane: each.mass_g for each in procedure.stages.solution.tolerances}
    found = []
    for plane, row_gmm in zip(setup.planes, heavy_gmm, strict=True):
        now, *rest = (row_gmm / plane.radius_mm).tolist()
        found.append(
            Point(
                f"Plane {plane.name}: the heavy spot",
                f"{grams(abs(now), 2)} at {position(angle_of(now), plane.name, 0)}",
                now,
                rest[: -len(numbers)],
                dict(zip(numbers, rest[-len(numbers) :], strict=True)),
                allowed_g.get(plane.name),
            )
        )
    return found
