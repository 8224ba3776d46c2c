"""Bring an unknown motor up to the stand's top speed and hold it there. Decides only; does no I/O."""

from collections import deque
from collections.abc import Callable

import numpy as np

# The speed has settled when it moves by less than this share of the top speed in so long.
SETTLE_S, _SETTLED = 4.0, 0.012

# With no tachometer the demand is a share of the duty, and it rises a step at a time.
_STEP, _STEP_S = 0.01, 0.4
# Ringing can hide a rotor that has passed the resonance. It fades before so many slow steps.
_STEP_AT_RESONANCE_S, _STEPS_AT_RESONANCE = 1.5, 12
_NEW_HIGH = 1.005
# A heavy rotor goes on gaining speed for about this long after a step.
_LAG_S, _TREND_S = 8.0, 2.0
# Behind one MOSFET the speed grows as the square of the duty, and friction adds to that.
_STEEPEST_POWER = 2.5


class Climb:
    """With a tachometer the stand owns the ramp, so the demand is the top speed from the start."""

    def __init__(self, top_rpm: float, first_rpm: float, now_s: float) -> None:
        self.demand_rpm, self._top_rpm = first_rpm, top_rpm
        self.rpm: float | None = None
        self.fastest_rpm = 0.0
        self._speeds: deque[tuple[float, float]] = deque()
        self._now_s = self._changed_s = self._seen_s = now_s

    def see(self, time_s: float, rpm: float | None) -> None:
        before_rpm = self.demand_rpm
        self._now_s, self.rpm = time_s, rpm
        if rpm:
            self._speeds.append((time_s, rpm))
            self._seen_s = time_s
        while self._speeds and self._speeds[0][0] < time_s - SETTLE_S:
            self._speeds.popleft()
        self._steer()
        if self.demand_rpm != before_rpm:
            self._changed_s = time_s

    @property
    def settled_rpm(self) -> float | None:
        """Once neither the demand nor the speed has moved for a while."""
        if not self._followed(SETTLE_S) or self._held_s < SETTLE_S:
            return None
        slow, usual, fast = np.percentile([rpm for _, rpm in self._speeds], [10, 50, 90]).tolist()
        return float(usual) if fast - slow < _SETTLED * self._top_rpm else None

    @property
    def unseen_s(self) -> float:
        """For how long the speed has not shown."""
        return self._now_s - self._seen_s

    @property
    def _held_s(self) -> float:
        return self._now_s - self._changed_s

    def _steer(self) -> None:
        """Change the demand, if the stand cannot regulate."""

    def _followed(self, for_s: float) -> bool:
        """Whether the speed has shown for most of this time, and does now."""
        times_s = [time_s for time_s, _ in self._speeds if time_s >= self._now_s - for_s]
        edges_s = [self._now_s - for_s, *times_s]
        return bool(self.rpm) and float(np.diff(edges_s).max()) < for_s / 4


class TacholessClimb(Climb):
    """With no tachometer the vibration gives the speed, and only a rising speed earns more duty."""

    def __init__(
        self, top_rpm: float, first_rpm: float, now_s: float, rings: Callable[[float], bool]
    ) -> None:
        super().__init__(top_rpm, first_rpm, now_s)
        self._rings, self._step_rpm = rings, _STEP * top_rpm
        self._earned_rpm, self._most_rpm = first_rpm, top_rpm

    @property
    def settled_rpm(self) -> float | None:
        """A line that more duty does not move is not the rotor's."""
        earned = self._earned_rpm > self.demand_rpm or self.demand_rpm >= self._most_rpm
        return super().settled_rpm if earned else None

    @property
    def unseen_s(self) -> float:
        spent = self._earned_rpm <= self.demand_rpm < self._most_rpm
        return max(super().unseen_s, self._held_s * spent)

    def _steer(self) -> None:
        if not (self.rpm and self._followed(_TREND_S)):
            return
        rpm, ringing = self.rpm, self._rings(self.rpm)
        times_s, speeds = np.array([s for s in self._speeds if s[0] > self._now_s - _TREND_S]).T
        heading_rpm = rpm + _LAG_S * max(np.polyfit(times_s, speeds, 1)[0], 0)
        if (least_rpm := float(speeds.min())) > _NEW_HIGH * self.fastest_rpm:
            self.fastest_rpm = least_rpm
            self._earned_rpm = self.demand_rpm + _STEPS_AT_RESONANCE * self._step_rpm
        if self._held_s < (_STEP_AT_RESONANCE_S if ringing else _STEP_S):
            return
        next_rpm = min(self.demand_rpm + self._step_rpm, self._earned_rpm, self._most_rpm)
        if rpm > self._top_rpm:
            if heading_rpm > rpm or self._held_s > _TREND_S:
                self._most_rpm = max(self.demand_rpm - self._step_rpm, self._step_rpm)
                self.demand_rpm = self._most_rpm
        elif heading_rpm * (next_rpm / self.demand_rpm) ** _STEEPEST_POWER < self._top_rpm:
            self.demand_rpm = next_rpm
