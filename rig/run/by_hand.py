"""Runs in which the operator spins the rotor: when to start and end the recording."""

from collections import deque
from statistics import median

from rig.errors import StandError
from rig.protocol import Greeting
from rig.run.controller import RunController, RunPlan
from rig.run.meter import LiveReading

_LONGEST_S = 900.0
_LEAD_IN_S = 2.0
_SPINNING_RPM = 120.0
_END_RATIO = 0.6
_FLANK = (0.2, 0.75)


class Timed(RunController):
    """Records for a fixed time, whatever the rotor does."""

    def __init__(self, plan: RunPlan, greeting: Greeting) -> None:
        super().__init__(plan, greeting, "recording")
        self.keep_until_s = plan.seconds or 0.0

    def see(self, live: LiveReading) -> None:
        """The run ends at `keep_until_s`."""
        self.recording_s = live.time_s, self.keep_until_s
        self.progress = live.time_s / self.keep_until_s


class ByHand(RunController):
    """Ends only on clear signs of a coast-down. In doubt it records on, until the operator says."""

    def __init__(self, plan: RunPlan, greeting: Greeting) -> None:
        super().__init__(plan, greeting, "spinning up")
        self._resonance_rpm, self._tach = plan.resonance_rpm, greeting.tach
        self._speeds: deque[float] = deque(maxlen=5)
        self._top_rpm = 0.0
        self._hump: list[LiveReading] = []

    def see(self, live: LiveReading) -> None:
        if self._tach:
            self._follow_speed(live)
        else:
            self._follow_swing(live)
        if live.time_s > _LONGEST_S:
            raise StandError(
                f"No coast-down was seen in {_LONGEST_S / 60:.0f} minutes. Check the sensors with "
                "`rotorbal check`, and spin the rotor above its resonance."
            )

    def _follow_speed(self, live: LiveReading) -> None:
        self._speeds.append(rpm := live.tach_rpm or 0.0)
        # Noise on a still rotor's tachometer gives speeds too, but no two alike.
        if len(self._speeds) == 5 and min(self._speeds) > 0.8 * max(self._speeds):
            if not self._top_rpm:
                self.keep_from_s = max(0.0, live.time_s - _LEAD_IN_S)
            self._top_rpm = max(self._top_rpm, median(self._speeds))
        resonance = self._resonance_rpm
        enough = self._top_rpm > (1.1 * resonance if resonance else _SPINNING_RPM)
        self.stage = "coasting" if enough and rpm < 0.93 * self._top_rpm else "spinning up"
        slow_rpm = _END_RATIO * resonance if resonance else 0.15 * self._top_rpm
        if self._held(rpm < slow_rpm, live, 1.0):
            if enough:
                self._enter("done", live.time_s)
            else:
                # A false start.
                self._top_rpm = 0.0

    def _follow_swing(self, live: LiveReading) -> None:
        hump = self._hump
        hump.append(live)
        top = max(range(len(hump)), key=lambda index: hump[index].amplitude)
        peak = hump[top]
        faded = live.amplitude < _FLANK[0] * peak.amplitude
        if not (faded and self._fell_through(hump, top)):
            if self.stage == "coasting" and not faded:
                self._enter("spinning up", live.time_s)
            if self._held(faded, live, 0.5):
                # That was the way up, or a knock.
                self._hump, self._ready_s = [], None
            return
        if self.stage != "coasting":
            self._enter("coasting", live.time_s)
        slow = (live.swing_rpm or 0) < _END_RATIO * (peak.swing_rpm or 0)
        if self._held(slow or live.amplitude < 0.05 * peak.amplitude, live, 1.5):
            self.keep_from_s = hump[0].time_s
            self._enter("done", live.time_s)

    def _fell_through(self, hump: list[LiveReading], top: int) -> bool:
        """Whether the swing was quicker before its peak than after it."""
        peak, flanks = hump[top], []
        for side in (hump[top::-1], hump[top:]):
            speeds = []
            for live in side:
                if live.amplitude < _FLANK[0] * peak.amplitude:
                    break
                if live.swing_rpm and live.amplitude < _FLANK[1] * peak.amplitude:
                    speeds.append(live.swing_rpm)
            flanks.append(speeds)
        higher_mode = self._resonance_rpm and (peak.swing_rpm or 0) > 1.3 * self._resonance_rpm
        if higher_mode or min(map(len, flanks)) < 5:
            return False
        return median(flanks[0]) > 1.05 * median(flanks[1])
