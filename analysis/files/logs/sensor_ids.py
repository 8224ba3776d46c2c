"""Part a table in which several sensors take turns at the rows into one record for each."""

import re

import numpy as np
from msgspec.structs import replace

from analysis.errors import Notice
from analysis.files.logs import column_names as names
from analysis.files.logs.candidates import ColumnCandidate, candidates_of, column_called, matching
from analysis.files.logs.sheet import MOST_SENSORS, Column, Refusal, Sheet, unread_column
from analysis.signals.columns import NONE, Columns, option
from analysis.signals.recording import FEWEST_SAMPLES
from analysis.units import known_unit
from analysis.vectors import Floats

_THING = (
    r"(sensor|sens|channel|chan|ch|kanal|probe|pickup|node|device|dev|imu|mpu|accel|acc|chip|board|"
    r"source|src|bearing|датчик\w*|канал\w*)"
)
_NUMBER = r"(id|no|nr|num|number|idx|index|name|addr|address|номер)"
_IS_ID = re.compile(rf"{_THING} ?{_NUMBER}|{_NUMBER} {_THING}|(i 2 c )?addr(ess)?|axis|node|device")
# A column of samples or of pulses may be called so too.
_MAY_BE_ID = re.compile(rf"{_THING}|(\w+ )?id|name|tag|location|side|plane")
# Enough rows to see the turns, and few enough to cost a long log nothing.
_LOOKED_AT = 4000
# An id on fewer rows than this share of the commonest one's is a garbled line.
_RARE = 0.01
# A rotor's angle or a packet's number goes round too, but in more steps.
_MOST_UNNAMED = 8
# From one sensor's row to another's, a value leaps by this many times its usual step.
_LEAP = 2.0
# A clock that goes back by more than this has passed midnight, where a column of dates changes.
_MIDNIGHT_S = 40_000


def by_sensor(sheet: Sheet, options: Columns) -> list[Sheet]:
    key = options.sensor_id
    if key is not None and str(key).lower() == NONE:
        return [sheet]
    columns = candidates_of(sheet)
    if key is not None:
        chosen = column_called(columns, key)
        ids = _ids(sheet.columns[chosen.use.number - 1])
        if ids is None or not _sensors(ids):
            raise Refusal(
                f"{chosen} does not tell sensors apart: that takes up to {MOST_SENSORS} values, "
                f"each on {FEWEST_SAMPLES} rows or more. Name another with {option('sensor_id')}."
            )
        return _parts(sheet, columns, chosen, options)
    given = (*options.channels, options.tach, options.time, options.interval, options.speed)
    taken = [c for name in given if name is not None for c in matching(columns, name)]
    free = [c for c in columns if c not in taken and not c.clock and not known_unit(c.unit)]
    if found := [c for c in free if _tells_sensors(sheet, columns, c)]:
        best = max(found, key=lambda c: bool(_IS_ID.fullmatch(c.words)))
        others = replace(options, sensor_id=None)
        # Each sensor may in turn have a row for each axis.
        return [
            p for part in _parts(sheet, columns, best, options) for p in by_sensor(part, others)
        ]
    for column in free:
        if not names.COUNTER.match(column.words) and _goes_round(column.values[:_LOOKED_AT]):
            message = (
                f"{column} goes round a few values from row to row. If it tells sensors apart, "
                f"every result is wrong: give {option('sensor_id')} {column.use.number}. If not, "
                f"give {option('sensor_id')} none."
            )
            return [replace(sheet, warnings=[*sheet.warnings, Notice("sensors-in-turn", message)])]
    return [sheet]


def _ids(column: Column) -> Floats | None:
    return column.codes if column.values is None else column.values


def _sensors(ids: Floats) -> list[float]:
    """The ids that stand on enough rows, if they are few and nearly every row has one."""
    levels, counts = np.unique(ids[np.isfinite(ids)], return_counts=True)
    common = counts >= max(FEWEST_SAMPLES, _RARE * counts.max(initial=0))
    sound = common.sum() <= MOST_SENSORS and counts[common].sum() >= 0.9 * len(ids)
    return levels[common].tolist() if sound else []


def _goes_round(ids: Floats) -> bool:
    """Whether each id is nearly always followed by the same other one."""
    sensors = _sensors(ids)
    if not 2 <= len(sensors) <= _MOST_UNNAMED:
        return False
    again = np.mean(ids[len(sensors) :] == ids[: -len(sensors)])
    return bool(again > 0.8 and np.mean(ids[1:] != ids[:-1]) > 0.9)


def _tells_sensors(sheet: Sheet, columns: list[ColumnCandidate], column: ColumnCandidate) -> bool:
    stored = sheet.columns[column.use.number - 1]
    ids, is_text = _ids(stored), stored.values is None
    if ids is None or len(ids) < 2 * FEWEST_SAMPLES:
        return False
    start = ids[:_LOOKED_AT]
    if not _sensors(start) or np.any(start[np.isfinite(start)] % 1):
        return False
    others = [c for c in columns if c is not column and len(c.values)]
    # Samples that repeat exactly go round too. But ids are never negative.
    if np.nanmin(start) < 0 and not _IS_ID.fullmatch(column.words):
        return False
    maybe = bool(_MAY_BE_ID.fullmatch(column.words))
    if _IS_ID.fullmatch(column.words) or (maybe and is_text):
        return len(_sensors(ids)) > 1
    if _goes_round(start):
        return is_text or maybe or any(_smoother_apart(c, start) for c in others)
    if not (maybe or is_text) or len(_sensors(ids)) < 2:
        return False
    # Neither pulses nor states change on most rows, or make the other columns leap.
    changes = ids[1:] != ids[:-1]
    if is_text:
        in_turn = changes.mean() > 0.8
    elif _is_few(start):
        in_turn = changes.mean() > 0.4 and len(others) > 1
    else:
        in_turn = changes.mean() > 0.8 and any(_smoother_apart(c, start) for c in others)
    return bool(in_turn) or any(_leaps(c, changes, maybe) for c in others)


def _is_few(ids: Floats) -> bool:
    """Small numbers from 0 or 1, evenly shared, unlike the levels of a coarse converter."""
    levels, counts = np.unique(ids[np.isfinite(ids)], return_counts=True)
    return bool(levels[0] >= 0 and levels[-1] <= _MOST_UNNAMED and counts.max() < 2 * counts.min())


def _smoother_apart(column: ColumnCandidate, ids: Floats) -> bool:
    """Whether rows of one id are more alike than neighbours, or neighbours share a time."""
    values, turn = column.values[: len(ids)], len(_sensors(ids))
    steps = np.abs(np.diff(values))
    if _is_time(column):
        return bool(np.mean(steps == 0) > 0.4 and np.mean(values[turn:] > values[:-turn]) > 0.9)
    apart = np.abs(values[turn:] - values[:-turn])
    # Values that come back exactly are a made-up wave. A sensor's own rows differ.
    return not _goes_round(values) and bool(np.nansum(steps) > _LEAP * np.nansum(apart) > 0)


def _leaps(column: ColumnCandidate, changes: np.ndarray, named: bool) -> bool:
    """Whether the time goes back where the id changes, or the samples leap there."""
    if changes.all():
        return False
    steps = np.diff(column.values)
    if _is_time(column):
        back = (steps < 0) & ~((steps < -_MIDNIGHT_S) & column.clock)
        return bool(np.mean(back[changes]) > 0.3 and np.mean(back[~changes]) < 0.01)
    sizes = np.nan_to_num(np.abs(steps))
    at_changes, between = np.median(sizes[changes]), np.percentile(sizes[~changes], 90)
    return bool(named and changes.sum() >= FEWEST_SAMPLES and at_changes > _LEAP * between > 0)


def _is_time(column: ColumnCandidate) -> bool:
    return bool(column.clock or names.TIME.search(column.words) or column.rises())


def _parts(
    sheet: Sheet, columns: list[ColumnCandidate], id_column: ColumnCandidate, options: Columns
) -> list[Sheet]:
    place = id_column.use.number - 1
    stored = sheet.columns[place]
    ids = _ids(stored)
    assert ids is not None
    sensors = _sensors(ids)
    labels = {s: stored.words[int(s)] if stored.words else f"{s:.15g}" for s in sensors}
    notes = [*sheet.notes, f"The rows were parted by {id_column}: {', '.join(labels.values())}."]
    if not any(map(_is_time, columns)) or options.rate_hz:
        notes.append("A sample rate counts the rows of one sensor.")
    warnings = [warning for warning in sheet.warnings if warning != unread_column(place + 1)]
    if stray := np.count_nonzero(np.isfinite(ids) & ~np.isin(ids, sensors)):
        message = f"rows with a rare {id_column} were left out: {stray}."
        warnings.append(Notice("skipped-lines", message))
    if options.interval is None:
        intervals = [c for c in columns if names.INTERVAL.match(c.words)]
    else:
        intervals = matching(columns, options.interval)
    parts = []
    # Sorted, so that a sensor has the same number in every log.
    for sensor in sorted(sensors, key=lambda s: (labels[s], s) if stored.words else ("", s)):
        rows = np.flatnonzero(ids == sensor)
        own = [_rows_of(column, rows) for column in sheet.columns]
        for interval in [c for c in intervals if len(c.filled) and not c.rises()]:
            own[interval.use.number - 1].values = _intervals_between(interval, rows)
        own[place] = Column(name=stored.name, left_out=f"the sensor's id, {labels[sensor]}")
        name = f"{sheet.name} {id_column}={labels[sensor]}".strip()
        parts.append(replace(sheet, columns=own, name=name, notes=notes, warnings=warnings))
    return parts


def _rows_of(column: Column, rows: np.ndarray) -> Column:
    values, codes = (None if held is None else held[rows] for held in (column.values, column.codes))
    return replace(column, values=values, codes=codes)


def _intervals_between(interval: ColumnCandidate, rows: np.ndarray) -> Floats:
    """The column counts from the row before, which is another sensor's."""
    steps = np.where(np.isfinite(interval.values), interval.values, np.median(interval.filled))
    return np.asarray(np.diff(np.cumsum(steps)[rows], prepend=np.nan))
