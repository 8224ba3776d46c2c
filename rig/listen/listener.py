"""A device that only prints lines of numbers, as a stand with no drive. Nothing is sent to it."""

import itertools
import operator
from pathlib import Path
from typing import Self

import numpy as np

from analysis import Notice
from rig.driver import STALL_S, Driver
from rig.errors import StandError
from rig.link.line_parser import LineParser, Row
from rig.link.start_up import OPENING_S, RESTART_S, START_UP_S, StartUp
from rig.link.wire import Wire
from rig.listen.settings import TACH, TIME, Listening, places, role, sensor
from rig.listen.timing import Arrivals, EdgeFinder, SampleCounter
from rig.protocol import SIMULATOR, Block, Edge, Greeting, unframe

_BLOCK_S = 0.05
_TOP_RPM = 30_000.0
# Wider than a ceramic resonator's error, narrower than a loop that forgets its own run time.
_RATE_TOLERANCE = 0.02


def rate_warning(stated_hz: float, found_hz: float | None) -> Notice | None:
    if found_hz is None or abs(found_hz / stated_hz - 1) <= _RATE_TOLERANCE:
        return None
    return Notice(
        "rate-mismatch",
        f"{found_hz:.0f} lines arrive in a second, not the {stated_hz:g} stated, so every speed is "
        "off by that ratio. Correct the rate, or raise the baud rate if the device cannot keep up.",
    )


def why_no_rows(start_up: StartUp, baud: int) -> str:
    """Completes a sentence that begins with the device."""
    if not start_up.bytes_heard:
        return (
            "is silent. Check its power and cable, and that it prints without being asked, within "
            f"{START_UP_S:g} s of a reset"
        )
    if any(unframe(line) for line in (*start_up.rows.recent, start_up.last_line)):
        return "speaks the rotorbal protocol. Use it as a stand, without listening"
    if start_up.quiet:
        return start_up.why_quiet()
    if start_up.unreadable:
        return f"sends no readable lines at {baud} baud. Set the baud rate that its sketch has"
    last = start_up.last_line[:60].decode("latin-1")
    return (
        f"prints no steady lines of numbers; its last was {last!r}. Make it print all values of "
        f"one sample on each line, within {START_UP_S:g} s of a reset"
    )


class Listener(Driver):
    def __init__(self, wire: Wire, listening: Listening) -> None:
        self.listening = listening
        super().__init__(wire)
        self._forget()

    @classmethod
    def listen(cls, listening: Listening, log: Path | None = None) -> Self:
        return cls(Wire.open(listening.port, listening.baud, log), listening)

    def stop(self) -> None:
        """The motor, if there is one, is the operator's."""

    def _send(self, text: str) -> None:
        """A device that we know nothing of might take any byte for an order."""

    def _greet(self) -> Greeting:
        listening = self.listening
        names = tuple(column for column in listening.columns if role(column) is None)
        return Greeting(
            name=SIMULATOR if listening.port.startswith("sim://") else "listening",
            rate_hz=listening.rate_hz,
            bits=0,
            max_rpm=min(60 * listening.rate_hz / 3, _TOP_RPM),
            tach=TACH in map(role, listening.columns),
            drive=False,
            sensors=tuple(map(sensor, names)),
            names=names,
        )

    def warnings(self) -> list[Notice]:
        warning = rate_warning(self.listening.rate_hz, self.arrivals.rate_hz)
        return [warning] if warning else []

    def _forget(self) -> None:
        self._rows, self.arrivals = LineParser(), Arrivals()
        self._counter = SampleCounter(STALL_S * self.listening.rate_hz)
        self._edges = EdgeFinder(self.listening.rate_hz, rising=self.listening.edge == "rising")
        self._pending: list[Row] = []
        self.next_sample = self._remarks = 0
        self._data.clear()

    def start_stream(self) -> None:
        """Holds the first samples back until it is clear that no restart will follow them."""
        self._forget()
        wire = self.wire
        start_up, deadline = StartUp(wire.waited_s), wire.waited_s + START_UP_S
        while True:
            self.raise_if_halted()
            try:
                data = wire.read()
            except StandError:
                # What is held is worth keeping, and the next read fails again.
                if self._data:
                    return
                raise
            if start_up.false_start and (data or start_up.only_stale):
                self._forget()
            start_up.feed(data, wire.waited_s, wire.time_s)
            if rows := self._rows.feed(data):
                self._place_columns(self._rows.labels)
                self._heard_s, self._remarks = wire.waited_s, self._rows.remarks
                self._take(rows)
                if wire.time_s >= OPENING_S:
                    return
            if wire.waited_s > deadline:
                # No restart came after all: the device has stopped, which the next poll reports.
                if self._data:
                    return
                why = why_no_rows(start_up, self.listening.baud)
                raise StandError(f"The device on {self.link.port} {why}.")

    def _place_columns(self, labels: list[str]) -> None:
        found = places(self.listening.columns, labels)
        self._sensors_at = [found[name] for name in self.greeting.names]
        by_role = {role(name): place for name, place in found.items()}
        self._tach_at, self._time_at = by_role.get(TACH), by_role.get(TIME)

    def poll(self, *, keep_alive: bool = True) -> list[Block | Edge]:
        if not self._data:
            self._read_rows()
        data, self._data = self._data, []
        return data

    def _read_rows(self) -> None:
        rows = self._rows.feed(self.wire.read())
        silent_s = self.wire.waited_s - self._heard_s
        if silent_s > RESTART_S and self._rows.remarks > self._remarks:
            raise StandError("The device has restarted. Check its power supply and wiring.")
        if any(rows):
            self._heard_s, self._remarks = self.wire.waited_s, self._rows.remarks
        elif silent_s > STALL_S:
            raise StandError("The device has stopped sending samples. Check its cable and power.")
        self._take(rows)

    def _take(self, rows: list[Row | None]) -> None:
        for damaged, stretch in itertools.groupby(rows, key=operator.not_):
            if damaged:
                self._counter.count(len(list(stretch)))
            elif self._time_at is None:
                sound = list(filter(None, stretch))
                self._append(self._counter.count(len(sound)), sound)
            else:
                for row in filter(None, stretch):
                    self._append(self._counter.number(row[self._time_at]), [row])
        if rows:
            self.arrivals.add(self.wire.time_s, self.next_sample)

    def _append(self, first: int, rows: list[Row]) -> None:
        if first != self.next_sample:
            self._flush()
        self.next_sample = first
        full = round(_BLOCK_S * self.listening.rate_hz)
        while rows:
            room = full - len(self._pending)
            self._pending += rows[:room]
            self.next_sample += len(rows[:room])
            rows = rows[room:]
            if len(self._pending) == full:
                self._flush()

    def _flush(self) -> None:
        if not self._pending:
            return
        table, first = np.array(self._pending), self.next_sample - len(self._pending)
        self._pending = []
        if self._tach_at is not None:
            numbers = first + np.arange(len(table), dtype=float)
            for edge in self._edges.find(numbers, table[:, self._tach_at]):
                after_us = round(edge % 1 * 1e6 / self.listening.rate_hz)
                self._data.append(Edge(0, int(edge), after_us))
        self._data.append(Block(first, tuple(table[:, self._sensors_at].ravel().tolist())))
