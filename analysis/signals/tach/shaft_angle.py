"""The shaft's angle, from tachometer edges."""

from itertools import pairwise

import numpy as np
from msgspec import Struct

from analysis.vectors import Flags, Floats

FEWEST_EDGES = 6
# How far from its expected place, in turns, an edge is still believed.
_REACH = 0.2


class ShaftAngle(Struct, frozen=True, eq=False):
    """Trusted edges, each with the number of the turn that it marks."""

    edges_s: Floats
    turns: Floats
    dropped: int
    bridged: int
    unplaced: int = 0
    """Regular pulses before or after these, which could not be joined to them."""

    def angle_rad(self, time_s: Floats) -> Floats:
        """Angle past the first edge, linear between edges."""
        return np.asarray(2 * np.pi * np.interp(time_s, self.edges_s, self.turns))

    def speed_hz(self, time_s: Floats) -> Floats:
        # Several turns to a step, because an edge may be known only to one sample.
        span = min(4, len(self.turns) - 1)
        early, late = self.edges_s[:-span], self.edges_s[span:]
        speeds = (self.turns[span:] - self.turns[:-span]) / (late - early)
        return np.asarray(np.interp(time_s, (early + late) / 2, speeds))


def regular_count(edges_s: Floats) -> int:
    """How many periods resemble both of the two before them."""
    alike = _alike(np.diff(edges_s))
    return int(np.count_nonzero(alike[1:] & alike[:-1]))


def _alike(periods: Floats) -> Flags:
    return np.abs(np.diff(periods)) < 0.9 * _REACH * np.maximum(periods[1:], periods[:-1])


def track_shaft(edges_s: Floats | None) -> ShaftAngle | None:
    """Number the turns, dropping false edges and bridging missing ones. None if too few are left."""
    if edges_s is None or len(edges_s) < FEWEST_EDGES:
        return None
    periods = np.diff(edges_s)
    if _alike(periods).all():
        return ShaftAngle(edges_s, np.arange(float(len(edges_s))), 0, 0)
    start, period_s = _calm_place(edges_s)
    later = _follow(edges_s[start:], period_s)
    earlier = _follow(-edges_s[start::-1], period_s)
    kept = [(-time_s, -turn) for time_s, turn in earlier[:0:-1]] + later
    if len(kept) < FEWEST_EDGES:
        return None
    times, turns = np.array(kept).T
    before, after = edges_s[edges_s < times[0]], edges_s[edges_s > times[-1]]
    dropped = len(edges_s) - len(before) - len(after) - len(times)
    bridged = int(turns[-1] - turns[0]) + 1 - len(turns)
    # Noise, too, has edges near any place where one is expected, but not so near.
    paces = np.diff(times) / np.diff(turns)
    unrest = np.median(np.abs(np.diff(paces)) / paces[1:])
    if dropped > 0.2 * len(times) and (unrest > 0.07 or len(times) < 0.15 * len(edges_s)):
        return None
    if len(times) < 0.3 * len(edges_s) and unrest > 0.05:
        return None
    unplaced = regular_count(before) + regular_count(after)
    return ShaftAngle(times, turns - turns[0], dropped, bridged, unplaced)


def _calm_place(edges_s: Floats) -> tuple[int, float]:
    """An edge to work outwards from, and the period there. Near standstill none would do."""
    best = (np.inf, 0, 1.0)
    # A shiny nut or a bouncing contact adds a pulse to every turn; then every second one is calm.
    for stride in (1, 2, 3):
        periods = np.diff(edges_s[::stride])
        if len(periods) < FEWEST_EDGES - 1:
            break
        windows = np.lib.stride_tricks.sliding_window_view(periods, min(7, len(periods)))
        unrest = np.ptp(windows, axis=1) / np.maximum(windows.mean(axis=1), 1e-12)
        calm = np.flatnonzero(unrest <= max(0.1, unrest.min()))
        window = int(calm[len(calm) // 2])
        start, period_s = stride * window, float(np.median(windows[window, :3]))
        if stride > 1:
            spaces = np.diff(edges_s[start : start + stride + 1])
            if spaces.max() < 1.5 * spaces.min() and best[0] < 0.3:
                break
            start += int(spaces.argmax()) + 1
        if unrest.min() < 0.5 * best[0]:
            best = (float(unrest.min()), start, period_s)
        if best[0] < 0.15:
            break
    return best[1], max(best[2], 1e-12)


def _follow(edges_s: Floats, period_s: float) -> list[tuple[float, int]]:
    """Keep each edge that falls a whole number of turns after the last one kept."""
    times = edges_s.tolist()
    kept = [(times[0], 0)]
    for index, following_s in enumerate([*times[2:], np.inf][: len(times) - 1], 1):
        time_s, (last_s, last_turn) = times[index], kept[-1]
        elapsed = (time_s - last_s) / period_s
        if elapsed > 1.6 and (ahead_s := _period_ahead(times[index : index + 5], period_s)):
            # The speed is known on both sides of the hole, so the count across it is too.
            across = (time_s - last_s) * (1 / period_s + 1 / ahead_s) / 2
            if across > 4 or abs(across - round(across)) < 1.5 * _REACH:
                kept.append((time_s, last_turn + round(across)))
                period_s = ahead_s
                continue
        turns = round(elapsed)
        miss = abs(elapsed - turns)
        closer = abs((following_s - last_s) / period_s - turns) < miss
        if not 0 < turns <= 8 or miss > _REACH or closer:
            continue
        kept.append((time_s, last_turn + turns))
        period_s += 0.6 * ((time_s - last_s) / turns - period_s)
    # Bridges at the far end are a rotor starting or stopping, not lost pulses.
    while len(kept) > 3 and kept[-1][1] - kept[-4][1] > 3:
        kept.pop()
    return kept


def _period_ahead(times: list[float], period_s: float) -> float | None:
    """The period of the next pulses, if they are regular and the speed is much as it was."""
    periods = [late - early for early, late in pairwise(times)]
    if len(periods) < 4 or max(periods) > 1.15 * min(periods):
        return None
    mean_s = sum(periods) / len(periods)
    return mean_s if 0.65 < mean_s / period_s < 1.55 else None
