"""Turn the recordings of one set-up into readings that can be compared."""

from collections.abc import Sequence

import numpy as np
from msgspec import Struct

from analysis._errors import InputError, Notice
from analysis.signals._peak import read_peak, ringing_hz
from analysis.signals._reading import Measured
from analysis.signals._recording import Recording
from analysis.signals._shaft import Shaft, track_shaft
from analysis.signals._steady import is_steady, steady_reading
from analysis.signals._trace import Trace, even_trace

_SPEED_TOLERANCE = 0.02


class Take(Struct, frozen=True):
    """A recording, with what messages call it."""

    label: str
    recording: Recording
    quiet: bool = False
    """The rotor is meant to be balanced, so a missing resonance is no fault."""


def measure(takes: Sequence[Take]) -> Measured:
    sensors = [(channel.kind, channel.unit) for channel in takes[0].recording.channels]
    for take in takes:
        if [(channel.kind, channel.unit) for channel in take.recording.channels] != sensors:
            raise InputError(
                f"{take.label} has other sensors or units than {takes[0].label}. "
                "Name the same columns for all runs with `channels` under [recordings]."
            )
    shafts = [track_shaft(take.recording.edges_s) for take in takes]
    warnings = [
        notice for take, shaft in zip(takes, shafts, strict=True) for notice in _faults(take, shaft)
    ]
    steady = [shaft for shaft in shafts if shaft is not None and is_steady(shaft)]
    if len(steady) == len(takes):
        return _at_steady_speed(takes, steady, warnings)
    return _coasting(takes, shafts, warnings)


def _faults(take: Take, shaft: Shaft | None) -> list[Notice]:
    found = []
    recording = take.recording
    if lost_s := recording.lost_s():
        message = f"{1000 * lost_s:.0f} ms of samples are missing. Check the cable and repeat it."
        found.append(("gap", message))
    for channel in recording.channels:
        if channel.clipped().any():
            message = (
                f"{channel.name} reaches the end of its range, so its peaks are cut off. "
                "Lower the sensor's gain or use a lighter trial weight."
            )
            found.append(("clipped", message))
    if shaft is None and recording.edges_s is not None:
        message = "the tachometer gave no usable pulses, so there is no phase. Check its mark."
        found.append(("tach-glitch", message))
    elif shaft is not None and shaft.dropped + shaft.bridged:
        message = (
            f"{shaft.dropped} false tachometer pulses were dropped and {shaft.bridged} missing "
            "ones bridged. Clean the mark and cover shiny parts."
        )
        found.append(("tach-glitch", message))
    return [Notice(code, f"{take.label}: {message}") for code, message in found]


def _at_steady_speed(
    takes: Sequence[Take], shafts: list[Shaft], warnings: list[Notice]
) -> Measured:
    readings = [
        [steady_reading(take.recording.time_s, c.values, shaft) for c in take.recording.channels]
        for take, shaft in zip(takes, shafts, strict=True)
    ]
    speeds = [row[0].rpm or 0.0 for row in readings]
    if max(speeds) > (1 + _SPEED_TOLERANCE) * min(speeds):
        message = (
            f"The runs were made at {min(speeds):.0f} to {max(speeds):.0f} rpm. Amplitude and "
            "phase change with speed: repeat them at one speed."
        )
        warnings.append(Notice("speed-mismatch", message))
    unit = takes[0].recording.channels[0].unit
    return Measured(
        estimator="steady",
        readings=readings,
        gauge=readings,
        unit=unit,
        gauge_unit=unit,
        warnings=warnings,
    )


def _trace(take: Take, sensor: int, shaft: Shaft | None) -> Trace:
    try:
        return even_trace(take.recording, sensor, shaft)
    except InputError as error:
        raise InputError(f"{take.label}: {error}") from None


def _coasting(
    takes: Sequence[Take], shafts: list[Shaft | None], warnings: list[Notice]
) -> Measured:
    channels = takes[0].recording.channels
    traces = [
        [_trace(take, sensor, shaft) for take, shaft in zip(takes, shafts, strict=True)]
        for sensor in range(len(channels))
    ]
    near_hz = ringing_hz([trace for column in traces for trace in column])
    peaks = [[read_peak(trace, near_hz) for trace in row] for row in zip(*traces, strict=True)]
    sizes = np.array([max(peak.reading.amplitude for peak in row) for row in peaks])
    passed = [any(peak.resonant for peak in row) for row in peaks]
    for take, size, resonant in zip(takes, sizes, passed, strict=True):
        # A trial weight may happen to balance the rotor; that run is quiet for a good reason.
        if not resonant and not take.quiet and (size > 0.1 * sizes.max() or not any(passed)):
            message = (
                f"{take.label}: the record does not pass through a resonance. Release the rotor "
                "at a higher speed and record until the swing has died down."
            )
            warnings.append(Notice("no-resonance", message))
    gauge = [[peak.reading for peak in row] for row in peaks]
    return Measured(
        estimator="peak",
        readings=gauge,
        gauge=gauge,
        unit=channels[0].unit,
        gauge_unit=channels[0].unit,
        resonance_rpm=60 * near_hz if any(passed) else None,
        warnings=warnings,
    )
