"""The driver: commands with their acknowledgements, the keep-alive, and the stop."""

import contextlib
import threading
import time
from typing import Self

import serial

from rig._errors import MAY_BE_RUNNING, StandError, cause
from rig._link import open_port
from rig._protocol import (
    BAUD,
    VERSION,
    Block,
    Boot,
    Decoder,
    Edge,
    Event,
    Fault,
    Greeting,
    OtherVersion,
    Reply,
    frame,
)

_KEEP_ALIVE_S = 0.1
_REPLY_S = 0.3
_TRIES = 4
# Opening a port resets most Arduinos, and their boot loader takes about two seconds.
_GREETING_S = 4.0
_STALL_S = 2.0


class Halted(Exception):
    """The operator pressed stop."""


class Stand:
    """A stand behind a serial link. One thread drives it; any thread may call `halt`.

    Keep-alives go out only from `_poll`, so they end with the loop that owns the run.
    """

    def __init__(self, link: serial.Serial) -> None:
        self._link = link
        self._decoder = Decoder()
        self._writing = threading.Lock()
        self._halted = False
        self._may_be_running = False
        self._streaming = False
        self._data: list[Block | Edge] = []
        self._fault: str | None = None
        self._pinged_at = self._heard_at = time.monotonic()
        self._unpinged_samples = 0
        self._greeting = self._greet()

    @classmethod
    def open(cls, port: str, baud: int = BAUD) -> Self:
        """Connect, and make sure that the motor is off."""
        link = open_port(port, baud)
        try:
            stand = cls(link)
            stand.stop()
        except BaseException:
            link.close()
            raise
        return stand

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        """Stop the motor and free the port."""
        try:
            if self._may_be_running:
                self.stop()
            with contextlib.suppress(StandError):
                self._send("STOP")
                self._send("STREAM 0")
        finally:
            with contextlib.suppress(OSError):
                self._link.close()

    def halt(self) -> None:
        """Put a stop on the wire at once, and abort the run that is under way."""
        self._halted = True
        with contextlib.suppress(StandError):
            self._send("STOP")

    def stop(self) -> None:
        """Cut the motor, and wait until the stand says that it has."""
        try:
            self._command("STOP")
        except StandError as error:
            if not self._may_be_running:
                raise
            raise StandError(f"{MAY_BE_RUNNING} {error}") from None
        self._may_be_running, self._fault = False, None

    def _arm(self) -> None:
        """The operator has asked for a run; an earlier stop no longer holds."""
        self._halted = False

    def _spin(self, rpm: float) -> None:
        self._command(f"SPIN {int(rpm)}")

    def _release(self) -> None:
        self._command("RELEASE")
        self._may_be_running = False

    def _start_stream(self) -> None:
        """Stream afresh, from sample 0."""
        self._command("STREAM 0")
        self._data.clear()
        self._command("STREAM 1")
        self._streaming, self._heard_at = True, time.monotonic()

    def _poll(self) -> list[Block | Edge]:
        """Wait a moment for samples and edges. Raises if the stand has cut out or gone quiet."""
        self._read()
        if self._fault is not None:
            fault, self._fault = self._fault, None
            raise StandError(fault)
        now = time.monotonic()
        if self._streaming and now - self._heard_at > _STALL_S:
            raise StandError("The stand has stopped sending samples. Check its cable and power.")
        # By the stand's own clock too, which in the simulator runs faster than ours.
        stand_s = self._unpinged_samples / self._greeting.rate_hz
        if self._may_be_running and max(now - self._pinged_at, stand_s) >= _KEEP_ALIVE_S:
            self._send("PING")
            self._pinged_at, self._unpinged_samples = now, 0
        data, self._data = self._data, []
        return data

    def _greet(self) -> Greeting:
        deadline, heard = time.monotonic() + _GREETING_S, False
        while time.monotonic() < deadline:
            self._send("HELLO")
            again = time.monotonic() + _REPLY_S
            while time.monotonic() < again:
                data = self._receive()
                heard |= bool(data)
                for event in self._decoder.feed(data):
                    if isinstance(event, Greeting):
                        return event
                    if isinstance(event, OtherVersion):
                        raise StandError(
                            f"The stand speaks protocol {event.version}, and this rotorbal speaks "
                            f"{VERSION}. Upgrade the older of the two."
                        )
        what = "does not speak the rotorbal protocol" if heard else "is silent"
        raise StandError(
            f"The device on {self._link.port} {what}. Check that it is the stand, that it has "
            f"power, and that its firmware runs at {self._link.baudrate} baud."
        )

    def _command(self, text: str) -> None:
        name = text.split()[0]
        for _ in range(_TRIES):
            self._send(text)
            deadline = time.monotonic() + _REPLY_S
            while time.monotonic() < deadline:
                for event in self._read():
                    if isinstance(event, Reply) and event.command == name:
                        if event.accepted:
                            return
                        raise StandError(f"The stand refused {name}: {cause(event.detail)}.")
        raise StandError(f"The stand did not answer {name}. Check its cable and power.")

    def _read(self) -> list[Event]:
        events = self._decoder.feed(self._receive())
        for event in events:
            match event:
                case Block():
                    self._data.append(event)
                    self._heard_at = time.monotonic()
                    self._unpinged_samples += len(event.counts) // len(self._greeting.sensors)
                case Edge():
                    self._data.append(event)
                case Boot() if self._streaming:
                    self._fault = "The stand has restarted. Check its power supply and wiring."
                case Fault(code):
                    self._fault = f"The stand cut its motor: {cause(code)}."
                case Reply("PING", True, state) if state.startswith("fault:"):
                    self._fault = f"The stand cut its motor: {cause(state[6:])}."
        return events

    def _receive(self) -> bytes:
        try:
            # A fixed size with a short timeout: `in_waiting` is wrong on some kinds of port.
            return self._link.read(4096)
        except OSError as error:
            raise self._lost(error) from None

    def _send(self, text: str) -> None:
        with self._writing:
            if text.startswith("SPIN"):
                # Under the lock, so that no SPIN can follow the operator's STOP onto the wire.
                if self._halted:
                    raise Halted
                self._may_be_running = True
            try:
                # The line end in front cuts off any noise that the stand has gathered.
                self._link.write(b"\n" + frame(text))
            except OSError as error:
                raise self._lost(error) from None

    def _lost(self, error: OSError) -> StandError:
        return StandError(
            f"The link to {self._link.port} is lost ({error}). Plug the stand in again."
        )
