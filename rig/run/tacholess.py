"""A driven coast-down with no tachometer. Decides only; does no I/O.

The stand then only sets a duty, and a demand is that duty's share times the top speed. The host
owns the ramp, under the ceiling of duty_ceiling.py, and the vibration is its only sight of the rotor.

A balanced rotor shows nothing. It gets the ramp of an earlier run, second by second, since the same
duty for the same time gives the same speed. With no earlier run it is held back, with a warning.
"""

import math

import numpy as np

from analysis import Notice
from analysis.signals.recording import SPEED_UNKNOWN
from rig.protocol import Greeting
from rig.run import diagnosis
from rig.run.coast_down import CoastDown
from rig.run.controller import RunPlan
from rig.run.duty_ceiling import MOST_OVER_DEMAND, DutyCeiling, Motors
from rig.run.meter import LiveReading
from rig.run.vibration_speed import REST_S, VibrationSpeed
from rig.run.witnesses import OVERSPEED

_FIRST_RPM = 150.0
_SEARCH_GROWTH_PER_S = 1.18
# Drag keeps a linear motor under its demand, so it is asked for this many times the resonance.
_PLANNED_RATIO = 1.7
# The rotor is fast enough at this many times the resonance, or at this share of its limit.
_READY_RATIO, _READY_SHARE = 1.35, 0.92
# If it is not after this long, its demand grows by this much a second.
_SPIN_UP_S, _TRIM_UP_PER_S = REST_S + 10.0, 1.05
# A heavy rotor under the first ceiling may need this long to become fast enough to show.
_UNSEEN_S = 40.0
# A run's last demand is safe for a later one, even without its ramp, if the run took no longer than
# the first of these, and if gaining speed for the second would have kept the rotor near its limit.
_SHORT_RUN_S, _GAINING_S = 25.0, 4.0
# A rotor that shows nothing is taken to coast for this long, or for so many times its usual time.
_SILENT_COAST_S, _OVER_USUAL = 40.0, 1.2
# A line that falls by this share is a rotor that still coasts.
_SLOWER = 0.98
# The jolt of a release has reached the gauge by then.
_JOLT_S = 1.2
# A resonance rises this many times over the driven amplitude, and over the jolt.
_OVER_DRIVEN, _OVER_JOLT = 3.0, 1.5
# After so many times the time to the peak, any rotor is well below the resonance.
_PEAK_TIMES = 2.5
# No coast is shorter than this share of the earlier ones.
_SHORTEST_COAST = 0.6


class TacholessCoastDown(CoastDown):
    # Longer than the gauge's window, which is the only sight of the speed.
    _hold_s = 1.5

    def __init__(self, plan: RunPlan, greeting: Greeting) -> None:
        super().__init__(plan, greeting)
        self._plan, self._speed = plan, VibrationSpeed(self.limit_rpm)
        motors = Motors(greeting.max_rpm, greeting.duty_cap)
        self._ceiling = DutyCeiling(self.limit_rpm, motors, plan.safe_demand_rpm)
        self.demand_rpm, self._first_rpm = 0.0, min(_FIRST_RPM, self._ceiling.ceiling_rpm)
        self._ramp_rpm = [self._first_rpm] * math.ceil(REST_S)
        self._earlier_ramp_rpm = [int(rpm) for rpm in (plan.safe_ramp_rpm or "").split()]
        self._proved = plan.safe_demand_rpm not in (None, self._ceiling.blind_rpm) or bool(
            plan.safe_ramp_rpm
        )
        self._last_s = self._least_peak = 0.0
        self._slowest_rpm = self._slowed_s = 0.0

    def see(self, live: LiveReading) -> None:
        if self.stage in ("searching", "spinning up"):
            self._speed.see(live, self.resonance_rpm, self._since_s)
            if self._speed.at_limit:
                # The drive cannot brake, and the rotor has all the speed that it may have.
                self._arrive(live)
        elif self.stage == "coasting" and live.time_s - self._since_s < _JOLT_S:
            # The gauge is late, so only now does it show how fast the rotor had become.
            self._speed.see(live, self.resonance_rpm, 0.0, driven=False)
        super().see(live)
        self._last_s = live.time_s

    @property
    def _enough_rpm(self) -> float:
        return min(self._planned_rpm(_READY_RATIO), _READY_SHARE * self.limit_rpm)

    def _drive(self, live: LiveReading) -> bool:
        rpm, ceiling, earlier_rpm = self._speed.rpm, self._ceiling, self._earlier_ramp_rpm
        if live.time_s < REST_S:
            # The motor waits until the gauge has seen what the floor alone does.
            return False
        self.demand_rpm = self.demand_rpm or self._first_rpm
        ceiling.see(live.time_s, self.demand_rpm, rpm)
        ready = (rpm or 0) > self._enough_rpm
        if not ready and earlier_rpm and (not rpm or live.time_s < len(earlier_rpm) - 1):
            borne_rpm = float(np.interp(live.time_s, range(len(earlier_rpm)), earlier_rpm))
            ceiling.allow(borne_rpm)
            self.demand_rpm = min(borne_rpm, ceiling.ceiling_rpm)
            if live.time_s >= len(earlier_rpm) - 1:
                self._arrive(live)
        elif not ready:
            elapsed_s = live.time_s - self._last_s
            self.demand_rpm = ceiling.toward(self._wanted_rpm(live), self.demand_rpm, elapsed_s)
            ready = not rpm and self._has_waited(live)
        if live.time_s >= len(self._ramp_rpm):
            self._ramp_rpm.append(self.demand_rpm)
        self.drive_watch.see(live.time_s, self.demand_rpm, rpm)
        return ready

    def _wanted_rpm(self, live: LiveReading) -> float:
        elapsed_s = live.time_s - self._last_s
        if not self.resonance_rpm:
            return float(self.demand_rpm * _SEARCH_GROWTH_PER_S**elapsed_s)
        too_slow = self._speed.rpm and live.time_s - self._since_s > _SPIN_UP_S
        trimmed_rpm = self.demand_rpm * _TRIM_UP_PER_S ** (elapsed_s if too_slow else 0)
        return float(max(self._planned_rpm(_PLANNED_RATIO), trimmed_rpm))

    def _has_waited(self, live: LiveReading) -> bool:
        """Return whether a rotor that does not show has had all that it may get."""
        wait_s = (
            _SPIN_UP_S if self._proved or self._speed.fastest_rpm > self._enough_rpm else _UNSEEN_S
        )
        rising = not self.resonance_rpm and self.demand_rpm < self._ceiling.ceiling_rpm
        return live.time_s - self._since_s > wait_s and not (
            rising or self._speed.hidden_by_ringing
        )

    def _could_excite(self, peak: LiveReading, line_rpm: float) -> bool:
        return MOST_OVER_DEMAND * self.demand_rpm >= line_rpm

    def _stalled(self, live: LiveReading) -> bool:
        # Until then the demand is still being raised.
        stalled = live.time_s - self._since_s > 3 * _SPIN_UP_S and self.drive_watch.stalled
        return stalled or live.time_s - self._speed.fastest_s > _UNSEEN_S + 2 * _SPIN_UP_S

    def _shortfall(self, live: LiveReading) -> tuple[float, str]:
        rpm = self._speed.rpm or self._speed.fastest_rpm
        return rpm, diagnosis.fell_short(rpm, self._enough_rpm, tach=False, confirmed=False)

    def _arrive(self, live: LiveReading) -> None:
        if self._speed.fastest_rpm > self._enough_rpm:
            self.parameters = self._what_was_borne(live)
        elif not self._proved:
            message = (
                "The vibration did not show the rotor's speed, so the drive was held back and the "
                "rotor may not have passed the resonance. Make a run with a trial weight first. "
                "If this was one, or the rotor stayed slow, fit a tachometer."
            )
            self.warnings.append(Notice(SPEED_UNKNOWN, message))
        self._let_go(live)

    def _what_was_borne(self, live: LiveReading) -> dict[str, float | str]:
        share = _READY_SHARE if self._speed.at_limit else 1
        heading_rpm = self._speed.fastest_rpm + _GAINING_S * self._speed.gain_rpm_s
        settled = live.time_s < _SHORT_RUN_S and heading_rpm < OVERSPEED * self.limit_rpm
        return {
            "safe_demand_rpm": int(share * self.demand_rpm) if settled else self._ceiling.blind_rpm,
            "safe_ramp_rpm": " ".join(str(max(1, int(share * rpm))) for rpm in self._ramp_rpm),
            "limit_rpm": self.limit_rpm,
        }

    def _let_go(self, live: LiveReading) -> None:
        self._least_peak = _OVER_DRIVEN * self._speed.greatest_amplitude(_JOLT_S)
        self._slowest_rpm, self._slowed_s = self._speed.rpm or 0.0, live.time_s
        super()._let_go(live)

    def _has_coasted(self, live: LiveReading) -> bool:
        elapsed_s, peak, usual_s = live.time_s - self._since_s, self._peak, self._plan.coast_s
        if elapsed_s < _JOLT_S:
            self._least_peak = max(self._least_peak, _OVER_JOLT * live.amplitude)
        if peak and peak.amplitude > self._least_peak:
            # Ringing may hide the slow rotor's line for good.
            late = elapsed_s > _PEAK_TIMES * (peak.time_s - self._since_s)
            slow = late or (live.swing_rpm or 0) < self._end_rpm
            # A faint line flickers out of the noise on its way up; only a fall is the far side.
            fallen = live.amplitude < peak.amplitude / 2
            return slow and fallen and elapsed_s > _SHORTEST_COAST * (usual_s or 0)
        # A heavy rotor coasts for minutes, and a balanced one is silent at every speed.
        line_rpm = live.swing_rpm or 0.0
        if _SLOWER**4 * self._slowest_rpm < line_rpm < _SLOWER * self._slowest_rpm:
            self._slowest_rpm, self._slowed_s = line_rpm, live.time_s
        if usual_s:
            return elapsed_s > _OVER_USUAL * usual_s
        return live.time_s - self._slowed_s > _SILENT_COAST_S
