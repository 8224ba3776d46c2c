"""The greatest swing on the way down through resonance, as a dial gauge reads it."""

import numpy as np
from msgspec import Struct

from analysis.signals.coastdown.trace import COASTING, Trace, moving_mean
from analysis.signals.reading import REPEATABILITY, Reading
from analysis.signals.recording import FEWEST_SAMPLES
from analysis.vectors import Floats, angle_of

# No frame is softer. Below this a record shows only its drift.
_LOWEST_HZ = 1.5
# About as long as a resonance lasts.
_WINDOW_S = 2
# A peak counts as a resonance when the swing is under this share of it on both sides.
_FLANK = 0.6
# And when it is this many times the noise.
_OVER_NOISE = 5
# In multiples of the resonance: the whole coast, the peak with its beats, the speeds at which a
# peak can come, and a band that holds no harmonic of it.
_COAST_BAND, _PEAK_BAND, _PEAK_SPEEDS, _NOISE_BAND = (
    (0.5, 1.8),
    (0.7, 1.4),
    (0.75, 1.25),
    (2.3, 2.9),
)
# The phase is summed over the speeds this near the resonance, fading out over as much again.
_PHASE_REACH = 0.2
# Beats are shorter than this. A longer lull parts the way up from the way down.
_LULL_CYCLES = 25


class Peak(Struct, frozen=True):
    reading: Reading
    time_s: float
    resonant: bool


def ringing_hz(traces: list[Trace]) -> float:
    """The frequency at which the frame swings most, over all runs of a set-up."""
    best_size, best_hz = -1.0, _LOWEST_HZ
    for trace in traces:
        width = min(len(trace.values), round(_WINDOW_S * trace.rate_hz))
        frames = np.lib.stride_tricks.sliding_window_view(trace.values, width)[:: width // 4]
        sizes = np.abs(np.fft.rfft(frames * np.hanning(width), 4 * width)) / width
        hz = np.fft.rfftfreq(4 * width, 1 / trace.rate_hz)
        # Mains hum is there all the time; a resonance comes and goes.
        passing = sizes.max(axis=0) - 0.9 * np.percentile(sizes, 10, axis=0)
        if trace.kind != "displacement":
            # Above resonance an accelerometer's signal grows without end.
            passing /= np.maximum(hz, _LOWEST_HZ)
        passing[hz < _LOWEST_HZ] = 0
        if passing.max() > best_size:
            best_size, best_hz = passing.max(), max(hz[passing.argmax()], _LOWEST_HZ)
    return float(best_hz)


def swing_envelope(trace: Trace, near_hz: float) -> Floats:
    """Over a band wide enough for the whole coast-down, for drawing."""
    swing = trace.band(near_hz, _COAST_BAND)
    return moving_mean(np.abs(swing), round(3 * trace.rate_hz / near_hz))


def read_peak(trace: Trace, near_hz: float) -> Peak:
    swing = trace.band(near_hz, _PEAK_BAND)
    envelope = moving_mean(np.abs(swing), round(2 * trace.rate_hz / near_hz))
    first = _coast_start(trace, envelope, near_hz)
    search = envelope.copy()
    search[:first] = 0
    if trace.shaft is not None:
        ratio = trace.shaft.speed_hz(trace.time_s) / near_hz
        near = (ratio > _PEAK_SPEEDS[0]) & (ratio < _PEAK_SPEEDS[1])
        if near[first:].any():
            search[~near] = 0
    top = int(search.argmax())
    amplitude = float(envelope[top])
    noise = float(np.median(np.abs(trace.band(near_hz, _NOISE_BAND))))
    # The filter's own start and end fade the envelope, and must not pass for flanks.
    margin = round(2 * trace.rate_hz / near_hz)
    flanks = envelope[max(first, margin) : top], envelope[top : len(envelope) - margin]
    resonant = amplitude > _OVER_NOISE * noise and all(
        len(flank) and flank.min() < _FLANK * amplitude for flank in flanks
    )
    phase_deg, rpm = None, 60 * near_hz
    if trace.shaft is not None:
        # Summed over the whole resonance, the phase hardly depends on how fast that was passed.
        weight = np.cos(np.pi / 2 * np.clip(np.abs(ratio - 1) / _PHASE_REACH - 1, 0, 1)) ** 2
        weight[:first] = 0
        weight[trace.time_s > trace.shaft.edges_s[-1]] = 0
        turned = np.conj(swing) * np.exp(1j * trace.shaft.angle_rad(trace.time_s))
        phase_deg = angle_of(complex(np.sum(turned * weight)))
        rpm = 60 * near_hz * float(ratio[top])
    sigma = float(np.hypot(REPEATABILITY["peak"] * amplitude, noise))
    reading = Reading(amplitude=amplitude, phase_deg=phase_deg, sigma=sigma, rpm=rpm)
    return Peak(reading, float(trace.time_s[top]), resonant)


def read_shared_speeds(traces: list[Trace]) -> list[Reading] | None:
    """With no resonance to read: the mean vector over the speeds that all runs coast through."""
    shafts = [trace.shaft for trace in traces if trace.shaft is not None]
    if len(shafts) < len(traces):
        return None
    speeds = [shaft.speed_hz(shaft.edges_s) for shaft in shafts]
    low_hz, high_hz = max(s[-3] for s in speeds), min(COASTING * s.max() for s in speeds)
    if COASTING * high_hz < low_hz:
        return None
    readings = []
    for trace, shaft, speed_hz in zip(traces, shafts, speeds, strict=True):
        first = int(np.searchsorted(shaft.edges_s[:-1], trace.coast_start_s()))
        start_s, end_s = (
            shaft.edges_s[first:][np.argmin(np.abs(speed_hz[first:] - hz))]
            for hz in (high_hz, low_hz)
        )
        inside = (trace.time_s >= start_s) & (trace.time_s < end_s)
        if inside.sum() < FEWEST_SAMPLES:
            return None
        turned = trace.values[inside] * np.exp(1j * shaft.angle_rad(trace.time_s[inside]))
        mean = 2 * complex(np.average(turned, weights=np.hanning(len(turned))))
        sigma = float(
            np.hypot(
                2 * REPEATABILITY["peak"] * abs(mean), 2 * np.std(turned) / np.sqrt(len(turned))
            )
        )
        readings.append(Reading(amplitude=abs(mean), phase_deg=angle_of(mean), sigma=sigma))
    return readings


def _coast_start(trace: Trace, envelope: Floats, near_hz: float) -> int:
    """A sample after the spin-up has passed resonance, and before the coast-down does."""
    if trace.released_s is not None or trace.shaft is not None:
        return min(int(np.searchsorted(trace.time_s, trace.coast_start_s())), len(envelope) - 1)
    # Two humps with a long valley between them are the way up and the way down.
    high = np.flatnonzero(envelope > 0.5 * envelope.max())
    for before in np.flatnonzero(np.diff(high) > _LULL_CYCLES * trace.rate_hz / near_hz)[::-1]:
        return int(high[before] + envelope[high[before] : high[before + 1]].argmin())
    return 0
