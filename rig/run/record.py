"""One run, from the start of the motor to its stop."""

from collections.abc import Callable
from dataclasses import dataclass
from datetime import UTC, datetime
from typing import Literal

import msgspec

from analysis import InputError, Notice
from analysis.signals import Recording
from rig.driver import Stand
from rig.errors import DriveError, Finished, Halted, StandError
from rig.listen.settings import Listening
from rig.protocol import Greeting
from rig.run.by_hand import ByHand, Timed
from rig.run.coast_down import Sweep
from rig.run.controller import OVERSPEED, OVERSPEED_SIGHTS, Pilot, RunPlan, Stage
from rig.run.meter import Meter, Sight
from rig.run.recorder import Recorder
from rig.run.steady import Hold

Outcome = Literal["finished", "aborted", "failed"]
Watcher = Callable[[Stage, Sight], None]


@dataclass(frozen=True, kw_only=True)
class RunResult:
    outcome: Outcome
    recording: Recording | None
    """Whatever was recorded, even if the run was cut short."""
    message: str = ""
    """Why it was cut short, or else the text of the warnings."""
    warnings: tuple[Notice, ...] = ()
    """About the link and the drive. Those about the samples come with the reading."""


class Interrupted(KeyboardInterrupt):
    """Ctrl-C, once the motor has been stopped. It carries what was recorded."""

    def __init__(self, result: RunResult) -> None:
        super().__init__(result.message)
        self.result = result


class RunNote(msgspec.Struct):
    """What the traffic log needs in order to replay a run."""

    plan: RunPlan
    listening: Listening | None


def pilot_for(plan: RunPlan, greeting: Greeting) -> Pilot:
    """Raises InputError for a plan that the stand cannot carry out."""
    if plan.steady_rpm:
        return Hold(plan, greeting)
    if not greeting.drive:
        return Timed(plan, greeting) if plan.seconds else ByHand(plan, greeting)
    if plan.seconds:
        raise InputError(
            "A driven coast-down ends by itself. Leave out the seconds, or give a speed."
        )
    return Sweep(plan, greeting)


def record_coast_down(
    stand: Stand,
    plan: RunPlan | None = None,
    *,
    _watch: Watcher | None = None,
    _pilot: Pilot | None = None,
) -> RunResult:
    """Start the motor and make one run. However it ends, the motor is told to stop.

    A halt holds until a run has reported it as `aborted`. Ctrl-C is raised again after the stop.
    """
    plan = plan or RunPlan()
    pilot, recorder = _pilot or pilot_for(plan, stand._greeting), Recorder(stand._greeting)
    started = datetime.now(UTC).isoformat(timespec="seconds")
    outcome: Outcome = "finished"
    message, interrupted = "", False
    stand._wire.note("run " + msgspec.json.encode(RunNote(plan, stand._settings())).decode())
    try:
        _drive(stand, pilot, recorder, _watch)
    except Finished:
        stand._wire.note("finished")
    except (Halted, KeyboardInterrupt) as stop:
        outcome, message = "aborted", "The run was stopped."
        interrupted = isinstance(stop, KeyboardInterrupt)
    except StandError as error:
        outcome, message = "failed", str(error)
        if isinstance(error, DriveError):
            stand._wire.note(f"drive {error}")
    finally:
        if outcome == "aborted":
            stand._wire.note("halted")
        try:
            try:
                stand.stop()
            except KeyboardInterrupt:
                # Ctrl-C is often pressed twice.
                interrupted = True
                stand.stop()
        except StandError as error:
            if stand._may_be_running:
                outcome, message = "failed", str(error)
        stand._arm(stand._halts if outcome == "aborted" else 0)
    warnings = [*stand._warnings(), *pilot.warnings]
    parameters: dict[str, str | float | bool] = {"started": started, "outcome": outcome}
    if stand._greeting.drive:
        parameters["demand_rpm"] = int(pilot.demand_rpm)
    parameters |= pilot.parameters
    parameters |= {warning.code: warning.message for warning in warnings}
    recording = recorder.recording(pilot, parameters)
    if outcome == "finished" and recording is None:
        outcome, message = "failed", "Too few samples came to be worth keeping. Record for longer."
    message = message or " ".join(warning.message for warning in warnings)
    result = RunResult(outcome=outcome, recording=recording, message=message, warnings=(*warnings,))
    if interrupted:
        raise Interrupted(result)
    return result


def _drive(stand: Stand, pilot: Pilot, recorder: Recorder, watch: Watcher | None) -> None:
    greeting = stand._greeting
    meter = Meter(greeting, pilot.limit_rpm)
    # STOP also clears a fault that the stand still holds from an earlier run.
    stand.stop()
    stand._start_stream()
    sent_rpm: int | None = 0
    too_fast = 0
    while pilot.stage != "done" and recorder.end_s < pilot.keep_until_s:
        stand._raise_if_halted()
        if stand._finished:
            raise Finished
        wanted_rpm = None if pilot.stage == "coasting" else int(pilot.demand_rpm)
        if greeting.drive and wanted_rpm != sent_rpm:
            if wanted_rpm is None:
                stand._release()
                # On a bad link that may have taken several tries.
                pilot.released_s = stand._next_sample / greeting.rate_hz
            else:
                stand._spin(wanted_rpm)
            sent_rpm = wanted_rpm
        items = stand._poll()
        for item in items:
            recorder.add(item)
        for item in items:
            if sight := meter.add(item):
                # The stand guards its own limit; the rotor's is known only here.
                over = (sight.tach_rpm or 0) > OVERSPEED * pilot.limit_rpm
                too_fast = too_fast + 1 if over and stand._may_be_running else 0
                if too_fast >= OVERSPEED_SIGHTS:
                    raise StandError(
                        f"The tachometer shows {sight.tach_rpm:.0f} rpm, over the limit of "
                        f"{pilot.limit_rpm:.0f}. Check the drive and the tachometer's mark."
                    )
                pilot.see(sight)
                if stand._may_be_running and pilot.stage != "coasting":
                    pilot.drive_watch.raise_if_losing_speed()
                if watch is not None:
                    watch(pilot.stage, sight)
