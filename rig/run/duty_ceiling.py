"""How much duty a stand with no tachometer may get. Decides only; does no I/O.

There a demand is only a share of the full duty, and a lightly loaded motor runs far faster than
that share of its top speed. So the demand stays under a ceiling at which even the steepest motor
keeps to the limit, and only a speed that the frame's vibration has shown raises that ceiling.
"""

import math
from collections import deque
from typing import NamedTuple

# One MOSFET and a diode give the share v = d² (1 + k) / (d² + k) of full speed at the duty d.
# This k is the lightest load allowed for: 71% of full speed at 40% duty.
_STEEPEST_LOAD = 0.085
MOST_OVER_DEMAND = (1 + _STEEPEST_LOAD) / (2 * math.sqrt(_STEEPEST_LOAD))
"""The greatest v / d on that curve."""
# The ceiling aims this far over the limit, or a sluggish motor would never get near it.
_CEILING_RATIO = 1.1
# A speed on the gauge answers to the demand of this long ago: the rotor and the gauge both lag.
_LAG_S = 2.0
# Longer than the gauge's window, so that one burst of noise proves nothing.
_FOLLOWED_S = 1.0
# A line that stands still proves nothing more, since it may be a mode of the frame that rings.
_NEW_HIGH = 1.01
# From nothing to the ceiling in five seconds.
_RAMP_PER_S = 0.2


class _Moment(NamedTuple):
    time_s: float
    demand_rpm: float
    rotor_rpm: float | None


class DutyCeiling:
    def __init__(self, limit_rpm: float, top_rpm: float, safe_demand_rpm: float | None) -> None:
        self._top_rpm = top_rpm
        self._limit_demand_rpm = self._least_demand_rpm(_CEILING_RATIO * limit_rpm)
        self.ceiling_rpm = min(safe_demand_rpm or self._limit_demand_rpm, top_rpm)
        self._seen: deque[_Moment] = deque()
        self._fastest_rpm = self._its_demand_rpm = 0.0

    def see(self, time_s: float, demand_rpm: float, rotor_rpm: float | None) -> None:
        self._seen.append(_Moment(time_s, demand_rpm, rotor_rpm))
        while self._seen[0].time_s < time_s - _LAG_S:
            self._seen.popleft()
        lately = [m.rotor_rpm for m in self._seen if m.time_s >= time_s - _FOLLOWED_S]
        followed = self._seen[0].time_s <= time_s - _FOLLOWED_S and all(lately)
        if not (rotor_rpm and lately[0] and followed):
            return
        if rotor_rpm > _NEW_HIGH * self._fastest_rpm:
            self._fastest_rpm = rotor_rpm
            self._its_demand_rpm = min(moment.demand_rpm for moment in self._seen)
        heading_rpm = self._fastest_rpm + max(0, rotor_rpm - lately[0]) * _LAG_S / _FOLLOWED_S
        spare_rpm = self._limit_demand_rpm - self._least_demand_rpm(heading_rpm)
        proved_rpm = min(self._its_demand_rpm + spare_rpm, self._top_rpm)
        self.ceiling_rpm = max(self.ceiling_rpm, proved_rpm)

    def toward(self, wanted_rpm: float, demand_rpm: float, elapsed_s: float) -> float:
        """The next demand: down at once, and up gently."""
        step_rpm = _RAMP_PER_S * self.ceiling_rpm * elapsed_s
        return min(wanted_rpm, demand_rpm + step_rpm, self.ceiling_rpm)

    def _least_demand_rpm(self, rpm: float) -> float:
        """The demand at which the steepest motor makes this speed."""
        share = min(rpm / self._top_rpm, 1.0)
        duty = math.sqrt(_STEEPEST_LOAD * share / (1 + _STEEPEST_LOAD - share))
        return self._top_rpm * min(duty, share)
