"""The speed of one record that has no tachometer."""

import numpy as np
from msgspec import Struct
from msgspec.structs import replace

from analysis.errors import Notice
from analysis.signals.recording import Recording, between, hint_hz
from analysis.signals.speed.family import Speeds
from analysis.signals.speed.findings import held_part, shaft_of
from analysis.signals.speed.folding import likely_source_hz
from analysis.signals.speed.lines import SpectralLines
from analysis.signals.speed.motion import LEAST_SWEEP, Held, Motion, Sweep, motion_of
from analysis.signals.speed.rivals import Speed, speed_of, too_slow_text
from analysis.signals.speed.trend import by_thirds_hz, switched_runs_s
from analysis.signals.tach.shaft_angle import ShaftAngle

# A speed that changes by this share from one end of a record to the other is not one speed.
_STEADY_SHARE = 0.04
# A sweep that comes this near half the sample rate may have gone on beyond it.
_NEAR_THE_FOLD = 0.95
# A course is known to about so many turns over the whole record, which matters in a short one.
_UNSURE_TURNS = 2.5
# The speeds at a record's ends are extrapolated from its thirds, and may lie this much further out.
_BEYOND_THE_THIRDS = 1.25


class Swept(Struct, frozen=True, eq=False):
    sweep: Sweep
    shaft: ShaftAngle


class AtOneSpeed(Struct, frozen=True, eq=False):
    part: Recording
    """The stretch of the record that was read."""
    lines: SpectralLines
    speed: Speed
    warnings: list[Notice]
    """The speed's own doubts are among these."""


def find_speed(recording: Recording) -> Swept | AtOneSpeed:
    motion = what_it_did(recording)
    if isinstance(motion, Sweep) and (swept := _swept(motion, recording)):
        return swept
    part, notices = (recording, []) if isinstance(motion, Sweep) else held_part(recording, motion)
    lines = SpectralLines(part)
    speed = speed_of(lines, hint_hz(part))
    if speed.hz and (course := _slow_change(part, speed.hz)):
        is_sweep = part is recording and course.hz.max() > LEAST_SWEEP * course.hz.min()
        if is_sweep and (swept := _swept(Sweep(course, [1], speed.doubt), part)):
            return swept
        notices = [*notices, _unsteady(speed.hz, course)]
    return AtOneSpeed(part, lines, speed, notices + speed.warnings)


def what_it_did(recording: Recording) -> Motion:
    """Return the sweep, or the stretches of one speed."""
    # No course can be followed beyond half the sample rate. `speed_of` says what can be done.
    if 2 * (hint_hz(recording) or 0) > recording.rate_hz:
        return []
    # One loud stretch may be a resonance, so a sweep is looked for before it is taken for a run.
    runs = _switched(recording)
    motion = runs if len(runs) > 1 else motion_of(recording) or runs
    if isinstance(motion, Sweep) or not motion:
        return motion
    # With few turns in a frame, a rotor that slows seems to hold one speed again and again.
    held_hz = [stretch.hz for stretch in motion]
    alike = max(held_hz) < (1 + _STEADY_SHARE) * min(held_hz)
    longest = max(motion, key=lambda stretch: stretch.end_s - stretch.start_s)
    unheld = alike or _slow_change(between(recording, longest.start_s, longest.end_s), longest.hz)
    return [] if unheld and _slow_change(recording, longest.hz) else motion


def _switched(recording: Recording) -> list[Held]:
    found = []
    for start_s, end_s in switched_runs_s(recording):
        part = between(recording, start_s, end_s)
        hz = speed_of(SpectralLines(part), hint_hz(part)).hz
        if hz is None or _slow_change(part, hz):
            return []
        found.append(Held(start_s, end_s, hz, 1.0))
    return found


def _slow_change(recording: Recording, hz: float) -> Speeds | None:
    """Return the course of a speed that only falls or only rises, in too few turns to be followed."""
    thirds_hz = by_thirds_hz(recording, hz) if 2 * hz < recording.rate_hz else None
    if thirds_hz is None or np.prod(np.diff(thirds_hz)) <= 0:
        return None
    shares = np.linspace(0, 1, 7)
    course_hz = np.exp(np.polyval(np.polyfit(shares[1::2], np.log(thirds_hz), 1), shares))
    course_hz[1::2] = thirds_hz
    if course_hz.max() < (1 + _STEADY_SHARE) * course_hz.min():
        return None
    return Speeds(recording.time_s[0] + shares * np.ptp(recording.time_s), course_hz)


def _unsteady(hz: float, course: Speeds) -> Notice:
    first_rpm, last_rpm = 60 * course.hz[[0, -1]]
    message = (
        f"the speed goes from about {first_rpm:.0f} to {last_rpm:.0f} rpm, and the amplitude changes "
        "with it. Wait until it has settled, then record."
    )
    off_percent = float(np.ceil(100 * _BEYOND_THE_THIRDS * np.abs(course.hz / hz - 1).max()))
    return Notice("unsteady-speed", message, figures={"off_percent": off_percent})


def _swept(sweep: Sweep, recording: Recording) -> Swept | None:
    if (shaft := shaft_of(sweep, recording)) is None:
        return None
    if (unsure := _UNSURE_TURNS / shaft.turns[-1]) > _STEADY_SHARE / 2 and not sweep.from_column:
        sweep = replace(sweep, bent=max(sweep.bent, unsure))
    top_hz, rate_hz = float(sweep.speeds.hz.max()), recording.rate_hz
    unnamed = hint_hz(recording) is None and likely_source_hz(top_hz, rate_hz)
    folds = 2 * top_hz > _NEAR_THE_FOLD * rate_hz or (
        unnamed and _louder_when_slower(sweep, recording)
    )
    if folds and not (sweep.doubt or sweep.from_column):
        doubt = f"the speeds may be folded images of higher ones. {too_slow_text(rate_hz)}"
        sweep = replace(sweep, doubt=doubt)
    return Swept(sweep, shaft)


def _louder_when_slower(sweep: Sweep, recording: Recording) -> bool:
    """An unbalance shakes harder as it turns faster. The folded image of a sweep does the opposite."""
    values = max((channel.values for channel in recording.channels), key=np.std)
    hz = np.interp(recording.time_s, sweep.speeds.time_s, sweep.speeds.hz)
    slow_hz, fast_hz = np.percentile(hz, [30, 70])
    return bool(values[hz <= slow_hz].std() > 0.8 * values[hz >= fast_hz].std())
