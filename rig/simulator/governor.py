"""The firmware's speed loop and its start. firmware/speed.c gives the reason for each number."""

from rig.simulator.physics import MAX_RPM

_FIRST_SHARE, _CREEP_PER_S, _FLYING_SHARE = 0.1, 0.04, 0.55
_RESCUE_BELOW, _RESCUE_PER_S, _STALL_RESCUE_PER_S = 0.98, 0.25, 0.1
_CATCH_PER_S, _CATCH_S = 0.2, 3.0
_INTEGRAL_PER_S, _PROPORTIONAL, _FULL_GAIN_RPM = 0.9, 0.8, 500.0
_CUT_OFF, _COASTING_PER_S = 1.05, 0.01
_LOSS_CHECK_S, _LOSS_S, _LOSS_SHARE = 0.499, 2.499, 0.02
_LEAST_GAIN, _LEAST_CUT_OFF_RPM = 0.25, 250.0
_REGULATE_S = 0.099
_START_DUTY, _START_HOLD_S, _START_AGAIN_S = 0.45, 0.1, 1.2
_SHARE_PER_S = 1.0


class Governor:
    """The duty from one start of the motor until its cut."""

    def __init__(self, demand_rpm: float, tach: bool, cap: float = 1.0) -> None:
        self._tach, self._cap = tach, cap
        self._start_share = min(_START_DUTY / cap, 1.0)
        self._effort_rpm = self._output_rpm = min(demand_rpm, _FIRST_SHARE * MAX_RPM)
        self._earlier_rpm = self._checked_rpm = self._checked_effort_rpm = self._best_rpm = 0.0
        self._unregulated_s = self._unchecked_s = self._losing_s = self._silent_s = 0.0
        self._share, self._push_s = 0.0, _START_HOLD_S
        self._edges, self._fresh, self._begun_s = 0, False, 0.0

    @property
    def given(self) -> float:
        """The latest duty."""
        return self._cap * self._share

    @property
    def speed_is_lost(self) -> bool:
        late = self._losing_s > 0 and self._unregulated_s * self._checked_rpm > 60
        lost_s = self._losing_s + late * self._unregulated_s
        return lost_s >= _LOSS_S and self._checked_rpm < (1 - _LOSS_SHARE) * self._best_rpm

    def on_edge(self) -> None:
        self._edges, self._fresh, self._silent_s = self._edges + 1, True, 0.0
        if self._edges > 1:
            self._push_s = 0.0

    def duty(self, demand_rpm: float, rpm: float, step_s: float) -> float:
        """For the next `step_s`. `rpm` is 0 while it is unknown."""
        self._unregulated_s += step_s
        self._silent_s += step_s
        if not self._tach:
            self._output_rpm = demand_rpm
        elif self._unregulated_s >= _REGULATE_S and (self._fresh or not rpm):
            self._regulate(demand_rpm, rpm, self._unregulated_s)
            self._unregulated_s, self._fresh = 0.0, False
        if self._tach and not rpm and self._silent_s >= _START_AGAIN_S:
            self._push_s, self._silent_s = _START_HOLD_S, 0.0
        wanted = self._output_rpm / MAX_RPM
        if self._push_s > 0:
            wanted = max(wanted, self._start_share)
            if self._share >= self._start_share:
                self._push_s -= step_s
                self._silent_s = 0.0
        self._share = min(wanted, self._share + _SHARE_PER_S * step_s)
        return self.given

    def _regulate(self, demand_rpm: float, rpm: float, elapsed_s: float) -> None:
        step = _CREEP_PER_S * MAX_RPM * elapsed_s
        self._begun_s += elapsed_s
        if rpm:
            if not self._earlier_rpm:
                self._effort_rpm = max(self._effort_rpm, _FLYING_SHARE * min(rpm, demand_rpm))
            gained = rpm - (self._earlier_rpm or rpm)
            error = min(demand_rpm - rpm, rpm / 2 + MAX_RPM / 20)
            step = _INTEGRAL_PER_S * error * elapsed_s - _PROPORTIONAL * gained
            step *= max(_LEAST_GAIN, min(1, rpm / _FULL_GAIN_RPM))
            if gained < -_COASTING_PER_S * rpm * elapsed_s:
                rescue_rpm_s = _RESCUE_PER_S * demand_rpm * (rpm < _RESCUE_BELOW * demand_rpm)
                if rpm < demand_rpm / 2:
                    rescue_rpm_s = _STALL_RESCUE_PER_S * MAX_RPM
                if rescue_rpm_s and self._begun_s < _CATCH_S:
                    rescue_rpm_s = max(rescue_rpm_s, _CATCH_PER_S * MAX_RPM)
                step = max(step, rescue_rpm_s * elapsed_s)
            self._earlier_rpm = rpm
        spare_rpm = max(demand_rpm / 4 + MAX_RPM / 20, 0.15 * MAX_RPM)
        self._effort_rpm = max(0, min(self._effort_rpm + step, demand_rpm + spare_rpm, MAX_RPM))
        self._watch_loss(demand_rpm, rpm, elapsed_s)
        self._output_rpm = (
            0.0 if rpm > max(_CUT_OFF * demand_rpm, _LEAST_CUT_OFF_RPM) else self._effort_rpm
        )

    def _watch_loss(self, demand_rpm: float, rpm: float, elapsed_s: float) -> None:
        self._unchecked_s += elapsed_s
        if self._unchecked_s < _LOSS_CHECK_S and self._checked_rpm:
            return
        slower = rpm < demand_rpm and rpm <= self._checked_rpm
        if slower and self._effort_rpm >= self._checked_effort_rpm:
            self._losing_s += self._unchecked_s
        else:
            self._losing_s, self._best_rpm = 0.0, rpm
        self._checked_rpm, self._checked_effort_rpm, self._unchecked_s = rpm, self._effort_rpm, 0.0
