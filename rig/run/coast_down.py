"""When to speed up, let go and finish in one coast-down. Decides only; does no I/O."""

import math
from collections import deque

from analysis import InputError, Notice
from analysis.signals.recording import SPEED_UNKNOWN
from rig.errors import WEAK_DRIVE, DriveError
from rig.protocol import Greeting
from rig.run.controller import OVERSPEED, OVERSPEED_READINGS, RunController, RunPlan
from rig.run.duty_ceiling import MOST_OVER_DEMAND, DutyCeiling
from rig.run.meter import LiveReading

_FIRST_RPM = 150.0
_SEARCH_GROWTH_PER_S = 1.18
_RELEASE_RATIO = 1.5
# With no tachometer, drag keeps a linear motor under its demand, so ask for more.
_TACHOLESS_RELEASE_RATIO = 1.7
# There the rotor is fast enough at this many times the resonance, or at this share of its limit.
_TACHOLESS_READY_RATIO, _TACHOLESS_READY_SHARE = 1.35, 0.92
# Until then its demand grows by this much a second.
_TRIM_UP_PER_S = 1.05
# Before the resonance is known, a line is the rotor's if it is this many times as strong as
# anything in the first moments, when only the floor moved the frame.
_OVER_REST, _REST_S = 4.0, 1.6
# Away from a known resonance, this many times is enough.
_OVER_NOISE = 2.0
# The floor never rings the frame this many times as hard as in those moments.
_OVER_FLOOR = 12.0
# Under this share of the resonance a rotor shakes the frame too little to be followed.
_FAINT_RATIO = 0.5
_LEAST_RATIO = 1.2
# A rotor that is let go below this many times the resonance shows no whole peak.
_USELESS_RATIO = 1.1
_END_RATIO = 0.6
# With a tachometer, this share of the demand is near enough.
_NEAR = 0.95
_HOLD_S = 1.5
_TACHOLESS_SPIN_UP_S = 10.0
_LONGEST_SPIN_UP_S = 60.0
_TACHOLESS_COAST_S = 40.0
_LONGEST_COAST_S = 600.0
# A trembling floor and the jolt of a release ring the frame within this share of its resonance.
_RINGING = 0.12
# A rotor held there keeps its swing to this share for so long. Ringing comes and goes.
_STEADY, _STEADY_S = 0.8, 4.0
# The jolt of a release has reached the gauge by then.
_JOLT_S = 1.2
# A resonance rises this many times over the driven swing, and over the jolt.
_OVER_DRIVEN, _OVER_JOLT = 3.0, 1.5
# After so many times the time to the peak, any rotor is well below the resonance.
_PEAK_TIMES = 2.5
# No coast is shorter than this share of the earlier ones.
_SHORTEST_COAST = 0.6


class CoastDown(RunController):
    def __init__(self, plan: RunPlan, greeting: Greeting) -> None:
        super().__init__(plan, greeting, "searching")
        self._plan, self._tach = plan, greeting.tach
        self.resonance_rpm = plan.resonance_rpm
        if plan.resonance_rpm and self.limit_rpm < _LEAST_RATIO * plan.resonance_rpm:
            raise InputError(
                f"The speed limit of {self.limit_rpm:.0f} rpm is too near the resonance at "
                f"{plan.resonance_rpm:.0f} rpm: a run needs {_LEAST_RATIO * plan.resonance_rpm:.0f}"
                " rpm. Soften the frame's spring, or raise the limit if the rotor allows it."
            )
        self._ceiling = DutyCeiling(self.limit_rpm, greeting.max_rpm, plan.safe_demand_rpm)
        self.demand_rpm = self._wanted_rpm = min(_FIRST_RPM, self._ceiling_rpm)
        self._rotor_rpm: float | None = None
        self._at_rest = self._fastest_rpm = 0.0
        self._first_line_rpm: float | None = None
        self._too_fast = self._at_limit = 0
        self._last_s = 0.0
        self._peak: LiveReading | None = None
        self._recent: deque[LiveReading] = deque()
        self._stuck = False
        """Whether the rotor has been seen to hang at the resonance."""
        self._least_peak = 0.0
        if plan.resonance_rpm:
            self._aim_above(plan.resonance_rpm, 0.0)

    def see(self, live: LiveReading) -> None:
        if live.swing_rpm and (self._peak is None or live.amplitude > self._peak.amplitude):
            self._peak = live
        self._recent.append(live)
        while self._recent[0].time_s < live.time_s - _STEADY_S:
            self._recent.popleft()
        if self.stage in ("searching", "spinning up"):
            self._follow(live)
        if self.stage == "searching":
            self._search(live)
        elif self.stage == "spinning up":
            self._spin_up(live)
        elif self.stage == "coasting":
            self._coast(live)
        self._last_s = live.time_s

    @property
    def _ceiling_rpm(self) -> float:
        return self.limit_rpm if self._tach else self._ceiling.ceiling_rpm

    def _follow(self, live: LiveReading) -> None:
        """Find the rotor's speed, and hold it against the limit and the demand."""
        if self._tach:
            self._rotor_rpm = rpm = live.tach_rpm
            short = rpm if rpm and rpm < self.demand_rpm else None
            self.drive_watch.see(live.time_s, self.demand_rpm, short)
            return
        if live.time_s < _REST_S:
            self._at_rest = max(self._at_rest, live.amplitude)
        self._rotor_rpm = rpm = live.swing_rpm if self._is_the_rotor(live) else None
        self._fastest_rpm = max(self._fastest_rpm, rpm or 0)
        self._ceiling.see(live.time_s, self.demand_rpm, rpm)
        self.drive_watch.see(live.time_s, self.demand_rpm, rpm)
        self._trip_if_too_fast(live)
        self._at_limit = self._at_limit + 1 if (rpm or 0) > self.limit_rpm else 0
        if self._at_limit >= OVERSPEED_READINGS and not self._too_fast:
            # The drive cannot brake, and the rotor has all the speed that it may have.
            self._arrive(live)

    def _trip_if_too_fast(self, live: LiveReading) -> None:
        rpm = live.swing_rpm or 0.0
        if self._first_line_rpm is None:
            self._first_line_rpm = rpm
        # A drive that runs away at once leaves no quiet moment to compare with. Hum and other
        # machines are as steady as a rotor, but they were there from the start.
        new = abs(rpm - self._first_line_rpm) > _RINGING * rpm
        believed = bool(self._rotor_rpm) or (new and self._swing_is_steady())
        over = believed and rpm > OVERSPEED * self.limit_rpm
        self._too_fast = self._too_fast + 1 if over else 0
        if self._too_fast >= OVERSPEED_READINGS:
            raise DriveError(
                f"The frame shakes at {rpm:.0f} rpm, over the limit of {self.limit_rpm:.0f}. "
                "Lower DUTY_CAP_PERCENT in the firmware, or fit a tachometer."
            )

    def _ask_for(self, wanted_rpm: float, live: LiveReading) -> None:
        elapsed_s = live.time_s - self._last_s
        if self._tach:
            wanted_rpm = self.demand_rpm = min(wanted_rpm, self.limit_rpm)
        else:
            self.demand_rpm = self._ceiling.toward(wanted_rpm, self.demand_rpm, elapsed_s)
        self._wanted_rpm = wanted_rpm

    def _aim_above(self, resonance_rpm: float, now_s: float) -> None:
        ratio = _RELEASE_RATIO if self._tach else _TACHOLESS_RELEASE_RATIO
        self.resonance_rpm = resonance_rpm
        self._wanted_rpm = min(ratio * resonance_rpm, self.limit_rpm)
        if self._tach:
            self.demand_rpm = self._wanted_rpm
        self._enter("spinning up", now_s)

    def _let_go(self, live: LiveReading) -> None:
        driven = [s.amplitude for s in self._recent if s.time_s > live.time_s - _JOLT_S]
        self.released_s, self._peak = live.time_s, None
        self._least_peak = _OVER_DRIVEN * max(driven)
        self._enter("coasting", live.time_s)

    def _search(self, live: LiveReading) -> None:
        peak = self._peak
        if peak and peak.swing_rpm and live.amplitude < 0.4 * peak.amplitude:
            # A knock on the frame also rings and fades, but not at the rotor's speed.
            excited = abs((peak.tach_rpm or peak.swing_rpm) / peak.swing_rpm - 1) < 0.25
            fastest_rpm = self.demand_rpm * (1 if self._tach else MOST_OVER_DEMAND)
            if not excited or fastest_rpm < peak.swing_rpm:
                self._peak = None
            elif (live.rpm or self.demand_rpm) > 1.15 * peak.swing_rpm:
                self._aim_above(peak.swing_rpm, live.time_s)
                return
        following = not self._tach or (live.tach_rpm or 0) > 0.7 * self.demand_rpm
        growth = _SEARCH_GROWTH_PER_S ** (live.time_s - self._last_s) if following else 1.0
        self._ask_for(self.demand_rpm * growth, live)
        if self._tach:
            at_limit = (live.tach_rpm or 0) > _NEAR * self.limit_rpm
        else:
            near = (self._rotor_rpm or 0) > _TACHOLESS_READY_SHARE * self.limit_rpm
            at_limit = near or self.demand_rpm >= self._ceiling_rpm
        if self._held(at_limit, live, 4 * _HOLD_S):
            self._arrive(live)
        elif self._stalled(live) or live.time_s > 2 * _LONGEST_SPIN_UP_S:
            self._fall_short(live)

    def _spin_up(self, live: LiveReading) -> None:
        elapsed_s, resonance = live.time_s - self._since_s, self.resonance_rpm or 0.0
        if self._tach:
            ready = (live.tach_rpm or 0) > _NEAR * self.demand_rpm
        else:
            wanted_rpm = self._wanted_rpm
            if self._rotor_rpm:
                ready = self._rotor_rpm > self._enough_rpm
                if ready:
                    wanted_rpm = self.demand_rpm
                elif elapsed_s > _TACHOLESS_SPIN_UP_S:
                    growth = _TRIM_UP_PER_S ** (live.time_s - self._last_s)
                    wanted_rpm = max(wanted_rpm, self.demand_rpm * growth)
            else:
                ready = elapsed_s > _TACHOLESS_SPIN_UP_S and not self._rings_from_passing(resonance)
            self._ask_for(wanted_rpm, live)
        if self._held(ready, live, _HOLD_S):
            self._arrive(live)
        elif self._stalled(live) or elapsed_s > _LONGEST_SPIN_UP_S:
            self._fall_short(live)

    def _stalled(self, live: LiveReading) -> bool:
        """With no tachometer the demand is still being raised for a while."""
        tried = self._tach or live.time_s - self._since_s > 3 * _TACHOLESS_SPIN_UP_S
        return tried and self.drive_watch.stalled

    @property
    def _enough_rpm(self) -> float:
        """The speed at which a rotor with no tachometer may be let go."""
        resonance = self.resonance_rpm or self.limit_rpm
        return min(_TACHOLESS_READY_RATIO * resonance, _TACHOLESS_READY_SHARE * self.limit_rpm)

    def _rings_from_passing(self, resonance_rpm: float) -> bool:
        """A strong swing at the resonance hides the rotor, which will show again."""
        live = self._recent[-1]
        near = abs((live.swing_rpm or 0) - resonance_rpm) <= _RINGING * resonance_rpm
        return near and live.amplitude > _OVER_FLOOR * self._at_rest

    def _arrive(self, live: LiveReading) -> None:
        """The drive has done all that was asked of it."""
        planned_rpm = min(
            _TACHOLESS_RELEASE_RATIO * (self.resonance_rpm or math.inf), self.limit_rpm
        )
        seen = self._fastest_rpm > self._enough_rpm
        held_back = self.demand_rpm < planned_rpm and not self._plan.safe_demand_rpm
        if seen:
            safe_rpm = self.demand_rpm * (_TACHOLESS_READY_SHARE if self._at_limit else 1)
            self.parameters = {"safe_demand_rpm": int(safe_rpm), "limit_rpm": self.limit_rpm}
        elif held_back and not self._tach:
            message = (
                "The vibration did not show the rotor's speed, so the drive was held back and the "
                "rotor may not have passed the resonance. Make a run with a trial weight first, "
                "or fit a tachometer."
            )
            self.warnings.append(Notice(SPEED_UNKNOWN, message))
        self._let_go(live)

    def _fall_short(self, live: LiveReading) -> None:
        rpm, resonance = self._rotor_rpm or self._fastest_rpm, self.resonance_rpm
        planned_rpm = self.demand_rpm if self._tach else self._enough_rpm
        message = f"The drive reached only {rpm:.0f} of {planned_rpm:.0f} rpm. {WEAK_DRIVE}"
        if not rpm:
            message = f"The rotor's speed never showed. {WEAK_DRIVE}"
        if not resonance or rpm < _USELESS_RATIO * resonance:
            raise DriveError(message)
        self.warnings.append(Notice("drive-weak", message, figures={"reached_rpm": rpm}))
        self._let_go(live)

    def _is_the_rotor(self, live: LiveReading) -> bool:
        """Ringing must never pass for a slow rotor, or the drive would be turned up and up."""
        swing_rpm, resonance_rpm = live.swing_rpm, self.resonance_rpm
        if not swing_rpm:
            return False
        if not resonance_rpm:
            return live.amplitude > _OVER_REST * self._at_rest
        if abs(swing_rpm - resonance_rpm) > _RINGING * resonance_rpm:
            clear = live.amplitude > _OVER_NOISE * self._at_rest
            return clear and swing_rpm > _FAINT_RATIO * resonance_rpm
        self._stuck |= self._swing_is_steady()
        return self._stuck

    def _swing_is_steady(self) -> bool:
        sizes = [live.amplitude if live.swing_rpm else 0.0 for live in self._recent]
        watched = self._recent[-1].time_s - self._since_s > _STEADY_S
        return watched and min(sizes) > _STEADY * max(sizes)

    def _coast(self, live: LiveReading) -> None:
        elapsed_s, peak, usual_s = live.time_s - self._since_s, self._peak, self._plan.coast_s
        slow_rpm = _END_RATIO * self.resonance_rpm if self.resonance_rpm else 0.15 * self.limit_rpm
        if elapsed_s < _JOLT_S:
            self._least_peak = max(self._least_peak, _OVER_JOLT * live.amplitude)
        if live.tach_rpm:
            over = live.tach_rpm < slow_rpm
        elif peak and peak.amplitude > self._least_peak:
            # Ringing may hide the slow rotor's tone for good.
            late = elapsed_s > _PEAK_TIMES * (peak.time_s - self._since_s)
            # A faint swing flickers out of the noise on its way up; only a fall is the far side.
            over = (
                late or (live.swing_rpm or 0) < slow_rpm
            ) and live.amplitude < peak.amplitude / 2
            over &= elapsed_s > _SHORTEST_COAST * (usual_s or 0)
        else:
            # Nothing to go by: a balanced rotor is silent at every speed.
            over = elapsed_s > (1.2 * usual_s if usual_s else _TACHOLESS_COAST_S)
        if self._held(over, live, 0.5) or elapsed_s > _LONGEST_COAST_S:
            self._enter("done", live.time_s)
