"""One function for each step of the checklist."""

import contextlib
import math
from collections.abc import Callable

from msgspec.structs import replace

from analysis import InputError
from rig.commissioning.checklist import ChecklistStep, Code, Prompt, StepResult
from rig.commissioning.duty_cap import duty_cap
from rig.commissioning.free_swing import free_swing
from rig.commissioning.session import Failed, Session
from rig.errors import CutOut, DriveError, Halted, StandError
from rig.selftest import check_stand

_STILL_S = 3.0
# A hand may begin and end on either side of the mark.
TURNS, _TURNS_OFF = 10, 1
# The cut takes a cycle or two to act on a swing that is still growing.
_SWING_SHARE = 0.9
# Slow enough to open a guard by a finger's width, and fast enough for a sticky motor.
_SLOW_RPM, _CLEAR_OF_RESONANCE = (300.0, 200.0, 400.0), 0.2
# A motor with no position sensors runs badly under a tenth of its full speed. This share of the
# stand's top speed is well above that.
_SLOW_ESC_SHARE = 0.4
# With no tachometer there is no rotor in the stand, and this share of the duty.
_SLOW_SHARE, _TACHOLESS_START_S = 0.2, 2.0
_UP_TO_SPEED, _LONGEST_START_S = 0.95, 60.0
# The motor is not left running for a builder who has walked away.
_LONGEST_WAIT_S = 60.0
# The protocol allows 0.5 s, and a block of samples and the USB link add to it.
_LONGEST_SILENCE_S = 0.65
# The gauge shows a cut this much later. Any bearing then slows the rotor within the next time.
_GAUGE_LAG_S, _WATCH_S = 1.0, 3.0
# A coasting rotor never gains this share.
_DRIVEN_AGAIN = 1.05
# A rotor's turns are counted for so long before a cut, and after it.
_BEFORE_S, _SLOWING_S, _LEAST_TURNS = 0.6, 2.0, 0.5
# A driver that shorts the motor slows it many times as fast. A cut is timed to about this share.
_BRAKED_TIMES, _SLOWING_DOUBT = 2.0, 0.04


def carry_out(session: Session, step: ChecklistStep) -> StepResult:
    """However the step ends, the motor is told to stop. Arm the session first."""
    if (earlier := session.checklist.waits_for(step)) is not None:
        raise InputError(f"The step {earlier!r} must pass before {step!r}.")
    session.haltable = True
    try:
        result = _TRIALS[step](session)
    except Failed as failure:
        result = failure.result
    except Halted:
        result = StepResult("failed", "interrupted")
    except StandError as error:
        result = StepResult("failed", "stand-fault", detail=str(error))
    finally:
        session.haltable, session.vibration_rpm = False, None
        try:
            session.stand.stop()
        except StandError:
            session.disconnect()
    # A step that was begun again and left keeps what it had found.
    if result.code != "interrupted":
        session.checklist.results[step] = result
    return result


def _require(holds: bool, otherwise: Code) -> None:
    if not holds:
        raise Failed(StepResult("failed", otherwise))


def _link(session: Session) -> StepResult:
    session.builder.tell("keep-still")
    session.count_afresh()
    findings = check_stand(session.stand, _STILL_S, session.take)
    # Those two have steps of their own.
    flaws = [f for f in findings if f.status != "ok" and f.test not in ("tachometer", "guard")]
    if not flaws:
        return StepResult("ok", "link-sound")
    failed = any(flaw.status == "failed" for flaw in flaws)
    detail = " ".join(f"{flaw.test.capitalize()}: {flaw.message}" for flaw in flaws)
    return StepResult("failed" if failed else "warning", "link-flawed", detail=detail)


def _tachometer(session: Session) -> StepResult:
    session.levels.pulses = session.levels.turns = 0
    session.ask("turn-ten-times")
    pulses = session.levels.pulses
    if abs(pulses - TURNS) <= _TURNS_OFF:
        return StepResult("ok", "pulses-right", {"pulses": pulses})
    if abs(session.levels.turns - TURNS) <= _TURNS_OFF:
        return StepResult("warning", "pulses-chatter", {"pulses": pulses})
    return StepResult(
        "failed", "pulses-few" if pulses < TURNS else "pulses-many", {"pulses": pulses}
    )


def _swing(session: Session) -> StepResult:
    levels = session.levels
    session.builder.tell("keep-still")
    session.wait(_STILL_S / 2)
    at_rest, since_s = levels.counts_since(levels.time_s - _STILL_S / 3), levels.time_s
    session.ask("pluck")
    swings = []
    for number, pair in enumerate(zip(at_rest.T, levels.counts_since(since_s).T, strict=True), 1):
        if (found := free_swing(*pair, session.stand.greeting.rate_hz)) is None:
            # A steady run needs no resonance, but it does need a tachometer.
            if session.stand.greeting.tach and session.ask("stiff"):
                return StepResult("ok", "swing-none")
            return StepResult("failed", "no-free-swing", {"sensor": number})
        swings.append(found)
    # One limit serves both sensors.
    limit = max(1, math.floor(_SWING_SHARE * min(found.crest for found in swings)))
    figures = {"max_swing": limit, "resonance_rpm": 60 * swings[0].natural_hz}
    return StepResult("ok", "swing-measured" if session.stand.greeting.drive else "rings", figures)


def _guard_shows(session: Session, prompt: Prompt, *, is_open: bool) -> bool:
    session.guard_open = None
    return session.sees(prompt, lambda: session.guard_open == is_open)


def _guard(session: Session) -> StepResult:
    _require(_guard_shows(session, "shut-guard", is_open=False), "guard-stays-open")
    _require(_guard_shows(session, "open-guard", is_open=True), "guard-stays-shut")
    _require(_guard_shows(session, "shut-guard", is_open=False), "guard-stays-open")
    return StepResult("ok", "switch-works")


def _stop_contact(session: Session) -> StepResult:
    # Or an open guard would pass for the contact.
    _require(_guard_shows(session, "shut-guard", is_open=False), "guard-stays-open")
    _require(_guard_shows(session, "press-stop", is_open=True), "no-second-contact")
    _require(_guard_shows(session, "release-stop", is_open=False), "guard-stays-open")
    return StepResult("ok", "switch-works")


def _stays_still(session: Session, prompt: Prompt) -> None:
    """By the builder's word, and by the tachometer, which three pulses give a speed."""
    still = session.ask(prompt)
    turning = any(live.tach_rpm for live in session.wait(_GAUGE_LAG_S))
    _require(still and not turning, "moves-unasked")


def _supply(session: Session) -> StepResult:
    _stays_still(session, "switch-on")
    with contextlib.suppress(StandError):
        _require(session.sees("reset", lambda: False), "no-reset")
    session.reconnect()
    _stays_still(session, "stayed-still")
    return StepResult("ok", "stays-still")


def _slow_rpm(session: Session) -> float:
    greeting = session.stand.greeting
    if greeting.has_esc:
        return _SLOW_ESC_SHARE * greeting.max_rpm
    if not greeting.tach:
        return _SLOW_SHARE * greeting.max_rpm
    resonance_rpm = session.checklist.figure("swing", "resonance_rpm") or math.inf
    clear = (rpm for rpm in _SLOW_RPM if abs(rpm / resonance_rpm - 1) > _CLEAR_OF_RESONANCE)
    return min(next(clear), greeting.max_rpm)


def _spin_slowly(session: Session) -> None:
    stand, levels, rpm = session.stand, session.levels, _slow_rpm(session)
    session.builder.tell("spinning-up")
    session.start_motor(rpm)
    if not stand.greeting.tach:
        session.wait(_TACHOLESS_START_S)
        return
    until_s = levels.time_s + _LONGEST_START_S
    while not any((live.tach_rpm or 0) > _UP_TO_SPEED * rpm for live in session.poll()):
        _require(levels.time_s < until_s, "never-turned")


def _await_cut(session: Session, prompt: Prompt) -> StandError:
    """Keep the motor on until the stand or the link fails."""
    until_s = session.levels.time_s + _LONGEST_WAIT_S
    try:
        noticed = session.sees(prompt, lambda: session.levels.time_s > until_s)
    except StandError as error:
        return error
    raise Failed(StepResult("failed", "not-in-time" if noticed else "not-cut"))


def _has_stopped(session: Session) -> StepResult:
    """The firmware's word is not enough: a shorted MOSFET runs on whatever it says."""
    session.builder.tell("watch")
    session.wait(_GAUGE_LAG_S)
    speeds = [live.tach_rpm or 0.0 for live in session.wait(_WATCH_S)]
    if any(speeds):
        slows = speeds[-1] < speeds[0] and max(speeds) < _DRIVEN_AGAIN * speeds[0]
        _require(slows, "ran-on")
    _require(session.ask("stopped"), "ran-on")
    return StepResult("ok", "cuts")


def _stop_key(session: Session) -> StepResult:
    _spin_slowly(session)
    try:
        raise _await_cut(session, "press-space")
    except Halted:
        # The key is often pressed twice. Nothing that follows can start the motor.
        session.haltable = False
    session.stand.stop()
    return _has_stopped(session)


def _silence(session: Session) -> StepResult:
    """As when the computer freezes."""
    _spin_slowly(session)
    session.builder.tell("falling-silent")
    stand = session.stand
    stand.command("PING")
    last_sample, silent_s = stand.next_sample, 0.0
    try:
        while silent_s <= _LONGEST_SILENCE_S:
            session.poll(keep_alive=False)
            silent_s = (stand.next_sample - last_sample) / stand.greeting.rate_hz
    except CutOut as cut:
        if cut.code != "keepalive":
            raise
        stand.stop()
        return _has_stopped(session)
    return StepResult("failed", "not-cut")


def _cut_by_guard_loop(session: Session, opening: Prompt, closing: Prompt) -> StepResult:
    _spin_slowly(session)
    cut = _await_cut(session, opening)
    if not (isinstance(cut, CutOut) and cut.code == "guard"):
        raise cut
    session.stand.stop()
    slowing = _slowing(session)
    _require(_guard_shows(session, closing, is_open=False), "guard-stays-open")
    return replace(_has_stopped(session), figures={} if slowing is None else {"slowing": slowing})


def _slowing(session: Session) -> float | None:
    """Watch a rotor that has just lost its drive, and return the turns lost for each one made.

    The turns lost are those that it would have made at its earlier speed. None is unknown.
    """
    levels, cut_s = session.levels, session.levels.time_s
    if not session.stand.greeting.tach:
        return None
    session.builder.tell("watch")
    session.wait(_SLOWING_S + _GAUGE_LAG_S)
    kept_turns = _SLOWING_S * levels.turns_between(cut_s - _BEFORE_S, cut_s) / _BEFORE_S
    made_turns = max(levels.turns_between(cut_s, cut_s + _SLOWING_S), _LEAST_TURNS)
    return max(kept_turns / made_turns - 1, 0.0) if kept_turns else None


def _coasting(session: Session) -> StepResult:
    """The emergency stop breaks the motor's circuit, so the rotor then coasted for certain."""
    _spin_slowly(session)
    session.stand.release()
    slowing, free = _slowing(session), session.checklist.figure("emergency-stop", "slowing")
    if slowing is None or free is None:
        _require(session.ask("coasted"), "brakes")
    else:
        _require(slowing < _BRAKED_TIMES * free + _SLOWING_DOUBT, "brakes")
    return StepResult("ok", "coasts")


def _cable(session: Session) -> StepResult:
    _spin_slowly(session)
    if isinstance(cut := _await_cut(session, "unplug"), CutOut | DriveError):
        raise cut
    session.builder.tell("plug-in")
    session.reconnect()
    return _has_stopped(session)


_TRIALS: dict[ChecklistStep, Callable[[Session], StepResult]] = {
    "link": _link,
    "tachometer": _tachometer,
    "swing": _swing,
    "guard": _guard,
    "stop-contact": _stop_contact,
    "supply": _supply,
    "stop-key": _stop_key,
    "silence": _silence,
    "guard-cut": lambda session: _cut_by_guard_loop(session, "open-guard", "shut-guard"),
    "emergency-stop": lambda session: _cut_by_guard_loop(session, "press-stop", "release-stop"),
    "coasting": _coasting,
    "cable": _cable,
    "duty-cap": duty_cap,
}
