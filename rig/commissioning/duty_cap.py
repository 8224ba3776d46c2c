"""Measure the duty at which a lightly loaded motor makes the stand's top speed."""

import math
import statistics
from collections import deque

from rig.commissioning.checklist import StepResult
from rig.commissioning.full_speed import SETTLE_S, Climb, TacholessClimb
from rig.commissioning.rotor_line import WINDOW_S, RotorLine
from rig.commissioning.session import Failed, Session
from rig.errors import StandError
from rig.run.drive_watch import DriveWatch
from rig.run.witnesses import OVERSPEED

# With no tachometer: the share of the duty that a rotor gets before its speed shows. It grows only
# on the builder's word that the rotor crawled, with a new start, and up to what any motor starts at.
_FIRST_SHARE, _MORE_SHARE, _MOST_SHARE = 0.2, 0.1, 0.4
_AT_REST_S = 5.0
# A drive that runs away must still show.
_FASTEST_LINE = 3.0
_LONGEST_CLIMB_S, _LONGEST_UNSEEN_S, _DUTY_EVERY_S = 240.0, 12.0, 0.25
# A stand that reaches less of its top speed than this will disappoint a job that plans for it.
_ENOUGH_SPEED = 0.85
# The pushes at a start keep to the cap too, and a sticky motor needs this much.
_MOST_BREAKAWAY_PERCENT = 40


def duty_cap(session: Session) -> StepResult:
    greeting = session.stand.greeting
    try:
        _duty_percent(session)
    except StandError:
        # If the link is at fault, this says so.
        session.stand.stop()
        return StepResult("failed", "old-firmware")
    if greeting.tach:
        return _climb(
            session, Climb(greeting.max_rpm, greeting.max_rpm, session.levels.time_s), None
        )
    share = session.checklist.figure("duty-cap", "next_share") or _FIRST_SHARE
    line = _line_at_rest(session)
    climb = TacholessClimb(
        greeting.max_rpm, share * greeting.max_rpm, session.levels.time_s, line.rings
    )
    result = _climb(session, climb, line)
    if result.code == "cap-unseen" and not climb.fastest_rpm and share < _MOST_SHARE - 1e-9:
        session.stand.stop()
        if session.ask("crawled"):
            return StepResult("failed", "cap-crawled", {"next_share": share + _MORE_SHARE})
    return result


def _line_at_rest(session: Session) -> RotorLine:
    levels, greeting = session.levels, session.stand.greeting
    session.builder.tell("keep-still")
    session.wait(_AT_REST_S)
    return RotorLine(
        levels.counts_since(levels.time_s - _AT_REST_S)[:, 0],
        greeting.rate_hz,
        session.checklist.figure("swing", "resonance_rpm") or math.inf,
        _FASTEST_LINE * greeting.max_rpm,
    )


def _climb(session: Session, climb: Climb, line: RotorLine | None) -> StepResult:
    stand, levels, top_rpm = session.stand, session.levels, session.stand.greeting.max_rpm
    session.builder.tell("speeding-up")
    duties: deque[float] = deque(maxlen=round(SETTLE_S / _DUTY_EVERY_S / 2))
    watch, due_s, until_s = DriveWatch(levels.time_s), 0.0, levels.time_s + _LONGEST_CLIMB_S
    session.start_motor(sent_rpm := round(climb.demand_rpm))
    while (settled_rpm := climb.settled_rpm) is None:
        if (allowed_rpm := round(session.witnesses.allowed_rpm(climb.demand_rpm))) != sent_rpm:
            stand.spin(sent_rpm := allowed_rpm)
        for live in session.poll()[-1:]:
            rpm = live.tach_rpm
            if line is not None:
                rpm = line.rpm(levels.counts_since(levels.time_s - WINDOW_S)[:, 0])
            climb.see(live.time_s, rpm)
            (watch.see if line else watch.see_regulated)(live.time_s, sent_rpm, rpm)
        session.vibration_rpm = climb.rpm if line else None
        watch.raise_if_losing_speed()
        if (climb.rpm or 0) > OVERSPEED * top_rpm or levels.time_s > until_s:
            return StepResult("failed", "cap-unsettled")
        if climb.unseen_s > _LONGEST_UNSEEN_S:
            return StepResult("failed", "cap-unseen")
        if levels.time_s >= due_s:
            duties.append(_duty_percent(session))
            due_s = levels.time_s + _DUTY_EVERY_S
    # Rounded down, but not for the thousandth that the reply itself is rounded to.
    cap_percent = max(1, math.floor(statistics.mean(duties) + 0.1))
    figures = {"duty_cap_percent": cap_percent, "rpm": settled_rpm, "top_rpm": top_rpm}
    if settled_rpm < _ENOUGH_SPEED * top_rpm:
        return StepResult("warning", "cap-short", figures)
    if cap_percent < _MOST_BREAKAWAY_PERCENT:
        return StepResult("warning", "cap-low", figures)
    return StepResult("ok", "cap-measured", figures)


def _duty_percent(session: Session) -> float:
    reply = session.stand.command("DUTY")
    if not (reply.isdigit() and int(reply) <= 1000):
        raise Failed(StepResult("failed", "old-firmware"))
    return int(reply) / 10
