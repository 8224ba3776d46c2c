"""Readings of a set-up's coast-downs: fitted where that works, and else their greatest swings."""

from collections.abc import Sequence

import numpy as np
from msgspec.structs import replace

from analysis.errors import Notice, concerning
from analysis.signals.coastdown import notices
from analysis.signals.coastdown.peak import Peak, read_peak, read_shared_speeds, ringing_hz
from analysis.signals.coastdown.readings import SensorReadings, read_fit
from analysis.signals.coastdown.selection import PASSED, fit_runs
from analysis.signals.coastdown.trace import Trace, even_trace
from analysis.signals.quality import Mounting, RecordedRun
from analysis.signals.reading import Frame, Measured, Reading, as_gauged
from analysis.signals.recording import SPEED_UNKNOWN
from analysis.signals.tach.shaft_angle import ShaftAngle
from analysis.units import kind_of, order_of

# Past these misfits the greatest swings are the better readings. Those of a second resonance
# stay in proportion to the unbalance, so they win sooner than those of a loose part.
_HOPELESS_MISFIT = {"second-resonance": 0.08, "loose-part": 0.25, "floor": 0.5}
# With no resonance, the greatest swing depends on where each record happens to end.
_NO_RESONANCE_DOUBT = 0.3
# A frame that fits no model moves its peaks by this share, besides the drag.
_FALLBACK_DOUBT = 0.03
# A trial weight may happen to balance the rotor to this share; that run is quiet for a good reason.
_BALANCED = 0.25


def coasting(
    records: Sequence[RecordedRun],
    shafts: list[ShaftAngle | None],
    warnings: list[Notice],
    mounting: Mounting,
) -> Measured:
    channels, known = records[0].recording.channels, mounting.frame
    traces = [
        [
            _trace(record, sensor, shaft, known)
            for record, shaft in zip(records, shafts, strict=True)
        ]
        for sensor in range(len(channels))
    ]
    quiet = [record.quiet for record in records]
    # Check runs are left out, so that one more of them changes no earlier reading.
    loud = [k for k in range(len(records)) if not quiet[k]] or list(range(len(records)))
    near_hz = ringing_hz([column[k] for column in traces for k in loud])
    if known and not any(read_peak(c[k], near_hz).resonant for c in traces for k in loud):
        near_hz = known.natural_hz
    peaks = [[read_peak(trace, near_hz) for trace in column] for column in traces]
    swing = max(own[k].reading.amplitude for own in peaks for k in loud)
    faint = known is not None and swing < _BALANCED * (mounting.usual_swing or 0)
    if known and faint:
        near_hz = known.natural_hz
    fits = [
        None
        if mounting.peak_only
        else _fit_sensor(column, own, quiet, near_hz, c.unit, mounting, faint)
        for column, own, c in zip(traces, peaks, channels, strict=True)
    ]
    passed = [
        any(own[k].resonant for own in peaks) or any(fit and fit.passed[k] for fit in fits)
        for k in range(len(records))
    ]
    missed = _without_resonance(records, traces[0], peaks, passed, near_hz, known is not None)
    gauge = [[peak.reading for peak in row] for row in zip(*peaks, strict=True)]
    by_peak = as_gauged("peak", gauge, channels[0].unit, warnings + missed)
    by_peak = replace(by_peak, resonance_rpm=60 * near_hz if any(passed) else None)
    if mounting.peak_only:
        return by_peak
    if any(fits):
        return _by_fit(by_peak, records, fits, mounting, faint)
    if not missed:
        by_peak = replace(by_peak, warnings=[*warnings, notices.cannot_fit(mounting.title)])
    shared = [] if any(passed) else list(filter(None, map(read_shared_speeds, traces)))
    if len(shared) == len(traces):
        return replace(by_peak, readings=[list(row) for row in zip(*shared, strict=True)])
    return _doubted(by_peak, _FALLBACK_DOUBT if any(passed) else _NO_RESONANCE_DOUBT)


def _fit_sensor(
    traces: list[Trace],
    peaks: list[Peak],
    quiet: list[bool],
    near_hz: float,
    unit: str,
    mounting: Mounting,
    faint: bool,
) -> SensorReadings | None:
    once_per_turn = mounting.once_per_turn or "signal"
    try:
        with np.errstate(over="raise", divide="raise", invalid="raise"):
            fit = fit_runs(
                traces, peaks, quiet, near_hz, mounting.frame, once_per_turn, faint=faint
            )
            return read_fit(fit, peaks, near_hz, unit, mounting.frame) if fit else None
    except (FloatingPointError, np.linalg.LinAlgError):
        # A record that is no coast-down can lead the fit anywhere.
        return None


def _trace(
    record: RecordedRun, sensor: int, shaft: ShaftAngle | None, known: Frame | None
) -> Trace:
    with concerning(record.label):
        trace = even_trace(record.recording, sensor, shaft)
    kind = kind_of(record.recording.channels[sensor].unit)
    # A profile whose tilt stands in for the pickup's kind holds only if that stays unknown.
    in_tilt = known is not None and known.tilt > order_of(kind) / 2
    return trace if trace.kind != "unknown" or in_tilt else replace(trace, kind=kind)


def _without_resonance(
    records: Sequence[RecordedRun],
    traces: list[Trace],
    peaks: list[list[Peak]],
    passed: list[bool],
    near_hz: float,
    profiled: bool,
) -> list[Notice]:
    sizes = np.max([[peak.reading.amplitude for peak in own] for own in peaks], axis=0)
    waits_s = [
        peak.time_s - trace.released_s
        for peak, trace in zip(peaks[0], traces, strict=True)
        if peak.resonant and trace.released_s
    ]
    found = []
    for record, trace, size, resonant in zip(records, traces, sizes, passed, strict=True):
        faint = record.quiet or profiled or (size < _BALANCED * sizes.max() and any(passed))
        faint &= SPEED_UNKNOWN not in record.recording.parameters
        if not (
            resonant or (faint and _could_have_passed(trace, near_hz, max(waits_s, default=0)))
        ):
            message = (
                "the record does not pass through a resonance. Release the rotor "
                "at a higher speed and record until the swing has died down."
            )
            found += record.about([Notice("no-resonance", message)])
    return found


def _could_have_passed(trace: Trace, near_hz: float, wait_s: float) -> bool:
    """A quiet record proves balance only if the rotor went through resonance in it."""
    if trace.shaft is not None:
        speed_hz = trace.shaft.speed_hz(trace.shaft.edges_s)
        return bool(
            speed_hz[-1] < (1 - PASSED) * near_hz and speed_hz.max() > (1 + PASSED) * near_hz
        )
    return trace.released_s is None or trace.time_s[-1] - trace.released_s > wait_s


def _by_fit(
    by_peak: Measured,
    records: Sequence[RecordedRun],
    fits: list[SensorReadings | None],
    mounting: Mounting,
    faint: bool,
) -> Measured:
    lead = min(filter(None, fits), key=lambda fit: fit.misfit.share)
    used = faint or mounting.always_fit or lead.misfit.share <= _HOPELESS_MISFIT[lead.misfit.cause]
    # Beside the swing of a well-balanced rotor, any floor is a misfit. The radius allows for it.
    found = [] if faint else notices.misfit_notices(mounting.title, lead, used=used)
    warnings = by_peak.warnings + found
    if not used:
        return _doubted(replace(by_peak, warnings=warnings), _FALLBACK_DOUBT)
    warnings += [notices.lost_run(mounting.title, records[k].label) for k in lead.lost]
    worst = max(filter(None, fits), key=lambda fit: fit.runout_share)
    warnings += notices.once_per_turn_notices(mounting.title, worst, mounting.once_per_turn)
    # A sensor that shows no resonance, such as one left unconnected, keeps its faint peaks.
    columns = [
        fit.readings if fit else [_scaled(row[s], lead.per_swing, 0.0) for row in by_peak.gauge]
        for s, fit in enumerate(fits)
    ]
    curves = [fit.curves if fit else [None] * len(by_peak.gauge) for fit in fits]
    unsettled = mounting.once_per_turn is None
    return replace(
        by_peak,
        estimator="whole-record",
        readings=[list(row) for row in zip(*columns, strict=True)],
        curves=[list(row) for row in zip(*curves, strict=True)],
        unit=lead.unit,
        resonance_rpm=60 * (mounting.frame if faint and mounting.frame else lead.frame).natural_hz,
        frame=lead.frame,
        peak_per_reading=[fit.peak_per_reading if fit else 1 / lead.per_swing for fit in fits],
        common_sigmas=[fit.common_sigma if fit else 0.0 for fit in fits],
        once_per_turn=[fit.once_per_turn if fit and unsettled else 0.0 for fit in fits],
        warnings=warnings,
    )


def _doubted(by_peak: Measured, doubt: float) -> Measured:
    readings = [[_scaled(reading, 1.0, doubt) for reading in row] for row in by_peak.gauge]
    return replace(by_peak, readings=readings)


def _scaled(reading: Reading, factor: float, doubt: float) -> Reading:
    sigma = float(np.hypot(reading.sigma or 0.0, doubt * reading.amplitude))
    return replace(reading, amplitude=factor * reading.amplitude, sigma=factor * sigma)
