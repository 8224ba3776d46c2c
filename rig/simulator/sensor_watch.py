"""The firmware's watch on one sensor. firmware/watch.c gives the reason for each number."""

from collections.abc import Iterable

_REST_SAMPLES = 2048
_CREST_COUNTS, _LEAST_FLAT_COUNTS, _FLAT_BAND = 16, 96, 1 / 32
_FLAT_SHARE, _FEWEST_SAMPLES, _FLAT_CRESTS = 3 / 8, 8, 3
_DEAD_SAMPLES = 2000


class _Crests:
    """The half waves on one side of the resting level."""

    def __init__(self) -> None:
        self._top = self._earlier_top = self._height = self._band = 0.0
        self._samples = self._flat_samples = self.flat_in_a_row = 0

    def add(self, value: float, swing: float) -> None:
        if swing > _CREST_COUNTS:
            if not self._samples or value > self._top:
                self._top, self._height = value, swing
            self._samples += 1
            self._flat_samples += abs(value - self._earlier_top) <= self._band
        elif swing < 0 and self._samples:
            large = self._height >= _LEAST_FLAT_COUNTS and self._samples >= _FEWEST_SAMPLES
            flat = large and self._flat_samples > _FLAT_SHARE * self._samples
            self.flat_in_a_row = self.flat_in_a_row + 1 if flat else 0
            self._earlier_top, self._band = self._top, _FLAT_BAND * self._height
            self._samples = self._flat_samples = 0


class SensorWatch:
    """From one start of the motor until its cut. Counts are those of a 10-bit converter."""

    def __init__(self) -> None:
        self._rest: float | None = None
        self._upper, self._lower = _Crests(), _Crests()
        self._last, self._unchanged = 0.0, 0

    @property
    def clipped(self) -> bool:
        return max(self._upper.flat_in_a_row, self._lower.flat_in_a_row) >= _FLAT_CRESTS

    @property
    def dead(self) -> bool:
        return self._unchanged >= _DEAD_SAMPLES

    def add(self, counts: Iterable[float], turning: bool) -> None:
        for value in counts:
            rest = value if self._rest is None else self._rest
            self._rest = rest + (value - rest) / _REST_SAMPLES
            self._upper.add(value, value - rest)
            self._lower.add(-value, rest - value)
            self._unchanged = self._unchanged + 1 if turning and value == self._last else 0
            self._last = value
