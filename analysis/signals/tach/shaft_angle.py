"""The shaft's angle, from tachometer edges."""

from itertools import pairwise

import numpy as np
from msgspec import Struct
from msgspec.structs import replace

from analysis.vectors import Flags, Floats

FEWEST_EDGES = 6
# An oscilloscope's screen holds few turns. Five edges will do if their periods differ by less than
# this share, which noise does not manage.
FEWEST_EVEN_EDGES, _EVEN = 5, 0.05
# How far from its expected place, in turns, an edge is still believed.
_REACH = 0.2
# Seven periods that differ by less are one mark's.
_CALM = 0.15
# Among so many marks, one is found by recurring so often, each time within this share of a turn.
_MOST_MARKS, _RECURRENCES, _ON_TIME = 4, 6, 0.07
# Edges within this share of a turn are one mark's. It gives way to one that misses fewer turns.
_SAME_MARK, _STEADIER = 0.04, 0.85


class ShaftAngle(Struct, frozen=True, eq=False):
    """Trusted edges, each with the number of the turn that it marks."""

    edges_s: Floats
    turns: Floats
    dropped: int
    bridged: int
    unplaced: int = 0
    """Regular pulses before or after these, which could not be joined to them."""
    twin: float | None = None
    """How much of a turn later a second mark comes, if that is as steady as these."""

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


def are_enough(edges_s: Floats) -> bool:
    """Whether there are enough edges to tell a tachometer from noise."""
    if len(edges_s) != FEWEST_EVEN_EDGES:
        return len(edges_s) >= FEWEST_EDGES
    periods = np.diff(edges_s)
    return bool(np.ptp(periods) < _EVEN * periods.mean())


def _alike(periods: Floats) -> Flags:
    return np.abs(np.diff(periods)) < 0.9 * _REACH * np.maximum(periods[1:], periods[:-1])


def track_shaft(edges_s: Floats | None) -> ShaftAngle | None:
    """Number the turns, dropping false edges and bridging missing ones. None if too few are left."""
    if edges_s is None or not are_enough(edges_s):
        return None
    periods = np.diff(edges_s)
    if _alike(periods).all():
        return ShaftAngle(edges_s, np.arange(float(len(edges_s))), 0, 0)
    shaft = _tracked(edges_s, *_calm_place(edges_s))
    if shaft is not None and (steady := _steady_one_of_even_marks(shaft)):
        shaft = _tracked(edges_s, int(np.searchsorted(edges_s, steady[0])), steady[1]) or shaft
    if shaft is None or (rival := rival_mark(edges_s, shaft)) is None:
        return shaft
    later, share, edges = rival
    own = len(shaft.turns) / (shaft.turns[-1] + 1)
    if share < _STEADIER * own:
        return shaft
    # Of two alike, the one after the longer space counts: it is the same in every run that has both.
    if own < _STEADIER * share or later > 0.5:
        period_s = float(1 / shaft.speed_hz(edges_s[edges[len(edges) // 2]][None])[0])
        shaft, later = _tracked(edges_s, int(edges[len(edges) // 2]), period_s) or shaft, 1 - later
    return shaft if own < _STEADIER * share else replace(shaft, twin=later)


def _steady_one_of_even_marks(shaft: ShaftAngle) -> tuple[float, float] | None:
    """An edge and the period, if pulses go missing often, but never at every second or third place."""
    missing = np.setdiff1d(np.arange(shaft.turns[-1]), shaft.turns)
    for marks in (2, 3) if len(missing) >= max(2 * FEWEST_EDGES, 0.08 * len(shaft.turns)) else ():
        counts = np.bincount((missing % marks).astype(int), minlength=marks)
        if counts.min() < 0.1 * np.sort(counts)[1]:
            own_s = shaft.edges_s[shaft.turns % marks == counts.argmin()]
            middle = len(own_s) // 2
            return float(own_s[middle]), marks / float(
                shaft.speed_hz(own_s[middle : middle + 1])[0]
            )
    return None


def rival_mark(edges_s: Floats, shaft: ShaftAngle) -> tuple[float, float, np.ndarray] | None:
    """The place in the turn at which most other edges fall, their share of the turns, and which."""
    others = np.flatnonzero(
        (edges_s > shaft.edges_s[0])
        & (edges_s < shaft.edges_s[-1])
        & ~np.isin(edges_s, shaft.edges_s)
    )
    if len(others) < FEWEST_EDGES:
        return None
    turns = np.interp(edges_s[others], shaft.edges_s, shaft.turns)
    places = np.arange(0, 1, _SAME_MARK / 2)
    counts = [len(np.unique(turns[np.abs(turns % 1 - p) < _SAME_MARK] // 1)) for p in places]
    near = np.abs(turns % 1 - places[np.argmax(counts)]) < _SAME_MARK
    return float(np.median(turns[near] % 1)), max(counts) / float(shaft.turns[-1]), others[near]


def _tracked(edges_s: Floats, start: int, period_s: float) -> ShaftAngle | None:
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
    periods = np.diff(edges_s)
    windows = np.lib.stride_tricks.sliding_window_view(periods, min(7, len(periods)))
    unrest = np.ptp(windows, axis=1) / np.maximum(windows.mean(axis=1), 1e-12)
    if unrest.min() > _CALM and (recurring := _recurring(edges_s)):
        return recurring
    calm = np.flatnonzero(unrest <= max(0.1, unrest.min()))
    window = int(calm[len(calm) // 2])
    return window, max(float(np.median(windows[window, :3])), 1e-12)


def _recurring(edges_s: Floats) -> tuple[int, float] | None:
    """Among other pulses, as of a shiny nut or a bouncing contact: an edge that comes every turn."""
    rows, shortest = np.arange(len(edges_s)), np.full(len(edges_s), np.inf)
    for stride in range(_MOST_MARKS, 0, -1):
        first_s = np.append(edges_s[stride:] - edges_s[:-stride], [np.inf] * stride)[: len(rows)]
        at_s, period_s, recurs = edges_s + first_s, first_s, np.isfinite(first_s)
        for _ in range(min(_RECURRENCES, len(edges_s) // 3)):
            due_s = np.where(recurs, at_s + period_s, edges_s[-1])
            found_s = edges_s[np.searchsorted((edges_s[1:] + edges_s[:-1]) / 2, due_s)]
            recurs &= np.abs(found_s - due_s) < _ON_TIME * period_s
            at_s, period_s = found_s, np.where(recurs, found_s - at_s, np.inf)
        shortest = np.where(recurs, first_s, shortest)
    rows = rows[np.isfinite(shortest)]
    if not len(rows):
        return None
    # A flickering mark recurs only every few turns, so the shortest periods nearby are the turns.
    middle = rows[max(0, len(rows) // 2 - 8) : len(rows) // 2 + 8]
    turn = middle[shortest[middle] < 1.3 * np.percentile(shortest[middle], 25)]
    row = int(turn[np.argsort(shortest[turn])[len(turn) // 2]])
    return row, max(float(shortest[row]), 1e-12)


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
