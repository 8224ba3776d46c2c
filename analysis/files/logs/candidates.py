"""The columns of a sheet while their roles are decided, and how the user names one."""

import math
import re
from typing import Literal

import numpy as np
from msgspec import Struct

from analysis.files.logs import column_names as names
from analysis.files.logs.sheet import Column, Refusal, Sheet
from analysis.files.logs.timebase import END_ROWS, SECONDS
from analysis.signals.columns import TimeUnit
from analysis.signals.recording import finest_step, some
from analysis.units import known_unit

ColumnRole = Literal["time", "interval", "tachometer", "speed", "vibration", "unused"]

# The times between samples have one of so many values on this share of the rows.
_TIMER_VALUES, _TIMER_SHARE = 8, 0.8


class ColumnUse(Struct):
    """What a column was taken for. Field names are the JSON keys."""

    number: int
    name: str
    role: ColumnRole = "unused"
    detail: str = ""


class ColumnCandidate:
    def __init__(self, number: int, column: Column, name: str) -> None:
        self.use = ColumnUse(number, name)
        self.clock, self.late_rows = column.clock, column.late_rows
        self.words, unit = names.parse_name(column.name)
        self.unit = column.unit or unit
        self.values = np.empty(0) if column.values is None else column.values
        self.complete = bool(np.isfinite(self.values.sum()))
        self.filled = self.values if self.complete else self.values[np.isfinite(self.values)]
        self.free = len(self.filled) > 0
        if not self.free:
            self.use.detail = column.left_out or "no numbers"

    def __str__(self) -> str:
        return self.use.name

    def take(self, role: ColumnRole, detail: str = "") -> None:
        self.free, self.use.role, self.use.detail = False, role, detail

    @property
    def time_unit(self) -> TimeUnit | None:
        stated = next(filter(None, map(names.time_unit, [self.unit, *self.words.split()])), None)
        return "s" if self.clock else stated

    def is_named_vibration(self) -> bool:
        return bool(known_unit(self.unit) or names.VIBRATION.search(self.words))

    def rises(self) -> bool:
        steps = np.diff(self.filled[:20_000])
        ups, downs = np.count_nonzero(steps > 0), np.count_nonzero(steps < 0)
        return bool(ups >= 10 and ups > 20 * downs)

    def creeps(self) -> bool:
        """Whether it may be a time that is coarse or damaged."""
        steps = np.diff(self.filled[:20_000])
        return bool(np.count_nonzero(steps > 0) > 4 * np.count_nonzero(steps < 0))

    def span(self) -> float:
        """Without the ends, where a stamp may be wrong."""
        inner = self.filled[END_ROWS:-END_ROWS]
        return float(np.ptp(inner)) if len(inner) else 0.0

    def counts_rows(self) -> bool:
        return bool(np.mean(np.diff(self.filled[:5000]) == 1) > 0.9) if self.rises() else False

    def steps_like(self, rate_hz: float | None) -> bool:
        """Whether this could be the time between samples, in some unit."""
        low, usual, high = np.percentile(some(self.filled), [1, 50, 99])
        if not (low > 0 and high < 1.1 * low) or self.is_named_vibration():
            return False
        return rate_hz is None or any(abs(usual * s * rate_hz - 1) < 0.03 for s in SECONDS.values())


def may_be_interval(column: ColumnCandidate, columns: list[ColumnCandidate]) -> bool:
    """Whether it is worth asking if this column is the time between samples.

    Gravity, too, holds a column near one value. But that column is one of a sensor's three axes,
    which share one converter's step, or else noise spreads it over more values than a timer has.
    """
    if not column.steps_like(None):
        return False
    sample = some(column.filled)
    step = finest_step(sample)
    axes = [
        c for c in columns if step and math.isclose(finest_step(some(c.filled)), step, rel_tol=0.01)
    ]
    counts = np.sort(np.unique(sample, return_counts=True)[1])
    return len(axes) < 3 and bool(counts[-_TIMER_VALUES:].sum() >= _TIMER_SHARE * len(sample))


def candidates_of(sheet: Sheet) -> list[ColumnCandidate]:
    named = zip(sheet.columns, _distinct_names(sheet), strict=True)
    return [ColumnCandidate(number, column, name) for number, (column, name) in enumerate(named, 1)]


def _distinct_names(sheet: Sheet) -> list[str]:
    given = [" ".join(column.name.split())[:80] for column in sheet.columns]
    return [
        f"column {number}" if not name else f"{name} {number}" if given.count(name) > 1 else name
        for number, name in enumerate(given, 1)
    ]


def listed(columns: list[ColumnCandidate]) -> str:
    shown = (f"{c.use.number} {c}".removesuffix(f" column {c.use.number}") for c in columns[:20])
    return ", ".join(shown) + ", ..." * (len(columns) > 20)


def matching(columns: list[ColumnCandidate], key: str | int) -> list[ColumnCandidate]:
    text = str(key).strip()
    found = [c for c in columns if c.use.name == key]
    if not found and re.fullmatch(r"[0-9]{1,9}", text):
        found = [c for c in columns if c.use.number == int(text)]
    found = found or [c for c in columns if c.use.name.casefold() == text.casefold()]
    words, unit = names.parse_name(text)
    return found or [c for c in columns if words and c.words == words and unit in ("", c.unit)]


def column_called(columns: list[ColumnCandidate], key: str | int) -> ColumnCandidate:
    found = matching(columns, key)
    if len(found) != 1:
        many = "several columns" if found else "no column"
        raise Refusal(f"it has {many} {key!r}. Its columns are {listed(columns)}.")
    return found[0]
