"""Watch what a device prints, before anyone has said what it means."""

import threading
from collections import deque

from analysis import InputError
from rig.driver import STALL_S
from rig.errors import StandError
from rig.link.line_parser import LineParser, Row
from rig.link.start_up import StartUp
from rig.link.wire import Wire
from rig.listen.listener import why_no_rows
from rig.listen.timing import Arrivals

_PATIENCE_S = 4.0


class Preview:
    """Reads in a thread of its own. A screen looks at the attributes whenever it likes."""

    def __init__(self, port: str, baud: int) -> None:
        self.lines: list[bytes] = []
        self.labels: list[str] = []
        self.ranges: list[tuple[float, float]] = []
        self.rate_hz: float | None = None
        self.problem = ""
        self._closing = threading.Event()
        self._thread = threading.Thread(target=self._live, args=(port, baud), daemon=True)
        self._thread.start()

    def close(self) -> None:
        self._closing.set()
        self._thread.join(10)

    def _live(self, port: str, baud: int) -> None:
        try:
            wire = Wire.open(port, baud)
            try:
                self._read(wire, baud)
            finally:
                wire.close()
        except (StandError, InputError) as error:
            self.problem = str(error)

    def _read(self, wire: Wire, baud: int) -> None:
        rows, arrivals, latest = LineParser(), Arrivals(), deque[Row](maxlen=2000)
        total, row_s, shown_s = 0, _PATIENCE_S - STALL_S, 0.0
        start_up = StartUp(wire.waited_s)
        while not self._closing.is_set():
            data = wire.read()
            start_up.feed(data, wire.waited_s, wire.time_s)
            if start_up.false_start:
                rows, arrivals, total = LineParser(), Arrivals(), 0
                latest.clear()
            fresh = rows.feed(data)
            if any(fresh):
                total, row_s = total + len(fresh), wire.waited_s
                arrivals.add(wire.time_s, total)
                latest.extend(filter(None, fresh))
            if wire.time_s - shown_s < 0.1:
                continue
            shown_s = wire.time_s
            self.lines, self.labels, self.rate_hz = list(rows.recent), rows.labels, arrivals.rate_hz
            self.ranges = [(min(column), max(column)) for column in zip(*latest, strict=True)]
            why = "has stopped printing" if total else why_no_rows(start_up, baud)
            self.problem = f"The device {why}." if wire.waited_s - row_s > STALL_S else ""
