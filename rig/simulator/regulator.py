"""The firmware's speed regulator. firmware/speed.c gives the reason for each number.

Each step compares the speed that the rotor has gained with what it should have gained, and moves
the duty by that miss times a gain. The duty thus settles at whatever holds the speed.

The right gain is hundreds of times greater for a flywheel than for a propeller, so it is learnt.
It starts at a value that is stable for any rotor. It grows while the miss stays as it is, and it
halves when the miss swings from side to side.

A rotor that slows under its demand is asked a question: its duty rises, faster and faster, up to
the ceiling. That is more than it last gained speed with, so a sound drive must answer. If it does,
the duty goes back to the one that caused the answer. If it does not, the drive is lost.
"""

from rig.run.duty_ceiling import Motors

_DIODE_DUTY, _BLIND_RISE_S, _BLIND_SHARE_PER_S, _FLYING_SHARE = 0.04, 2.2, 0.16, 0.5
_BLIND_TOP_RPM = 1500.0
_LEAST_STEP_S, _STEP_S_PER_GAIN, _LONGEST_STEP_S = 0.09, 0.03, 0.3
_RAMP_RPM_S, _RAMP_SHARE_PER_S, _CLOSING_S, _CLOSING_STEPS = 80.0, 0.25, 1.2, 6
_RISE_SHARE_PER_S, _MOST_FALL = 0.3, 0.2
_FIRST_GAIN, _LEAST_GAIN, _MOST_GAIN = 0.6, 0.05, 150.0
_GAIN_UP, _SLUGGISH_STEPS, _SLUGGISH_SHARE = 1.4, 2, 0.7
_GAIN_DOWN, _HUNTING_STEPS, _HUNTING_SHARE = 0.5, 8, 0.02
_CLEAR_SHARE, _CLEAR_JITTERS, _JITTER_STEPS = 0.003, 12, 10
_PROOF_KEPT, _OVERDUE_TURNS = 0.9, 1.1
_ASK_AFTER_S, _ASK_SHARE_PER_S2, _STALE_STEPS = 0.5, 0.15, 2
_ANSWER_S, _LOST_S, _CLEAR_RISE, _UNASKED_LOSS_SHARE = 0.8, 2.0, 0.02, 0.02


class Regulator:
    """From one start of the motor until its cut. A duty is a share of the cap."""

    def __init__(self, motors: Motors) -> None:
        self._motors = motors
        self.demand_rpm = self.limit_rpm = 0.0
        self._share, self._rpm, self._gain = _DIODE_DUTY / motors.cap, 0.0, _FIRST_GAIN
        self._turns, self._turns_s, self._step_s, self._stale_steps = 0, 0.0, 0.0, 0
        self._miss_rpm, self._moved_share, self._steps, self._limited = 0.0, 0.0, 0, False
        self._jitter_rpm, self._proven_share, self._proven_rpm = 0.0, 1.0, 0.0
        self._best_rpm = self._best_share = self._lowest_rpm = self._most_share = 0.0
        self._losing_s = self._asking_s = self._enough_s = self._enough_from_rpm = 0.0
        self._waited_s, self.is_lost = 0.0, False

    def share(self, elapsed_s: float) -> float:
        """Let time pass, and return the duty. It is never over the ceiling."""
        if not self._rpm:
            rise = self._motors.steepest_share(self.demand_rpm) / _BLIND_RISE_S
            fastest = _BLIND_SHARE_PER_S * min(_BLIND_TOP_RPM / self._motors.top_rpm, 1) ** 0.5
            self._share += elapsed_s * min(rise, fastest)
        elif self._losing_s >= _ASK_AFTER_S:
            self._asking_s += elapsed_s
            self._share += elapsed_s * _ASK_SHARE_PER_S2 * self._asking_s
        self._share = min(self._share, ceiling := self._ceiling)
        if self._share >= min(ceiling, self._motors.sluggish_share(self._rpm)):
            self._enough_s += elapsed_s
        else:
            self._enough_s, self._enough_from_rpm = 0.0, self._rpm
        self._waited_s += elapsed_s
        if self._losing_s and self._waited_s * self._rpm > 60 * _OVERDUE_TURNS:
            self._judge(60 / self._waited_s, self._losing_s + self._waited_s)
        return self._share

    def on_turn(self, period_s: float, *, believed: bool) -> None:
        self._waited_s = 0.0
        if not believed:
            if self._rpm * period_s < 60:
                self._share *= 1 - _MOST_FALL
            return
        self._turns, self._turns_s = self._turns + 1, self._turns_s + period_s
        if self._turns_s < min(max(_LEAST_STEP_S, _STEP_S_PER_GAIN * self._gain), _LONGEST_STEP_S):
            return
        earlier_rpm, elapsed_s = self._rpm, (self._step_s + self._turns_s) / 2
        self._rpm, self._step_s = 60 * self._turns / self._turns_s, self._turns_s
        self._turns, self._turns_s = 0, 0.0
        if not earlier_rpm:
            linear = min(self._rpm, self.demand_rpm) / self._motors.top_rpm
            self._share = max(self._share, _FLYING_SHARE * linear)
            self._start_watching()
            return
        self._watch_answer(elapsed_s)
        if self._stale_steps:
            self._stale_steps -= 1
        else:
            self._regulate(self._rpm - earlier_rpm, elapsed_s)

    @property
    def _ceiling(self) -> float:
        if not self._rpm:
            return self._motors.blind_ceiling(self.demand_rpm, self.limit_rpm)
        return self._motors.proven_ceiling(
            self.demand_rpm, self.limit_rpm, self._proven_share, self._proven_rpm
        )

    def _start_watching(self) -> None:
        self._lowest_rpm, self._most_share = self._rpm, self._share
        self._best_rpm, self._best_share = self._rpm, self._share
        self._losing_s = self._asking_s = self._enough_s = 0.0
        self._enough_from_rpm = self._rpm

    def _watch_answer(self, elapsed_s: float) -> None:
        self._most_share = max(self._most_share, self._share)
        self._lowest_rpm = min(self._lowest_rpm, self._rpm)
        clear_rpm = max(_CLEAR_SHARE * self._rpm, _CLEAR_JITTERS * self._jitter_rpm)
        gains = self._rpm > self._lowest_rpm + clear_rpm
        if gains and self._rpm < self.demand_rpm:
            self._proven_share = max(self._most_share, _PROOF_KEPT * self._proven_share)
            self._proven_rpm = self._rpm
        if gains or self._rpm >= self.demand_rpm:
            if self._asking_s:
                then_s = max(self._asking_s - _STALE_STEPS * elapsed_s, 0)
                since_share = _ASK_SHARE_PER_S2 * (self._asking_s**2 - then_s**2) / 2
                self._share = max(self._share - since_share, min(self._share, self._best_share))
                self._stale_steps = _STALE_STEPS
            self._start_watching()
        elif self._rpm < self._best_rpm - clear_rpm:
            self._losing_s += elapsed_s
            self._judge(self._rpm, self._losing_s)

    def _judge(self, rpm: float, losing_s: float) -> None:
        asked = self._share > self._best_share + _CLEAR_RISE
        slowed = asked or rpm < (1 - _UNASKED_LOSS_SHARE) * self._best_rpm
        still_slows = rpm < self._enough_from_rpm - _CLEAR_JITTERS * self._jitter_rpm
        had_time = self._enough_s >= max(_ANSWER_S, self._step_s) and losing_s >= _LOST_S
        self.is_lost |= had_time and slowed and still_slows

    def _learn(self, miss_rpm: float) -> None:
        swung = miss_rpm * self._miss_rpm < 0
        stays = abs(miss_rpm) > _SLUGGISH_SHARE * abs(self._miss_rpm)
        jitter_rpm = min(abs(miss_rpm), abs(self._miss_rpm)) if swung else 0.0
        self._jitter_rpm += (jitter_rpm - self._jitter_rpm) / _JITTER_STEPS
        if swung:
            if self._steps <= _HUNTING_STEPS and self._moved_share > _HUNTING_SHARE * self._share:
                self._gain = max(self._gain * _GAIN_DOWN, _LEAST_GAIN)
            self._moved_share, self._steps = 0.0, 0
        elif stays and self._steps >= _SLUGGISH_STEPS and not self._limited:
            self._gain = min(self._gain * _GAIN_UP, _MOST_GAIN)
        self._steps, self._miss_rpm = self._steps + 1, miss_rpm

    def _regulate(self, gained_rpm: float, elapsed_s: float) -> None:
        closing_rpm_s = (self.demand_rpm - self._rpm) / max(_CLOSING_S, _CLOSING_STEPS * elapsed_s)
        ramp_rpm_s = max(_RAMP_RPM_S, _RAMP_SHARE_PER_S * self._rpm)
        self._learn(min(closing_rpm_s, ramp_rpm_s) * elapsed_s - gained_rpm)

        wanted = self._share + self._gain * self._miss_rpm / self._motors.top_rpm
        # While the question is being asked, the duty does not fall.
        least = self._share * (1 if self._asking_s else 1 - _MOST_FALL)
        most = self._share + _RISE_SHARE_PER_S * min(elapsed_s, _LONGEST_STEP_S)
        share = min(max(wanted, least), most, self._ceiling)
        self._limited = share != wanted
        self._moved_share += abs(share - self._share)
        self._share = share
