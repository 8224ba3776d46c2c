"""How much duty a rotor may get. Decides only; does no I/O.

A duty does not set a speed. One MOSFET and a diode give the share v = d² (1 + k) / (d² + k) of the
top speed at the duty d, where k is the load. So a lightly loaded motor runs far faster than its
share of the duty, and a motor with much friction runs slower.

One rule covers them all. The ceiling is the duty that the rotor has been seen to bear, plus what
any motor would need from that speed up to the limit. Before a speed has been seen, the first part
is nothing. A tachometer shows the speed within a turn, so the stand applies the rule, and
firmware/ceiling.c has the same functions. The vibration takes a second, so the host applies it,
with the steepest curve for the second part.

Every duty here is a share of the stand's cap, at which the motor makes the stand's top speed.
"""

import math
from collections import deque
from typing import NamedTuple

# The lightest load allowed for gives 71% of the top speed at 40% of the cap.
_LIGHTEST_LOAD = 0.085
# A low cap uses only the straight foot of the curve. This load is for d in shares of the full duty.
_LIGHTEST_LOAD_OF_FULL = 0.025
MOST_OVER_DEMAND = (1 + _LIGHTEST_LOAD) / (2 * math.sqrt(_LIGHTEST_LOAD))
"""The greatest v / d on the steepest curve."""
# The ceiling aims this far over the limit, or a sluggish motor would never get near it.
_OVER_LIMIT = 1.1
# No sound motor needs more of the full duty than this, to overcome friction at a crawl.
_MOST_FRICTION_DUTY = 0.25

# A speed on the gauge answers to the demand of this long ago: the rotor and the gauge both lag.
_LAG_S = 2.0
# Longer than the gauge's window, so that one burst of noise proves nothing.
_FOLLOWED_S = 1.0
# A line that stands still proves nothing more, since it may be a mode of the frame that rings.
_NEW_HIGH = 1.01
# A line that stays under this share of the fastest shows that the fastest was a jolt or ringing.
_OTHER_LINE = 0.88
# From nothing to the ceiling in five seconds.
_RAMP_PER_S = 0.2


class Motors(NamedTuple):
    """All the motors that make `top_rpm` at the duty `cap`, and what is safe for each of them."""

    top_rpm: float
    cap: float

    def steepest_share(self, rpm: float) -> float:
        """Return the share at which the steepest motor makes this speed."""
        load = max(_LIGHTEST_LOAD, _LIGHTEST_LOAD_OF_FULL / self.cap**2)
        linear = min(rpm / self.top_rpm, 1.0)
        return min(math.sqrt(load * linear / (1 + load - linear)), linear)

    def sluggish_share(self, rpm: float) -> float:
        """Return the share at which the most sluggish motor makes this speed.

        A rotor that needs more has a slipping belt, or a tachometer that reads low.
        """
        linear = rpm / self.top_rpm
        return min(linear + _MOST_FRICTION_DUTY / self.cap * (1 - linear), 1.0)

    def blind_ceiling(self, demand_rpm: float, limit_rpm: float) -> float:
        """Return the ceiling with a tachometer that has not yet given a speed."""
        return min(self.steepest_share(_OVER_LIMIT * limit_rpm), self.sluggish_share(demand_rpm))

    def proven_ceiling(
        self, demand_rpm: float, limit_rpm: float, proven_share: float, proven_rpm: float
    ) -> float:
        """Return the ceiling for a rotor that last gained speed at this share and this speed."""
        spare_share = max(_OVER_LIMIT * limit_rpm - proven_rpm, 0) / self.top_rpm
        return min(proven_share + spare_share, self.sluggish_share(demand_rpm))


class _Moment(NamedTuple):
    time_s: float
    demand_rpm: float
    rotor_rpm: float | None


class DutyCeiling:
    """The ceiling with no tachometer. There a demand is the duty's share, times the top speed."""

    def __init__(self, limit_rpm: float, motors: Motors, safe_demand_rpm: float | None) -> None:
        self._motors = motors
        self._most_rpm = motors.top_rpm * motors.sluggish_share(limit_rpm)
        self._limit_demand_rpm = self._least_demand_rpm(_OVER_LIMIT * limit_rpm)
        self.ceiling_rpm = min(safe_demand_rpm or self._limit_demand_rpm, self._most_rpm)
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
        # Beats make a line waver, so a speed counts once the line has stayed above it.
        least_rpm, highest_rpm = min(filter(None, lately)), max(filter(None, lately))
        if highest_rpm < _OTHER_LINE * self._fastest_rpm:
            # The rotor has to gain speed from here before it proves anything again.
            self._fastest_rpm, self._its_demand_rpm = highest_rpm, 0.0
        if least_rpm > _NEW_HIGH * self._fastest_rpm:
            self._fastest_rpm = least_rpm
            self._its_demand_rpm = min(moment.demand_rpm for moment in self._seen)
        gain_rpm = max(0, rotor_rpm - lately[0]) * _LAG_S / _FOLLOWED_S
        heading_rpm = max(self._fastest_rpm, rotor_rpm) + gain_rpm
        spare_rpm = self._limit_demand_rpm - self._least_demand_rpm(heading_rpm)
        proved_rpm = min(self._its_demand_rpm + spare_rpm, self._most_rpm)
        self.ceiling_rpm = max(self.ceiling_rpm, proved_rpm)

    @property
    def blind_rpm(self) -> int:
        """The ceiling for a rotor of which nothing is known."""
        return int(self._limit_demand_rpm)

    def allow(self, demand_rpm: float) -> None:
        """This rotor has borne this demand in an earlier run."""
        self.ceiling_rpm = min(max(self.ceiling_rpm, demand_rpm), self._most_rpm)

    def toward(self, wanted_rpm: float, demand_rpm: float, elapsed_s: float) -> float:
        """Return the next demand, which falls at once and rises gently."""
        step_rpm = _RAMP_PER_S * self.ceiling_rpm * elapsed_s
        return min(wanted_rpm, demand_rpm + step_rpm, self.ceiling_rpm)

    def _least_demand_rpm(self, rpm: float) -> float:
        return self._motors.top_rpm * self._motors.steepest_share(rpm)
