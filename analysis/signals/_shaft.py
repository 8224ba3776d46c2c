"""The shaft's angle, from tachometer edges."""

import numpy as np
from msgspec import Struct

from analysis._vectors import Floats

FEWEST_EDGES = 6


class Shaft(Struct, frozen=True, eq=False):
    """Trusted edges, each with the number of the turn that it marks."""

    edges_s: Floats
    turns: Floats
    dropped: int
    bridged: int

    def angle_rad(self, time_s: Floats) -> Floats:
        """Angle past the first edge, linear between edges."""
        return np.asarray(2 * np.pi * np.interp(time_s, self.edges_s, self.turns))

    def speed_hz(self, time_s: Floats) -> Floats:
        # Several turns to a step, because an edge may be known only to one sample.
        span = min(4, len(self.turns) - 1)
        early, late = self.edges_s[:-span], self.edges_s[span:]
        speeds = (self.turns[span:] - self.turns[:-span]) / (late - early)
        return np.asarray(np.interp(time_s, (early + late) / 2, speeds))


def track_shaft(edges_s: Floats | None) -> Shaft | None:
    """Number the turns, dropping false edges and bridging missing ones. None if too few are left."""
    if edges_s is None or len(edges_s) < FEWEST_EDGES:
        return None
    periods = np.diff(edges_s)
    windows = np.lib.stride_tricks.sliding_window_view(periods, min(7, len(periods)))
    usual = np.median(windows, axis=1)
    unrest = np.ptp(windows, axis=1) / usual
    # Work outwards from the calmest stretch: near standstill no period resembles the last.
    calm = np.flatnonzero(unrest <= max(0.1, unrest.min()))
    start = int(calm[len(calm) // 2])
    later = _follow(edges_s[start:], float(usual[start]))
    earlier = _follow(-edges_s[start::-1], float(usual[start]))
    kept = [(-time_s, -turn) for time_s, turn in earlier[:0:-1]] + later
    if len(kept) < FEWEST_EDGES:
        return None
    times, turns = np.array(kept).T
    inside = int(np.sum((edges_s >= times[0]) & (edges_s <= times[-1])))
    bridged = int(turns[-1] - turns[0]) + 1 - len(turns)
    return Shaft(times, turns - turns[0], inside - len(times), bridged)


def _follow(edges_s: Floats, period_s: float) -> list[tuple[float, int]]:
    """Keep each edge that falls a whole number of turns after the last one kept."""
    times = edges_s.tolist()
    kept = [(times[0], 0)]
    for time_s, following_s in zip(times[1:], [*times[2:], np.inf], strict=True):
        last_s, last_turn = kept[-1]
        elapsed = (time_s - last_s) / period_s
        turns = round(elapsed)
        if turns > 8:
            break
        miss = abs(elapsed - turns)
        if turns == 0 or miss > 0.2 or abs((following_s - last_s) / period_s - turns) < miss:
            continue
        kept.append((time_s, last_turn + turns))
        period_s += 0.6 * ((time_s - last_s) / turns - period_s)
    # Bridges at the far end are a rotor starting or stopping, not lost pulses.
    while len(kept) > 3 and kept[-1][1] - kept[-4][1] > 3:
        kept.pop()
    return kept
