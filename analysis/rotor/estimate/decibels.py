"""Readings in decibels. If any of a sensor's figures is a level, all of them are."""

import math
import re

from msgspec.structs import replace

from analysis.rotor.job import Job
from analysis.signals.reading import in_decibels, is_level, parse_reading

# One decibel is this many percent of an amplitude.
_PERCENT_PER_DB = 100 * math.log(10) / 20
# Typed readings share one error, by their mean level. Rounding in dB hits the greatest one hardest.
_GREATEST_OVER_LEVEL = 1.4


def as_ratios(job: Job) -> Job:
    """Return the job with the typed readings and the limit of each sensor in dB as plain ratios."""
    typed = [run.readings for run in job.runs if run.readings]
    if not typed or any(run.recording for run in job.runs):
        return job
    in_db = [
        any(is_level(sensor.unit) for sensor in job.sensors[column : column + 1])
        or any(is_level(each) for readings in typed for each in readings[column : column + 1])
        for column in range(max(len(job.sensors), *map(len, typed)))
    ]
    if not any(in_db):
        return job
    sensors = tuple(
        replace(s, unit=None, limit=s.limit and parse_reading(in_decibels(s.limit)).amplitude)
        if db
        else s
        for s, db in zip(job.sensors, in_db, strict=False)
    )
    levels = [
        tuple(in_decibels(r) if db else r for r, db in zip(run.readings, in_db, strict=False))
        for run in job.runs
    ]
    runs = tuple(replace(run, readings=own) for run, own in zip(job.runs, levels, strict=True))
    decimals = re.findall(r"[.,](\d*[1-9])0* dB", " ".join(str(r) for own in levels for r in own))
    step_db = job.accuracy.resolution or 10.0 ** -max(map(len, decimals), default=0)
    rounding_percent = _GREATEST_OVER_LEVEL * _PERCENT_PER_DB * step_db / math.sqrt(12)
    percent = round(math.hypot(job.accuracy.repeatability_percent, rounding_percent), 1)
    accuracy = replace(job.accuracy, resolution=None, repeatability_percent=percent)
    return replace(job, sensors=sensors, runs=runs, accuracy=accuracy)
