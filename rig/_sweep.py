"""When to speed up, let go and finish in one coast-down. Decides only; does no I/O."""

from analysis import InputError
from rig._meter import Sight
from rig._pilot import Pilot, RunPlan
from rig._protocol import Greeting

_FIRST_RPM = 150.0
_SEARCH_GROWTH_PER_S = 1.18
_RELEASE_RATIO = 1.5
# With no tachometer the demand is only an upper bound on the speed, so ask for more.
_BLIND_RELEASE_RATIO = 1.7
_LEAST_RATIO = 1.2
_END_RATIO = 0.6
_HOLD_S = 1.5
_BLIND_SPIN_UP_S = 10.0
_LONGEST_SPIN_UP_S = 60.0
_BLIND_COAST_S = 40.0
_LONGEST_COAST_S = 600.0


class Sweep(Pilot):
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
        self.demand_rpm = min(_FIRST_RPM, self.limit_rpm)
        self._last_s = 0.0
        self._peak: Sight | None = None
        self._first: Sight | None = None
        if plan.resonance_rpm:
            self._aim_above(plan.resonance_rpm, 0.0)

    def see(self, sight: Sight) -> None:
        if sight.swing_rpm and (self._peak is None or sight.amplitude > self._peak.amplitude):
            self._peak = sight
        if self.stage == "searching":
            self._search(sight)
        elif self.stage == "spinning up":
            self._spin_up(sight)
        elif self.stage == "coasting":
            self._coast(sight)
        self._last_s = sight.time_s

    def _aim_above(self, resonance_rpm: float, now_s: float) -> None:
        ratio = _RELEASE_RATIO if self._tach else _BLIND_RELEASE_RATIO
        self.resonance_rpm = resonance_rpm
        self.demand_rpm = min(ratio * resonance_rpm, self.limit_rpm)
        self._enter("spinning up", now_s)

    def _let_go(self, sight: Sight) -> None:
        self.released_s, self._first, self._peak = sight.time_s, sight, None
        self._enter("coasting", sight.time_s)

    def _search(self, sight: Sight) -> None:
        peak = self._peak
        if peak and peak.swing_rpm and sight.amplitude < 0.4 * peak.amplitude:
            # A knock on the frame also rings and fades, but not at the rotor's speed.
            excited = abs((peak.tach_rpm or peak.swing_rpm) / peak.swing_rpm - 1) < 0.25
            if not excited or self.demand_rpm < peak.swing_rpm:
                self._peak = None
            elif (sight.rpm or self.demand_rpm) > 1.15 * peak.swing_rpm:
                self._aim_above(peak.swing_rpm, sight.time_s)
                return
        if not self._tach or (sight.tach_rpm or 0) > 0.7 * self.demand_rpm:
            growth = _SEARCH_GROWTH_PER_S ** (sight.time_s - self._last_s)
            self.demand_rpm = min(self.demand_rpm * growth, self.limit_rpm)
        at_limit = self._held(self.demand_rpm >= self.limit_rpm, sight, 4 * _HOLD_S)
        if at_limit or sight.time_s > 2 * _LONGEST_SPIN_UP_S:
            self._let_go(sight)

    def _spin_up(self, sight: Sight) -> None:
        elapsed_s, resonance = sight.time_s - self._since_s, self.resonance_rpm or 0.0
        if self._tach:
            ready = (sight.tach_rpm or 0) > 0.95 * self.demand_rpm
        elif sight.swing_rpm:
            ready = sight.swing_rpm > min(1.35 * resonance, 0.8 * self.limit_rpm)
            if not ready and elapsed_s > _BLIND_SPIN_UP_S:
                self.demand_rpm = min(1.004 * self.demand_rpm, self.limit_rpm)
        else:
            ready = elapsed_s > _BLIND_SPIN_UP_S
        if self._held(ready, sight, _HOLD_S) or elapsed_s > _LONGEST_SPIN_UP_S:
            self._let_go(sight)

    def _coast(self, sight: Sight) -> None:
        elapsed_s, peak, first = sight.time_s - self._since_s, self._peak, self._first
        slow_rpm = _END_RATIO * self.resonance_rpm if self.resonance_rpm else 0.15 * self.limit_rpm
        if sight.tach_rpm:
            over = sight.tach_rpm < slow_rpm
        elif peak and first and peak.amplitude > 3 * first.amplitude:
            # A faint swing flickers out of the noise on its way up; only a fall is the far side.
            over = (sight.swing_rpm or 0) < slow_rpm and sight.amplitude < 0.5 * peak.amplitude
        else:
            # Nothing to go by: a balanced rotor is silent at every speed.
            over = elapsed_s > (1.2 * self._plan.coast_s if self._plan.coast_s else _BLIND_COAST_S)
        if self._held(over, sight, 0.5) or elapsed_s > _LONGEST_COAST_S:
            self._enter("done", sight.time_s)
