"""An open port with its clock and its traffic log. Every failure leaves as a StandError."""

import contextlib
import time
from collections.abc import Callable
from pathlib import Path
from typing import Protocol, Self

from rig.errors import StandError
from rig.link import traffic
from rig.link.port import PORT_ERRORS, claim, open_port

# Longer than a keep-alive's period, so that one is still due after a pause.
_LONGEST_STEP_S = 0.12


class Port(Protocol):
    """What the driver needs of a pyserial port."""

    @property
    def port(self) -> str | None: ...
    @property
    def baudrate(self) -> int: ...
    def read(self, size: int, /) -> bytes: ...
    def write(self, data: bytes, /) -> int | None: ...
    def close(self) -> None: ...


class Wire:
    """Time moves only in `read`, so a log of the reads holds all that the driver acted on."""

    def __init__(self, link: Port) -> None:
        self.link = link
        self.time_s = 0.0
        """When the last read ended."""
        self.waited_s = 0.0
        """The same without our own pauses, which must not count against the stand."""
        self._clock: Callable[[], float] = getattr(link, "clock", time.monotonic)
        self._opened_at = self._clock()
        self._log: traffic.TrafficLog | None = None
        self._held = contextlib.ExitStack()
        self._closed = False

    @classmethod
    def open(cls, port: str, baud: int, log: str | Path | None = None) -> Self:
        with contextlib.ExitStack() as held:
            opened_log = None if log is None else traffic.TrafficLog(Path(log))
            if opened_log is not None:
                held.callback(opened_log.close)
            held.enter_context(claim(port))
            wire = cls(open_port(port, baud))
            wire._log, wire._held = opened_log, held.pop_all()
        wire.note(f"open {port}")
        return wire

    def close(self) -> None:
        self._closed = True
        with self._held, contextlib.suppress(*PORT_ERRORS):
            self.link.close()

    def read(self) -> bytes:
        """Waits for a moment at most."""
        try:
            # A fixed size with a short timeout: `in_waiting` is wrong on some kinds of port.
            data = self.link.read(4096)
        except PORT_ERRORS as error:
            raise self._lost(error) from None
        now_s = round(self._clock() - self._opened_at, 6)
        step_s = min(max(now_s - self.time_s, 0.0), _LONGEST_STEP_S)
        self.time_s, self.waited_s = now_s, self.waited_s + step_s
        self._record(now_s, traffic.READ, data)
        return data

    def write(self, data: bytes) -> None:
        if self._closed:
            raise self._lost("it is closed")
        try:
            self.link.write(data)
        except PORT_ERRORS as error:
            raise self._lost(error) from None
        self._record(self._clock() - self._opened_at, traffic.WRITTEN, data)

    def note(self, text: str) -> None:
        self._record(self.time_s, traffic.NOTE, text.encode(errors="replace"))

    def _record(self, time_s: float, mark: str, data: bytes) -> None:
        if self._log is not None:
            self._log.add(time_s, mark, data)

    def _lost(self, error: object) -> StandError:
        self._record(self.time_s, traffic.LOST, str(error).encode(errors="replace"))
        return StandError(
            f"The link to {self.link.port} is lost ({error}). Plug the stand in again."
        )
