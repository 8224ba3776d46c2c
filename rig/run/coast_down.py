"""When to speed up, let go and finish in one coast-down. Decides only; does no I/O.

The host only names a speed, and the stand's regulator ramps up to it. While the resonance is not
known, that speed is the limit. tacholess.py has the same stages for a stand that cannot regulate.
"""

from analysis import InputError, Notice
from rig.errors import DriveError
from rig.protocol import Greeting
from rig.run import diagnosis
from rig.run.controller import LONGEST_SPIN_UP_S, RunController, RunPlan
from rig.run.meter import LiveReading

# These four are multiples of the resonance.
_RELEASE_RATIO = 1.4
_LEAST_RATIO = 1.2
# A rotor that is let go below this shows no whole peak.
_USELESS_RATIO = 1.1
_END_RATIO = 0.6
# Far from the resonance a record adds little, so a coast that has lasted this long ends sooner.
_LONG_COAST_S, _EARLY_END_RATIO = 8.0, 0.78
# With no resonance, the coast ends at this share of the limit.
_END_SHARE = 0.15
# The resonance is passed when the amplitude is under this share of its peak, and the rotor is
# this many times as fast.
_FADED, _PASSED = 0.4, 1.15
# The amplitude peaks late, so the rotor's speed then lies within this share of the peak's line.
_EXCITED = 0.3
# A regulator may overshoot a little, so it is asked for no more than this share of the limit.
_UNDER_LIMIT = 0.99
# This share of the demand is near enough.
_NEAR = 0.95
# A frame that has just been rung needs this long to show that it fades, and the rotor's own line.
_LONG_HOLD_S = 6.0
_END_HOLD_S, _LONGEST_COAST_S = 0.5, 600.0


class CoastDown(RunController):
    _hold_s = 0.5
    """The rotor must be fast enough for this long, so that one misread speed does not let it go."""

    def __init__(self, plan: RunPlan, greeting: Greeting) -> None:
        super().__init__(plan, greeting, "spinning up" if plan.resonance_rpm else "searching")
        self.resonance_rpm = plan.resonance_rpm
        if plan.resonance_rpm and self.limit_rpm < _LEAST_RATIO * plan.resonance_rpm:
            raise InputError(
                f"The speed limit of {self.limit_rpm:.0f} rpm is too near the resonance at "
                f"{plan.resonance_rpm:.0f} rpm: a run needs {_LEAST_RATIO * plan.resonance_rpm:.0f}"
                " rpm. Soften the frame's spring, or raise the limit if the rotor allows it."
            )
        self._peak: LiveReading | None = None
        self.demand_rpm = self._release_rpm

    def see(self, live: LiveReading) -> None:
        if live.swing_rpm and (self._peak is None or live.amplitude > self._peak.amplitude):
            self._peak = live
        self.progress = self._progress(live.tach_rpm) if live.tach_rpm else None
        if self.stage == "coasting":
            over = self._held(self._has_coasted(live), live, _END_HOLD_S)
            if over or live.time_s - self._since_s > _LONGEST_COAST_S:
                self._enter("done", live.time_s)
        elif self.stage != "done":
            if self.stage == "searching" and (found_rpm := self._passed_resonance_rpm(live)):
                self.resonance_rpm = found_rpm
                self._enter("spinning up", live.time_s)
            ready = self._drive(live)
            if self.released_s is not None:
                return
            sure = self.resonance_rpm and self.witnesses.satisfied
            if self._held(ready, live, self._hold_s if sure else _LONG_HOLD_S):
                self._arrive(live)
            elif (self._stalled(live) and not ready) or live.time_s > LONGEST_SPIN_UP_S:
                self._fall_short(live)

    def _progress(self, rpm: float) -> float:
        if self.stage != "coasting":
            return rpm / self._release_rpm
        end_rpm = self._end_rpm * (_EARLY_END_RATIO / _END_RATIO if self.resonance_rpm else 1)
        return (self._release_rpm - rpm) / (self._release_rpm - end_rpm)

    def _planned_rpm(self, ratio: float) -> float:
        return (
            min(ratio * self.resonance_rpm, self.limit_rpm)
            if self.resonance_rpm
            else self.limit_rpm
        )

    @property
    def _release_rpm(self) -> float:
        return min(self._planned_rpm(_RELEASE_RATIO), _UNDER_LIMIT * self.limit_rpm)

    @property
    def _end_rpm(self) -> float:
        return (
            _END_RATIO * self.resonance_rpm if self.resonance_rpm else _END_SHARE * self.limit_rpm
        )

    def _passed_resonance_rpm(self, live: LiveReading) -> float | None:
        peak = self._peak
        if not (peak and peak.swing_rpm and live.amplitude < _FADED * peak.amplitude):
            return None
        # A knock on the frame also rings and fades, but not at the rotor's speed.
        if not self._could_excite(peak, peak.swing_rpm):
            self._peak = None
        elif (live.rpm or self.demand_rpm) > _PASSED * peak.swing_rpm:
            return peak.swing_rpm
        return None

    def _fall_short(self, live: LiveReading) -> None:
        rpm, message = self._shortfall(live)
        if not self.resonance_rpm or rpm < _USELESS_RATIO * self.resonance_rpm:
            raise DriveError(message)
        self.warnings.append(Notice("drive-weak", message, figures={"reached_rpm": rpm}))
        self._let_go(live)

    def _let_go(self, live: LiveReading) -> None:
        self.released_s, self._peak = live.time_s, None
        self._enter("coasting", live.time_s)

    # A stand with no tachometer has its own version of each method below.

    def _drive(self, live: LiveReading) -> bool:
        """Set the demand, and return whether the rotor is fast enough to be let go."""
        self.demand_rpm = self._release_rpm
        self.drive_watch.see_regulated(live.time_s, self.demand_rpm, live.tach_rpm)
        return (live.tach_rpm or 0) > _NEAR * self.demand_rpm

    def _could_excite(self, peak: LiveReading, line_rpm: float) -> bool:
        return abs((peak.window_rpm or 0) / line_rpm - 1) < _EXCITED

    def _stalled(self, live: LiveReading) -> bool:
        return self.drive_watch.stalled

    def _shortfall(self, live: LiveReading) -> tuple[float, str]:
        """Return the speed that was reached, and what to say about it."""
        rpm, confirmed = live.tach_rpm or 0.0, self.witnesses.confirmed
        return rpm, diagnosis.fell_short(rpm, self.demand_rpm, tach=True, confirmed=confirmed)

    def _arrive(self, live: LiveReading) -> None:
        self._let_go(live)

    def _has_coasted(self, live: LiveReading) -> bool:
        if self.resonance_rpm and live.time_s - self._since_s > _LONG_COAST_S:
            return (live.tach_rpm or 0) < _EARLY_END_RATIO * self.resonance_rpm
        return (live.tach_rpm or 0) < self._end_rpm
