"""Places where two blocks of samples were joined, with no record of the time between them.

Some programs record a block, save it, and record the next. At the join the rotor has turned on by
an unknown angle. The tachometer then shows one turn of an odd length, and regular ones after it.
A tachometer that changes over to another mark shows the same. But at a join the vibration jumps
with the pulses, so that its phase against them is the same on both sides.
"""

import cmath

import numpy as np
from msgspec.structs import replace

from analysis.errors import Notice
from analysis.signals.recording import Recording
from analysis.vectors import Floats

# A turn is compared with the median of so many turns around it.
_NEARBY_TURNS = 9
# A turn is odd if it is off by this share, and by more than the rounding of two edges to samples.
_ODD, _ODD_SAMPLES = 0.03, 2.0
# A join within a pulse adds an edge, and so makes two odd turns in a row.
_MOST_ODD_IN_A_ROW = 2
# A join holds the start of one turn and the end of another. Anything longer has lost pulses.
_LONGEST_TURNS = 2
# With more odd turns than this share, it is the tachometer or the speed that is unsteady.
_MOST_ODD = 0.25
# The phase on each side is taken from as many regular turns as there are, within these limits.
_FEWEST_TURNS, _MOST_TURNS = 2, 16
# The phase may change across a join by this share of the jump that the pulses make.
_SAME_PHASE = 0.35


def without_joins(recording: Recording) -> Recording:
    """Return the recording with the broken turn of each join cut out, and the time closed up."""
    edges_s, time_s = recording.edges_s, recording.time_s
    if edges_s is None or not (joins := _joins(recording, edges_s)):
        return recording
    kept, kept_edges = np.ones(len(time_s), bool), np.ones(len(edges_s), bool)
    cut_s, edges_cut_s = np.zeros(len(time_s)), np.zeros(len(edges_s))
    for first, last in joins:
        start, end = np.searchsorted(time_s, edges_s[[first, last]])
        kept[start:end] = kept_edges[first + 1 : last + 1] = False
        cut_s[end] = edges_cut_s[last] = time_s[end] - time_s[start]
    places = "one place," if len(joins) == 1 else f"{len(joins)} places, the first"
    message = (
        f"blocks of samples were joined at {places} near {edges_s[joins[0][0]]:.2f} s, and some "
        "time is missing there. The broken turn was left out. Check that the blocks are of one run."
    )
    return replace(
        recording,
        time_s=(time_s - cut_s.cumsum())[kept],
        channels=tuple(replace(c, values=c.values[kept]) for c in recording.channels),
        edges_s=(edges_s - edges_cut_s.cumsum())[kept_edges],
        speed_rpm=None if recording.speed_rpm is None else recording.speed_rpm[kept],
        warnings=(*recording.warnings, Notice("joined-blocks", message)),
    )


def _joins(recording: Recording, edges_s: Floats) -> list[tuple[int, int]]:
    """The edge before each join, and the edge after it."""
    periods_s = np.diff(edges_s)
    if len(periods_s) < _NEARBY_TURNS:
        return []
    padded = np.pad(periods_s, _NEARBY_TURNS // 2, mode="reflect")
    usual_s = np.median(np.lib.stride_tricks.sliding_window_view(padded, _NEARBY_TURNS), axis=1)
    step_s = float(np.ptp(recording.time_s[[0, -1]])) / len(recording.time_s)
    allowed_s = np.maximum(_ODD * usual_s, _ODD_SAMPLES * step_s)
    odd = np.abs(periods_s - usual_s) > allowed_s
    if odd.mean() > _MOST_ODD:
        return []
    changes = np.flatnonzero(np.diff(odd, prepend=False, append=False))
    bounds = [0, *changes.tolist(), len(periods_s)]
    found = []
    for place in range(1, len(bounds) - 1, 2):
        earliest, first, last, latest = bounds[place - 1 : place + 3]
        if (
            last - first > _MOST_ODD_IN_A_ROW
            or min(first - earliest, latest - last) < _FEWEST_TURNS
        ):
            continue
        before_s = edges_s[max(earliest, first - _MOST_TURNS) : first + 1]
        after_s = edges_s[last : min(latest, last + _MOST_TURNS) + 1]
        period_s = float(usual_s[first])
        across_turns = (edges_s[last] - edges_s[first]) / period_s
        # A false or a missing pulse leaves the pulses after it in their old places.
        jump_turns = abs(across_turns - round(across_turns))
        same_speed = abs(periods_s[last] - periods_s[first - 1]) < allowed_s[first]
        if (
            same_speed
            and across_turns < _LONGEST_TURNS
            and jump_turns * period_s > allowed_s[first]
        ):
            change = np.vdot(_vectors(recording, before_s), _vectors(recording, after_s))
            if abs(cmath.phase(change)) < _SAME_PHASE * 2 * np.pi * jump_turns:
                found.append((first, last))
    return found


def _vectors(recording: Recording, edges_s: Floats) -> list[complex]:
    """Each channel's once-per-turn part over these turns, as a share of all its vibration."""
    rows = slice(*np.searchsorted(recording.time_s, edges_s[[0, -1]]))
    turns = np.interp(recording.time_s[rows], edges_s, np.arange(len(edges_s)))
    phasor = np.exp(2j * np.pi * turns)
    parts = (channel.values[rows] for channel in recording.channels)
    return [complex(np.mean((part - part.mean()) * phasor) / (part.std() or 1.0)) for part in parts]
