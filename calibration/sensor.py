"""A sensor's scale, from a known displacement or vibration level."""

from collections.abc import Sequence

import numpy as np
from msgspec.structs import replace

from analysis import InputError
from analysis.arguments import checked
from analysis.errors import require_positive
from analysis.rotor import Job, Sensor
from analysis.signals.columns import option
from analysis.signals.recording import Recording
from analysis.units import TO_PEAK, Amplitudes, kind_of, require_unit


@checked
def sensor_scale(
    name: str, *, seen: float, known: float, unit: str, amplitudes: Amplitudes = "peak"
) -> Sensor:
    """`seen` is the change of reading that a step of `known` caused.

    For a vibration it is zero-to-peak, and `amplitudes` says how `known` is stated.
    """
    require_positive(seen=abs(seen), known=known)
    unit = require_unit(unit)
    scale = known * TO_PEAK[amplitudes] / abs(seen)
    return Sensor(name=name, scale=scale, unit=unit, kind=kind_of(unit))


def with_scales(job: Job, scales: Sequence[Sensor]) -> Job:
    """Its first sensors with these scales. Their weights, names and limits stay, as do the others."""
    sensors = [*job.sensors, *scales[len(job.sensors) :]]
    for index, (old, new) in enumerate(zip(job.sensors, scales, strict=False)):
        if old.limit is not None and new.unit != old.unit:
            raise InputError(
                f"Sensor {index + 1} has a limit in {old.unit or 'no unit'}, and gets no scale in "
                "that. Take the limit out, copy the scales, and state it again in their unit."
            )
        name = old.name or new.name
        sensors[index] = replace(old, name=name, scale=new.scale, unit=new.unit, kind=new.kind)
    return replace(job, sensors=tuple(sensors))


def seen_in(recordings: list[Recording]) -> float:
    """The step between two records at rest, or the amplitude of the tone in one."""
    if any(len(recording.channels) != 1 for recording in recordings):
        raise InputError(
            f"The log has several channels. Name the sensor's with {option('channels')}."
        )
    channels = [recording.channels[0] for recording in recordings]
    if any(channel.clipped().any() for channel in channels):
        raise InputError(
            "The sensor reaches the end of its range. Use a smaller displacement or level."
        )
    if len(channels) == 2:
        step = float(channels[1].values.mean() - channels[0].values.mean())
        if abs(step) <= 5 * max(channel.values.std() for channel in channels):
            raise InputError(
                "The two records differ little more than their noise. Use a greater displacement."
            )
        return step
    values = channels[0].values - channels[0].values.mean()
    taper = np.blackman(len(values))
    power = np.abs(np.fft.rfft(values * taper)) ** 2
    line = int(power.argmax())
    tone = power[max(0, line - 4) : line + 5].sum()
    if line < 5 or tone < 0.8 * power.sum():
        raise InputError(
            "The record is not one steady tone. Record a few seconds on a running calibrator."
        )
    return float(2 * np.sqrt(tone / len(values) / np.sum(taper**2)))
