"""Amplitude spectra, at a cost that does not grow with a log's length."""

import numpy as np
from msgspec import Struct

from analysis.signals.recording import Recording
from analysis.vectors import Floats

# A sine's power is spread over this many bins of a Hann window.
HANN_BINS = 1.5
_SEGMENT_S = 16
_BUDGET = 1 << 19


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
            frame[:] = np.interp(grid_s, taken_s, taken)
    frames -= frames.mean(axis=1, keepdims=True)
    frames -= np.outer(frames @ ramp / (ramp @ ramp), ramp)
    sizes = np.abs(np.fft.rfft(frames * window)) * (4 / width)
    return Spectra(
        np.fft.rfftfreq(width, 1 / rate_hz).astype(float), time_s[starts + width // 2], sizes
    )


def spectrum(recording: Recording, sensor: int) -> Spectra:
    rate_hz = recording.rate_hz
    length_s = min(_SEGMENT_S, _BUDGET / 2 / rate_hz)
    most = max(2, int(_BUDGET / 2 / (length_s * rate_hz)))
    return spectra(recording.time_s, recording.channels[sensor].values, rate_hz, length_s, most)
