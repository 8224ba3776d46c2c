"""A DC motor behind one MOSFET and a flyback diode."""

from typing import Self

from msgspec import Struct

from rig.simulator.options import Options
from rig.simulator.streams import Stream, stream

# The ranges from which a real motor is drawn. They are engineering estimates.
_BREAKAWAY_DUTY = (0.05, 0.4)
# Of the breakaway: friction is less once the rotor turns.
_RUNNING_SHARE = (0.0, 0.3)
# The lightest load gives 70% of full speed at 40% duty, and the heaviest is nearly linear.
_LOAD = (0.09, 0.4)
# A small motor: how slowly it closes on its free speed, and the most that its torque can do.
_LAG_S, _MOST_RAD_S2 = (0.6, 2.0), (15.0, 40.0)


class Motor(Struct, frozen=True, kw_only=True):
    """By default an ideal one, whose free speed is in proportion to the duty."""

    breakaway_duty: float = 0.0
    running_duty: float = 0.0
    """What friction takes while the rotor turns."""
    load: float | None = None
    lag_s: float = 0.9
    most_rad_s2: float = 30.0

    @classmethod
    def of(cls, options: Options) -> Self:
        if options.motor == "ideal":
            return cls()
        draw = stream(options, Stream.MOTOR).uniform
        return cls(
            breakaway_duty=(breakaway_duty := draw(*_BREAKAWAY_DUTY)),
            running_duty=breakaway_duty * draw(*_RUNNING_SHARE),
            load=_LOAD[0] * (_LOAD[1] / _LOAD[0]) ** draw(),
            lag_s=draw(*_LAG_S),
            most_rad_s2=draw(*_MOST_RAD_S2),
        )

    def free_share(self, duty: float, turning: bool) -> float:
        """The speed that it tends to, over that at full duty.

        At light load the current dies away between pulses. Its mean then goes as d² (1 - v) / v,
        so that v = d² / (d² + load).
        """
        if not turning and duty < self.breakaway_duty:
            return 0.0
        duty = max(0.0, duty - self.running_duty) / (1 - self.running_duty)
        return duty if self.load is None else duty**2 * (1 + self.load) / (duty**2 + self.load)
