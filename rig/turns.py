"""Which of a tachometer's pulses are turns, and whether a rotor could turn like that.

The host and the simulated stand both use this. firmware/turns.c has the same two rules.
"""

import math

# A slow comparator fires again at the mark's far edge. No rotor gets four times as fast in a turn.
_HOLD_OFF_SHARE = 0.25
# After a standstill the last turn says nothing about the next.
_LONGEST_HOLD_OFF_S = 0.2

# From one turn to the next, a driven rotor changes its speed by no more than this share, and by
# what these rates add in the time of a turn. A missed pulse halves the speed that is read.
_JUMP_SHARE = 0.25
_FASTEST_GAIN_RPM_S, _FASTEST_LOSS_RPM_S = 500.0, 150.0
# A turn that jumps adds this much doubt, and one that does not takes away 1. So four such turns
# in a row are too many, and so is one in three for long. A rare missed pulse is forgiven.
_DOUBT_PER_JUMP, _MOST_DOUBT = 2, 8
# Until so many turns have agreed, the earlier of two turns is as likely to be the wrong one.
_SETTLED_TURNS = 3


class ChatterFilter:
    def __init__(self) -> None:
        self._last_s, self._hold_off_s = -math.inf, 0.0

    def begins(self, edge_s: float) -> bool:
        """Return whether this edge begins a new turn."""
        period_s = edge_s - self._last_s
        if period_s <= self._hold_off_s:
            return False
        self._last_s = edge_s
        self._hold_off_s = min(_HOLD_OFF_SHARE * period_s, _LONGEST_HOLD_OFF_S)
        return True


class TurnWatch:
    """The rotor's inertia as a witness: its speed cannot jump. It lasts for one start."""

    def __init__(self) -> None:
        self.believed_rpm = self.doubted_rpm = 0.0
        """The latest speed that a rotor could have had, and the latest that it could not."""
        self._doubt = self._agreed = 0

    @property
    def disputed(self) -> bool:
        return self._doubt >= _MOST_DOUBT

    @property
    def shaken(self) -> bool:
        """Whether more than one turn has jumped lately."""
        return self._doubt > _DOUBT_PER_JUMP

    def believes(self, rpm: float) -> bool:
        """Return whether the rotor can have made its next turn at this speed."""
        if self.disputed:
            return False
        if before := self.believed_rpm:
            per_rpm_s = 60 / before**2
            fastest = before * (1 + _JUMP_SHARE + _FASTEST_GAIN_RPM_S * per_rpm_s)
            slowest = before / (1 + _JUMP_SHARE + _FASTEST_LOSS_RPM_S * per_rpm_s)
            if not slowest <= rpm <= fastest:
                self._doubt += _DOUBT_PER_JUMP
                settled = self._agreed >= _SETTLED_TURNS
                self.believed_rpm, self.doubted_rpm = (before, rpm) if settled else (rpm, before)
                return False
            self._agreed += 1
        self.believed_rpm = rpm
        self._doubt = max(0, self._doubt - 1)
        return True
