"""A first guess of the rotor's angle from the swing alone.

Undoing the frame's response leaves the unbalance force: a tone that falls with the speed. It is
found in a spectrogram, followed there, and then refined by its own phase.
"""

import numpy as np
from msgspec import Struct
from numpy.polynomial import Chebyshev

from analysis.signals.coastdown import terms
from analysis.signals.coastdown.segment import FASTEST, Segment, wander_of
from analysis.signals.coastdown.trace import Trace, moving_mean
from analysis.vectors import Complexes, Floats

# Frequencies and speeds are multiples of the resonance throughout.
_SAMPLES_PER_CYCLE = 4
_BAND, _FADE = (0.4, 2.2), (0.15, 0.3)
# A usual frame's. The true damping matters only close to the resonance, which is left out.
_DAMPING = 0.025
_RINGING = 0.045
# Long enough to part the tone from the ringing, and short enough for the speed to change little.
# The shorter one is for a coast of a few seconds.
_WINDOW_CYCLES, _STEPS_PER_WINDOW, _PADDING = (10, 5), 5, 16
# What is fainter than this share of the loudest is a window's own skirt.
_RANGE = 0.01
# Speed lost in a second, as a share: from a flywheel to sealed bearings.
_FALLS_PER_S = np.geomspace(0.003, 0.5, 70)
# The peak comes late by about the time that the swing takes to build up, times these.
_LATENESS = np.linspace(-0.1, 1.2, 9)
# With no peak to go by, so many times of passing the resonance are tried.
_MOST_TIMES = 100
# The tone is sought first within this reach of the resonance, and then within the wider one.
_REACHES = (0.3, 0.45)
_RIDGE_REACH = 0.06
# Lower down the tone is too faint to follow.
_SLOWEST = 0.65
_FEWEST_WINDOWS, _WINDOWS_FOR_A_CURVE = 5, 12
# The tone's own phase is rough, so the first guess follows it only where it strays this far, RMS.
_WANDER_RAD = 0.7
# Safely above the ringing, and still below the lowest speed at which anyone lets go.
_ABOVE_RESONANCE = 1.12


class _Spectrogram(Struct, frozen=True, eq=False):
    time_s: Floats
    sizes: Floats
    per_bin: float

    def clearness(self) -> Floats:
        """How far each size stands out from noise at its frequency, and from a jolt at its time."""
        sizes = self.sizes / (np.median(self.sizes, axis=0) + _RANGE * self.sizes.max() + 1e-300)
        band = slice(int(_SLOWEST / self.per_bin), int(FASTEST / self.per_bin))
        return np.asarray(
            np.log1p(sizes / np.maximum(np.median(sizes[:, band], axis=1), 1)[:, None])
        )

    def ridge(self, window: int, ratio: float, reach: float) -> float:
        """The loudest frequency near `ratio`."""
        low = max(0, int((ratio - reach) / self.per_bin))
        high = int((ratio + reach) / self.per_bin) + 2
        return (low + int(self.sizes[window, low:high].argmax())) * self.per_bin


def segment_by_swing(
    trace: Trace, peak_s: float | None, near_hz: float, damping: float = _DAMPING
) -> Segment | None:
    """Once the frame is known its ringing cancels, and the tone is found without `peak_s`."""
    time_s, force = _force(trace, near_hz, damping)
    for cycles in _WINDOW_CYCLES:
        width = cycles * _SAMPLES_PER_CYCLE
        if found := _follow(time_s, force, width, trace.coast_start_s(), peak_s, near_hz):
            return found
    return None


def _follow(
    time_s: Floats,
    force: Complexes,
    width: int,
    from_s: float,
    peak_s: float | None,
    near_hz: float,
) -> Segment | None:
    if len(force) < 2 * width:
        return None
    heard = _spectrogram(time_s, force, near_hz, width)
    ratio = _falling_line(heard, peak_s, near_hz)
    start_s = max(from_s, _release_s(heard, ratio))
    for reach in _REACHES:
        # The tone is stronger above the resonance than below it.
        near = (np.abs(ratio - 1.05) < reach) & (np.abs(ratio - 1) > _RINGING)
        used = np.flatnonzero(near & (heard.time_s >= start_s))
        if len(used) < _FEWEST_WINDOWS:
            return None
        ridge = [heard.ridge(window, ratio[window], _RIDGE_REACH) for window in used.tolist()]
        degree = 2 if len(used) > _WINDOWS_FOR_A_CURVE else 1
        speed = Chebyshev.fit(heard.time_s[used], ridge, degree, w=_loudness(ratio[used]))
        ratio = np.clip(speed(heard.time_s), 0.1, 3)
    span = (time_s >= start_s) & (speed.deriv()(time_s) < 0)
    span &= (speed(time_s) > _SLOWEST) & (speed(time_s) < FASTEST)
    if span.sum() < 2 * width:
        return None
    time_s, force = time_s[span], force[span]
    angle = (speed.integ() * (2 * np.pi * near_hz)).convert(domain=[time_s[0], time_s[-1]])
    for degree in range(3, terms.DRAG.count + 1):
        slow = force * np.exp(-1j * angle(time_s))
        slow = moving_mean(slow.real, width) + 1j * moving_mean(slow.imag, width)
        missing = np.unwrap(np.angle(slow))
        smooth = Chebyshev.fit(time_s, missing, degree, w=_loudness(speed(time_s)))
        angle = angle + smooth
    wander = wander_of(time_s, missing - smooth(time_s), _WANDER_RAD, width)
    return Segment(float(time_s[0]), float(time_s[-1]), angle, wander)


def _loudness(ratio: Floats) -> Floats:
    """The frame's response, blunted so that the resonance does not decide everything."""
    return np.asarray(1 / (np.abs(1 - ratio**-2) + 0.3))


def _force(trace: Trace, near_hz: float, damping: float) -> tuple[Floats, Complexes]:
    """The analytic unbalance force over speed squared."""
    size = 1 << int(len(trace.values) + _WINDOW_CYCLES[0] * trace.rate_hz / near_hz).bit_length()
    kept = int(_SAMPLES_PER_CYCLE * near_hz / trace.rate_hz * size)
    ratio = np.arange(kept) * trace.rate_hz / size / near_hz
    spectrum = np.zeros(kept, dtype=complex)
    spectrum[: size // 2 + 1] = np.fft.rfft(trace.values, size)[:kept]
    fade = np.clip((ratio - _BAND[0]) / _FADE[0], 0, 1) * np.clip(
        (_BAND[1] - ratio) / _FADE[1], 0, 1
    )
    undo = (1 - ratio**2 + 2j * damping * ratio) / np.maximum(ratio, _BAND[0]) ** (2 + trace.order)
    time_s = trace.time_s[0] + np.arange(kept) * size / kept / trace.rate_hz
    inside = time_s <= trace.time_s[-1]
    return time_s[inside], np.fft.ifft(spectrum * fade * undo)[inside]


def _spectrogram(time_s: Floats, force: Complexes, near_hz: float, width: int) -> _Spectrogram:
    hop, step_s = width // _STEPS_PER_WINDOW, time_s[1] - time_s[0]
    windows = np.lib.stride_tricks.sliding_window_view(force, width)[::hop]
    return _Spectrogram(
        time_s[0] + step_s * (np.arange(len(windows)) * hop + (width - 1) / 2),
        np.abs(np.fft.fft(windows * np.hanning(width), _PADDING * width)),
        1 / (_PADDING * width * step_s * near_hz),
    )


def _falling_line(heard: _Spectrogram, peak_s: float | None, near_hz: float) -> Floats:
    """Of the even decays of speed that pass resonance just before the peak, the loudest."""
    best, best_score = np.ones(len(heard.time_s)), -1.0
    windows = np.arange(len(heard.time_s))
    clear = heard.clearness()
    any_time_s = heard.time_s[:: 1 + len(windows) // _MOST_TIMES]
    for fall_per_s in _FALLS_PER_S:
        late_s = _LATENESS / np.sqrt(fall_per_s * near_hz)
        passing_s = any_time_s if peak_s is None else peak_s - late_s
        ratio = np.exp(np.clip(fall_per_s * (passing_s[:, None] - heard.time_s), -2, 1))
        counted = (np.abs(np.log(ratio)) < np.log1p(_REACHES[0])) & (np.abs(ratio - 1) > _RINGING)
        sizes = clear[windows, (ratio / heard.per_bin).astype(int)] * counted
        # The added windows keep a line that crosses only one or two loud ones from winning.
        scores = sizes.sum(axis=1) / (counted.sum(axis=1) + 3)
        if scores.max() > best_score:
            best, best_score = ratio[scores.argmax()], scores.max()
    return best


def _release_s(heard: _Spectrogram, ratio: Floats) -> float:
    """Follow the tone back in time, to just after it stops rising."""
    first = int(np.argmin(np.abs(ratio - _ABOVE_RESONANCE)))
    per_window = abs(ratio[first] - ratio[min(first + 1, len(ratio) - 1)])
    reach = _RIDGE_REACH / 2 + 1.5 * per_window
    ridge = [float(ratio[first])]
    for window in range(first - 1, -1, -1):
        # Well past the speeds that are fitted, or back in the spin-up.
        if ridge[-1] > 1.1 * FASTEST or ridge[-1] < 0.9 * max(ridge):
            break
        ridge.append(heard.ridge(window, ridge[-1] + reach / 3, reach))
    smooth = moving_mean(np.array(ridge), 3)
    # A little lower than with a tachometer, because a window blurs the kink.
    return float(heard.time_s[first - int(np.argmax(smooth >= 0.96 * smooth.max()))])
