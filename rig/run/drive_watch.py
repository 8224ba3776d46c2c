"""Whether the rotor obeys its drive, on any firmware. Decides only; does no I/O."""

from collections import deque
from itertools import pairwise
from statistics import median

from rig.errors import DriveError, cause

_CHECK_S = 0.47
# A rotor that still coasts at the start slows for this long, until the stand has found its duty.
_CATCH_S = 1.5
# Longer than the reference firmware takes, whose cut does not depend on the link.
_LOSS_CHECKS = 8
# More than the gauge's steps, and less than the bearings alone take in that time.
_LOSS_SHARE = 0.05
# A rotor that gains under this share in the later half of so many checks has all it will get.
_STALL_CHECKS, _STALL_SHARE = 20, 0.005


class DriveWatch:
    def __init__(self, start_s: float = 0.0) -> None:
        self._caught_s = start_s + _CATCH_S
        self._speeds_rpm: deque[float] = deque(maxlen=_STALL_CHECKS)
        self._due_s = self._demand_rpm = 0.0

    def see_regulated(self, time_s: float, demand_rpm: float, tach_rpm: float | None) -> None:
        """With a tachometer, the stand raises the duty of a rotor that is under its demand."""
        must_gain = (tach_rpm or 0) < demand_rpm and time_s >= self._caught_s
        self.see(time_s, demand_rpm, tach_rpm if must_gain else None)

    def see(self, time_s: float, demand_rpm: float, rpm: float | None) -> None:
        """`rpm` is None while it is unknown, or while the rotor has a reason to slow."""
        if rpm is None or demand_rpm < self._demand_rpm:
            self._speeds_rpm.clear()
        elif time_s >= self._due_s:
            self._speeds_rpm.append(rpm)
            self._due_s = time_s + _CHECK_S
        self._demand_rpm = demand_rpm

    def raise_if_losing_speed(self) -> None:
        speeds = list(self._speeds_rpm)[-_LOSS_CHECKS:]
        changes = [later - earlier for earlier, later in pairwise(speeds)]
        # A coast falls all the way. A tachometer that misses a pulse falls in one step.
        falling = 2 * sum(change < 0 for change in changes) > _LOSS_CHECKS and max(changes) <= 0
        if falling and len(speeds) == _LOSS_CHECKS and speeds[-1] < (1 - _LOSS_SHARE) * speeds[0]:
            raise DriveError(f"The motor was cut: {cause('supply')}.")

    @property
    def stalled(self) -> bool:
        speeds = list(self._speeds_rpm)
        earlier, later = speeds[: _STALL_CHECKS // 2], speeds[_STALL_CHECKS // 2 :]
        if len(speeds) < _STALL_CHECKS or later[-1] < (1 - _LOSS_SHARE / 2) * max(earlier):
            return False
        # One that recovers from a dip is still gaining.
        recovers = later[-1] > (1 + _STALL_SHARE) * median(later)
        return not recovers and max(later) < (1 + _STALL_SHARE) * max(earlier)
