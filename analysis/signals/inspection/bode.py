"""Run-ups and coast-downs: 1X against speed, and the resonances in it."""

from typing import Literal

import numpy as np
from msgspec import Struct
from numpy.lib.stride_tricks import sliding_window_view

from analysis.errors import Notice
from analysis.signals.recording import Recording, some
from analysis.signals.steady.order_tracking import WholeTurns
from analysis.signals.tach.marks import marks_warning
from analysis.signals.tach.shaft_angle import ShaftAngle
from analysis.vectors import Complexes, Floats

Direction = Literal["up", "down"]

_MOST_POINTS = 1200
# A resonance falls under this share of its height on both sides.
_FLANK = 0.7
# The beats that follow a quick passage lie closer together than this share of the speed.
_BEATS = 0.06
# One jump of the phase spoils up to so many points of a curve, whose windows overlap.
_DIP_POINTS = 12
# A curve is smoothed if its noise is this share of its top, but over so few points that a lesser peak stays.
_ROUGH, _MOST_CALMED = 0.02, 15
# More peaks than these are noise, knocks or a speed that was lost.
_MOST_IN_A_LEG, _MOST_RESONANCES = 5, 12


class BodeCurve(Struct, frozen=True, eq=False):
    """One channel's 1X through a record, in time order."""

    time_s: Floats
    rpm: Floats
    vectors: Complexes
    noise: float

    def legs(self) -> list[tuple[Direction, slice]]:
        """The stretches of rising and of falling speed. A turn-round takes a change of 15%."""
        levels = np.log(self.rpm).tolist()
        legs: list[tuple[Direction, slice]] = []
        start = low = high = 0
        way: Direction | None = None
        for index, level in enumerate(levels):
            low = index if level < levels[low] else low
            high = index if level >= levels[high] else high
            if way != "down" and level < levels[high] - 0.15:
                if way:
                    legs.append((way, slice(start, high + 1)))
                    start = high
                way, low = "down", index
            elif way != "up" and level > levels[low] + 0.15:
                if way:
                    legs.append((way, slice(start, low + 1)))
                    start = low
                way, high = "up", index
        way = way or ("up" if levels[-1] > levels[0] else "down")
        return [*legs, (way, slice(start, len(levels)))]

    def resonances(self) -> tuple[list[tuple[Direction, int]], bool]:
        """And whether there were more peaks than a machine has resonances."""
        sizes = np.abs(self.vectors)
        found: list[tuple[Direction, int]] = []
        crowded = False
        for way, leg in self.legs():
            tops = [leg.start + top for top in _peaks(sizes[leg], self.rpm[leg], self.noise)]
            crowded |= len(tops) > _MOST_IN_A_LEG
            found += [(way, top) for top in _tallest(tops, sizes, _MOST_IN_A_LEG)]
        kept = _tallest([top for _, top in found], sizes, _MOST_RESONANCES)
        return [pair for pair in found if pair[1] in kept], crowded or len(kept) < len(found)


def _tallest(tops: list[int], sizes: Floats, most: int) -> list[int]:
    return sorted(sorted(tops, key=lambda top: -sizes[top])[:most])


def _peaks(sizes: Floats, rpm: Floats, noise: float) -> list[int]:
    levels = np.log(rpm)
    filled = np.where(np.abs(levels[:, None] - levels) < _BEATS, sizes, 0).max(axis=1)
    # Where a logger has paused, the phase jumps and the curve dips for a moment. That is no flank.
    bridged = np.median(
        sliding_window_view(np.pad(sizes, _DIP_POINTS, "edge"), 2 * _DIP_POINTS + 1), axis=1
    )
    tops = []
    for top in np.flatnonzero((sizes == filled) & (sizes > 0.03 * sizes.max())):
        valleys = []
        for side in (slice(top, None, -1), slice(top, None)):
            higher = np.flatnonzero(sizes[side] > sizes[top])
            valleys.append(filled[side][: higher[0]].min() if len(higher) else bridged[side].min())
        if max(valleys) < min(_FLANK * sizes[top], sizes[top] - 5 * noise):
            tops.append(int(top))
    return tops


def tracked_curve(turns: WholeTurns, values: Floats) -> BodeCurve:
    """Fit 1X in a window of whole turns that slides through the record."""
    samples = turns.centred(values)
    _drop_spikes(samples)
    per_turn = turns.counts.sum() / len(turns)
    width = min(max(2, len(turns) // 400, int(24 / per_turn) + 1), len(turns) - 1)
    first = np.arange(0, len(turns) - width + 1, -(-len(turns) // _MOST_POINTS))
    # What a gap has left of a turn fits anything.
    counted = np.concatenate([[0], np.cumsum(turns.counts)])
    taken_s = np.concatenate([[0], np.cumsum(turns.end_s - turns.start_s)])
    density = (counted[first + width] - counted[first]) / (taken_s[first + width] - taken_s[first])
    first = first[density > 0.7 * np.median(density)]
    last = first + width
    vectors, _ = turns.fit(samples, first, last)
    turned = np.concatenate([[0], np.cumsum(turns.spans)])
    # The speed is taken over more turns, because an edge may be known only to one sample.
    early, late = np.maximum(first - 1, 0), np.minimum(last + 1, len(turns))
    rpm = 60 * (turned[late] - turned[early]) / (taken_s[late] - taken_s[early])
    apart = vectors[::width]
    noise = float(np.median(np.abs(np.diff(apart, 2)))) / 2.9 if len(apart) > 2 else 0.0
    middles_s = (turns.start_s[first] + turns.end_s[last - 1]) / 2
    return BodeCurve(middles_s, rpm, _calmed(vectors, noise), noise)


def _calmed(vectors: Complexes, noise: float) -> Complexes:
    """Noise would raise the greatest point. Parabolas through a part of the peak's width keep its height."""
    sizes = np.abs(vectors)
    if noise <= _ROUGH * sizes.max():
        return vectors
    top = int(sizes.argmax())
    low = np.concatenate(
        [[-1], np.flatnonzero(sizes < _FLANK * sizes[top] - 2 * noise), [len(sizes)]]
    )
    after = int(np.searchsorted(low, top).clip(1, len(low) - 1))
    points = min(int(low[after] - low[after - 1]) // 2, _MOST_CALMED) // 2 * 2 + 1
    if points < 5:
        return vectors

    from scipy.signal import savgol_filter

    return np.asarray(
        savgol_filter(vectors.real, points, 2) + 1j * savgol_filter(vectors.imag, points, 2)
    )


def _drop_spikes(samples: np.ndarray) -> None:
    """Mend single samples that jump far more than those around them."""
    block = 256
    bends = np.abs(2 * samples[1:-1] - samples[:-2] - samples[2:])
    bends = bends[: len(bends) // block * block].reshape(-1, block)
    rows = np.flatnonzero(bends > 12 * bends.mean(axis=1, keepdims=True)) + 1
    samples[rows] = np.median([samples[rows - 1], samples[rows], samples[rows + 1]], axis=0)


def several_marks_in_sweep(
    recording: Recording, shaft: ShaftAngle, curves: list[BodeCurve]
) -> list[Notice]:
    """Try a few counts of marks, where the tracked 1X explains little of the vibration."""
    greatest = [float(np.abs(curve.vectors).max()) for curve in curves]
    if any(
        size > 2 * some(c.values).std()
        for size, c in zip(greatest, recording.channels, strict=True)
    ):
        return []
    for marks in (2, 3, 4, 5, 6, 8):
        whole = shaft.turns % marks == 0
        if whole.sum() > 20:
            slower = ShaftAngle(shaft.edges_s[whole], shaft.turns[whole] / marks, 0, 0)
            turns = WholeTurns(recording.time_s, slower)
            sizes = np.abs(tracked_curve(turns, recording.channels[0].values).vectors)
            if (
                np.median(sizes) > 3 * np.median(np.abs(curves[0].vectors))
                and sizes.max() > greatest[0]
            ):
                return marks_warning(marks)
    return []
