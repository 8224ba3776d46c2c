"""The rotor's speed from the vibration, against what the same sensor showed at rest.

Above the resonance a rotor shakes the frame hardly more than the floor rings it, so each frequency
is compared with its own level at rest, and not with the strongest line.
"""

import numpy as np

from analysis.signals.speed.peaks import tops_of
from analysis.vectors import Floats

WINDOW_S, _PADDING = 1.5, 16
_SLOWEST_RPM = 120.0
# Noise at rest does not reach so many times its own greatest, nor rough bearings this over their
# median. A window's own skirts stay under the last share.
_OVER_REST, _OVER_MEDIAN, _LEAST_SHARE = 4.0, 6.0, 1 / 300
# The frame rings within this share of its resonance.
RINGING = 0.12
# A line this near a multiple of a stronger one is its harmonic.
_HARMONIC = 0.03


class RotorLine:
    def __init__(
        self, at_rest: Floats, rate_hz: float, resonance_rpm: float, fastest_rpm: float
    ) -> None:
        """`at_rest` is a few windows of one sensor on a still frame."""
        from scipy.ndimage import maximum_filter1d

        self._taper, self._resonance_rpm = np.blackman(round(WINDOW_S * rate_hz)), resonance_rpm
        width = len(self._taper)
        rpm = 60 * np.fft.rfftfreq(_PADDING * width, 1 / rate_hz)
        self._band = (rpm > _SLOWEST_RPM) & (rpm < fastest_rpm)
        self._rpm = rpm[self._band]
        ends = range(width, len(at_rest) + 1, width // 4)
        greatest = np.max([self._spectrum(at_rest[:end]) for end in ends], axis=0)
        self._least = _OVER_REST * maximum_filter1d(greatest, 3 * _PADDING)
        # The first call loads scipy.signal, which takes longer than a motor's keep-alive allows.
        self.rpm(at_rest)

    def rpm(self, values: Floats) -> float | None:
        """By the last window of `values`. The resonance counts only while no other line shows."""
        sizes = self._spectrum(values)
        least = max(_OVER_MEDIAN * float(np.median(sizes)), _LEAST_SHARE * float(sizes.max()))
        tops = tops_of(sizes, np.maximum(self._least, least))
        lines: list[float] = []
        for rpm in self._rpm[tops].tolist():
            if not any(abs(rpm / max(round(rpm / at), 2) / at - 1) < _HARMONIC for at in lines):
                lines.append(rpm)
        return min(lines, key=self.rings, default=None)

    def rings(self, rpm: float) -> bool:
        return abs(rpm / self._resonance_rpm - 1) < RINGING

    def _spectrum(self, values: Floats) -> Floats:
        window = values[-len(self._taper) :]
        tapered = (window - window.mean()) * self._taper
        return np.asarray(np.abs(np.fft.rfft(tapered, _PADDING * len(window)))[self._band])
