"""From a column of time stamps, as loggers write them, to seconds that rise."""

import numpy as np
from msgspec import Struct

from analysis.errors import Notice
from analysis.files.logs.sheet import Refusal
from analysis.signals.columns import TimeUnit, option
from analysis.signals.recording import SAMPLE, some
from analysis.vectors import Floats

SECONDS: dict[TimeUnit, float] = {"s": 1.0, "ms": 1e-3, "us": 1e-6, "ns": 1e-9}
# Midnight, the hour of a clock without hours, and counters of 16 and 32 bits.
_CLOCK_WRAPS, _COUNTER_WRAPS = (86400.0, 43200.0, 3600.0), (2.0**16, 2.0**32)
# A buffer holds a few stale rows when logging starts, and the last one may be torn.
END_ROWS = 3
# In times the longest usual step. Jitter and a lost sample stay below it.
_FAR_OFF = 3.5


class Timebase(Struct, eq=False):
    stamps: Floats
    rows: np.ndarray | None = None
    """The rows that are kept, in order, if not all are."""
    notes: list[str] = []
    warnings: list[Notice] = []


def guess_unit(name: str, stamps: Floats) -> tuple[TimeUnit, bool]:
    """The unit that gives a likely sample rate, and whether no other would."""
    start = stamps[:5000]
    steps = np.abs(np.diff(start))
    step = float(np.mean(steps[steps <= np.percentile(steps, 99)]))
    for unit, seconds in SECONDS.items():
        if 9e8 < start[0] * seconds < 4.2e9 and step * seconds < 0.5 and (unit != "s" or step < 1):
            return unit, True  # Counted from 1970.
    # Spreadsheets count days since 1900.
    if step <= 0.0501 and not (30_000 < start[0] < 70_000 and step < 2e-6):
        return "s", True
    if 0.2 < step <= 20:
        return "ms", False
    if 100 <= step <= 50_000:
        return "us", False
    raise Refusal(
        f"{name} rises by {step:g} a row, and its unit is not stated. Give {option('time_unit')} s, ms, us "
        f"or ns, or the sample rate with {option('rate_hz')}."
    )


def mend(name: str, stamps: Floats, clock: bool) -> Timebase:
    """Undo wraps, drop stray stamps, and space out those that are too coarse."""
    base = without_stray_ends(name, stamps)
    steps = np.diff(base.stamps)
    if steps.min() < 0:
        _put_in_order(name, base, steps, clock)
        steps = np.diff(base.stamps)
    if not steps.any():
        raise Refusal(f"{name} never changes. Give the sample rate with {option('rate_hz')}.")
    sample = some(steps)
    usual = float(np.mean(sample[sample <= np.percentile(sample, 99)]))
    if np.mean(sample == 0) > 0.02 or np.median(sample) <= 0.25 * usual:
        _space_out(name, base, steps, usual)
    elif steps.min() == 0:
        _drop(base, np.append(False, steps == 0), f"repeat the {name} of the row before")
    else:
        _straighten(base, sample)
    return base


def without_stray_ends(name: str, stamps: Floats) -> Timebase:
    base = Timebase(stamps)
    if (stray := _stray_ends(stamps)) is not None:
        _drop(base, stray, f"have a {name} far from all the others")
    return base


def _stray_ends(stamps: Floats) -> np.ndarray | None:
    """The first and last rows that a leap parts from the rest, if there are any."""
    inner = np.abs(np.diff(stamps[END_ROWS:-END_ROWS][:SAMPLE]))
    if not inner.any():
        return None
    far = _FAR_OFF * np.percentile(inner[inner > 0], 98, method="lower")
    first = np.flatnonzero(np.abs(np.diff(stamps[: END_ROWS + 1])) > far)
    last = np.flatnonzero(np.abs(np.diff(stamps[::-1][: END_ROWS + 1])) > far)
    if not len(first) + len(last):
        return None
    stray = np.ones(len(stamps), dtype=bool)
    stray[first.max(initial=-1) + 1 : len(stamps) - 1 - last.max(initial=-1)] = False
    return stray


def _drop(base: Timebase, stray: np.ndarray, why: str) -> None:
    rows = np.arange(len(stray)) if base.rows is None else base.rows
    message = (
        f"rows that {why} were left out: {np.count_nonzero(stray)}, the first being sample "
        f"{rows[stray][0] + 1}."
    )
    base.warnings.append(Notice("skipped-lines", message))
    base.stamps, base.rows = base.stamps[~stray], rows[~stray]


def _put_in_order(name: str, base: Timebase, steps: Floats, clock: bool) -> None:
    if np.count_nonzero(steps < 0) > 10 * np.count_nonzero(steps > 0):
        rows = np.arange(len(base.stamps)) if base.rows is None else base.rows
        base.stamps, base.rows = base.stamps[::-1], rows[::-1]
        base.notes.append("The newest row came first, so the order was turned round.")
        steps = np.diff(base.stamps)
    reach = 100 * np.percentile(np.abs(some(steps)), 98)
    for wrap in _CLOCK_WRAPS if clock else _COUNTER_WRAPS:
        wrapped = np.abs(steps + wrap) <= min(reach, 0.1 * wrap)
        if wrapped.any():
            base.stamps = base.stamps + wrap * np.append(0, np.cumsum(wrapped))
            steps = np.diff(base.stamps)
    stamps = base.stamps
    # A garbled stamp is out of line with the rows on either side, which agree with each other.
    stray = np.zeros(len(stamps), dtype=bool)
    for row in np.flatnonzero(steps < 0)[: max(3, len(stamps) // 50)]:
        ahead = row == 0 or stamps[row - 1] <= stamps[row + 1]
        stray[row if ahead else row + 1] = True
    back = np.flatnonzero(np.diff(stamps[~stray]) < 0)
    if len(back):
        row = int(np.flatnonzero(steps < 0)[0]) + 1
        raise Refusal(
            f"{name} runs backwards at sample {row + 1}, from {stamps[row - 1]:g} to "
            f"{stamps[row]:g}. Keep one run in a file, in the order recorded."
        )
    if stray.any():
        _drop(base, stray, f"have a {name} out of order")


def _straighten(base: Timebase, steps: Floats) -> None:
    """Even sampling with rounded stamps gives steps such as 1, 1, 2, which are not gaps."""
    short = float(steps.min())
    doubled = np.abs(steps / short - 2) < 0.01
    if doubled.mean() > 0.02 and np.mean(doubled | (steps < 1.01 * short)) > 0.99:
        line = _lines(base.stamps, np.flatnonzero(np.diff(base.stamps) > 2.5 * short) + 1)
        if np.abs(line - base.stamps).max() < 0.7 * short:
            base.stamps = line
            base.notes.append("The time stamps are rounded, so the samples were spaced evenly.")


def _space_out(name: str, base: Timebase, steps: Floats, usual: float) -> None:
    """Several rows share a stamp: the clock is coarse, or a computer stamped them in bunches."""
    ticks = steps[steps > usual / 2]
    tick = float(np.percentile(ticks, 90))
    line = _lines(base.stamps, np.flatnonzero(steps > 4 * tick) + 1)
    if len(ticks) < 3 or not np.all(np.diff(line) > 0):
        raise Refusal(
            f"{name} is too coarse to time the samples. Give their rate with {option('rate_hz')}."
        )
    if len(ticks) > 50 and np.abs(line - base.stamps).max() < 0.75 * tick:
        base.notes.append("The time stamps are rounded, so the samples were spaced evenly.")
    else:
        message = (
            f"{name} comes in bunches, so the samples were taken to be evenly spaced. If you "
            f"know their rate, give it with {option('rate_hz')}."
        )
        base.warnings.append(Notice("coarse-time", message))
    base.stamps = line


def _lines(stamps: Floats, breaks: np.ndarray) -> Floats:
    """The best straight line through each unbroken stretch, all with one slope."""
    starts = np.append(0, breaks)
    counts = np.diff(np.append(starts, len(stamps)))
    rows = np.arange(len(stamps)) - np.repeat(starts + (counts - 1) / 2, counts)
    since = stamps - stamps[0]
    means = np.repeat(np.add.reduceat(since, starts) / counts, counts)
    return np.asarray(stamps[0] + means + rows * (rows @ (since - means)) / max(rows @ rows, 1))
