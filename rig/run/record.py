"""One run, from the start of the motor to its stop."""

import contextlib
from collections.abc import Callable
from dataclasses import dataclass
from datetime import UTC, datetime
from typing import Literal

import msgspec

from analysis import InputError, Notice
from analysis.signals import Recording
from analysis.signals.recording import MONO, SILENT
from rig.audio.sound_card import SoundCard
from rig.driver import Driver
from rig.errors import CutOut, DriveError, Finished, Halted, StandError
from rig.listen.listener import Listener
from rig.listen.settings import Listening
from rig.protocol import Greeting
from rig.run import diagnosis
from rig.run.by_hand import ByHand, Timed
from rig.run.coast_down import CoastDown
from rig.run.controller import RunController, RunPlan, Stage
from rig.run.meter import LiveReading, Meter
from rig.run.recorder import Recorder
from rig.run.steady import SteadyRun
from rig.run.tacholess import TacholessCoastDown
from rig.run.witnesses import Witnesses

Outcome = Literal["finished", "aborted", "failed"]
Watcher = Callable[[Stage, LiveReading], None]

# After a cut, the gauge needs this long to show only what the rotor does with no drive.
# Its first reading of all comes after the second time.
_AFTERMATH_S, _FIRST_READING_S = 0.6, 1.0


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


def controller_for(plan: RunPlan, greeting: Greeting) -> RunController:
    """Raises InputError for a plan that the stand cannot carry out."""
    if plan.steady_rpm:
        return SteadyRun(plan, greeting)
    if not greeting.drive:
        return Timed(plan, greeting) if plan.seconds else ByHand(plan, greeting)
    if plan.seconds:
        raise InputError(
            "A driven coast-down ends by itself. Leave out the seconds, or give a speed."
        )
    return (CoastDown if greeting.tach else TacholessCoastDown)(plan, greeting)


def record_run(
    stand: Driver,
    plan: RunPlan | None = None,
    *,
    watch: Watcher | None = None,
    controller: RunController | None = None,
) -> RunResult:
    """Start the motor and make one run. However it ends, the motor is told to stop.

    A halt holds until a run has reported it as `aborted`. Ctrl-C is raised again after the stop.
    """
    plan = plan or RunPlan()
    controller, recorder = (
        controller or controller_for(plan, stand.greeting),
        Recorder(stand.greeting),
    )
    meter, witnesses = Meter(stand.greeting, controller.limit_rpm), controller.witnesses
    started = datetime.now(UTC).isoformat(timespec="seconds")
    outcome: Outcome = "finished"
    message, cut, interrupted = "", "", False
    note = RunNote(plan, stand.listening if isinstance(stand, Listener) else None)
    stand.wire.note("run " + msgspec.json.encode(note).decode())
    try:
        _drive(stand, controller, recorder, meter, watch)
    except Finished:
        stand.wire.note("finished")
    except (Halted, KeyboardInterrupt) as stop:
        outcome, message = "aborted", "The run was stopped."
        interrupted = isinstance(stop, KeyboardInterrupt)
    except StandError as error:
        outcome, message = "failed", str(error)
        if isinstance(error, DriveError):
            stand.wire.note(f"drive {error}")
        elif isinstance(error, CutOut) and error.code in diagnosis.BY_THE_TACHOMETER:
            cut = error.code
    finally:
        if outcome == "aborted":
            stand.wire.note("halted")
        try:
            try:
                stand.stop()
            except KeyboardInterrupt:
                # Ctrl-C is often pressed twice.
                interrupted = True
                stand.stop()
            if cut:
                message = _explained(cut, stand, meter, witnesses)
        except StandError as error:
            if stand.may_be_running:
                outcome, message = "failed", str(error)
        stand.arm(stand.halts if outcome == "aborted" else 0)
    parameters: dict[str, str | float | bool] = {"started": started}
    if isinstance(stand, SoundCard):
        of_stand = stand.warnings(controller.keep_from_s, controller.keep_until_s)
        outcome, message = _with_wiring_judged(outcome, message, of_stand)
        parameters |= stand.parameters
    else:
        of_stand = stand.warnings()
    warnings = [*of_stand, *controller.warnings]
    parameters["outcome"] = outcome
    if stand.greeting.drive:
        parameters["demand_rpm"] = int(controller.demand_rpm)
    if stand.greeting.drive and stand.greeting.tach and outcome == "finished":
        warnings += witnesses.warnings()
        parameters |= witnesses.parameters
    parameters |= controller.parameters
    parameters |= {warning.code: warning.message for warning in warnings}
    recording = recorder.recording(controller, parameters)
    if outcome == "finished" and recording is None:
        outcome, message = "failed", "Too few samples came to be worth keeping. Record for longer."
    message = message or " ".join(warning.message for warning in warnings)
    result = RunResult(outcome=outcome, recording=recording, message=message, warnings=(*warnings,))
    if interrupted:
        raise Interrupted(result)
    return result


def _with_wiring_judged(
    outcome: Outcome, message: str, warnings: list[Notice]
) -> tuple[Outcome, str]:
    """Return the outcome and the message of a sound card's run.

    A silent input reads like a balanced rotor, and a mono one adds the tachometer's pulses to the
    vibration. So such a run fails. If the operator gave up waiting, this tells them why.
    """
    faults = [warning.message for warning in warnings if warning.code in (SILENT, MONO)]
    if not faults or faults[0] == message:
        return outcome, message
    return "failed" if outcome == "finished" else outcome, f"{message} {faults[0]}".strip()


def _explained(code: str, stand: Driver, meter: Meter, witnesses: Witnesses) -> str:
    """Watch the rotor for a moment after the stand's cut, and return what was seen."""
    rate_hz = stand.greeting.rate_hz
    until_sample = max(stand.next_sample + _AFTERMATH_S * rate_hz, _FIRST_READING_S * rate_hz)
    with contextlib.suppress(StandError, Halted, KeyboardInterrupt):
        while stand.next_sample < until_sample:
            items = stand.poll()
            witnesses.hear(items, meter.readings(items), driven=False)
    return diagnosis.cut(code, witnesses.observed)


def _drive(
    stand: Driver,
    controller: RunController,
    recorder: Recorder,
    meter: Meter,
    watch: Watcher | None,
) -> None:
    greeting = stand.greeting
    # STOP also clears a fault that the stand still holds from an earlier run.
    stand.stop()
    stand.start_stream()
    stand.state_limit(controller.limit_rpm)
    sent_rpm: int | None = 0
    while controller.stage != "done" and recorder.end_s < controller.keep_until_s:
        stand.raise_if_halted()
        if stand.finished:
            raise Finished
        if isinstance(stand, SoundCard):
            stand.raise_if_hopeless()
        allowed_rpm = controller.witnesses.allowed_rpm(controller.demand_rpm)
        wanted_rpm = None if controller.stage == "coasting" else int(allowed_rpm)
        if greeting.drive and wanted_rpm != sent_rpm:
            if wanted_rpm is None:
                stand.release()
                # On a bad link that may have taken several tries.
                controller.released_s = stand.next_sample / greeting.rate_hz
            else:
                stand.spin(wanted_rpm)
            sent_rpm = wanted_rpm
        items = stand.poll()
        for item in items:
            recorder.add(item)
        readings = meter.readings(items)
        controller.witnesses.duty = stand.duty
        controller.witnesses.hear(items, readings, driven=stand.may_be_running)
        for live in readings:
            controller.see(live)
            if stand.may_be_running and controller.stage != "coasting":
                controller.drive_watch.raise_if_losing_speed()
            if watch is not None:
                watch(controller.stage, live)
