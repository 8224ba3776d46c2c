"""From a tachometer's samples to the times of its edges."""

from collections.abc import Iterator
from typing import Literal

import numpy as np
from msgspec import Struct

from analysis.signals.columns import EdgeKind
from analysis.signals.recording import SAMPLE, longest_step_s, some
from analysis.signals.tach.shaft_angle import FEWEST_EDGES, are_enough, regular_count, track_shaft
from analysis.vectors import Floats

# A change of level counts once it has crossed both, as in a Schmitt trigger.
_LOW, _HIGH = 0.3, 0.7
_BLOCKS = 48
# Noise alone makes the step that crosses a level about twice the usual one. A jump is far greater.
_CLEAR_JUMP = 5
# Pulses are between the thresholds for less than this share of the time. A wave is for a quarter.
_MOST_TIME_MIDWAY = 0.08
# The usual levels are those that a fifth of the blocks reach, and so few pulses may not fill that
# many. They are taller than those levels by this ratio or more, where noise is not.
_FEW_PULSES, _TALL = _BLOCKS // 4, 1.1
# Pulses are even if none is waited for longer than this many times the shortest period.
_MOST_UNEVEN = 1.3
MOSTLY_HIGH = 0.7
"""A signal that is high for more than this share of the time has pulses that go down."""

Lobe = Literal["upper", "lower"]


class Pulses(Struct, frozen=True, eq=False):
    edges_s: Floats
    edge: EdgeKind
    widths_s: Floats | None = None
    """Until the level changes back."""
    step_s: float = 0.0
    lobe: Lobe | None = None
    """On which side of the level of rest the timed pulse lies, if that is clear."""


def looks_like_pulses(values: Floats) -> bool:
    """Whether a column keeps to two levels and changes between them regularly."""
    return any(_pulses_between(values, low, high) for low, high in _fixed_levels(values))


def _pulses_between(values: Floats, low: float, high: float) -> bool:
    share = (some(values) - low) / (high - low)
    two_levels = np.mean((share > _LOW) & (share < _HIGH)) < _MOST_TIME_MIDWAY
    return bool(two_levels) and comes_regularly(crossings(values, low, high)[1])


def comes_regularly(rows: np.ndarray) -> bool:
    """Whether pulses at these rows could be those of a turning rotor."""
    places = rows.astype(float)
    if not are_enough(places) or np.median(np.diff(places)) <= 2:
        return False
    # Several unevenly spaced marks repeat only turn by turn.
    counts = [marks * regular_count(places[::marks]) for marks in (1, 2, 3)]
    # The first three edges have too few before them to count as regular.
    return counts[0] == len(places) - 3 or max(counts) > max(3, 0.4 * len(places))


def find_pulses(time_s: Floats, values: Floats, edge: EdgeKind | None) -> Pulses:
    """The edges, by the thresholds that give most regular ones."""
    best, most = Pulses(np.empty(0), edge or "rising"), -1.0
    for low, high in trial_levels(values):
        found = edges_between(time_s, values, low, high, edge)
        count = regular_count(found.edges_s)
        if count > 1.05 * most:
            best, most = found, count
        edges_s = best.edges_s
        if most > max(3, 0.9 * len(edges_s)) and np.ptp(edges_s) > 0.9 * (time_s[-1] - time_s[0]):
            break
    return best


def _block_levels(values: Floats) -> tuple[Floats, Floats, Floats]:
    starts = np.linspace(0, len(values), min(_BLOCKS, len(values) // 8), endpoint=False)
    rows = starts.astype(int)
    return starts, np.minimum.reduceat(values, rows), np.maximum.reduceat(values, rows)


def _fixed_levels(values: Floats) -> list[tuple[float, float]]:
    """Levels that a few spikes cannot move, then the extremes."""
    _, lows, highs = _block_levels(values)
    pairs = [(np.percentile(lows, 20), np.percentile(highs, 80)), (lows.min(), highs.max())]
    return [(float(low), float(high)) for low, high in dict.fromkeys(pairs) if high > low]


def _are_few_and_tall(values: Floats, levels: list[tuple[float, float]]) -> bool:
    """Whether the extremes belong to pulses that are too few to set the usual levels.

    Those then lie on the pulses' flanks, or in the ripple between them, which may be regular too.
    """
    if len(levels) < 2:
        return False
    usual, extremes = levels
    if np.ptp(extremes) < _TALL * np.ptp(usual):
        return False
    rows = crossings(values, *extremes)[1]
    if not 3 <= len(rows) <= _FEW_PULSES:
        return False
    periods = np.diff(rows)
    if max(rows[0], len(values) - rows[-1], periods.max()) > _MOST_UNEVEN * periods.min():
        return False
    # Spikes may come evenly too, but then the true pulses are more.
    more = len(crossings(values, *usual)[1]) > len(rows) + 2
    return not (more and _pulses_between(values, *usual))


def trial_levels(values: Floats) -> Iterator[tuple[float | Floats, float | Floats]]:
    """Yield low and high levels between which the pulses may lie, the likeliest first."""
    fixed = _fixed_levels(values)
    if _are_few_and_tall(values, fixed):
        yield fixed[-1]
        return
    yield from fixed
    if not fixed or len(np.unique(some(values))) <= 2:
        return
    # A baseline that drifts, or pulses that shrink with speed, need levels that follow them.
    starts, lows, highs = _block_levels(values)
    lows[1:], highs[1:] = np.minimum(lows[1:], lows[:-1]), np.maximum(highs[1:], highs[:-1])
    highs = np.maximum(highs, lows + 0.1 * (fixed[0][1] - fixed[0][0]))
    rows = np.arange(len(values))
    yield np.interp(rows, starts, lows), np.interp(rows, starts, highs)


def crossings(
    values: Floats, low: float | Floats, high: float | Floats
) -> tuple[np.ndarray, np.ndarray]:
    """For each passage from `low` to `high`, the rows just before it crosses each threshold."""
    first, second = low + _LOW * (high - low), low + _HIGH * (high - low)
    upward = np.all(high > low)
    before, past = (
        (values < first, values > second) if upward else (values > first, values < second)
    )
    leaves = np.flatnonzero(before[:-1] > before[1:])
    arrives = np.flatnonzero(past[1:] > past[:-1])
    last_leave = np.searchsorted(leaves, arrives, "right") - 1
    fresh = np.diff(last_leave, prepend=-1) > 0
    return leaves[last_leave[fresh]], arrives[fresh]


def edges_between(
    time_s: Floats, values: Floats, low: float | Floats, high: float | Floats, edge: EdgeKind | None
) -> Pulses:
    rises, falls = crossings(values, low, high), crossings(values, high, low)
    high_share = duty(rises[1], falls[1])
    if edge is None:
        edge = "falling" if high_share > MOSTLY_HIGH else "rising"
    (leaves, arrives), start, end = (rises, low, high) if edge == "rising" else (falls, high, low)

    def when(rows: np.ndarray, share: float) -> Floats:
        level = np.broadcast_to(start + share * (end - start), values.shape)
        here, there = values[rows] - level[rows], values[rows + 1] - level[rows + 1]
        return np.asarray(time_s[rows] + (time_s[rows + 1] - time_s[rows]) * here / (here - there))

    left_s, arrived_s = when(leaves, _LOW), when(arrives, _HIGH)
    edges_s = (left_s + arrived_s) / 2
    if len(edges_s) > 1 and np.median(arrives - leaves) > 1:
        # A sound card lets the level sag back to the middle; only the jump marks the edge.
        jump = np.abs(values[arrives + 1] - values[arrives]) / np.abs(np.mean(end - start))
        steep = np.median(arrives - leaves) * np.median(jump) > 3 * (_HIGH - _LOW)
        roughness = np.median(np.abs(np.diff(values[:SAMPLE]))) / np.abs(np.mean(end - start))
        if steep and np.median(jump) > _CLEAR_JUMP * roughness:
            edges_s = arrived_s
    # A change of level across a gap may have come at any time.
    steps_s = time_s[arrives + 1] - time_s[arrives]
    if not len(steps_s):
        return Pulses(edges_s, edge)
    kept, backs = steps_s < 2 * longest_step_s(steps_s), (falls if edge == "rising" else rises)[1]
    backs = np.append(backs, len(time_s) - 1)
    widths_s = time_s[backs[np.searchsorted(backs, arrives)]] - time_s[arrives]
    if duty(arrives, backs) > 0.5:  # This edge ends the pulse.
        earlier = np.append(0, backs)
        widths_s = time_s[arrives] - time_s[earlier[np.searchsorted(earlier, arrives, "right") - 1]]
    lobe: Lobe | None = None
    if not 1 - MOSTLY_HIGH <= high_share <= MOSTLY_HIGH:
        lobe = "lower" if high_share > MOSTLY_HIGH else "upper"
    return Pulses(edges_s[kept], edge, widths_s[kept], float(np.median(steps_s)), lobe)


def duty(rises: np.ndarray, falls: np.ndarray) -> float:
    """The share of a period that is spent high."""
    following = np.searchsorted(falls, rises[:-1])
    whole = following < len(falls)
    if not whole.any():
        return 0.0
    high, periods = falls[following[whole]] - rises[:-1][whole], np.diff(rises)[whole]
    # A rotor at rest may stand on its mark.
    turning = periods <= 2 * np.percentile(periods, 90)
    return float(high[turning].sum() / periods[turning].sum())


def once_per_turn(edges_s: Floats, marks: int) -> tuple[Floats, bool, int]:
    """One edge a turn, whether its mark can be told from the others, and the pulses mended.

    The mark after the longest space is the reference, if one space is clearly the longest.
    """
    whole = (len(edges_s) - 1) // marks
    if whole < FEWEST_EDGES:
        return edges_s[::marks], False, 0
    spaces = np.diff(edges_s)[: whole * marks].reshape(whole, marks)
    shares = spaces / spaces.sum(axis=1, keepdims=True)
    second, longest = np.sort(shares, axis=1)[:, -2:].T
    clear = longest > 1.1 * second
    if np.mean(clear) > 0.8 and np.median(longest) * marks > 1.1:
        # Each reference is found by itself, so a lost pulse spoils one turn only.
        steps = np.diff(edges_s)
        windows = np.lib.stride_tricks.sliding_window_view(steps, marks)
        after = np.arange(len(windows)) + windows.argmax(axis=1) + 1
        rows, votes = np.unique(after, return_counts=True)
        references_s = edges_s[rows[votes > marks / 2]]
        if regular_count(references_s) > 0.7 * whole:
            return references_s, True, 0
    shaft = track_shaft(edges_s)
    if shaft is None:
        return np.empty(0), False, 0
    turns = np.arange(0, shaft.turns[-1] + 1, marks)
    return np.interp(turns, shaft.turns, shaft.edges_s), False, shaft.dropped + shaft.bridged
