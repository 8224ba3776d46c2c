"""Tell a turn's pulse from the chatter that follows it. firmware/sense.c does the same."""

import math

# A slow comparator fires again at the mark's far edge. No rotor gets four times as fast in a turn.
_HOLD_OFF_SHARE = 0.25
# After a standstill the last turn says nothing about the next.
_LONGEST_HOLD_OFF_S = 0.2


class ChatterFilter:
    def __init__(self) -> None:
        self._last_s, self._hold_off_s = -math.inf, 0.0

    def begins(self, edge_s: float) -> bool:
        """Whether this edge is a new turn's."""
        period_s = edge_s - self._last_s
        if period_s <= self._hold_off_s:
            return False
        self._last_s = edge_s
        self._hold_off_s = min(_HOLD_OFF_SHARE * period_s, _LONGEST_HOLD_OFF_S)
        return True
