"""The person who spins the rotor of a simulated stand that has no drive."""

import math

from rig.simulator.physics import MAX_RPM, Machine

_PAUSE_S = 3.0
_LET_GO_RPM = 0.75 * MAX_RPM


class Operator:
    """Waits a moment beside a still rotor, spins it above any resonance, and lets go."""

    def __init__(self, machine: Machine) -> None:
        self._machine = machine
        self._moved_s = 0.0
        self._pushing = False

    def duty(self, now_s: float) -> float | None:
        rpm = self._machine.speed_rad_s * 30 / math.pi
        if rpm:
            self._moved_s, self._pushing = now_s, self._pushing and rpm < _LET_GO_RPM
        else:
            self._pushing = now_s - self._moved_s > _PAUSE_S
            if self._pushing:
                self._machine.warm_up()
        return 1.0 if self._pushing else None
