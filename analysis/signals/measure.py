"""Turn the recordings of one set-up into readings that can be compared."""

from collections.abc import Sequence

import numpy as np
from msgspec.structs import replace

from analysis.errors import InputError, spelling
from analysis.signals.columns import JOB_KEYS
from analysis.signals.quality import Mounting, RecordedRun, backgrounds, faults_that_matter
from analysis.signals.reading import Measured
from analysis.signals.recording import MARKS_ALIKE, TACH_EDGE, Recording, hint_hz
from analysis.signals.speed.finder import what_it_did
from analysis.signals.speed.findings import held_part
from analysis.signals.speed.lines import SpectralLines
from analysis.signals.speed.motion import Sweep
from analysis.signals.speed.trend import by_thirds_hz, comes_and_goes
from analysis.signals.spikes import without_spikes
from analysis.signals.steady.dropouts import dropouts
from analysis.signals.steady.order_tracking import WholeTurns
from analysis.signals.steady.runs import at_steady_speed
from analysis.signals.steady.vector_fit import is_steady
from analysis.signals.tach.reference import reference_doubts
from analysis.signals.tach.shaft_angle import ShaftAngle, track_shaft

_LOWEST_RATE_HZ, _SHORTEST_S = 8, 0.005


@spelling(JOB_KEYS)
def measure(records: Sequence[RecordedRun], mounting: Mounting | None = None) -> Measured:
    _require_comparable(records)
    mounting = mounting or Mounting()
    shafts = [track_shaft(record.recording.edges_s) for record in records]
    doubts = reference_doubts([r.recording for r in records], shafts, alone=mounting.profiled)
    spared = without_spikes([record.recording for record in records])
    mended = [replace(record, recording=own) for record, own in zip(records, spared, strict=True)]
    mended = [
        record if shaft else _held_part(record)
        for record, shaft in zip(mended, shafts, strict=True)
    ]
    steady = _all_steady(mended, shafts)
    # With a tachometer, a steady run finds even small spikes by itself.
    records = [
        raw if steady and shaft else own
        for raw, own, shaft in zip(records, mended, shafts, strict=True)
    ]
    warnings = [
        notice
        for record, shaft, doubt in zip(records, shafts, doubts, strict=True)
        for notice in record.about(faults_that_matter(record.recording, shaft) + doubt)
    ]
    for record, shaft in zip(records, shafts, strict=True):
        if shaft is not None:
            turns = WholeTurns(record.recording.time_s, shaft)
            warnings += record.about(dropouts(record.recording, turns))
    if steady:
        measured = at_steady_speed(records, shafts, warnings, mounting.speed_rpm)
    else:
        # Loaded here, because it needs scipy and steady runs do not.
        from analysis.signals.coastdown.runs import coasting

        measured = coasting(records, shafts, warnings, mounting)
    # With marks that are alike, each run may have counted from another.
    alike = any(record.recording.parameters.get(MARKS_ALIKE) for record in records)
    readings, gauge = (
        [
            [replace(reading, phase_deg=None) for reading in row] if alike or doubt else row
            for row, doubt in zip(rows, doubts, strict=True)
        ]
        for rows in (measured.readings, measured.gauge)
    )
    rest = [backgrounds(record.recording) for record in mended]
    return replace(measured, readings=readings, gauge=gauge, backgrounds=rest)


def _held_part(record: RecordedRun) -> RecordedRun:
    """A machine that is switched on or off within its log has made no coast-down."""
    recording = record.recording
    if (
        recording.released_s is not None
        or not _level_top(recording)
        or not comes_and_goes(recording)
    ):
        return record
    if isinstance(motion := what_it_did(recording), Sweep):
        return record
    part, notices = held_part(recording, motion)
    return replace(record, recording=replace(part, warnings=(*part.warnings, *notices)))


def _level_top(recording: Recording) -> bool:
    """Whether the swing stays near its greatest for a quarter of the record. A resonance does not."""
    values = max((channel.values for channel in recording.channels), key=np.std)
    levels = np.sort([part.std() for part in np.array_split(values, min(24, len(values) // 4))])
    return bool(levels[-len(levels) // 4] > 0.8 * levels[-2])


def _require_comparable(records: Sequence[RecordedRun]) -> None:
    sensors = [(channel.kind, channel.unit) for channel in records[0].recording.channels]
    names = [channel.name for channel in records[0].recording.channels]
    edges: dict[object, str] = {}
    for record in records:
        rate_hz = record.recording.rate_hz
        if rate_hz < _LOWEST_RATE_HZ or len(record.recording.time_s) < _SHORTEST_S * rate_hz:
            raise InputError(
                f"{record.label} has {len(record.recording.time_s)} samples at {rate_hz:.3g} Hz, which "
                "cannot show a rotor. Check `time_unit` and `rate_hz` under [recordings]."
            )
        own = [channel.name for channel in record.recording.channels]
        swapped = own != names and sorted(own) == sorted(names)
        if swapped or [(c.kind, c.unit) for c in record.recording.channels] != sensors:
            raise InputError(
                f"{record.label} has other sensors or units than {records[0].label}, or another order. "
                "Name the same columns for all runs with `channels` under [recordings]."
            )
        if edge := record.recording.parameters.get(TACH_EDGE):
            edges.setdefault(edge, record.label)
    if len(edges) > 1:
        raise InputError(
            f"{' and '.join(edges.values())} take their phase from opposite tachometer edges. "
            "Choose one with `edge` under [recordings]."
        )


def _all_steady(records: Sequence[RecordedRun], shafts: Sequence[ShaftAngle | None]) -> bool:
    """A set-up is judged as a whole: a quiet run with no tachometer could be of either kind."""
    steady, sweeping, unsure = list[RecordedRun](), list[RecordedRun](), list[RecordedRun]()
    for record, shaft in zip(records, shafts, strict=True):
        recording = record.recording
        if shaft is not None:
            held = is_steady(shaft, recording.rate_hz) and not _slowing(shaft)
            (steady if held else sweeping).append(record)
        elif recording.released_s is not None:
            sweeping.append(record)
        elif not record.quiet or all(other.quiet for other in records):
            held = not (comes_and_goes(recording) or _tone_falls(recording))
            (unsure if held else sweeping).append(record)
    loudest = max((_swing(record) for record in sweeping), default=0.0) if unsure else 0.0
    for record in unsure:
        found = SpectralLines(record.recording)
        lines = [line for line in found.lines if not (sweeping and line.mains)]
        if (lines and _swing(record) > 0.5 * loudest) or (
            hint_hz(record.recording) and not sweeping
        ):
            steady.append(record)
    if steady and sweeping:
        raise InputError(
            f"{steady[0].label} was made at steady speed, but in {sweeping[0].label} the speed "
            "changes, so they cannot be compared. Record all runs of a plane in the same way."
        )
    return bool(steady)


def _slowing(shaft: ShaftAngle) -> bool:
    """A slow coast-down spans little more speed than a drive that wanders, but only ever falls."""
    marks = np.linspace(0, len(shaft.turns) - 1, 5).astype(int)
    speeds = np.diff(shaft.turns[marks]) / np.diff(shaft.edges_s[marks])
    return bool(np.all(speeds[1:] < 0.985 * speeds[:-1]))


def _tone_falls(recording: Recording) -> bool:
    """The same with no tachometer: the strongest line is lower in each third of the record."""
    tones_hz = by_thirds_hz(recording)
    return tones_hz is not None and bool(np.all(tones_hz[1:] < 0.98 * tones_hz[:-1]))


def _swing(record: RecordedRun) -> float:
    return max(float(channel.values.std()) for channel in record.recording.channels)
