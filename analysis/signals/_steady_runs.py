"""Readings of runs at steady speed."""

from collections.abc import Sequence

from analysis._errors import Notice
from analysis.signals._reading import Measured
from analysis.signals._shaft import Shaft
from analysis.signals._steady import steady_reading
from analysis.signals._take import Take

_SPEED_TOLERANCE = 0.02


def at_steady_speed(takes: Sequence[Take], shafts: list[Shaft], warnings: list[Notice]) -> Measured:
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
