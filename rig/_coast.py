"""One run, from the start of the motor to its stop."""

from collections.abc import Callable
from dataclasses import dataclass
from datetime import UTC, datetime
from typing import Literal

from analysis.signals import Recording
from rig._errors import StandError
from rig._hold import Hold
from rig._meter import Meter, Sight
from rig._pilot import Pilot, RunPlan, Stage
from rig._protocol import Greeting
from rig._recorder import Recorder
from rig._stand import Halted, Stand
from rig._sweep import Sweep

Outcome = Literal["finished", "aborted", "failed"]
Watcher = Callable[[Stage, Sight], None]


@dataclass(frozen=True, kw_only=True)
class RunResult:
    outcome: Outcome
    recording: Recording | None
    """Whatever was recorded, even if the run was cut short."""
    message: str = ""


def pilot_for(plan: RunPlan, greeting: Greeting) -> Pilot:
    """Raises InputError for a plan that the stand cannot carry out."""
    return Hold(plan, greeting) if plan.steady_rpm else Sweep(plan, greeting)


def record_coast_down(
    stand: Stand, plan: RunPlan | None = None, *, _watch: Watcher | None = None
) -> RunResult:
    """Start the motor and make one run. However it ends, the motor is told to stop."""
    pilot = pilot_for(plan or RunPlan(), stand._greeting)
    recorder = Recorder(stand._greeting)
    started = datetime.now(UTC).isoformat(timespec="seconds")
    outcome: Outcome = "finished"
    message = ""
    try:
        _drive(stand, pilot, recorder, _watch)
    except (Halted, KeyboardInterrupt):
        outcome, message = "aborted", "The run was stopped."
    except StandError as error:
        outcome, message = "failed", str(error)
    finally:
        try:
            stand.stop()
        except StandError as error:
            if stand._may_be_running:
                outcome, message = "failed", str(error)
        stand._arm()
    parameters: dict[str, str | float | bool] = {
        "started": started,
        "outcome": outcome,
        "demand_rpm": round(pilot.demand_rpm),
    }
    recording = recorder.recording(pilot.keep_from_s, pilot.released_s, parameters)
    return RunResult(outcome=outcome, recording=recording, message=message)


def _drive(stand: Stand, pilot: Pilot, recorder: Recorder, watch: Watcher | None) -> None:
    meter = Meter(stand._greeting, pilot.limit_rpm)
    # STOP also clears a fault that the stand still holds from an earlier run.
    stand.stop()
    stand._start_stream()
    sent_rpm: int | None = 0
    while pilot.stage != "done":
        if stand._halted:
            raise Halted
        wanted_rpm = None if pilot.stage == "coasting" else int(pilot.demand_rpm)
        if wanted_rpm != sent_rpm:
            if wanted_rpm is None:
                stand._release()
            else:
                stand._spin(wanted_rpm)
            sent_rpm = wanted_rpm
        for item in stand._poll():
            recorder.add(item)
            if sight := meter.add(item):
                pilot.see(sight)
                if watch is not None:
                    watch(pilot.stage, sight)
