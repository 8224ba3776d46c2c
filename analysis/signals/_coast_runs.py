"""Readings of coast-downs."""

from collections.abc import Sequence

import numpy as np
from msgspec.structs import replace

from analysis._errors import InputError, Notice
from analysis.signals._peak import Peak, read_peak, read_shared_speeds, ringing_hz
from analysis.signals._reading import Frame, Measured, Reading
from analysis.signals._shaft import Shaft
from analysis.signals._take import Take
from analysis.signals._trace import Trace, even_trace
from analysis.signals._whole_record import read_whole_records

# Misfits, as shares of the signal: worth a warning, and too great to trust the fit at all.
_NOTABLE_MISFIT, _HOPELESS_MISFIT = 0.03, 0.08
# Play and half the dry friction, as a share of the greatest reading, that is worth a warning.
_NOTABLE_SLACK = 0.025
# With no resonance, the greatest swing depends on where each record happens to end.
_BLIND_DOUBT = 0.3
_FALLBACK_DOUBT = 0.03


def _trace(take: Take, sensor: int, shaft: Shaft | None) -> Trace:
    try:
        return even_trace(take.recording, sensor, shaft)
    except InputError as error:
        raise InputError(f"{take.label}: {error}") from None


def coasting(
    takes: Sequence[Take],
    shafts: list[Shaft | None],
    warnings: list[Notice],
    *,
    peak_only: bool = False,
    known: Frame | None = None,
) -> Measured:
    channels = takes[0].recording.channels
    traces = [
        [_trace(take, sensor, shaft) for take, shaft in zip(takes, shafts, strict=True)]
        for sensor in range(len(channels))
    ]
    # Check runs are left out, so that one more of them changes no earlier reading.
    loud = [k for k, take in enumerate(takes) if not take.quiet] or list(range(len(takes)))
    near_hz = ringing_hz([column[k] for column in traces for k in loud])
    if known is not None and not any(
        read_peak(c[k], near_hz).resonant for c in traces for k in loud
    ):
        near_hz = known.natural_hz
    peaks = [[read_peak(trace, near_hz) for trace in row] for row in zip(*traces, strict=True)]
    sizes = np.array([max(peak.reading.amplitude for peak in row) for row in peaks])
    passed = [any(peak.resonant for peak in row) for row in peaks]
    waits_s = [
        row[0].time_s - t.released_s
        for row, t in zip(peaks, traces[0], strict=True)
        if row[0].resonant and t.released_s
    ]
    longest_s = max(waits_s, default=0.0)
    for take, trace, size, resonant in zip(takes, traces[0], sizes, passed, strict=True):
        # A trial weight may happen to balance the rotor; that run is quiet for a good reason.
        faint = take.quiet or known is not None or (size < 0.1 * sizes.max() and any(passed))
        if not resonant and not (faint and _could_have_passed(trace, near_hz, longest_s)):
            message = (
                f"{take.label}: the record does not pass through a resonance. Release the rotor "
                "at a higher speed and record until the swing has died down."
            )
            warnings.append(Notice("no-resonance", message))
    gauge = [[peak.reading for peak in row] for row in peaks]
    by_peak = Measured(
        estimator="peak",
        readings=gauge,
        gauge=gauge,
        unit=channels[0].unit,
        gauge_unit=channels[0].unit,
        resonance_rpm=60 * near_hz if any(passed) else None,
        warnings=warnings,
    )
    return by_peak if peak_only else _fitted(by_peak, takes, traces, peaks, near_hz, known)


def _could_have_passed(trace: Trace, near_hz: float, wait_s: float) -> bool:
    """A quiet record proves balance only if the rotor went through resonance in it."""
    if trace.shaft is not None:
        speed_hz = trace.shaft.speed_hz(trace.shaft.edges_s)
        return bool(speed_hz[-1] < 0.95 * near_hz and speed_hz.max() > 1.05 * near_hz)
    return trace.released_s is None or trace.time_s[-1] - trace.released_s > wait_s


def _fitted(
    by_peak: Measured,
    takes: Sequence[Take],
    traces: list[list[Trace]],
    peaks: list[list[Peak]],
    near_hz: float,
    known: Frame | None,
) -> Measured:
    """The whole-record readings, or the peak readings again where the frame fits no model."""
    quiet, channels = [take.quiet for take in takes], takes[0].recording.channels
    fits = [
        read_whole_records(
            column, [row[s] for row in peaks], quiet, near_hz, channels[s].unit, known
        )
        for s, column in enumerate(traces)
    ]
    lead = min(filter(None, fits), key=lambda fit: fit.frame.misfit, default=None)
    warnings, misfit = by_peak.warnings, 0.0 if lead is None else lead.frame.misfit
    doubted = lead is None and not any(notice.code == "no-resonance" for notice in warnings)
    if misfit > _NOTABLE_MISFIT or doubted:
        what = "cannot be fitted" if lead is None else f"miss the model by {100 * misfit:.0f}%"
        then = (
            "greatest swings are used"
            if doubted or misfit > _HOPELESS_MISFIT
            else "uncertainty is widened"
        )
        message = (
            f"The coast-downs {what}, so the {then}. Look for a loose part, a second resonance "
            "or a shaking floor, and let the rotor coast for a hundred turns or more."
        )
        warnings = [*warnings, Notice("model-misfit", message)]
    elif lead is not None and lead.slack_share > _NOTABLE_SLACK:
        message = (
            "The frame acts differently at small and large swings, so the uncertainty is widened. "
            "Look for a loose part, or for play or friction in the pivot."
        )
        warnings = [*warnings, Notice("model-misfit", message)]
    if lead is None and by_peak.resonance_rpm is None:
        shared = [found for column in traces if (found := read_shared_speeds(column))]
        if len(shared) == len(traces):
            return replace(
                by_peak,
                readings=[list(row) for row in zip(*shared, strict=True)],
                warnings=warnings,
            )
    if lead is None or misfit > _HOPELESS_MISFIT:
        doubt = _FALLBACK_DOUBT if by_peak.resonance_rpm else _BLIND_DOUBT
        readings = [[_scaled(reading, 1.0, doubt) for reading in row] for row in by_peak.gauge]
        return replace(by_peak, readings=readings, warnings=warnings)
    # A sensor that shows no resonance, such as one left unconnected, keeps its faint peaks.
    columns = [
        fit.readings if fit else [_scaled(row[s], lead.per_swing, 0.0) for row in by_peak.gauge]
        for s, fit in enumerate(fits)
    ]
    return replace(
        by_peak,
        estimator="whole-record",
        readings=[list(row) for row in zip(*columns, strict=True)],
        unit=lead.unit,
        resonance_rpm=60 * lead.frame.natural_hz,
        frame=lead.frame,
        warnings=warnings,
    )


def _scaled(reading: Reading, factor: float, doubt: float) -> Reading:
    sigma = float(np.hypot(reading.sigma or 0.0, doubt * reading.amplitude))
    return replace(reading, amplitude=factor * reading.amplitude, sigma=factor * sigma)
