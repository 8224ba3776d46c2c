"""A run at steady speed: spin up, wait until the speed has settled, and record."""

import math
from collections import deque

import numpy as np

from analysis import InputError
from rig.errors import DriveError, StandError
from rig.protocol import Greeting
from rig.run import diagnosis
from rig.run.controller import LONGEST_SPIN_UP_S, RunController, RunPlan
from rig.run.meter import INDEPENDENT_S, LiveReading

_RECORD_S = 4.0
_FEWEST_TURNS = 12
# A shorter record could not tell a machine that runs 6 rpm away from the rotor itself.
_SHORTEST_ENOUGH_S = 10.0
_SLOWEST_RPM = 60.0
_SETTLE_READINGS = 25
# Runs are compared as if at one speed, and the force grows with its square.
_NEAR, _CALM = 0.004, 0.004
# A rough drive never gets that close. The analysis compares the speeds that the runs did have.
_PATIENCE_S, _ROUGHLY_NEAR, _ROUGHLY_CALM = 30.0, 0.05, 0.02
_LONGEST_S = 90.0


class SteadyRun(RunController):
    def __init__(self, plan: RunPlan, greeting: Greeting) -> None:
        super().__init__(plan, greeting, "spinning up")
        self.demand_rpm = round(plan.steady_rpm or 0)
        self._record_s, self._by_hand = plan.seconds or _RECORD_S, not greeting.drive
        if not greeting.tach:
            raise InputError(
                "A run at steady speed needs a tachometer, and this stand has none. "
                "Leave the speed out to record a coast-down."
            )
        if not _SLOWEST_RPM <= self.demand_rpm <= self.limit_rpm:
            raise InputError(
                f"{self.demand_rpm} rpm is outside the limits of the stand and the rotor. "
                f"Choose a speed from {_SLOWEST_RPM:.0f} to {self.limit_rpm:.0f} rpm."
            )
        self._speeds: deque[float] = deque(maxlen=_SETTLE_READINGS)
        self._settled_rpm = 0.0
        self._plan, self._vectors = plan, list[tuple[complex, ...]]()
        self._arrived_s = 0.0 if self._by_hand else math.inf
        """When the rotor first came near its speed. A heavy one may take minutes."""

    def see(self, live: LiveReading) -> None:
        self._speeds.append(live.tach_rpm or 0.0)
        slow, usual, fast = np.percentile(self._speeds, [10, 50, 90]).tolist()
        if not self._by_hand:
            self.drive_watch.see_regulated(live.time_s, self.demand_rpm, live.tach_rpm)
        if self.stage == "recording":
            self._vectors += [live.vectors] if live.vectors else []
            recorded_s = live.time_s - self._since_s
            needed_s = max(self._needed_s(), 60 * _FEWEST_TURNS / self._settled_rpm)
            self.recording_s, self.progress = (recorded_s, needed_s), recorded_s / needed_s
            if abs(usual / self._settled_rpm - 1) > _ROUGHLY_CALM:
                self._enter("spinning up", live.time_s)
            elif recorded_s >= needed_s:
                self._enter("done", live.time_s)
        elif self.stage == "spinning up":
            self.progress = (live.tach_rpm or 0) / self.demand_rpm
            if fast > (1 - _ROUGHLY_NEAR) * self.demand_rpm:
                self._arrived_s = min(self._arrived_s, live.time_s)
            waited_s = live.time_s - self._arrived_s
            near = _NEAR if waited_s < _PATIENCE_S and not self._by_hand else _ROUGHLY_NEAR
            calm = _CALM if waited_s < _PATIENCE_S else _ROUGHLY_CALM
            full = len(self._speeds) == _SETTLE_READINGS
            if full and abs(usual / self.demand_rpm - 1) < near and fast - slow < calm * usual:
                self.keep_from_s, self._settled_rpm, self._vectors = live.time_s, usual, []
                self._enter("recording", live.time_s)
            elif self.drive_watch.stalled and fast < (1 - _ROUGHLY_NEAR) * self.demand_rpm:
                confirmed = self.witnesses.confirmed
                raise DriveError(
                    diagnosis.fell_short(usual, self.demand_rpm, tach=True, confirmed=confirmed)
                )
            elif (
                waited_s > _LONGEST_S * (5 if self._by_hand else 1)
                or live.time_s > LONGEST_SPIN_UP_S
            ):
                raise StandError(
                    f"The speed did not settle at {self.demand_rpm:.0f} rpm: it lay between "
                    f"{slow:.0f} and {fast:.0f} rpm. Check the drive and the tachometer's mark, or "
                    "choose a speed further from the resonance."
                )

    def _needed_s(self) -> float:
        """Return how long the record must be, by the scatter that it has shown so far."""
        if not (self._plan.enough_percent and self._vectors):
            return self._record_s
        vectors = np.array(self._vectors)
        scale = max(np.abs(vectors.mean(axis=0)).max(), self._plan.usual_amplitude or 0.0)
        enough = self._plan.enough_percent / 100 * scale
        # Half of the variance lies in each of a vector's two parts.
        variance = float(vectors.var(axis=0).max()) / 2
        needed_s = INDEPENDENT_S * variance / enough**2 if enough else math.inf
        return min(max(needed_s, _SHORTEST_ENOUGH_S), self._record_s)
