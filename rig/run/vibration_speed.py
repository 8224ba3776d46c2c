"""A driven rotor's speed from the vibration alone. Decides only; does no I/O.

The strongest line is not always the rotor's. The floor and the rotor itself set the frame ringing
at its resonance. That must never pass for a slow rotor, or the drive would be turned up and up.
"""

import math
from collections import deque

from rig.errors import DriveError
from rig.run.meter import LiveReading
from rig.run.witnesses import OVERSPEED, OVERSPEED_READINGS

# Before the resonance is known, a line is the rotor's if it is this many times as strong as
# anything in the first moments, when only the floor moved the frame.
_OVER_REST, REST_S = 4.0, 1.6
# Away from a known resonance, this many times is enough.
_OVER_NOISE = 2.0
# The floor never rings the frame this many times as hard as in those moments.
_OVER_FLOOR = 12.0
# Under this share of the resonance a rotor shakes the frame too little to be followed.
_FAINT_RATIO = 0.5
# The frame rings within this share of its resonance.
_RINGING = 0.12
# A rotor held there keeps its amplitude to this share for so long. Ringing comes and goes.
_STEADY, _STEADY_S = 0.8, 4.0
_GAIN_S = 1.2


class VibrationSpeed:
    def __init__(self, limit_rpm: float) -> None:
        self._limit_rpm = limit_rpm
        self.rpm: float | None = None
        self.fastest_rpm = self._at_rest = 0.0
        self._first_rpm: float | None = None
        self._first_line_rpm: float | None = None
        self._too_fast = self._at_limit = 0
        self._recent: deque[LiveReading] = deque()
        self._resonance_rpm: float | None = None
        self._steady = self._stuck = False
        """Whether the amplitude is steady, and whether the rotor has hung at the resonance."""

    @property
    def at_limit(self) -> bool:
        return self._at_limit >= OVERSPEED_READINGS and not self._too_fast

    @property
    def has_gained(self) -> bool:
        """Whether the rotor has been seen to answer its drive."""
        return self.fastest_rpm > (1 + _RINGING) * (self._first_rpm or 0)

    @property
    def hidden_by_ringing(self) -> bool:
        """Whether the rotor has just passed the resonance, and will show again."""
        live = self._recent[-1]
        return self._rings(live) and live.amplitude > _OVER_FLOOR * self._at_rest

    @property
    def gain_rpm_s(self) -> float:
        """How fast the rotor has gained speed in the last second or so, or inf if that is unknown."""
        now = self._recent[-1]
        before = next(live for live in self._recent if live.time_s >= now.time_s - _GAIN_S)
        if not (self.rpm and before.swing_rpm and before is not now):
            return math.inf
        return (self.rpm - before.swing_rpm) / (now.time_s - before.time_s)

    def greatest_amplitude(self, within_s: float) -> float:
        since_s = self._recent[-1].time_s - within_s
        return max(live.amplitude for live in self._recent if live.time_s > since_s)

    def see(self, live: LiveReading, resonance_rpm: float | None, since_s: float) -> None:
        """Raises DriveError over the limit. `since_s` is when the run's present stage began."""
        self._resonance_rpm = resonance_rpm
        self._recent.append(live)
        while self._recent[0].time_s < live.time_s - _STEADY_S:
            self._recent.popleft()
        sizes = [seen.amplitude if seen.swing_rpm else 0.0 for seen in self._recent]
        self._steady = live.time_s - since_s > _STEADY_S and min(sizes) > _STEADY * max(sizes)
        if live.time_s < REST_S:
            self._at_rest = max(self._at_rest, live.amplitude)
        self.rpm = live.swing_rpm if self._is_the_rotor(live) else None
        self._first_rpm = self._first_rpm or self.rpm
        self.fastest_rpm = max(self.fastest_rpm, self.rpm or 0)
        self._at_limit = self._at_limit + 1 if (self.rpm or 0) > self._limit_rpm else 0
        self._trip_if_too_fast(live.swing_rpm or 0.0)

    def _rings(self, live: LiveReading) -> bool:
        resonance_rpm = self._resonance_rpm or 0.0
        return abs((live.swing_rpm or 0) - resonance_rpm) < _RINGING * resonance_rpm

    def _is_the_rotor(self, live: LiveReading) -> bool:
        if not live.swing_rpm:
            return False
        if not self._resonance_rpm:
            return live.amplitude > _OVER_REST * self._at_rest
        if self._rings(live):
            self._stuck |= self._steady
            return self._stuck
        clear = live.amplitude > _OVER_NOISE * self._at_rest
        return clear and live.swing_rpm > _FAINT_RATIO * self._resonance_rpm

    def _trip_if_too_fast(self, line_rpm: float) -> None:
        if self._first_line_rpm is None:
            self._first_line_rpm = line_rpm
        # A drive that runs away at once leaves no quiet moment to compare with. Hum and other
        # machines are as steady as a rotor, but they were there from the start.
        new = abs(line_rpm - self._first_line_rpm) > _RINGING * line_rpm
        believed = bool(self.rpm) or (new and self._steady)
        over = believed and line_rpm > OVERSPEED * self._limit_rpm
        self._too_fast = self._too_fast + 1 if over else 0
        if self._too_fast >= OVERSPEED_READINGS:
            raise DriveError(
                f"The motor was cut: the frame shook at {line_rpm:.0f} rpm, over the limit of "
                f"{self._limit_rpm:.0f}. Measure the duty cap again in the first run, or fit a "
                "tachometer."
            )
