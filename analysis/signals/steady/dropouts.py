"""Notice a sensor that sticks, or loses its contact, for a part of a run.

A rotor's once-per-turn vibration cannot vanish, or appear, from one turn to the next. A resonance
and a beat with another machine both change it gradually, and noise does not repeat from turn to turn.
"""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from analysis.errors import Notice
from analysis.signals.recording import Recording, finest_step, some
from analysis.signals.steady.order_tracking import WholeTurns
from analysis.vectors import Complexes, Flags

DROPOUT = "dropout"
# So many turns with the vibration stand beside so many without it. The first pair finds a short
# silence, and the second one a silence under hum, which takes longer to average out.
_SPANS = ((3, 4), (8, 32))
# The turns with the vibration scatter by less than this share of it, and the others have less than that.
_ALIKE_SHARE, _SILENT_SHARE = 0.35, 0.2
# It falls from over the first share to under the second in two turns. A resonance dies away more slowly.
_UNFADED_SHARE, _FALLEN_SHARE = 0.85, 0.5
# The vibration is this many times the usual change between two turns, and the converter's step.
_CLEAR = 3
# Friction can stop a frame that hardly swings, so the vibration must be this share of the run's greatest.
_LOUD_SHARE = 0.15
# A drive shakes the stand by itself, and that does end at once when it lets go.
_RELEASE_S = 0.3


def dropouts(recording: Recording, turns: WholeTurns) -> list[Notice]:
    """Return a warning for each channel whose 1X ends or begins at once."""
    each, found = np.arange(len(turns)), []
    for channel in recording.channels:
        vectors, _ = turns.fit(turns.centred(channel.values), each, each + 1)
        if len(vectors) <= sum(_SPANS[0]):
            continue
        usual = max(float(np.median(np.abs(np.diff(vectors)))), finest_step(some(channel.values)))
        times_s = turns.start_s[_ends(vectors, usual) | _ends(vectors[::-1], usual)[::-1]]
        if recording.released_s is not None:
            times_s = times_s[np.abs(times_s - recording.released_s) > _RELEASE_S]
        if len(times_s):
            message = (
                f"the rotor's vibration in {channel.name} vanishes or appears at once at "
                f"{times_s[0]:.1f} s. A rotor cannot do that, so this run's reading is wrong. Check "
                "the sensor and its cable, and repeat the run."
            )
            found.append(Notice(DROPOUT, message, figures={"time_s": float(times_s[0])}))
    return found


def _ends(vectors: Complexes, usual: float) -> Flags:
    """Return which turns have a clear 1X before them, and next to none after them."""
    ends = np.zeros(len(vectors), bool)
    for loud_turns, silent_turns in _SPANS:
        if (count := len(vectors) - loud_turns - silent_turns) < 1:
            continue
        before = sliding_window_view(vectors, loud_turns)
        after = sliding_window_view(vectors[loud_turns + 1 :], silent_turns)
        sizes = np.abs(before.mean(axis=1))
        rows = np.flatnonzero(sizes[:count] > max(_CLEAR * usual, _LOUD_SHARE * sizes.max()))
        left = np.abs(after.mean(axis=1))[rows]
        rows, left = (part[left < _SILENT_SHARE * sizes[rows]] for part in (rows, left))
        # What turns round and round has no mean either, so its scatter counts as well.
        left += 2 * after[rows].std(axis=1) / np.sqrt(silent_turns)
        alike = before[rows].std(axis=1) < _ALIKE_SHARE * sizes[rows]
        alike &= np.abs(before[rows, -1]) > _UNFADED_SHARE * sizes[rows]
        alike &= np.abs(after[rows, 0]) < _FALLEN_SHARE * sizes[rows]
        ends[loud_turns + rows[alike & (left < _SILENT_SHARE * sizes[rows])]] = True
    return ends
