"""Turn a sheet of columns into a recording."""

import numpy as np
from msgspec import Struct

from analysis.errors import LARGEST, Notice
from analysis.files.logs.candidates import ColumnCandidate, ColumnUse, may_be_interval
from analysis.files.logs.column_names import COUNTER
from analysis.files.logs.columns import Roles, reference_values
from analysis.files.logs.packed_clock import unpacked_clock_s
from analysis.files.logs.sheet import Refusal, Sheet
from analysis.files.logs.speed_column import speed_rpm
from analysis.files.logs.starts import resampled
from analysis.files.logs.timebase import SECONDS, Timebase, guess_unit, mend, without_stray_ends
from analysis.files.recording import TACH, Header
from analysis.signals.columns import Columns, TimeUnit, option
from analysis.signals.recording import (
    FEWEST_SAMPLES,
    NOMINAL_RPM,
    TACH_EDGE,
    Channel,
    Recording,
)
from analysis.signals.tach.edges import Pulses
from analysis.signals.tach.forms import passages_of_mark
from analysis.signals.tach.joins import without_joins
from analysis.signals.tach.reference import reference_of
from analysis.units import kind_of, known_unit, require_unit
from analysis.vectors import Floats


class Log(Struct, frozen=True, eq=False):
    """A recording, and how it was read."""

    recording: Recording
    columns: list[ColumnUse]
    notes: list[str]
    part: str = ""


class RecordingBuilder:
    def __init__(self, sheet: Sheet, options: Columns, header: Header | None) -> None:
        self._sheet, self._options, self._header = sheet, options, header or Header()
        self._roles = Roles(sheet, options, set(self._header.sensors))
        self._notes, self._warnings = list(sheet.notes), list(sheet.warnings)
        self._parameters = dict(self._header.parameters)
        self._rows: np.ndarray | slice = slice(None)
        self._origin_s = 0.0

    def log(self) -> Log:
        roles = self._roles
        if roles.tach is not None:
            roles.tach.values = reference_values(roles.tach)
        if roles.time is not None and not roles.time.clock:
            self._unpack_clock(roles.time)
        self._leave_out_holes()
        time_s = self._time_s()
        edges_s = None if roles.tach is None else self._edges_s(roles.tach, time_s)
        for empty in roles.all if roles.tach is None and self._options.tach is None else ():
            if empty.use.detail == "no numbers" and TACH in empty.words:
                message = f"{empty} holds no numbers, so there is no phase."
                self._warnings.append(Notice("tach-glitch", message))
        if self._options.rpm:
            self._parameters[NOMINAL_RPM] = self._options.rpm
        released_s = self._header.released_s
        recording = Recording(
            time_s=time_s,
            channels=tuple(self._channel(column) for column in roles.channels),
            edges_s=edges_s,
            released_s=None if released_s is None else released_s - self._origin_s,
            parameters=self._parameters,
            warnings=tuple(self._warnings),
            speed_rpm=None if roles.speed is None else speed_rpm(roles.speed)[self._rows],
        )
        if roles.edges is None:
            recording = without_joins(recording)
        return Log(recording, [column.use for column in roles.all], self._notes)

    def _unpack_clock(self, column: ColumnCandidate) -> None:
        if (seconds := unpacked_clock_s(column.values)) is not None:
            column.values, column.clock = seconds, True
            self._notes.append(f"The digits of {column} are hours, minutes and seconds in a row.")

    def _leave_out_holes(self) -> None:
        roles = self._roles
        holes = {
            c: ~np.isfinite(c.values) for c in (roles.time, roles.tach) if c and not c.complete
        }
        if roles.tach in holes and holes[roles.tach].mean() > 0.5:
            # Only the pulses were written.
            roles.tach.values = np.where(holes.pop(roles.tach), 0.0, 1.0)
        for column in roles.channels:
            # Oscilloscopes write 9.9e37 for a sample that is off the screen.
            if not column.complete or max(column.values.max(), -column.values.min()) >= LARGEST:
                holes[column] = ~(np.abs(column.values) < LARGEST)
        if not any(rows.any() for rows in holes.values()):
            return
        missing = np.any(list(holes.values()), axis=0)
        self._rows = np.flatnonzero(~missing)
        worst = max(holes, key=lambda column: holes[column].sum())
        if len(self._rows) < max(FEWEST_SAMPLES, len(missing) // 2):
            raise Refusal(
                f"{worst} has no number in {holes[worst].sum()} of {len(missing)} rows. Name the "
                f"columns to read with {option('channels')}."
            )
        if missing.sum() > 1 or not self._warnings:
            message = (
                f"rows with no number in {worst} were left out: {missing.sum()}, the first being "
                f"sample {missing.argmax() + 1}."
            )
            if np.any(np.abs(worst.values) >= LARGEST):
                message += " It goes over the instrument's range: choose a wider one."
            self._warnings.append(Notice("missing-values", message))

    def _unit(self, column: ColumnCandidate, stamps: Floats, rate_hz: float | None) -> TimeUnit:
        unit = column.time_unit if column.clock else self._options.time_unit or column.time_unit
        column.use.detail = "clock" if column.clock else f"in {unit}"
        if unit:
            return unit
        if column.unit and column.unit.lower() in ("min", "h", "d", "мин"):
            raise Refusal(
                f"{column} is in {column.unit}. Give the sample rate with {option('rate_hz')}."
            )
        step = abs(float(stamps[-1] - stamps[0])) / len(stamps)
        fitting = [u for u, s in SECONDS.items() if rate_hz and 0.3 < step * s * rate_hz < 3]
        unit, sure = (fitting[0], True) if fitting else guess_unit(str(column), stamps)
        column.use.detail = f"taken to be in {unit}"
        if not sure:
            message = (
                f"the unit of {column} is not stated and was taken to be {unit}. If that is "
                f"wrong, so is every speed. Settle it with {option('time_unit')}."
            )
            self._warnings.append(Notice("time-unit", message))
        return unit

    def _time_s(self) -> Floats:
        roles, given_hz = self._roles, self._options.rate_hz
        rate_hz = given_hz or self._sheet.rate_hz
        count = len(roles.channels[0].values)
        if given_hz is None and roles.interval is not None:
            steps = roles.interval.values
            stamps = np.cumsum(
                np.where(np.isfinite(steps), steps, np.median(roles.interval.filled))
            )
            return self._stamped(roles.interval, stamps[self._rows], rate_hz)
        if given_hz is None and roles.time is not None:
            return self._stamped(roles.time, roles.time.values[self._rows], rate_hz)
        if rate_hz is None or not 0 < rate_hz < LARGEST:
            raise Refusal(
                f"it has no time column. Give the sample rate in Hz with {option('rate_hz')}."
                f" {self._sheet.time_hint or self._other_way_to_time()}".rstrip()
            )
        if given_hz is None:
            self._notes.append("The sample rate is the one that the file states.")
        elif (timed_s := self._by_own_time(given_hz)) is not None:
            return timed_s
        return np.arange(count)[self._rows] / rate_hz

    def _other_way_to_time(self) -> str:
        """A sentence about a column that may hold the time, if there is one."""
        columns = [c for c in self._roles.all if len(c.filled) and c is not self._roles.tach]
        for c in columns:
            numbers_rows = COUNTER.match(c.words) or c.unit.lower() == "sequence"
            if c.counts_rows() and not numbers_rows:
                way = f"{option('time')} {c.use.number} {option('time_unit')} ms"
                return f"If {c} counts milliseconds, give {way}."
        for c in reversed(columns if len(columns) > 1 else []):
            if may_be_interval(c, columns):
                return (
                    f"If {c} is the time between samples, give {option('interval')} "
                    f"{c.use.number} and {option('time_unit')} instead."
                )
        return ""

    def _by_own_time(self, given_hz: float) -> Floats | None:
        """A rate that is given wins. Time stamps that agree with it still show the gaps."""
        column, own_hz = self._roles.time, self._sheet.rate_hz
        for unused in filter(None, (column, self._roles.interval)):
            unused.use.role, unused.use.detail = "unused", "the rate was given"
        if column is not None and column.rises():
            base = without_stray_ends(str(column), column.values[self._rows])
            stamps = base.stamps
            steps = np.diff(stamps)
            low, step, high = np.percentile(steps[:20_000], [2, 50, 98])
            even = step > 0 and high - low < 0.2 * step
            step = step if even else (stamps[-1] - stamps[0]) / len(steps)
            units = [SECONDS[column.time_unit]] if column.time_unit else SECONDS.values()
            rates = [1 / (step * seconds) for seconds in units if step > 0]
            own_hz = min(rates, key=lambda hz: abs(np.log(hz / given_hz)), default=None)
            if even and own_hz and abs(own_hz / given_hz - 1) < 0.02 and steps.min() > 0:
                column.use.role, column.use.detail = "time", "only for gaps; the rate was given"
                self._adopt(column, base)
                whole = np.maximum(1, np.round(steps / step))
                return np.asarray(np.append(0, np.cumsum(whole)) / given_hz)
            own_hz = own_hz if column.time_unit else None
        if own_hz and abs(own_hz / given_hz - 1) >= 0.02:
            message = (
                f"the file itself says {own_hz:.6g} samples a second, but {given_hz:g} were "
                f"given and used. Leave out {option('rate_hz')} if the file is right."
            )
            self._warnings.append(Notice("rate-mismatch", message))
        return None

    def _adopt(self, column: ColumnCandidate, base: Timebase) -> None:
        self._notes += base.notes
        self._warnings += base.warnings
        if base.rows is not None:
            self._rows = np.arange(len(column.values))[self._rows][base.rows]

    def _stamped(self, column: ColumnCandidate, stamps: Floats, rate_hz: float | None) -> Floats:
        base = mend(str(column), stamps, column.clock)
        self._adopt(column, base)
        seconds = SECONDS[self._unit(column, base.stamps, rate_hz)]
        # Dates and times of day count from the first sample; a stand's own times are kept.
        origin = float(base.stamps[0]) if column.clock or base.stamps[0] * seconds > 1e5 else 0.0
        self._origin_s = origin * seconds
        time_s = base.stamps if (origin, seconds) == (0, 1) else (base.stamps - origin) * seconds
        if not 1e-12 < (time_s[-1] - time_s[0]) / len(time_s) < 1e6:
            raise Refusal(
                f"{column} gives no sensible sample rate. Give it with {option('rate_hz')}."
            )
        return time_s

    def _edges_s(self, tach: ColumnCandidate, time_s: Floats) -> Floats:
        options, exact, values = self._options, self._roles.edges, tach.values[self._rows]
        timed = self._roles.time is not None and options.rate_hz is None
        if exact is not None and tach.use.name.lower() == TACH and timed:
            edges_s = exact.values[self._rows][values > 0] - self._origin_s
            pulses = Pulses(np.unique(edges_s[np.isfinite(edges_s)]), "rising")
        else:
            pulses, form = passages_of_mark(time_s, values, options.edge)
            tach.use.detail, self._parameters[TACH_EDGE] = (
                form or f"{pulses.edge} edge",
                pulses.edge,
            )
        found = reference_of(pulses, options.pulses_per_turn)
        self._parameters |= found.parameters
        self._notes += found.notes
        self._warnings += found.warnings
        late_rows = tach.late_rows - self._roles.channels[0].late_rows
        if late_rows:
            return found.edges_s + late_rows * float(np.median(np.diff(time_s)))
        return found.edges_s

    def _channel(self, column: ColumnCandidate) -> Channel:
        options, sensor = self._options, self._header.sensors.get(column.use.name)
        unit = sensor.unit if sensor else known_unit(column.unit) or column.unit
        unit = require_unit(options.unit) if options.unit else unit if options.scale == 1 else ""
        late_rows = column.late_rows - self._roles.channels[0].late_rows
        values = resampled(column.values[self._rows], late_rows)
        full_scale = sensor.full_scale if sensor else None
        column.use.detail = f"in {unit}" if unit else ""
        return Channel(
            name=column.use.name,
            values=values if options.scale == 1 else values * options.scale,
            kind=sensor.kind if sensor and unit == sensor.unit else kind_of(unit),
            unit=unit,
            full_scale=full_scale and full_scale * abs(options.scale),
        )
