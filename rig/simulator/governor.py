"""The firmware's drive, from one start until its cut. firmware/drive.c gives each number's reason."""

from collections import deque

from rig.run.duty_ceiling import Motors
from rig.simulator.regulator import Regulator
from rig.turns import TurnWatch

_FIRST_EDGE_S, _NEXT_EDGE_S, _START_WAIT_S, _SECOND_EDGE_S = 3.0, 2.0, 5.0, 3.0
_LEAST_SILENCE_S = 0.4
_OVER, _OVERSPEED, _OVERSPEED_EDGES = 1.04, 1.1, 3
_START_DUTY, _PUSH_S, _PUSH_EVERY_S, _PUSHING_S = 0.45, 0.1, 0.4, 3.2
_SHARE_PER_S = 1.0


class Governor:
    def __init__(self, motors: Motors, tach: bool, limit_rpm: float | None) -> None:
        """`limit_rpm` is None if the host has stated no limit."""
        self._motors, self._tach = motors, tach
        self.demand_rpm, self.limit_rpm = 0.0, limit_rpm
        self._regulator, self._turns = Regulator(motors), TurnWatch()
        self._periods_s: deque[float] = deque(maxlen=3)
        self._edges = self._fast_edges = 0
        self._share = self._driven_s = self._of_limit = 0.0
        self._patience_s = _START_WAIT_S if limit_rpm else _FIRST_EDGE_S
        self._unspent_s: float | None = None
        """What is left of a push, as the time for which the whole cap would give as much."""

    @property
    def mean_duty(self) -> float:
        return self._motors.cap * self._share

    @property
    def is_turning(self) -> bool:
        return not self._tach or self._edges >= 2

    @property
    def dangers(self) -> dict[str, bool]:
        """Each fault that the tachometer can show, and whether it does."""
        return {
            "overspeed": self._fast_edges >= _OVERSPEED_EDGES,
            "tach": self._tach and self._patience_s <= 0,
            "pulses": self._turns.disputed,
            "supply": self._regulator.is_lost,
        }

    def on_turn(self, period_s: float) -> None:
        self._edges += 1
        self._periods_s.append(period_s)
        self._of_limit = 60 / period_s / (self.limit_rpm or self._motors.top_rpm)
        self._fast_edges = self._fast_edges + 1 if self._of_limit > _OVERSPEED else 0
        # The first pulse ends no whole turn under power.
        if self._edges >= 2:
            self._regulator.on_turn(period_s, believed=self._turns.believes(60 / period_s))
        if self._edges >= 4:
            self._patience_s = min(max(_LEAST_SILENCE_S, sum(self._periods_s)), _NEXT_EDGE_S)
        elif self.limit_rpm and self._edges == 1:
            self._patience_s = max(_SECOND_EDGE_S, self._patience_s)
        else:
            self._patience_s = _NEXT_EDGE_S

    def duty(self, step_s: float) -> float:
        """Return the duty for the next `step_s`, as a share of the full one."""
        regulator, top_rpm = self._regulator, self._motors.top_rpm
        regulator.demand_rpm, regulator.limit_rpm = self.demand_rpm, self.limit_rpm or top_rpm
        wanted = regulator.share(step_s) if self._tach else self.demand_rpm / top_rpm
        self._share = min(wanted, self._share + _SHARE_PER_S * step_s)
        given = self._with_push(step_s)
        self._driven_s += step_s
        # A pulse comes anywhere within a step, so the wait may end early but never late.
        self._patience_s -= step_s * (1 + 1e-9)
        return 0.0 if self._of_limit > _OVER else self._motors.cap * given

    def _with_push(self, step_s: float) -> float:
        start_share = min(_START_DUTY / self._motors.cap, 1.0)
        pushed_s = (self._driven_s + step_s / 2) % _PUSH_EVERY_S - (_PUSH_EVERY_S - _PUSH_S)
        if 0 <= pushed_s < step_s:
            standing = self._edges < 2 if self._tach else self._driven_s < _PUSHING_S
            pushes = standing and self._share < start_share
            self._unspent_s = _PUSH_S * self._share if pushes else None
        if pushed_s < 0 or self._unspent_s is None:
            return self._share
        given = min(self._unspent_s / step_s, start_share)
        self._unspent_s = max(0.0, self._unspent_s - given * step_s)
        return given
