"""Readings of runs at steady speed."""

import math
from collections.abc import Sequence
from statistics import fmean

from msgspec.structs import replace

from analysis.errors import InputError, Notice, concerning
from analysis.signals.quality import RecordedRun
from analysis.signals.reading import REPEATABILITY, Measured, Reading, as_gauged, speed_mismatch
from analysis.signals.recording import hint_hz
from analysis.signals.speed.folding import folded, unfolded
from analysis.signals.speed.lines import SpectralLines
from analysis.signals.speed.rivals import near, speed_of
from analysis.signals.steady.common_speed import at_speed, power_of
from analysis.signals.steady.diagnosis.levels import Rotation
from analysis.signals.steady.diagnosis.verdict import diagnose
from analysis.signals.steady.neighbours import beside_neighbours
from analysis.signals.steady.rounded_edges import locked_warning, phase_sigma_rad
from analysis.signals.steady.vector_fit import (
    Steady,
    fit_steady,
    speed_range_hz,
    wandering,
    whole_turns,
)
from analysis.signals.tach.marks import against_hint, several_marks
from analysis.signals.tach.shaft_angle import ShaftAngle
from analysis.units import kind_of

# An error of the edges that moves the phase by less than this is lost in a run's own scatter.
_SLIGHT_RAD = 0.004


def at_steady_speed(
    records: Sequence[RecordedRun],
    shafts: Sequence[ShaftAngle | None],
    warnings: list[Notice],
    profile_rpm: float | None = None,
) -> Measured:
    """Return the readings at one speed: the profile's, or else the mean of the trial runs'."""
    fits = {
        index: _tracked(record, shaft, warnings)
        for index, (record, shaft) in enumerate(zip(records, shafts, strict=True))
        if shaft is not None
    }
    fits = {index: _among(fits, index, records[index], warnings) for index in fits}
    rows = {index: [fit.reading(rpm) for fit in own] for index, (rpm, own) in fits.items()}
    lines = {
        i: SpectralLines(record.recording) for i, record in enumerate(records) if i not in rows
    }
    if lines:
        known_rpm = next((row[0].rpm for row in rows.values()), None)
        hz = known_rpm / 60 if known_rpm else _common_hz(records, lines, warnings)
        loudest = max((found.lines[0].size for found in lines.values() if found.lines), default=0)
        rows |= {i: _untracked(found, hz, loudest) for i, found in lines.items()}
    readings = [rows[index] for index in range(len(records))]
    speeds = [row[0].rpm for row in readings if row[0].rpm]
    warnings += speed_mismatch(speeds)
    if (bare := next((i for i, record in enumerate(records) if record.bare), None)) is not None:
        # With no line of its own at the speed, a run is read where the others show theirs.
        rpm = readings[bare][0].rpm or next(iter(speeds), None)
        if rpm:
            rotation = _rotation(records[bare], shafts[bare], rpm, readings[bare])
            warnings += _as_it_came(records[bare], rotation, warnings, lines.get(bare))
    channels = records[0].recording.channels
    measured = as_gauged("steady", readings, channels[0].unit, warnings)
    # Check runs are left out, so that one more of them changes no earlier reading.
    loud = [i for i, row in enumerate(readings) if row[0].rpm and not records[i].quiet]
    if not loud:
        return measured
    common_rpm = profile_rpm or fmean(readings[index][0].rpm or 0 for index in loud)
    kinds = [c.kind if c.kind != "unknown" else kind_of(c.unit) for c in channels]
    powers = {
        kind: power_of(
            [
                [f.stretches for f, k in zip(fits[i][1], kinds, strict=True) if k == kind]
                for i in loud
                if i in fits
            ],
            kind,
        )
        for kind in kinds
    }
    corrected = [
        [at_speed(r, common_rpm, powers[kind]) for r, kind in zip(row, kinds, strict=True)]
        for row in readings
    ]
    return replace(measured, readings=corrected)


def _rotation(
    record: RecordedRun, shaft: ShaftAngle | None, rpm: float, readings: list[Reading]
) -> Rotation:
    if shaft is None:
        return Rotation(rpm / 60)
    slow_hz, fast_hz = speed_range_hz(shaft, record.recording.rate_hz)
    return Rotation(rpm / 60, fast_hz - slow_hz, [reading.amplitude for reading in readings])


def _as_it_came(
    record: RecordedRun, rotation: Rotation, warnings: list[Notice], found: SpectralLines | None
) -> list[Notice]:
    """Return the warning that the first bare run is mostly not unbalance, if it is not.

    No later run is judged: a trial weight adds 1X, and a good correction leaves none.
    """
    own = [notice for notice in warnings if notice.figures.get("run") == record.number]
    return record.about(diagnose(record.recording, rotation, own, found).warnings)


def _tracked(
    record: RecordedRun, shaft: ShaftAngle, warnings: list[Notice]
) -> tuple[float, list[Steady]]:
    """Return the run's speed in rpm, and each sensor's fit."""
    recording = record.recording
    with concerning(record.label):
        turns = whole_turns(recording, shaft)
    edges_rad = phase_sigma_rad(recording, shaft)
    # A slow creep of the edges' error would pass for a neighbour, or for a wander of the speed.
    apart = edges_rad < _SLIGHT_RAD
    fits = [fit_steady(turns, channel, apart=apart).alone for channel in recording.channels]
    fits = [fit.turned_by(edges_rad) for fit in fits]
    if record.quiet:
        fits = [fit.as_a_check for fit in fits]
    found = wandering(shaft, recording.rate_hz) + [n for fit in fits for n in fit.warnings]
    if not record.quiet:
        found += locked_warning(edges_rad) + against_hint(recording, shaft)
        found += several_marks(recording, turns.rpm / 60, [abs(fit.vector) for fit in fits])
    warnings += record.about(found)
    return turns.rpm, fits


def _among(
    fits: dict[int, tuple[float, list[Steady]]],
    index: int,
    record: RecordedRun,
    warnings: list[Notice],
) -> tuple[float, list[Steady]]:
    """Return one run's speed and fits, with errors that allow for the other runs' neighbours."""
    rpm, own = fits[index]
    widened = [
        beside_neighbours(fit, [other[sensor] for i, (_, other) in fits.items() if i != index])
        for sensor, fit in enumerate(own)
    ]
    warnings += record.about([notice for _, notices in widened for notice in notices][:1])
    return rpm, [fit for fit, _ in widened]


def _common_hz(
    records: Sequence[RecordedRun], lines: dict[int, SpectralLines], warnings: list[Notice]
) -> float:
    """The speed of the set-up, from the run that shows it best."""
    speeds = {i: speed_of(found, hint_hz(records[i].recording)) for i, found in lines.items()}
    sizes = {
        i: max(line.size for line in near(lines[i].lines, folded(speed.hz, lines[i].rate_hz)))
        for i, speed in speeds.items()
        if speed.hz
    }
    best = max(sizes, key=lambda i: (not records[i].quiet, sizes[i]), default=0)
    hz = speeds[best].hz
    if hz is None:
        raise InputError(records[best].about(speeds[best].warnings)[0].message)
    warnings += records[best].about(speeds[best].warnings)
    return hz


def _untracked(found: SpectralLines, hz: float, loudest: float) -> list[Reading]:
    """A balanced rotor shows no line; it is read where the others show theirs."""
    # A strong line somewhere else is a run at another speed, and must not read as a quiet one.
    shown_hz = folded(hz, found.rate_hz)
    lines = near(found.lines, shown_hz) or [
        line for line in found.lines[:1] if line.size > 0.3 * loudest
    ]
    own = [
        unfolded(line.hz, found.rate_hz, hz)
        for line in lines
        if not line.mains or abs(line.hz - shown_hz) < 2 * line.reach_hz
    ][:1]
    sizes = [found.amplitude(sensor, (own or [hz])[0]) for sensor in range(len(found.spectra))]
    return [
        Reading(
            amplitude=size,
            sigma=math.hypot(sigma, REPEATABILITY["steady"] * size),
            rpm=60 * own[0] if own else None,
        )
        for size, sigma in sizes
    ]
