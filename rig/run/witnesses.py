"""Whether the tachometer tells the truth. Decides only; does no I/O.

The stand regulates by the tachometer alone. If that misses every other pulse, the rotor is driven
to twice its speed, and with two marks to half of it. So the speed needs a second witness:

- Inertia. A speed cannot jump, so a tachometer that goes wrong during a run shows it at once.
- The vibration. An unbalance shakes the frame once a turn. Hum, other machines and the frame's own
  ringing make lines too, but only the rotor's line moves with the tachometer.
- The duty. A well-balanced rotor may show nothing, or only a harmonic, which looks just like missed
  pulses. Then the duty decides, by what the rotor needed in an earlier run that the vibration did confirm.

Until the vibration has confirmed the tachometer, the rotor may be twice as fast as it seems. So it
pauses at half its limit, where even that is safe, and the vibration has time to speak. A run that
it has never confirmed gets a warning.
"""

import math
from collections import deque
from itertools import pairwise
from statistics import fmean
from typing import NamedTuple

from analysis import Notice
from rig.errors import DriveError
from rig.protocol import Block, Edge, Greeting
from rig.run import diagnosis
from rig.run.meter import SLOWEST_LINE_RPM, LiveReading
from rig.turns import ChatterFilter, TurnWatch

UNCONFIRMED = "speed-unconfirmed"
# A run is tripped this far over its limit, and only when seen there this often in a row:
# one misread speed must not end it.
OVERSPEED, OVERSPEED_READINGS = 1.1, 3

# Two speeds are the same within this share. A line smears this much while the rotor speeds up.
_SAME = 0.07
# A line that stands still is the same as the tachometer over a range of only twice that share. The
# rotor's is over this range, in at least so many readings, with no wider hole than this.
_MOVED, _FEWEST_READINGS, _WIDEST_HOLE = 1.25, 6, 1.1
# A frame that the floor rings has lines all round its resonance, so more is needed. Only a
# line that is faster than the tachometer cannot wait for that, since the rotor may be too fast.
_MOVED_FAR = 1.5
# At a steady speed, it is enough that the strongest line has been this near for so many readings.
_VERY_NEAR, _STEADY_READINGS = 0.03, 38
_LINE_STEP_RPM = 9.4
# Readings are kept one to each step of this size in speed, so that a slow rotor fills no memory.
_SPEED_STEP = 0.005
_KEPT_READINGS = 120
# Above this speed a missed pulse shows as a jump, so a confirmation lasts until there are jumps.
_JUMPS_SHOW_RPM = 200.0
_MOST_MARKS = 8
# The duty is averaged over so many readings (1 s). It may differ by this factor from what an earlier run
# leads one to expect. A rotor that is twice as fast needs about 1.4 times or more.
_DUTY_READINGS, _DUTY_DRIFT = 12, 1.25
# The pause at half the limit lasts until the ringing from the resonance has faded.
_PAUSE_S = 3.0
# A tachometer that misses pulses is also late, so the rotor is by then close to its limit.
_NEAR_LIMIT = 0.85


class _Seen(NamedTuple):
    tach_rpm: float
    lines_rpm: tuple[float, ...]


def _same(one: float, other: float) -> bool:
    return abs(one / other - 1) < _SAME


def _is_fraction(ratio: float) -> bool:
    return any(_same(ratio, 1 / marks) for marks in range(2, _MOST_MARKS + 1))


def _spans(speeds_rpm: list[float], moved: float = _MOVED) -> bool:
    """Return whether the latest of these speeds cover a wide range, with no hole in it."""
    for count, (later, earlier) in enumerate(pairwise(reversed(speeds_rpm)), 2):
        if max(later / earlier, earlier / later) > _WIDEST_HOLE:
            return False
        last = speeds_rpm[-1]
        if count >= _FEWEST_READINGS and max(last / earlier, earlier / last) > moved:
            return True
    return False


class Witnesses:
    """Hears one run of a stand that has a tachometer, and raises DriveError if they disagree."""

    def __init__(
        self,
        greeting: Greeting,
        limit_rpm: float,
        earlier_rpm: float | None = None,
        earlier_duty: float | None = None,
    ) -> None:
        """The last two are a speed that an earlier run has confirmed, and the duty that it took."""
        self._greeting, self._limit_rpm = greeting, limit_rpm
        self._earlier_rpm, self._earlier_duty = earlier_rpm, earlier_duty
        self.duty: float | None = None
        """The caller keeps this up to date, if the stand reports it."""
        self._driven: deque[tuple[float, float | None]] = deque(maxlen=_DUTY_READINGS)
        """The latest speeds under power, each with its duty."""
        self._chatter, self._turns = ChatterFilter(), TurnWatch()
        self._edge: Edge | None = None
        self._turn_s: float | None = None
        self._seen: deque[_Seen] = deque(maxlen=_KEPT_READINGS)
        self._halved_rpm: deque[float] = deque(maxlen=_KEPT_READINGS)
        """The speeds at which there was also a line at half the tachometer's speed."""
        self._has_half = False
        self._alone_rpm: deque[float] = deque(maxlen=_KEPT_READINGS)
        self._too_fast = self._agreed = 0
        self._confirmed_rpm = 0.0
        self._fastest_rpm = self._paused_s = 0.0
        self._pause_from_s: float | None = None
        self._first_lines_rpm: tuple[float, ...] | None = None
        self._doubled, self._loudest = 0, (0.0, 0.0)
        self._tach_rpm: float | None = None
        self._vibration_rpm: float | None = None
        self._other_ratio: float | None = None

    @property
    def confirmed(self) -> bool:
        """Whether the vibration has shown the tachometer to be right."""
        enough_rpm = min(_JUMPS_SHOW_RPM, (1 - _SAME) * self._fastest_rpm)
        return self._confirmed_rpm > 0 and self._confirmed_rpm >= enough_rpm

    @property
    def observed(self) -> diagnosis.Observed:
        # A rotor that jams leaves the frame ringing, near the line that was the strongest of all.
        rings = abs((self._vibration_rpm or 0) - self._loudest[1]) < 2 * _SAME * self._loudest[1]
        return diagnosis.Observed(
            limit_rpm=self._limit_rpm,
            tach_rpm=self._tach_rpm,
            believed_rpm=self._turns.believed_rpm or None,
            doubted_rpm=self._turns.doubted_rpm or None,
            vibration_rpm=None if rings and self._turns.believed_rpm else self._vibration_rpm,
            confirmed=self.confirmed,
        )

    @property
    def parameters(self) -> dict[str, float]:
        """What a later run may rest on."""
        if self._has_half or not (self.confirmed and self._driven):
            return {}
        rpm, duty = self._lately
        return {"confirmed_rpm": round(rpm)} | ({"confirmed_duty": round(duty, 3)} if duty else {})

    @property
    def satisfied(self) -> bool:
        """Whether the tachometer has a second witness, in this run or through an earlier one."""
        excess = self._duty_excess
        agrees = (
            self._other_ratio is None if excess is None else 1 / _DUTY_DRIFT < excess < _DUTY_DRIFT
        )
        undisputed = self._earlier_rpm and agrees
        # No line can be seen at a slow roll, and no error there can harm the rotor.
        return bool(self.confirmed or undisputed or self._fastest_rpm < _MOVED * SLOWEST_LINE_RPM)

    @property
    def _lately(self) -> tuple[float, float | None]:
        duties = [duty for _, duty in self._driven if duty is not None]
        return fmean(rpm for rpm, _ in self._driven), fmean(duties) if duties else None

    @property
    def _duty_excess(self) -> float | None:
        """The duty, over the nearest that the earlier run leads one to expect. None is unknown.

        A motor's duty grows with its speed, by a power between a half and one.
        """
        rpm, duty = self._lately if self._driven else (0.0, None)
        if not (self._earlier_rpm and self._earlier_duty and duty):
            return None
        least, most = sorted((rpm / self._earlier_rpm, math.sqrt(rpm / self._earlier_rpm)))
        return duty / min(max(duty, least * self._earlier_duty), most * self._earlier_duty)

    def allowed_rpm(self, wanted_rpm: float) -> float:
        """Return the speed that may be asked for now."""
        trusted = self._confirmed_rpm >= _JUMPS_SHOW_RPM or self._paused_s >= _PAUSE_S
        # The start is left alone. The stand has a lower ceiling until it knows a speed.
        return wanted_rpm if trusted or not self._tach_rpm else min(wanted_rpm, self._limit_rpm / 2)

    def warnings(self) -> list[Notice]:
        if self._has_half:
            return [Notice(UNCONFIRMED, diagnosis.half_speed_line())]
        if self.satisfied:
            return []
        return [Notice(UNCONFIRMED, diagnosis.unconfirmed(self._other_ratio))]

    def hear(self, items: list[Block | Edge], readings: list[LiveReading], *, driven: bool) -> None:
        """Take a piece of the stream, and the gauge's readings of it."""
        for item in items:
            if isinstance(item, Edge):
                self._see_edge(item, driven=driven)
        for live in readings:
            self._see(live, driven=driven)

    def _see_edge(self, edge: Edge, *, driven: bool) -> None:
        # An edge that the link has lost or repeated is not the tachometer's fault.
        if self._edge is not None and edge.number != self._edge.number + 1:
            self._turn_s = None
        self._edge, time_s = edge, self._greeting.time_s(edge)
        if not self._chatter.begins(time_s):
            return
        if driven and self._turn_s is not None:
            believed = self._turns.believes(60 / (time_s - self._turn_s))
            if not believed and self._turns.shaken:
                # It may have gone wrong for good, so it has to be confirmed again.
                self._confirmed_rpm = 0.0
                self._seen.clear()
            if self._turns.disputed:
                raise DriveError(diagnosis.cut("pulses", self.observed))
        self._turn_s = time_s if driven else None

    def _see(self, live: LiveReading, *, driven: bool) -> None:
        if self._first_lines_rpm is None:
            self._first_lines_rpm = live.lines_rpm
        self._loudest = max(self._loudest, (live.amplitude, live.swing_rpm or 0.0))
        self._follow_vibration(live)
        ratio = self._compare(live)
        self._tach_rpm = live.tach_rpm or self._tach_rpm
        if not driven:
            return
        # The stand guards its own limit, but an earlier firmware does not know the rotor's.
        over = (live.tach_rpm or 0) > OVERSPEED * self._limit_rpm
        self._too_fast = self._too_fast + 1 if over else 0
        if self._too_fast >= OVERSPEED_READINGS:
            raise DriveError(diagnosis.cut("overspeed", self.observed))
        if not live.tach_rpm:
            return
        self._driven.append((live.tach_rpm, self.duty))
        pausing = self._paused_s < _PAUSE_S
        self._other_ratio = (ratio := self._pause(live) or ratio) or self._other_ratio
        # With several marks the rotor would be slower than it seems, and need less duty than before.
        # So with the earlier duty, a line at a fraction of the speed is only the frame's ringing.
        if ratio and _is_fraction(ratio) and (self._duty_excess or 0) <= 1 / _DUTY_DRIFT:
            raise DriveError(diagnosis.disagreement(live.tach_rpm, ratio))
        if self._confirmed_rpm >= _JUMPS_SHOW_RPM:
            return
        if (excess := self._duty_excess) is not None:
            if pausing and self._paused_s >= _PAUSE_S and excess > _DUTY_DRIFT:
                raise DriveError(diagnosis.too_much_duty(live.tach_rpm, excess))
        # A line at twice the speed may be a harmonic, so it counts only once it matters.
        elif ratio and _same(ratio, 2) and 2 * live.tach_rpm > _NEAR_LIMIT * self._limit_rpm:
            raise DriveError(diagnosis.disagreement(live.tach_rpm, ratio))

    def _pause(self, live: LiveReading) -> float | None:
        """Return 2 if, up to the end of the pause, a new line has stayed at twice the tachometer's speed."""
        if (
            self._pause_from_s is None
            and (live.tach_rpm or 0) > (1 - _VERY_NEAR) * self._limit_rpm / 2
        ):
            self._pause_from_s = live.time_s
        near = 2 * (live.window_rpm or 0) > _NEAR_LIMIT * self._limit_rpm
        if self._paused_s >= _PAUSE_S or not (near and live.window_rpm):
            return None
        if self._pause_from_s is not None:
            self._paused_s = live.time_s - self._pause_from_s
        doubled = any(
            _same(line, 2 * live.window_rpm)
            and not any(_same(line, old) for old in self._first_lines_rpm or ())
            for line in self._candidates(live.lines_rpm, live.window_rpm)
        )
        self._doubled = self._doubled + 1 if doubled else 0
        return 2 if self._doubled >= 2 * _FEWEST_READINGS else None

    def _compare(self, live: LiveReading) -> float | None:
        """Return the ratio of a line that moves with the tachometer, at another speed than it."""
        if not (tach_rpm := live.window_rpm):
            return None
        self._fastest_rpm = max(self._fastest_rpm, live.tach_rpm or 0)
        seen = _Seen(tach_rpm, self._candidates(live.lines_rpm, tach_rpm))
        if not self._seen or abs(tach_rpm / self._seen[-1].tach_rpm - 1) > _SPEED_STEP:
            self._seen.append(seen)
            # With two marks, a strong harmonic agrees with the tachometer and the rotor's line is weaker.
            if any(abs(2 * line - tach_rpm) < _LINE_STEP_RPM * 2 for line in live.lines_rpm):
                self._halved_rpm.append(tach_rpm)
                self._has_half |= _spans(list(self._halved_rpm), _MOVED_FAR)
        strongest_agrees = (
            bool(live.lines_rpm)
            and abs(live.lines_rpm[0] - tach_rpm) < _VERY_NEAR * tach_rpm + _LINE_STEP_RPM / 2
        )
        self._agreed = self._agreed + 1 if strongest_agrees else 0
        moving = [line / tach_rpm for line in seen.lines_rpm if self._moves(line / tach_rpm)]
        if self._agreed >= _STEADY_READINGS or (moving and _same(moving[0], 1)):
            self._confirmed_rpm = max(self._confirmed_rpm, tach_rpm)
            self._vibration_rpm = tach_rpm
        elif moving:
            self._other_ratio = moving[0]
            return moving[0]
        return None

    @staticmethod
    def _candidates(lines_rpm: tuple[float, ...], tach_rpm: float) -> tuple[float, ...]:
        """Return the lines that may be the rotor's. `lines_rpm` has the strongest first.

        A line at the tachometer's speed rules out the others. But with two marks that line is only
        a harmonic, so it does not rule out a stronger one at a whole fraction of its speed.
        """
        for index, line in enumerate(lines_rpm):
            if _same(line, tach_rpm):
                return *(slow for slow in lines_rpm[:index] if _is_fraction(slow / tach_rpm)), line
        return lines_rpm

    def _moves(self, ratio: float) -> bool:
        ratio = 1 if _same(ratio, 1) else ratio
        speeds_rpm = [
            seen.tach_rpm
            for seen in self._seen
            if any(_same(line, ratio * seen.tach_rpm) for line in seen.lines_rpm)
        ]
        return _spans(speeds_rpm, _MOVED if ratio > 1 else _MOVED_FAR)

    def _follow_vibration(self, live: LiveReading) -> None:
        """Keep the rotor's line in sight without the tachometer, which may fall silent."""
        if last_rpm := self._vibration_rpm:
            near = (line for line in live.lines_rpm if _same(line, last_rpm))
            self._vibration_rpm = next(near, None)
            self._alone_rpm.clear()
        moved = not self._alone_rpm or live.swing_rpm != self._alone_rpm[-1]
        if live.swing_rpm and moved and not self._vibration_rpm:
            self._alone_rpm.append(live.swing_rpm)
            # Only a line that has risen is a driven rotor. A jam leaves one that falls and rings.
            if live.swing_rpm == max(self._alone_rpm) and _spans(list(self._alone_rpm)):
                self._vibration_rpm = live.swing_rpm
