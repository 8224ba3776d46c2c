"""Turn the recordings of one set-up into readings that can be compared."""

import itertools
from collections.abc import Sequence

import numpy as np
from msgspec.structs import replace

from analysis.errors import InputError
from analysis.signals.quality import Mounting, Take, faults
from analysis.signals.reading import Measured
from analysis.signals.recording import MARKS_ALIKE, TACH_EDGE, Recording
from analysis.signals.spikes import without_spikes
from analysis.signals.steady.runs import at_steady_speed
from analysis.signals.steady.tacholess import Lines, hint_hz, passing_hz
from analysis.signals.steady.vector_fit import is_steady
from analysis.signals.tach.shaft_angle import Shaft, track_shaft

_LOWEST_RATE_HZ, _SHORTEST_S = 8, 0.005


def measure(takes: Sequence[Take], mounting: Mounting | None = None) -> Measured:
    _require_comparable(takes)
    shafts = [track_shaft(take.recording.edges_s) for take in takes]
    spared = without_spikes([take.recording for take in takes])
    mended = [replace(take, recording=own) for take, own in zip(takes, spared, strict=True)]
    # A steady run finds even small spikes by itself.
    steady = _all_steady(mended, shafts)
    takes = takes if steady else mended
    warnings = [
        notice
        for take, shaft in zip(takes, shafts, strict=True)
        for notice in take.about(faults(take.recording, shaft))
    ]
    if steady:
        measured = at_steady_speed(takes, shafts, warnings)
    else:
        # Loaded here, because it needs scipy and steady runs do not.
        from analysis.signals.coastdown.runs import coasting

        measured = coasting(takes, shafts, warnings, mounting or Mounting())
    if not any(take.recording.parameters.get(MARKS_ALIKE) for take in takes):
        return measured
    # Each run may have counted from another mark.
    readings, gauge = (
        [[replace(reading, phase_deg=None) for reading in row] for row in rows]
        for rows in (measured.readings, measured.gauge)
    )
    return replace(measured, readings=readings, gauge=gauge)


def _require_comparable(takes: Sequence[Take]) -> None:
    sensors = [(channel.kind, channel.unit) for channel in takes[0].recording.channels]
    names = [channel.name for channel in takes[0].recording.channels]
    edges: dict[object, str] = {}
    for take in takes:
        rate_hz = take.recording.rate_hz
        if rate_hz < _LOWEST_RATE_HZ or len(take.recording.time_s) < _SHORTEST_S * rate_hz:
            raise InputError(
                f"{take.label} has {len(take.recording.time_s)} samples at {rate_hz:.3g} Hz, which "
                "cannot show a rotor. Check `time_unit` and `rate_hz` under [recordings]."
            )
        own = [channel.name for channel in take.recording.channels]
        swapped = own != names and sorted(own) == sorted(names)
        if swapped or [(c.kind, c.unit) for c in take.recording.channels] != sensors:
            raise InputError(
                f"{take.label} has other sensors or units than {takes[0].label}, or another order. "
                "Name the same columns for all runs with `channels` under [recordings]."
            )
        if edge := take.recording.parameters.get(TACH_EDGE):
            edges.setdefault(edge, take.label)
    if len(edges) > 1:
        raise InputError(
            f"{' and '.join(edges.values())} take their phase from opposite tachometer edges. "
            "Choose one with `edge` under [recordings]."
        )


def _all_steady(takes: Sequence[Take], shafts: Sequence[Shaft | None]) -> bool:
    """A set-up is judged as a whole: a quiet run with no tachometer could be of either kind."""
    steady, sweeping, unsure = list[Take](), list[Take](), list[Take]()
    for take, shaft in zip(takes, shafts, strict=True):
        recording = take.recording
        if shaft is not None:
            held = is_steady(shaft, recording.rate_hz) and not _slowing(shaft)
            (steady if held else sweeping).append(take)
        elif recording.released_s is not None:
            sweeping.append(take)
        elif not take.quiet or all(other.quiet for other in takes):
            held = passing_hz(recording) is None and not _tone_falls(recording)
            (unsure if held else sweeping).append(take)
    loudest = max((_swing(take) for take in sweeping), default=0.0) if unsure else 0.0
    for take in unsure:
        found = Lines(take.recording)
        lines = [line for line in found.lines if not (sweeping and line.mains)]
        if (lines and _swing(take) > 0.5 * loudest) or (hint_hz(take.recording) and not sweeping):
            steady.append(take)
    if steady and sweeping:
        raise InputError(
            f"{steady[0].label} was made at steady speed, but in {sweeping[0].label} the speed "
            "changes, so they cannot be compared. Record all runs of a plane in the same way."
        )
    return bool(steady)


def _slowing(shaft: Shaft) -> bool:
    """A slow coast-down spans little more speed than a drive that wanders, but only ever falls."""
    marks = np.linspace(0, len(shaft.turns) - 1, 5).astype(int)
    speeds = np.diff(shaft.turns[marks]) / np.diff(shaft.edges_s[marks])
    return bool(np.all(speeds[1:] < 0.985 * speeds[:-1]))


def _tone_falls(recording: Recording) -> bool:
    """The same with no tachometer: the strongest line is lower in each third of the record."""
    count, tones_hz = len(recording.time_s) // 3, []
    for third in range(3 if count >= 64 else 0):
        part = slice(third * count, (third + 1) * count)
        channels = tuple(replace(c, values=c.values[part]) for c in recording.channels)
        lines = Lines(replace(recording, time_s=recording.time_s[part], channels=channels)).lines
        tones_hz += [line.hz for line in lines if not line.mains][:1]
    return len(tones_hz) == 3 and all(0.6 < b / a < 0.98 for a, b in itertools.pairwise(tones_hz))


def _swing(take: Take) -> float:
    return max(float(channel.values.std()) for channel in take.recording.channels)
