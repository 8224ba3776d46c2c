"""Time the edges of a tachometer whose signal has passed through a capacitor.

A sound input passes only changes. A pulse becomes a spike up and a spike down, and after each the
level sags back to zero. Which levels the signal crosses then depends on the speed and on the
pulse's width. But the jumps stay where they were, and they are far steeper than the sag. So an
edge is found by its slope: `rising` is always the jump up, and `falling` always the jump down.
"""

from collections import deque

import numpy as np

from analysis.vectors import Floats

# The slope is smoothed over about this time, which is 1.5° at 12,000 rpm.
_SMOOTHING_S = 21e-6
# The smoothing reaches this many times as far to either side.
_REACH = 4
# The steepest jump is remembered for longer than a turn by hand takes.
_MEMORY_S = 3.0
# A jump has at least this share of the steepest one's slope in its own direction. It also has this
# share of the steepest in any direction, since the ringing of the card's filter reaches a fifth.
_OWN_SHARE, _ANY_SHARE = 0.4, 0.25
# Noise never reaches this many times its median size, which is eight standard deviations.
_OVER_NOISE = 12.0
# Under this slope, in full scales a second, a jump is a few steps of a 16-bit converter.
_LEAST_SLOPE_PER_S = 5.0
# A slope that lasts longer than this is no edge.
_LONGEST_EDGE_S = 0.05


class JumpFinder:
    def __init__(self, rate_hz: int, *, rising: bool) -> None:
        self._rate_hz, self._sign = rate_hz, 1.0 if rising else -1.0
        self._sigma = max(1.0, _SMOOTHING_S * rate_hz)
        self._reach = round(_REACH * self._sigma)
        self._held: Floats = np.zeros(0)
        """The samples that are not dealt with yet, after those that their smoothing needs."""
        self._first = self._reach
        """The number of the first of them that is not dealt with."""
        self._steepest: deque[tuple[int, float, float]] = deque()
        """For each recent block: where it began, and its steepest slope up and down."""
        self._armed = True

    def find(self, values: Floats) -> list[float]:
        """Return the new edges as sample numbers with a fraction, counted from the first block."""
        from scipy.ndimage import gaussian_filter1d

        held = self._held = np.concatenate([self._held, self._sign * values])
        if len(held) <= 2 * self._reach:
            return []
        smoothed = gaussian_filter1d(held, self._sigma, order=1, radius=self._reach)
        slope = self._rate_hz * smoothed[self._reach : -self._reach]
        up_bar, down_bar = self._bars(slope)
        # An edge lasts while its slope is over half of the bar, so noise cannot split it in two.
        steep = (slope > up_bar / 2).astype(int) - (slope < -down_bar / 2)
        starts = np.flatnonzero(np.diff(steep, prepend=2))
        # An edge that the block's end cuts through is left for the next block.
        unfinished = steep[-1] and len(slope) - starts[-1] < _LONGEST_EDGE_S * self._rate_hz
        done = int(starts[-1]) if unfinished else len(slope)
        edges = []
        for start, end in zip(starts, [*starts[1:], len(slope)], strict=True):
            if not steep[start] or start >= done:
                continue
            part = slope[start:end]
            if part.min() < -down_bar:
                self._armed = True
            elif part.max() > up_bar and self._armed:
                # The signal must jump back before the next edge counts.
                self._armed = False
                middle = np.average(np.arange(start, end), weights=part - up_bar / 2)
                edges.append(self._first + float(middle))
        self._held, self._first = held[done:], self._first + done
        return edges

    def _bars(self, slope: Floats) -> tuple[float, float]:
        """Return the slopes that a jump up and a jump down must reach."""
        self._steepest.append((self._first, float(slope.max()), float(-slope.min())))
        while self._steepest[0][0] < self._first - _MEMORY_S * self._rate_hz:
            self._steepest.popleft()
        _, up, down = map(max, zip(*self._steepest, strict=True))
        noise = _OVER_NOISE * float(np.median(np.abs(slope)))
        least = max(noise, _LEAST_SLOPE_PER_S, _ANY_SHARE * max(up, down))
        return max(least, _OWN_SHARE * up), max(least, _OWN_SHARE * down)
