"""Decide which column is the time, which the tachometer, and which are vibration."""

import re
from typing import Literal

import numpy as np
from msgspec import Struct

from analysis.files.logs import column_names as names
from analysis.files.logs.sheet import Column, Refusal, Sheet
from analysis.files.logs.timebase import SECONDS
from analysis.files.recording import EDGE
from analysis.signals.columns import NONE, Columns, TimeUnit, option
from analysis.signals.recording import FEWEST_SAMPLES, some
from analysis.signals.tach.edges import looks_like_pulses
from analysis.units import known_unit
from analysis.vectors import Floats

ColumnRole = Literal["time", "interval", "tachometer", "vibration", "unused"]


class ColumnUse(Struct):
    """What a column was taken for. Field names are the JSON keys."""

    number: int
    name: str
    role: ColumnRole = "unused"
    detail: str = ""


class ColumnCandidate:
    def __init__(self, number: int, column: Column, name: str) -> None:
        self.use = ColumnUse(number, name)
        self.clock = column.clock
        self.words, unit = names.parse_name(column.name)
        self.unit = column.unit or unit
        self.values = np.empty(0) if column.values is None else column.values
        self.complete = bool(np.isfinite(self.values.sum()))
        self.filled = self.values if self.complete else self.values[np.isfinite(self.values)]
        self.free = len(self.filled) > 0
        if not self.free:
            self.use.detail = "no numbers"

    def __str__(self) -> str:
        return self.use.name

    def take(self, role: ColumnRole, detail: str = "") -> None:
        self.free, self.use.role, self.use.detail = False, role, detail

    @property
    def time_unit(self) -> TimeUnit | None:
        stated = next(filter(None, map(names.time_unit, [self.unit, *self.words.split()])), None)
        return "s" if self.clock else stated

    def rises(self) -> bool:
        steps = np.diff(self.filled[:20_000])
        ups, downs = np.count_nonzero(steps > 0), np.count_nonzero(steps < 0)
        return bool(ups >= 10 and ups > 20 * downs)

    def creeps(self) -> bool:
        """Whether it may be a time that is coarse or damaged."""
        steps = np.diff(self.filled[:20_000])
        return bool(np.count_nonzero(steps > 0) > 4 * np.count_nonzero(steps < 0))

    def counts_rows(self) -> bool:
        return bool(np.mean(np.diff(self.filled[:5000]) == 1) > 0.9) if self.rises() else False

    def steps_like(self, rate_hz: float | None) -> bool:
        """Whether this could be the time between samples, in some unit."""
        low, usual, high = np.percentile(some(self.filled), [1, 50, 99])
        if not (low > 0 and high < 1.1 * low):
            return False
        return rate_hz is None or any(abs(usual * s * rate_hz - 1) < 0.03 for s in SECONDS.values())


class Roles:
    def __init__(self, sheet: Sheet, options: Columns, declared: set[str]) -> None:
        """`declared` are the sensors that the file's own header names."""
        self._options, self._declared = options, declared
        self.all = [
            ColumnCandidate(number, column, name)
            for number, (column, name) in enumerate(
                zip(sheet.columns, _distinct_names(sheet), strict=True), 1
            )
        ]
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
        self.edges = next(
            (c for c in self._free() if c.use.name.lower().replace(" ", "_") == EDGE), None
        )
        if self.edges is not None:
            self.edges.take("unused", "exact times of the edges")
        if options.time is None and options.interval is None:
            self._find_time(options.rate_hz or sheet.rate_hz)
        if options.tach is None:
            self._find_tach()
        if not self.channels:
            self._find_channels(options.rate_hz or sheet.rate_hz)

    def _free(self) -> list[ColumnCandidate]:
        return [c for c in self.all if c.free and c.use.name not in self._declared]

    def _listed(self) -> str:
        listed = ", ".join(
            f"{c.use.number} {c}".removesuffix(f" column {c.use.number}") for c in self.all[:20]
        )
        return listed + ", ..." * (len(self.all) > 20)

    def _optional(self, key: str | int | None, role: ColumnRole) -> ColumnCandidate | None:
        return None if key is None or str(key).lower() == NONE else self._chosen(key, role)

    def _chosen(self, key: str | int, role: ColumnRole) -> ColumnCandidate:
        text = str(key).strip()
        found = [c for c in self.all if c.use.name == key]
        if not found and re.fullmatch(r"[0-9]{1,9}", text):
            found = [c for c in self.all if c.use.number == int(text)]
        found = found or [c for c in self.all if c.use.name.casefold() == text.casefold()]
        words, unit = names.parse_name(text)
        found = found or [
            c for c in self.all if words and c.words == words and unit in ("", c.unit)
        ]
        if len(found) != 1:
            many = "several columns" if found else "no column"
            raise Refusal(f"it has {many} {key!r}. Its columns are {self._listed()}.")
        if not found[0].free:
            taken = found[0].use.role != "unused"
            why = "is named twice" if taken else "holds no numbers"
            raise Refusal(f"{found[0]} {why}. Its columns are {self._listed()}.")
        found[0].take(role)
        return found[0]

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
        spans = [np.ptp(c.filled) * SECONDS[c.time_unit or "s"] for c in stated or found]
        if len(spans) > 1 and max(spans) > 1.02 * min(spans) + any(c.clock for c in found):
            raise Refusal(
                f"{' and '.join(map(str, found[:4]))} could each be the time. Name one with {option('time')}."
            )
        return max(stated or found, key=lambda c: (len(np.unique(c.filled[:5000])), not c.clock))

    def _find_tach(self) -> None:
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
            if not pulsing and len(self.channels) + len(self._declared) + len(free) > 1:
                pulsing = [c for c in unknown if looks_like_pulses(_pulse_levels(c))]
            named = pulsing or named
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
                f"none of its columns ({self._listed()}) looks like vibration. Name one with "
                f"{option('channels')}."
            )
        self.channels[0].take("vibration")


def _pulse_levels(column: ColumnCandidate) -> Floats:
    return column.values if column.complete else np.nan_to_num(column.values, posinf=0, neginf=0)


def _not_vibration(c: ColumnCandidate, rate_hz: float | None) -> str:
    if names.NOT_VIBRATION.search(c.words) or c.unit.lower() in ("rpm", "°c"):
        return "not vibration, by its name"
    if len(c.filled) < 0.1 * len(c.values):
        return "mostly empty"
    if names.TACH.search(c.words):
        return "pulses"
    if c.rises():
        return "only rises"
    if rate_hz and c.steps_like(rate_hz):
        return "time between samples"
    levels = len(np.unique(some(c.filled)))
    if levels <= 2 and not np.ptp(c.filled):
        return "never changes"
    return "only on or off" if levels <= 2 else ""


def _distinct_names(sheet: Sheet) -> list[str]:
    given = [" ".join(column.name.split())[:80] for column in sheet.columns]
    return [
        f"column {number}" if not name else f"{name} {number}" if given.count(name) > 1 else name
        for number, name in enumerate(given, 1)
    ]
