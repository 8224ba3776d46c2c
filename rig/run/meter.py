"""Live speed and vibration, from the last second of the stream."""

from array import array
from collections import deque

import numpy as np
from msgspec import Struct

from analysis.vectors import Flags, Floats
from rig.protocol import Block, Edge, Greeting
from rig.turns import ChatterFilter

_WINDOW_S = 0.8
_INTERVAL_S = 0.08
INDEPENDENT_S = _WINDOW_S / 1.5
"""A tapered window averages as much noise as a plain one of this length."""
SLOWEST_LINE_RPM = 120.0
_CLEAR_OF_NOISE = 6.0
# With no tachometer or a wrong one, a driven rotor must still show when it is over its limit.
_BAND_RATIO, _UNDER_MAINS_HZ = 1.5, 45.0
# The taper's own side lobes stay under this share of the strongest line.
_LEAST_LINE_SHARE, _MOST_LINES = 1 / 20, 4
# Enough for the window at the highest speed of the reference firmware.
_KEPT_EDGES, _MEDIAN_EDGES = 200, 6


class LiveReading(Struct, frozen=True):
    """What the gauges show at one moment."""

    time_s: float
    amplitude: float
    """Zero to peak, of the strongest line at a speed that the rotor can have."""
    swing_rpm: float | None
    """That line's frequency, if it stands clear of the noise."""
    tach_rpm: float | None
    lines_rpm: tuple[float, ...] = ()
    """The lines that stand clear of the noise, the strongest first. Some may be over the limit."""
    window_rpm: float | None = None
    """The tachometer's speed at the moment that the lines belong to, which is 0.4 s ago."""
    line_sizes: tuple[float, ...] = ()
    vectors: tuple[complex, ...] = ()
    """With a tachometer: each sensor's once-per-turn part, with its lag behind the mark as the angle."""

    @property
    def rpm(self) -> float | None:
        return self.tach_rpm or self.swing_rpm


class Meter:
    def __init__(self, greeting: Greeting, top_rpm: float) -> None:
        self._greeting = greeting
        # A fast stream is averaged down to what the rotor's top speed needs.
        self._stride = max(1, int(greeting.rate_hz / max(1000, 8 * top_rpm / 60)))
        rate_hz = greeting.rate_hz / self._stride
        width = max(16, round(_WINDOW_S * rate_hz))
        self._counts, self._full = array("d"), width * self._stride * len(greeting.sensors)
        self._edges_s: deque[float] = deque(maxlen=_KEPT_EDGES)
        self._taper = np.hanning(width)[:, None] / np.hanning(width).sum() * 2
        self._hz = np.fft.rfftfreq(8 * width, 1 / rate_hz)
        top_hz = 1.1 * top_rpm / 60
        over_hz = max(top_hz, min(_BAND_RATIO * top_rpm / 60, _UNDER_MAINS_HZ))
        self._wide_band = self._band_up_to(over_hz)
        self._band = self._band_up_to(over_hz if greeting.drive and not greeting.tach else top_hz)
        self._turns = ChatterFilter()
        self._due_s = 0.0

    def readings(self, items: list[Block | Edge]) -> list[LiveReading]:
        return [live for item in items if (live := self.add(item))]

    def add(self, item: Block | Edge) -> LiveReading | None:
        """A new reading, every 80 ms of the stand's time."""
        greeting = self._greeting
        if isinstance(item, Edge):
            time_s = greeting.time_s(item)
            if self._turns.begins(time_s):
                self._edges_s.append(time_s)
            return None
        self._counts.extend(item.counts)
        now_s = (item.first + len(item.counts) // len(greeting.sensors)) / greeting.rate_hz
        if now_s < self._due_s or len(self._counts) < self._full:
            return None
        del self._counts[: -self._full]
        # On a fixed beat, whatever the length of the blocks.
        self._due_s = (int(now_s / _INTERVAL_S + 0.01) + 0.995) * _INTERVAL_S
        values = greeting.in_units(self._counts)
        resolution = self._resolution(values)
        values = values.reshape(-1, self._stride, values.shape[1]).mean(axis=1)
        tapered = (values - values.mean(axis=0)) * self._taper
        spectrum = np.abs(np.fft.rfft(tapered, 8 * len(values), axis=0)).max(axis=1)
        line = int(np.argmax(spectrum * self._band))
        floor = max(float(np.median(spectrum[self._hz < 200])), resolution / 10)
        clear = spectrum[line] > _CLEAR_OF_NOISE * floor
        swing_rpm = 60 * float(self._hz[line]) if clear else None
        tach_rpm, lines = self._tach_rpm(now_s), self._lines(spectrum, _CLEAR_OF_NOISE * floor)
        return LiveReading(
            now_s,
            float(spectrum[line]),
            swing_rpm,
            tach_rpm,
            tuple((60 * self._hz[lines]).tolist()),
            self._window_rpm(now_s) if tach_rpm else None,
            tuple(spectrum[lines].tolist()),
            self._vectors(tapered, now_s, tach_rpm) if tach_rpm else (),
        )

    def _vectors(self, tapered: Floats, now_s: float, rpm: float) -> tuple[complex, ...]:
        behind = self._stride * np.arange(len(tapered), 0, -1) - (self._stride - 1) / 2
        time_s, edges_s = now_s - behind / self._greeting.rate_hz, np.array(self._edges_s)
        outside_s = time_s - np.clip(time_s, edges_s[0], edges_s[-1])
        turns = np.interp(time_s, edges_s, np.arange(len(edges_s))) + outside_s * rpm / 60
        return tuple((np.exp(2j * np.pi * turns) @ tapered).tolist())

    def _band_up_to(self, top_hz: float) -> Flags:
        return (self._hz >= SLOWEST_LINE_RPM / 60) & (self._hz <= max(top_hz, 5))

    def _lines(self, spectrum: Floats, least: float) -> list[int]:
        """Return the places in the spectrum of its strongest tops."""
        inner = spectrum[1:-1]
        is_top = (inner > spectrum[:-2]) & (inner >= spectrum[2:]) & self._wide_band[1:-1]
        least = max(least, _LEAST_LINE_SHARE * float(spectrum[self._wide_band].max()))
        tops = 1 + np.flatnonzero(is_top & (inner > least))
        return [int(top) for top in tops[np.argsort(-spectrum[tops])[:_MOST_LINES]]]

    def _window_rpm(self, now_s: float) -> float:
        edges_s = np.array(self._edges_s)
        middles_s = (edges_s[1:] + edges_s[:-1]) / 2
        return float(np.interp(now_s - _WINDOW_S / 2, middles_s, 60 / np.diff(edges_s)))

    def _resolution(self, values: Floats) -> float:
        if self._greeting.bits:
            return self._greeting.sensors[0].per_count
        steps = np.abs(np.diff(values[:, 0]))
        return float(steps[steps > 0].min(initial=np.inf))

    def _tach_rpm(self, now_s: float) -> float | None:
        if len(self._edges_s) < 3:
            return None
        # The median, so that one false or missing pulse does not steer the run.
        period_s = float(np.median(np.diff(list(self._edges_s)[-_MEDIAN_EDGES:])))
        return 60 / period_s if now_s - self._edges_s[-1] < max(1.0, 3 * period_s) else None
