"""Readings of coast-downs."""

from collections.abc import Sequence

import numpy as np

from analysis._errors import InputError, Notice
from analysis.signals._peak import read_peak, ringing_hz
from analysis.signals._reading import Measured
from analysis.signals._shaft import Shaft
from analysis.signals._take import Take
from analysis.signals._trace import Trace, even_trace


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
