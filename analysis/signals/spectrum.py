"""Amplitude spectra, at a cost that does not grow with a log's length."""

from itertools import pairwise

import numpy as np
from msgspec import Struct

from analysis.signals.recording import FEWEST_SAMPLES, Recording, unbroken_rows
from analysis.vectors import Floats

# A sine's power is spread over this many bins of a Hann window.
HANN_BINS = 1.5
_SEGMENT_S = 16
_BUDGET = 1 << 19
# Stretches between gaps are read apart if one is this share of a window. Shorter ones blur the lines.
_UNBROKEN = 0.2
# Where one step is so many times another, a spline would swing far between the samples.
_MOST_UNEVEN = 4


class Spectra(Struct, frozen=True, eq=False):
    """Zero-to-peak amplitudes of stretches of one channel, a row for each."""

    hz: Floats
    time_s: Floats
    sizes: Floats

    @property
    def mean(self) -> Floats:
        return np.asarray(np.sqrt(np.mean(self.sizes**2, axis=0)))


def spectra(
    time_s: Floats, values: Floats, rate_hz: float, length_s: float, most: int, *, overlap: int = 2
) -> Spectra:
    """Overlapping Hann windows; of a long record `most` of them, spread evenly."""
    width = int(np.clip(length_s * rate_hz, 16, len(values)))
    # Lengths with a large prime factor make the transform many times slower.
    width -= width % (1 << max(0, width.bit_length() - 5))
    count = min(most, -(-overlap * (len(values) - width) // width) + 1)
    starts = np.linspace(0, len(values) - width, count).astype(int)
    offsets_s, window = np.arange(width) / rate_hz, np.hanning(width + 1)[:-1]
    ramp = np.linspace(-1, 1, width)
    frames = np.empty((count, width))
    for frame, start in zip(frames, starts, strict=True):
        taken_s, taken = time_s[start : start + width], values[start : start + width]
        grid_s = taken_s[0] + offsets_s
        if np.abs(taken_s - grid_s).max() < 0.1 / rate_hz:
            frame[:] = taken
        else:
            frame[:] = _evened(taken_s, taken, grid_s)
    frames -= frames.mean(axis=1, keepdims=True)
    frames -= np.outer(frames @ ramp / (ramp @ ramp), ramp)
    sizes = np.abs(np.fft.rfft(frames * window)) * (4 / width)
    return Spectra(
        np.fft.rfftfreq(width, 1 / rate_hz).astype(float), time_s[starts + width // 2], sizes
    )


def _evened(time_s: Floats, values: Floats, grid_s: Floats) -> Floats:
    """Return the values at even times. A straight line would cut the crests of a fast wave."""
    from scipy.interpolate import CubicSpline

    steps_s = np.diff(time_s)
    if steps_s.max() > _MOST_UNEVEN * steps_s.min():
        return np.asarray(np.interp(grid_s, time_s, values))
    return np.asarray(CubicSpline(time_s, values)(np.minimum(grid_s, time_s[-1])))


def spectrum(recording: Recording, sensor: int) -> Spectra:
    rate_hz = recording.rate_hz
    length_s = min(_SEGMENT_S, _BUDGET / 2 / rate_hz)
    most = max(2, int(_BUDGET / 2 / (length_s * rate_hz)))
    time_s, values = recording.time_s, recording.channels[sensor].values
    bounds = unbroken_rows(recording)
    longest = int(np.diff(bounds).max())
    if len(bounds) == 2:
        return spectra(time_s, values, rate_hz, length_s, most)
    if longest >= max(FEWEST_SAMPLES, _UNBROKEN * min(len(values), length_s * rate_hz)):
        # A wave may come out of a gap at any phase, so no window reaches across one.
        width = min(int(0.8 * longest), int(length_s * rate_hz))
        stretches = [slice(a, b) for a, b in pairwise(bounds) if b - a >= width][:most]
        each = -(-most // len(stretches))
        parts = [
            spectra(time_s[s], values[s], rate_hz, (width + 0.5) / rate_hz, each) for s in stretches
        ]
        return Spectra(
            parts[0].hz,
            np.concatenate([p.time_s for p in parts]),
            np.vstack([p.sizes for p in parts]),
        )
    # With gaps everywhere they count as silence, and what they took is made up.
    grid_s = time_s[0] + np.arange(min(round(np.ptp(time_s) * rate_hz), 4 * len(values))) / rate_hz
    before = np.searchsorted(time_s, grid_s + 0.5 / rate_hz) - 1
    taken = ~(np.isin(before + 1, bounds) & (grid_s > time_s[before] + 0.5 / rate_hz))
    filled = np.interp(grid_s, time_s, values - values.mean()) * taken / taken.mean()
    return spectra(grid_s, filled, rate_hz, length_s, most)


def between_bins(sizes: Floats, top: int) -> float:
    """Return where a tone truly lies, from three bins of a Hann window with no padding."""
    below, line, above = sizes[top - 1 : top + 2].tolist()
    return float(top + 2 * (above - below) / (below + 2 * line + above))
