"""Decide which column is the time, which the tachometer, and which are vibration."""

import re

import numpy as np

from analysis.files.logs import column_names as names
from analysis.files.logs.candidates import (
    ColumnCandidate,
    ColumnRole,
    candidates_of,
    column_called,
    listed,
)
from analysis.files.logs.candidates import ColumnUse as ColumnUse
from analysis.files.logs.sheet import Refusal, Sheet
from analysis.files.logs.speed_column import agree, speed_columns, speed_unit
from analysis.files.logs.timebase import SECONDS
from analysis.files.recording import EDGE
from analysis.signals.columns import NONE, Columns, option
from analysis.signals.recording import FEWEST_SAMPLES, SAMPLE, some
from analysis.signals.tach.edges import looks_like_pulses
from analysis.signals.tach.forms import within_range
from analysis.signals.tach.ramps import looks_like_ramp
from analysis.signals.tach.shaft_angle import FEWEST_EVEN_EDGES
from analysis.signals.tach.two_sided import looks_like_pickup
from analysis.units import known_unit
from analysis.vectors import Floats

# An angle that counts on and on makes this share of its movement in one direction.
_ONE_WAY = 0.9


class Roles:
    def __init__(self, sheet: Sheet, options: Columns, declared: set[str]) -> None:
        """`declared` are the sensors that the file's own header names."""
        self._options, self._declared = options, declared
        self.all = candidates_of(sheet)
        rows = max(len(c.filled) for c in self.all)
        if rows < FEWEST_SAMPLES:
            raise Refusal(
                f"it has only {rows} rows, too few for a waveform. If these are readings, type "
                "them into a job; if not, record the run again."
            )
        self.channels = [self._chosen(key, "vibration") for key in options.channels]
        self.tach = self._optional(options.tach, "tachometer")
        self.time = self._optional(options.time, "time")
        self.interval = self._optional(options.interval, "interval")
        self.speed = self._optional(options.speed, "speed")
        self._find_speed(wanted=options.speed is None)
        # Set aside first, because an angle or a counter rises as a time does.
        angles = [c for c in self._free() if _is_angle(c)]
        for angle in angles:
            angle.take("unused", "an angle, or a count that restarts")
        self.edges = next(
            (c for c in self._free() if c.use.name.lower().replace(" ", "_") == EDGE), None
        )
        if self.edges is not None:
            self.edges.take("unused", "exact times of the edges")
        if options.time is None and options.interval is None:
            self._find_time(options.rate_hz or sheet.rate_hz)
        if options.tach is None:
            self._find_tach(angles)
        if not self.channels:
            self._find_channels(options.rate_hz or sheet.rate_hz)

    def _free(self) -> list[ColumnCandidate]:
        return [c for c in self.all if c.free and c.use.name not in self._declared]

    def _optional(self, key: str | int | None, role: ColumnRole) -> ColumnCandidate | None:
        return None if key is None or str(key).lower() == NONE else self._chosen(key, role)

    def _chosen(self, key: str | int, role: ColumnRole) -> ColumnCandidate:
        column = column_called(self.all, key)
        if not column.free:
            why = "is named twice" if column.use.role != "unused" else "holds no numbers"
            raise Refusal(f"{column} {why}. Its columns are {listed(self.all)}.")
        column.take(role)
        return column

    def _find_speed(self, wanted: bool) -> None:
        """Before the others, since a speed may rise like a time, or be as sparse as pulses."""
        found = speed_columns(self._free())
        for column in found:
            column.take("unused", "not vibration, by its name")
        if wanted and found and agree(found):
            self.speed = max(found, key=lambda c: len(c.filled))
            self.speed.take("speed")
        elif wanted:
            for column in found:
                column.use.detail = (
                    f"one of several speeds: name the rotor's with {option('speed')}"
                )

    def _find_time(self, rate_hz: float | None) -> None:
        free = self._free()
        intervals = [c for c in free if names.INTERVAL.match(c.words) and not c.rises()]
        named = [
            c
            for c in free
            if c not in intervals
            and (c.clock or names.TIME.search(c.words) or (c.time_unit and c.rises()))
        ]
        # `t` may be a temperature, and a date is the same on every row.
        found = [c for c in named if c.rises()] or [
            c for c in named if c.words != "t" and c.creeps() and not rate_hz
        ]
        found = found or [c for c in named if np.all(np.diff(c.filled) <= 0) and np.ptp(c.filled)]
        if not found and not rate_hz and not intervals:
            rising = [c for c in free if c.rises() and not names.COUNTER.match(c.words)]
            found = [c for c in rising if not c.counts_rows()]
            found = found or rising[:1] * bool(self._options.time_unit)
        elif not found and not intervals:
            # With the rate known, a column without a name is the time if it agrees.
            found = [c for c in free if not c.words and c.rises() and not c.counts_rows()][:1]
        for other in named:
            if other.clock or other.creeps() or other in found:
                other.take("unused", "another time")
        if found:
            self.time = self._finest(found)
            self.time.take("time")
        elif intervals:
            self.interval = intervals[0]
            self.interval.take("interval")

    def _finest(self, found: list[ColumnCandidate]) -> ColumnCandidate:
        """Several time columns must tell the same story."""
        stated = [c for c in found if c.time_unit]
        spans = [c.span() * SECONDS[c.time_unit or "s"] for c in stated or found]
        if len(spans) > 1 and max(spans) > 1.02 * min(spans) + any(c.clock for c in found):
            raise Refusal(
                f"{' and '.join(map(str, found[:4]))} could each be the time. Name one with {option('time')}."
            )
        return max(stated or found, key=lambda c: (len(np.unique(c.filled[:5000])), not c.clock))

    def _find_tach(self, angles: list[ColumnCandidate]) -> None:
        free = self._free()
        named = [c for c in free if names.TACH.search(c.words) and not known_unit(c.unit)]
        named = [
            c
            for c in named
            if not names.NOT_VIBRATION.search(c.words) or looks_like_pulses(_pulse_levels(c))
        ]
        if len(named) != 1 or not re.match(r"tach|тахо|key", named[0].words):
            pulsing = [c for c in named if looks_like_pulses(_pulse_levels(c))]
            unknown = [c for c in free if c not in named and not known_unit(c.unit)]
            if len(self.channels) + len(self._declared) + len(free) < 2:
                unknown = []
            # Vibration can look most like a pickup's pulses, so those come last.
            coils = (c for c in [*named, *unknown] if not c.is_named_vibration())
            named = (
                pulsing
                or [c for c in unknown if looks_like_pulses(_pulse_levels(c))]
                or angles
                or [c for c in coils if looks_like_pickup(_pulse_levels(c))]
                or named
            )
        if len(named) > 1:
            raise Refusal(
                f"{' and '.join(map(str, named[:4]))} could each be the tachometer. Name one with "
                f"{option('tach')}, or give {option('tach')} none."
            )
        if named:
            self.tach = named[0]
            self.tach.take("tachometer")

    def _find_channels(self, rate_hz: float | None) -> None:
        flat = []
        for c in [c for c in self.all if c.free]:
            sensor = c.use.name in self._declared or known_unit(c.unit)
            why = "" if sensor else _not_vibration(c, rate_hz)
            c.take("unused" if why else "vibration", why)
            flat += [c] * (why == "never changes")
        self.channels = [c for c in self.all if c.use.role == "vibration"] or flat[:1]
        if not self.channels:
            raise Refusal(
                f"none of its columns ({listed(self.all)}) looks like vibration. Name one with "
                f"{option('channels')}."
            )
        self.channels[0].take("vibration")


def _pulse_levels(column: ColumnCandidate) -> Floats:
    levels = within_range(column.values)
    return levels if column.complete else np.nan_to_num(levels)


def reference_values(column: ColumnCandidate) -> Floats:
    """Return a tachometer's samples, with an angle that counts on and on wrapped at each turn."""
    turn = names.full_turn(column.words, column.unit)
    if turn and np.ptp(column.filled) > FEWEST_EVEN_EDGES * turn:
        # Pulses called `once_per_rev` also span many units, but they go both ways.
        steps = np.diff(column.filled)
        if abs(steps.sum()) > _ONE_WAY * np.abs(steps).sum():
            return column.values % turn
    return within_range(column.values)


def _is_angle(column: ColumnCandidate) -> bool:
    """A packet's number goes round as an angle does, so the name must say what it is."""
    named = names.ANGLE.search(column.words) or names.TACH.search(column.words)
    named_or_in_degrees = named or names.full_turn("", column.unit)
    if not named_or_in_degrees or known_unit(column.unit) or len(column.filled) < FEWEST_SAMPLES:
        return False
    values = reference_values(column)
    return looks_like_ramp(values if column.complete else values[np.isfinite(values)])


def _not_vibration(c: ColumnCandidate, rate_hz: float | None) -> str:
    if names.NOT_VIBRATION.search(c.words) or c.unit.lower() == "°c" or speed_unit(c) == "rpm":
        return "not vibration, by its name"
    if len(c.filled) < 0.1 * len(c.values):
        return "mostly empty"
    if names.TACH.search(c.words):
        return "pulses"
    if looks_like_ramp(c.filled[:SAMPLE]):
        return f"goes round: if it restarts at the mark, give {option('tach')} {c.use.number}"
    if c.rises():
        return "only rises"
    if rate_hz and c.steps_like(rate_hz):
        return "time between samples"
    levels = len(np.unique(some(c.filled)))
    if levels <= 2 and not np.ptp(c.filled):
        return "never changes"
    return "only on or off" if levels <= 2 else ""
