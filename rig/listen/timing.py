"""What a printing device leaves to us: its pulses' edges, its lost samples, and its true rate."""

from collections import deque

import numpy as np

from analysis.signals.tach.edges import edges_between
from analysis.vectors import Floats

_LEVELS_FROM_S = 4.0
# Enough samples to judge the noise by, and for the slowest edge.
_KEPT = 500
_RATE_STEP_S = 0.1


class EdgeFinder:
    """Edges of a tachometer column, digital or analogue, whatever its two levels."""

    def __init__(self, rate_hz: float, *, rising: bool) -> None:
        self._sign = 1.0 if rising else -1.0
        self._longest = round(_LEVELS_FROM_S * rate_hz)
        self._window = np.zeros(0)
        self._extremes: deque[tuple[float, list[float]]] = deque()
        self._since_edge = np.zeros((2, 0))
        """Sample numbers, and their values."""

    def find(self, numbers: Floats, values: Floats) -> list[float]:
        """When the edges came, as sample numbers with a fraction."""
        values = self._sign * values
        self._window = np.concatenate([self._window, values])[-_KEPT:]
        ordered = np.sort(values).tolist()
        self._extremes.append((numbers[-1], ordered[:3] + ordered[3:][-3:]))
        while self._extremes[0][0] < numbers[-1] - self._longest:
            self._extremes.popleft()
        samples, edges = np.hstack([self._since_edge, [numbers, values]]), []
        if levels := self._levels():
            edges = edges_between(samples[0], samples[1], *levels, "rising").edges_s.tolist()
        self._since_edge = samples[:, samples[0] > max(edges, default=-1)][:, -_KEPT:]
        return edges

    def _levels(self) -> tuple[float, float] | None:
        """None while the column holds only noise."""
        if len(self._window) < 16:
            return None
        # The third from each end, since a damaged digit gives a wild value.
        ordered = sorted(value for _, values in self._extremes for value in values)
        low, high = ordered[:3][-1], ordered[-3:][0]
        noise = float(np.median(np.abs(np.diff(self._window))))
        return (low, high) if high - low > max(12 * noise, 0.05 * max(-low, high)) else None


class SampleCounter:
    """Numbers the samples. The device's time column, in any unit, shows where some are lost."""

    def __init__(self, longest_gap: float) -> None:
        self._next, self._most = 0, longest_gap
        self._last: tuple[int, float] | None = None
        self._steps: deque[float] = deque(maxlen=200)
        self._usual = self._longest = 0.0

    def count(self, samples: int) -> int:
        """The number of the first of so many samples with no time stamp."""
        self._next += samples
        return self._next - samples

    def number(self, stamp: float) -> int:
        self._catch_up(stamp)
        return self.count(1)

    def _catch_up(self, stamp: float) -> None:
        if self._last is not None:
            number, step = self._last[0], stamp - self._last[1]
            counted = self._next - number
            if self._usual and step > (counted + 0.5) * self._longest:
                # A longer leap would have been a stall, so it is a damaged stamp. A gap still shows.
                lost = step / self._usual
                self._next = max(self._next, number + (round(lost) if lost < self._most else 2))
            elif step >= 0:
                self._steps.append(step / counted)
            if len(self._steps) >= 20 and (not self._usual or self._next % 100 == 0):
                self._longest = float(np.percentile(self._steps, 95))
                self._usual = float(np.mean(np.minimum(self._steps, self._longest)))
        self._last = self._next, stamp


class Arrivals:
    """How many samples come in a second of our own clock."""

    def __init__(self) -> None:
        self._points: deque[tuple[float, int]] = deque(maxlen=300)

    def add(self, time_s: float, total: int) -> None:
        if not self._points or time_s - self._points[-1][0] >= _RATE_STEP_S:
            self._points.append((time_s, total))

    @property
    def rate_hz(self) -> float | None:
        """None until there is enough to go by."""
        if len(self._points) < 12:
            return None
        # The median of long slopes, which USB's batches and our own pauses hardly move.
        points = np.array(list(self._points))
        half = len(points) // 2
        spans = points[half:] - points[: len(points) - half]
        return float(np.median(spans[:, 1] / spans[:, 0]))
