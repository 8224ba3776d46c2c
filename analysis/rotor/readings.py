"""The readings of a set-up's runs, typed or recorded, all as zero-to-peak values with lag."""

import itertools
import math
from collections.abc import Mapping, Sequence
from decimal import Decimal
from typing import TypeVar

import numpy as np
from msgspec.structs import replace

from analysis.errors import InputError, Notice
from analysis.rotor.job import (
    PROVING,
    Job,
    Run,
    kept_runs,
    repeatability,
    stated_once_per_turn,
    to_peak,
    typed_repeatability,
)
from analysis.rotor.profile import ProfileSetup, Sensor
from analysis.signals.reading import (
    REPEATABILITY,
    Background,
    Measured,
    Reading,
    as_gauged,
    parse_typed,
    speed_mismatch,
)
from analysis.signals.recording import Recording
from analysis.units import converted
from analysis.vectors import angle_of

_Cell = TypeVar("_Cell")
Numbered = list[tuple[int, Run]]
# One reading, taken several times, is worth a warning if their mean is this unsure.
_WILD = 0.1
ABSENT = Reading(amplitude=0.0, phase_deg=0.0, sigma=0.0)
"""Stands, by identity, for a check run at a speed at which it was not made."""


def read_runs(
    job: Job,
    runs: Numbered,
    recordings: Mapping[str, Recording],
    profile: ProfileSetup | None,
    title: str,
) -> Measured:
    """Runs that were made at one speed, or are all coast-downs."""
    first_number, first = runs[0]
    for number, run in runs:
        if bool(run.readings) != bool(first.readings):
            raise InputError(
                f"Of runs {first_number} and {number}, one is typed and one recorded, so they "
                "cannot be compared. Give all runs of a plane in the same way."
            )
        if len(run.readings) != len(first.readings):
            raise InputError(
                f"run {number} has {len(run.readings)} readings, but run {first_number} has "
                f"{len(first.readings)}. Give one for each sensor in every run."
            )
    if first.readings:
        return _typed(job, runs)

    from analysis.signals.measure import measure
    from analysis.signals.quality import Mounting, RecordedRun

    records = []
    for number, run in runs:
        if run.recording is None or run.recording not in recordings:
            raise InputError(f"run {number}: the recording {run.recording!r} was not given.")
        recording = scaled(job, recordings[run.recording])
        bare = run.role is None and not run.weights
        records.append(RecordedRun(f"Run {number}", recording, run.role is not None, number, bare))
    peak_only = job.estimator == "peak" or (profile is not None and profile.estimator == "peak")
    mounting = Mounting(
        title=title,
        peak_only=peak_only,
        frame=profile.frame if profile else None,
        usual_swing=profile.greatest_swing if profile else None,
        speed_rpm=profile.speed_rpm if profile else None,
        profiled=profile is not None or any(plane.influence for plane in job.planes),
        always_fit=first.role in PROVING,
        once_per_turn=stated_once_per_turn(job),
    )
    measured = measure(records, mounting)
    return _as_proved(job, measured) if job.profile else measured


def _as_proved(job: Job, measured: Measured) -> Measured:
    """With the stand's own repeatability in place of the one assumed."""
    assumed, proved = REPEATABILITY.get(measured.estimator), repeatability(job, measured.estimator)
    return measured if assumed is None or proved is None else repeating_within(measured, proved)


def repeating_within(measured: Measured, share: float) -> Measured:
    """Return recorded readings with this repeatability in place of the usual one."""
    assumed = REPEATABILITY[measured.estimator]

    def again(r: Reading) -> Reading:
        if r is ABSENT:
            return r
        rest = max(0.0, (r.sigma or 0.0) ** 2 - (assumed * r.amplitude) ** 2)
        return replace(r, sigma=math.sqrt(rest + (share * r.amplitude) ** 2))

    return replace(measured, readings=[list(map(again, row)) for row in measured.readings])


def require_own_recordings(
    job: Job, numbers: list[int], recordings: Mapping[str, Recording]
) -> None:
    """Refuse runs among these that share their samples with any other run of the job."""
    recorded = [
        (number, run, recordings[run.recording])
        for number, run in kept_runs(job)
        if run.recording is not None and run.recording in recordings
    ]
    for (m, one, first), (n, other, second) in itertools.combinations(recorded, 2):
        if m not in numbers and n not in numbers:
            continue
        # A simulator that is started again repeats itself to the last digit.
        replayed = job.stand.simulated and one.weights == other.weights
        if one.recording == other.recording:
            fault = f"both name the recording {one.recording!r}"
        elif not replayed and _same_samples(first, second):
            fault = f"have the same samples, in {one.recording!r} and {other.recording!r}"
        else:
            continue
        raise InputError(
            f"Runs {m} and {n} {fault}. Give each run its own recording, or discard one of them."
        )


def _same_samples(first: Recording, second: Recording) -> bool:
    """Two silent records are alike without being copies."""
    one, other = (
        [*(c.values for c in r.channels), *(() if r.edges_s is None else (r.edges_s,))]
        for r in (first, second)
    )
    alike = len(one) == len(other) and all(map(np.array_equal, one, other))
    return alike and any(np.ptp(values) for values in one)


def sensors_of(job: Job, count: int) -> tuple[Sensor, ...]:
    if job.sensors and len(job.sensors) != count:
        raise InputError(
            f"The job has {len(job.sensors)} [[sensor]] tables, but a run has {count} readings. "
            "Give one for each reading, or none."
        )
    return job.sensors or (Sensor(),) * count


def scaled(job: Job, recording: Recording) -> Recording:
    if not job.sensors:
        return recording
    channels = tuple(
        replace(
            channel,
            values=channel.values * sensor.scale,
            full_scale=channel.full_scale and channel.full_scale * sensor.scale,
            unit=channel.unit if sensor.unit is None else sensor.unit,
            kind=sensor.kind or channel.kind,
        )
        for channel, sensor in zip(
            recording.channels, sensors_of(job, len(recording.channels)), strict=True
        )
    )
    return replace(recording, channels=channels)


def _typed(job: Job, numbered: Numbered) -> Measured:
    runs = [run for _, run in numbered]
    typed = [[parse_typed(text) for text in run.readings] for run in runs]
    rows = [[entry.mean for entry in row] for row in typed]
    sensors = sensors_of(job, len(rows[0]))
    units = [sensor.unit or _typed_unit(job, column) for column, sensor in enumerate(sensors)]
    scales = [
        [
            converted(1.0, entry.unit, unit) if entry.unit else sensor.scale
            for entry, sensor, unit in zip(row, sensors, units, strict=True)
        ]
        for row in typed
    ]
    step = job.accuracy.resolution or typed_resolution(
        [reading for row in typed for entry in row for reading in entry.each]
    )
    factors = np.array([[to_peak(job, run)] for run in runs]) * scales
    sizes = np.array([[reading.amplitude for reading in row] for row in rows]) * factors
    fitted = np.array([run.role is None for run in runs])
    # One figure for each sensor, so that the fit is the plain least squares of the textbooks.
    level = np.sqrt(np.mean(sizes[fitted if fitted.any() else ~fitted] ** 2, axis=0))
    scale = np.where(fitted[:, None], level, np.maximum(sizes, level / 4))
    sigmas = np.hypot(scale * typed_repeatability(job), factors * step / math.sqrt(12))
    scatter = factors * [[reading.sigma or 0.0 for reading in row] for row in rows]
    wild = (scatter > np.maximum(_WILD * sizes, 3 * sigmas)).any(axis=1)
    sigmas = np.hypot(sigmas, scatter)
    sign = 1 if job.phase == "lag" else -1
    readings = [
        [
            Reading(
                amplitude=float(sizes[k, s]),
                sigma=float(sigmas[k, s]),
                phase_deg=None if reading.phase_deg is None else sign * reading.phase_deg % 360,
                rpm=runs[k].rpm,
            )
            for s, reading in enumerate(row)
        ]
        for k, row in enumerate(rows)
    ]
    warnings = speed_mismatch([run.rpm for run in runs if run.rpm and run.role != "slow-roll"])
    for number, _ in itertools.compress(numbered, wild):
        message = f"The readings of run {number} are far apart. Look for a slip of the pen, or a loose part."
        warnings.append(Notice("readings-scatter", message, figures={"run": number}))
    return as_gauged("typed", readings, units[0], warnings)


def _typed_unit(job: Job, column: int) -> str:
    """Of a sensor that states none: the one typed with its readings."""
    typed = [parse_typed(r.readings[column]) for _, r in kept_runs(job) if r.readings[column:]]
    units = list(dict.fromkeys(entry.unit for entry in typed))
    if "" in units and len(units) > 2:
        raise InputError(
            f"Reading {column + 1} is in several units, and in some runs in none. Give each its unit."
        )
    return next(filter(None, units), "")


def typed_resolution(readings: list[Reading]) -> float:
    """The finest decimal place typed, taking the largest reading to have two digits or more."""
    numbers = [Decimal(repr(r.amplitude)).normalize() for r in readings if r.amplitude]
    if not numbers:
        return 1.0
    places = [int(number.as_tuple().exponent) for number in numbers]
    return float(10.0 ** min(0, *places, max(numbers).adjusted() - 1))


def without_runout(measured: Measured, slow: Measured) -> Measured:
    """Subtract what the sensors show at slow roll, where unbalance has no force."""
    rows = [*measured.readings, *slow.readings]
    if measured.estimator not in ("typed", "steady") or any(
        r.phase_deg is None for row in rows for r in row
    ):
        raise InputError(
            "A slow-roll run can be subtracted only from steady readings with phase. Discard it."
        )
    if len(slow.readings[0]) != len(measured.readings[0]):
        raise InputError("The slow-roll run needs one reading for each sensor, as the others have.")
    runout = np.mean([[reading.vector for reading in row] for row in slow.readings], axis=0)
    readings = [
        [
            replace(r, amplitude=float(abs(r.vector - part)), phase_deg=angle_of(r.vector - part))
            for r, part in zip(row, runout, strict=True)
        ]
        for row in measured.readings
    ]
    warnings = measured.warnings + slow.warnings
    share = np.abs(runout).max() / (max(r.amplitude for r in measured.readings[0]) or np.inf)
    if share > 0.5:
        message = (
            f"Shaft runout is {share:.0%} of the first run's reading. It has been subtracted, but no "
            "weight removes it: expect the probe to show it after balancing."
        )
        warnings.append(Notice("runout", message))
    return replace(measured, readings=readings, warnings=warnings)


def side_by_side(parts: list[Measured], rows: list[list[int | None]]) -> Measured:
    """Each speed's readings as further sensors. `rows` has each run's place in each part, if any."""

    def joined(tables: list[list[list[_Cell]]], absent: _Cell) -> list[list[_Cell]]:
        return [
            [
                reading
                for table, row in zip(tables, places, strict=True)
                for reading in ([absent] * len(table[0]) if row is None else table[row])
            ]
            for places in rows
        ]

    curves, backgrounds = parts[0].curves, [part.backgrounds for part in parts]
    return replace(
        parts[0],
        readings=joined([part.readings for part in parts], ABSENT),
        gauge=joined([part.gauge for part in parts], ABSENT),
        backgrounds=joined(backgrounds, Background()) if all(backgrounds) else [],
        curves=[[None] if row is None else curves[row] for row, *_ in rows] if curves else [],
        peak_per_reading=[factor for part in parts for factor in part.peak_per_reading],
        common_sigmas=[sigma for part in parts for sigma in part.common_sigmas],
        once_per_turn=[size for part in parts for size in part.once_per_turn],
        warnings=list(dict.fromkeys(notice for part in parts for notice in part.warnings)),
    )


def part_of(measured: Measured, rows: Sequence[int], columns: slice = slice(None)) -> Measured:
    return replace(
        measured,
        readings=[measured.readings[row][columns] for row in rows],
        gauge=[measured.gauge[row][columns] for row in rows],
        curves=[measured.curves[row][columns] or [None] for row in rows if measured.curves],
        backgrounds=[measured.backgrounds[row][columns] for row in rows if measured.backgrounds],
        peak_per_reading=measured.peak_per_reading[columns],
        common_sigmas=measured.common_sigmas[columns],
        once_per_turn=measured.once_per_turn[columns],
    )
