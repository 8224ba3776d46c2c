"""The likeliest course of a family of harmonics through the frames, by Viterbi's method."""

import numpy as np
from msgspec import Struct

from analysis.signals.speed.chirps import CHANGES, CLEAR, FRAMES_PER_LENGTH, STEP, Frames
from analysis.vectors import Flags, Floats

# A single line fits any order. These make it the first, until the family says otherwise.
_ORDER_WEIGHTS = (1.0, 0.95, 0.9, 0.85, 0.8)
# Noise alone reaches this clearness in one bin of fifty, so less counts for nothing.
_NOISE = 2.4
# The search finds noise that adds up to less. One line of twice that clearness adds up to this.
_SEEN = 0.9
# In the units of the score, where one clear line in one frame is about 1.5: a step to the next
# change of speed, a frequency step off the course, and a leap to anywhere, as between joined runs.
_BEND, _SLIP, _LEAP = 0.15, 0.08, 14.0
_MOST_SLIP = 6
# Up to so many times the lowest frequency, drift passes for a line.
_CLEAR_OF_DRIFT = 1.3


class Course(Struct, frozen=True, eq=False):
    """By frame. Its frequency is that of some order, or of a fraction of the speed."""

    time_s: Floats
    length_s: float
    hz: Floats
    seen: Flags
    """Whether the family stands clear of the noise."""
    size: Floats
    leaps: Flags
    """Whether the frame does not go on from the one before."""
    strongest_hz: Floats
    """Of each frame's greatest clear line, which may belong to no order. Zero if there is none."""
    strongest_size: Floats


def main_span(course: Course) -> tuple[int, int]:
    """The first and last frame of the loudest stretch that never loses the family for long."""
    rows = np.flatnonzero(course.seen)
    stretches = np.split(rows, np.flatnonzero(np.diff(rows) > FRAMES_PER_LENGTH + 1) + 1)
    loudest = max(stretches, key=lambda own: float(np.sum(course.size[own])))
    return int(loudest[0]), int(loudest[-1])


def _scores(frames: Frames) -> np.ndarray:
    gains = np.log(np.maximum(frames.clearness / _NOISE, 1))
    scores = np.zeros_like(gains)
    for order, weight in enumerate(_ORDER_WEIGHTS, 1):
        if (shift := round(np.log(order) / STEP)) < gains.shape[2]:
            scores[..., : gains.shape[2] - shift] += weight * gains[..., shift:]
    return np.asarray(scores)


def _moved(rows: np.ndarray, shifts: np.ndarray) -> np.ndarray:
    places = np.arange(rows.shape[1]) - shifts[:, None]
    taken = np.take_along_axis(rows, places.clip(0, rows.shape[1] - 1), axis=1)
    return np.where((places >= 0) & (places < rows.shape[1]), taken, -np.inf)


def likeliest(frames: Frames) -> Course:
    scores, kinds = _scores(frames), np.arange(len(CHANGES))
    halves = np.round(CHANGES / FRAMES_PER_LENGTH / 2 / STEP).astype(int)
    bends, slips = _BEND * np.abs(kinds[:, None] - kinds), np.arange(-_MOST_SLIP, _MOST_SLIP + 1)
    totals = [scores[0]]
    for score in scores[1:]:
        midway = np.max(_moved(totals[-1], halves) - bends[:, :, None], axis=1)
        reached = np.max(
            [_moved(midway, halves + slip) - _SLIP * abs(slip) for slip in slips], axis=0
        )
        totals.append(score + np.maximum(reached, totals[-1].max() - _LEAP))
    states, leaps = [np.unravel_index(totals[-1].argmax(), totals[-1].shape)], []
    for before in reversed(totals[:-1]):
        kind, place = states[-1]
        places = place - halves[kind] - halves[:, None] - slips
        ways = np.take_along_axis(before, places.clip(0, before.shape[1] - 1), axis=1)
        ways = np.where((places >= 0) & (places < before.shape[1]), ways, -np.inf)
        ways = ways - bends[kind][:, None] - _SLIP * np.abs(slips)
        best = np.unravel_index(ways.argmax(), ways.shape)
        leaps.append(bool(ways[best] < before.max() - _LEAP))
        leap = np.unravel_index(before.argmax(), before.shape)
        states.append(leap if leaps[-1] else (best[0], places[best]))
    kind_of, place_of = np.array(states[::-1]).T
    return _course(frames, kind_of, place_of, np.array([False, *leaps[::-1]]))


def _course(frames: Frames, kinds: np.ndarray, places: np.ndarray, leaps: Flags) -> Course:
    rows = np.arange(len(kinds))
    clearness, sizes = frames.clearness[rows, kinds], frames.sizes[rows, kinds]
    lines = places[:, None] + np.round(np.log(np.arange(1, len(_ORDER_WEIGHTS) + 1)) / STEP).astype(
        int
    )
    inside = lines < len(frames.hz)
    own, size = (
        np.take_along_axis(each, lines * inside, axis=1) * inside for each in (clearness, sizes)
    )
    gains = np.log(np.maximum(own / _NOISE, 1)).sum(axis=1)
    # One frame may pass by chance, or fail where an order crosses a quiet place.
    clear = np.pad(gains > _SEEN, 2, mode="edge")
    seen = np.lib.stride_tricks.sliding_window_view(clear, 5).sum(axis=1) >= 3
    tops = np.where(
        (clearness > 1.5 * CLEAR) & (frames.hz > _CLEAR_OF_DRIFT * frames.hz[0]), sizes, 0
    )
    return Course(
        time_s=frames.time_s,
        length_s=frames.length_s,
        hz=frames.hz[places],
        seen=seen,
        size=np.linalg.norm(size, axis=1).astype(float),
        leaps=leaps,
        strongest_hz=frames.hz[tops.argmax(axis=1)] * tops.any(axis=1),
        strongest_size=tops.max(axis=1).astype(float),
    )
